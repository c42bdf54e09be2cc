"""Plays the TSO that publishes system prices, once their day is over."""

from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np

from skerry_domain.arrays import runs, window
from skerry_domain.slots import DAY, SLOT, day_bounds, slots_between
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.service import Peers
from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb

if TYPE_CHECKING:
    from skerry_twin.script import Script

_BEFORE_THE_RUN = 90 * DAY


def publish_system_prices(script: "Script", operator: Peers, now: datetime) -> None:
    prices, portfolio = script.prices, script.portfolio
    if prices is None or prices.system_per_mwh is None or portfolio.imbalance is None:
        return
    first, midnight = day_bounds(now.astimezone(portfolio.zone).date() - DAY, portfolio.zone)
    if now == script.start:
        first -= _BEFORE_THE_RUN
    elif now != midnight:
        return
    span = slots_between(prices.start, first), slots_between(first, midnight)
    day_ahead = window(prices.buy_and_sell_per_mwh[0], *span)
    system = window(prices.system_per_mwh, *span)
    for begin, end in runs(~np.isnan(day_ahead + system)):
        request = pb.SubmitSystemPricesRequest(
            community=portfolio.community,
            currency=portfolio.tariff.currency,
            start=timestamp(first + SLOT * begin),
            system_price_per_mwh=system[begin:end].tolist(),
            # During the run, the auction gives them.
            day_ahead_price_per_mwh=day_ahead[begin:end].tolist() if now == script.start else [],
        )
        operator.call(request, pb.SubmitSystemPricesResponse)
