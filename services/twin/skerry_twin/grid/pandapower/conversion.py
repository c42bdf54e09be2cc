"""Goes through a file's tables, and refuses those that it cannot convert."""

from collections import defaultdict
from typing import Any

from skerry_domain.errors import BadInputError
from skerry_twin.grid.network import Network
from skerry_twin.grid.pandapower.branches import BRANCHES
from skerry_twin.grid.pandapower.draft import Draft
from skerry_twin.grid.pandapower.tables import Row, read_tables
from skerry_twin.grid.pandapower.units import UNITS

# A row with one of these is connected to the network.
_BUS_COLUMNS = ("bus", "from_bus", "hv_bus", "bus_dc", "from_bus_dc", "bus_dc_plus")
_NOTES = {
    "controller": "Controllers do not run: taps and powers stay as the file has them.",
    "asymmetric_load": "Asymmetric loads are spread evenly over the phases.",
    "asymmetric_sgen": "Asymmetric generators are spread evenly over the phases.",
    "gen": "A gen holds its voltage, without limits on its reactive power.",
}


def _refuse_the_unsupported(tables: dict[str, list[Row]]) -> None:
    for table, rows in tables.items():
        if table not in BRANCHES and table not in UNITS:
            for row in rows:
                if any(map(row.has, _BUS_COLUMNS)) and row.is_in_service:
                    raise row.refuse(f"{table} is not supported; take it out of service")


def from_pandapower(content: dict[str, Any], file: str) -> Network:
    tables = defaultdict(list, read_tables(content, file))
    _refuse_the_unsupported(tables)
    if not tables["bus"]:
        raise BadInputError(f"{file}: the table bus is missing or empty")
    hertz = Row(file, "the network", content).positive("f_hz", 50)
    draft = Draft(tables["bus"], [row for table in BRANCHES for row in tables[table]], hertz)
    for table, add_branch in BRANCHES.items():
        for row in tables[table]:
            add_branch(draft, row)
    for table, add_unit in UNITS.items():
        for row in tables[table]:
            if row.is_in_service and (node := draft.node(row, "bus")) not in draft.dead_nodes:
                add_unit(draft, row, node)
    return draft.network(file, tuple(note for table, note in _NOTES.items() if tables[table]))
