"""Reads system prices and suppliers' positions, and sends them to settlement."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np

from skerry_cli.connection import Community
from skerry_cli.readers.files import read_file
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.prices import Prices, read_prices
from skerry_cli.readers.quarter_hours import Grid
from skerry_cli.readers.series import Kind, list_labels, moment
from skerry_cli.transfer.importing import patiently
from skerry_domain.arrays import Floats, runs
from skerry_domain.errors import BadInputError
from skerry_domain.slots import SLOT
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb

_PER_CALL = 10_000
_SIGNS = {Kind.NET: 1, Kind.IMPORT: 1, Kind.LOAD: 1, Kind.EXPORT: -1, Kind.PV: -1}


def _known_parts(start: datetime, values: Floats) -> Iterator[tuple[datetime, list[float]]]:
    for begin, end in runs(~np.isnan(values)):
        for first in range(begin, end, _PER_CALL):
            yield start + SLOT * first, values[first : min(first + _PER_CALL, end)].tolist()


def read_one_price(path: Path, hints: Hints) -> Prices:
    prices = read_prices(path, hints)
    if prices.sell_price_per_mwh is not None:
        cause = f"has a buying and a selling price; choose one with {hints.flag('series')}"
        raise BadInputError(f"{path}: {cause}")
    return prices


def require_currency(prices: Prices, path: Path, currency: str) -> None:
    if prices.currency not in (None, currency):
        raise BadInputError(f"{path}: prices are in {prices.currency}, the tariff in {currency}")


def send_prices(community: Community, prices: Prices, path: Path, *, is_day_ahead: bool) -> int:
    portfolio, stored = community.portfolio, 0
    require_currency(prices, path, portfolio.tariff.currency)
    for start, values in _known_parts(prices.start, prices.price_per_mwh):
        request = pb.SubmitSystemPricesRequest(
            community=portfolio.community,
            currency=portfolio.tariff.currency,
            start=timestamp(start),
            system_price_per_mwh=[] if is_day_ahead else values,
            day_ahead_price_per_mwh=values if is_day_ahead else [],
        )
        stored += patiently(community.operator, request, pb.SubmitSystemPricesResponse).stored
    return stored


def read_position(path: Path, hints: Hints) -> tuple[datetime, Floats, list[str]]:
    """One series of energy, or one of purchases and one of sales."""
    contents = read_file(path, hints)
    energy = [one for one in contents.series if one.kind.is_energy]
    if len(energy) != 1 and sorted(one.kind for one in energy) != [Kind.EXPORT, Kind.IMPORT]:
        raise BadInputError(
            f"{path}: a position is one series of energy, or an import and an export, not "
            f"{list_labels(contents.series)}; use {hints.flag('kind')} COLUMN=net or "
            f"{hints.flag('series')}"
        )
    grid = Grid.covering(energy, path)
    energy_kwh = np.sum([_SIGNS[one.kind] * grid.total(one) for one in energy], axis=0)
    notes = list(contents.notes)
    if (missing := np.isnan(energy_kwh)).all():
        raise BadInputError(f"{path}: {list_labels(energy)} has no values")
    if missing.any():
        notes.append(f"{missing.sum():,} quarter-hours have no value, and keep their position.")
    return moment(grid.start), energy_kwh, notes


def send_position(community: Community, supplier: str, start: datetime, energy_kwh: Floats) -> int:
    stored = 0
    for first, values in _known_parts(start, energy_kwh):
        request = pb.SubmitPositionRequest(
            community=community.portfolio.community,
            supplier=supplier,
            start=timestamp(first),
            energy_kwh=values,
        )
        stored += patiently(community.operator, request, pb.SubmitPositionResponse).stored
    return stored
