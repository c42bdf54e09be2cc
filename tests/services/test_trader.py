from datetime import UTC, date, datetime
from decimal import Decimal
from functools import partial

import numpy as np
import pytest
from scipy.stats import norm

from skerry_domain.lights import Colour
from skerry_domain.markets.rules import Rules
from skerry_domain.slots import HOUR
from skerry_runtime.events import ImbalancePrice, IntradayOrder, OrderStates, ReserveAward
from skerry_scheduler.trading.collateral import affordable_order
from skerry_scheduler.trading.premiums import Premiums
from skerry_twin.script import Order
from support.plants import at, battery, listen
from support.trading import DIESEL, MARKET, WIND, Trading, plant

EVENING = np.where((np.arange(24) >= 17) & (np.arange(24) < 20), 400, 100)
DAY_AHEAD_ONLY = {"intraday": False}


def short_system(day_ahead, until=40 * 96):
    """Being short has cost 30 on average, and being long 10. Later it is the other way round."""
    gaps = np.resize(np.repeat([60.0, -20.0], 4), len(day_ahead))
    gaps[until:] *= -50
    return day_ahead + gaps


@pytest.mark.parametrize(("short", "long"), [(30, 10), (10, 10), (8, 40)])
def test_the_lean_is_the_volume_that_a_search_finds_cheapest(short, long):
    premiums = Premiums([ImbalancePrice(at(0), 100, 100 + short, 100 - long)] * 400)
    draws = norm.ppf(np.linspace(0.0005, 0.9995, 1000)) / norm.ppf(0.9)
    volumes = np.linspace(-1, 1, 201)
    misses = draws - volumes[:, None]
    costs = np.where(misses > 0, short * misses, -long * misses).mean(axis=1)
    assert premiums.lean(np.array([100.0]))[0] == pytest.approx(volumes[costs.argmin()], abs=0.01)


def test_a_single_price_is_no_reason_to_miss_on_purpose():
    past = [ImbalancePrice(at(0), 100, price, price) for price in (70, 130) * 200]
    assert Premiums(past).lean(np.array([100.0]))[0] == 0


def test_wind_is_sold_at_the_quantile_of_past_prices_and_not_under_zero():
    uncertain = {"forecast_kw": (100, 500, 900), "system": short_system}
    run = Trading(plant([WIND]), **uncertain)
    # The quantile 30 / 40 lies 0.526 of the way to p90: 500 - 0.526 x 400 = 290 kW.
    assert [run.lots(12, price) for price in (-500, -1, 1, 100, 2000)] == [0, 0, -3, -3, -3]
    flat = Trading(plant([WIND], strategy={"volumes": "point"}), **uncertain)
    assert [flat.lots(12, price) for price in (-500, 100, 2000)] == [-5, -5, -5]


def test_more_is_sold_at_prices_at_which_being_long_has_been_the_dearer_miss():
    prices = np.resize([50, 1000], 24)
    run = Trading(
        plant([WIND]),
        forecast_kw=(100, 500, 900),
        prices=prices,
        system=lambda day_ahead: np.full(len(day_ahead), 500.0),
    )
    assert (run.lots(3, 50), run.lots(3, 1000)) == (-1, -9)


def test_a_battery_trades_only_at_prices_that_pay_for_its_cycle():
    big = battery(capacity_kwh=900, max_charge_kw=300, max_discharge_kw=300, wear_per_mwh=20)
    run = Trading(plant([big], strategy=DAY_AHEAD_ONLY), prices=EVENING)
    # It buys at 100 and wears by 20, so it sells from 120.
    assert [run.lots(18, price) for price in (0, 119, 121, 2000)] == [0, 0, -3, -3]


