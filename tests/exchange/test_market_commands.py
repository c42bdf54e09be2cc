import json
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from pydantic import ValidationError

from skerry_cli.market import trader_files
from skerry_cli.market.bids_file import read_auction
from skerry_cli.market.clearing import summarise
from skerry_cli.market.order_replay import replay_orders
from skerry_cli.portfolio_file import read_model
from skerry_cli.record_tables import table_lines
from skerry_domain.errors import BadInputError
from skerry_domain.markets.rules import Market
from skerry_runtime.events import BlockBid
from skerry_twin.exchange.auction import clear
from support.exchange import TURKIYE, Floor, curve, local, trader
from support.plants import portfolio

EXAMPLES = Path(__file__).parents[2] / "examples" / "market"


def written(folder, content, name="bids.json"):
    (path := folder / name).write_text(content if isinstance(content, str) else json.dumps(content))
    return path


def test_the_example_clears_as_it_does_by_hand(shell):
    answer = json.loads(shell.run("market", "clear", EXAMPLES / "auction.json", "--json").stdout)
    # Blocks sell 100 lots an hour, which leaves plants 200, 320 and more than their 500.
    hours = [(one["price"], one["curtailed_lots"]) for one in answer["hours"]]
    assert hours == [(1000, 0), (2140, 0), (3400, 70)]
    assert [(one["accepted"], one["paradoxical"]) for one in answer["blocks"]] == [
        (True, True),
        (True, False),
    ]
    assert (answer["flexible"][0]["hour"], answer["welfare_gap"], answer["optimal"]) == (
        19,
        0,
        True,
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            {"hourly": [{"id": "a", "hour": 0, "points": [[0.001, 0]]}]},
            r"points\[0\]: .*two decimals",
        ),
        ({"hourly": [{"id": "a", "hour": 0, "points": [[0, -1.5]]}]}, "whole number"),
        ({"hourly": [{"id": "a", "hour": True, "points": [[0, 0]]}]}, r"hourly\[0\].hour"),
        ({"hourly": [{"id": 7, "hour": 24, "points": [[0, 0]]}], "day": "2025-06-03"}, "0 to 23"),
        ({"flexible": [{"id": "a", "price": float("nan"), "lots": -1}]}, "should be a number"),
        ({"min_price": 2000}, "max_price: must be above"),
        ({"market": "turkiye", "day": "2020-01-01"}, "no rules for 2020"),
        ({"market": "mars"}, "market: must be"),
        ({"bilateral": [{"participant": "a", "counterparty": "b", "lots": [1]}]}, "24 volumes"),
        ({"block": []}, "unknown key"),
        ({}, "has no hourly"),
    ],
)
def test_a_bad_file_of_bids_is_refused_at_its_place(tmp_path, content, message):
    with pytest.raises(BadInputError, match=f"bids.json, .*{message}"):
        read_auction(written(tmp_path, content))


def test_a_bilateral_contract_is_accepted_only_if_both_sides_agree(tmp_path):
    sides = [("a", "b", 5), ("b", "a", -5), ("a", "c", 5), ("c", "a", 5), ("a", "d", 5)]
    notices = [{"participant": p, "counterparty": q, "lots": [n] * 24} for p, q, n in sides]
    auction = read_auction(written(tmp_path, {"bilateral": notices}))
    answer = summarise(auction, clear(auction.bids, auction.rules, auction.periods))
    assert [one["accepted"] for one in answer["bilateral"]] == [True, True, False, False, False]


def test_a_file_of_orders_is_replayed_alike_from_a_turkish_spreadsheet(tmp_path):
    result = replay_orders(EXAMPLES / "orders.csv", TURKIYE, None)
    sold = [(one["seller"], one["price"], one["lots"]) for one in result["trades"]]
    assert sold == [("hydro", 2450.5, 20), ("wind", 2450.5, 5), ("diesel", 3100, 6)]
    assert [one["line"] for one in result["refused"]] == [10]
    text = (EXAMPLES / "orders.csv").read_text().replace(",", ";").replace(".", ",")
    text = text.replace("2025-06-02", "02.06.2025").replace("2600", "2.600,00")
    assert replay_orders(written(tmp_path, text, "a.csv"), TURKIYE, None) == result
    with pytest.raises(BadInputError, match=r"line 2: price .*'2\.450'"):
        replay_orders(written(tmp_path, text.replace("2450,50", "2.450"), "a.csv"), TURKIYE, None)


def test_an_exported_bid_can_be_cleared_and_runs_no_formula(tmp_path):
    floor = Floor(trader(venue="files"))
    blocks = [BlockBid("=cmd()", local(42), local(45), Decimal("1500.25"), -6)]
    floor.bid("bid", curve(34, (0, 0), (900, -10)), blocks=blocks)
    floor.order("-1", 15, 2000, -3, "active")
    trader_files.export(tmp_path, TURKIYE, floor.call("GetBid"), list(floor.orders().values()))
    rows = {path.name: path.read_text().splitlines()[1:] for path in tmp_path.glob("*.csv")}
    assert rows == {
        "2025-06-03-hourly.csv": [
            f"10,2025-06-03T10:00:00+03:00,{n}" for n in ("0.00,0", "900.00,-10")
        ],
        "2025-06-03-blocks.csv": ["'=cmd(),18,20,2025-06-03T18:00:00+03:00,1500.25,-6,"],
        "2025-06-03-flexible.csv": [],
        "intraday.csv": ["'-1,PH25060215,2025-06-02T15:00:00+03:00,2000.00,-3,active"],
    }
    [block] = read_auction(tmp_path / "2025-06-03-bid.json").bids.blocks
    assert block[:5] == ("=cmd()", 18, 20, 150_025, -6)
    text = "trade_id,market,start,lots,price,client_id\n9,intraday,2025-06-02 15:00,-3,2010,'-1"
    floor.call("RecordTrades", trades=trader_files.read_trades(written(tmp_path, text), TURKIYE))
    assert floor.orders()["-1"].state == "matched"


def test_a_timed_order_is_not_exported_without_its_expiry():
    terms = {"contract": "PH25060215", "price_per_mwh": "2000", "lots": 1, "kind": "timed"}
    placed = Floor(trader(venue="files")).call("PlaceOrder", client_id="a", minutes=30, **terms)
    assert (placed.order.state, "no expiry" in placed.order.reason) == ("rejected", True)


def test_rules_are_dated_and_an_edition_keeps_what_it_does_not_change(tmp_path):
    days = date(2025, 4, 4), date(2025, 4, 5), date(2026, 4, 4)
    assert [TURKIYE.on(day).intraday.max_price_per_mwh for day in days] == [3090, 3502, 4635]
    text = """
        {name: own, timezone: UTC, currency: EUR, editions: [
          {lot_kwh: 1, day_ahead: {min_price_per_mwh: -5, gate_closure: "09:00"}},
          {valid_from: 2026-01-01, period_minutes: 15, day_ahead: {max_price_per_mwh: 70}}]}"""
    market = read_model(written(tmp_path, text, "own.yaml"), Market)
    later = market.on(date(2026, 1, 1))
    assert (later.lot_kw, later.day_ahead.limits_cents) == (4, (-500, 7000))
    for given, cause in ((market, "planning.gate_closure"), ("turkiye", "time of Europe/Istanbul")):
        with pytest.raises(ValidationError, match=cause):
            portfolio([], trading={"market": given, "limits": {"max_position_kw": 1}})


def test_a_table_lines_up_rows_whose_keys_come_in_another_order():
    assert table_lines([{"a": "x", "b": 1}, {"b": 22, "a": "y"}]) == ["a   b", "x   1", "y  22"]
