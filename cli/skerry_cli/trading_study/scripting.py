"""Builds a trading study's script: its prices, its recorded generation and its weather."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from skerry_cli.market.imbalance_files import read_one_price, require_currency
from skerry_cli.portfolio_file import read_portfolio
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.prices import Prices
from skerry_cli.scenarios.model import MAX_DAYS, Scenario
from skerry_cli.scenarios.recordings import market_prices
from skerry_cli.scenarios.scripting import write_script
from skerry_cli.trading_study.model import TradingStudy
from skerry_cli.trading_study.recordings import play, without_gaps
from skerry_cli.trading_study.runs import Weather
from skerry_domain.arrays import window
from skerry_domain.errors import BadInputError
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import DAY, HOUR, SLOT, SLOT_HOURS, day_bounds, floor_time, slots_between
from skerry_domain.tariff import Dynamic
from skerry_twin.homes import RecordedHomes
from skerry_twin.script import History, MarketPrices, Script
from skerry_twin.synthetic_prices import synthetic_prices

_SYNTHETIC_PAST = 28 * DAY


def _checked_portfolio(scenario: Scenario, path: Path) -> Portfolio:
    if scenario.portfolio is None or scenario.start is None:
        raise BadInputError(f"{path}: trading_study needs the keys portfolio and start")
    if scenario.days is not None and scenario.days < 2:
        raise BadInputError(f"{path}: trading_study needs 2 days, as the first only bids")
    portfolio = read_portfolio(scenario.portfolio)
    trading = portfolio.trading
    if not (trading and trading.strategy and portfolio.imbalance and trading.venue != "files"):
        cause = "a trading study needs trading.strategy, imbalance, and a venue other than files"
        raise BadInputError(f"{scenario.portfolio}: {cause}")
    if not isinstance(portfolio.tariff, Dynamic):
        raise BadInputError(f"{scenario.portfolio}: a trading study needs a dynamic tariff")
    if any(site.supplier for site in portfolio.sites):
        raise BadInputError(f"{scenario.portfolio}: a trading study knows no other suppliers")
    return portfolio


def write_study_script(
    path: Path, scenario: Scenario, study: TradingStudy, folder: Path, hints: tuple[Hints, Hints]
) -> tuple[Script, Weather]:
    """With the weather of each site. `folder` is where the study's own paths count from."""
    portfolio = _checked_portfolio(scenario, path)
    assert portfolio.trading is not None and scenario.start is not None
    if (scenario.prices is None) != (study.system_prices is None):
        raise BadInputError(f"{path}: give both prices and trading_study.system_prices, or neither")
    if study.system_prices is not None:
        script = write_script(scenario, *hints)
        script = _with_system_prices(script, folder / study.system_prices, hints[1])
    else:
        start = day_bounds(scenario.start, portfolio.zone)[0] - _SYNTHETIC_PAST
        end = start + _SYNTHETIC_PAST + DAY * ((scenario.days or MAX_DAYS) + 4)
        limits = portfolio.trading.market.on(scenario.start).day_ahead.limits_cents
        day_ahead, system = synthetic_prices(
            start, end, portfolio.zone, study.fixed_tariff_per_mwh, limits
        )
        given = Prices(start, day_ahead, None, None, ("The market's prices are synthetic.",))
        script = write_script(scenario.model_copy(update={"prices": path}), *hints, prices=given)
        script = replace(script, prices=MarketPrices(start, np.array([day_ahead] * 2), system))
    if script.end - script.start <= DAY + HOUR:
        raise BadInputError(f"{path}: trading_study needs 2 days, as the first only bids")
    if scenario.readings is None:
        recorded = {site for one in study.generation for site in one.sites}
        script = _without_load(
            script, [site.id for site in portfolio.sites if site.pv and site.id not in recorded]
        )
    return _with_recordings(script, study, folder, path)


def _with_system_prices(script: Script, path: Path, hints: Hints) -> Script:
    assert script.prices is not None
    # The flags for the day-ahead prices' clock serve both files, but not those for its columns.
    found = read_one_price(
        path,
        Hints(timezone=hints.timezone, stamps=hints.stamps, unit=hints.unit, prefix=hints.prefix),
    )
    require_currency(found, path, script.portfolio.tariff.currency)
    filled, remarks = market_prices(found, path, script.start, script.end)
    span = (
        slots_between(filled.start, script.prices.start),
        script.prices.buy_and_sell_per_mwh.shape[1],
    )
    prices = replace(script.prices, system_per_mwh=window(filled.buy_and_sell_per_mwh[0], *span))
    notes = [*script.notes, *(f"{path.name}: {note}" for note in (*found.notes, *remarks))]
    return replace(script, prices=prices, notes=tuple(notes))


def _without_load(script: Script, synthetic: list[str]) -> Script:
    """Power plants have none, unless readings give them some."""
    notes = [f"The output of {', '.join(synthetic)} is synthetic."] if synthetic else []
    return replace(
        script,
        homes=replace(script.homes, load_kw=np.zeros_like(script.homes.load_kw)),
        history=replace(script.history, load_kwh=np.zeros_like(script.history.load_kwh)),
        notes=(*notes, *script.notes[1:]),
    )


def _with_recordings(
    script: Script, study: TradingStudy, folder: Path, path: Path
) -> tuple[Script, Weather]:
    past, homes = script.history, script.homes
    generated_kwh, generating_kw = past.pv_kwh.copy(), homes.pv_kw.copy()
    first: datetime = floor_time(past.start, HOUR)
    end = floor_time(homes.start + SLOT * generating_kw.shape[1], HOUR) + HOUR
    rows = {site.id: row for row, site in enumerate(script.portfolio.sites) if site.pv}
    weather, notes = {}, list(script.notes)
    for index, recording in enumerate(study.generation):
        if unknown := set(recording.sites) - rows.keys():
            place = f"trading_study.generation[{index}].sites"
            raise BadInputError(f"{path}: {place}: {min(unknown)!r} is no site with wind or PV")
        played = play(recording, folder, (script.start, script.end), (first, end))
        before = window(played.share, slots_between(first, past.start), generated_kwh.shape[1])
        filled = without_gaps(played.share, folder / recording.file)
        during = window(filled, slots_between(first, homes.start), generating_kw.shape[1])
        notes += played.notes
        for site in recording.sites:
            peak_kw = sum(one.peak_kw for one in script.portfolio.sites[rows[site]].pv)
            generated_kwh[rows[site]] = np.round(before * peak_kw * SLOT_HOURS, 4)
            generating_kw[rows[site]] = during * peak_kw
            if played.weather is not None and recording.weather_lead_hours is not None:
                weather[site] = played.weather, recording.weather_lead_hours
    history = History(past.start, past.load_kwh, generated_kwh, past.is_spread)
    world = RecordedHomes(homes.start, homes.load_kw, generating_kw)
    return replace(script, homes=world, history=history, notes=tuple(notes)), weather
