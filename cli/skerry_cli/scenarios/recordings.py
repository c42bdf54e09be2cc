"""Cuts a run, and the history before it, out of a user's readings and prices."""

from datetime import date, datetime, timedelta, tzinfo
from pathlib import Path

import numpy as np

from skerry_cli.readers.homes import Homes
from skerry_cli.readers.prices import Prices
from skerry_cli.readers.series import some_of
from skerry_cli.scenarios.model import Scenario
from skerry_domain.arrays import window
from skerry_domain.errors import BadInputError
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import DAY, SLOT, SLOT_HOURS, slots_between, stamp
from skerry_ingest.validation import MAX_SLOT_KWH
from skerry_twin.homes import RecordedHomes, fill_gaps
from skerry_twin.script import History, MarketPrices

_HISTORY = 56 * DAY
_MOST_MISSING_PRICES = 0.05


def choose_days(homes: Homes, scenario: Scenario, zone: tzinfo) -> tuple[date, int]:
    """Without a start, the run ends with the file. With neither start nor days, it is all."""
    end = homes.start + SLOT * homes.load_kwh.shape[1]
    first = (homes.start - SLOT).astimezone(zone).date() + DAY
    last = end.astimezone(zone).date() - DAY
    if last < first:
        raise BadInputError(
            f"{scenario.readings}: there is no whole day from {stamp(homes.start)} to {stamp(end)}"
        )
    start = scenario.start or (last - DAY * (scenario.days - 1) if scenario.days else first)
    days = scenario.days or (last - start).days + 1
    if not first <= start <= last or start + DAY * (days - 1) > last:
        asked = f"{days} days from {start}" if days > 1 else start
        raise BadInputError(f"{scenario.readings}: covers the days {first} to {last}, not {asked}")
    return start, days


def recorded(
    homes: Homes,
    path: Path,
    portfolio: Portfolio,
    start: datetime,
    end: datetime,
    lookahead: timedelta,
) -> tuple[RecordedHomes, History, list[str]]:
    rows, notes = {site: row for row, site in enumerate(homes.sites)}, []
    for site in portfolio.sites:
        if site.id not in rows:
            raise BadInputError(
                f"{path}: has no readings for the portfolio's site {site.id!r}; "
                f"its own sites are {some_of(homes.sites)}"
            )
    if unused := len(rows) - len(portfolio.sites):
        notes.append(f"{unused} of the file's sites are not in the portfolio, and are left out.")
    order = [rows[site.id] for site in portfolio.sites]
    load_kwh, pv_kwh = homes.load_kwh[order], homes.pv_kwh[order]
    # An inverter's use at night is load, and so is all PV that the portfolio does not know of.
    has_pv = np.array([[bool(site.pv)] for site in portfolio.sites])
    generated_kwh = np.where(has_pv, np.maximum(pv_kwh, 0), 0)
    load_kwh = load_kwh - np.nan_to_num(pv_kwh - generated_kwh)
    both = np.array([load_kwh, generated_kwh])
    if (np.abs(both) > MAX_SLOT_KWH).any():
        _, row, slot = np.argwhere(np.abs(both) > MAX_SLOT_KWH)[0].tolist()
        place = f"{portfolio.sites[row].id!r} at {stamp(homes.start + SLOT * slot)}"
        raise BadInputError(f"{path}: {place} has over {MAX_SLOT_KWH:,.0f} kWh in a quarter-hour")

    first, slots = slots_between(homes.start, start), slots_between(start, end)
    missing = np.isnan(both[:, :, first : first + slots]).any(axis=0)
    if missing.all():
        raise BadInputError(f"{path}: has no readings from {stamp(start)} to {stamp(end)}")
    span = slice(first, first + slots + lookahead // SLOT)
    filled = np.array([fill_gaps(values)[:, span] for values in both])
    if np.isnan(filled).any():
        _, row, slot = np.argwhere(np.isnan(filled))[0].tolist()
        place = f"{portfolio.sites[row].id!r} has no reading for {stamp(start + SLOT * slot)}"
        raise BadInputError(f"{path}: {place}, nor for that time on any other day")
    if missing.any():
        notes.append(
            f"{missing.sum():,} of the run's {missing.size:,} quarter-hours of a site are missing "
            "from the file. The simulated homes repeat the nearest day that has them."
        )
    earliest = max(first - _HISTORY // SLOT, 0)
    if first - earliest < 3 * (DAY // SLOT):
        notes.append(
            "There are under three days of readings before the run, so early forecasts are crude."
        )
    history = History(
        homes.start + SLOT * earliest,
        both[0, :, earliest:first],
        both[1, :, earliest:first],
        homes.interval_minutes > 15,
    )
    return RecordedHomes(start, *filled / SLOT_HOURS), history, notes


def market_prices(
    prices: Prices, path: Path, start: datetime, end: datetime
) -> tuple[MarketPrices, list[str]]:
    buy, sell = prices.price_per_mwh, prices.sell_price_per_mwh
    both = np.array([buy, buy if sell is None else sell])
    first, slots = slots_between(prices.start, start), slots_between(start, end)
    missing = np.isnan(window(both, first, slots)).any(axis=0)
    if not missing.any():
        return MarketPrices(prices.start, both), []
    gap, filled = stamp(start + SLOT * int(missing.argmax())), fill_gaps(both)
    if missing.mean() > _MOST_MISSING_PRICES or np.isnan(window(filled, first, slots)).any():
        covered = f"{stamp(prices.start)} to {stamp(prices.start + SLOT * len(buy))}"
        raise BadInputError(f"{path}: has no price for {gap}; the file runs from {covered}")
    note = f"{missing.sum()} prices are missing, the first at {gap}. They repeat the nearest day's."
    return MarketPrices(prices.start, filled), [note]
