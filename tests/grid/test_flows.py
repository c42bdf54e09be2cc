import csv
import json
from pathlib import Path

import numpy as np
import pytest

from skerry_domain.errors import BadInputError
from skerry_domain.grid import Reactive
from skerry_twin.grid.flow import PowerFlow
from skerry_twin.grid.formats import parse_network
from skerry_twin.grid.sensitivities import sensitivities
from support.commands import shared_file
from support.grids import chain, line, pandapower_json, voltage_pu

EXAMPLE = Path(__file__).parents[2] / "examples" / "cigre" / "network.json"
LOAD = [{"bus": 2, "p_mw": 1, "q_mvar": 0}]


def solved(text):
    return PowerFlow(parse_network(text, "net.json")).solved()


def test_a_load_behind_a_resistance():
    flows, far = solved(chain(load=LOAD)), voltage_pu(1000, 16)
    amperes = 1000 / (3**0.5 * 20 * far)
    assert flows.voltage_pu[0] == pytest.approx([1, (1 + far) / 2, far], abs=1e-6)
    assert flows.loading_percent[0] == pytest.approx([amperes / 10, amperes / 10, 0], abs=1e-3)
    assert flows.losses_kw[0] == pytest.approx(3 * amperes**2 * 16 / 1000, rel=1e-4)


@pytest.mark.parametrize("name", ["ieee33", "cigre_mv", "cigre_lv"])
def test_public_networks_give_pandapowers_results(name):
    folder = shared_file(f"grids/{name}")
    flows = solved((folder / "net.json").read_text())
    for file, column, values in (
        ("res_bus.csv", "vm_pu", flows.voltage_pu[0]),
        ("res_line.csv", "loading_percent", flows.loading_percent[0]),
    ):
        expected = [float(row[column]) for row in csv.DictReader((folder / file).open())]
        assert values[: len(expected)] == pytest.approx(expected, abs=1e-4)


def test_the_examples_network_is_the_benchmark():
    # As pandapower gives them for its own copy.
    flows = solved(EXAMPLE.read_text())
    assert flows.losses_kw[0] == pytest.approx(303.58, abs=0.01)
    assert flows.voltage_pu.min() == pytest.approx(0.92298, abs=1e-5)


@pytest.mark.parametrize(("side", "expected"), [("hv", 1 / 1.05), ("lv", 1.05)])
def test_a_tap_sets_the_ratio(side, expected):
    trafo = {"hv_bus": 0, "lv_bus": 1, "sn_mva": 1, "vn_hv_kv": 20, "vn_lv_kv": 0.4}
    trafo |= {"vk_percent": 6, "vkr_percent": 1, "shift_degree": 150, "tap_changer_type": "Ratio"}
    trafo |= {"tap_side": side, "tap_pos": 2, "tap_neutral": 0, "tap_step_percent": 2.5}
    buses = [{"vn_kv": 20}, {"vn_kv": 0.4}]
    flows = solved(pandapower_json(bus=buses, ext_grid=[{"bus": 0}], trafo=[trafo]))
    assert flows.voltage_pu[0, 1] == pytest.approx(expected)


def test_a_load_of_constant_impedance_divides_the_voltage():
    flows = solved(chain(load=[LOAD[0] | {"const_z_p_percent": 100}]))
    assert flows.voltage_pu[0, 2] == pytest.approx(400 / 416)


def test_switching_changes_the_path():
    network = parse_network(chain(load=LOAD), "net.json")
    for opened, ohm in ((["1-2"], 8), ([], 16 * 8 / 24)):
        flows = PowerFlow(network.switched(opened, ["tie"])).solved()
        assert flows.voltage_pu[0, 2] == pytest.approx(voltage_pu(1000, ohm))


def reactive_chain(**tables):
    return chain(line=[line(0, 1, x_ohm_per_km=8), line(1, 2, x_ohm_per_km=8)], switch=[], **tables)


def drawn_kvar(flows):
    """At the far end: what enters the last line, less what its reactance takes."""
    return flows.power_kvar[0, 1] - 3 * flows.current_a[0, 1] ** 2 * 8 / 1000


def test_q_of_u_settles_on_its_curve_even_when_it_is_steep():
    network = parse_network(reactive_chain(sgen=[{"bus": 2, "p_mw": 2}]), "net.json")
    curve = Reactive(q_of_u=[(1.04, 0), (1.045, 0.8)])
    flows = PowerFlow(network.with_reactive(curve, of_generators=True)).solved()
    far = flows.voltage_pu[0, 2]
    assert 1.04 < far < 1.045
    assert drawn_kvar(flows) == pytest.approx((far - 1.04) / 0.005 * 0.8 * 2000, abs=1)


@pytest.mark.parametrize(("excitation", "kvar"), [("inductive", 750), ("capacitive", -750)])
def test_a_fixed_cos_phi(excitation, kvar):
    network = parse_network(reactive_chain(sgen=LOAD), "net.json")
    fixed = Reactive(cos_phi=0.8, excitation=excitation)
    flows = PowerFlow(network.with_reactive(fixed, of_generators=True)).solved()
    assert drawn_kvar(flows) == pytest.approx(kvar, abs=0.01)


def test_a_gen_holds_its_voltage():
    flows = solved(reactive_chain(gen=[{"bus": 2, "p_mw": 1, "vm_pu": 1.01}]))
    assert flows.voltage_pu[0, 2] == pytest.approx(1.01, abs=1e-5)


def transmission(gen_mw, **tables):
    """Two lines of 100 Ω without losses, at 20 kV: each carries 4 MW x the sine of its angle."""
    lines = [line(at, at + 1, r_ohm_per_km=0, x_ohm_per_km=100) for at in (0, 1)]
    gens = [{"bus": 1, "p_mw": 0, "vm_pu": 1}, {"bus": 2, "p_mw": gen_mw, "vm_pu": 1}]
    return chain(**{"line": lines, "switch": [], "gen": gens} | tables)


