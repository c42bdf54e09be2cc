from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from skerry_domain.errors import BadInputError, ConflictError, NotFoundError
from skerry_domain.slots import HOUR, SLOT
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.events import (
    BlockBid,
    ClearingPrices,
    CurveBid,
    DayAheadBid,
    IntradayOrder,
    IntradayOrders,
    PortfolioRevision,
    Position,
    Quotes,
    Trades,
)
from support.exchange import TODAY, TOMORROW, Floor, curve, local, trader

SELL_TEN = curve(34, (0, -10), (3400, -10))


def test_a_bid_is_confirmed_at_one_and_priced_at_two():
    floor = Floor()
    trades, prices = floor.listen(Trades), floor.listen(ClearingPrices)
    blocks = [
        BlockBid("cheap", local(42), local(45), Decimal(1500), -6),
        BlockBid("dear", local(42), local(45), Decimal(2500), -6),
    ]
    sloping = curve(35, (0, 0), (1000, 0), (3000, -20), (3400, -20))
    assert floor.bid("first", curve(30, (3400, 7))).state == "active"
    assert floor.bid("second", SELL_TEN, sloping, blocks=blocks).state == "active"
    floor.until(local(11.5))
    assert "closed at 2025-06-02T08:30" in floor.bid("late", SELL_TEN).reason
    floor.until(local(12.75))
    assert trades == []
    floor.until(local(13))
    expected = {10: -1000, 11: -1000, 18: -600, 19: -600, 20: -600}
    assert floor.position_kwh(TOMORROW) == [expected.get(hour, 0) for hour in range(24)]
    states = {name: (one.state, one.matched_lots) for name, one in floor.orders().items()}
    assert states == {
        "first": ("cancelled", 0),
        "second": ("matched", -38),
        "late": ("rejected", 0),
    }
    # The background takes 200,000 lots over 3,400 TRY, so ten lots move the price by 0.17.
    assert trades[0].trades[0].price_per_mwh == Decimal("1999.83")
    assert prices == []
    floor.until(local(14))
    assert prices[0].price_per_mwh[39:41].tolist() == [2000, 1999.83]


def test_a_bid_that_wins_nothing_leaves_a_position_of_zero():
    floor = Floor()
    floor.bid("dear", curve(34, (3000, 0), (3400, -10)))
    floor.until(local(14))
    assert floor.orders()["dear"].state == "expired"
    assert floor.position_kwh(TOMORROW) == [0] * 24


def test_an_intraday_order_trades_at_the_quote_once_however_often_it_is_delivered():
    floor = Floor()
    quotes, trades, positions = map(floor.listen, (Quotes, Trades, Position))
    floor.until(local(10))
    assert (quotes[0].start, len(quotes[0].ask_lots)) == (local(12), 12)
    for _ in range(2):
        assert floor.order("one", 12, 3000, 4).state == "matched"
    [[trade]] = [event.trades for event in trades]
    assert (trade.energy_kwh, float(trade.price_per_mwh)) == (400, quotes[0].ask_price_per_mwh[0])
    assert floor.order("two", 12, 0, -1).state == "matched"
    assert [position.energy_kwh[48] for position in positions] == [100, 75]
    assert "closed" in floor.order("three", 11, 3000, 1).reason
    assert "opens at 2025-06-02T15:00Z" in floor.order("four", 30, 3000, 1).reason


def test_another_participant_fills_a_resting_order():
    floor = Floor()
    bid = floor.call("GetDepth", contract="PH25060215").bids[0].price_cents
    assert floor.order("rests", 15, Decimal(bid + 1) / 100, 5, "active").state == "active"
    floor.call(
        "SubmitOrder", participant="other", client_id="rests", contract="PH25060215", lots=-2
    )
    floor.until(local(9.25))
    assert floor.orders()["rests"].state == "partially_matched"
    floor.publish(IntradayOrders("test", floor.now, [], cancel=["rests"]))
    assert (floor.orders()["rests"].state, floor.position_kwh(TODAY)[15]) == ("cancelled", 200)


def test_the_position_limit_counts_trades_and_open_orders_on_the_same_side():
    floor = Floor(trader(max_position_kw=1000, max_order_kw=900))
    assert "over max_order_kw" in floor.order("large", 15, 3000, 10).reason
    assert floor.order("bought", 15, 3000, 4).state == "matched"
    assert floor.order("rests", 15, 1, 5, "active").state == "active"
    assert "could buy 1100 kW" in floor.order("over", 15, 3000, 2).reason
    assert floor.order("fits", 15, 3000, 1).state == "matched"
    assert floor.order("sells", 15, 0, -9).state == "matched"
    block = BlockBid("b", local(33), local(36), Decimal(0), -5)
    assert "could sell 1000 kW" in floor.bid("bid", curve(34, (0, -5)), blocks=[block]).reason


@pytest.mark.parametrize(
    ("points", "reason"),
    [
        ([(0, 5), (2500, 0)], ""),
        ([(0, 5), (2600, 0)], "buys at 2600.00"),
        ([(0, 5), (1000, -5)], ""),
        ([(0, 1), (1000, -4)], "sells at 200.00"),
        ([(0, -1)], "sells at 0.00"),
    ],
)
def test_price_limits_hold_between_a_curves_points(points, reason):
    floor = Floor(trader(max_buy_price_per_mwh=2500, min_sell_price_per_mwh=500))
    bid = floor.bid("bid", curve(34, *points))
    assert (bid.state, bid.reason.partition(",")[0]) == ("rejected" if reason else "active", reason)