def test_power_that_is_held_for_the_tso_is_not_sold():
    big = battery(capacity_kwh=3000, max_charge_kw=300, max_discharge_kw=300)
    community = plant([big], strategy=DAY_AHEAD_ONLY, reserve={"backup": "none"})
    run = Trading(community, prices=EVENING)
    terms = "EUR", *[Decimal(0)] * 5, []
    run.replay.system.publish(ReserveAward("test", at(10), "b", "up", at(42), at(43), 0.2, *terms))
    assert [run.lots(hour, 400) for hour in (17, 18, 19)] == [-3, -1, -3]


def test_bids_stay_inside_the_limits_that_the_gateway_holds_them_to():
    limits = {"max_position_kw": 400, "min_sell_price_per_mwh": 30}
    run = Trading(plant([WIND, DIESEL], limits=limits, strategy=DAY_AHEAD_ONLY), prices=EVENING)
    states = listen(run.replay, OrderStates)
    assert [run.lots(18, price) for price in (30, 30.01)] == [0, -4]
    assert run.bids[-1].blocks == []
    assert states[-1].orders[-1].state == "active"


def test_a_bid_gives_up_the_prices_that_its_collateral_would_not_cover():
    """Selling 12 MWh at the floor of -500 could cost 6,000. The collateral covers -100."""
    strategy = {"volumes": "point", "intraday": False}
    run = Trading(plant([WIND], limits={"collateral": 1200}, strategy=strategy))
    states = listen(run.replay, OrderStates)
    assert [run.lots(18, price) for price in (-101, -98, 100)] == [0, -5, -5]
    assert states[-1].orders[-1].state == "active"


def test_purchases_stop_at_the_collateral_and_none_is_refused():
    """A load of 500 kW. Today's hours are bought intraday, and tomorrow's 12 MWh day-ahead."""
    community = plant([], limits={"collateral": 3000}, strategy={"volumes": "point"})
    run = Trading(community, load_kw=500)
    states = listen(run.replay, OrderStates)
    assert [run.lots(18, price) for price in (100, 245, 251)] == [5, 5, 0]
    run.until(34)
    assert "rejected" not in {one.state for event in states for one in event.orders}
    assert run.until(48).settled().groups[0].periods[18].position_kwh == 500


@pytest.mark.parametrize(
    ("price", "lots", "left", "kept"),
    [
        (200, 5, 59, 2),
        (200, 5, 19, None),
        (200, 5, -50, None),
        (200, -5, 0, -5),
        (-200, -5, 60, -3),
    ],
)
def test_an_intraday_order_keeps_the_lots_that_the_collateral_covers(price, lots, left, kept):
    order = IntradayOrder("gap", at(0), at(1), Decimal(price), lots)
    cut = affordable_order(order, Rules(), Decimal(left))
    assert (cut and cut.lots) == kept


def test_a_cleared_block_runs_its_generator_and_a_barred_one_stays_off():
    dear = DIESEL | {"id": "dear", "fuel_cost_per_mwh": 390}
    barred = DIESEL | {"id": "barred", "barred_from_market": True}
    prices = EVENING + 50 * (np.arange(24) == 20)
    run = Trading(plant([DIESEL, dear, barred], strategy=DAY_AHEAD_ONLY), prices=prices)
    # The peak lasts three hours and a run four. A start adds 48 / 2.4 MWh to the price.
    assert [block[1:5] for block in run.until(12).bids[-1].blocks] == [
        (at(41), at(45), Decimal(220), -6),
        (at(41), at(45), Decimal(410), -6),
    ]
    for hours, power_kw in ((40.75, 0), (41, -600), (44.75, -600), (45, 0)):
        run.until(hours)
        assert [run.power_kw("a", name) for name in ("generator", "dear", "barred")] == [
            power_kw,
            0,
            0,
        ]
    settled = run.until(48).settled()
    assert float(settled.groups[0].total.short_kwh) == float(settled.groups[0].total.long_kwh) == 0
    assert float(settled.turnover[0].amount) == pytest.approx(-0.6 * 1350, abs=0.5)


