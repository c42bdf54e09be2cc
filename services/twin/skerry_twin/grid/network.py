"""A network as the twin holds it, whichever format it came in."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from skerry_domain.errors import BadInputError, NotFoundError
from skerry_domain.grid import Reactive

# power-grid-model's input: an array of records for each kind of component.
Components = dict[Any, Any]
Found = TypeVar("Found")

# power-grid-model's codes for how a load follows its voltage.
CONSTANT_POWER, CONSTANT_IMPEDANCE, CONSTANT_CURRENT = 0, 1, 2
# The short-circuit power of a source that has as good as no impedance.
STIFF_VA = 1e20


class FlowError(BadInputError):
    """A network has no power flow. The message says why."""


class Injection(NamedTuple):
    node: int
    draw_kw: float
    draw_kvar: float
    is_generator: bool = False
    dependence: int = CONSTANT_POWER
    rated_kw: float = 0


class Curve(NamedTuple):
    """Q(U): the reactive power that is drawn at each of a node's voltages."""

    node: int
    voltage_pu: tuple[float, ...]
    draw_kvar: tuple[float, ...]

    @classmethod
    def of(cls, node: int, reactive: Reactive, rated_kw: float) -> Self:
        voltages, shares = zip(*reactive.q_of_u, strict=True)
        return cls(node, voltages, tuple(share * rated_kw for share in shares))


class Branch(NamedTuple):
    """A line, a transformer, or one winding of a three-winding transformer."""

    name: str
    component: str
    row: int
    # The node where its power and current are reported, flowing into the branch.
    node: int
    # NaN if it has no rating.
    rated_kva: float
    # For a transformer whose loading goes by the current at each side.
    rated_a: tuple[float, float] | None = None
    side: str = "from"


class Contact(NamedTuple):
    """A branch's end conducts if all its contacts are closed."""

    component: str
    row: int
    status_field: str
    is_closed: bool


@dataclass(frozen=True, eq=False)
class Network:
    name: str
    # Without loads and generators. A node's id need not be its row.
    components: Components
    # None for a node that is out of service, or inside a transformer.
    nodes: tuple[str | None, ...]
    branches: tuple[Branch, ...]
    injections: tuple[Injection, ...]
    contacts: tuple[Contact, ...]
    # The contacts that each switch or branch works.
    switches: Mapping[str, list[int]]
    # Other ways to name an element, such as bus[3] for one that has a name of its own.
    node_aliases: Mapping[str, str]
    branch_aliases: Mapping[str, str]
    held_voltages_pu: Mapping[int, float]
    curves: tuple[Curve, ...] = ()
    notes: tuple[str, ...] = ()

    def node_rows(self, names: Iterable[str]) -> list[int]:
        rows = {name: row for row, name in enumerate(self.nodes) if name is not None}
        return [self._find(name, rows, self.node_aliases, "node in service") for name in names]

    def branch_rows(self, names: Iterable[str]) -> list[int]:
        rows = {branch.name: row for row, branch in enumerate(self.branches)}
        return [self._find(name, rows, self.branch_aliases, "branch") for name in names]

    def _find(
        self, name: str, known: Mapping[str, Found], aliases: Mapping[str, str], kind: str
    ) -> Found:
        for candidate in (name, aliases.get(name, name)):
            if candidate in known:
                return known[candidate]
        near = difflib.get_close_matches(name, known, 1, cutoff=0.4)
        hint = f"; did you mean {near[0]!r}?" if near else ""
        raise NotFoundError(f"{self.name} has no {kind} {name!r}{hint}")

    def switched(self, opened: Iterable[str], closed: Iterable[str]) -> Self:
        contacts, asked = list(self.contacts), dict[int, bool]()
        for names, is_closed in ((opened, False), (closed, True)):
            for name in names:
                for at in self._find(name, self.switches, self.branch_aliases, "switch or branch"):
                    if asked.setdefault(at, is_closed) != is_closed:
                        raise BadInputError(f"{name!r} is to be both opened and closed")
                    contacts[at] = contacts[at]._replace(is_closed=is_closed)
        return replace(self, contacts=tuple(contacts))

    def with_statuses(self) -> Components:
        components = {kind: rows.copy() for kind, rows in self.components.items()}
        for contact in sorted(self.contacts, key=lambda contact: not contact.is_closed):
            components[contact.component][contact.status_field][contact.row] = contact.is_closed
        return components

    def with_reactive(self, reactive: Reactive, *, of_generators: bool) -> Self:
        """Its loads, or its generators, follow this in place of their own reactive power."""
        injections, curves = [], list(self.curves)
        for one in self.injections:
            is_meant = one.is_generator == of_generators and not (
                one.is_generator and one.node in self.held_voltages_pu
            )
            draw_kvar = abs(one.draw_kw) * reactive.kvar_per_kw if is_meant else one.draw_kvar
            injections.append(one._replace(draw_kvar=draw_kvar))
            if is_meant and reactive.q_of_u:
                curves.append(Curve.of(one.node, reactive, one.rated_kw or abs(one.draw_kw)))
        return replace(self, injections=tuple(injections), curves=tuple(curves))

    @property
    def rated_kv(self) -> np.typing.NDArray[np.float64]:
        return np.asarray(self.components["node"]["u_rated"] / 1000, dtype=float)
