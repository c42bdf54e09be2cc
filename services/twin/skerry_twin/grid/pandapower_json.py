"""Turns a pandapower file into a network that gives the results of pandapower's `runpp`."""

import cmath
from collections import Counter, defaultdict
from collections.abc import Iterable
from math import acos, nan, pi, radians, sqrt, tan
from typing import Any

from power_grid_model import initialize_array

from skerry_domain.errors import BadInputError
from skerry_twin.grid.network import (
    CONSTANT_CURRENT,
    CONSTANT_IMPEDANCE,
    Branch,
    Contact,
    Injection,
    Network,
)
from skerry_twin.grid.pandapower_tables import Row, read_tables
from skerry_twin.grid.transformers import (
    Windings,
    circuit,
    star_of_windings,
    tap_factor,
    two_windings,
)

_BRANCH_TABLES = ("line", "trafo", "trafo3w", "impedance", "switch")
_SUPPLY_TABLES = ("ext_grid", "gen", "sgen", "asymmetric_sgen")
_DEMAND_TABLES = ("load", "asymmetric_load", "storage", "motor", "ward", "shunt")
_BUS_COLUMNS = ("bus", "from_bus", "hv_bus", "bus_dc", "from_bus_dc", "bus_dc_plus")
_SWITCHED_TABLES = {"l": "line", "t": "trafo", "t3": "trafo3w"}
# pandapower's slack has no impedance.
_STIFF_VA = 1e20
_SWITCH_R_TO_X = 2


def _names(rows: Iterable[Row]) -> dict[str, str]:
    """By label. An element goes by its label unless it has a name that no other has."""
    listed = list(rows)
    uses = Counter(name for row in listed for name in {row.name, row.label})
    return {
        row.label: row.name if row.name and uses[row.name] == 1 else row.label for row in listed
    }


