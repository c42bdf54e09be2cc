import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from solver.reference import optimum

from skerry_cli.commands.schedule import schedule
from skerry_cli.scheduling.problem_file import as_problem, read_problem
from skerry_domain.errors import BadInputError

EXAMPLES = Path(__file__).parents[2] / "examples" / "schedule"
GONE = ...  # A stand-in whose name is the same in every process.


@pytest.fixture
def street_with(tmp_path):
    def write(place, value):
        entry = problem = json.loads((EXAMPLES / "street.json").read_text())
        *steps, last = (int(step) if step.isdigit() else step for step in place.split("."))
        for step in steps:
            entry = entry[step]
        if value is GONE:
            del entry[last]
        else:
            entry[last] = value
        path = tmp_path / "problem.json"
        path.write_text(json.dumps(problem))
        return path

    return write


@pytest.fixture
def answer_to(capsys):
    def run(path, **options):
        schedule(path, as_json=True, **options)
        return json.loads(capsys.readouterr().out)

    return run


def test_the_installed_command_prints_only_json(shell):
    process = shell.run("schedule", EXAMPLES / "one-home.json", "--json")
    answer = json.loads(process.stdout)
    # The battery sells its charge in the morning, fills at noon, and sells down to its target.
    sold_kwh = {110: 3 * 0.95 - 0.3 * 3, 20: 1.8 * 3, 180: 7 * 0.95 - (1.3 + 0.7) * 3}
    assert answer["cost"] == approx(-sum(price * kwh for price, kwh in sold_kwh.items()) / 1000)
    assert answer["sites"][0]["draw_kw"][2] == 0
    assert answer["sites"][0]["storages"][0]["energy_kwh"][2:] == approx(
        [10, 10, 3 + 2.1 / 0.95, 3]
    )


def test_the_installed_command_exits_with_2_on_bad_input(shell, street_with):
    path = street_with("step_minutes", 0)
    process = shell.run("schedule", path, "--json")
    assert process.returncode == 2
    assert json.loads(process.stdout)["error"].startswith(f"{path}, step_minutes: ")


def test_every_key_reaches_the_problem():
    problem = as_problem(read_problem(EXAMPLES / "street.json"))
    sites, storages = problem.sites, problem.storages
    assert problem.slot_hours == 1
    assert sites.load_kw[2].tolist() == [0.5] * 8
    assert sites.pv_kw[:, 0].tolist() == [2.2, 1.6, 0]
    assert sites.curtailable.tolist() == [True, False, True]
    assert sites.max_import_kw[:, 0].tolist() == [7, np.inf, np.inf]
    assert sites.max_export_kw[:, 0].tolist() == [3, np.inf, np.inf]
    assert {
        key: (values[:, -3] if values.size > 3 else values.ravel()).tolist()
        for key, values in vars(storages).items()
    } == {
        "site": [0, 0, 2],
        "max_charge_kw": [3, 2, 3.7],
        "max_discharge_kw": [3, 0, 0],
        "min_kwh": [0.8, 1, 0],
        "max_kwh": [8, 6, 55],
        "usage_kw": [0, 1.5, 0],
        "initial_kwh": [2.5, 2, 20],
        "charge_efficiency": [0.96, 0.99, 0.9],
        "discharge_efficiency": [0.95, 1, 1],
        "self_discharge_per_hour": [0.0002, 0.01, 0],
        "wear_per_mwh": [30, 0, 0],
        "final_value_per_mwh": [140, 0, 0],
    }
    assert storages.min_kwh[:, -1].tolist() == [0.8, 1, 35]
    transformer, north = problem.sections
    assert (transformer.sites.tolist(), north.sites.tolist()) == ([0, 1, 2], [0, 1])
    assert (transformer.min_draw_kw[0], north.min_draw_kw[0]) == (-12, -np.inf)
    assert north.max_draw_kw[2:4].tolist() == [np.inf, 1.5]
    assert (problem.position.draw_kw[5], problem.position.imbalance_price_per_mwh) == (5, 150)


@pytest.mark.parametrize("method", ["auto", "or-tools"])
def test_the_street_is_planned_and_its_late_car_reported(answer_to, method):
    path = EXAMPLES / "street.json"
    answer = answer_to(path, method=method, marginal_values=True)
    assert answer["cost"] == approx(optimum(as_problem(read_problem(path))).cost, rel=1e-3)
    late = answer["shortfalls"][0]
    assert (late["kind"], late["site"], late["storage"]) == ("min_energy", "late-car", "car")
    assert late["from"] == "2025-01-15T20:00:00Z"
    assert late["energy_kwh"] == approx(35 - 20 - 3 * 3.7 * 0.9)
    first, second, third = answer["sites"]
    battery, tank = first["storages"]
    assert first["battery_kw"] == approx(np.add(battery["power_kw"], tank["power_kw"]), abs=1e-6)
    assert (second["storages"], second["battery_kw"]) == ([], [0] * 8)
    assert third["storages"][0]["power_kw"] == approx([0] * 5 + [3.7] * 3)
    assert len(tank["energy_value_per_mwh"]) == len(third["surcharge_per_mwh"]) == 8


