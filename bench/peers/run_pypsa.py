"""Plans the homes of a problem file under their section limit with PyPSA and HiGHS. Prints JSON."""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pypsa


def fleet_cost(problem: dict[str, Any], highs_method: str) -> float:
    homes, hours = pd.Index([home["id"] for home in problem["sites"]]), problem["step_minutes"] / 60
    batteries = pd.DataFrame([home["battery"] for home in problem["sites"]], homes)
    load_kw, pv_kw = (
        np.array([home[key] for home in problem["sites"]]).T for key in ("load_kw", "pv_kw")
    )
    network = pypsa.Network()
    network.set_snapshots(range(len(load_kw)))
    network.snapshot_weightings = network.snapshot_weightings * hours
    network.add("Bus", ["section", *homes])
    section = problem["section"]
    network.add(
        "Generator",
        "grid",
        bus="section",
        p_nom=section["max_import_kw"],
        p_min_pu=-section["max_export_kw"] / section["max_import_kw"],
    )
    network.add("Load", homes, bus=homes, p_set=load_kw)
    network.add("Generator", homes, bus=homes, p_nom=pv_kw.max(), p_max_pu=pv_kw / pv_kw.max())
    for side, sign, ends in (("buy", 1, ("section", homes)), ("sell", -1, (homes, "section"))):
        price = np.outer(problem[f"{side}_price_per_mwh"], np.full(len(homes), sign / 1000))
        network.add(
            "Link", homes, f" {side}", bus0=ends[0], bus1=ends[1], p_nom=1000, marginal_cost=price
        )
    network.add(
        "StorageUnit",
        homes,
        bus=homes,
        p_nom=batteries.max_discharge_kw,
        p_min_pu=-batteries.max_charge_kw / batteries.max_discharge_kw,
        max_hours=batteries.capacity_kwh / batteries.max_discharge_kw,
        efficiency_store=batteries.charge_efficiency,
        efficiency_dispatch=batteries.discharge_efficiency,
        state_of_charge_initial=batteries.initial_kwh,
    )

    def keep_final_energy(network: Any, snapshots: Any) -> None:
        final_kwh = network.model["StorageUnit-state_of_charge"].sel(snapshot=snapshots[-1])
        network.model.add_constraints(final_kwh >= batteries.final_min_kwh.rename_axis("name"))

    _, condition = network.optimize(
        solver_name="highs",
        solver_options={"solver": highs_method, "output_flag": False},
        io_api="direct",
        extra_functionality=keep_final_energy,
    )
    if condition != "optimal":
        sys.exit(f"PyPSA ended with {condition}")
    return float(network.objective)


def main() -> None:
    problem = json.loads(Path(sys.argv[1]).read_text())
    started = time.perf_counter()
    cost = fleet_cost(problem, highs_method=sys.argv[2])
    print(json.dumps({"seconds": time.perf_counter() - started, "cost": cost}))


if __name__ == "__main__":
    main()
