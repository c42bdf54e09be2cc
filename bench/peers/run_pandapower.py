"""pandapower's side of bench/grid.py. It reads only networks that it has made itself."""

import json
import logging
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandapower as pp
import pandapower.networks as examples

NODES = 186


def feeders():
    """Synthetic: five cable feeders with spurs, behind one transformer."""
    random, net = np.random.default_rng(186), pp.create_empty_network()
    pp.create_ext_grid(net, pp.create_bus(net, 110), vm_pu=1.02)
    pp.create_transformer(net, 0, pp.create_bus(net, 20), "40 MVA 110/20 kV")
    for feeder in np.array_split(np.arange(2, NODES), 5):
        for place, bus in enumerate(feeder):
            pp.create_bus(net, 20)
            parent = bus - min(random.choice([1, 1, 1, 2, 4]), place) if place else 1
            pp.create_line(net, parent, bus, random.uniform(0.2, 1), "NA2XS2Y 1x185 RM/25 12/20 kV")
            pp.create_load(net, bus, p_mw := random.uniform(0.03, 0.2), 0.3 * p_mw)
    return net


def multivoltage(**taps):
    net = examples.example_multivoltage()
    net.xward["in_service"] = False
    for column, value in taps.items():
        net.trafo3w[column] = value
    net.trafo["tap_pos"] = -2 if taps else 0
    return net


def voltage_dependent():
    net = examples.create_kerber_dorfnetz()
    net.load["q_mvar"] = 0.3 * net.load.p_mw
    net.load[["const_z_p_percent", "const_i_p_percent", "const_i_q_percent"]] = 30.0, 20.0, 40.0
    return net


def odd_elements():
    net = examples.simple_mv_open_ring_net()
    pp.create_motor(net, 3, 0.3, 0.85, efficiency_percent=90, loading_percent=80)
    pp.create_storage(net, 4, -0.4, 1, q_mvar=0.1, scaling=0.5)
    pp.create_ward(net, 5, 0.1, 0.05, 0.2, -0.1)
    pp.create_asymmetric_load(net, 2, 0.1, 0.2, 0.05)
    pp.create_switch(net, 6, far := pp.create_bus(net, 20), "b", z_ohm=2)
    pp.create_load(net, far, 0.5)
    net.line.loc[0, ["parallel", "df", "g_us_per_km"]] = 2, 0.8, 3
    return net


NETWORKS = {
    "sgen, gen, shunt, bus switches": examples.example_simple,
    "three windings, impedance, 380 to 0.4 kV": multivoltage,
    "taps off neutral": lambda: multivoltage(tap_pos=3),
    "tap at the star point": lambda: multivoltage(
        tap_pos=-3, tap_side="mv", tap_at_star_point=True, tap_step_degree=0.0
    ),
    "loads that follow the voltage": voltage_dependent,
    "motor, storage, ward, parallel lines": odd_elements,
    "Oberrhein, two sources": examples.mv_oberrhein,
    "CIGRE MV with generation": lambda: examples.create_cigre_network_mv(with_der="all"),
    "IEEE 14": examples.case14,
    "IEEE 30": examples.case30,
    "IEEE 118": examples.case118,
    "IEEE 300": examples.case300,
    "PEGASE 1354": examples.case1354pegase,
}


def results(net):
    tables = net.res_line, net.res_trafo, net.res_trafo3w, net.res_impedance
    switches = net.res_switch[net.switch.z_ohm > 0]
    in_switches_mw = (switches.p_from_mw + switches.p_to_mw).sum()
    return {
        "voltage_pu": net.res_bus.vm_pu.tolist(),
        "loading_percent": [*net.res_line.loading_percent, *net.res_trafo.loading_percent],
        "losses_kw": 1000 * (sum(table.pl_mw.sum() for table in tables) + in_switches_mw),
    }


def make(folder):
    pp.to_json(feeders(), str(folder / "feeders.json"))
    found = {}
    for number, (name, build) in enumerate(NETWORKS.items()):
        pp.runpp(net := build(), numba=False)
        pp.to_json(net, file := str(folder / f"{number}.json"))
        found[name] = results(net) | {"file": file}
    return found


def loop(folder):
    net, sample = feeders(), np.load(folder / "sample.npz")
    found, seconds = [], {}
    for name, options in (
        ("plain", {}),
        ("recycled", {"recycle": {"bus_pq": True, "trafo": False, "gen": False}}),
    ):
        # Compiling is not counted.
        pp.runpp(net), pp.runpp(net, **options)
        seconds[name] = 0
        for draw_kw, draw_kvar in zip(sample["draw_kw"], sample["draw_kvar"], strict=True):
            began = time.process_time()
            net.load["p_mw"], net.load["q_mvar"] = draw_kw[2:] / 1000, draw_kvar[2:] / 1000
            pp.runpp(net, **options)
            seconds[name] += time.process_time() - began
            if name == "plain":
                found.append(results(net))
    return {"seconds": seconds, "results": found, "version": pp.__version__}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    print(json.dumps({"make": make, "loop": loop}[sys.argv[1]](Path(sys.argv[2]))))
