"""Wires forecast."""

import numpy as np

from skerry_domain.errors import BadInputError, NotFoundError
from skerry_domain.fleet import Fleet
from skerry_domain.readings import FILLED, MEASURED
from skerry_domain.slots import DAY, HOUR, floor_time
from skerry_forecast import messages
from skerry_forecast.almanac import holidays_of
from skerry_forecast.community import CommunityForecaster
from skerry_forecast.effort import LONGEST_HISTORY
from skerry_forecast.shelf import Shelf
from skerry_forecast.trainer import Trainer
from skerry_forecast.weather_desk import WEATHER, WeatherDesk, check
from skerry_runtime.calls.wire import moment_of, stored_series
from skerry_runtime.clock import Stage, SteppedClock, Timer
from skerry_runtime.events import Forecast, MeterRun, Prices, Readings, WeatherForecast
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stores.issue_times import keep_prices
from skerry_runtime.stores.tables import PRICES
from skerry_runtime.stubs.forecast.v1 import forecast_pb2 as pb
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import QUALITY_FILLED, MeterSeries


def build(context: Context) -> Service:
    store, desk = context.store, WeatherDesk(context)
    for region in context.settings.forecast_holidays.values():
        try:
            holidays_of(region)
        except BadInputError as error:
            raise BadInputError(f"the setting SKERRY_FORECAST_HOLIDAYS: {error}") from None
    trainer = Trainer(in_background=not isinstance(context.clock, SteppedClock))
    # Histories are read from ingest again after a restart or a change of portfolio.
    forecasters: dict[str, CommunityForecaster] = {}

    def forecaster_for(fleet: Fleet) -> CommunityForecaster:
        known = forecasters.get(fleet.community)
        if known is None or known.fleet.portfolio is not fleet.portfolio:
            now = context.clock.now()
            known = CommunityForecaster(fleet, store, context.settings, trainer, now)
            for series in stored_series(context.peers, fleet, known.history.start, floor_time(now)):
                known.history.add([_run(series)], now)
            desk.restore(fleet, known.surroundings.weather, known.history.start, now)
            forecasters[fleet.community] = known
        return known

    def shelf(community: str) -> Shelf:
        return Shelf(store, context.settings, context.fleet(community).community)

    def on_readings(event: Readings) -> None:
        if known := forecasters.get(event.community):
            known.history.add(event.runs, context.clock.now())

    def on_prices(event: Prices) -> None:
        changed = keep_prices(store, event)
        if changed and (known := forecasters.get(event.community)):
            known.refresh_prices()

    def on_weather(event: WeatherForecast) -> None:
        known = forecasters.get(event.community)
        archive = known.surroundings.weather if known else None
        desk.keep(event.hours, context.fleet(event.community), archive)

    def issue_hourly(fleet: Fleet) -> None:
        now = context.clock.now()
        latest = store.get(Forecast, fleet.community)
        known = forecasters.get(fleet.community)
        has_trained = known is not None and known.adopt_models()
        if latest is not None and latest.start == floor_time(now, HOUR) and not has_trained:
            return
        forecaster = forecaster_for(fleet)
        notes = desk.fetch(fleet, forecaster.surroundings.weather, now)
        if (forecast := forecaster.issue(now, notes)) is not None:
            store.put(fleet.community, forecast)
            context.bus.publish(forecast)

    def forget(fleet: Fleet) -> None:
        before = context.clock.now() - LONGEST_HISTORY
        store.erase(WEATHER, fleet.community, before)
        store.erase(PRICES, fleet.community, before)
        if known := forecasters.get(fleet.community):
            known.surroundings.weather.forget_before(known.history.start)

    def get_forecast(request: pb.GetForecastRequest) -> pb.GetForecastResponse:
        latest = store.get(Forecast, context.fleet(request.community).community)
        if latest is None:
            raise NotFoundError(f"{request.community!r} has no readings to forecast from yet")
        return messages.forecast_response(latest)

    def submit_weather(request: pb.SubmitWeatherRequest) -> pb.SubmitWeatherResponse:
        hours = messages.weather_hours(request, context.clock.now())
        check(hours, context.fleet(request.community))
        context.bus.publish(WeatherForecast(request.community, hours))
        return pb.SubmitWeatherResponse()

    def set_hyperparameters(request: pb.SetHyperparametersRequest) -> pb.SetHyperparametersResponse:
        shelf(request.community).tune(request.quantity, request.hyperparameters_json)
        return pb.SetHyperparametersResponse()

    return Service(
        subscriptions=[
            context.follow_portfolios(),
            Subscription(Readings, on_readings),
            Subscription(Prices, on_prices),
            Subscription(WeatherForecast, on_weather),
        ],
        timers=[
            # Each cycle and not each hour, so that a new community need not wait for its first.
            Timer(
                "forecast",
                context.settings.cycle,
                Stage.DECIDE,
                context.for_each_fleet(issue_hourly),
            ),
            Timer("forget", DAY, Stage.DECIDE, context.for_each_fleet(forget)),
        ],
        rpcs={
            pb.GetForecastRequest: get_forecast,
            pb.GetScoresRequest: lambda call: messages.scores_response(shelf(call.community)),
            pb.ListModelsRequest: lambda call: messages.models_response(shelf(call.community)),
            pb.SubmitWeatherRequest: submit_weather,
            pb.SetHyperparametersRequest: set_hyperparameters,
        },
        resources=[trainer],
    )


def _run(series: MeterSeries) -> MeterRun:
    quality = FILLED if series.quality == QUALITY_FILLED else MEASURED
    energies = np.array(series.import_kwh), np.array(series.export_kwh)
    return MeterRun(moment_of(series.start), series.site, series.meter, quality, *energies)
