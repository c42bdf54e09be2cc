"""Installs OpenSTEF in a venv of its own, and hands it a data set."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from forecast_sets import DataSet

from skerry_domain.arrays import Floats
from skerry_forecast.backtest import last_quarter

_BENCH = Path(__file__).resolve().parent
_VENV = _BENCH / ".peers" / "openstef"
_REQUIREMENT = "openstef-models[lgbm,xgb-cpu]==4.7.0"
# The names under which OpenSTEF derives features of its own.
_NAMES = {
    "temperature_c": "temperature",
    "irradiance_w_per_m2": "radiation",
    "humidity_percent": "relative_humidity",
    "wind_speed_10m_m_per_s": "windspeed",
}


def install(python: str) -> None:
    def runs(*command: object) -> bool:
        return subprocess.run(list(map(str, command)), stdout=sys.stderr).returncode == 0

    own = _VENV / "bin" / "python"
    if own.exists() and runs(own, "-c", "import openstef_core"):
        return
    if not runs(python, "-c", "import sys; sys.exit(sys.version_info < (3, 12))"):
        sys.exit("OpenSTEF 4 needs Python 3.12 or later: name one with --peer-python")
    made = runs(python, "-m", "venv", "--clear", _VENV)
    if not (made and runs(own, "-m", "pip", "install", "--quiet", _REQUIREMENT)):
        sys.exit(f"could not install {_REQUIREMENT} in {_VENV}")


def run(data: DataSet, models: list[str], retrain_days: int) -> dict[str, tuple[Floats, float]]:
    """Each model's [quantiles, series, steps] for the last quarter, and its CPU seconds."""
    panel, almanac = data.panel, data.surroundings.almanac
    assert almanac.location is not None
    steps = panel.end - panel.first
    weather = data.surroundings.weather.as_of(
        panel.moment(panel.end), panel.places, panel.step, panel.first, steps
    )
    index = pd.date_range(panel.moment(panel.first), periods=steps, freq=panel.step)
    job = {
        "series": len(panel.names),
        "step_seconds": panel.step.total_seconds(),
        "split": last_quarter(panel) - panel.first,
        # From noon to the end of tomorrow; but today's prices are all known by noon.
        "horizon_hours": 24 if panel.quantity == "price" else 36,
        "location": almanac.location.model_dump(),
        "country": almanac.region,
        "retrain_days": retrain_days,
        "models": models,
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job.json").write_text(json.dumps(job))
        for row, values in enumerate(panel.values):
            columns = {_NAMES.get(key, key): one[row] for key, one in weather._asdict().items()}
            table = pd.DataFrame({"load": values} | columns, index.rename("timestamp"))
            table.dropna(axis=1, how="all").to_csv(folder / f"{row}.csv")
        command = [_VENV / "bin" / "python", _BENCH / "peers" / "openstef_forecast.py", folder]
        one_thread = {"OMP_NUM_THREADS": "1", "OMP_THREAD_LIMIT": "1", "OPENBLAS_NUM_THREADS": "1"}
        subprocess.run(command, check=True, env=os.environ | one_thread, stdout=sys.stderr)
        saved = {model: np.load(folder / f"{model}.npz") for model in models}
        return {model: (one["quantiles"], float(one["seconds"])) for model, one in saved.items()}
