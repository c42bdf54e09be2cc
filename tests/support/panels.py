"""Synthetic hourly series whose causes are known, for the forecast tests."""

from datetime import UTC

import numpy as np

from skerry_domain.slots import EPOCH, HOUR
from skerry_forecast.almanac import Almanac
from skerry_forecast.effort import Effort
from skerry_forecast.features import Surroundings
from skerry_forecast.panel import Panel
from skerry_forecast.weather import EVERYWHERE, VARIABLES, WeatherArchive
from support.plants import MIDNIGHT

FIRST = (MIDNIGHT - EPOCH) // HOUR
LIGHT = Effort(is_light=True)


def panel(quantity, values, capacity=np.nan):
    values = np.atleast_2d(values).astype(float)
    names = [f"site-{row}" for row in range(len(values))]
    level = "market" if quantity == "price" else "site"
    capacities = np.broadcast_to(capacity, len(names)).astype(float)
    return Panel(quantity, level, names, HOUR, FIRST, values, capacities, [(one,) for one in names])


def add_weather(archive, available_hour, place=EVERYWHERE, **columns):
    """From MIDNIGHT on. `available_hour` counts from there too."""
    count = len(next(iter(columns.values())))
    values = np.array([columns.get(name, np.full(count, np.nan)) for name in VARIABLES], float)
    seconds = (FIRST + np.broadcast_to(available_hour, count)) * 3600.0
    archive.add(place, FIRST + np.arange(count), seconds, values)
    return archive


def surroundings(weather=None, region=None):
    return Surroundings(Almanac(UTC, None, region), weather=weather or WeatherArchive())


def wandering(random, hours):
    """Unit variance, and a memory of about half a day."""
    kernel = 0.92 ** np.arange(60)
    return np.convolve(random.normal(size=hours + 59), kernel, "valid") / np.hypot.reduce(kernel)


def world(quantity, days, sites=3):
    """A panel, and the weather that drives it."""
    random, hours = np.random.default_rng(7), np.arange(days * 24)
    swing = wandering(random, len(hours))
    sun = np.maximum(np.sin((hours % 24 - 5.5) / 12 * np.pi), 0)
    weather = {
        "temperature_c": 10 + 4 * swing,
        "irradiance_w_per_m2": 900 * sun * np.clip(0.6 + 0.25 * swing, 0.1, 1),
        "wind_speed_100m_m_per_s": np.abs(8 + 3 * swing),
    }
    evening = np.exp(-(((hours % 24 - 19) / 3) ** 2))
    expected = {
        "load": (0.5 + evening) * (1 - 0.2 * swing),
        "pv": weather["irradiance_w_per_m2"] / 1000,
        "wind": np.clip((weather["wind_speed_100m_m_per_s"] / 12) ** 3, 0, 0.85),
        "price": 60 + 50 * evening - 15 * swing,
    }[quantity]
    noise = random.uniform(0.85, 1.15, (1 if quantity == "price" else sites, len(hours)))
    return panel(quantity, expected * noise, np.nan if quantity == "price" else 1), weather


def known_two_days_ahead(weather):
    count = len(weather["temperature_c"])
    return add_weather(WeatherArchive(), np.arange(count) - 48, **weather)
