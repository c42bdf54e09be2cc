"""The prices that members pay and earn."""

import math
from datetime import datetime

from skerry_domain.errors import BadInputError
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import DAY, SLOT, day_bounds, slot_starts
from skerry_domain.tariff import Dynamic, TimeOfUse
from skerry_runtime.calls.wire import slot_field
from skerry_runtime.events import Price
from skerry_runtime.stubs.market_gateway.v1.market_gateway_pb2 import SubmitPricesRequest

MAX_SUBMITTED = 40_000
_DAYS_AHEAD = 2


def tariff_prices(portfolio: Portfolio, start: datetime) -> list[Price]:
    """A time-of-use tariff from `start` to the end of the day after tomorrow."""
    tariff, zone = portfolio.tariff, portfolio.zone
    if not isinstance(tariff, TimeOfUse):
        return []
    _, end = day_bounds(start.astimezone(zone).date() + DAY * _DAYS_AHEAD, zone)
    return [
        Price(slot, *tariff.prices_at(slot, zone), tariff.currency)
        for slot in slot_starts(start, end)
    ]


def marked_up(tariff: Dynamic, start: datetime, bought: float, sold: float) -> Price:
    # Rounded, so that no binary noise from the sum reaches a bill.
    bought = round(bought + tariff.buy_markup_per_mwh, 6)
    sold = round(sold + tariff.sell_markup_per_mwh, 6)
    return Price(start, bought, sold, tariff.currency)


def market_prices(portfolio: Portfolio, request: SubmitPricesRequest) -> list[Price]:
    tariff, start = portfolio.tariff, slot_field(request, "start")
    if not isinstance(tariff, Dynamic):
        raise BadInputError(f"{portfolio.community!r} has no dynamic tariff")
    if request.currency != tariff.currency:
        raise BadInputError(f"currency must be {tariff.currency}, not {request.currency!r}")
    buy, sell = request.price_per_mwh, request.sell_price_per_mwh or request.price_per_mwh
    if len(buy) != len(sell):
        raise BadInputError("price_per_mwh and sell_price_per_mwh differ in length")
    if len(buy) > MAX_SUBMITTED:
        raise BadInputError(f"a call takes at most {MAX_SUBMITTED:,} prices")
    prices = []
    for index, (bought, sold) in enumerate(zip(buy, sell, strict=True)):
        if not (math.isfinite(bought) and math.isfinite(sold)):
            raise BadInputError(f"price {index} is not a number; leave out what is unpublished")
        prices.append(marked_up(tariff, start + SLOT * index, bought, sold))
    return prices