class _Conversion:
    def __init__(self, content: dict[str, Any], file: str) -> None:
        self._file, self._tables = file, defaultdict(list, read_tables(content, file))
        self._whole = Row(file, "network", "", content)
        self._whole.label = "the network"
        self._records: dict[str, list[dict[str, float]]] = defaultdict(list)
        self._bus_rows = {row.label: at for at, row in enumerate(self._tables["bus"])}
        self._node_names = _names(self._tables["bus"])
        self._names = _names(row for table in _BRANCH_TABLES for row in self._tables[table])
        self._nodes: list[str | None] = []
        self._dead: set[int] = set()
        self._branches: list[Branch] = []
        self._injections: list[Injection] = []
        self._contacts: list[Contact] = []
        self._switches: dict[str, list[int]] = defaultdict(list)
        # By a branch's label and a node at its end.
        self._ends: dict[tuple[str, int], Contact] = {}
        self._held: dict[int, float] = {}

    def network(self) -> Network:
        self._refuse_the_unsupported()
        for row in self._tables["bus"]:
            node = self._add("node", u_rated=row.positive("vn_kv") * 1000)
            self._nodes.append(self._node_names[row.label] if row.is_in_service else None)
            if not row.is_in_service:
                self._dead.add(node)
        for table in _BRANCH_TABLES:
            for row in self._tables[table]:
                getattr(self, f"_{table}")(row)
        for table in (*_SUPPLY_TABLES, *_DEMAND_TABLES):
            for row in self._tables[table]:
                if row.is_in_service and (node := self._node(row, "bus")) not in self._dead:
                    getattr(self, f"_{table}")(row, node)
        components, first_id = {}, 0
        for kind, records in self._records.items():
            components[kind] = array = initialize_array("input", kind, len(records))
            array["id"] = range(first_id, first_id := first_id + len(records))
            for field in records[0]:
                array[field] = [record[field] for record in records]
        return Network(
            self._file,
            components,
            tuple(self._nodes),
            tuple(self._branches),
            tuple(self._injections),
            tuple(self._contacts),
            dict(self._switches),
            self._node_names,
            self._names,
            self._held,
            notes=self._notes(),
        )

    def _refuse_the_unsupported(self) -> None:
        known = {*_BRANCH_TABLES, *_SUPPLY_TABLES, *_DEMAND_TABLES}
        for table, rows in self._tables.items():
            for row in rows if table not in known else ():
                if any(map(row.has, _BUS_COLUMNS)) and row.is_in_service:
                    raise row.refuse(f"{table} is not supported; take it out of service")
        if not self._tables["bus"]:
            raise BadInputError(f"{self._file}: the table bus is missing or empty")

    def _notes(self) -> tuple[str, ...]:
        notes = {
            "controller": "Controllers do not run: taps and powers stay as the file has them.",
            "asymmetric_load": "Asymmetric loads are spread evenly over the phases.",
            "asymmetric_sgen": "Asymmetric generators are spread evenly over the phases.",
            "gen": "A gen holds its voltage, without limits on its reactive power.",
        }
        return tuple(note for table, note in notes.items() if self._tables[table])

    def _add(self, component: str, **fields: float) -> int:
        self._records[component].append(fields)
        return len(self._records[component]) - 1

    def _node(self, row: Row, column: str) -> int:
        if (label := f"bus[{row.number(column):.15g}]") not in self._bus_rows:
            raise row.refuse(f"{column} names {label}, which does not exist")
        return self._bus_rows[label]

    def _kv(self, node: int) -> float:
        return self._records["node"][node]["u_rated"] / 1000

    def _connect(self, row: Row, component: str, nodes: tuple[int, int], **fields: float) -> int:
        if nodes[0] == nodes[1]:
            raise row.refuse("both its ends are at one bus")
        if component != "generic_branch" and self._kv(nodes[0]) != self._kv(nodes[1]):
            raise row.refuse(f"joins buses of {self._kv(nodes[0]):g} and {self._kv(nodes[1]):g} kV")
        at = self._add(component, from_node=nodes[0], to_node=nodes[1], **fields)
        for node, field in zip(nodes, ("from_status", "to_status"), strict=True):
            is_closed = row.is_in_service and row.flag("closed", True)
            self._ends[row.label, node] = contact = Contact(component, at, field, is_closed)
            self._work(contact, row.label)
            if node in self._dead:
                self._work(contact._replace(is_closed=False))
        return at

    def _work(self, contact: Contact, *labels: str) -> None:
        for label in labels:
            self._switches[self._names[label]].append(len(self._contacts))
        self._contacts.append(contact)

    def _cable(
        self, row: Row, nodes: tuple[int, int], ohm: complex, siemens: complex, rated_a: float
    ) -> None:
        if not ohm:
            raise row.refuse("has no impedance; join the buses with a switch")
        # power-grid-model's lines are at 50 Hz, and have a conductance only with a capacitance.
        susceptance = siemens.imag or 1e-15
        at = self._connect(
            row,
            "line",
            nodes,
            r1=ohm.real,
            x1=ohm.imag,
            c1=susceptance / (2 * pi * 50),
            tan1=siemens.real / susceptance,
            i_n=rated_a,
        )
        rated_kva = sqrt(3) * self._kv(nodes[0]) * rated_a
        self._branches.append(Branch(self._names[row.label], "line", at, nodes[0], rated_kva))

    def _line(self, row: Row) -> None:
        km, parallel = row.positive("length_km"), row.positive("parallel", 1)
        hertz = self._whole.positive("f_hz", 50)
        per_km = complex(
            row.number("g_us_per_km", 0) / 1e6, 2 * pi * hertz * row.number("c_nf_per_km") / 1e9
        )
        self._cable(
            row,
            (self._node(row, "from_bus"), self._node(row, "to_bus")),
            complex(row.number("r_ohm_per_km"), row.number("x_ohm_per_km")) * km / parallel,
            per_km * km * parallel,
            row.rating("max_i_ka") * 1000 * row.positive("df", 1) * parallel,
        )

    def _transformer(
        self, row: Row, nodes: tuple[int, int], windings: Windings, taps: list[complex], name: str
    ) -> None:
        if not windings.impedance_pu:
            raise row.refuse("a winding has no impedance")
        series, shunt, ratio = circuit(windings, *taps)
        at = self._connect(
            row,
            "generic_branch",
            nodes,
            r1=series.real,
            x1=series.imag,
            g1=shunt.real,
            b1=shunt.imag,
            k=abs(ratio) * self._kv(nodes[1]) / self._kv(nodes[0]),
            theta=cmath.phase(ratio),
        )
        rated_kva = windings.rated_kva * row.positive("df", 1)
        high_a, low_a = (rated_kva / sqrt(3) / kv for kv in (windings.high_kv, windings.low_kv))
        # The star point of three windings carries no current that could be measured.
        high_a, low_a = (
            amps if node < len(self._bus_rows) else nan
            for node, amps in zip(nodes, (high_a, low_a), strict=True)
        )
        self._branches.append(
            Branch(name, "generic_branch", at, nodes[0], rated_kva, (high_a, low_a))
        )

    def _trafo(self, row: Row) -> None:
        nodes = self._node(row, "hv_bus"), self._node(row, "lv_bus")
        taps = [tap_factor(row, "hv"), tap_factor(row, "lv")]
        self._transformer(row, nodes, two_windings(row), taps, self._names[row.label])

    def _trafo3w(self, row: Row) -> None:
        star = self._add("node", u_rated=self._kv(self._node(row, "hv_bus")) * 1000)
        self._nodes.append(None)
        for side, windings in star_of_windings(row).items():
            tap, nodes = tap_factor(row, side), (self._node(row, f"{side}_bus"), star)
            taps = [1, 1 / tap] if row.flag("tap_at_star_point") else [tap, 1]
            if side != "hv":
                nodes, taps = nodes[::-1], taps[::-1]
            self._transformer(row, nodes, windings, taps, f"{self._names[row.label]} {side}")

    def _impedance(self, row: Row) -> None:
        for one, other in (("rft", "rtf"), ("xft", "xtf"), ("gf", "gt"), ("bf", "bt")):
            if row.number(f"{one}_pu", 0) != row.number(f"{other}_pu", 0):
                raise row.refuse(f"{one}_pu and {other}_pu differ, which is not supported")
        nodes = self._node(row, "from_bus"), self._node(row, "to_bus")
        base_ohm = self._kv(nodes[1]) ** 2 / row.positive("sn_mva")
        if not row.number("rft_pu") and not row.number("xft_pu"):
            raise row.refuse("has no impedance; join the buses with a switch")
        at = self._connect(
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
        self._branches.append(Branch(self._names[row.label], "generic_branch", at, nodes[0], nan))

    def _switch(self, row: Row) -> None:
        node, kind = self._node(row, "bus"), row.text("et")
        if kind == "b":
            nodes = node, self._node(row, "element")
            if ohm := row.number("z_ohm", 0):
                angle = complex(_SWITCH_R_TO_X, 1) / abs(complex(_SWITCH_R_TO_X, 1))
                self._cable(row, nodes, ohm * angle, 0, row.rating("in_ka") * 1000)
            else:
                self._connect(row, "link", nodes)
            return
        if kind not in _SWITCHED_TABLES:
            raise row.refuse(f"et must be b, l, t or t3, not {kind!r}")
        label = f"{_SWITCHED_TABLES[kind]}[{row.number('element'):.15g}]"
        if (end := self._ends.get((label, node))) is None:
            raise row.refuse(f"{label} does not exist, or does not end at its bus")
        self._work(end._replace(is_closed=row.flag("closed", True)), row.label, label)

    def _ext_grid(self, row: Row, node: int) -> None:
        angle = radians(row.number("va_degree", 0))
        u_ref = row.positive("vm_pu", 1)
        self._add("source", node=node, status=1, u_ref=u_ref, u_ref_angle=angle, sk=_STIFF_VA)

    def _gen(self, row: Row, node: int) -> None:
        if row.flag("slack"):
            self._ext_grid(row, node)
            return
        if self._held.setdefault(node, row.positive("vm_pu")) != row.positive("vm_pu"):
            raise row.refuse("another gen holds its bus at another voltage")
        self._inject(row, node, complex(row.number("p_mw")), is_generator=True)

    def _inject(
        self, row: Row, node: int, mva: complex, *, is_generator: bool = False, dependence: int = 0
    ) -> None:
        kva = mva * row.number("scaling", 1) * (-1000 if is_generator else 1000)
        rated_kw = row.number("sn_mva", 0) * 1000
        self._injections.append(
            Injection(node, kva.real, kva.imag, is_generator, dependence, rated_kw)
        )

    def _sgen(self, row: Row, node: int) -> None:
        self._inject(row, node, _power_mva(row), is_generator=True)

    def _asymmetric_sgen(self, row: Row, node: int) -> None:
        self._inject(row, node, _power_mva(row, "_a", "_b", "_c"), is_generator=True)

    def _asymmetric_load(self, row: Row, node: int) -> None:
        self._inject(row, node, _power_mva(row, "_a", "_b", "_c"))

    def _storage(self, row: Row, node: int) -> None:
        self._inject(row, node, _power_mva(row))

    def _load(self, row: Row, node: int) -> None:
        mva = rest = _power_mva(row)
        for letter, dependence in (("z", CONSTANT_IMPEDANCE), ("i", CONSTANT_CURRENT)):
            both = row.number(f"const_{letter}_percent", 0)
            p, q = (row.number(f"const_{letter}_{part}_percent", both) / 100 for part in "pq")
            if part := complex(mva.real * p, mva.imag * q):
                self._inject(row, node, part, dependence=dependence)
                rest -= part
        self._inject(row, node, rest)

    def _motor(self, row: Row, node: int) -> None:
        share = row.number("loading_percent", 100) / row.positive("efficiency_percent", 100)
        if (cos_phi := row.positive("cos_phi")) > 1:
            raise row.refuse("cos_phi must be at most 1")
        self._inject(row, node, row.number("pn_mech_mw") * share * complex(1, tan(acos(cos_phi))))

    def _ward(self, row: Row, node: int) -> None:
        self._inject(row, node, complex(row.number("ps_mw"), row.number("qs_mvar")))
        self._admit(node, complex(row.number("pz_mw"), row.number("qz_mvar")), self._kv(node))

    def _shunt(self, row: Row, node: int) -> None:
        if row.flag("step_dependency_table"):
            raise row.refuse("values that depend on the step by a table are not supported")
        mva = _power_mva(row) * row.number("step", 1)
        self._admit(node, mva, row.positive("vn_kv", self._kv(node)))

    def _admit(self, node: int, mva: complex, kv: float) -> None:
        self._add("shunt", node=node, status=1, g1=mva.real / kv**2, b1=-mva.imag / kv**2)


def _power_mva(row: Row, *phases: str) -> complex:
    return sum(
        complex(row.number(f"p{phase}_mw"), row.number(f"q{phase}_mvar", 0))
        for phase in phases or ("",)
    )


def from_pandapower(content: dict[str, Any], file: str) -> Network:
    return _Conversion(content, file).network()
