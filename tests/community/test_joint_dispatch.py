"""The joint dispatch against a separate method, and its internal prices against hand sums."""

from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import LinearConstraint, minimize

from skerry_cli.community.dispatch import Day
from skerry_cli.community.inputs import Inputs
from skerry_cli.community.islanding import can_island
from skerry_cli.community.model import Study
from skerry_domain.community.joint import Exchange, InternalPrices, Roles
from skerry_runtime.calls.wire import meter_series, timestamp
from skerry_runtime.events import Schedule
from skerry_runtime.stubs.ingest.v1 import ingest_pb2
from skerry_runtime.stubs.settlement.v1 import settlement_pb2
from skerry_scheduler.community.couplings import ramp_limit
from skerry_scheduler.modelled.task import Limit
from skerry_twin.replay import Replay
from support.plants import at, battery, listen, portfolio, steady_script

PRICES = {"stored_per_mwh": 100, "discharged_per_mwh": 150, "ppa_per_mwh": 120}
STUDY = {
    "name": "test",
    "controllable_share": 0.3,
    "utility_per_mwh": [310, 90],
    "battery": {"capacity_kwh": 4, "max_charge_kw": 3, "max_discharge_kw": 3}
    | {"wear_per_mwh": 50, "level_wear_per_hour": 0.04},
    "buy_price_per_mwh": 310,
    "sell_price_per_mwh": 90,
    "prices": PRICES,
}
SLOTS = 10


def day_of(load_kw, pv_kw, wind_kw, **changes):
    inputs = Inputs(at(0), ZoneInfo("UTC"), ["home"] * len(load_kw), load_kw, pv_kw, wind_kw, [])
    return Day(Study.model_validate(STUDY | changes), inputs, slice(0, len(wind_kw)), 1)


def paper_optimum(load_kw, pv_kw, wind_kw, limit_kw, ramp_penalty):
    """The paper's model with its flows and true squares, by sequential quadratic programming."""
    names = "first", "second", "charge", "discharge", "bought", "sold", "wind", "ramp"
    var = dict(zip(names, np.split(np.eye(len(names) * SLOTS), len(names)), strict=True))
    base, so_far = 0.3 * load_kw, np.tril(np.ones((SLOTS, SLOTS)))
    gained = so_far @ (var["charge"] * 0.95 - var["discharge"] / 0.95) / 4
    supply = var["bought"] - var["sold"] + var["wind"]
    rest = (load_kw - base - pv_kw).sum(axis=0)
    balance = supply - var["first"] - var["second"] - var["charge"] + var["discharge"]
    change, wind_change = np.diff(supply, axis=0), np.diff(wind_kw)
    rules = [
        LinearConstraint(balance, rest, rest),
        LinearConstraint([var["first"].sum(0), var["second"].sum(0)], *[base.sum(axis=1)] * 2),
        LinearConstraint(gained, np.append([-2] * (SLOTS - 1), 0), 2),
        LinearConstraint(supply, -np.inf, limit_kw + wind_kw),
        LinearConstraint(change - var["ramp"][1:], -np.inf, wind_change),
        LinearConstraint(change + var["ramp"][1:], wind_change, np.inf),
    ]
    energy = (
        0.31 * var["bought"] - 0.09 * var["sold"] + 0.12 * var["wind"] + 0.05 * var["discharge"]
    )
    linear = energy.sum(axis=0) / 4 + ramp_penalty * var["ramp"].sum(axis=0)
    squared = np.vstack([var["first"], var["second"], gained])
    centres = np.append(base, np.zeros(SLOTS))
    weights = np.append(0.22 / (2 * base) / 2, np.full(SLOTS, 0.04 / 2**2)) / 4

    def cost(x):
        away = squared @ x - centres
        return linear @ x + weights @ away**2, linear + 2 * (weights * away) @ squared

    most = np.concatenate([*(2 * base), [3] * 2 * SLOTS, [99] * 2 * SLOTS, wind_kw, [99] * SLOTS])
    bounds, options = [(0, one) for one in most], {"maxiter": 500, "ftol": 1e-9}
    found = minimize(
        cost, most * 0, jac=True, method="SLSQP", bounds=bounds, constraints=rules, options=options
    )
    assert found.success
    # A chord over a quarter of the range is at most 1/64 of the full square above the curve.
    chords = weights @ np.append(base, np.full(SLOTS, 2)) ** 2 / 64
    return found.fun, chords


@pytest.mark.parametrize("service", ["none", "peak", "ramp"])
@pytest.mark.parametrize("seed", range(3))
def test_the_dispatch_costs_what_a_separate_method_finds(seed, service):
    random = np.random.default_rng(seed)
    load_kw, wind_kw = random.uniform(0.5, 4, (2, SLOTS)), random.uniform(0, 3, SLOTS)
    pv_kw = random.uniform(0, 8, (2, SLOTS)) * (random.random(SLOTS) < 0.4)
    day = day_of(load_kw, pv_kw, wind_kw)
    limit_kw = day.baseline().draw_kw.max() - 1.5 if service == "peak" else 99
    penalty = 0.01 * (service == "ramp")
    limit = Limit("limit", day.sites, np.full(SLOTS, -np.inf), np.full(SLOTS, limit_kw))
    ramp = ramp_limit("ramp", day.sites, np.zeros(SLOTS), np.nan, penalty)
    planned = day.plan([limit], [ramp])
    best, chords = paper_optimum(load_kw, pv_kw, wind_kw, limit_kw, penalty)
    assert planned.keeps_every_rule
    assert best - 2e-4 <= planned.cost <= best + chords + 2e-4
    assert planned.dispatch.draw_kw.max() <= limit_kw + 1e-6


