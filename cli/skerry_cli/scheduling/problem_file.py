"""Reads the JSON file of `skerry schedule`. docs/solver.md describes the format."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    ConfigDict,
    Field,
    PlainValidator,
    model_validator,
)

from skerry_cli.json_file import read_json, shown
from skerry_domain.arrays import Floats
from skerry_domain.fields import FieldError, Model, Name, require_unique
from skerry_scheduler.solver import LARGEST, Position, Problem, SectionLimit, Sites, Storages

Place = tuple[str | int, ...]

_NUMBER_TYPES = {float, type(None)}


def _series(least: float, may_be_null: bool) -> PlainValidator:
    """One number for all slots, or a list with one for each. Null becomes NaN."""

    def check(given: Any) -> Floats:
        is_list = isinstance(given, list | np.ndarray)
        if not isinstance(given, np.ndarray):
            for slot, value in enumerate(given if is_list else [given]):
                if type(value) not in _NUMBER_TYPES:
                    raise FieldError((slot,) * is_list, f"should be a number, not {shown(value)}")
        values: Floats = np.asarray(given, np.float64)
        wrong = (values < least) | (values > LARGEST)
        if not may_be_null:
            wrong |= np.isnan(values)
        if wrong.any():
            slot = int(wrong.argmax())
            value = f"{values.flat[slot]:g}".replace("nan", "null")
            cause = f"should be from {least:g} to {LARGEST:g}, not {value}"
            raise FieldError((slot,) * is_list, cause)
        return values

    return PlainValidator(check)


def _moment(text: Any) -> datetime:
    try:
        moment = datetime.fromisoformat(text.strip())
    except (AttributeError, ValueError):
        moment = None
    if moment is None or moment.tzinfo is None:
        raise ValueError(f"should be a time with its zone, as 2025-06-01T00:00Z, not {shown(text)}")
    if not 1900 <= moment.year <= 3000:
        raise ValueError(f"the year {moment.year} is out of range")
    return moment


def _not_empty(values: Floats) -> Floats:
    if values.ndim == 0 or len(values) == 0:
        raise ValueError("should be a list with one price for each slot")
    return values


Series = Annotated[Floats, _series(-LARGEST, may_be_null=False)]
Amounts = Annotated[Floats, _series(0, may_be_null=False)]
SeriesWithGaps = Annotated[Floats, _series(-LARGEST, may_be_null=True)]
AmountsWithGaps = Annotated[Floats, _series(0, may_be_null=True)]
Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
Amount = Annotated[float, Field(ge=0, le=LARGEST)]
Efficiency = Annotated[float, Field(ge=0.01, le=1)]

# Default factories, because pydantic would copy an array for every site.
_ZERO, _NULL = np.array(0.0), np.array(np.nan)
_ZEROS: Any = Field(default_factory=lambda: _ZERO)
_NULLS: Any = Field(default_factory=lambda: _NULL)


class _Entry(Model):
    model_config = ConfigDict(strict=True, arbitrary_types_allowed=True)


class StorageEntry(_Entry):
    id: Name = "battery"
    capacity_kwh: Amounts
    initial_kwh: Number | None
    max_charge_kw: Amounts
    max_discharge_kw: Amounts
    charge_efficiency: Efficiency
    discharge_efficiency: Efficiency
    min_kwh: Amounts = _ZEROS
    final_min_kwh: Amount = 0
    usage_kw: Series = _ZEROS
    self_discharge_per_hour: Annotated[float, Field(ge=0, le=0.99)] = 0
    wear_per_mwh: Amount = 0
    final_value_per_mwh: Number = 0


class SiteEntry(_Entry):
    id: Name
    load_kw: SeriesWithGaps
    pv_kw: SeriesWithGaps = _ZEROS
    curtailable: bool = True
    max_import_kw: AmountsWithGaps = _NULLS
    max_export_kw: AmountsWithGaps = _NULLS
    section: Name | None = None
    battery: StorageEntry | None = None
    storages: list[StorageEntry] = Field(default_factory=list)

    @property
    def all_storages(self) -> list[StorageEntry]:
        return [self.battery, *self.storages] if self.battery else self.storages

    @model_validator(mode="after")
    def _check_ids(self) -> Self:
        require_unique("storages", [storage.id for storage in self.storages])
        for index, storage in enumerate(self.storages):
            if self.battery and storage.id == self.battery.id:
                raise FieldError(("storages", index, "id"), f"{storage.id!r} is the battery's id")
        return self


class LimitEntry(_Entry):
    max_import_kw: SeriesWithGaps = _NULLS
    max_export_kw: SeriesWithGaps = _NULLS


class SectionEntry(LimitEntry):
    id: Name
    parent: Name | None = None


class PositionEntry(_Entry):
    draw_kw: SeriesWithGaps
    imbalance_price_per_mwh: Amount


class ProblemFile(_Entry):
    start: Annotated[datetime, PlainValidator(_moment)]
    step_minutes: Annotated[float, Field(gt=0, le=1440)]
    buy_price_per_mwh: Annotated[Series, AfterValidator(_not_empty)]
    sell_price_per_mwh: Series
    objective: Literal["cost", "self_consumption"] = "cost"
    sites: Annotated[list[SiteEntry], Field(min_length=1)]
    section: LimitEntry | None = None
    sections: list[SectionEntry] = Field(default_factory=list)
    position: PositionEntry | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_unique("sites", [site.id for site in self.sites])
        require_unique("sections", [section.id for section in self.sections])
        slots = len(self.buy_price_per_mwh)
        for place, values in _lists(self, ()):
            if len(values) != slots:
                raise FieldError(
                    place, f"has {len(values)} values, but buy_price_per_mwh has {slots}"
                )
        self.section_limits()
        return self

    def section_limits(self) -> tuple[SectionLimit, ...]:
        parents = {section.id: section.parent for section in self.sections}
        for index, section in enumerate(self.sections):
            _lineage(section.parent, parents, ("sections", index, "parent"))
        members: dict[str, list[int]] = {name: [] for name in parents}
        for index, site in enumerate(self.sites):
            for name in _lineage(site.section, parents, ("sites", index, "section")):
                members[name].append(index)
        limits = [
            self._limit(section, section.id, members[section.id], ("sections", index))
            for index, section in enumerate(self.sections)
        ]
        if self.section:
            limits.append(
                self._limit(self.section, "the section", range(len(self.sites)), ("section",))
            )
        return tuple(limits)

    def _limit(
        self, entry: LimitEntry, name: str, sites: Sequence[int], place: Place
    ) -> SectionLimit:
        slots = len(self.buy_price_per_mwh)
        low = np.full(slots, -_or_unlimited(entry.max_export_kw))
        high = np.full(slots, _or_unlimited(entry.max_import_kw))
        if (low > high).any():
            slot = (low > high).argmax()
            cause = (
                f"in slot {slot}, no draw is at least {low[slot]:g} and at most {high[slot]:g} kW"
            )
            raise FieldError(place, cause)
        return SectionLimit(name, np.array(sites, np.int64), low, high)


def _lists(entry: _Entry, place: Place) -> Iterator[tuple[Place, Floats]]:
    for key, value in vars(entry).items():
        if isinstance(value, np.ndarray) and value.ndim:
            yield (*place, key), value
        elif isinstance(value, list):
            for index, item in enumerate(value):
                yield from _lists(item, (*place, key, index))
        elif isinstance(value, _Entry):
            yield from _lists(value, (*place, key))


def _lineage(name: str | None, parents: dict[str, str | None], place: Place) -> list[str]:
    """The section and those above it."""
    names: list[str] = []
    if name is not None and name not in parents:
        raise FieldError(place, f"{name!r} is not in sections")
    while name in parents and name is not None:
        if name in names:
            raise FieldError(place, f"{name!r} lies inside itself")
        names.append(name)
        name = parents[name]
    return names


def _or_unlimited(values: Floats) -> Floats:
    return np.where(np.isnan(values), np.inf, values)


def _table(entries: Sequence[_Entry], key: str, slots: int) -> Floats:
    """One column wide if no entry varies in time."""
    rows = [getattr(entry, key) for entry in entries]
    table = np.empty((len(rows), slots if any(row.ndim for row in rows) else 1))
    for index, row in enumerate(rows):
        table[index] = row
    return table


def as_problem(file: ProblemFile) -> Problem:
    """Storages are numbered site by site, each site's battery first."""
    slots, sites = len(file.buy_price_per_mwh), file.sites
    storages = [storage for site in sites for storage in site.all_storages]

    def each(key: str) -> Floats:
        return np.array([getattr(storage, key) for storage in storages], np.float64)

    min_kwh = np.full((len(storages), slots), _table(storages, "min_kwh", slots))
    min_kwh[:, -1] = np.maximum(min_kwh[:, -1], each("final_min_kwh"))
    position = file.position
    return Problem(
        slot_hours=file.step_minutes / 60,
        buy_price_per_mwh=file.buy_price_per_mwh,
        sell_price_per_mwh=np.full(slots, file.sell_price_per_mwh),
        sites=Sites(
            load_kw=np.broadcast_to(_table(sites, "load_kw", slots), (len(sites), slots)),
            pv_kw=_table(sites, "pv_kw", slots),
            curtailable=np.array([site.curtailable for site in sites]),
            max_import_kw=_or_unlimited(_table(sites, "max_import_kw", slots)),
            max_export_kw=_or_unlimited(_table(sites, "max_export_kw", slots)),
        ),
        storages=Storages(
            site=np.repeat(np.arange(len(sites)), [len(site.all_storages) for site in sites]),
            max_charge_kw=_table(storages, "max_charge_kw", slots),
            max_discharge_kw=_table(storages, "max_discharge_kw", slots),
            min_kwh=min_kwh,
            max_kwh=_table(storages, "capacity_kwh", slots),
            usage_kw=_table(storages, "usage_kw", slots),
            initial_kwh=each("initial_kwh"),
            charge_efficiency=each("charge_efficiency"),
            discharge_efficiency=each("discharge_efficiency"),
            self_discharge_per_hour=each("self_discharge_per_hour"),
            wear_per_mwh=each("wear_per_mwh"),
            final_value_per_mwh=each("final_value_per_mwh"),
        ),
        sections=file.section_limits(),
        objective=file.objective,
        position=Position(np.full(slots, position.draw_kw), position.imbalance_price_per_mwh)
        if position
        else None,
    )


def _compact(value: Any) -> Any:
    """Lists of numbers become arrays at once, which takes a quarter of the memory."""
    is_numbers = type(value) is list and value and set(map(type, value)) <= _NUMBER_TYPES
    return np.array(value, np.float64) if is_numbers else value


def read_problem(path: Path) -> ProblemFile:
    return read_json(path, ProblemFile, _compact)
