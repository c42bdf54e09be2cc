"""Turns power-grid-model's JSON input into a network. An element goes by its id or `name`."""

from collections import Counter
from math import nan, sqrt
from typing import Any

import numpy as np
from power_grid_model import CalculationType
from power_grid_model.errors import PowerGridError
from power_grid_model.utils import json_deserialize
from power_grid_model.validation import validate_input_data

from skerry_domain.errors import BadInputError
from skerry_twin.grid.network import Branch, Components, Contact, Injection, Network

_TWO_ENDED = ("line", "asym_line", "transformer", "generic_branch", "link")
_THREE_ENDED = "three_winding_transformer"
# Products of a few such numbers must not overflow.
_LARGEST = 1e60
_INJECTING = ("sym_load", "asym_load", "sym_gen", "asym_gen")
# They have no part in a power flow.
_PASSIVE = ("_sensor", "fault")


def _valid_components(text: str, content: dict[str, Any], file: str) -> Components:
    if content.get("type") != "input" or content.get("is_batch"):
        raise BadInputError(f"{file}: a network's type is 'input', and it is not a batch")
    try:
        found: Components = json_deserialize(text)
    except PowerGridError as error:
        cause = " ".join(str(error).split("Try validate")[0].split())
        raise BadInputError(f"{file}: {cause}") from None
    components = {
        kind.value: rows
        for kind, rows in found.items()
        if len(rows) and not kind.value.endswith(_PASSIVE)
    }
    if "node" not in components:
        raise BadInputError(f"{file}: has no nodes")
    for kind, rows in components.items():
        for field in rows.dtype.names or ():
            if (np.isfinite(rows[field]) & (np.abs(rows[field]) > _LARGEST)).any():
                raise BadInputError(f"{file}: a {kind} has a {field} beyond {_LARGEST:g}")
    for fault in validate_input_data(components, CalculationType.power_flow) or ():
        raise BadInputError(f"{file}: {fault} Their ids: {str(fault.ids)[:200]}")
    return components


def _names(content: dict[str, Any], ids: list[int]) -> dict[str, str]:
    """By id. power-grid-model passes over a record's `name`. One that is used twice is no use."""
    given = {
        str(record.get("id")): str(record["name"]).strip()
        for records in content["data"].values()
        for record in records
        if isinstance(record, dict) and record.get("name") is not None
    }
    labels = list(map(str, ids))
    uses = Counter(name for label in labels for name in {label, given.get(label, label)})
    return {
        label: name if (name := given.get(label)) and uses[name] == 1 else label for label in labels
    }


def from_power_grid_model(text: str, content: dict[str, Any], file: str) -> Network:
    components = _valid_components(text, content, file)
    node_ids = components["node"]["id"].tolist()
    rows = {node: row for row, node in enumerate(node_ids)}
    injections = [
        _injection(record, rows[record["node"]], kind.endswith("gen"), file)
        for kind in _INJECTING
        for record in components.pop(kind, ())
        if record["status"]
    ]
    node_names = _names(content, node_ids)
    switched = [components[kind] for kind in (*_TWO_ENDED, _THREE_ENDED) if kind in components]
    names = _names(content, [one for records in switched for one in records["id"].tolist()])
    branches: list[Branch] = []
    contacts: list[Contact] = []
    switches: dict[str, list[int]] = {}

    def work(kind: str, row: int, record: Any, fields: list[str]) -> None:
        switches[names[str(record["id"])]] = [len(contacts) + at for at in range(len(fields))]
        contacts.extend(Contact(kind, row, field, bool(record[field])) for field in fields)

    for kind in _TWO_ENDED:
        for row, record in enumerate(components.get(kind, ())):
            work(kind, row, record, ["from_status", "to_status"])
            if kind != "link":
                node = rows[record["from_node"]]
                volts = components["node"]["u_rated"][node]
                rated_va = sqrt(3) * volts * record["i_n"] if "line" in kind else record["sn"]
                branches.append(
                    Branch(names[str(record["id"])], kind, row, node, rated_va / 1000 or nan)
                )
    kind = _THREE_ENDED
    for row, record in enumerate(components.get(kind, ())):
        work(kind, row, record, [f"status_{side}" for side in "123"])
        for side in "123":
            name, node = f"{names[str(record['id'])]} side {side}", rows[record[f"node_{side}"]]
            branches.append(Branch(name, kind, row, node, record[f"sn_{side}"] / 1000, side=side))
    is_asymmetric = any(kind.startswith("asym") and rows for kind, rows in content["data"].items())
    return Network(
        file,
        components,
        tuple(node_names.values()),
        tuple(branches),
        tuple(injections),
        tuple(contacts),
        switches,
        node_aliases=node_names,
        branch_aliases=names,
        held_voltages_pu={},
        notes=("Asymmetric elements are spread evenly over the phases.",) * is_asymmetric,
    )


def _injection(record: Any, node: int, is_generator: bool, file: str) -> Injection:
    scale = -1e-3 if is_generator else 1e-3
    draw_kw, draw_kvar = (float(np.sum(record[f"{part}_specified"])) * scale for part in "pq")
    if not np.isfinite(draw_kw + draw_kvar):
        raise BadInputError(f"{file}: id {record['id']} needs p_specified and q_specified")
    return Injection(node, draw_kw, draw_kvar, is_generator, int(record["type"]))
