"""Reads a user's JSON file into a model, and names the place of every fault."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from skerry_cli.text_files import read_text
from skerry_domain.errors import BadInputError
from skerry_domain.fields import path_and_cause
from skerry_runtime.yaml_files import Parsed

_MOST_FAULTS = 10


class _GivenTwice:
    """Stands for a repeated key's value, so that the fault is found at its place."""


def shown(value: Any) -> str:
    return "a list" if isinstance(value, np.ndarray) else json.dumps(value, default=repr)[:40]


def _explain(fault: Any) -> str:
    place, kind, given = fault["loc"], fault["type"], fault["input"]
    error = fault.get("ctx", {}).get("error")
    if isinstance(given, _GivenTwice):
        cause = "is given twice"
    elif isinstance(error, ValueError):
        place, cause = path_and_cause(fault)
    elif kind in ("missing", "extra_forbidden", "too_short"):
        cause = {"missing": "is missing", "extra_forbidden": "unknown key"}.get(kind, "is empty")
    else:
        wanted = {"model_type": "should be an object", "list_type": "should be a list of objects"}
        cause = f"{wanted.get(kind, fault['msg'].removeprefix('Input '))}, not {shown(given)}"
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in place)
    return f"{''.join(steps).removeprefix('.') or 'top level'}: {cause}"


def read_json(
    path: Path, model: type[Parsed], pack: Callable[[Any], Any] = lambda value: value
) -> Parsed:
    """Every number reaches the model as a float. `pack` may shrink each key's value first."""

    def entry(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            found[key] = _GivenTwice() if key in found else pack(value)
        return found

    try:
        # As floats, integers of any length can be compared with the limits.
        content = json.loads(read_text(path), object_pairs_hook=entry, parse_int=float)
        return model.model_validate(content)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        found = repr(error.doc[error.pos :][:20]) if error.pos < len(error.doc) else "the end"
        raise BadInputError(f"{path}, {place}: not valid JSON at {found}: {error.msg}") from None
    except RecursionError:
        raise BadInputError(f"{path}: too deeply nested") from None
    except ValidationError as error:
        faults = [f"{path}, {_explain(fault)}" for fault in error.errors()[:_MOST_FAULTS]]
        if (more := error.error_count() - _MOST_FAULTS) > 0:
            faults.append(f"and {more} more")
        raise BadInputError("\n".join(faults)) from None
