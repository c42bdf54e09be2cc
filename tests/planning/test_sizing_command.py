"""`skerry plan size` on users' files."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from skerry_cli.planning.fields import read_study
from skerry_cli.planning.sizing.replay import PlanReplay
from skerry_cli.planning.sizing.report import sizing_answer
from skerry_cli.planning.sizing.running import run_study
from skerry_cli.planning.sizing.study import SizingStudy
from skerry_cli.readers.hints import Hints
from skerry_domain.errors import BadInputError
from skerry_domain.portfolio import Planning

EXAMPLES = Path(__file__).parents[2] / "examples" / "planning"
# Each day the house uses 1 kW throughout, and a kW of PV gives 1 kW from 10:00 to 14:00.
STUDY = """
readings: house.csv
timezone: UTC
tariff: {kind: time_of_use, currency: EUR, buy_price_per_mwh: 300, sell_price_per_mwh: 0}
co2_kg_per_mwh: 500
discount_rate: 0
front_points: 3
roof_kw: 4
max_battery_kwh: 30
pv: {cost_per_kw: 1000, life_years: 20, upkeep_share: 0, profile: {file: sun.csv}}
battery: {cost_per_kwh: 1000, life_years: 20, upkeep_share: 0,
  charge_efficiency: 1, discharge_efficiency: 1}
