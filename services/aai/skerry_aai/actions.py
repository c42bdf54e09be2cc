"""What policies can speak of: every RPC, reading and writing topics, and their attributes."""

import difflib
import pkgutil
from functools import cache
from importlib import import_module
from typing import Any

from skerry_domain.errors import BadInputError
from skerry_runtime import stubs
from skerry_runtime.calls.rpc import action_of
from skerry_runtime.calls.rpc_guard import SCOPE_FIELDS, SELF_PROVING

READ, WRITE = "kafka/Read", "kafka/Write"

_TEXT, _FLAG = {"type": "String"}, {"type": "Boolean"}
_TEXTS = {"type": "Set", "element": _TEXT}
_GRANTS = ("communities", "sections", "sites", "members", "boxes", "topics", "subjects")
_ATTRIBUTES: dict[str, dict[str, Any]] = {
    "Client": {"role": _TEXT} | dict.fromkeys(_GRANTS, _TEXTS),
    "Scope": dict.fromkeys((*SCOPE_FIELDS, "consent"), _TEXT) | {"sites": _TEXTS},
    "Topic": dict.fromkeys(("name", "consent"), _TEXT)
    | dict.fromkeys(("writers", "readers", "communities"), _TEXTS)
    | {"is_personal": _FLAG},
}


@cache
def rpc_actions() -> tuple[str, ...]:
    """Those that policies decide."""
    names = [one.name for one in pkgutil.walk_packages(stubs.__path__, f"{stubs.__name__}.")]
    files = [import_module(name).DESCRIPTOR for name in names if name.endswith("_pb2")]
    actions = {
        f"{service.full_name}/{method.name}"
        for file in files
        for service in file.services_by_name.values()
        for method in service.methods
    }
    return tuple(sorted(actions - set(map(action_of, SELF_PROVING))))


def full_action(name: str) -> str:
    """From an action's name, or a unique end of it."""
    known = (*rpc_actions(), READ, WRITE)
    found = [one for one in known if one == name or one.endswith((f"/{name}", f".{name}"))]
    if len(found) > 1:
        raise BadInputError(f"the action {name[:200]!r} could be {' or '.join(found)}")
    if not found:
        near = difflib.get_close_matches(name[:200], [one.split("/")[1] for one in known], 1)
        hint = f"; did you mean {near[0]}?" if near else ""
        raise BadInputError(f"{name[:200]!r} is no action that policies decide{hint}")
    return found[0]


def cedar_schema() -> dict[str, Any]:
    resources = dict.fromkeys(rpc_actions(), "Scope") | {READ: "Topic", WRITE: "Topic"}
    return {
        "": {
            "entityTypes": {
                kind: {"shape": {"type": "Record", "attributes": attributes}}
                for kind, attributes in _ATTRIBUTES.items()
            },
            "actions": {
                action: {"appliesTo": {"principalTypes": ["Client"], "resourceTypes": [kind]}}
                for action, kind in resources.items()
            },
        }
    }
