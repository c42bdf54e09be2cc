import json
from pathlib import Path

import pytest
import yaml

from skerry_cli.community.command import run_study
from skerry_cli.readers.hints import Hints
from skerry_domain.errors import BadInputError
from support.commands import SHARED_DATA, shared_file

EXAMPLES = Path(__file__).parents[2] / "examples" / "community"
STUDY = {
    "name": "<b>street",
    "readings": "homes.csv",
    "timezone": "UTC",
    "controllable_share": 0,
    "battery": {"capacity_kwh": 4, "max_charge_kw": 2, "max_discharge_kw": 2}
    | {"charge_efficiency": 1, "discharge_efficiency": 1, "wear_per_mwh": 1},
    "buy_price_per_mwh": 300,
    "sell_price_per_mwh": 100,
    "daily_charge": 1,
    "prices": {"stored_per_mwh": 120, "discharged_per_mwh": 150},
    "peak_shaving": {"share_of_peak": 0.7, "price_per_kw_year": 365},
    "backup": {"hours": 3},
}


@pytest.fixture
def study(tmp_path, capsys):
    """Both homes use 0.5 kW. One has 4 kW of sun at noon, and the other 4 kW more at 18:00."""
    rows = [
        f"2025-03-03T{hour:02}:00Z,{site},{0.5 + 4 * ((site, hour) == ('b', 18))},"
        f"{4 * ((site, hour) == ('a', 12))}"
        for site in "ab"
        for hour in range(24)
    ]
    (tmp_path / "homes.csv").write_text("\n".join(["start,site,load_kwh,pv_kwh", *rows]))

    def run(flags=None, **changes):
        path, report = tmp_path / "study.yaml", tmp_path / "study.html"
        path.write_text(yaml.safe_dump(STUDY | changes))
        run_study(path, None, flags or {}, Hints(), report, as_json=True)
        assert "&lt;b&gt;street" in report.read_text()
        return json.loads(capsys.readouterr().out)

    return run


def test_a_day_worked_by_hand(study):
    found = study()["figures"]
    # At noon a uses 0.5 kWh and b 0.5; the battery takes 2, and gives them back later.
    expected = {
        "baseline_peak_kw": 5,
        "peak_kw": 3.5,
        "peak_payment": 1.5,
        "islanding_percent": 100,
        "baseline_pv_self_percent": 12.5,
        "pv_self_percent": 75,
        "baseline_spending": 27.5 * 0.3 + 2,
        "baseline_revenue": 0.35,
        "spending": 25 * 0.3 + 2 * 0.15 + 2,
        "revenue": 0.1 + 2 * 0.12,
        "battery_margin": 2 * 0.03,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-3)
    assert (found["wind_self_percent"], found["co2_kg"]) == (None, None)


def test_a_limit_beyond_reach_gives_the_lowest_peak_and_says_so(study):
    found = study(peak_shaving={"share_of_peak": 0.2, "price_per_kw_year": 365})["figures"]
    assert [found["peak_kw"], found["peak_days_missed"], found["peak_payment"]] == pytest.approx(
        [3, 1, 2], abs=1e-3
    )


def test_ramp_reduction_flattens_the_steps_that_the_battery_can_reach(study):
    found = study(ramp_reduction={"limit_kw": 2, "penalty_per_kw": 1}, backup=None)["figures"]
    assert (found["baseline_ramp_kw"], found["baseline_steep_steps"]) == (4, 4)
    assert found["ramp_kw"] <= 2.001


@pytest.mark.parametrize(
    ("flags", "changes", "cause"),
    [
        ({"controllable_share": 1.5}, {}, "--controllable-share: "),
        ({"days": 2}, {}, "covers the days"),
        ({}, {"utility_per_mwh": [1, 2]}, "utility_per_mwh: must fall"),
        ({}, {"homes": 3}, "does not go with readings"),
        ({}, {"wind": {"file": "homes.csv", "column": "x", "place": "a"}}, "has no column 'x'"),
        ({}, {"reference": {"source": "x", "figures": {"peek": 1}}}, "peek: is none of"),
    ],
    ids=lambda one: one if isinstance(one, str) else "",
)
def test_a_bad_study_is_refused(study, flags, changes, cause):
    with pytest.raises(BadInputError, match=cause):
        study(flags, **changes)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["synthetic", "ausgrid"])
def test_the_examples_run(shell, name):
    if name == "ausgrid":
        shared_file("community/ausgrid_nine_homes_2012-2013.csv.gz")
    flags = "--data", SHARED_DATA, "--days", 7, "--json"
    answer = json.loads(shell.run("community", "study", EXAMPLES / f"{name}.yaml", *flags).stdout)
    found = answer["figures"]
    assert found["peak_kw"] < found["baseline_peak_kw"]
    assert found["steep_steps"] < found["baseline_steep_steps"]
    assert found["pv_self_percent"] > found["baseline_pv_self_percent"]
    bills = sum(member["joint"] for member in answer["members"])
    assert bills == pytest.approx(found["spending"] - found["revenue"], abs=0.05)
