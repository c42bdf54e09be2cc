from collections import Counter
from datetime import UTC, date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skerry_domain.errors import BadInputError, NotFoundError
from skerry_domain.markets.contracts import contract_for, contract_named
from skerry_domain.markets.rules import MARKETS
from skerry_domain.slots import HOUR, SLOT
from skerry_twin.exchange.order_book import Order, OrderBook

PAPER, EUROPE = MARKETS["turkiye-2021"], MARKETS["europe-15min"]
HOURLY, BLOCK = (contract_named(PAPER, name) for name in ("PH14012018", "PB14012019-04"))
NOW = HOURLY.start - 3 * HOUR


def trades(book):
    return [(one.buyer.id, one.seller.id, *one[2:]) for one in book.take_news()[1]]


def test_contracts_have_the_papers_names():
    # Istanbul was two hours ahead of UTC in January 2014.
    assert (HOURLY.start, HOURLY.closes) == (
        datetime(2014, 1, 20, 16, tzinfo=UTC),
        datetime(2014, 1, 20, 15, tzinfo=UTC),
    )
    assert (BLOCK.start, BLOCK.end) == (HOURLY.end, HOURLY.end + 4 * HOUR)
    assert HOURLY.opens == datetime(2014, 1, 19, 16, tzinfo=UTC)


@pytest.mark.parametrize(("day", "count"), [(date(2025, 3, 30), 92), (date(2025, 10, 26), 100)])
def test_every_quarter_hour_of_a_clock_change_has_its_own_name(day, count):
    starts = EUROPE.periods(day)
    names = [contract_for(EUROPE, start, start + SLOT).name for start in starts]
    assert (len(set(names)), [contract_named(EUROPE, name).start for name in names]) == (
        count,
        starts,
    )


@pytest.mark.parametrize(
    "name",
    ["PH25033002", "PH25060218B", "PH25023018", "PB25060222-03", "PB25060201-00", "PH250602"],
)
def test_what_is_no_contract_is_refused(name):
    with pytest.raises(BadInputError):
        contract_named(EUROPE, name)


@pytest.mark.parametrize(
    ("changes", "first"),
    [
        ([{"lots": -4}], "early"),
        ([{"lots": -6}], "late"),
        ([{"price_cents": 99}, {"price_cents": 100}], "late"),
        ([{"passive": True}, {"passive": False}], "late"),
        ([{"passive": False, "price_cents": 100}], "early"),
    ],
)
def test_only_less_volume_keeps_an_orders_place(changes, first):
    book = OrderBook()
    for name in ("early", "late"):
        book.submit(Order(name, HOURLY, 100, -5), NOW)
    for change in changes:
        book.amend("early", NOW, **change)
    book.submit(Order("buyer", HOURLY, 150, 1), NOW)
    assert trades(book) == [("buyer", first, 100, 1)]


def test_a_block_trades_only_whole_and_is_never_ioc():
    book = OrderBook()
    for name, price, lots in (("six", 90, -6), ("five", 100, -5), ("buyer", 110, 5)):
        book.submit(Order(name, BLOCK, price, lots), NOW)
    assert (trades(book), book.depth(BLOCK.name)) == ([("buyer", "five", 100, 5)], ([], [(90, 6)]))
    with pytest.raises(BadInputError, match="active or timed"):
        book.submit(Order("quick", BLOCK, 90, 6, "ioc"), NOW)


def test_at_gate_closure_orders_expire_and_no_more_are_taken():
    book, order = OrderBook(), Order("asleep", HOURLY, 100, 5)
    book.submit(order, NOW)
    book.amend("asleep", NOW, passive=True)
    with pytest.raises(BadInputError, match="by gate closure"):
        book.submit(Order("long", HOURLY, 100, 5, "timed", HOURLY.start), NOW)
    with pytest.raises(BadInputError, match="closed"):
        book.submit(Order("late", HOURLY, 100, 5), HOURLY.closes)
    with pytest.raises(NotFoundError):
        book.amend("asleep", HOURLY.closes, passive=False)
    assert order.state == "expired"