def test_a_section_without_an_id_limits_all_sites(answer_to, street_with):
    answer = answer_to(street_with("section", {"max_import_kw": 4}))
    assert np.sum([site["draw_kw"] for site in answer["sites"]], axis=0).max() == approx(4)


def test_a_missing_reading_sets_only_its_site_aside(answer_to, street_with):
    answer = answer_to(street_with("sites.0.load_kw.2", None))
    bad = answer["shortfalls"][0]
    assert (bad["kind"], bad["site"], bad["first_slot"]) == ("bad_site", "battery-and-tank", 2)
    assert answer["sites"][0]["draw_kw"][1:3] == [approx(-0.6), None]
    assert answer["sites"][2]["battery_kw"][-1] == approx(3.7)


def test_the_summary_names_what_is_short(capsys):
    schedule(EXAMPLES / "street.json")
    assert "late-car/car: the store is up to 5.01 kWh below" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("start", "2025-01-15T14:00", "start: should be a time with its zone"),
        ("start", "9999-12-31T23:00Z", "start: the year 9999 is out of range"),
        ("buy_price_per_mwh", [], "buy_price_per_mwh: should be a list with one price for each"),
        (
            "buy_price_per_mwh.3",
            None,
            "buy_price_per_mwh[3]: should be from -1e+09 to 1e+09, not null",
        ),
        (
            "sell_price_per_mwh",
            [1, 2],
            "sell_price_per_mwh: has 2 values, but buy_price_per_mwh has 8",
        ),
        (
            "objective",
            "profit",
            "objective: should be 'cost' or 'self_consumption', not \"profit\"",
        ),
        ("sites", [], "sites: is empty"),
        ("sites", [1, 2], "sites: should be a list of objects"),
        ("sites.1.id", "late-car", "sites[2].id: 'late-car' is used twice"),
        ("sites.1.load_kw.4", "1,7", 'sites[1].load_kw[4]: should be a number, not "1,7"'),
        ("sites.1.load_kw.4", True, "sites[1].load_kw[4]: should be a number, not true"),
        (
            "sites.1.load_kw.4",
            10**400,
            "sites[1].load_kw[4]: should be from -1e+09 to 1e+09, not inf",
        ),
        ("sites.1.pv_kW", 1, "sites[1].pv_kW: unknown key"),
        ("sites.1.section", "south", "sites[1].section: 'south' is not in sections"),
        ("sites.0.battery.initial_kwh", GONE, "sites[0].battery.initial_kwh: is missing"),
        (
            "sites.0.battery.charge_efficiency",
            96,
            "charge_efficiency: should be less than or equal to 1",
        ),
        (
            "sites.0.battery.max_charge_kw",
            -3,
            "battery.max_charge_kw: should be from 0 to 1e+09, not -3",
        ),
        ("sites.0.storages.0.usage_kw", [1], "sites[0].storages[0].usage_kw: has 1 values"),
        ("sites.0.storages.0.id", GONE, "sites[0].storages[0].id: 'battery' is the battery's id"),
        ("sections.0.parent", "north", "sections[0].parent: 'north' lies inside itself"),
        (
            "sections.0.max_export_kw",
            -13,
            "sections[0]: in slot 0, no draw is at least 13 and at most 12",
        ),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_wrong_value_is_named_with_its_place_and_cause(street_with, place, value, message):
    path = street_with(place, value)
    with pytest.raises(BadInputError) as error:
        read_problem(path)
    assert str(error.value).startswith(f"{path}, ")
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1, column 1: not valid JSON"),
        ('{\n"start": 1,,}', "line 2, column 12: not valid JSON"),
        ("[]", "top level: should be an object"),
        ('{"step_minutes": 15, "step_minutes": 60}', "step_minutes: is given twice"),
        (
            '{"sell_price_per_mwh": 1, "sell_price_per_mwh": 2}',
            "sell_price_per_mwh: is given twice",
        ),
        ("[" * 100_000, "too deeply nested"),
    ],
    ids=lambda value: value[:30],
)
def test_a_file_that_is_no_problem_is_refused(tmp_path, text, message):
    (tmp_path / "problem.json").write_text(text)
    with pytest.raises(BadInputError, match=message):
        read_problem(tmp_path / "problem.json")


@pytest.mark.parametrize(("flag", "value"), [("--time-limit", "-1"), ("--gap", "nan")])
def test_a_wrong_flag_is_named(shell, flag, value):
    refused = shell.run("schedule", EXAMPLES / "one-home.json", flag, value)
    assert refused.returncode == 2 and f"'{flag}': should be a number" in refused.stderr
