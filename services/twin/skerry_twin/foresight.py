"""A forecast service that knows the future, to show what forecast errors cost."""

from datetime import datetime

from skerry_domain.slots import HOUR, SLOT, SLOTS_PER_HOUR
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import Forecast
from skerry_runtime.service import Context, Service
from skerry_twin.script import Script


def true_forecast(script: Script, now: datetime) -> Forecast:
    portfolio = script.portfolio
    load, pv = script.homes.power_kw(now, portfolio.horizon_hours * SLOTS_PER_HOUR)
    sites, quantiles = [site.id for site in portfolio.sites], (load, load, load, pv, pv, pv)
    minutes = SLOT.seconds // 60
    return Forecast(portfolio.community, now, now, minutes, "foresight", sites, *quantiles)


def build(context: Context, script: Script) -> Service:
    def issue() -> None:
        context.bus.publish(true_forecast(script, context.clock.now()))

    return Service(timers=[Timer("forecast", HOUR, Stage.DECIDE, issue)])
