"""What the models see. Training and forecasting both go through `describe`."""

from dataclasses import dataclass, field, replace
from datetime import datetime, time

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.slots import DAY, HOUR, local_time
from skerry_forecast.almanac import Almanac
from skerry_forecast.features import load, price, pv, wind
from skerry_forecast.features.view import LOOKBACK_DAYS, WEATHER_MARGIN_HOURS, Description, View
from skerry_forecast.panel import Panel
from skerry_forecast.weather import WeatherArchive

_DESCRIBERS = {
    "load": load.describe,
    "pv": pv.describe,
    "wind": wind.describe,
    "price": price.describe,
}


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What a forecast draws on besides the series' own past."""

    almanac: Almanac
    gate_closure: time = time(12)
    weather: WeatherArchive = field(default_factory=WeatherArchive)

    def gate_before(self, moment: datetime) -> datetime:
        """When bids were due for the local day that holds `moment`."""
        zone = self.almanac.zone
        return local_time(moment.astimezone(zone).date() - DAY, self.gate_closure, zone)


def lookback(panel: Panel, origin: int) -> Floats:
    steps = LOOKBACK_DAYS * panel.steps_per_day
    return panel.span(origin - steps, steps)


def describe(
    panel: Panel, surroundings: Surroundings, origin: int, leads: int, weather_at: datetime | None
) -> Description:
    """From the values before the step `origin`, and the weather known at `weather_at`, if any."""
    past = lookback(panel, origin).astype(float, copy=False)
    margin = WEATHER_MARGIN_HOURS * (HOUR // panel.step)
    span = panel.step, origin - past.shape[1], past.shape[1] + leads + margin
    weather, share = None, 0.0
    if weather_at and surroundings.weather:
        weather = surroundings.weather.as_of(weather_at, panel.places, *span)
        ahead = np.array([values[:, past.shape[1] : -margin] for values in weather])
        share = float(1 - np.isnan(ahead).all(axis=0).mean())
    dates = surroundings.almanac.dates(*span)
    view = View(
        past, panel.capacity[:, None], panel.names, leads, dates, weather if share else None
    )
    return replace(_DESCRIBERS[panel.quantity](view), weather_share=share)
