"""`skerry grid check` and `skerry grid compare` on a network's file."""

from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, ValidationError

from skerry_cli.grid.series_file import Series
from skerry_cli.text_files import read_text
from skerry_domain.errors import BadInputError
from skerry_domain.fields import path_and_cause
from skerry_domain.grid import Limits, Reactive
from skerry_twin.grid import measurements
from skerry_twin.grid.flow import Flows, PowerFlow
from skerry_twin.grid.formats import parse_network
from skerry_twin.grid.network import Network
from skerry_twin.grid.report import Figures, flow_figures, series_figures
from skerry_twin.grid.sensitivities import sensitivities
from skerry_twin.grid.violations import Checks

Flagged = TypeVar("Flagged", bound=BaseModel)


def from_flags(model: type[Flagged], flag: str = "", **values: Any) -> Flagged:
    try:
        return model(**values)
    except ValidationError as error:
        path, cause = path_and_cause(error.errors()[0])
        raise BadInputError(f"--{flag or str(path[0]).replace('_', '-')}: {cause}") from None


def read_network(
    path: Path,
    opened: list[str],
    closed: list[str],
    cos_phi: tuple[float | None, float | None],
    q_of_u: str | None,
) -> Network:
    """`cos_phi` is that of the loads and of the generators. A negative one is capacitive."""
    network = parse_network(read_text(path), str(path)).switched(opened, closed)
    if q_of_u is not None and cos_phi[1] is not None:
        raise BadInputError("--q-of-u does not go with --generator-cos-phi")
    for value, owner in zip(cos_phi, ("load", "generator"), strict=True):
        if value is not None:
            excitation = "capacitive" if value < 0 else "inductive"
            fixed = from_flags(
                Reactive, f"{owner}-cos-phi", cos_phi=abs(value), excitation=excitation
            )
            network = network.with_reactive(fixed, of_generators=owner == "generator")
    if q_of_u is not None:
        points = [point.split(":") for point in q_of_u.split(",")]
        if any(len(point) != 2 for point in points):
            raise BadInputError("--q-of-u: write points like 0.95:-0.33,1.05:0.33")
        network = network.with_reactive(from_flags(Reactive, q_of_u=points), of_generators=True)
        if not network.curves:
            raise BadInputError(f"--q-of-u: {path} has no static generator in service")
    return network


def scaled(network: Network, load_scale: float, generation_scale: float) -> Network:
    if not np.isfinite(load_scale + generation_scale):
        raise BadInputError("--load-scale and --generation-scale must be finite")
    units = [
        one._replace(draw_kw=one.draw_kw * scale, draw_kvar=one.draw_kvar * scale)
        for one in network.injections
        for scale in [generation_scale if one.is_generator else load_scale]
    ]
    return replace(network, injections=tuple(units))


def check_flow(network: Network, limits: Limits, causes: list[str]) -> Figures:
    flow = PowerFlow(network)
    figures = flow_figures(network, Checks(network, limits), flow.solved())
    if causes:
        found = sensitivities(flow, np.array(network.node_rows(causes)))
        figures["sensitivities"] = {
            cause: {
                "nodes": [
                    {"name": name, "voltage_pu_per_mw": round(effect * 1000, 7) + 0.0}
                    for name, effect in zip(network.nodes, voltage.tolist(), strict=True)
                    if name is not None
                ],
                "branches": [
                    {
                        "name": branch.name,
                        "power_mw_per_mw": round(float(power[row]), 4) + 0.0,
                        "loading_percent_per_mw": round(float(loading[row]) * 1000, 4) + 0.0,
                    }
                    for row, branch in enumerate(network.branches)
                ],
            }
            for cause, voltage, power, loading in zip(causes, *found, strict=True)
        }
    return figures


def _run(network: Network, series: Series) -> tuple[Flows, Figures]:
    flows, incomplete = series.flows(network)
    failed = {series.times[step] for step in np.flatnonzero(~flows.is_solved)} - set(incomplete)
    if not flows.is_solved.any():
        cause = "no time's power flow converges" if failed else "every time lacks some node's draw"
        raise BadInputError(f"{series.origin.name}: {cause}")
    return flows, {
        "incomplete": [moment.isoformat() for moment in incomplete],
        "not_converged": [moment.isoformat() for moment in sorted(failed)],
    }


def check_series(network: Network, limits: Limits, series: Series) -> Figures:
    if not series.draws:
        raise BadInputError(f"{series.origin.name}: has no draw_kw")
    flows, gaps = _run(network, series)
    times = [moment.isoformat() for moment in series.times]
    return series_figures(network, Checks(network, limits), flows, times) | gaps


def compare_series(network: Network, series: Series) -> Figures:
    flows, gaps = _run(network, series)
    values = measurements.computed(network, flows, series.measurements)
    return {
        "errors": [one._asdict() for one in measurements.errors(series.measurements, values)],
        "not_computed": int(np.isnan(values).sum()),
        "notes": list(network.notes),
    } | gaps
