import json
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pytest

from skerry_cli.readers.hints import Hints
from skerry_cli.scenarios.model import Scenario, read_scenario
from skerry_cli.scenarios.scripting import write_script
from skerry_domain.errors import BadInputError
from support.commands import shared_file

EXAMPLES = Path(__file__).parents[2] / "examples"
NAME = "<script>alert(1)</script>"


def write_readings(path, days=4, skip=()):
    """One synthetic home at UTC+10 with stamps in UTC: 1 kW always, and PV around local noon."""
    first = datetime(2024, 5, 31, 14, tzinfo=UTC)
    rows = [
        f"{first + timedelta(hours=hour):%Y-%m-%dT%H:%M:%SZ},{NAME},1.0,"
        f"{2.0 * (10 <= hour % 24 < 14)}"
        for hour in range(24 * days)
        if hour not in skip
    ]
    path.write_text("\n".join(["start,site,load_kwh,pv_kwh", *rows]))
    return path


def script_for(**scenario):
    return write_script(Scenario(**scenario), Hints(), Hints())


def test_two_runs_print_the_same_and_costs_fall_with_knowledge(shell):
    first, second = (
        shell.run("simulate", EXAMPLES / "week.yaml", "--days", 2, "--json") for _ in range(2)
    )
    assert first.stdout == second.stdout
    result = json.loads(first.stdout)
    assert result["cost_perfect_foresight"] < result["cost"] < result["cost_uncontrolled"]
    assert "100%" in first.stderr


def test_a_file_of_readings_is_a_scenario_and_its_names_stay_text(shell):
    write_readings(shell.folder / "r.csv")
    result = json.loads(shell.run("simulate", "r.csv", "--days", 1, "--json").stdout)
    # 9 night hours, 5 of the shoulder and 6 of the peak are bought, and 4 kWh are sold.
    assert result["cost_uncontrolled"] == pytest.approx(9 * 0.15 + 5 * 0.25 + 6 * 0.45 - 4 * 0.06)
    assert (result["timezone"], result["first_day"]) == ("UTC+10:00", "2024-06-04")
    assert all(one in " ".join(result["notes"]) for one in ("of 10 kWh", "0.15 to 0.45 EUR"))
    page = (shell.folder / result["report"]).read_text()
    assert NAME not in page and "&lt;script&gt;alert(1)" in page


@pytest.mark.parametrize(
    ("name", "text", "key"),
    [
        ("a.json", '[{"start": "2024-01-01T00:00Z", "load_kwh": 1}]', "readings"),
        ("a.json", '{"start": "2024-01-01", "readings": [{"load_kwh": 1}]}', "readings"),
        ("a.json", '{"days": 2}', "days"),
        ("a.yaml", "days: 2", "days"),
        ("a.yaml", "# Ours\ncommunity: street", "portfolio"),
    ],
)
def test_the_argument_is_told_by_its_content(tmp_path, name, text, key):
    (tmp_path / name).write_text(text)
    assert read_scenario(tmp_path / name, None).model_fields_set == {key}


def test_history_ends_where_the_run_begins_and_gaps_are_told(tmp_path):
    readings = write_readings(tmp_path / "r.csv", skip=[5, 60])
    script = script_for(readings=readings, start=date(2024, 6, 3), days=1)
    assert script.history.load_kwh.shape == (1, 2 * 96)
    assert sum(len(one.import_kwh) for one in script.history.series(script.portfolio)) == 2 * 188
    assert any("4 of the run's 96" in note for note in script.notes)


def test_a_site_without_consent_takes_only_its_own_fees_and_agreements_with_it(tmp_path):
    (tmp_path / "p.yaml").write_text("""
        community: street
        timezone: Europe/Oslo
        tariff: {kind: time_of_use, currency: NOK, buy_price_per_mwh: 900, sell_price_per_mwh: 400}
        members: [{id: in}, {id: out, consent: none}]
        sections: [{id: s}]
        sites:
          - {id: a, member: in, section: s, assets: [{kind: pv, peak_kw: 5}]}
          - {id: b, member: in, section: s}
          - {id: c, member: out, section: s, assets: [{kind: pv, peak_kw: 5}]}
          - {id: d, member: in, section: s}
        billing:
          fees:
            - {id: all, per_day: 1}
            - {id: some, per_day: 2, sites: [b, c]}
            - {id: gone, per_day: 3, sites: [c]}
          taxes: [{id: VAT, percent: 25}]
        sharing:
          - {id: stays, plant: a, method: pro_rata, participants: [b]}
          - {id: goes, plant: c, method: pro_rata, participants: [d]}
    """)
    script = script_for(portfolio=tmp_path / "p.yaml", days=1)
    billing, sharing = script.portfolio.billing, script.portfolio.sharing
    assert [(fee.id, fee.sites) for fee in billing.fees] == [("all", None), ("some", ("b",))]
    assert [one.id for one in (*billing.taxes, *sharing)] == ["VAT", "stays"]
    assert any("'goes' is left out" in note for note in script.notes)


def test_a_day_outside_the_file_names_the_days_inside(tmp_path):
    with pytest.raises(BadInputError, match="2024-06-01 to 2024-06-04, not 2024-06-05"):
        script_for(readings=write_readings(tmp_path / "r.csv"), start=date(2024, 6, 5), days=1)


@pytest.mark.slow
def test_forecasts_earn_most_of_the_possible_saving_over_a_real_year(shell):
    readings = shared_file("community/twelve_homes_2019.csv.gz")
    result = json.loads(shell.run("simulate", readings, "--json").stdout)
    assert (result["first_day"], result["last_day"]) == ("2019-01-01", "2019-12-30")
    assert result["share_of_perfect_saving"] >= 0.85
