"""A plant on an hourly market with lots of 100 kWh, with forecasts that a test dictates."""

from dataclasses import replace
from functools import partial

import numpy as np

from skerry_domain.slots import HOUR, slots_between
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import Curve, DayAheadBid, IntradayOrders
from skerry_runtime.service import Service
from skerry_runtime.stubs.settlement.v1 import settlement_pb2
from skerry_twin.foresight import true_forecast
from skerry_twin.homes import RecordedHomes
from skerry_twin.replay import Replay
from skerry_twin.script import History, MarketPrices, Script
from support.plants import at, listen, portfolio

WIND = {"kind": "wind", "peak_kw": 1000}
DIESEL = {
    "kind": "generator",
    "rated_kw": 616,
    "min_load_kw": 200,
    "fuel_cost_per_mwh": 200,
    "start_cost": 48,
    "min_up_hours": 4,
}
MARKET = {
    "name": "test",
    "timezone": "UTC",
    "currency": "EUR",
    "editions": [{"day_ahead": {"min_price_per_mwh": -500}}],
}


def plant(*sites, strategy=(), limits=(), **changes):
    keys = {
        "tariff": {"kind": "dynamic", "currency": "EUR"},
        "planning": {"objective": "position", "deviation_tolerance_kw_per_site": 1e4},
        "trading": {
            "market": MARKET,
            "limits": {"max_position_kw": 5000} | dict(limits),
            "strategy": dict(strategy),
        },
        "imbalance": {"rules": [{"kind": "dual", "period_minutes": 60}]},
    }
    return portfolio(*sites, **keys | changes)


def _dictated(context, script, forecast_kw):
    def issue():
        known = true_forecast(script, context.clock.now())
        has_wind = np.array([[bool(site.pv)] for site in script.portfolio.sites])
        low, median, high = (np.ones_like(known.pv_p50_kw) * has_wind * kw for kw in forecast_kw)
        first = slots_between(script.prices.start, known.start)
        prices = script.prices.buy_and_sell_per_mwh[0, first : first + median.shape[1]]
        curves = [Curve(side, "price", prices, prices, prices) for side in ("buy", "sell")]
        context.bus.publish(
            replace(known, pv_p10_kw=low, pv_p50_kw=median, pv_p90_kw=high, prices=curves)
        )

    return Service(timers=[Timer("forecast", HOUR, Stage.DECIDE, issue)])


class Trading:
    """Starts at 10:00, and bids for the day from hour 24. Prices are by hour of the day."""

    def __init__(
        self,
        community,
        wind_kw=500,
        forecast_kw=(500,) * 3,
        prices=100,
        system=None,
        load_kw=0,
        **more,
    ):
        day_ahead = np.tile(np.repeat(np.broadcast_to(prices, 24), 4), 44).astype(float)
        system = day_ahead if system is None else system(day_ahead)
        market = MarketPrices(at(-40 * 24), np.array([day_ahead] * 2), system)
        generating_kw = np.array(
            [[wind_kw * bool(site.pv)] * 96 for site in community.sites], float
        )
        homes = RecordedHomes(at(10), np.full_like(generating_kw, load_kw), generating_kw)
        nothing = np.empty((len(community.sites), 0))
        past = History(at(10), nothing, nothing)
        script = Script(community, at(10), at(48), homes, past, market, **more)
        self.replay = Replay(
            script, forecasts=partial(_dictated, script=script, forecast_kw=forecast_kw)
        )
        self.bids, self.orders = (listen(self.replay, one) for one in (DayAheadBid, IntradayOrders))
        self.replay.step()

    def until(self, hours):
        while self.replay.system.clock.now() < at(hours):
            self.replay.step()
        return self

    def lots(self, hour, price):
        curve = self.until(12).bids[-1].curves[hour]
        return np.interp(price, np.array(curve.price_per_mwh, float), curve.lots)

    def power_kw(self, site, asset):
        return self.replay.world.devices[site, asset].measure().power_kw

    def settled(self):
        request = settlement_pb2.GetImbalanceRequest(
            community="test", first_day="2025-03-04", last_day="2025-03-04", with_periods=True
        )
        return self.replay.system.call(request, settlement_pb2.GetImbalanceResponse)
