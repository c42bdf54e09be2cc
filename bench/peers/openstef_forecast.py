"""OpenSTEF's preset workflows on one job from bench/forecast.py. It runs in OpenSTEF's own venv.

A workflow with one horizon uses only lags of at least that horizon. So the days between two
trainings can be predicted in one call, with the same result as one call a day.
"""

import json
import logging
import sys
import time
import warnings
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from openstef_core.datasets import TimeSeriesDataset
from openstef_core.types import LeadTime, Q
from openstef_models.presets import ForecastingWorkflowConfig, create_forecasting_workflow
from openstef_models.presets.forecasting_workflow import LocationConfig

_HISTORY = timedelta(days=14)


def forecast(table: pd.DataFrame, job: dict, model: str) -> np.ndarray:
    """[quantiles, steps from the split on]"""
    step, quantiles = timedelta(seconds=job["step_seconds"]), [Q(0.1), Q(0.5), Q(0.9)]
    config = ForecastingWorkflowConfig(
        model_id="bench",
        model=model,
        quantiles=quantiles,
        sample_interval=step,
        horizons=[LeadTime(timedelta(hours=job["horizon_hours"]))],
        location=LocationConfig(coordinate=job["location"], country_code=job["country"]),
        predict_history=_HISTORY,
        cutoff_history=_HISTORY,
        # A calm day is no broken meter.
        flatliner_threshold=_HISTORY,
        mlflow_storage=None,
    )
    period, parts = timedelta(days=job["retrain_days"]), []
    for first in pd.date_range(table.index[job["split"]], table.index[-1], freq=period):
        workflow = create_forecasting_workflow(config)
        workflow.fit(TimeSeriesDataset(table[: first - step], step))
        shown = table[first - _HISTORY - period : first + period - step]
        predicted = workflow.predict(TimeSeriesDataset(shown, step), first.to_pydatetime())
        parts.append(predicted.data[[level.format() for level in quantiles]])
    return pd.concat(parts).reindex(table.index[job["split"] :]).to_numpy().T


def main(folder: Path) -> None:
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    job = json.loads((folder / "job.json").read_text())
    tables = [
        pd.read_csv(folder / f"{row}.csv", index_col="timestamp", parse_dates=True)
        for row in range(job["series"])
    ]
    for model in job["models"]:
        began = time.process_time()
        quantiles = np.stack([forecast(table, job, model) for table in tables], axis=1)
        np.savez(folder / f"{model}.npz", quantiles=quantiles, seconds=time.process_time() - began)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
