from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skerry_domain.errors import BadInputError
from skerry_domain.markets.auction_bids import Bids, Block, Curve, Flexible, check_bids
from skerry_domain.markets.rules import DayAheadRules, Rules
from skerry_twin.exchange.auction import clear

PAPER = Rules()
CAP = 200_000
FLOOR, TOP, PERIODS = -5000, 10_000, 3
SMALL = Rules(
    lot_kwh=1000,
    day_ahead=DayAheadRules(
        min_price_per_mwh=-50, max_price_per_mwh=100, min_block_periods=1, flexible_purchases=True
    ),
)
SLICES = 40


def curve(name, period, *points):
    return Curve(name, period, [price * 100 for price, _ in points], [lots for _, lots in points])


def block(name, parent="", lots=-1, first=0, last=2, **more):
    return Block(name, first, last, 100, lots, parent, **more)


def merit_order(curves):
    """Each slice of a lot: its worth to buyers, falling, and its cost to sellers, rising."""
    worth, cost = [], []
    for one in curves:
        prices, lots = np.array(one.price_cents) / 100, np.array(one.lots)
        levels = (np.arange(min(lots[-1], 0) * SLICES, max(lots[0], 0) * SLICES) + 0.5) / SLICES
        at = np.interp(-levels, -lots, prices, left=FLOOR / 100, right=TOP / 100)
        worth += at[levels > 0].tolist()
        cost += at[levels < 0].tolist()
    return np.sort(worth)[::-1], np.sort(cost)


def hourly_welfare(curves, bought):
    worth, cost = (np.r_[0, side.cumsum()] / SLICES for side in merit_order(curves))
    served = np.arange(len(worth))
    supplied = served + bought * SLICES
    fits = (supplied >= 0) & (supplied < len(cost))
    return (worth[served[fits]] - cost[supplied[fits]]).max(initial=-np.inf)


def every_selection(bids):
    """The welfare of each, by the periods in which the blocks and flexible bids are taken."""
    offers, known, found = [*bids.blocks, *bids.flexible], {}, {}
    options = [[(), tuple(range(one.first, one.last + 1))] for one in bids.blocks]
    options += [[(), *((period,) for period in range(PERIODS))] for _ in bids.flexible]
    for spans in product(*options):
        taken = {one.id for one, span in zip(offers, spans, strict=True) if span}
        if any(one.id in taken and one.parent not in (*taken, "") for one in bids.blocks):
            continue
        found[spans] = 0
        for period in range(PERIODS):
            here = [one for one, span in zip(offers, spans, strict=True) if period in span]
            if (key := (period, sum(one.lots for one in here))) not in known:
                known[key] = hourly_welfare([c for c in bids.hourly if c.period == period], key[1])
            found[spans] += known[key] + sum(one.price_cents * one.lots for one in here) / 100
    return found


def random_bids(seed, flexible_sign):
    random, hourly, blocks = np.random.default_rng(seed), [], []
    for index in range(random.integers(2, 10)):
        prices = sorted({FLOOR, TOP, *random.integers(FLOOR, TOP, 3).tolist()})
        lots = np.sort(random.integers(-2, 3, len(prices)) * random.integers(1, 8))[::-1]
        hourly.append(Curve(f"h{index}", index % PERIODS, prices, lots.tolist()))
    for index in range(random.integers(0, 7)):
        parent = blocks[-1] if index % 3 and random.random() < 0.5 else None
        sign = np.sign(parent.lots) if parent else random.choice([1, -1])
        span, price = sorted(random.integers(0, PERIODS, 2).tolist()), random.integers(FLOOR, TOP)
        lots = int(sign * random.integers(1, 12))
        blocks.append(Block(f"b{index}", *span, int(price), lots, parent.id if parent else ""))
    flexible = [
        Flexible(
            f"f{n}", int(random.integers(FLOOR, TOP)), flexible_sign * int(random.integers(1, 9))
        )
        for n in range(random.integers(0, 3))
    ]
    check_bids(bids := Bids(hourly, blocks, flexible), SMALL.day_ahead, PERIODS)
    return bids


def spans_of(bids, clearing):
    return tuple(
        tuple(clearing.acceptances[one.id].periods) for one in (*bids.blocks, *bids.flexible)
    )


@settings(max_examples=80)
@given(st.integers(0, 10**6))
def test_no_selection_has_more_welfare_and_every_period_balances(seed):
    bids = random_bids(seed, 1)
    clearing, selections = clear(bids, SMALL, PERIODS), every_selection(bids)
    assert clearing.gap <= 0.01
    assert clearing.welfare == pytest.approx(max(selections.values()), abs=0.2)
    assert clearing.welfare == pytest.approx(selections[spans_of(bids, clearing)], abs=0.2)
    for period, result in enumerate(clearing.periods):
        curves = [one for one in bids.hourly if one.period == period]
        offers = (*bids.blocks, *bids.flexible)
        fixed = sum(one.lots for one in offers if period in clearing.acceptances[one.id].periods)
        assert fixed + sum(clearing.hourly_lots[one.id] for one in curves) == pytest.approx(
            0, abs=1e-9
        )
        for one in curves if not result.curtailed_lots else ():
            most, least = np.interp(
                result.price_cents + np.array([-1, 1]), one.price_cents, one.lots
            )
            assert least - 1e-9 <= clearing.hourly_lots[one.id] <= most + 1e-9
        assert not result.curtailed_lots or result.price_cents in (FLOOR, TOP)


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_the_best_selection_that_accepts_every_flexible_sale_in_the_money_is_found(seed):
    bids = random_bids(seed, -1)
    offers, lawful = [*bids.blocks, *bids.flexible], {}
    selections = {spans: worth for spans, worth in every_selection(bids).items() if worth > -np.inf}
    grid = np.arange(FLOOR, TOP + 1)
    demands = {
        period: sum(
            np.interp(grid, c.price_cents, c.lots) for c in bids.hourly if c.period == period
        )
        for period in {one.period for one in bids.hourly}
    }
    for spans, welfare in selections.items():
        prices = []
        for period, demand in demands.items():
            excess = demand + sum(o.lots for o, s in zip(offers, spans, strict=True) if period in s)
            ends = np.clip([(excess > 1e-9).sum(), (excess > -1e-9).sum() - 1], 0, len(grid) - 1)
            prices.append(grid[ends].mean())
        rejected = [
            o for o, span in zip(offers, spans, strict=True) if o in bids.flexible and not span
        ]
        if all(one.price_cents > max(prices) for one in rejected):
            lawful[spans] = welfare
    best = max((lawful or selections).values())
    assert clear(bids, SMALL, PERIODS).welfare == pytest.approx(best, abs=0.2)


