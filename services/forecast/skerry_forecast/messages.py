"""Conversions to and from the service's protobuf messages."""

import math
from collections import defaultdict
from datetime import datetime
from typing import Any

from skerry_domain.arrays import Floats
from skerry_domain.errors import BadInputError
from skerry_forecast.forecaster import in_use
from skerry_forecast.shelf import SUBJECTS, Shelf
from skerry_forecast.weather import VARIABLES
from skerry_runtime.calls.wire import moment_of, slot_field, timestamp
from skerry_runtime.events import Curve, Forecast, WeatherHour
from skerry_runtime.stubs.forecast.v1 import forecast_pb2 as pb

_LATEST_SECOND = 2**33


def _power(p10: Floats, p50: Floats, p90: Floats) -> pb.Quantiles:
    return pb.Quantiles(p10_kw=p10.tolist(), p50_kw=p50.tolist(), p90_kw=p90.tolist())


def _price(curve: Curve) -> pb.PriceQuantiles:
    return pb.PriceQuantiles(
        p10_per_mwh=curve.p10.tolist(),
        p50_per_mwh=curve.p50.tolist(),
        p90_per_mwh=curve.p90.tolist(),
    )


def forecast_response(latest: Forecast) -> pb.GetForecastResponse:
    load = zip(latest.load_p10_kw, latest.load_p50_kw, latest.load_p90_kw, strict=True)
    pv = zip(latest.pv_p10_kw, latest.pv_p50_kw, latest.pv_p90_kw, strict=True)
    wind = {curve.name: _power(curve.p10, curve.p50, curve.p90) for curve in latest.wind}
    pools: dict[str, dict[str, pb.Quantiles]] = defaultdict(dict)
    for curve in latest.pools:
        pools[curve.name][curve.quantity] = _power(curve.p10, curve.p50, curve.p90)
    prices, new = {curve.name: _price(curve) for curve in latest.prices}, set(latest.new_sites)
    return pb.GetForecastResponse(
        issued_at=timestamp(latest.issued_at),
        start=timestamp(latest.start),
        step_minutes=latest.step_minutes,
        method=latest.method,
        sites=[
            pb.SiteForecast(
                site=site,
                load=_power(*of_load),
                pv=_power(*of_pv),
                wind=wind.get(site),
                is_new=site in new,
            )
            for site, of_load, of_pv in zip(latest.sites, load, pv, strict=True)
        ],
        pools=[pb.PoolForecast(section=section, **parts) for section, parts in pools.items()],
        buy_price=prices.get("buy"),
        sell_price=prices.get("sell"),
        notes=latest.notes,
    )


def scores_response(shelf: Shelf) -> pb.GetScoresResponse:
    response = pb.GetScoresResponse()
    for quantity, level in SUBJECTS:
        progress = shelf.progress((quantity, level))
        for record in progress.records if progress else ():
            if count := int(record.total.count):
                figures: dict[str, Any] = record.total.figures()
                response.scores.add(
                    quantity=quantity, level=level, horizon=record.horizon, count=count, **figures
                )
    return response


def models_response(shelf: Shelf) -> pb.ListModelsResponse:
    response = pb.ListModelsResponse()
    for quantity, level in SUBJECTS:
        for one in (versions := shelf.versions((quantity, level))):
            response.models.add(
                quantity=quantity,
                level=level,
                version=one.version,
                trained_at=timestamp(one.trained_at),
                loss=one.loss,
                rival_loss=one.rival_loss,
                is_in_use=one is in_use(versions),
                hyperparameters_json=one.model.hyperparameters_json,
            )
    return response


def weather_hours(request: pb.SubmitWeatherRequest, now: datetime) -> list[WeatherHour]:
    hours = []
    for index, hour in enumerate(request.hours):
        try:
            start = slot_field(hour, "start")
        except BadInputError as error:
            raise BadInputError(f"hours[{index}]: {error}") from None
        if not 0 <= hour.available_at.seconds < _LATEST_SECOND:
            raise BadInputError(f"hours[{index}]: available_at is out of range")
        given = {field.name: value for field, value in hour.ListFields()}
        available_at = moment_of(hour.available_at) if "available_at" in given else now
        values = (given.get(name, math.nan) for name in VARIABLES)
        hours.append(WeatherHour(start, hour.site, available_at, *values))
    return hours
