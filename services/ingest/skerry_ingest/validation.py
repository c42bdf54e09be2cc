"""What ingest accepts."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from pydantic import ValidationError

from skerry_domain.errors import BadInputError
from skerry_domain.fields import FieldError
from skerry_domain.fleet import Fleet
from skerry_domain.portfolio import Portfolio
from skerry_domain.readings import Reading
from skerry_domain.slots import SLOT, stamp
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import MeterSeries
from skerry_runtime.wire import from_series

MAX_BATCH = 100_000
# 4 GW for a quarter-hour: anything above is a counter or a wrong unit.
MAX_SLOT_KWH = 1e6
_CLOCK_SKEW = timedelta(minutes=5)


def checked_portfolio(text: str, community: str) -> Portfolio:
    try:
        portfolio = Portfolio.model_validate_json(text)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault.get("ctx", {}).get("error", fault["msg"])
        path = (*fault["loc"], *(cause.path if isinstance(cause, FieldError) else ()))
        raise BadInputError(f"{'.'.join(map(str, ('portfolio_json', *path)))}: {cause}") from None
    if portfolio.community != community:
        raise BadInputError(f"portfolio_json is for {portfolio.community!r}, not {community!r}")
    return portfolio


def checked_readings(batch: Iterable[MeterSeries], fleet: Fleet, now: datetime) -> list[Reading]:
    readings: dict[tuple[datetime, str, str], Reading] = {}
    latest_start = now + _CLOCK_SKEW - SLOT
    for index, series in enumerate(batch):
        try:
            site = fleet.site_index.get(series.site)
            if site is None:
                raise BadInputError("the site is not in the portfolio")
            if series.meter not in fleet.portfolio.sites[site].meters:
                raise BadInputError("the site has no such meter")
            if len(readings) + len(series.import_kwh) > MAX_BATCH:
                raise BadInputError(f"a batch holds at most {MAX_BATCH:,} readings")
            for reading in from_series(series):
                start, _, _, drawn, fed, _ = reading
                if not (0 <= drawn <= MAX_SLOT_KWH and 0 <= fed <= MAX_SLOT_KWH):
                    cause = (
                        f"energy must be from 0 to {MAX_SLOT_KWH:,.0f} kWh, not {drawn} and {fed}"
                    )
                    raise BadInputError(f"{stamp(start)}: {cause}")
                if start > latest_start:
                    raise BadInputError(f"{stamp(start)} has not ended yet")
                if readings.setdefault(reading[:3], reading) != reading:
                    raise BadInputError(f"{stamp(start)} is in the batch twice, with other values")
        except BadInputError as error:
            place = f"series[{index}] (site {series.site[:128]!r}, meter {series.meter[:128]!r})"
            raise BadInputError(f"{place}: {error}") from None
    return list(readings.values())