class Queue:
    """The rules again, on one list in order of time."""

    def __init__(self):
        self.waiting, self.asleep = [], []

    def find(self, name):
        return next(one for one in self.waiting + self.asleep if one["id"] == name)

    def keep(self, test):
        self.waiting, self.asleep = (
            list(filter(test, some)) for some in (self.waiting, self.asleep)
        )

    def match(self, order):
        sign, done = 1 if order["lots"] > 0 else -1, []
        others = [
            one
            for one in self.waiting
            if one["contract"] == order["contract"]
            and sign * one["lots"] < 0 <= sign * (order["price"] - one["price"])
            and (order["contract"] == HOURLY or one["lots"] == -order["lots"])
        ]
        if order["kind"] == "fok" and abs(sum(one["lots"] for one in others)) < abs(order["lots"]):
            others = []
        for other in sorted(others, key=lambda one: sign * one["price"]):
            if lots := min(abs(order["lots"]), abs(other["lots"])):
                order["lots"] -= sign * lots
                other["lots"] += sign * lots
                done.append((*(order["id"], other["id"])[::sign], other["price"], lots))
        self.keep(lambda one: one["lots"] and one["kind"] in ("active", "timed"))
        return done


STEP = st.tuples(
    st.sampled_from(["active"] * 4 + ["ioc", "fok", "timed", "amend", "amend", "sleep", "cancel"]),
    st.sampled_from([HOURLY, HOURLY, BLOCK]),
    st.integers(0, 3),
    st.integers(1, 4),
    st.sampled_from([1, -1]),
    st.integers(0, 20),
)


@settings(max_examples=80)
@given(st.lists(STEP, min_size=20, max_size=60))
def test_volume_is_conserved_the_book_is_never_crossed_and_a_plain_queue_agrees(steps):
    book, queue, orders, offered, traded = OrderBook(), Queue(), {}, Counter(), Counter()
    for minute, (action, contract, price, lots, sign, pick) in enumerate(steps):
        book.expire(now := NOW + timedelta(minutes=minute))
        queue.keep(lambda one, now=now: one["until"] is None or one["until"] > now)
        expected = []
        if action not in ("amend", "sleep", "cancel"):
            kind = "active" if contract == BLOCK and action != "timed" else action
            name, until = (
                str(minute),
                now + timedelta(minutes=pick + 1) if kind == "timed" else None,
            )
            orders[name], offered[name] = (
                Order(name, contract, price, sign * lots, kind, until),
                sign * lots,
            )
            book.submit(orders[name], now)
            terms = {"id": name, "contract": contract, "price": price, "lots": sign * lots}
            queue.waiting.append(terms | {"kind": kind, "until": until})
            expected = queue.match(queue.waiting[-1])
        elif book.open:
            known = queue.find(name := sorted(book.open)[pick % len(book.open)])
            price, lots = (
                price if sign > 0 else known["price"],
                lots if known["lots"] > 0 else -lots,
            )
            keeps_place = action == "amend" and known in queue.waiting and price == known["price"]
            if not (keeps_place and abs(lots) <= abs(known["lots"])):
                queue.keep(lambda one, known=known: one is not known)
                {"amend": queue.waiting, "sleep": queue.asleep, "cancel": []}[action].append(known)
            if action == "amend":
                offered[name] += lots - known["lots"]
                book.amend(name, now, price, lots, passive=False)
                known.update(price=price, lots=lots)
                expected = queue.match(known)
            else:
                book.cancel(name, now) if action == "cancel" else book.amend(
                    name, now, passive=True
                )
        assert trades(book) == expected
        for buyer, seller, _, volume in expected:
            traded.update({buyer: volume, seller: -volume})
        assert set(book.open) == {one["id"] for one in queue.waiting + queue.asleep}
        for name, order in orders.items():
            assert (order.matched_lots, order.lots) == (traded[name], offered[name] - traded[name])
            assert (order.state == "matched") == (order.lots == 0)
        for one in (HOURLY, BLOCK):
            bids, asks = book.depth(one.name)
            assert all(b < a or (one == BLOCK and m != n) for b, m in bids for a, n in asks)
