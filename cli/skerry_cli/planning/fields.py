"""What the studies' files have in common."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field, ValidationError

from skerry_cli.json_file import read_json
from skerry_cli.portfolio_file import read_model
from skerry_domain.errors import BadInputError
from skerry_domain.fields import Model, Name, path_and_cause
from skerry_domain.tariff import Currency
from skerry_runtime.yaml_files import Parsed


def _not_a_percentage(value: float) -> float:
    if value > 1:
        raise ValueError(f"is at most 1; for {value:g}% write {value / 100:g}")
    return value


Money = Annotated[float, Field(ge=0, le=1e15)]
Price = Annotated[float, Field(ge=-1e15, le=1e15)]
Quantity = Annotated[float, Field(ge=0, le=1e9)]
Size = Annotated[float, Field(ge=1e-6, le=1e9)]
Years = Annotated[int, Field(ge=1, le=100)]
Fraction = Annotated[float, Field(ge=0), AfterValidator(_not_a_percentage)]
Rate = Annotated[float, Field(ge=-0.5), AfterValidator(_not_a_percentage)]


class Study(Model):
    name: Name | None = None
    note: Annotated[str, Field(max_length=2000)] | None = None


class MoneyStudy(Study):
    currency: Currency = "EUR"


def read_study(path: Path, model: type[Parsed]) -> Parsed:
    return read_json(path, model) if path.suffix.lower() == ".json" else read_model(path, model)


def with_flags(study: Parsed, **flags: Any) -> Parsed:
    """A flag that was given replaces the key of the same name."""
    given = {name: value for name, value in flags.items() if value is not None}
    kept = {name: getattr(study, name) for name in study.model_fields_set}
    try:
        return type(study).model_validate(kept | given)
    except ValidationError as error:
        path, cause = path_and_cause(error.errors()[0])
        key = str(path[0])
        place = f"--{key.replace('_', '-')}" if key in given else ".".join(map(str, path))
        raise BadInputError(f"{place}: {cause.removeprefix('Input ')}") from None
