"""Calls to a running forecast service."""

import math
from pathlib import Path
from typing import Any

from skerry_cli.connection import Community
from skerry_cli.forecasting.score_table import score_lines
from skerry_cli.forecasting.weather_files import PlaceWeather
from skerry_domain.errors import BadInputError
from skerry_domain.slots import stamp
from skerry_forecast.effort import Hyperparameters
from skerry_forecast.panel import Quantity
from skerry_forecast.weather import EVERYWHERE, VARIABLES
from skerry_runtime.calls.wire import moment_of
from skerry_runtime.stubs.forecast.v1 import forecast_pb2 as pb

_HOURS_PER_CALL = 10_000


def send_hyperparameters(community: Community, tuned: dict[Quantity, Hyperparameters]) -> None:
    for quantity, shape in tuned.items():
        request = pb.SetHyperparametersRequest(
            community=community.portfolio.community,
            quantity=quantity,
            hyperparameters_json=shape.model_dump_json(),
        )
        community.operator.call(request, pb.SetHyperparametersResponse)


def send_weather(
    community: Community, places: dict[str, PlaceWeather], lead: int | None, path: Path
) -> int:
    name = community.portfolio.community
    if unknown := places.keys() - {EVERYWHERE, *(site.id for site in community.portfolio.sites)}:
        raise BadInputError(f"{path}: {name!r} has no site {min(unknown)!r}")
    hours = []
    for site, weather in places.items():
        for hour, row in zip(weather.hours.tolist(), weather.values.T.tolist(), strict=True):
            given = {
                key: one for key, one in zip(VARIABLES, row, strict=True) if not math.isnan(one)
            }
            available_at = None if lead is None else {"seconds": (hour - lead) * 3600}
            start = {"seconds": hour * 3600}
            hours.append(pb.WeatherHour(start=start, site=site, available_at=available_at, **given))
    for first in range(0, len(hours), _HOURS_PER_CALL):
        request = pb.SubmitWeatherRequest(community=name, hours=hours[first:][:_HOURS_PER_CALL])
        community.operator.call(request, pb.SubmitWeatherResponse)
    return len(hours)


def _fields(message: Any) -> dict[str, Any]:
    return {
        field.name: getattr(message, field.name)
        if not field.has_presence or message.HasField(field.name)
        else None
        for field in message.DESCRIPTOR.fields
    }


def standing(community: Community) -> dict[str, Any]:
    name, call = community.portfolio.community, community.operator.call
    scores = call(pb.GetScoresRequest(community=name), pb.GetScoresResponse).scores
    models = call(pb.ListModelsRequest(community=name), pb.ListModelsResponse).models
    return {
        "scores": [_fields(score) for score in scores],
        "models": [
            _fields(one) | {"trained_at": stamp(moment_of(one.trained_at))} for one in models
        ],
    }


def standing_lines(figures: dict[str, Any]) -> list[str]:
    models = [
        "{quantity} by {level}, version {version} of {trained_at}: "
        "loss {loss:.4g} against {rival_loss:.4g}".format(**model)
        + (", in use" if model["is_in_use"] else "")
        for model in figures["models"]
    ]
    scores = score_lines(figures["scores"]) if figures["scores"] else ["Nothing is scored yet."]
    return [*scores, "", *(models or ["No model is trained yet."])]
