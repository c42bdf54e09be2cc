"""Reads the YAML files that users write."""

import json
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from skerry_cli.billing.coefficient_file import with_coefficient_files
from skerry_cli.text_files import read_text
from skerry_domain.errors import BadInputError
from skerry_domain.fields import Model, path_and_cause
from skerry_domain.portfolio import Portfolio
from skerry_runtime.yaml_files import Parsed, parse_yaml

Content = TypeVar("Content", bound=Model)


def read_model(path: Path, model: type[Parsed]) -> Parsed:
    return parse_yaml(read_text(path), path, model)


def read_portfolio(path: Path) -> Portfolio:
    return with_coefficient_files(read_model(path, Portfolio), path)


def holds_settings(path: Path, model: type[Parsed]) -> bool:
    """Where a command takes such a model or just a file of readings. Either may be JSON."""
    if path.suffix.lower() != ".json":
        return path.suffix.lower() in (".yaml", ".yml")
    try:
        content = json.loads(read_text(path))
    except (ValueError, RecursionError, BadInputError):
        # The reader knows JSON Lines and more encodings, and names any fault.
        return False
    if not isinstance(content, dict) or isinstance(content.get("readings"), list):
        return False
    return 2 * len(content.keys() & model.model_fields.keys()) > len(content)


def with_flags(content: Content, **flags: object) -> Content:
    """A flag that was given replaces the file's key of the same name."""
    given = {name: value for name, value in flags.items() if value is not None}
    try:
        return content.replaced(**given)
    except ValidationError as error:
        path, cause = path_and_cause(error.errors()[0])
        key = str(path[0])
        place = f"--{key.replace('_', '-')}" if key in given else ".".join(map(str, path))
        raise BadInputError(f"{place}: {cause.removeprefix('Input ')}") from None
