"""The KPIs that settlement works out from the meters."""

from decimal import Decimal

import pytest

from skerry_cli.reports.kpis import figures_of
from skerry_domain.errors import BadInputError
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.stubs.settlement.v1 import kpi_pb2 as pb
from skerry_twin.replay import Replay
from support.plants import at, battery, portfolio, steady_script
from support.settlement import Office, readings

FACTORS = {
    "grid_co2_kg_per_mwh": 500,
    "production_per_day": 48,
    "embodied": {
        "pv": {"kwh_per_unit": 876, "life_years": 10},
        "battery": {"kwh_per_unit": 876, "life_years": 10},
    },
}


def period(start, end, **more):
    return {"start": timestamp(at(start)), "end": timestamp(at(end))} | more


def ask(replay, **periods):
    answer = replay.system.call(pb.GetKpisRequest(community="test", **periods), pb.GetKpisResponse)
    return {kpi["name"]: kpi for kpi in figures_of(answer)}, answer.notes


@pytest.fixture(scope="module")
def replay():
    """An hour of 3 kW of sun, then one of none. The load is 1 kW, and was 2 the day before."""
    lossy = battery(charge_efficiency=0.9, discharge_efficiency=0.9, wear_per_mwh=20)
    members = portfolio([{"kind": "pv", "peak_kw": 5}, lossy], kpis=FACTORS)
    script = steady_script(members, at(0), at(2), history_load_kw=2)
    script.homes.pv_kw[:, :4] = 3
    replay = Replay(script)
    replay.finish()
    return replay


def test_two_hours_worked_by_hand(replay):
    kpis, notes = ask(replay, period=period(0, 2))
    # The battery takes 2 kWh and gives 1. It loses 0.2 and then 1/9 kWh.
    lost = 0.2 + 1 / 9
    assert {name: (kpi["baseline"], kpi["value"]) for name, kpi in kpis.items()} == {
        name: pytest.approx(pair, abs=0.02)
        for name, pair in {
            "energy_per_unit": (0.5, 0.5),
            "cost": (0.2 - 0.1, 0),
            "cost_per_kwh": (0.05, 0),
            "co2": (0.5, 0),
            "self_consumption": (100 / 3, 100),
            "self_sufficiency": (50, 100),
            "storage_efficiency": (None, 81),
            "eroi": (3 / 0.1, (3 - lost) / 0.3),
            "storage_eroi": (None, 1 / 0.2),
            "flexibility_cost": (None, 0.02 + lost * 0.2),
            # Both forecast 2 kW and no sun: 5 kWh of error on 5 kWh.
            "forecast_accuracy": (0, 0),
            "availability": (None, 100),
        }.items()
    }
    assert notes == []


def test_an_earlier_period_is_a_baseline_even_as_a_history(replay):
    kpis, _ = ask(replay, period=period(0, 2), baseline=period(-4, 0, production=2))
    assert (kpis["co2"]["baseline"], kpis["energy_per_unit"]["baseline"]) == pytest.approx((4, 4))
    assert kpis["cost"]["baseline"] == pytest.approx(1.6)
    assert (
        kpis["storage_efficiency"]["baseline_unknown"] == "the batteries' charge was not reported"
    )


def test_what_is_not_metered_is_named_and_never_zero(replay):
    kpis, _ = ask(replay, period=period(-72, -48))
    assert all(kpi["value"] is None and kpi["value_unknown"] for kpi in kpis.values())
    kpis, notes = ask(replay, period=period(-48, 0))
    assert kpis["energy_per_unit"]["value"] == pytest.approx(1)
    assert notes == ["50.0% of the sites' quarter-hours lack a reading, and are left out."]
    with pytest.raises(BadInputError, match="period: no quarter-hour from"):
        ask(replay, period=period(2, 3))


def test_a_silent_device_lowers_availability():
    replay = Replay(steady_script(portfolio([battery()], [battery()]), at(0), at(1)))
    replay.world.devices["b", "battery"].is_online = False
    replay.finish()
    kpis, _ = ask(replay, period=period(-72, 1))
    assert kpis["availability"]["value"] == 75
    assert kpis["co2"]["value_unknown"] == "the grid's CO2 factor is not given"


def test_a_joint_dispatch_costs_the_same_once_its_day_is_settled_and_its_account_is_empty():
    office = Office(portfolio([], [], [], [], joint_dispatch={"prices": {}}), at(1))
    office.send(readings("a", at(0), fed=[1]), *(readings(site, at(0), [1]) for site in "bcd"))
    for now in (at(1), at(25)):
        office.advance(now)
        # 2 kWh come from the retailer, at 200.
        assert ask(office, period=period(0, 1))[0]["cost"]["value"] == pytest.approx(0.4)
    # Each buyer's third of 0.1625 is rounded by itself.
    assert office.balances()["joint_dispatch"] == 0
    assert office.balances()["member:b"] == Decimal("0.054167")
