"""Clears a day-ahead auction: one price for each period, and the most welfare."""

from dataclasses import dataclass
from typing import NamedTuple

from skerry_domain.markets.auction_bids import Bids, Curve
from skerry_domain.markets.rules import Rules
from skerry_twin.exchange.choices import Choices
from skerry_twin.exchange.net_demand import NetDemand
from skerry_twin.exchange.selection import select

SEARCH_SECONDS = 20
# In the market's currency.
OPTIMAL_WITHIN = 0.01


class PeriodResult(NamedTuple):
    # None where nothing was bid that could set one.
    price_cents: int | None
    traded_lots: float
    curtailed_lots: float


class Acceptance(NamedTuple):
    # Empty if it is rejected.
    periods: list[int]
    # It is accepted at a loss, or rejected though it would gain.
    is_paradoxical: bool


@dataclass(frozen=True)
class Clearing:
    periods: list[PeriodResult]
    hourly_lots: dict[str, float]
    # Of blocks and flexible bids.
    acceptances: dict[str, Acceptance]
    # In the market's currency. No clearing has more than their sum.
    welfare: float
    gap: float


def clear(bids: Bids, rules: Rules, periods: int, seconds: float = SEARCH_SECONDS) -> Clearing:
    """The bids must have passed `check_bids`."""
    curves: list[list[Curve]] = [[] for _ in range(periods)]
    for curve in bids.hourly:
        curves[curve.period].append(curve)
    demands = [NetDemand(listed, *rules.day_ahead.limits_cents) for listed in curves]
    choices, currency = Choices(bids, demands), float(rules.lot_kwh) / 1000 / 100
    taken, welfare, bound = select(choices, seconds, OPTIMAL_WITHIN / currency / 2)

    results, hourly_lots = [], dict[str, float]()
    limits = choices.limit_cents[taken].tolist()
    for demand, lots in zip(demands, choices.lots[taken].T.tolist(), strict=True):
        matched, curtailed = demand.matched_lots(sum(lots))
        hourly_lots.update(zip((curve.id for curve in demand.curves), matched, strict=True))
        price = None
        if demand.curves or any(lots):
            price = _price(*demand.price_range(sum(lots)), list(zip(limits, lots, strict=True)))
        traded = sum(one for one in (*matched, *lots) if one > 0)
        results.append(PeriodResult(price, traded, curtailed))

    prices, acceptances = [result.price_cents for result in results], dict[str, Acceptance]()
    for row, block in enumerate(bids.blocks):
        span = list(range(block.first, block.last + 1))
        gain = _gain(block.price_cents, block.lots, [prices[period] for period in span])
        is_free = not block.parent or taken[choices.parents[row]]
        acceptances[block.id] = (
            Acceptance(span, gain < 0) if taken[row] else Acceptance([], bool(is_free and gain > 0))
        )
    for bid, rows in zip(bids.flexible, choices.placings, strict=True):
        span = taken[rows].nonzero()[0].tolist()
        gains = [_gain(bid.price_cents, bid.lots, [price]) for price in prices]
        acceptances[bid.id] = Acceptance(span, gains[span[0]] < 0 if span else max(gains) > 0)
    return Clearing(
        results, hourly_lots, acceptances, welfare * currency, max(bound - welfare, 0) * currency
    )


def _price(low: float, high: float, accepted: list[tuple[int, float]]) -> int:
    """The middle of the range, or of that part of it which suits the accepted blocks."""
    least = max([low, *(limit for limit, lots in accepted if lots < 0)])
    most = min([high, *(limit for limit, lots in accepted if lots > 0)])
    return round((least + most) / 2 if least <= most else (low + high) / 2)


def _gain(limit_cents: int, lots: int, prices: list[int | None]) -> int:
    known = [price for price in prices if price is not None]
    return sum((limit_cents - price) * lots for price in known) if known == prices else 0
