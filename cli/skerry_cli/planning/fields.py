"""What the studies' files have in common."""

from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BaseModel, Field

from skerry_cli.json_file import read_json
from skerry_cli.portfolio_file import read_model
from skerry_domain.errors import BadInputError
from skerry_domain.fields import Model
from skerry_domain.modelled.times import Horizon, Profile
from skerry_domain.slots import SLOT, stamp
from skerry_domain.tariff import Currency
from skerry_runtime.yaml_files import Parsed

YEAR_DAYS = 365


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
    # Only shown, so any text will do.
    name: Annotated[str, Field(max_length=200)] | None = None
    note: Annotated[str, Field(max_length=2000)] | None = None

    @property
    def notes(self) -> list[str]:
        return [" ".join(self.note.split())] if self.note else []


class MoneyStudy(Study):
    currency: Currency = "EUR"


def read_study(path: Path, model: type[Parsed]) -> Parsed:
    return read_json(path, model) if path.suffix.lower() == ".json" else read_model(path, model)


def _profiles(value: object, place: str = "") -> Iterator[tuple[str, Profile]]:
    if isinstance(value, Profile):
        yield place.lstrip("."), value
    elif isinstance(value, BaseModel | dict):
        for key, inner in dict(value).items():
            yield from _profiles(inner, f"{place}.{key}")
    elif isinstance(value, tuple):
        for index, inner in enumerate(value):
            yield from _profiles(inner, f"{place}[{index}]")


def require_series_to_cover(horizon: Horizon, study: BaseModel, path: Path) -> None:
    """In a portfolio a series repeats. In a study that would hide a wrong date."""
    end = horizon.start + SLOT * horizon.slots
    for place, one in _profiles(study):
        if one.start is None or one.step_minutes is None:
            continue
        lasts = timedelta(minutes=len(one.values) * one.step_minutes)
        if one.start > horizon.start or end - one.start > lasts:
            raise BadInputError(
                f"{path}: {place}: its {len(one.values)} values from {stamp(one.start)} "
                f"do not cover {stamp(horizon.start)} to {stamp(end)}"
            )
