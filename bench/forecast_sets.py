"""The public data sets of the forecast benchmark, as Skerry's panels."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from skerry_domain.arrays import Bools
from skerry_domain.portfolio import Location
from skerry_domain.slots import EPOCH, HOUR, parse_zone
from skerry_forecast.almanac import Almanac
from skerry_forecast.features import Surroundings
from skerry_forecast.panel import Level, Panel, Quantity
from skerry_forecast.weather import VARIABLES, WeatherArchive

# GEFCom gives one weather forecast for each hour and no time of issue. As in the competition, it
# is taken to be known for the whole horizon.
_WEATHER_LEAD_HOURS = 48
_DAYLIGHT_W_PER_M2 = 10
# No set states a place. Both forecasters get the same rough one.
_SOUTH_EAST_AUSTRALIA = Location(latitude=-35, longitude=149)
_ANKARA = Location(latitude=39.9, longitude=32.9)
_EASTERN_AUSTRALIA = parse_zone("UTC+10")


@dataclass(frozen=True, eq=False)
class DataSet:
    title: str
    measure: str  # "1 - MAE/capacity", "WAPE" or "MAE"
    target: float
    panel: Panel
    surroundings: Surroundings
    scored: Bools | None = None  # [series, steps]; all if None
    # Longer for the large sets, to keep the run short. Both forecasters follow it.
    retrain_days: int = 14


def _panel(quantity: Quantity, level: Level, table: pd.DataFrame, capacity: float) -> Panel:
    step: timedelta = (table.index[1] - table.index[0]).to_pytimedelta()
    table, names = table.asfreq(step), [str(name) for name in table.columns]
    first = (table.index[0] - EPOCH) // step
    values, places = table.to_numpy().T.copy(), [(name,) for name in names]
    return Panel(quantity, level, names, step, first, values, np.full(len(names), capacity), places)


def _gefcom(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path)
    ends = pd.to_datetime(table.pop("TIMESTAMP"), format="%Y%m%d %H:%M", utc=True)
    return table.assign(start=ends - HOUR)


def _archive(table: pd.DataFrame) -> WeatherArchive:
    archive = WeatherArchive()
    for zone, rows in table.groupby("ZONEID"):
        hours = ((rows.start - EPOCH) // HOUR).to_numpy()
        values = rows.reindex(columns=VARIABLES).to_numpy().T
        archive.add(str(zone), hours, (hours - _WEATHER_LEAD_HOURS) * 3600, values)
    return archive


def wind(folder: Path) -> DataSet:
    files = [folder / f"wind/gefcom2014_Task15_W_Zone{zone}.csv.gz" for zone in (1, 2, 3)]
    table = pd.concat(map(_gefcom, files), ignore_index=True)
    table["wind_speed_10m_m_per_s"] = np.hypot(table.U10, table.V10)
    table["wind_speed_100m_m_per_s"] = np.hypot(table.U100, table.V100)
    table["wind_direction_degrees"] = np.degrees(np.arctan2(-table.U100, -table.V100)) % 360
    power = table.pivot(index="start", columns="ZONEID", values="TARGETVAR")
    surroundings = Surroundings(Almanac(UTC, _SOUTH_EAST_AUSTRALIA, "AU"), weather=_archive(table))
    panel = _panel("wind", "site", power, 1)
    return DataSet(
        "GEFCom wind, zones 1-3", "1 - MAE/capacity", 0.89, panel, surroundings, retrain_days=60
    )


def solar(folder: Path) -> DataSet:
    table = _gefcom(folder / "solar/gefcom2014_predictors1.csv.gz")
    table = table.merge(_gefcom(folder / "solar/gefcom2014_train15.csv.gz"))
    running = table[["VAR169", "VAR178", "VAR228"]]
    hourly = running.groupby([table.ZONEID, table.start.dt.date]).diff().fillna(running).clip(0)
    table = table.assign(
        temperature_c=table.VAR167 - 273.15,
        irradiance_w_per_m2=hourly.VAR169 / 3600,
        cloud_cover_percent=table.VAR164 * 100,
        humidity_percent=table.VAR157,
        precipitation_mm=hourly.VAR228 * 1000,
        wind_speed_10m_m_per_s=np.hypot(table.VAR165, table.VAR166),
        is_day=hourly.VAR178 / 3600 > _DAYLIGHT_W_PER_M2,
    )
    power, is_day = (
        table.pivot(index="start", columns="ZONEID", values=name) for name in ("POWER", "is_day")
    )
    almanac = Almanac(_EASTERN_AUSTRALIA, _SOUTH_EAST_AUSTRALIA, "AU")
    return DataSet(
        "GEFCom solar, daylight hours",
        "1 - MAE/capacity",
        0.90,
        _panel("pv", "site", power, 1),
        Surroundings(almanac, weather=_archive(table)),
        is_day.to_numpy().T,
        retrain_days=60,
    )


def load(folder: Path) -> DataSet:
    table = pd.read_csv(folder / "community/twelve_homes_2019.csv.gz", parse_dates=["start"])
    homes_kw = 2 * table.pivot(index="start", columns="site", values="load_kwh")
    panel = _panel("load", "pool", homes_kw.sum(axis=1, skipna=False).to_frame("total"), 12)
    surroundings = Surroundings(Almanac(_EASTERN_AUSTRALIA, _SOUTH_EAST_AUSTRALIA, "AU"))
    return DataSet("Twelve homes' total load, half-hourly", "WAPE", 0.18, panel, surroundings)


def price(folder: Path) -> DataSet:
    path = folder / "prices/epias/ptf_2025_hourly.csv"
    table = pd.read_csv(path, parse_dates=["date"], index_col="date")
    panel = _panel("price", "market", table[["price"]], np.nan)
    surroundings = Surroundings(Almanac(parse_zone("Europe/Istanbul"), _ANKARA))
    return DataSet("EPİAŞ 2025 price, TL/MWh", "MAE", 250, panel, surroundings)


SETS: dict[str, Callable[[Path], DataSet]] = {
    "wind": wind,
    "load": load,
    "price": price,
    "solar": solar,
}
