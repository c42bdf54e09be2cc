"""Wires forecast."""

from skerry_domain.arrays import Floats
from skerry_domain.errors import NotFoundError
from skerry_domain.fleet import Fleet
from skerry_domain.slots import HOUR, floor_time
from skerry_forecast.forecaster import Forecaster
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import Forecast, Readings
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stubs.forecast.v1 import forecast_pb2 as pb
from skerry_runtime.wire import from_series, stored_series, timestamp


def build(context: Context) -> Service:
    # Histories and models are rebuilt from ingest after a restart or a change of portfolio.
    forecasters: dict[str, Forecaster] = {}

    def forecaster_for(fleet: Fleet) -> Forecaster:
        known = forecasters.get(fleet.community)
        if known is None or known.fleet.portfolio is not fleet.portfolio:
            now = context.clock.now()
            known = Forecaster(fleet, now)
            for series in stored_series(context.peers, fleet, known.history.start, floor_time(now)):
                known.history.add(list(from_series(series)))
            forecasters[fleet.community] = known
        return known

    def on_readings(event: Readings) -> None:
        if event.community in forecasters and event.readings:
            forecasters[event.community].history.add(event.readings)

    def issue_hourly(fleet: Fleet) -> None:
        now = context.clock.now()
        latest = context.store.get(Forecast, fleet.community)
        if latest is not None and latest.start == floor_time(now, HOUR):
            return
        if (forecast := forecaster_for(fleet).issue(now)) is not None:
            context.store.put(fleet.community, forecast)
            context.bus.publish(forecast)

    def get_forecast(request: pb.GetForecastRequest) -> pb.GetForecastResponse:
        latest = context.store.get(Forecast, context.fleet(request.community).community)
        if latest is None:
            raise NotFoundError(f"{request.community!r} has no readings to forecast from yet")
        load = zip(latest.load_p10_kw, latest.load_p50_kw, latest.load_p90_kw, strict=True)
        pv = zip(latest.pv_p10_kw, latest.pv_p50_kw, latest.pv_p90_kw, strict=True)
        return pb.GetForecastResponse(
            issued_at=timestamp(latest.issued_at),
            start=timestamp(latest.start),
            step_minutes=latest.step_minutes,
            method=latest.method,
            sites=[
                pb.SiteForecast(site=site, load=_quantiles(*of_load), pv=_quantiles(*of_pv))
                for site, of_load, of_pv in zip(latest.sites, load, pv, strict=True)
            ],
        )

    # Each cycle and not each hour, so that a new community need not wait for its first forecast.
    job = context.for_each_fleet(issue_hourly)
    return Service(
        subscriptions=[context.follow_portfolios(), Subscription(Readings, on_readings)],
        timers=[Timer("forecast", context.settings.cycle, Stage.DECIDE, job)],
        rpcs={pb.GetForecastRequest: get_forecast},
    )


def _quantiles(p10: Floats, p50: Floats, p90: Floats) -> pb.Quantiles:
    return pb.Quantiles(p10_kw=p10.tolist(), p50_kw=p50.tolist(), p90_kw=p90.tolist())
