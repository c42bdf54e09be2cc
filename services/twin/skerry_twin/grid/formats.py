"""Tells the two formats of a network apart."""

import json
from typing import Any

from skerry_domain.errors import BadInputError
from skerry_twin.grid.network import Network
from skerry_twin.grid.pandapower.conversion import from_pandapower
from skerry_twin.grid.power_grid_model_json import from_power_grid_model


def _loaded(text: str, file: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise BadInputError(f"{file}, line {error.lineno}: not JSON: {error.msg}") from None
    except RecursionError:
        raise BadInputError(f"{file}: too deeply nested") from None
    except ValueError:
        raise BadInputError(f"{file}: a number has thousands of digits") from None


def parse_network(text: str, file: str) -> Network:
    content = _loaded(text, file)
    if isinstance(content, dict) and content.get("_class") == "pandapowerNet":
        tables = content.get("_object")
        if isinstance(tables := _loaded(tables, file) if isinstance(tables, str) else tables, dict):
            return from_pandapower(tables, file)
    if isinstance(content, dict) and isinstance(content.get("data"), dict):
        return from_power_grid_model(text, content, file)
    raise BadInputError(
        f"{file}: not a network; save one with pandapower's to_json "
        "or power-grid-model's json_serialize_to_file"
    )
