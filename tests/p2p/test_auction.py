from collections import Counter
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from skerry_domain.p2p.auction import Order, clear

quick = settings(max_examples=100, derandomize=True, deadline=None)
pricings = st.sampled_from(["buyer", "uniform"])


def order(name, side, kwh, price, reputation=1):
    return Order(name, side, Decimal(str(kwh)), Decimal(str(price)), reputation)


def books(reputations=(1, 0.9, 0.5, 0.1)):
    one = st.tuples(
        st.sampled_from(["buy", "sell"]),
        st.integers(1, 40).map(lambda tenths: tenths / 10),
        st.integers(-3, 8).map(lambda tens: 10 * tens),
        st.sampled_from(reputations),
    )
    return st.lists(one, min_size=1, max_size=12).map(
        lambda rows: [order(f"order-{n}", *row) for n, row in enumerate(rows)]
    )


def plain(clearing):
    return [(t.seller.id, t.buyer.id, t.energy_kwh, t.price_per_mwh) for t in clearing.trades]


def filled_kwh(clearing):
    filled = Counter()
    for trade in clearing.trades:
        filled[trade.seller.id] += trade.energy_kwh
        filled[trade.buyer.id] += trade.energy_kwh
    return filled


# VPP4Islands, Figure 9: d2 > d1 > d, P > P2 and P - P2 < P1.
FIGURE_9 = [order("pv", "sell", 5, 80), order("ess", "buy", 4, 95), order("load", "buy", 3, 140)]


def test_the_papers_load_buys_all_it_wants_and_the_storage_the_rest():
    assert plain(clear(FIGURE_9, "buyer")) == [("pv", "load", 3, 140), ("pv", "ess", 2, 95)]


@pytest.mark.parametrize(
    ("orders", "price"),
    [
        (FIGURE_9, 95),
        ([order("s", "sell", 9, 80), order("b", "buy", 4, 120)], 80),
        ([order("s", "sell", 4, 80), order("b", "buy", 4, 120)], 100),
        ([order("s", "sell", 4, 80), order("b", "buy", 4, 120), order("c", "buy", 1, 110)], 115),
        ([order("s", "sell", 4, -30), order("b", "buy", 4, -30)], -30),
        ([order("s", "sell", 4, 80), order("b", "buy", 4, 79.99)], None),
    ],
    ids=["buyer in part", "seller in part", "both whole", "an outbid buyer", "equal", "apart"],
)
def test_the_uniform_price_is_where_supply_meets_demand(orders, price):
    assert clear(orders, "uniform").price_per_mwh == price


def test_a_bad_actor_cannot_undercut_its_way_to_the_front():
    sellers = [order("cheat", "sell", 2, 10, 0.3), order("honest", "sell", 2, 90)]
    assert plain(clear([*sellers, order("b", "buy", 3, 100)], "buyer")) == [
        ("honest", "b", 2, 100),
        ("cheat", "b", 1, 100),
    ]


@pytest.mark.parametrize("pricing", ["buyer", "uniform"])
def test_at_one_price_the_better_reputation_goes_first_and_then_the_earlier_order(pricing):
    buyers = [order("fair", "buy", 1, 90, 0.8), order("a", "buy", 1, 90), order("b", "buy", 1, 90)]
    trades = clear([*buyers, order("s", "sell", 2.5, 50)], pricing).trades
    assert [(t.buyer.id, t.energy_kwh) for t in trades] == [("a", 1), ("b", 1), ("fair", 0.5)]


@quick
@given(books(), pricings)
def test_no_energy_is_lost_no_limit_is_broken_and_no_deal_is_left(orders, pricing):
    clearing = clear(orders, pricing)
    filled, left = filled_kwh(clearing), {one.id: one.energy_kwh for one in clearing.unmatched}
    assert all(filled[one.id] + left.get(one.id, 0) == one.energy_kwh for one in orders)
    assert all(kwh > 0 for kwh in left.values())
    for seller, buyer, energy_kwh, price in clearing.trades:
        assert (seller.side, buyer.side) == ("sell", "buy")
        assert energy_kwh > 0
        assert seller.price_per_mwh <= price <= buyer.price_per_mwh
        assert price == (buyer.price_per_mwh if pricing == "buyer" else clearing.price_per_mwh)
    if pricing == "buyer":
        bids = [one.price_per_mwh for one in clearing.unmatched if one.side == "buy"]
        asks = [one.price_per_mwh for one in clearing.unmatched if one.side == "sell"]
        assert max(bids, default=-1000) < min(asks, default=1000)


@quick
@given(books(reputations=[1]), pricings)
def test_among_equals_the_welfare_is_that_of_a_linear_programme(orders, pricing):
    signs = [1 if one.side == "buy" else -1 for one in orders]
    best = linprog(
        [-sign * float(one.price_per_mwh) for sign, one in zip(signs, orders, strict=True)],
        A_eq=[signs],
        b_eq=[0],
        bounds=[(0, float(one.energy_kwh)) for one in orders],
    )
    trades = clear(orders, pricing).trades
    welfare = sum(t.energy_kwh * (t.buyer.price_per_mwh - t.seller.price_per_mwh) for t in trades)
    assert float(welfare) == pytest.approx(-best.fun, abs=1e-6)


@quick
@given(books())
def test_reputation_moves_neither_the_uniform_price_nor_the_volume(orders):
    ranked = clear(orders, "uniform")
    level = clear([one._replace(reputation=1) for one in orders], "uniform")
    assert ranked.price_per_mwh == level.price_per_mwh
    assert sum(filled_kwh(ranked).values()) == sum(filled_kwh(level).values())


@quick
@given(books(reputations=[1]), pricings)
def test_losing_its_standing_never_wins_an_order_more(orders, pricing):
    first, *others = orders
    before = filled_kwh(clear(orders, pricing))[first.id]
    after = filled_kwh(clear([first._replace(reputation=0.2), *others], pricing))[first.id]
    assert after <= before
