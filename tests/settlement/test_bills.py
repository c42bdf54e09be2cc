"""Unless a test says otherwise, energy costs 200 a MWh and earns 50."""

from decimal import Decimal

import pytest

from skerry_domain.errors import BadInputError, ConflictError, NotFoundError
from skerry_domain.slots import SLOT
from skerry_runtime.calls.wire import meter_series
from skerry_runtime.events import Bills, Checkpoint, Price, Prices, Statements, Trade, Trades
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import SubmitReadingsRequest, SubmitReadingsResponse
from skerry_settlement.ledger import Contract
from skerry_twin.replay import Replay
from support.plants import FLAT, at, listen, portfolio, steady_script
from support.settlement import Office, lines, readings, utc

DYNAMIC = {"kind": "dynamic", "currency": "EUR"}
VAT = {"taxes": [{"id": "vat", "percent": 10}]}
NOON = utc(3, 10, 12)


def test_dynamic_prices_by_hand():
    office = Office(portfolio([], tariff=DYNAMIC), now=utc(3, 1, 1))
    rates = [(1000, 0), (0, 50), (0, -30)]
    prices = [Price(utc(3, 1) + SLOT * n, *both, "EUR") for n, both in enumerate(rates)]
    office.send(
        readings("a", utc(3, 1), [1.005, 0, 0, 9], [0, 2, 1, 0]), Prices("test", NOON, prices)
    )
    bill = office.bills("2025-03")["a"]
    assert lines(bill) == {"energy_drawn": "1.01", "energy_fed_in": "-0.07"}
    assert (bill.amount, bill.missing_slots) == ("0.94", 1)


def test_sums_stay_exact_beyond_64_bits():
    office = Office(portfolio([], tariff=FLAT | {"buy_price_per_mwh": 999_999.999999}), utc(4, 1))
    office.send(readings("a", NOON, [999_999.999999] * 10))
    # 10 x (10^6 - 10^-6)^2 / 1000
    assert office.bills("2025-03")["a"].amount == "9999999999.98"


def test_fees_by_time_power_and_date_and_a_tax_on_a_tax():
    peak = {"start": "12:00", "end": "12:15", "days": "weekdays", "per_mwh": 100}
    fees = [
        {"id": "grid", "per_mwh": 10, "periods": [peak]},
        {"id": "power", "per_kw_day": 0.05, "first_day": "2025-03-22", "payee": "operator"},
    ]
    taxes = [{"id": "excise", "percent": 5, "base": ["energy_drawn"]}, {"id": "vat", "percent": 20}]
    office = Office(
        portfolio({"max_import_kw": 4}, billing={"fees": fees, "taxes": taxes}), utc(4, 1)
    )
    office.send(readings("a", NOON, [10, 10]), readings("a", utc(3, 9, 12), [30]))
    office.close("2025-03")
    # Only Monday's noon is at the peak. 10 days of 4 kW. VAT is on 10 + 1.40 + 2 + 0.50.
    assert lines(office.bills("2025-03")["a"]) == {
        "energy_drawn": "10.00",
        "fee:grid": "1.40",
        "fee:power": "2.00",
        "tax:excise": "0.50",
        "tax:vat": "2.78",
    }
    owed = {"member:a": "16.68", "retailer": "-10", "dso": "-1.4", "operator": "-2", "tax": "-3.28"}
    assert office.balances() == {name: Decimal(amount) for name, amount in owed.items()}


def test_traded_energy_leaves_the_retailers_lines_and_still_pays_the_grid():
    office = Office(portfolio([], [], billing={"fees": [{"id": "grid", "per_mwh": 10}]}), utc(4, 1))
    office.send(readings("a", NOON, [5]), readings("b", NOON, fed=[4]))
    for name in "xyz":
        office.trade(name, NOON, "a", "b", 1, 125)
    office.close("2025-03")
    bills = office.bills("2025-03")
    assert lines(bills["a"]) == {"energy_drawn": "0.40", "p2p_bought": "0.38", "fee:grid": "0.05"}
    assert lines(bills["b"]) == {"energy_fed_in": "-0.05", "p2p_sold": "-0.38"}
    assert office.balances()["member:a"] == Decimal("0.83")
    sources = office.explain("2025-03", "b")
    sold = [(one.reference, one.amount) for one in sources.entries if one.kind == "p2p_sold"]
    assert sold == [(f"p2p/{name}", "-0.125000") for name in "xyz"]
    (slot,) = sources.quarter_hours
    assert (slot.export_kwh, slot.p2p_sold_kwh, slot.fed_in_kwh) == (4, 3, 1)


def test_a_contract_never_changes():
    office = Office(portfolio([], []))
    office.trade("x", NOON, "a", "b", 1, 125)
    with pytest.raises(ConflictError, match="other terms"):
        office.books.ledger.record_contracts(
            "test", [Contract(NOON, "p2p/x", "p2p", "member:a", "member:b", {})]
        )


