"""Synthetic problem files for the scheduler's benchmark: homes with PV and a battery, for a day."""

import json
from pathlib import Path
from typing import Any

import numpy as np

SLOTS = 96


def write_problem(
    path: Path, homes: int, seed: int, negative: bool, limit_kw_per_home: float | None
) -> None:
    rng = np.random.default_rng(seed)
    day = np.linspace(0, 2 * np.pi, SLOTS, endpoint=False)
    daylight = np.maximum(-np.cos(day), 0)
    spot = rng.normal(90 - 60 * np.sin(day - np.pi / 12), 8) - (
        300 * daylight**4 if negative else 0
    )
    evening_kw = 1.5 * np.exp(-(((np.arange(SLOTS) - 76) / 8) ** 2))
    capacities = rng.uniform(7, 14, homes).round(1)
    powers, efficiencies = rng.uniform(3, 5, (homes, 2)), rng.uniform(0.92, 0.97, (homes, 2))
    batteries = np.column_stack([capacities, capacities / 2, capacities / 2, powers, efficiencies])
    keys = ["capacity_kwh", "initial_kwh", "final_min_kwh", "max_charge_kw", "max_discharge_kw"]
    keys += ["charge_efficiency", "discharge_efficiency"]
    loads = (evening_kw + 0.3 + rng.gamma(1.5, 0.35, (homes, SLOTS))).round(3)
    pvs = np.outer(rng.uniform(2, 6, homes), daylight).round(3)
    problem: dict[str, Any] = {"start": "2025-06-01T00:00:00Z", "step_minutes": 15}
    problem["sell_price_per_mwh"] = spot.round(2).tolist()
    problem["buy_price_per_mwh"] = (spot + 120).round(2).tolist()
    if limit_kw_per_home:
        directions = ("max_import_kw", "max_export_kw")
        problem["section"] = dict.fromkeys(directions, limit_kw_per_home * homes)
    problem["sites"] = [
        {
            "id": str(home),
            "load_kw": load,
            "pv_kw": pv,
            "battery": dict(zip(keys, battery, strict=True)),
        }
        for home, (load, pv, battery) in enumerate(zip(loads, pvs, batteries.round(3), strict=True))
    ]
    path.write_text(json.dumps(problem, default=np.ndarray.tolist))
