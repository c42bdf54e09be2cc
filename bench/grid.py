"""Compares power flows with pandapower's, and times a year of them on a synthetic 186-node grid.

Skerry runs the whole year. pandapower runs a sample of its quarter-hours, and its time is scaled
up. Both are CPU time on one thread. Exits with 1 if a target is missed.
"""

import argparse
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from schedule import peer

from skerry_twin.grid.flow import Flows, PowerFlow
from skerry_twin.grid.formats import parse_network

STEPS, TIMES_FASTER = 35_040, 100
MOST_APART = {"voltage_pu": 1e-5, "loading_percent": 1e-2}


def agrees(name: str, flows: Flows, theirs: list[dict]) -> bool:
    apart = {}
    for key in MOST_APART:
        expected = np.array([one[key] for one in theirs], dtype=float)
        # Where pandapower has no value, as for a line that is switched off, there is none to miss.
        misses = np.abs(getattr(flows, key)[:, : expected.shape[1]] - expected)
        apart[key] = misses[~np.isnan(expected)].max()
    losses = np.abs(flows.losses_kw / [one["losses_kw"] for one in theirs] - 1).max()
    is_met = all(apart[key] <= most for key, most in MOST_APART.items())
    figures = f"{apart['voltage_pu']:.0e} pu, {apart['loading_percent']:.0e}% loading"
    print(f"  {name:<42}{figures}, {losses:.0e} of losses{'' if is_met else '  MISSED'}")
    return is_met


def year_of_draws(peak_kw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Daily and yearly cycles with noise, and PV on every fifth node."""
    random, days = np.random.default_rng(1), np.arange(STEPS)[:, None] / 96
    shape = (0.6 - 0.25 * np.cos(2 * np.pi * days)) * (1 + 0.15 * np.cos(2 * np.pi * days / 365))
    load_kw = peak_kw * shape * random.uniform(0.7, 1.3, (STEPS, len(peak_kw)))
    sun = np.maximum(-np.cos(2 * np.pi * days), 0) * random.uniform(0.2, 1, (STEPS, 1))
    return load_kw - sun * 8 * peak_kw * (np.arange(len(peak_kw)) % 5 == 0), 0.3 * load_kw


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, default=200, help="Steps that pandapower runs.")
    sample = np.linspace(0, STEPS - 1, parser.parse_args().sample).astype(int)
    met = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        print("Largest difference from pandapower")
        for name, theirs in peer("pandapower", "make", folder).items():
            network = parse_network(Path(theirs["file"]).read_text(), name)
            met.append(agrees(name, PowerFlow(network).solved(), [theirs]))

        text = (folder / "feeders.json").read_text()
        loads = parse_network(text, "feeders").injections
        draw_kw, draw_kvar = year_of_draws(np.array([0, 0, *(one.draw_kw for one in loads)]))
        began = time.process_time()
        flow = PowerFlow(replace(parse_network(text, "feeders"), injections=()))
        flows = flow.run(draw_kw=draw_kw, draw_kvar=draw_kvar)
        ours = time.process_time() - began
        np.savez(folder / "sample.npz", draw_kw=draw_kw[sample], draw_kvar=draw_kvar[sample])
        theirs = peer("pandapower", "loop", folder)
    met += [agrees("the sample of the year", flows.of(sample), theirs["results"])]
    met += [bool(flows.is_solved.all())]
    print(f"{STEPS:,} quarter-hours on {draw_kw.shape[1]} nodes")
    print(f"  Skerry, with reading the network: {ours:.2f} s, {ours / STEPS * 1e6:.0f} µs a step")
    for name, seconds in theirs["seconds"].items():
        year = seconds / len(sample) * STEPS
        print(
            f"  pandapower {theirs['version']} with numba, {name} loop: {year:,.0f} s "
            f"from {len(sample)} steps; Skerry is {year / ours:,.0f} times as fast"
        )
        met += [year / ours >= TIMES_FASTER] if name == "plain" else []
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