def test_gens_carry_more_than_has_a_flow_without_their_reactive_power():
    # Without it the lines would collapse at U² / 2X = 1 MW.
    flows = PowerFlow(parse_network(transmission(1), "net.json")).run(1, np.array([3.2, 4.1, 2]))
    assert flows.is_solved.tolist() == [True, False, True]
    assert flows.power_kw[0] == pytest.approx([-3200, -3200], abs=0.01)
    # 4 MW x (1 - cosine), at 53° and 30°.
    assert flows.power_kvar[[0, 2], 0] == pytest.approx([1600, 4000 - 2000 * 3**0.5], abs=0.01)


def test_gens_on_one_busbar_share_it_and_must_agree():
    joined = {"line": [line(0, 1, x_ohm_per_km=8)], "switch": [{"bus": 1, "element": 2, "et": "b"}]}
    assert solved(transmission(1, **joined)).voltage_pu[0] == pytest.approx([1, 1, 1], abs=1e-6)
    gens = [{"bus": 1, "p_mw": 0, "vm_pu": 1}, {"bus": 2, "p_mw": 1, "vm_pu": 1.02}]
    with pytest.raises(BadInputError, match=r"'far' is held at 1\.02 and 1 pu"):
        solved(transmission(1, gen=gens, **joined))


def test_a_gen_does_not_supply_an_island():
    network = parse_network(transmission(1), "net.json").switched(["1-2"], [])
    assert np.isnan(PowerFlow(network).solved().voltage_pu[0]).tolist() == [False, False, True]


def test_a_gen_behind_a_phase_shift_works_beside_q_of_u():
    trafo = {"hv_bus": 0, "lv_bus": 1, "sn_mva": 10, "vn_hv_kv": 20, "vn_lv_kv": 20}
    trafo |= {"vk_percent": 6, "vkr_percent": 0, "shift_degree": 150}
    text = chain(
        trafo=[trafo],
        line=[line(1, 2, x_ohm_per_km=8)],
        switch=[],
        gen=[{"bus": 1, "p_mw": 1, "vm_pu": 1.01}],
        sgen=[{"bus": 2, "p_mw": 2}],
    )
    curve = Reactive(q_of_u=[(1, 0), (1.1, 1)])
    network = parse_network(text, "net.json").with_reactive(curve, of_generators=True)
    flows = PowerFlow(network).solved()
    _, near, far = flows.voltage_pu[0]
    in_line_kva = 3 * flows.current_a[0, 0] ** 2 * 8 / 1000
    assert near == pytest.approx(1.01)
    assert flows.power_kvar[0, 0] - in_line_kva == pytest.approx((far - 1) * 20_000, abs=1)
    assert flows.power_kw[0, 1] == pytest.approx(in_line_kva - 3000, abs=0.01)


def test_one_step_without_a_solution_spares_the_others():
    flows = PowerFlow(parse_network(chain(load=LOAD), "net.json")).run(np.array([1, 7, 6.2]))
    assert flows.is_solved.tolist() == [True, False, True]
    assert flows.voltage_pu[2, 2] == pytest.approx(voltage_pu(6200, 16), abs=1e-5)


def test_sensitivities_follow_the_shared_resistance():
    found = sensitivities(PowerFlow(parse_network(chain(), "net.json")), np.array([1, 2]))
    per_ohm = -1 / 20**2 / 1000
    expected = np.array([[0, 8, 8], [0, 8, 16]]) * per_ohm
    assert found.voltage_pu_per_kw == pytest.approx(expected, rel=1e-3, abs=1e-10)
    assert found.power_kw_per_kw == pytest.approx(np.array([[1, 0, 0], [1, 1, 0]]), abs=1e-3)


def example_with(kind, **changes):
    content = json.loads(EXAMPLE.read_text())
    content["data"][kind][0] |= changes
    return json.dumps(content)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (chain(ext_grid=[{"bus": 0, "in_service": False}]), "no source"),
        # The most that 16 Ω carry is U² / 4R = 6.25 MW.
        (chain(load=[{"bus": 2, "p_mw": 10}]), "does not converge; it does up to 62% .* 'far'"),
        (chain(load=[{"bus": 9, "p_mw": 1}]), r"load\[0\]: bus names bus\[9\]"),
        (chain(load=[{"bus": 1, "p_mw": "1 MW"}]), "p_mw must be a finite number"),
        (chain(load=[{"bus": 1, "p_mw": None}]), "p_mw is missing"),
        (chain(line=[line(0, 1, length_km=-1)], switch=[]), "length_km must be above 0"),
        (chain(line=[line(0, 1, r_ohm_per_km=0)], switch=[]), "has no impedance"),
        (chain(bus=[{"vn_kv": 20}, {"vn_kv": 10}, {"vn_kv": 20}]), "joins buses of 20 and 10 kV"),
        (chain(switch=[{"bus": 0, "element": 1, "et": "l"}]), "does not end at its bus"),
        (chain(svc=[{"bus": 1}]), "svc is not supported"),
        (chain(yet_to_be_invented=[{"from_bus": 1}]), "yet_to_be_invented is not supported"),
        (example_with("line", to_node=99), "to_node"),
        (example_with("sym_load", p_specified=None), "p_specified"),
        (example_with("node", u_rated="high"), "u_rated"),
        ("[1, 2]", "not a network"),
        ('{"data":\n oops}', "line 2: not JSON"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_a_flow_that_fails_says_why(text, cause):
    with pytest.raises(BadInputError, match=f"^net.json.*{cause}"):
        solved(text)
