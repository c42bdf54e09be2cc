from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from skerry_domain.errors import BadInputError, ConflictError, NotFoundError
from skerry_domain.reserve.terms import Product
from skerry_runtime.events import Schedule
from skerry_runtime.stubs.bsp.v1 import bsp_pb2
from skerry_runtime.stubs.market_gateway.v1 import reserve_market_pb2 as market
from skerry_twin.replay import Replay
from support.plants import FLAT, at, battery, listen, steady_script
from support.reserve import RESTING, ask, at_the_gate, award, bids, pool, product, run_to, span

SMALL = battery(capacity_kwh=2)


@pytest.mark.parametrize(
    ("sites", "terms", "kw"),
    [
        ([[RESTING], [RESTING], [RESTING]], {}, 15),
        ([[RESTING], [RESTING], [SMALL]], {"backup": "n-1"}, 5 + 2),
        ([[RESTING], [SMALL]], {"endurance_hours": 2}, 5 + 1),
        ([[RESTING], [RESTING]], {"increment_mw": 0.004}, 8),
        # The home's own 1 kW takes what the connection cannot, less the forecast's doubt.
        ([{"max_export_kw": 2, "assets": [RESTING]}], {}, 2),
        ([[RESTING], [RESTING]], {"units": [{"site": "a", "max_up_kw": 3}]}, 3),
        (
            [[RESTING]],
            {"units": [{"site": "a", "max_activations_per_day": 4, "max_activation_hours": 3}]},
            2,
        ),
        (
            [[RESTING], [RESTING]],
            {
                "units": [
                    {"site": "a"},
                    {"site": "b", "unavailable": [{"start": at(7.9), "end": at(9)}]},
                ]
            },
            5,
        ),
        ([[RESTING], [RESTING]], {"more": {"sections": [{"id": "feeder", "max_export_kw": 4}]}}, 5),
    ],
)
def test_the_capacity_that_is_bid(sites, terms, kw):
    bid = bids(at_the_gate(pool(*sites, **terms)))["up"]
    assert (bid.capacity_mw * 1000, bid.state) == (pytest.approx(kw), market.BID_STATE_CLOSED)
    assert (bid.capacity_price_per_mw, bid.energy_price_per_mwh) == ("1000", "400")


def test_a_light_takes_its_units_out_of_the_bid():
    replay = Replay(steady_script(pool([RESTING], [RESTING]), at(3), at(8)))
    replay.step()
    light = bsp_pb2.SetLightRequest(
        section="feeder", site="b", light_id="x", colour="COLOUR_YELLOW_DOWN", **span(7, 7.25)
    )
    ask(replay, light, bsp_pb2.SetLightResponse)
    assert bids(replay)["up"].capacity_mw == 0.005


def test_no_capacity_is_offered_twice_and_an_outage_in_summer_limits_the_year():
    summer = {"start": "2026-07-01T00:00Z", "end": "2026-07-02T00:00Z"}
    new_year = datetime(2026, 1, 1, tzinfo=UTC)
    products = [product(id=period, period=period) for period in ("year", "day", "four_hours")]
    community = pool(
        [RESTING],
        [RESTING],
        products=products,
        units=[{"site": "a"}, {"site": "b", "unavailable": [summer]}],
    )
    replay = Replay(steady_script(community, new_year - (at(1) - at(0)), new_year))
    replay.step()
    request = market.ListReserveBidsRequest(
        community="test", start=replay.system.clock.now(), end=new_year
    )
    offered = ask(replay, request, market.ListReserveBidsResponse).bids
    assert [(bid.product, bid.capacity_mw) for bid in offered] == [
        ("year", 0.005),
        ("day", 0.005),
        ("four_hours", 0),
    ]


@pytest.mark.parametrize(
    ("period", "first", "hours"),
    [("four_hours", "03-29T23", 3), ("day", "03-29T23", 23), ("week", "03-23T23", 167)],
)
def test_periods_follow_the_local_clock_when_it_changes(period, first, hours):
    hourly = Product(
        **product(period=period, capacity_price_per_mw=None, capacity_price_per_mw_hour=2)
    )
    start, end = hourly.period_at(datetime(2025, 3, 30, 1, tzinfo=UTC), ZoneInfo("Europe/Vienna"))
    assert (f"{start:%m-%dT%H}", hourly.price_per_mw(start, end)) == (first, 2 * hours)


def test_an_answer_can_be_repeated_but_not_changed_early_or_late():
    replay = Replay(
        steady_script(pool([RESTING], products=[product(), product("down")]), at(3), at(8))
    )
    replay.step()
    up, down = bids(replay).values()
    with pytest.raises(BadInputError, match="may change until"):
        award(replay, up, 0.001)
    run_to(replay, 3.75)
    for wrong in (0.0041, -1, float("nan")):
        with pytest.raises(BadInputError, match=r"from 0 to 0\.004"):
            award(replay, up, wrong)
    with pytest.raises(NotFoundError):
        award(replay, market.ReserveBid(bid_id="other"), 0.001)
    assert [award(replay, up, 0.003).awarded_mw for _ in range(2)] == [0.003, 0.003]
    with pytest.raises(ConflictError):
        award(replay, up, 0.002)
    run_to(replay, 4.25)
    with pytest.raises(BadInputError, match="lapsed"):
        award(replay, down, 0.001)


DEAR_AT_FIVE = FLAT | {
    "periods": [
        {"start": "05:00", "end": "08:00", "buy_price_per_mwh": 900, "sell_price_per_mwh": 800}
    ]
}


@pytest.mark.parametrize("level", ["site", "pool"])
def test_the_plan_sells_only_what_is_not_held(level):
    more = {"tariff": DEAR_AT_FIVE, "planning": {"level": level}}
    replay = at_the_gate(pool([battery()], [battery()], [battery()], backup="n-1", more=more))
    plans = listen(replay, Schedule)
    # 4 of the 10 kW that are firm: each battery holds 2 kW and 2 kWh, so any two can give the 4.
    award(replay, bids(replay)["up"], 0.004)
    held = slice(1, 17)
    assert plans[-1].power_kw[:, held].sum(axis=0).min() == pytest.approx(-9, abs=1e-3)
    assert plans[-1].energy_kwh[:, held].sum(axis=0).min() == pytest.approx(6, abs=1e-3)


def test_following_a_load_above_its_forecast_leaves_the_held_energy_alone():
    replay = at_the_gate(pool([battery()]), load_kw=4, history_load_kw=0.2)
    award(replay, bids(replay)["up"], 0.003)
    assert np.min(replay.finish().energy_kwh[4:]) >= 3 - 1e-6


def test_the_others_hold_what_a_light_displaces():
    replay = at_the_gate(pool([battery()], [battery()], more={"tariff": DEAR_AT_FIVE}))
    award(replay, bids(replay)["up"], 0.004)
    plans = listen(replay, Schedule)
    light = bsp_pb2.SetLightRequest(
        section="feeder", site="a", light_id="x", colour="COLOUR_RED_UP", **span(7, 8)
    )
    ask(replay, light, bsp_pb2.SetLightResponse)
    assert plans[-1].energy_kwh[1, 16] == pytest.approx(4, abs=1e-3)
    assert plans[-1].energy_kwh[0, 16] < 1
