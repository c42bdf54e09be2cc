"""Turns a user's file into the panels that the forecast service works on."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, time
from pathlib import Path

import numpy as np

from skerry_cli.forecasting.weather_files import is_weather, read_weather, weather_in
from skerry_cli.readers.files import read_file
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.homes import homes_in
from skerry_cli.readers.prices import prices_in
from skerry_cli.readers.quarter_hours import Grid
from skerry_cli.readers.series import Contents, Kind, list_labels, moment
from skerry_domain.arrays import Floats, window
from skerry_domain.errors import BadInputError
from skerry_domain.portfolio import Location
from skerry_domain.slots import DAY, EPOCH, SLOT, SLOT_HOURS, parse_zone
from skerry_forecast.almanac import Almanac
from skerry_forecast.features import Surroundings
from skerry_forecast.panel import Panel, Quantity, mean_of_known
from skerry_forecast.pools import pooled
from skerry_forecast.weather import EVERYWHERE, WeatherArchive

_FEWEST_DAYS = 8


@dataclass(frozen=True)
class Choices:
    quantity: Quantity | None
    column: str | None
    capacity: float | None
    weather: Path | None
    weather_lead: int | None
    location: str | None
    holidays: str | None
    gate_hour: int


@dataclass(frozen=True, eq=False)
class History:
    path: Path
    sites: list[Panel]  # one for each quantity
    unit: str
    surroundings: Surroundings
    notes: list[str]

    def panels(self) -> list[Panel]:
        """The sites of each quantity, and their total if there are several."""
        panels = []
        for sites in self.sites:
            panels.append(sites)
            if len(sites.names) > 1 and sites.quantity != "price":
                panels.append(pooled(sites, {"total": np.arange(len(sites.names))}))
        return panels


@dataclass(frozen=True, eq=False)
class _Table:
    start: datetime
    names: list[str]
    values: dict[Quantity, Floats]  # [series, quarter-hours]
    minutes: float
    unit: str
    notes: list[str]


def read_history(path: Path, choices: Choices, hints: Hints, weather_hints: Hints) -> History:
    if choices.capacity is not None and not 0 < choices.capacity < math.inf:
        raise BadInputError("--capacity must be a number above zero")
    if choices.column and not choices.quantity:
        raise BadInputError("--column needs --quantity, to say what the column holds")
    location = _location(choices.location)
    contents = read_file(path, hints)
    table = _table(contents, path, choices, hints)
    if table.minutes > 60:
        raise BadInputError(f"{path}: its values last {table.minutes:g} minutes; 60 is the most")
    notes = table.notes
    zone = contents.timezone or (parse_zone(hints.timezone) if hints.timezone else UTC)
    if contents.timezone is None and not hints.timezone:
        notes.append("Days and gate closure are taken in UTC; --timezone changes this.")
    almanac = Almanac(zone, location, choices.holidays)
    if almanac.region is None:
        notes.append("No holidays are used; --holidays names the country.")
    sites = [
        panel
        for quantity in table.values
        if (panel := _panel(table, quantity, choices.capacity)) is not None
    ]
    if not sites:
        raise BadInputError(
            f"{path}: every value of {' and '.join(table.values)} is zero or missing"
        )
    for panel in sites:
        if (days := panel.step * len(panel.known_steps()) / DAY) < _FEWEST_DAYS:
            cause = f"has {days:.3g} days of {panel.quantity}, and {_FEWEST_DAYS} are needed"
            raise BadInputError(f"{path}: {cause}")
    weather = _weather(contents, path, table, choices, weather_hints)
    return History(
        path, sites, table.unit, Surroundings(almanac, time(choices.gate_hour), weather), notes
    )


def _location(text: str | None) -> Location | None:
    if text is None:
        return None
    try:
        latitude, longitude = map(float, text.split(","))
        return Location(latitude=latitude, longitude=longitude)
    except ValueError:
        raise BadInputError(f"--location {text!r}: write degrees, as in 48.2,16.4") from None


def _table(contents: Contents, path: Path, choices: Choices, hints: Hints) -> _Table:
    quantity, series = choices.quantity, contents.series
    if quantity and choices.column:
        return _column(contents, path, quantity, choices.column)
    has_energy = any(one.kind.is_energy for one in series)
    prices = [one for one in series if one.kind is Kind.PRICE]
    if not (has_energy or prices):
        raise BadInputError(
            f"{path}: no load, generation or price among {list_labels(series)}; "
            "name what to forecast with --column and --quantity"
        )
    if quantity == "price" or not (quantity or has_energy):
        market = prices_in(contents, path, hints)
        minutes = min(one.interval_minutes for one in prices)
        values: dict[Quantity, Floats] = {"price": market.price_per_mwh[None]}
        unit = f"{market.currency or 'price'}/MWh"
        return _Table(market.start, ["price"], values, minutes, unit, list(market.notes))
    homes = homes_in(contents, path, hints)
    load_kw, generation_kw = homes.load_kwh / SLOT_HOURS, homes.pv_kwh / SLOT_HOURS
    values = {"load": load_kw, "pv": generation_kw}
    if quantity:
        values = {quantity: load_kw if quantity == "load" else generation_kw}
    names, notes = list(homes.sites), list(homes.notes)
    return _Table(homes.start, names, values, homes.interval_minutes, "kW", notes)


def _column(contents: Contents, path: Path, quantity: Quantity, name: str) -> _Table:
    chosen = [one for one in contents.series if one.name.casefold() == name.casefold()]
    if not chosen:
        raise BadInputError(f"{path}: --column {name!r} is none of {list_labels(contents.series)}")
    grid, is_energy = Grid.covering(chosen, path), chosen[0].kind.is_energy
    values = [grid.total(one) / SLOT_HOURS if is_energy else grid.mean(one) for one in chosen]
    return _Table(
        moment(grid.start),
        [one.site or one.zone or one.name for one in chosen],
        {quantity: np.array(values)},
        max(one.interval_minutes for one in chosen),
        "kW" if is_energy else chosen[0].unit or "the file's unit",
        list(contents.notes),
    )


def _panel(table: _Table, quantity: Quantity, capacity: float | None) -> Panel | None:
    """On steps of 15, 30 or 60 minutes, without the series that hold nothing."""
    rows = np.flatnonzero(np.nan_to_num(table.values[quantity]).any(axis=1))
    if not len(rows):
        return None
    slots = next(count for count in (1, 2, 4) if 15 * count >= table.minutes)
    first, before = divmod((table.start - EPOCH) // SLOT, slots)
    steps = -(-(before + table.values[quantity].shape[1]) // slots)
    padded = window(table.values[quantity][rows], -before, steps * slots)
    names = [table.names[row] for row in rows]
    size = {"load": 1, "price": np.nan}.get(quantity, capacity or np.nan)
    panel = Panel(
        quantity,
        "market" if quantity == "price" else "site",
        names,
        SLOT * slots,
        first,
        mean_of_known(padded.reshape(len(rows), steps, slots), axis=2),
        np.full(len(rows), size, dtype=float),
        [(name,) for name in names],
    )
    known = panel.known_steps()
    return panel.between(int(known[0]), int(known[-1]) + 1)


def _weather(
    contents: Contents, path: Path, table: _Table, choices: Choices, hints: Hints
) -> WeatherArchive:
    archive, lead = WeatherArchive(), choices.weather_lead
    if lead is None:
        ask = "--weather-lead, the hours before its time that each value was known"
        if choices.weather:
            raise BadInputError(f"{choices.weather}: give {ask}")
        if any(map(is_weather, contents.series)):
            table.notes.append(f"The file's weather is not used without {ask}.")
        return archive
    if choices.weather:
        places, notes = read_weather(choices.weather, hints)
        table.notes.extend(f"Weather: {note}" for note in notes)
    else:
        places = weather_in(contents.series, path)
    if strangers := sorted(places.keys() - {EVERYWHERE, *table.names}):
        table.notes.append(f"Weather for unknown sites is not used: {', '.join(strangers[:8])}.")
    for place, weather in places.items():
        archive.add(
            place, weather.hours, (weather.hours - lead).astype(float) * 3600, weather.values
        )
    return archive
