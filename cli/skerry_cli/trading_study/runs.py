"""Replays a script under each way to trade, side by side, so that one forecast serves all."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import partial
from pathlib import Path

import numpy as np

from skerry_cli.connection import Community
from skerry_cli.forecasting.remote import send_weather
from skerry_cli.forecasting.weather_files import PlaceWeather
from skerry_domain.arrays import Floats, runs, window
from skerry_domain.fleet import Fleet
from skerry_domain.markets.trading import Strategy
from skerry_domain.slots import DAY, EPOCH, HOUR, SLOT, day_bounds, slots_between
from skerry_domain.tariff import Dynamic
from skerry_runtime.calls.wire import moment_of, stored_series
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import Curve, Forecast
from skerry_runtime.service import Context, Peers, Service, Subscription
from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb
from skerry_twin import foresight
from skerry_twin.replay import Replay
from skerry_twin.script import Script

# By site: its weather, and how many hours ahead that was known.
Weather = dict[str, tuple[PlaceWeather, int]]

POINT, DAY_AHEAD, INTRADAY, FORESIGHT = "point_forecast", "day_ahead", "intraday", "foresight"
_WEATHER_EVERY = 7 * DAY


@dataclass(frozen=True, eq=False)
class Result:
    """Of the days after the first."""

    settled: pb.GetImbalanceResponse
    generated_kwh: Floats  # by generators, in each quarter-hour
    starts: int
    fuel_and_starts: Decimal
    wear: Decimal


def counted_from(script: Script) -> datetime:
    """Nothing was bid for the first day, so it does not count."""
    zone = script.portfolio.zone
    return day_bounds(script.start.astimezone(zone).date(), zone)[1]


def _with(script: Script, strategy: Strategy) -> Script:
    portfolio = script.portfolio
    assert portfolio.trading is not None
    trading = portfolio.trading.model_copy(update={"strategy": strategy})
    return replace(script, portfolio=portfolio.model_copy(update={"trading": trading}))


def _repeating(context: Context, issued: list[Forecast]) -> Service:
    def repeat() -> None:
        for forecast in issued:
            context.bus.publish(forecast)

    return Service(timers=[Timer("forecast", SLOT, Stage.DECIDE, repeat)])


def _knowing_prices_too(context: Context, script: Script) -> Service:
    tariff, market = script.portfolio.tariff, script.prices
    assert isinstance(tariff, Dynamic) and market is not None
    markups = [[tariff.buy_markup_per_mwh], [tariff.sell_markup_per_mwh]]

    def issue() -> None:
        forecast = foresight.true_forecast(script, context.clock.now())
        span = slots_between(market.start, forecast.start), forecast.load_p50_kw.shape[1]
        prices = zip(
            ("buy", "sell"), window(market.buy_and_sell_per_mwh, *span) + markups, strict=True
        )
        curves = [Curve(name, "price", one, one, one) for name, one in prices]
        context.bus.publish(replace(forecast, prices=curves))

    return Service(timers=[Timer("forecast", HOUR, Stage.DECIDE, issue)])


def _send_weather(replay: Replay, script: Script, weather: Weather, now: datetime) -> None:
    """A week's worth at a time. The forecast service holds each hour back until it is due."""
    for site, (own, lead_hours) in weather.items():
        due = own.hours - lead_hours - (now - EPOCH) // HOUR
        is_new = ((due >= 0) | (now == script.start)) & (due < _WEATHER_EVERY // HOUR)
        part = PlaceWeather(own.hours[is_new], own.values[:, is_new])
        replay.system.settle()
        send_weather(
            Community(replay.system, script.portfolio), {site: part}, lead_hours, Path(site)
        )


def run_all(script: Script, weather: Weather, on_step: Callable[[int], None]) -> dict[str, Result]:
    issued: list[Forecast] = []
    repeating = partial(_repeating, issued=issued)
    knowing = partial(_knowing_prices_too, script=script)
    leader = Replay(_with(script, Strategy()))
    leader.system.subscribe(Subscription(Forecast, issued.append))
    replays = {
        INTRADAY: leader,
        POINT: Replay(
            _with(script, Strategy(volumes="point", intraday=False)), forecasts=repeating
        ),
        DAY_AHEAD: Replay(_with(script, Strategy(intraday=False)), forecasts=repeating),
        FORESIGHT: Replay(_with(script, Strategy(intraday=False)), forecasts=knowing),
    }
    for slot in range(script.slots + 1):
        if not slot % (_WEATHER_EVERY // SLOT):
            _send_weather(leader, script, weather, script.start + SLOT * slot)
        issued.clear()
        for replay in replays.values():
            replay.step()
        on_step(slot)
    return {
        name: _collect(replays[name].system, script)
        for name in (POINT, DAY_AHEAD, INTRADAY, FORESIGHT)
    }


def _collect(operator: Peers, script: Script) -> Result:
    fleet, start = Fleet(script.portfolio), counted_from(script)
    request = pb.GetImbalanceRequest(
        community=fleet.community,
        first_day=str(start.astimezone(fleet.zone).date()),
        last_day=str((script.end - SLOT).astimezone(fleet.zone).date()),
        with_periods=True,
    )
    slots = slots_between(start, script.end)
    given_kwh = {key: np.zeros(slots) for key in (*fleet.generators, *fleet.storage_keys)}
    for series in stored_series(operator, fleet, start, script.end):
        if (own := given_kwh.get((series.site, series.meter))) is not None:
            first = slots_between(start, moment_of(series.start))
            own[first : first + len(series.export_kwh)] = series.export_kwh
    generated_kwh, starts, burnt = np.zeros(slots), 0, 0.0
    for key, generator in fleet.generators.items():
        started = len(runs(given_kwh[key] > 0))
        burnt += given_kwh[key].sum() / 1000 * generator.fuel_cost_per_mwh
        burnt += started * generator.start_cost
        generated_kwh, starts = generated_kwh + given_kwh[key], starts + started
    discharged_mwh = np.array([given_kwh[key].sum() / 1000 for key in fleet.storage_keys])
    wear = float(discharged_mwh @ fleet.storages.wear_per_mwh)
    settled = operator.call(request, pb.GetImbalanceResponse)
    return Result(settled, generated_kwh, starts, Decimal(f"{burnt:.2f}"), Decimal(f"{wear:.2f}"))