def test_collateral_covers_the_dearest_point_of_a_curve_and_what_is_bought():
    floor = Floor(trader(collateral=2000))
    # 2 MWh at 0 and none at 3,000: 1 MWh at 1,500 costs most.
    for name in ("first", "second"):
        assert floor.bid(name, curve(34, (0, 20), (3000, 0))).state == "active"
    assert floor.call("ListOrders").collateral_used == "1500.00"
    assert "would need 2100.00 TRY" in floor.order("over", 15, 3000, 2).reason
    assert floor.order("fits", 15, 3000, 1).state == "matched"
    [trade] = floor.call("ListOrders").trades
    used = Decimal(floor.call("ListOrders").collateral_used)
    assert used == round(1500 + Decimal(trade.price_per_mwh) / 10, 2)
    assert floor.order("sale", 15, 0, -40).state == "matched"


def test_the_stop_switch_withdraws_what_is_open_and_refuses_more():
    floor = Floor()
    floor.bid("bid", SELL_TEN)
    floor.order("rests", 15, 1, 5, "active")
    assert floor.call("SetStop", stopped=True, reason="a fault").withdrawing == 2
    assert floor.order("new", 15, 3000, 1).reason == "trading is stopped"
    for name in ("bid", "rests"):
        assert floor.orders()[name].state == "cancelled"
        assert floor.call("GetOrder", client_id=name).report.reason == "by its owner"
    with pytest.raises(NotFoundError):
        floor.call("GetOrder", client_id="new")
    floor.call("SetStop", stopped=False)
    assert floor.order("later", 15, 3000, 1).state == "matched"


def test_an_order_that_waited_too_long_is_not_sent():
    floor = Floor()
    order = IntradayOrder("old", local(15), local(16), Decimal(3000), 1)
    floor.publish(IntradayOrders("test", floor.now - HOUR, [order]))
    assert floor.orders()["old"].state == "expired"


def test_a_bilateral_contract_counts_once_both_sides_mirror_it():
    floor, terms = Floor(), {"day": str(TOMORROW)}
    theirs = terms | {"participant": "mill", "counterparty": "test"}
    assert not floor.call("NotifyBilateral", counterparty="mill", lots=[-3] * 24, **terms).accepted
    assert not floor.call("NotifyBilateral", lots=[2] * 24, **theirs).accepted
    assert floor.call("NotifyBilateral", lots=[3] * 24, **theirs).accepted
    with pytest.raises(ConflictError):
        floor.call("NotifyBilateral", lots=[4] * 24, **theirs)
    with pytest.raises(BadInputError, match="60 days"):
        floor.call("NotifyBilateral", counterparty="mill", lots=[1] * 24, day="2025-08-02")
    floor.until(local(16))
    assert floor.position_kwh(TOMORROW) == [-300] * 24
    with pytest.raises(BadInputError, match="were due"):
        floor.call("NotifyBilateral", counterparty="farm", lots=[1] * 24, **terms)


def test_the_longest_european_day_trades_by_the_quarter_hour_at_negative_prices():
    community, day = trader("europe-15min"), date(2025, 10, 26)
    floor = Floor(community, datetime(2025, 10, 25, 8, tzinfo=UTC), price=-20.0)
    last = community.trading.market.periods(day)[99]
    bid = CurveBid(last, [Decimal(-10), Decimal(0)], [4, 0])
    floor.publish(DayAheadBid("test", floor.now, "bid", day, [bid]))
    floor.until(floor.now + 6 * HOUR)
    terms = {"price_per_mwh": "-100", "lots": -2, "kind": "fok"}
    floor.call("PlaceOrder", client_id="sale", contract="PQ2510260215B", **terms)
    energy_kwh = floor.call("GetPosition", day=str(day)).energy_kwh
    assert {slot: kwh for slot, kwh in enumerate(energy_kwh) if kwh} == {13: -50, 99: 100}


def test_without_a_venue_a_person_submits_the_bid_and_records_its_trades():
    floor = Floor(trader(venue="files"))
    assert floor.bid("bid", SELL_TEN).state == "pending"
    floor.until(local(13))
    assert floor.call("GetBid").bid.curves[0].lots == [-10, -10]
    with pytest.raises(NotFoundError):
        floor.call("GetOrder", client_id="bid")
    trade = {"trade_id": "7", "segment": "SEGMENT_DAY_AHEAD", "lots": -10, "price_cents": 199_900}
    trade["start"] = timestamp(local(34))
    assert [floor.call("RecordTrades", trades=[trade]).booked for _ in range(2)] == [1, 0]
    assert floor.position_kwh(TOMORROW)[10] == -1000
    with pytest.raises(ConflictError):
        floor.call("RecordTrades", trades=[trade | {"lots": -9}])
    with pytest.raises(BadInputError, match="no period"):
        floor.call("RecordTrades", trades=[trade | {"start": timestamp(local(34) + SLOT)}])


def test_a_bid_for_export_is_not_sent_when_a_venue_is_connected():
    floor = Floor(trader(venue="files"))
    floor.bid("bid", SELL_TEN)
    floor.publish(PortfolioRevision("test", 2, trader().model_dump_json()))
    floor.until(local(9.25))
    assert floor.orders()["bid"].state == "cancelled"
    with pytest.raises(NotFoundError):
        floor.call("GetOrder", client_id="bid")
