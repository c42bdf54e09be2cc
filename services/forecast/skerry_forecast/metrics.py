"""Scores and model versions for Prometheus."""

from prometheus_client import Gauge

from skerry_forecast.forecaster import Forecaster
from skerry_forecast.shelf import Subject

_SUBJECT = ["community", "quantity", "level"]
_SCORE = Gauge(
    "skerry_forecast_score", "Over the last 28 scored days.", [*_SUBJECT, "horizon", "measure"]
)
_VERSION = Gauge("skerry_forecast_model_version", "In use; 0 for the fallback.", _SUBJECT)


def export(community: str, subject: Subject, forecaster: Forecaster) -> None:
    _VERSION.labels(community, *subject).set(forecaster.in_use.version if forecaster.in_use else 0)
    for horizon, record in forecaster.scorekeeper.records.items():
        for measure, value in record.total.figures().items():
            if value is not None:
                _SCORE.labels(community, *subject, horizon, measure).set(value)
