"""Small networks whose flows can be worked out by hand."""

import json

KV, OHM = 20, 8


def pandapower_json(**tables):
    def frame(rows):
        columns = sorted({name for row in rows for name in row})
        data = [[row.get(name) for name in columns] for row in rows]
        table = {"columns": columns, "index": list(range(len(rows))), "data": data}
        return {"_module": "pandas.core.frame", "_class": "DataFrame", "_object": json.dumps(table)}

    content = {name: frame(rows) for name, rows in tables.items()}
    return json.dumps({"_class": "pandapowerNet", "_object": content})


def line(first, second, **changes):
    return {
        "name": f"{first}-{second}",
        "from_bus": first,
        "to_bus": second,
        "length_km": 1,
        "r_ohm_per_km": OHM,
        "x_ohm_per_km": 0,
        "c_nf_per_km": 0,
        "max_i_ka": 1,
    } | changes


def chain(**tables):
    """station - near - far, at 20 kV with 8 Ω between each. A tie from the station is open."""
    own = {
        "bus": [{"name": name, "vn_kv": KV} for name in ("station", "near", "far")],
        "ext_grid": [{"bus": 0, "vm_pu": 1}],
        "line": [line(0, 1), line(1, 2), line(0, 2)],
        "switch": [{"name": "tie", "bus": 2, "element": 2, "et": "l", "closed": False}],
    }
    return pandapower_json(**(own | tables))


def voltage_pu(draw_kw, ohm):
    """Behind a resistance: U² - U U₀ + P R = 0."""
    return (1 + (1 - 4 * draw_kw / 1000 * ohm / KV**2) ** 0.5) / 2


def draw_at_kw(voltage_pu, ohm):
    return voltage_pu * (1 - voltage_pu) * KV**2 / ohm * 1000