"""


def write_house(folder, study=STUDY, days=5):
    hours = [datetime(2025, 3, 1, tzinfo=UTC) + timedelta(hours=n) for n in range(24 * days)]
    rows = [f"{at.isoformat()},1" for at in hours]
    (folder / "house.csv").write_text("\n".join(["start,load_kwh", *rows]))
    rows = [f"{at.isoformat()},{int(10 <= at.hour < 14)}" for at in hours]
    (folder / "sun.csv").write_text("\n".join(["start,share", *rows]))
    (folder / "study.yaml").write_text(study)
    return folder / "study.yaml"


def answered(path, **changes):
    study = (
        read_study(path, SizingStudy)
        .beside(path, None)
        .model_copy(update={"replay_days": 0} | changes)
    )
    return sizing_answer(run_study(study, path, Hints(), Hints()))


def kpi(figures, name):
    return next((one["baseline"], one["value"]) for one in figures if one["name"] == name)


def test_the_twin_earns_nearly_the_planned_saving(tmp_path):
    replay = answered(write_house(tmp_path), replay_days=1).figures["replay"]
    # Of the day's 24 kWh, the plan buys 8.
    assert replay["energy_cost_planned"] == pytest.approx(8 * 0.3, abs=0.01)
    assert 0.9 < replay["share_of_planned_saving"] < 1.001


@pytest.mark.slow
def test_a_house_by_hand_with_its_replay_and_its_investment(shell):
    write_house(shell.folder)
    done = shell.run("plan", "size", "study.yaml", "--replay-days", 2, "--json")
    answer = json.loads(done.stdout)
    # The roof gives 16 kWh a day. 4 are used at once, and 12 are stored. The last 2 of those
    # are used after midnight, and so go unused on the last of the five days.
    assert answer["sizes"]["pv_kw"] == 4 and answer["sizes"]["battery_kwh"] == pytest.approx(
        12, abs=0.02
    )
    saving = (16 - 2 / 5) * 365 * 0.3
    assert answer["energy_saving_per_year"] == pytest.approx(saving, abs=2)
    assert answer["roi_per_year"] == pytest.approx(saving / 16_000, rel=2e-3)
    assert answer["payback_years"] == pytest.approx(16_000 / saving, rel=2e-3)
    assert answer["npv"] == pytest.approx(20 * saving - 16_000, rel=2e-3)
    assert kpi(answer["kpis"], "co2") == pytest.approx((4380, 8.4 * 365 / 2), abs=3)
    assert kpi(answer["kpis"], "self_sufficiency") == pytest.approx((0, 65), abs=0.1)
    assert "The plan reaches roof_kw." in answer["notes"]
    assert any("from only 5 days" in note for note in answer["notes"])
    replay = answer["replay"]
    assert replay["periods"] == [["2025-03-02", "2025-03-03"]]
    assert replay["energy_cost_before"] == pytest.approx(48 * 0.3)
    assert 0.9 < replay["share_of_planned_saving"] < 1.001
    assert "The trade-off front" in (shell.folder / "skerry-size.html").read_text()

    (shell.folder / "plan.json").write_text(done.stdout)
    (shell.folder / "invest.yaml").write_text(
        "{years: 20, capex: 16000, discount_rate: 0, simulation: plan.json}"
    )
    invested = json.loads(shell.run("plan", "invest", "invest.yaml", "--json").stdout)
    assert invested["project"]["npv"] == pytest.approx(20 * saving - 16_000, rel=2e-3)


def test_a_budget_goes_to_what_earns_most(tmp_path):
    # After the first kW, each further one needs 4 kWh of battery.
    figures = answered(write_house(tmp_path), budget=6000).figures
    assert (figures["sizes"]["pv_kw"], figures["sizes"]["battery_kwh"]) == pytest.approx(
        (2, 4), abs=0.01
    )
    assert figures["investment"] <= 6000


def test_what_does_not_pay_is_built_only_for_another_objective(tmp_path):
    path = write_house(tmp_path, STUDY.replace("buy_price_per_mwh: 300", "buy_price_per_mwh: 20"))
    answer = answered(path)
    assert "build nothing" in answer.verdict and answer.figures["payback_years"] is None
    for objective in ("co2", "self_consumption"):
        answer = answered(path, objective=objective)
        assert answer.figures["sizes"]["pv_kw"] == 4 and "does not pay back" in answer.verdict
    assert "no room" in answered(path, objective="co2", budget=0).verdict


def test_a_portfolios_battery_and_factors_count(tmp_path):
    lines = STUDY.splitlines()
    path = write_house(tmp_path, "\n".join([*lines[:2], *lines[5:], "portfolio: portfolio.yaml"]))
    battery = {
        "kind": "battery",
        "capacity_kwh": 6,
        "min_kwh": 1,
        "max_charge_kw": 3,
        "max_discharge_kw": 3,
    }
    site = {"id": "house", "member": "m", "section": "s", "assets": [battery]}
    portfolio = {
        "community": "c",
        "kpis": {"grid_co2_kg_per_mwh": 100, "production_per_day": 2},
        "members": [{"id": "m"}],
        "sections": [{"id": "s"}],
        "sites": [site],
    }
    (tmp_path / "portfolio.yaml").write_text(
        "\n".join(
            [*lines[2:4], *(f"{key}: {json.dumps(value)}" for key, value in portfolio.items())]
        )
    )
    figures = answered(path).figures
    assert figures["sizes"]["battery_kwh"] == pytest.approx(12 - 5, abs=0.02)
    assert kpi(figures["kpis"], "co2")[0] == pytest.approx(876)
    assert kpi(figures["kpis"], "energy_per_unit") == pytest.approx((12, 12))


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ("{homes: 2, days: 2, hydrogen: {}}", "set metering to shared"),
        ("{homes: 1, days: 2, sites: {shed: {roof_kw: 1}}}", "there is no site 'shed'"),
        (
            "{homes: 1, days: 2, co2_kg_per_mwh: "
            "{start: 2020-01-01T00:00Z, step_minutes: 60, values: [1, 2]}}",
            "co2_kg_per_mwh: its 2 values from 2020-01-01T00:00:00Z do not cover",
        ),
        ("{point: 9}", "point: the front has 6 points"),
        (STUDY.replace("EUR", "TRY").replace("cost_per_kw: 1000, ", ""), "give pv.cost_per_kw"),
        (
            STUDY.replace("sun.csv", "house.csv, rating: 0.5"),
            "is 1, not from 0 to its rating of 0.5",
        ),
    ],
    ids=["hydrogen", "site", "series", "point", "currency", "profile"],
)
def test_bad_studies_are_refused(tmp_path, study, message):
    with pytest.raises(BadInputError, match=message):
        answered(write_house(tmp_path, study))


@pytest.mark.slow
def test_formentera(shell):
    answer = json.loads(
        shell.run("plan", "size", EXAMPLES / "formentera.yaml", "--replay-days", 2, "--json").stdout
    )
    assert all(answer["sizes"].values()) and answer["sizes"]["pv_kw"] <= 36
    assert answer["investment"] <= 160_000 and answer["gap"] < 1e-3
    assert answer["replay"]["share_of_planned_saving"] > 0.7


def test_energy_left_beyond_the_plan_spares_only_what_the_plan_buys(tmp_path):
    path = write_house(tmp_path)
    study = read_study(path, SizingStudy).beside(path, None).replaced(replay_days=0)
    sized = run_study(study, path, Hints(), Hints())
    replay = PlanReplay(sized.community, sized.offers, sized.chosen, sized.run_after, Planning())
    # The plan buys 8 kWh a day at 300, and feeding in pays nothing.
    worth = [replay.worth(np.array([spare_kwh]), 2 * 96) for spare_kwh in (-2, 5, 20)]
    assert worth == pytest.approx([-0.6, 1.5, 2.4], abs=0.01)
