"""What ingest accepts, and from whom."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from pydantic import ValidationError

from skerry_domain.arrays import Bools, Ints
from skerry_domain.errors import BadInputError
from skerry_domain.fields import MAX_NAME_LENGTH, path_and_cause
from skerry_domain.fleet import Fleet
from skerry_domain.portfolio import Portfolio
from skerry_domain.readings import Batch
from skerry_domain.slots import EPOCH, SLOT, slots_between, stamp
from skerry_runtime.calls.wire import slot_number
from skerry_runtime.stubs.ingest.v1 import ingest_pb2 as pb

MAX_BATCH = 100_000
# 4 GW for a quarter-hour: anything above is a counter or a wrong unit.
MAX_SLOT_KWH = 1e6
_CLOCK_SKEW = timedelta(minutes=5)
_QUALITY_INDEX = {pb.QUALITY_MEASURED: 0, pb.QUALITY_ESTIMATED: 1}


def checked_portfolio(text: str, community: str) -> Portfolio:
    try:
        portfolio = Portfolio.model_validate_json(text)
    except ValidationError as error:
        path, cause = path_and_cause(error.errors()[0])
        raise BadInputError(f"{'.'.join(map(str, ('portfolio_json', *path)))}: {cause}") from None
    if portfolio.community != community:
        raise BadInputError(f"portfolio_json is for {portfolio.community!r}, not {community!r}")
    if any(agreement.coefficient_file for agreement in portfolio.sharing):
        raise BadInputError("portfolio_json must hold coefficients, and no coefficient_file")
    return portfolio


class Refused(NamedTuple):
    number: int
    reason: pb.Reason
    cause: str


@dataclass(frozen=True)
class Checked:
    batch: Batch
    refused: list[Refused]


def place_of(number: int, series: pb.MeterSeries) -> str:
    site, meter = series.site[:MAX_NAME_LENGTH], series.meter[:MAX_NAME_LENGTH]
    return f"series[{number}] (site {site!r}, meter {meter!r})"


def _refusal(number: int, series: pb.MeterSeries, fleet: Fleet) -> Refused:
    if series.site not in fleet.site_index:
        return Refused(number, pb.REASON_UNKNOWN_METER, "the site is not in the portfolio")
    if (series.site, series.meter) not in fleet.meter_index:
        return Refused(number, pb.REASON_UNKNOWN_METER, "the site has no such meter")
    return Refused(number, pb.REASON_NO_CONSENT, "the site's member has not consented")


def checked_readings(listed: Sequence[pb.MeterSeries], fleet: Fleet, now: datetime) -> Checked:
    """Series for meters that may not be stored are set aside. Any other fault raises."""
    batch, numbers, refused = _unpacked(listed, fleet)

    def require(is_right: Bools, cause: str) -> None:
        if not is_right.all():
            row = int(is_right.argmin())
            place = place_of(int(numbers[row]), listed[int(numbers[row])])
            raise BadInputError(f"{place}: {stamp(EPOCH + SLOT * int(batch.slot[row]))}: {cause}")

    is_possible = (batch.energy_kwh >= 0) & (batch.energy_kwh <= MAX_SLOT_KWH)
    require(is_possible[0] & is_possible[1], f"energy must be from 0 to {MAX_SLOT_KWH:,.0f} kWh")
    require(batch.slot < slots_between(EPOCH, now + _CLOCK_SKEW), "it has not ended yet")
    key = batch.meter << 32 | batch.slot
    if (key[1:] > key[:-1]).all():
        return Checked(batch, refused)
    order = key.argsort(kind="stable")
    if (key[order[1:]] == key[order[:-1]]).any():
        _, order, same_as = np.unique(key, return_index=True, return_inverse=True)
        values = np.array([*batch.energy_kwh, batch.quality])
        is_same = (values == values[:, order[same_as]]).all(axis=0)
        require(is_same, "it is in the batch twice, with other values")
    return Checked(batch.take(order), refused)


def _unpacked(listed: Sequence[pb.MeterSeries], fleet: Fleet) -> tuple[Batch, Ints, list[Refused]]:
    """The readings as they were sent, and for each the number of its series."""
    heads, drawn, fed, refused = [], list[float](), list[float](), []
    withheld = fleet.portfolio.sites_without("keep")
    # A box sends a series for each meter, all with the same start.
    checked_start, slot = None, 0
    for number, series in enumerate(listed):
        site, imports, exports = series.site, series.import_kwh[:], series.export_kwh[:]
        try:
            start = series.start
            if (start.seconds, start.nanos) != checked_start:
                checked_start, slot = (start.seconds, start.nanos), slot_number(series, "start")
            if (quality := _QUALITY_INDEX.get(series.quality)) is None:
                raise BadInputError("quality must be measured or estimated")
            if len(imports) != len(exports):
                raise BadInputError("import_kwh and export_kwh differ in length")
            if len(drawn) + len(imports) > MAX_BATCH:
                raise BadInputError(f"a batch holds at most {MAX_BATCH:,} readings")
        except BadInputError as error:
            raise BadInputError(f"{place_of(number, series)}: {error}") from None
        if (meter := fleet.meter_index.get((site, series.meter))) is None or site in withheld:
            refused.append(_refusal(number, series, fleet))
            continue
        heads.append((number, meter, slot - len(drawn), quality, len(imports)))
        drawn += imports
        fed += exports
    table = np.array(heads, dtype=np.int64).reshape(-1, 5).T
    numbers, meters, slots, qualities = np.repeat(table[:4], table[4], axis=1)
    batch = Batch(
        fleet.meters, meters, slots + np.arange(len(drawn)), qualities, np.array([drawn, fed])
    )
    return batch, numbers, refused