@pytest.mark.parametrize(
    ("load_kw", "pv_kw", "hours", "curtails", "expected"),
    [
        # A full battery gives 3.8 kWh, and 70% of the load cannot wait: 0.7 kW for 5.4 hours.
        (1, 0, 5.25, True, True),
        (1, 0, 5.5, True, False),
        # 3.5 kW is beyond the battery's power.
        (5, 0, 0.25, True, False),
        # An empty one takes 4.21 kWh, and the load at most 1.3 kW: 1.7 kW for 2.48 hours.
        (1, 3, 2.25, False, True),
        (1, 3, 2.5, False, False),
        (1, 3, 12, True, True),
    ],
)
def test_islanding_lasts_as_long_as_a_hand_calculation_says(
    load_kw, pv_kw, hours, curtails, expected
):
    day = day_of(np.full((1, 96), float(load_kw)), np.full((1, 96), float(pv_kw)), np.zeros(96))
    assert can_island(day, hours, curtails=curtails) == expected


# Two homes, the battery and the turbine.
ROLES = Roles(np.arange(4) == 2, np.arange(4) == 3)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(arrays(float, (4, 3), elements=st.integers(-5000, 5000).map(lambda wh: wh / 1000)))
def test_internal_trades_cancel_and_leave_only_the_net_for_the_retailer(net_kwh):
    tariff = np.full((2, 3), [[310.0], [90.0]])
    metered = net_kwh.clip(min=0), (-net_kwh).clip(min=0)
    exchange = Exchange.of(metered, ROLES, InternalPrices(**PRICES), tariff)
    total = net_kwh.sum(axis=0)
    assert exchange.drawn_kwh.sum(axis=0) == pytest.approx(total.clip(min=0), abs=1e-9)
    assert min(exchange.drawn_kwh.min(), exchange.fed_kwh.min()) >= -1e-12
    retail = total @ np.where(total > 0, 0.31, 0.09)
    assert exchange.payments(tariff).sum() == pytest.approx(retail, abs=1e-9)


def test_internal_prices_are_on_the_bills_and_follow_a_correction():
    joint = {"prices": PRICES, "ppa_sites": ["d"]}
    members = portfolio([], [], [battery(kind="shared_battery")], [], joint_dispatch=joint)
    replay = Replay(steady_script(members, at(23.5), at(24.25), load_kw=0))

    def submit(site, drawn, fed):
        series = meter_series(site, "grid", at(23.5), drawn, fed, "measured")
        asked = ingest_pb2.SubmitReadingsRequest(community="test", series=[series])
        replay.system.call(asked, ingest_pb2.SubmitReadingsResponse)

    def lines():
        replay.step()
        span = {"start": timestamp(at(0)), "end": timestamp(at(24))}
        asked = settlement_pb2.ListBillsRequest(community="test", **span)
        bills = replay.system.call(asked, settlement_pb2.ListBillsResponse).bills
        return {
            f"{bill.member} {line.kind}": float(line.amount)
            for bill in bills
            for line in bill.lines
            if Decimal(line.amount)
        }

    for _ in range(3):
        replay.step()
    submit("a", [0, 0], [3, 0])
    submit("b", [1, 5], [0, 0])
    submit("c", [3, 0], [0, 2])
    submit("d", [0, 0], [3, 1])
    # First, b takes 1 kWh from a at 200 - 150 * 3/4, and the battery 2 from a and 1 of wind.
    # Then b takes 2 from the battery, 1 of wind and 2 from the grid.
    assert lines() == {
        "a neighbour_sold": -0.09,
        "a stored_sold": -0.20,
        "b neighbour_bought": 0.09,
        "b discharged_bought": 0.30,
        "b ppa_bought": 0.12,
        "b energy_drawn": 0.40,
        "c stored_bought": 0.20,
        "c ppa_bought": 0.12,
        "c discharged_sold": -0.30,
        "d ppa_sold": -0.24,
        "d energy_fed_in": -0.10,
    }
    for site in "bc":
        submit(site, [0, 0], [0, 0])
    assert lines() == {"a energy_fed_in": -0.15, "d energy_fed_in": -0.20}


@pytest.mark.parametrize(("joint", "expected_kw"), [({"prices": PRICES}, 2), (None, 0)])
def test_the_shared_battery_stores_a_neighbours_surplus_only_in_a_joint_dispatch(
    joint, expected_kw
):
    shared = battery(kind="shared_battery", capacity_kwh=100, wear_per_mwh=10)
    members = portfolio([{"kind": "pv", "peak_kw": 5}], [shared], joint_dispatch=joint)
    script = steady_script(members, at(0), at(1), load_kw=[1, 0])
    script.homes.pv_kw[0, :8] = 3
    replay = Replay(script, knows_future=True)
    plans = listen(replay, Schedule)
    replay.step()
    assert plans[-1].modelled[0].power_kw[:8] == pytest.approx([expected_kw] * 8, abs=1e-3)
    battery_kw = replay.world.devices["b", "shared_battery"].measure().power_kw
    assert battery_kw == pytest.approx(expected_kw, abs=0.01)
