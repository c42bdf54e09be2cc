"""Hosting capacity on one line, where it can be worked out by hand."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skerry_cli.planning.hosting.report import hosting_answer
from skerry_cli.planning.hosting.study import HostingStudy
from skerry_cli.readers.hints import Hints
from skerry_domain.errors import SkerryError
from skerry_twin.studies.hosting.units import chargers
from support.commands import shared_file

EXAMPLES = Path(__file__).parents[2] / "examples" / "planning"
FLAT = {"background": {"generation": 1}}
# Two hours at full power and four at half, each day.
SUN = [0] * 9 + [0.5, 0.5, 1, 1, 0.5, 0.5] + [0] * 9


def write_line(folder, ohms=1e-4, amperes=100 / 3**0.5, load_kw=0, reactance=0):
    """10 kV, so by default the line carries 1,000 kW."""
    line = {"id": 3, "name": "line", "from_node": 0, "to_node": 1, "from_status": 1, "to_status": 1}
    data = {
        "node": [
            {"id": row, "name": name, "u_rated": 10_000} for row, name in enumerate(["grid", "end"])
        ],
        "source": [{"id": 2, "node": 0, "status": 1, "u_ref": 1, "sk": 1e20}],
        "line": [line | {"r1": ohms, "x1": reactance, "c1": 0, "tan1": 0, "i_n": amperes}],
        "sym_load": [
            {
                "id": 4,
                "node": 1,
                "status": 1,
                "type": 0,
                "p_specified": load_kw * 1000,
                "q_specified": 0,
            }
        ],
    }
    header = {"version": "1.0", "type": "input", "is_batch": False, "attributes": {}}
    (folder / "line.json").write_text(json.dumps(header | {"data": data}))
    hours = [datetime(2025, 1, 1, tzinfo=UTC) + timedelta(hours=n) for n in range(72)]
    rows = [f"{at.isoformat()},{SUN[at.hour]}" for at in hours]
    (folder / "sun.csv").write_text("\n".join(["start,share", *rows]))


def hosted(folder, **keys):
    usual = {
        "network": folder / "line.json",
        "nodes": ["end"],
        "days": 3,
        "timezone": "UTC",
        "grid": FLAT,
    }
    if keys.get("kind") != "ev":
        usual["profile"] = {"file": folder / "sun.csv"}
    return hosting_answer(HostingStudy.model_validate(usual | keys), Hints())


def test_a_lines_rating_by_hand(tmp_path):
    write_line(tmp_path, load_kw=200)
    figures = hosted(
        tmp_path,
        tolerated_loss=0.1,
        sizes_kw=[1000, 2000, 3000],
        planned_kw=2000,
        years=10,
        discount_rate=0,
        cable={"beside": ["line"], "length_km": 2},
        battery={
            "life_years": 10,
            "upkeep_share": 0,
            "charge_efficiency": 1,
            "discharge_efficiency": 1,
        },
    ).figures
    # 1,200 kW fit. Of 4 full hours a day, size s loses 2 (s - 1200), which is 10% at 1,500.
    assert (figures["without_vpp_kw"], figures["with_vpp_kw"]) == pytest.approx(
        (1200, 1500), rel=1e-3
    )
    assert figures["enhanced_hosting_percent"] == pytest.approx(25, abs=0.1)
    assert figures["limit"] == {"kind": "overload", "element": "line"}
    assert [size["hours"] for size in figures["sizes"]] == [0, 2 * 365, 6 * 365]
    lost_mwh = [size["curtailed_mwh"] / 365 for size in figures["sizes"]]
    assert lost_mwh == pytest.approx([0, 1.6, 3.6 + 1.2], rel=2e-3)
    cable, battery, flexible = figures["options"].values()
    assert (cable["hosts_kw"], cable["present_cost"]) == pytest.approx((2200, 300_000), rel=1e-3)
    assert (battery["capacity_kwh"], battery["present_cost"]) == pytest.approx(
        (1600, 800_000), rel=2e-3
    )
    assert flexible["present_cost"] == pytest.approx(10 * (4000 + 1.6 * 365 * 80), rel=2e-3)
    assert figures["cheapest"] == "cable"
    assert [one["violated_quarter_hours"] for one in (cable, battery, flexible)] == [0, 0, 0]


def test_a_voltage_limit_by_hand_and_with_reactive_power(tmp_path):
    write_line(tmp_path, ohms=10, reactance=5, amperes=1000)

    def by_hand_kw(kvar_per_kw):
        # The source's voltage is U - (R + jX)(P + jQ) / U, with Q drawn and P fed in.
        volts, drop = 11_000, (10 + 5j) * (1 + 1j * kvar_per_kw) / 11_000
        return np.roots([abs(drop) ** 2, -2 * volts * drop.real, volts**2 - 10_000**2]).min() / 1000

    # They take the study's kind and profile.
    variants = [
        {"name": "fixed", "reactive": {"cos_phi": 0.8}},
        {"name": "curve", "reactive": {"q_of_u": [[1.02, 0], [1.08, 0.3]]}},
    ]
    figures = hosted(tmp_path, kind="hydro", variants=variants, sizes_kw=[2000]).figures
    found_kw = [one["without_vpp_kw"] for one in (figures, *figures["variants"])]
    assert found_kw == pytest.approx([by_hand_kw(ratio) for ratio in (0, 0.75, 0.3)], rel=4e-3)
    assert [one["kind"] for one in figures["variants"]] == ["hydro", "hydro"]
    assert figures["limit"] == {"kind": "overvoltage", "element": "end"}


def test_cars_that_wait_by_hand(tmp_path):
    write_line(tmp_path, load_kw=500)
    cars = {
        "max_charge_kw": 10,
        "daily_kwh": 20,
        "arrival": "18:00",
        "arrival_spread_hours": 0,
        "departure": "06:00",
    }
    answer = hosted(tmp_path, kind="ev", cars=cars, sizes_kw=[2000, 4000], planned_kw=4000)
    figures = answer.figures
    # 500 kW are free. In 12 hours they charge 300 cars, where 50 can charge at once.
    assert (figures["without_vpp_kw"], figures["with_vpp_kw"]) == pytest.approx(
        (500, 3000), rel=1e-3
    )
    assert figures["sizes"][0]["shifted_mwh"] == pytest.approx(3 * 365, rel=2e-3)
    assert figures["sizes"][0]["curtailed_mwh"] == 0
    # Two of the three nights end inside the study.
    assert figures["sizes"][1]["curtailed_mwh"] == pytest.approx(2 * 365 * 2 / 3, rel=2e-3)
    assert not figures["options"]["flexible"]["is_enough"] and figures["cheapest"] == "battery"
    assert figures["options"]["battery"]["capacity_kwh"] == pytest.approx(7000 / 0.95, rel=2e-3)


@given(st.integers(0, 95), st.floats(0, 20), st.floats(0.5, 30), st.floats(0, 300))
def test_steered_cars_get_their_energy_or_it_is_counted_as_lost(
    departure, spread, charging, room_kw
):
    clock = (np.arange(3 * 96 + 1) + departure) % 96
    cars = chargers(clock, np.ones(len(clock)), (departure + 40) % 96, spread, departure, charging)
    served = cars.steered(1000, np.full(len(clock), room_kw))
    assert served.power_kw.max() <= room_kw
    assert (served.power_kw + served.lost_kw)[:-1].sum() == pytest.approx(3 * 1000 * charging)


def test_a_load_profile_and_switching_change_the_room(tmp_path):
    write_line(tmp_path, load_kw=400)
    # The load follows the sun, and reaches half of its 400 kW at noon.
    load = {"file": tmp_path / "sun.csv", "rating": 2}
    assert hosted(tmp_path, load_profile=load).figures["without_vpp_kw"] == pytest.approx(
        1200, rel=1e-3
    )
    opened = {"start": "2025-01-02T00:00Z", "end": "2025-01-03T00:00Z", "open": ["line"]}
    figures = hosted(tmp_path, grid=FLAT | {"switching": [opened]}, sizes_kw=[100]).figures
    assert figures["without_vpp_kw"] == 0
    assert figures["sizes"][0]["curtailed_share"] == pytest.approx(1 / 3, abs=1e-4)


def test_a_grid_that_is_full_takes_no_cars_but_takes_pv(tmp_path):
    write_line(tmp_path, load_kw=1100)
    answer = hosted(tmp_path, kind="ev")
    assert (
        answer.verdict
        == "The node 'end' can take no EV charging, even with the VPP: overload at line."
    )
    assert "already broken in 288 quarter-hours" in answer.notes[-1]
    assert hosted(tmp_path).figures["without_vpp_kw"] > 2000


def test_a_node_without_a_limit_says_so(tmp_path):
    write_line(tmp_path)
    answer = hosted(tmp_path, nodes=["grid"])
    assert "meets no limit" in answer.verdict and answer.figures["without_vpp_kw"] is None


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"nodes": ["ends"]}, "did you mean 'end'"),
        ({"nodes": []}, "give --node"),
        ({"days": 9}, "lacks 67%"),
    ],
)
def test_bad_studies_are_refused(tmp_path, keys, message):
    write_line(tmp_path)
    with pytest.raises(SkerryError, match=message):
        hosted(tmp_path, **keys)


@pytest.mark.slow
def test_a_networks_file_is_enough_for_the_command(shell):
    write_line(shell.folder, load_kw=200)
    done = shell.run("plan", "hosting", "line.json", "--kind", "ev", "--days", 2)
    assert done.returncode == 0 and "kW of EV charging without the VPP" in done.stdout
    assert "The hardest days" in (shell.folder / "skerry-hosting.html").read_text()
    assert shell.run("plan", "hosting", "line.json", "--node", "nowhere").returncode == 2


@pytest.mark.slow
def test_bozcaada(shell):
    answer = json.loads(shell.run("plan", "hosting", EXAMPLES / "bozcaada.yaml", "--json").stdout)
    assert 0 < answer["without_vpp_kw"] < answer["planned_kw"] < answer["with_vpp_kw"]
    assert all(
        one["is_enough"] and not one["violated_quarter_hours"] for one in answer["options"].values()
    )


@pytest.mark.slow
def test_real_wind_on_a_pandapower_network(tmp_path):
    study = {
        "network": shared_file("grids/cigre_mv/net.json"),
        "kind": "wind",
        "nodes": ["Bus 11"],
        "profile": {
            "file": shared_file("wind/gefcom2014_Task15_W_Zone1.csv.gz"),
            "column": "TARGETVAR",
            "timezone": "UTC",
        },
        "cable": {"beside": ["Line 1-2", "Line 2-3"], "length_km": 7},
    }
    figures = hosting_answer(HostingStudy.model_validate(study), Hints()).figures
    cable, _, flexible = figures["options"].values()
    assert cable["hosts_kw"] > figures["without_vpp_kw"]
    assert flexible["curtailed_share"] == pytest.approx(0.03, abs=5e-4)
    assert flexible["violated_quarter_hours"] == 0
