"""A network while a pandapower file's rows are added to it."""

from collections import Counter, defaultdict

from power_grid_model import initialize_array

from skerry_twin.grid.network import Branch, Contact, Injection, Network
from skerry_twin.grid.pandapower.tables import Row


def _names(rows: list[Row]) -> dict[str, str]:
    """By label. An element goes by its label unless it has a name that no other has."""
    uses = Counter(name for row in rows for name in {row.name, row.label})
    return {row.label: row.name if row.name and uses[row.name] == 1 else row.label for row in rows}


class Draft:
    def __init__(self, buses: list[Row], branches: list[Row], hertz: float) -> None:
        self.node_names, self.branch_names, self.hertz = _names(buses), _names(branches), hertz
        self._bus_rows = {row.label: at for at, row in enumerate(buses)}
        self._records: dict[str, list[dict[str, float]]] = defaultdict(list)
        self._contacts: list[Contact] = []
        self._switches: dict[str, list[int]] = defaultdict(list)
        self.nodes = [self.node_names[row.label] if row.is_in_service else None for row in buses]
        self.dead_nodes = {at for at, row in enumerate(buses) if not row.is_in_service}
        self.branches: list[Branch] = []
        self.injections: list[Injection] = []
        self.held_voltages_pu: dict[int, float] = {}
        # By a branch's label and a node at its end.
        self.ends: dict[tuple[str, int], Contact] = {}
        for row in buses:
            self.add("node", u_rated=row.positive("vn_kv") * 1000)

    def add(self, component: str, **fields: float) -> int:
        self._records[component].append(fields)
        return len(self._records[component]) - 1

    def node(self, row: Row, column: str) -> int:
        if (label := f"bus[{row.number(column):.15g}]") not in self._bus_rows:
            raise row.refuse(f"{column} names {label}, which does not exist")
        return self._bus_rows[label]

    def kv(self, node: int) -> float:
        return self._records["node"][node]["u_rated"] / 1000

    def connect(self, row: Row, component: str, nodes: tuple[int, int], **fields: float) -> int:
        if nodes[0] == nodes[1]:
            raise row.refuse("both its ends are at one bus")
        if component != "generic_branch" and self.kv(nodes[0]) != self.kv(nodes[1]):
            raise row.refuse(f"joins buses of {self.kv(nodes[0]):g} and {self.kv(nodes[1]):g} kV")
        at = self.add(component, from_node=nodes[0], to_node=nodes[1], **fields)
        for node, field in zip(nodes, ("from_status", "to_status"), strict=True):
            is_closed = row.is_in_service and row.flag("closed", True)
            self.ends[row.label, node] = contact = Contact(component, at, field, is_closed)
            self.work(contact, row.label)
            if node in self.dead_nodes:
                self.work(contact._replace(is_closed=False))
        return at

    def work(self, contact: Contact, *labels: str) -> None:
        for label in labels:
            self._switches[self.branch_names[label]].append(len(self._contacts))
        self._contacts.append(contact)

    def network(self, name: str, notes: tuple[str, ...]) -> Network:
        components, first_id = {}, 0
        for kind, records in self._records.items():
            components[kind] = array = initialize_array("input", kind, len(records))
            array["id"] = range(first_id, first_id + len(records))
            first_id += len(records)
            for field in records[0]:
                array[field] = [record[field] for record in records]
        return Network(
            name,
            components,
            tuple(self.nodes),
            tuple(self.branches),
            tuple(self.injections),
            tuple(self._contacts),
            dict(self._switches),
            self.node_names,
            self.branch_names,
            self.held_voltages_pu,
            notes=notes,
        )
