"""What bids and trades count against a community's collateral. Sales do not offset purchases."""

from decimal import Decimal
from itertools import pairwise
from math import ceil

from skerry_domain.markets.auction_bids import Bids, Curve
from skerry_domain.markets.rules import Rules, from_cents

_KWH_PER_MWH = 1000


def _dearest(curve: Curve) -> int:
    """The largest product of price and lots, which on a sloping piece may lie between its ends."""
    points = list(zip(curve.price_cents, curve.lots, strict=True))
    most = max(price * lots for price, lots in points)
    for (low, before), (high, after) in pairwise(points):
        if slope := (after - before) / (high - low):
            peak = min(max((low - before / slope) / 2, low), high)
            most = max(most, ceil(round(peak * (before + slope * (peak - low)), 6)))
    return most


def worst_cost(bids: Bids, rules: Rules) -> Decimal:
    costs = [
        *map(_dearest, bids.hourly),
        *(one.price_cents * one.lots * (one.last - one.first + 1) for one in bids.blocks),
        *(one.price_cents * one.lots for one in bids.flexible),
    ]
    return from_cents(sum(max(cost, 0) for cost in costs)) * rules.lot_kwh / _KWH_PER_MWH


def trade_cost(bought_kwh: Decimal, price_per_mwh: Decimal | None) -> Decimal:
    """A sale at a negative price costs too."""
    return max(bought_kwh * (price_per_mwh or 0) / _KWH_PER_MWH, Decimal(0))
