"""Day-ahead bids, and the rules of VPP4Islands D2.8, section 2.1, that they must keep.

Prices are in cents for each MWh, and volumes in lots. Buying is positive.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime
from itertools import pairwise
from typing import NamedTuple

from skerry_domain.errors import BadInputError
from skerry_domain.markets.rules import DayAheadRules, Market
from skerry_domain.slots import stamp


class Curve(NamedTuple):
    id: str
    period: int
    price_cents: Sequence[int]
    lots: Sequence[int]


class Block(NamedTuple):
    id: str
    first: int
    last: int
    price_cents: int
    lots: int
    parent: str = ""
    # Blocks without one are taken to come from different participants.
    participant: str = ""


class Flexible(NamedTuple):
    id: str
    price_cents: int
    lots: int


class Bids(NamedTuple):
    hourly: Sequence[Curve] = ()
    blocks: Sequence[Block] = ()
    flexible: Sequence[Flexible] = ()

    @property
    def indivisible(self) -> list[Block | Flexible]:
        return [*self.blocks, *self.flexible]


def check_bidding_is_open(market: Market, day: date, now: datetime) -> None:
    most = market.on(day).day_ahead.days_ahead
    if (day - market.day_of(now)).days > most:
        raise BadInputError(f"bids are taken at most {most} days before delivery")
    if day <= market.day_of(now) or now >= market.gate_closure(day):
        raise BadInputError(f"the gate for {day} closed at {stamp(market.gate_closure(day))}")


def check_bids(bids: Bids, rules: DayAheadRules, periods: int) -> None:
    """Names the first bid that breaks a rule."""
    seen: set[str] = set()
    for kind, listed in bids._asdict().items():
        for index, bid in enumerate(listed):
            cause = "the id is used twice" if bid.id in seen else _fault(bid, rules, periods)
            if cause:
                raise _refusal(kind, index, bid.id, cause)
            seen.add(bid.id)
    _check_families(bids.blocks, rules)


def _refusal(kind: str, index: int, name: str, cause: str) -> BadInputError:
    return BadInputError(f"{kind}[{index}] ({name[:60]!r}): {cause}")


def _fault(bid: Curve | Block | Flexible, rules: DayAheadRules, periods: int) -> str | None:
    if isinstance(bid, Curve):
        return _curve_fault(bid, rules, periods)
    if bid.lots == 0:
        return "has no volume"
    if isinstance(bid, Flexible):
        if bid.lots > 0 and not rules.flexible_purchases:
            return "a flexible bid can only sell, so its lots are negative"
    elif not 0 <= bid.first <= bid.last < periods:
        return f"its first and last period must be in order, from 0 to {periods - 1}"
    elif not rules.min_block_periods <= bid.last - bid.first + 1 <= rules.max_block_periods:
        return f"a block spans {rules.min_block_periods} to {rules.max_block_periods} periods"
    return _range_fault([bid.price_cents], [bid.lots], rules)


def _range_fault(prices: Sequence[int], lots: Sequence[int], rules: DayAheadRules) -> str | None:
    floor, cap = rules.limits_cents
    if min(prices) < floor or max(prices) > cap:
        return f"prices must be from {rules.min_price_per_mwh} to {rules.max_price_per_mwh}"
    if max(max(lots), -min(lots)) > rules.max_lots:
        return f"a volume is at most {rules.max_lots:,} lots"
    return None


def _curve_fault(curve: Curve, rules: DayAheadRules, periods: int) -> str | None:
    prices, lots, most = curve.price_cents, curve.lots, rules.max_steps_per_side
    if not 0 <= curve.period < periods:
        return f"its period must be from 0 to {periods - 1}"
    if not prices or len(prices) != len(lots):
        return "needs at least one point, each with a price and a volume"
    if any(low >= high for low, high in pairwise(prices)):
        return "prices must rise from point to point, and none may come twice"
    if any(before < after for before, after in pairwise(lots)):
        return "volumes must not rise with the price; buying is positive and selling negative"
    if len(lots) > most and (
        len(lots) > 2 * most or max(sum(n > 0 for n in lots), sum(n < 0 for n in lots)) > most
    ):
        return f"at most {most} points may buy and {most} sell, with {2 * most} in all"
    # Carrying these ends on to the limits would trade at prices that the bidder never named.
    floor, cap = rules.limits_cents
    if prices[0] > floor and lots[0] < 0:
        return f"sells at its lowest price, so it needs a point at {rules.min_price_per_mwh}"
    if prices[-1] < cap and lots[-1] > 0:
        return f"buys at its highest price, so it needs a point at {rules.max_price_per_mwh}"
    return _range_fault(prices, lots, rules)


def _check_families(blocks: Sequence[Block], rules: DayAheadRules) -> None:
    by_id = {block.id: block for block in blocks}
    counts: Counter[tuple[str, str, int]] = Counter()
    for index, block in enumerate(blocks):
        line = [block]
        while (parent := by_id.get(line[-1].parent)) is not None and parent not in line:
            line.append(parent)
        owner, family = ("participant", block.participant, 0), ("family", line[-1].id, 0)
        generation = ("generation", line[-1].id, len(line))
        counts.update([owner, family, generation])
        if block.parent and block.parent not in by_id:
            cause = f"its parent {block.parent[:60]!r} is not among the blocks"
        elif parent is not None:
            cause = "linked blocks cannot form a loop"
        elif (block.lots > 0) != (line[-1].lots > 0):
            cause = "linked blocks must all buy or all sell"
        elif block.participant != line[-1].participant:
            cause = "linked blocks must be of one participant"
        elif len(line) > rules.max_generations:
            cause = f"a family has at most {rules.max_generations} generations"
        elif counts[generation] > rules.max_per_generation:
            cause = f"a generation has at most {rules.max_per_generation} blocks"
        elif counts[family] > rules.max_family_size:
            cause = f"a family has at most {rules.max_family_size} blocks"
        elif block.participant and counts[owner] > rules.max_blocks:
            cause = f"a participant may bid at most {rules.max_blocks} blocks a day"
        else:
            continue
        raise _refusal("blocks", index, block.id, cause)