def test_a_flexible_sale_in_the_money_is_accepted_even_at_a_loss():
    # The price is 100 without it and 50 with it, so it costs 90 a lot and is worth 75.
    bids = Bids([curve("rest", 5, (0, 100), (200, -100))], [], [Flexible("f", 9000, -50)])
    clearing = clear(bids, PAPER, 24)
    assert (clearing.acceptances["f"], clearing.periods[5].price_cents) == (([5], True), 5000)


@pytest.mark.parametrize(("sign", "price"), [(1, CAP), (-1, 0)])
def test_at_a_price_limit_the_long_side_is_curtailed_pro_rata(sign, price):
    lots = {"a": 30 * sign, "b": 90 * sign, "c": -40 * sign}
    bids = Bids([curve(name, 0, (0, n), (2000, n)) for name, n in lots.items()])
    clearing = clear(bids, PAPER, 24)
    assert clearing.periods[0] == (price, pytest.approx(40), 80)
    assert clearing.hourly_lots == pytest.approx({"a": 10 * sign, "b": 30 * sign, "c": -40 * sign})


def test_where_a_range_of_prices_balances_its_middle_is_taken():
    seller = curve("s", 0, (0, 0), (70, -3), (130, -3), (170, -9))
    assert (
        clear(Bids([seller, curve("b", 0, (2000, 3))]), PAPER, 24).periods[0].price_cents == 10_000
    )
    pair = [Block("buys", 0, 2, 9000, 5), Block("sells", 0, 2, 7000, -5)]
    prices = [period.price_cents for period in clear(Bids([], pair), PAPER, 4).periods]
    assert prices == [8000, 8000, 8000, None]


def test_a_search_without_time_states_a_gap_that_covers_the_optimum():
    gaps = []
    for seed in range(10):
        bids = random_bids(seed, 1)
        hurried = clear(bids, SMALL, PERIODS, seconds=0)
        assert hurried.welfare + hurried.gap >= max(every_selection(bids).values()) - 0.2
        gaps.append(hurried.gap)
    assert max(gaps) > 1


CHILDREN = [block("a"), block("b", "a"), block("c", "a"), block("d", "a")]


@pytest.mark.parametrize(
    ("bids", "cause"),
    [
        ([curve("x", 0, (0, 5), (0, -5))], "prices must rise"),
        ([curve("x", 0, (0, 5), (2000, 6))], "volumes must not rise"),
        ([curve("x", 0, (0, 5), (2001, 0))], "from 0 to 2000"),
        ([curve("x", 0, (0, -100_001))], "at most 100,000 lots"),
        ([curve("x", 24, (0, 0))], "from 0 to 23"),
        ([curve("x", 0)], "at least one point"),
        ([curve("x", 0, *((n, -n - 1) for n in range(33)))], "at most 32 points"),
        ([curve("x", 0, (0, 5), (90, 5))], "needs a point at 2000"),
        ([curve("x", 0, (90, -5))], "needs a point at 0"),
        ([curve("x", 0, (0, 0)), block("x")], "used twice"),
        ([block("x", last=1)], "3 to 24 periods"),
        ([block("x", first=22, last=24)], "from 0 to 23"),
        ([block("x", lots=0)], "no volume"),
        ([block("x", "y")], "not among"),
        ([block("x", "y"), block("y", "x")], "loop"),
        ([block("x", "x")], "loop"),
        ([block("x"), block("y", "x", lots=1)], "all buy or all sell"),
        ([block("x", participant="p"), block("y", "x", participant="q")], "one participant"),
        ([*CHILDREN, block("e", "a")], "a generation has at most 3"),
        ([*CHILDREN, block("e", "b"), block("f", "e")], "at most 3 generations"),
        ([*CHILDREN, *(block(name, "b") for name in "efg")], "a family has at most 6"),
        ([block(str(n), participant="p") for n in range(51)], "at most 50 blocks"),
        ([Flexible("x", 100, 1)], "can only sell"),
    ],
)
def test_a_bid_that_breaks_a_rule_is_named(bids, cause):
    by_kind = Bids(
        *([one for one in bids if type(one) is kind] for kind in (Curve, Block, Flexible))
    )
    with pytest.raises(BadInputError, match=cause):
        check_bids(by_kind, PAPER.day_ahead, 24)


def test_bids_at_the_edge_of_every_rule_pass():
    widest = curve("x", 23, *((n, 32 - n - (n > 31)) for n in range(64)))
    family = [*CHILDREN, block("e", "b", last=23), block("f", "c", lots=-100_000)]
    bids = Bids([widest], [*family, *(block(str(n), participant="p") for n in range(50))])
    check_bids(bids, PAPER.day_ahead, 24)
    assert clear(bids, PAPER, 24).periods[23].price_cents == 3150
