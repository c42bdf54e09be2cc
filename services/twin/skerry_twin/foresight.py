"""A forecast service that knows the future, to show what forecast errors cost."""

from skerry_domain.slots import HOUR, SLOT, SLOTS_PER_HOUR
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import Forecast
from skerry_runtime.service import Context, Service
from skerry_twin.script import Script


def build(context: Context, script: Script) -> Service:
    portfolio = script.portfolio
    sites = [site.id for site in portfolio.sites]

    def issue() -> None:
        now = context.clock.now()
        load, pv = script.homes.power_kw(now, portfolio.planning.horizon_hours * SLOTS_PER_HOUR)
        quantiles = load, load, load, pv, pv, pv
        minutes = SLOT.seconds // 60
        context.bus.publish(
            Forecast(portfolio.community, now, now, minutes, "foresight", sites, *quantiles)
        )

    return Service(timers=[Timer("forecast", HOUR, Stage.DECIDE, issue)])