def test_a_light_keeps_blocks_and_leaning_out_of_its_hours():
    light = Order(at(10.25), "feeder", Colour.YELLOW_DOWN, at(41), at(44), None)
    run = Trading(
        plant([WIND], [DIESEL], strategy=DAY_AHEAD_ONLY),
        forecast_kw=(100, 500, 900),
        prices=EVENING,
        system=lambda day_ahead: day_ahead - 30,
        orders=(light,),
    )
    assert (run.lots(16, 100), run.lots(17, 100)) == (-9, -5)
    [block] = run.bids[-1].blocks
    assert block.end <= at(41) or block.start >= at(44)


def test_a_red_light_after_the_sale_turns_the_generator_down_before_the_wind():
    light = Order(at(39), "feeder", Colour.RED_DOWN, at(42), at(43), 300)
    community = plant([WIND], [DIESEL], strategy=DAY_AHEAD_ONLY)
    run = Trading(community, prices=EVENING, orders=(light,)).until(42.25)
    assert run.power_kw("b", "generator") == pytest.approx(-300, abs=1.5)
    assert run.power_kw("a", "wind") == pytest.approx(-500, abs=0.1)


@pytest.mark.parametrize(("wind_kw", "lots"), [(20, [3]), (980, [-3]), (380, [])])
def test_a_gap_of_a_lot_or_more_is_traded_before_its_gate(wind_kw, lots):
    # 105 to 150 minutes ahead, 0.61 of the error that the meter shows is expected to last.
    system = partial(short_system, until=44 * 96)
    run = Trading(plant([WIND]), wind_kw=wind_kw, system=system).until(25)
    [event] = [one for one in run.orders if one.orders[0].start == at(26)] or [None]
    assert [order.lots for order in (event.orders if event else ())] == lots
    if event:
        assert event.issued_at == at(24.75)
        settled = run.until(48).settled().groups[0].periods[2]
        assert settled.position_kwh == -500 + 100 * lots[0]


@pytest.mark.parametrize(("wear", "power_kw"), [(0, -40), (500, 0)])
def test_storage_covers_a_gap_when_that_is_cheaper_than_the_imbalance(wear, power_kw):
    store = battery(capacity_kwh=20_000, max_charge_kw=50, max_discharge_kw=50, wear_per_mwh=wear)
    community = plant([WIND], [store], strategy={"volumes": "point", "intraday": False})
    run = Trading(community, wind_kw=460, system=short_system).until(26)
    assert run.power_kw("b", "battery") == pytest.approx(power_kw, abs=0.01)


@pytest.mark.parametrize(("lowest", "power_kw"), [(0, -700), (-50, -500)])
def test_a_surplus_is_curtailed_only_where_it_has_had_a_negative_price(lowest, power_kw):
    community = plant([WIND], strategy={"volumes": "point", "intraday": False})
    run = Trading(
        community,
        wind_kw=700,
        prices=np.resize([100, 2], 24),
        system=lambda day_ahead: np.maximum(day_ahead - 90, lowest),
    )
    assert run.until(25.25).power_kw("a", "wind") == pytest.approx(power_kw, abs=1)


@pytest.mark.parametrize("gate", ["11:00", "11:30", "12:00", "14:00"])
def test_the_first_plan_of_the_bidding_hour_reaches_the_end_of_a_day_of_25_hours(gate):
    times = {"gate_closure": gate, "confirmations": "15:00", "final_results": "16:00"}
    market = MARKET | {"timezone": "Europe/Vienna", "editions": [{"day_ahead": times}]}
    trading = {"market": market, "limits": {"max_position_kw": 5000}, "strategy": {}}
    community = plant([WIND], timezone="Europe/Vienna", trading=trading)
    issued = (community.gate_closure(date(2025, 10, 26)) - HOUR).replace(minute=0)
    assert issued + HOUR * community.horizon_hours >= datetime(2025, 10, 26, 23, tzinfo=UTC)
