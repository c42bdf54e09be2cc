"""Plans each home of a problem file with FlexMeasures' `device_scheduler`. Prints JSON."""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from flask import Flask
from flexmeasures.data.models.planning import FlowCommitment
from flexmeasures.data.models.planning.linear_optimization import device_scheduler
from flexmeasures.data.models.planning.storage import StorageScheduler


def home_cost(problem: dict[str, Any], home: dict[str, Any]) -> float:
    slots, hours = len(home["load_kw"]), problem["step_minutes"] / 60
    index = pd.date_range(problem["start"], periods=slots, freq=pd.Timedelta(hours=hours))

    def device(limits: dict[str, Any]) -> pd.DataFrame:
        return pd.DataFrame(dict.fromkeys(StorageScheduler.COLUMNS, np.nan) | limits, index)

    # A stock is counted from the start, in kW times slots.
    specs, lowest_kwh = home["battery"], np.zeros(slots)
    lowest_kwh[-1] = specs["final_min_kwh"]
    battery = device(
        {
            "min": (lowest_kwh - specs["initial_kwh"]) / hours,
            "max": (specs["capacity_kwh"] - specs["initial_kwh"]) / hours,
            "derivative min": -specs["max_discharge_kw"],
            "derivative max": specs["max_charge_kw"],
            "derivative up efficiency": specs["charge_efficiency"],
            "derivative down efficiency": specs["discharge_efficiency"],
        }
    )
    load_kw = np.array(home["load_kw"])
    load_and_pv = device({"derivative min": load_kw - home["pv_kw"], "derivative max": load_kw})
    buy, sell = (
        pd.Series(problem[f"{side}_price_per_mwh"], index) * hours / 1000
        for side in ("buy", "sell")
    )
    tariff = FlowCommitment(
        name="tariff", index=index, upwards_deviation_price=buy, downwards_deviation_price=sell
    )
    _, cost, results, _ = device_scheduler([battery, load_and_pv], device({}), commitments=[tariff])
    if "optimal" not in str(results.solver.termination_condition):
        sys.exit(f"{home['id']}: {results.solver.termination_condition}")
    return float(cost)


def main() -> None:
    problem = json.loads(Path(sys.argv[1]).read_text())
    app = Flask(__name__)
    # FlexMeasures' default solver, and its fastest.
    app.config.update(FLEXMEASURES_LP_SOLVER="highspy", LOGGING_LEVEL="INFO")
    with app.app_context():
        home_cost(problem, problem["sites"][0])  # The first call also imports.
        started = time.perf_counter()
        cost = sum(home_cost(problem, home) for home in problem["sites"])
        print(json.dumps({"seconds": time.perf_counter() - started, "cost": cost}))


if __name__ == "__main__":
    main()