def test_a_month_closes_by_itself_and_corrections_go_on_the_next_bill():
    office = Office(portfolio([], billing=VAT))
    published, checkpoints = office.listen(Bills), office.listen(Checkpoint)
    office.send(readings("a", NOON, [10, 5]))
    office.advance(utc(4, 5, 23))
    assert not published
    office.advance(utc(4, 6))
    closed = office.month("2025-03")
    assert (closed.bills[0].amount, closed.bills[0].missing_slots) == ("3.30", 31 * 96 - 2)
    assert [(event.month, event.bills[0].amount) for event in published] == [
        ("2025-03", Decimal("3.30"))
    ]

    office.register(portfolio([], tariff=FLAT | {"buy_price_per_mwh": 1000}, billing=VAT))
    office.send(readings("a", NOON + SLOT, [1, 24]), readings("a", utc(4, 2), [1]))
    office.advance(utc(4, 7))
    assert office.month("2025-03") == closed
    # 20 kWh more at March's price, and April's own kWh at the new one.
    assert lines(office.bills("2025-04")["a"]) == {
        "energy_drawn": "1.00",
        "tax:vat": "0.10",
        ("energy_drawn", "2025-03"): "4.00",
        ("tax:vat", "2025-03"): "0.40",
    }
    assert [one.import_kwh for one in office.explain("2025-03", "a").quarter_hours] == [10, 5]
    corrected = [one for one in office.explain("2025-04", "a").quarter_hours if one.adjusts]
    assert [(one.import_kwh, one.is_replaced) for one in corrected] == [
        (5, True),
        (1, False),
        (24, False),
    ]
    assert [checkpoint.size for checkpoint in checkpoints] == [3, 5]


def test_history_is_closed_only_by_hand_and_never_early():
    office = Office(portfolio([]))
    office.send(readings("a", utc(1, 5), [1]))
    office.advance(utc(3, 20))
    assert not office.month("2025-01").HasField("closed_at")
    assert (office.close("2025-01"), office.close("2025-01")) == (2, 0)
    with pytest.raises(BadInputError, match="before it ends"):
        office.close("2025-03")


def test_rerating_applies_todays_portfolio_as_an_adjustment():
    office = Office(portfolio([]), utc(4, 2))
    office.send(readings("a", NOON, [10]))
    office.close("2025-03")
    office.register(portfolio([], billing=VAT))
    assert office.close("2025-03", rerate=True) == 1
    assert lines(office.bills("2025-04")["a"]) == {("tax:vat", "2025-03"): "0.20"}
    assert office.bills("2025-03")["a"].amount == "2.00"


def test_a_site_changes_hands_in_mid_month():
    members = [{"id": "a", "first_day": "2025-03-11"}, {"id": "old", "last_day": "2025-03-10"}]
    rent = {"fees": [{"id": "meter", "per_day": 0.1}]}
    office = Office(
        portfolio({"former_members": ["old"]}, members=members, billing=rent), utc(4, 2)
    )
    office.send(readings("a", utc(3, 11) - SLOT, [1, 2]))
    office.close("2025-03")
    assert {name: bill.amount for name, bill in office.bills("2025-03").items()} == {
        "old": "1.20",
        "a": "2.50",
    }
    with pytest.raises(NotFoundError):
        office.month("2025-04", "old")

    office.register(portfolio([], billing=rent))
    office.send(readings("a", utc(3, 11) - SLOT, [6]))
    office.advance(utc(4, 3))
    assert lines(office.month("2025-04", "old").bills[0]) == {("energy_drawn", "2025-03"): "1.00"}


def test_a_site_that_is_removed_too_early_is_warned_of():
    office = Office(portfolio([], []), utc(3, 20))
    office.register(portfolio([]))
    assert "'b' is not billed for the site 'b'" in office.month("2025-03").warnings[0]
    assert not office.month("2025-04").warnings

    office.register(portfolio([], [], members=[{"id": "a"}, {"id": "b", "last_day": "2025-03-19"}]))
    office.advance(utc(4, 6))
    office.register(portfolio([]))
    assert not [*office.month("2025-03").warnings, *office.month("2025-04").warnings]


def test_erased_readings_refund_nothing():
    office = Office(portfolio([], []), utc(4, 2))
    office.send(readings("a", NOON, [10]), readings("b", NOON, [10]))
    office.close("2025-03")
    office.register(portfolio([], [], members=[{"id": "a"}, {"id": "b", "consent": "none"}]))
    for day, kwh in ((3, 11), (4, 13)):
        office.send(readings("a", NOON, [kwh]))
        office.advance(utc(4, day))
    assert {name: bill.amount for name, bill in office.bills("2025-04").items()} == {
        "a": "0.60",
        "b": "0.00",
    }
    assert not office.explain("2025-03", "b").quarter_hours


def test_market_trades_and_fuel_are_booked_once_and_on_no_bill():
    engine = {"kind": "generator", "rated_kw": 400, "fuel_cost_per_mwh": 180, "start_cost": 7}
    members = [{"id": "a", "first_day": "2025-01-01"}, {"id": "old", "last_day": "2024-12-31"}]
    office = Office(portfolio({"assets": [engine], "former_members": ["old"]}, members=members))
    sold = Trade(
        NOON, "t1", NOON + 4 * SLOT, "c", "day_ahead", Decimal(-300), Decimal("210.5"), "EUR", NOON
    )
    burnt = readings("a", NOON, fed=[0, 100, 100, 0, 100], meter="generator")
    office.send(Trades("test", [sold]), Trades("test", [sold]), burnt)
    office.advance(utc(4, 6))
    assert office.balances() == {
        "exchange": Decimal("63.15"),
        "retailer": Decimal("-63.15"),
        "generator:a/generator": 54 + 2 * 7,
        "fuel": -68,
    }
    assert office.bills("2025-03")["a"].amount == "0.00"


def test_a_late_correction_brings_a_new_statement():
    replay = Replay(steady_script(portfolio([]), at(0), at(25)))
    issued = listen(replay, Statements)
    replay.finish()
    corrected = meter_series("a", "grid", at(5), [10.25], [0], "measured")
    replay.system.call(
        SubmitReadingsRequest(community="test", series=[corrected]), SubmitReadingsResponse
    )
    replay.step()
    amounts = [
        (event.revision, event.bills[0].amount) for event in issued if event.day == at(0).date()
    ]
    assert amounts == [(1, Decimal("4.80")), (2, Decimal("6.80"))]
