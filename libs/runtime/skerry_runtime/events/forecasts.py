"""Weather and forecasts."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated, NamedTuple

from skerry_runtime.avro import Matrix, Series
from skerry_runtime.bus.topics import Event, topic


class WeatherHour(NamedTuple):
    """One hour of one weather forecast. A value that it does not give is NaN."""

    start: datetime
    site: Annotated[str, "Empty for every site that has no weather of its own."]
    available_at: Annotated[datetime, "No forecast issued before this uses the row."]
    temperature_c: Annotated[float, "Of the air."]
    irradiance_w_per_m2: Annotated[float, "Global, on level ground."]
    cloud_cover_percent: Annotated[float, "Of the sky."]
    humidity_percent: Annotated[float, "Relative."]
    precipitation_mm: Annotated[float, "In the hour."]
    wind_speed_10m_m_per_s: Annotated[float, "At a height of 10 m."]
    wind_speed_100m_m_per_s: Annotated[float, "At a height of 100 m."]
    wind_direction_degrees: Annotated[float, "Where it blows from, clockwise from north."]


@topic("weather.v1", owner="forecast", readers="forecast", retention_days=7, is_personal=False)
@dataclass(frozen=True, eq=False)
class WeatherForecast(Event):
    """Each row replaces any with the same start, site and time of availability."""

    hours: list[WeatherHour]


@dataclass(frozen=True, eq=False)
class Curve:
    """Quantiles of one series, with a value per step: kW, or a price per MWh."""

    name: Annotated[str, "What the field that holds it says."]
    quantity: Annotated[str, "'load', 'pv', 'wind' or 'price'."]
    p10: Annotated[Series, "The 10% quantile. Generation is positive."]
    p50: Annotated[Series, "The median."]
    p90: Annotated[Series, "The 90% quantile."]


@topic("forecasts.v1", owner="forecast", readers="scheduler settlement vess", retention_days=7)
@dataclass(frozen=True, eq=False)
class Forecast(Event):
    """Quantiles of mean power: a row per site, a value per step. Generation is positive here."""

    issued_at: Annotated[datetime, "Nothing measured after this was used."]
    start: datetime
    step_minutes: Annotated[int, "The length of a step."]
    method: Annotated[str, "How it was made."]
    sites: Annotated[list[str], "Names the rows of the sites' matrices."]
    load_p10_kw: Annotated[Matrix, "The 10% quantile of consumption."]
    load_p50_kw: Annotated[Matrix, "Its median."]
    load_p90_kw: Annotated[Matrix, "Its 90% quantile."]
    pv_p10_kw: Annotated[Matrix, "The 10% quantile of PV, which is positive."]
    pv_p50_kw: Annotated[Matrix, "Its median."]
    pv_p90_kw: Annotated[Matrix, "Its 90% quantile."]
    wind: Annotated[list[Curve], "By site."] = field(default_factory=list)
    pools: Annotated[list[Curve], "By section; the community's name is empty."] = field(
        default_factory=list
    )
    prices: Annotated[list[Curve], "'buy' and 'sell'. A published price has no band."] = field(
        default_factory=list
    )
    new_sites: Annotated[list[str], "Those with no recent load, forecast from the others."] = field(
        default_factory=list
    )
    notes: Annotated[list[str], "Each fallback that was used, in words."] = field(
        default_factory=list
    )
