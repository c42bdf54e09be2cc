"""Sends the twin the prices from which it plays the rest of the market."""

from datetime import datetime

from skerry_domain.arrays import Floats, window
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import SLOT
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.service import Peers
from skerry_runtime.stubs.twin.v1 import exchange_pb2 as pb

MAX_HISTORY_SLOTS = 50_000


def put_price_history(
    operator: Peers, portfolio: Portfolio, start: datetime, day_ahead: Floats, system: Floats | None
) -> None:
    """One price for each quarter-hour from `start`, NaN where it is missing."""
    for first in range(0, len(day_ahead), MAX_HISTORY_SLOTS):
        part = day_ahead[first : first + MAX_HISTORY_SLOTS]
        request = pb.PutPriceHistoryRequest(
            community=portfolio.community,
            currency=portfolio.tariff.currency,
            start=timestamp(start + SLOT * first),
            day_ahead_per_mwh=part.tolist(),
            system_per_mwh=[] if system is None else window(system, first, len(part)).tolist(),
        )
        operator.call(request, pb.PutPriceHistoryResponse)
