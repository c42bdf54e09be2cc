"""Lines, transformers, impedances and switches."""

import cmath
from math import nan, pi, sqrt

from skerry_twin.grid.network import Branch
from skerry_twin.grid.pandapower.draft import Draft
from skerry_twin.grid.pandapower.tables import Row
from skerry_twin.grid.pandapower.transformers import (
    Windings,
    circuit,
    star_of_windings,
    tap_factor,
    two_windings,
)

_SWITCHED_TABLES = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_SWITCH_R_TO_X = 2


def _cable(
    draft: Draft, row: Row, nodes: tuple[int, int], ohm: complex, siemens: complex, rated_a: float
) -> None:
    if not ohm:
        raise row.refuse("has no impedance; join the buses with a switch")
    # power-grid-model's lines are at 50 Hz, and have a conductance only with a capacitance.
    susceptance = siemens.imag or 1e-15
    at = draft.connect(
        row,
        "line",
        nodes,
        r1=ohm.real,
        x1=ohm.imag,
        c1=susceptance / (2 * pi * 50),
        tan1=siemens.real / susceptance,
        i_n=rated_a,
    )
    rated_kva = sqrt(3) * draft.kv(nodes[0]) * rated_a
    draft.branches.append(Branch(draft.branch_names[row.label], "line", at, nodes[0], rated_kva))


def _line(draft: Draft, row: Row) -> None:
    km, parallel = row.positive("length_km"), row.positive("parallel", 1)
    hertz = draft.hertz
    per_km = complex(
        row.number("g_us_per_km", 0) / 1e6, 2 * pi * hertz * row.number("c_nf_per_km") / 1e9
    )
    _cable(
        draft,
        row,
        (draft.node(row, "from_bus"), draft.node(row, "to_bus")),
        complex(row.number("r_ohm_per_km"), row.number("x_ohm_per_km")) * km / parallel,
        per_km * km * parallel,
        row.rating("max_i_ka") * 1000 * row.positive("df", 1) * parallel,
    )


def _transformer(
    draft: Draft,
    row: Row,
    nodes: tuple[int, int],
    windings: Windings,
    taps: list[complex],
    name: str,
) -> None:
    if not windings.impedance_pu:
        raise row.refuse("a winding has no impedance")
    series, shunt, ratio = circuit(windings, *taps)
    at = draft.connect(
        row,
        "generic_branch",
        nodes,
        r1=series.real,
        x1=series.imag,
        g1=shunt.real,
        b1=shunt.imag,
        k=abs(ratio) * draft.kv(nodes[1]) / draft.kv(nodes[0]),
        theta=cmath.phase(ratio),
    )
    rated_kva = windings.rated_kva * row.positive("df", 1)
    high_a, low_a = (rated_kva / sqrt(3) / kv for kv in (windings.high_kv, windings.low_kv))
    # The star point of three windings carries no current that could be measured.
    high_a, low_a = (
        amps if node < len(draft.node_names) else nan
        for node, amps in zip(nodes, (high_a, low_a), strict=True)
    )
    draft.branches.append(Branch(name, "generic_branch", at, nodes[0], rated_kva, (high_a, low_a)))


def _trafo(draft: Draft, row: Row) -> None:
    nodes = draft.node(row, "hv_bus"), draft.node(row, "lv_bus")
    taps = [tap_factor(row, "hv"), tap_factor(row, "lv")]
    _transformer(draft, row, nodes, two_windings(row), taps, draft.branch_names[row.label])


def _trafo3w(draft: Draft, row: Row) -> None:
    star = draft.add("node", u_rated=draft.kv(draft.node(row, "hv_bus")) * 1000)
    draft.nodes.append(None)
    for side, windings in star_of_windings(row).items():
        tap, nodes = tap_factor(row, side), (draft.node(row, f"{side}_bus"), star)
        taps = [1, 1 / tap] if row.flag("tap_at_star_point") else [tap, 1]
        if side != "hv":
            nodes, taps = nodes[::-1], taps[::-1]
        _transformer(draft, row, nodes, windings, taps, f"{draft.branch_names[row.label]} {side}")


def _impedance(draft: Draft, row: Row) -> None:
    for one, other in (("rft", "rtf"), ("xft", "xtf"), ("gf", "gt"), ("bf", "bt")):
        if row.number(f"{one}_pu", 0) != row.number(f"{other}_pu", 0):
            raise row.refuse(f"{one}_pu and {other}_pu differ, which is not supported")
    nodes = draft.node(row, "from_bus"), draft.node(row, "to_bus")
    base_ohm = draft.kv(nodes[1]) ** 2 / row.positive("sn_mva")
    if not row.number("rft_pu") and not row.number("xft_pu"):
        raise row.refuse("has no impedance; join the buses with a switch")
    at = draft.connect(
        row,
        "generic_branch",
        nodes,
        r1=row.number("rft_pu") * base_ohm,
        x1=row.number("xft_pu") * base_ohm,
        g1=2 * row.number("gf_pu", 0) / base_ohm,
        b1=2 * row.number("bf_pu", 0) / base_ohm,
        k=1,
        theta=0,
    )
    draft.branches.append(
        Branch(draft.branch_names[row.label], "generic_branch", at, nodes[0], nan)
    )


def _switch(draft: Draft, row: Row) -> None:
    node, kind = draft.node(row, "bus"), row.text("et")
    if kind == "b":
        nodes = node, draft.node(row, "element")
        if ohm := row.number("z_ohm", 0):
            angle = complex(_SWITCH_R_TO_X, 1) / abs(complex(_SWITCH_R_TO_X, 1))
            _cable(draft, row, nodes, ohm * angle, 0, row.rating("in_ka") * 1000)
        else:
            draft.connect(row, "link", nodes)
        return
    if kind not in _SWITCHED_TABLES:
        raise row.refuse(f"et must be b, l, t or t3, not {kind!r}")
    label = f"{_SWITCHED_TABLES[kind]}[{row.number('element'):.15g}]"
    if (end := draft.ends.get((label, node))) is None:
        raise row.refuse(f"{label} does not exist, or does not end at its bus")
    draft.work(end._replace(is_closed=row.flag("closed", True)), row.label, label)


# By table. Switches come last, because they refer to the others.
BRANCHES = {
    "line": _line,
    "trafo": _trafo,
    "trafo3w": _trafo3w,
    "impedance": _impedance,
    "switch": _switch,
}
