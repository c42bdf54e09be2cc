"""Day-ahead accuracy on the last quarter of four public data sets, beside OpenSTEF."""

import argparse
import sys
import time
from pathlib import Path

import forecast_openstef
import numpy as np
from forecast_sets import SETS, DataSet

from skerry_domain.slots import DAY
from skerry_forecast.backtest import backtest, last_quarter
from skerry_forecast.effort import Effort
from skerry_forecast.scores import Tally

_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
_COVERAGE = 0.75, 0.85


def _measure(data: DataSet, error: float, size: float, count: float) -> float:
    if data.measure == "WAPE":
        return error / size
    return error / count if data.measure == "MAE" else 1 - error / count


def compare(data: DataSet, peers: list[str], retrain_days: int) -> None:
    began = time.process_time()
    ours = backtest(data.panel, data.surroundings, Effort(retrain_every=DAY * retrain_days))
    runs = {"Skerry": (ours.forecasts["day_ahead"], time.process_time() - began)}
    if peers:
        theirs = forecast_openstef.run(data, peers, retrain_days)
        runs |= {f"OpenSTEF {model}": run for model, run in theirs.items()}
    # All are scored on the same values.
    scored = ~np.isnan(ours.outcome.values)
    if data.scored is not None:
        scored &= data.scored[:, last_quarter(data.panel) - data.panel.first :]
    wanted = int(scored.sum())
    scored &= ~np.isnan([quantiles[1] for quantiles, _ in runs.values()]).any(axis=0)
    outcome = np.where(scored, ours.outcome.values, np.nan)
    tallies = {name: Tally.of(run[0], outcome, ours.naive) for name, run in runs.items()}

    own = tallies["Skerry"]
    print(f"\n{data.title}: {scored.sum():,} of {wanted:,} values")
    print(f"  {'':20}{data.measure:>18}{'pinball':>10}{'10-90% band':>13}{'CPU s':>7}")
    print(f"  {'naive':20}{_measure(data, own.naive_error, own.naive_size, own.naive_count):18.4f}")
    for name, one in tallies.items():
        print(
            f"  {name:20}{_measure(data, one.error, one.size, one.count):18.4f}"
            f"{one.pinball / one.count:10.4f}{one.inside / one.count:13.1%}{runs[name][1]:7.0f}"
        )
    value = _measure(data, own.error, own.size, own.count)
    is_met = value >= data.target if data.measure.startswith("1 -") else value <= data.target
    verdicts = {
        f"target {data.target:g}": is_met,
        "coverage 75-85%": _COVERAGE[0] <= own.inside / own.count <= _COVERAGE[1],
    }
    if peers:
        verdicts["pinball no worse"] = all(own.pinball <= one.pinball for one in tallies.values())
    told = [f"{name}: {'met' if holds else 'MISSED'}" for name, holds in verdicts.items()]
    print("  " + "; ".join(told), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=_DATA, help="the data sets' folder")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument(
        "--peers",
        nargs="*",
        choices=["xgboost", "gblinear", "lgbm"],
        default=["xgboost", "gblinear", "lgbm"],
        help="OpenSTEF's models; give none to run Skerry alone",
    )
    parser.add_argument("--peer-python", default=sys.executable, help="Python 3.12 or later")
    parser.add_argument("--retrain-days", type=int, help="by default 14, and 60 for GEFCom")
    arguments = parser.parse_args()
    try:
        sets = [SETS[name](arguments.data) for name in arguments.sets]
    except FileNotFoundError as error:
        parser.error(f"{error.filename} is missing; give the data sets' folder")
    if arguments.peers:
        forecast_openstef.install(arguments.peer_python)
    for data in sets:
        compare(data, arguments.peers, arguments.retrain_days or data.retrain_days)


if __name__ == "__main__":
    main()
