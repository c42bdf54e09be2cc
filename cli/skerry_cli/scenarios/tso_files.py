"""Reads a TSO's history of activations and capacity prices."""

import re
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from skerry_cli.readers.files import read_file
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.quarter_hours import Grid
from skerry_cli.readers.series import Kind, Series, list_labels
from skerry_cli.scenarios.model import TsoFiles
from skerry_domain.arrays import Floats, window
from skerry_domain.errors import BadInputError
from skerry_domain.portfolio import Portfolio
from skerry_domain.reserve.capacity import Direction
from skerry_domain.slots import DAY, EPOCH, SLOT, slots_between, stamp
from skerry_twin.tso import TsoHistory, synthetic_tso

# A bid at the end of a run can be for the year after it.
_BEYOND = 370 * DAY
_MW_PER_UNIT = {"MW": 1, "kW": 0.001}


class _File(NamedTuple):
    path: Path
    series: tuple[Series, ...]

    def find(self, way: Direction, is_price: bool) -> Series:
        def words(one: Series) -> set[str]:
            return set(re.findall(r"[a-z]+", one.name.lower()))

        names = {way.value, f"{way}ward", "positive" if way is Direction.UP else "negative"}
        found = [one for one in self.series if names & words(one)]
        if is_price:
            found = [one for one in found if one.kind is Kind.PRICE or "price" in words(one)]
        else:
            found = [one for one in found if {"activated", "activation"} & words(one)]
            found = [one for one in found if one.kind is not Kind.PRICE]
        if len(found) != 1:
            wanted = f"{way} price" if is_price else f"activated {way} (MW)"
            raise BadInputError(
                f"{self.path}: needs one column named like {wanted!r}, and has {len(found)} "
                f"among {list_labels(self.series)}"
            )
        return found[0]


def read_tso(
    files: TsoFiles | None, portfolio: Portfolio, start: datetime, end: datetime
) -> tuple[TsoHistory | None, list[str]]:
    if not portfolio.reserve.products:
        if files is not None:
            raise BadInputError("tso needs a portfolio with reserve products")
        return None, []
    slots = slots_between(start, end)
    if files is None:
        return synthetic_tso(start, slots), ["The TSO is synthetic, and awards every bid."]
    currency, notes = portfolio.tariff.currency, []

    def values(file: _File, way: Direction, is_price: bool) -> Floats:
        series = file.find(way, is_price)
        if series.currency not in (None, currency):
            raise BadInputError(f"{file.path}: prices are in {series.currency}, not {currency}")
        if not is_price and series.unit not in _MW_PER_UNIT:
            raise BadInputError(f"{file.path}: {series.name!r} must state MW or kW as its unit")
        grid = Grid.covering([series], file.path)
        first = (start - EPOCH) // SLOT - grid.start // SLOT.seconds
        part = window(grid.mean(series), first, slots + _BEYOND // SLOT)
        if (missing := np.isnan(part[:slots])).all():
            raise BadInputError(f"{file.path}: has nothing from {stamp(start)} to {stamp(end)}")
        if missing.any():
            notes.append(
                f"{file.path.name} lacks {missing.sum():,} quarter-hours: the TSO rests there."
            )
        return part if is_price else np.abs(part) * _MW_PER_UNIT[series.unit or ""]

    def both_ways(file: _File, is_price: bool) -> dict[Direction, Floats]:
        return {way: values(file, way, is_price) for way in Direction}

    record = _File(
        files.activations, read_file(files.activations, Hints(timezone=files.timezone)).series
    )
    capacity = None
    if files.capacity_prices is None:
        notes.append("The TSO awards every bid, as no capacity prices are given.")
    else:
        # Capacity prices are per MW and hour, which no other file's unit is.
        hints = Hints(timezone=files.timezone, kind=("other",))
        capacity = both_ways(
            _File(files.capacity_prices, read_file(files.capacity_prices, hints).series), True
        )
    history = TsoHistory(start, both_ways(record, False), both_ways(record, True), capacity)
    return history, list(dict.fromkeys(notes))
