"""Sources, generators, loads and shunts."""

from math import acos, radians, tan

from skerry_twin.grid.network import CONSTANT_CURRENT, CONSTANT_IMPEDANCE, STIFF_VA, Injection
from skerry_twin.grid.pandapower.draft import Draft
from skerry_twin.grid.pandapower.tables import Row


def _power_mva(row: Row, *phases: str) -> complex:
    return sum(
        complex(row.number(f"p{phase}_mw"), row.number(f"q{phase}_mvar", 0))
        for phase in phases or ("",)
    )


def _inject(
    draft: Draft,
    row: Row,
    node: int,
    mva: complex,
    *,
    is_generator: bool = False,
    dependence: int = 0,
) -> None:
    kva = mva * row.number("scaling", 1) * (-1000 if is_generator else 1000)
    rated_kw = row.number("sn_mva", 0) * 1000
    draft.injections.append(Injection(node, kva.real, kva.imag, is_generator, dependence, rated_kw))


def _admit(draft: Draft, node: int, mva: complex, kv: float) -> None:
    draft.add("shunt", node=node, status=1, g1=mva.real / kv**2, b1=-mva.imag / kv**2)


def _ext_grid(draft: Draft, row: Row, node: int) -> None:
    angle = radians(row.number("va_degree", 0))
    u_ref = row.positive("vm_pu", 1)
    draft.add("source", node=node, status=1, u_ref=u_ref, u_ref_angle=angle, sk=STIFF_VA)


def _gen(draft: Draft, row: Row, node: int) -> None:
    if row.flag("slack"):
        _ext_grid(draft, row, node)
        return
    if draft.held_voltages_pu.setdefault(node, row.positive("vm_pu")) != row.positive("vm_pu"):
        raise row.refuse("another gen holds its bus at another voltage")
    _inject(draft, row, node, complex(row.number("p_mw")), is_generator=True)


def _sgen(draft: Draft, row: Row, node: int) -> None:
    _inject(draft, row, node, _power_mva(row), is_generator=True)


def _asymmetric_sgen(draft: Draft, row: Row, node: int) -> None:
    _inject(draft, row, node, _power_mva(row, "_a", "_b", "_c"), is_generator=True)


def _load(draft: Draft, row: Row, node: int) -> None:
    mva = rest = _power_mva(row)
    for letter, dependence in (("z", CONSTANT_IMPEDANCE), ("i", CONSTANT_CURRENT)):
        both = row.number(f"const_{letter}_percent", 0)
        p, q = (row.number(f"const_{letter}_{part}_percent", both) / 100 for part in "pq")
        if part := complex(mva.real * p, mva.imag * q):
            _inject(draft, row, node, part, dependence=dependence)
            rest -= part
    _inject(draft, row, node, rest)


def _asymmetric_load(draft: Draft, row: Row, node: int) -> None:
    _inject(draft, row, node, _power_mva(row, "_a", "_b", "_c"))


def _storage(draft: Draft, row: Row, node: int) -> None:
    _inject(draft, row, node, _power_mva(row))


def _motor(draft: Draft, row: Row, node: int) -> None:
    share = row.number("loading_percent", 100) / row.positive("efficiency_percent", 100)
    if (cos_phi := row.positive("cos_phi")) > 1:
        raise row.refuse("cos_phi must be at most 1")
    _inject(draft, row, node, row.number("pn_mech_mw") * share * complex(1, tan(acos(cos_phi))))


def _ward(draft: Draft, row: Row, node: int) -> None:
    _inject(draft, row, node, complex(row.number("ps_mw"), row.number("qs_mvar")))
    _admit(draft, node, complex(row.number("pz_mw"), row.number("qz_mvar")), draft.kv(node))


def _shunt(draft: Draft, row: Row, node: int) -> None:
    if row.flag("step_dependency_table"):
        raise row.refuse("values that depend on the step by a table are not supported")
    mva = _power_mva(row) * row.number("step", 1)
    _admit(draft, node, mva, row.positive("vn_kv", draft.kv(node)))


# By table.
UNITS = {
    "ext_grid": _ext_grid,
    "gen": _gen,
    "sgen": _sgen,
    "asymmetric_sgen": _asymmetric_sgen,
    "load": _load,
    "asymmetric_load": _asymmetric_load,
    "storage": _storage,
    "motor": _motor,
    "ward": _ward,
    "shunt": _shunt,
}
