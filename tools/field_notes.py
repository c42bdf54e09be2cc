"""What the published schemas say of a field beyond its class: its unit, and a usual meaning."""

import re
from collections.abc import Iterator
from typing import Any

# A unit is in the field's name. The first match stands.
_UNITS = {
    r"per_mwh$": "currency/MWh",
    r"per_mw$": "currency/MW",
    r"per_kwh$": "currency/kWh",
    r"_w_per_m2$": "W/m²",
    r"_m_per_s$": "m/s",
    r"price_per_hour$": "currency/h",
    r"_per_hour$": "1/h",
    r"(^|_)kwh($|_)": "kWh",
    r"(^|_)kw$": "kW",
    r"_mwh$": "MWh",
    r"_mw$": "MW",
    r"_kg$": "kg",
    r"_percent$": "%",
    r"_degrees$": "°",
    r"_c$": "°C",
    r"_mm$": "mm",
    r"_seconds$": "s",
    r"_minutes$": "min",
    r"(^|_)lots$": "lots",
    r"(^|_)(amount|cost|payment|penalty)(_alone)?$": "currency",
}
_DRAW = "Drawing or charging is positive, and feeding in negative."
# For fields whose name means the same in every event, and whose class says nothing more.
_USUAL = {
    "asset": "The asset's id, unique in its site.",
    "box": "The box's id.",
    "client_id": "The order's name, unique in its community.",
    "currency": "The ISO 4217 code of this record's prices and amounts.",
    "day": "In the community's time zone.",
    "end": "The end of the last interval, itself not included.",
    "issued_at": "When it was made, by the plant's clock.",
    "member": "The member's id.",
    "revision": "A higher one replaces a lower one.",
    "section": "The grid section's id.",
    "site": "The site's id.",
    "start": "The start of the interval, or of the first of them.",
    "power_kw": _DRAW,
    "draw_kw": _DRAW,
    "baseline_kw": _DRAW,
    "min_kw": f"The least power. {_DRAW}",
    "max_kw": f"The most power. {_DRAW}",
    "min_power_kw": f"The least power. {_DRAW}",
    "max_power_kw": f"The most power. {_DRAW}",
    "min_draw_kw": f"The least draw. {_DRAW}",
    "max_draw_kw": f"The most draw. {_DRAW}",
}


def records(schema: Any) -> Iterator[dict[str, Any]]:
    """Every record that a schema defines, the outer before the inner."""
    if isinstance(schema, list):
        for branch in schema:
            yield from records(branch)
    elif isinstance(schema, dict) and schema["type"] == "array":
        yield from records(schema["items"])
    elif isinstance(schema, dict) and schema["type"] == "record":
        yield schema
        for field in schema["fields"]:
            yield from records(field["type"])


def add_notes(schema: dict[str, Any]) -> None:
    """Neither note is part of the schema's fingerprint."""
    for record in records(schema):
        for field in record["fields"]:
            name = field["name"]
            if "doc" not in field and name in _USUAL:
                field["doc"] = _USUAL[name]
            if unit := next((one for key, one in _UNITS.items() if re.search(key, name)), None):
                field["unit"] = unit
