"""Gathers one community's page from the services, with the visitor's own token."""

from typing import Any

import numpy as np
from google.protobuf.message import Message

from skerry_console.plots import BLUE, GREEN, ORANGE, Line, Plot
from skerry_domain.errors import DeniedError, NotFoundError, UnavailableError
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import HOUR, SLOT, day_bounds, floor_time
from skerry_runtime.rpc import Channels
from skerry_runtime.service import Response
from skerry_runtime.stubs.bsp.v1 import bsp_pb2
from skerry_runtime.stubs.forecast.v1 import forecast_pb2
from skerry_runtime.stubs.ingest.v1 import ingest_pb2
from skerry_runtime.stubs.scheduler.v1 import scheduler_pb2
from skerry_runtime.stubs.settlement.v1 import settlement_pb2
from skerry_runtime.stubs.vess.v1 import vess_pb2
from skerry_runtime.wire import moment_of, timestamp


def overview(channels: Channels, token: str, community: str) -> dict[str, Any]:
    missing: list[str] = []

    def optional(request: Message, response: type[Response]) -> Response:
        """A part that cannot be had is named on the page, and the rest is still shown."""
        try:
            return channels.call(request, response, token)
        except (DeniedError, NotFoundError, UnavailableError) as error:
            missing.append(str(error))
            return response()

    asked = ingest_pb2.GetPortfolioRequest(community=community)
    stored = channels.call(asked, ingest_pb2.GetPortfolioResponse, token)
    zone = Portfolio.model_validate_json(stored.portfolio_json).zone
    fleet = channels.call(
        vess_pb2.GetFleetRequest(community=community), vess_pb2.GetFleetResponse, token
    )
    now = moment_of(fleet.now)
    day = (now - SLOT).astimezone(zone).date()
    span = timestamp(day_bounds(day, zone)[0]), timestamp(floor_time(now))
    bills = optional(
        settlement_pb2.ListBillsRequest(community=community, start=span[0], end=span[1]),
        settlement_pb2.ListBillsResponse,
    ).bills
    lights = optional(
        bsp_pb2.ListLightsRequest(community=community), bsp_pb2.ListLightsResponse
    ).lights
    plan = optional(
        scheduler_pb2.GetScheduleRequest(community=community), scheduler_pb2.GetScheduleResponse
    )
    forecast = optional(
        forecast_pb2.GetForecastRequest(community=community), forecast_pb2.GetForecastResponse
    )

    plots = []
    if plan.draw_kw:
        lines = [Line("draw from the grid", np.array(plan.draw_kw), BLUE)]
        if plan.storages:
            lines.append(
                Line("storages", np.sum([one.power_kw for one in plan.storages], 0), GREEN)
            )
        shaded = [
            (moment_of(one.start), moment_of(one.end))
            for one in lights
            if moment_of(one.end) > now and one.colour != bsp_pb2.COLOUR_GREEN
        ]
        plots.append(Plot.over_time("Plan", "kW", moment_of(plan.start), zone, lines, shaded))
    if forecast.sites:
        lines = [
            Line("load", np.sum([site.load.p50_kw for site in forecast.sites], 0), BLUE),
            Line("PV", np.sum([site.pv.p50_kw for site in forecast.sites], 0), ORANGE),
        ]
        start, step = moment_of(forecast.start), HOUR * forecast.step_minutes / 60
        plots.append(
            Plot.over_time("Forecast, sum of medians", "kW", start, zone, lines, step=step)
        )
    return {
        "title": community,
        "now": f"{now.astimezone(zone):%Y-%m-%d %H:%M:%S %Z}",
        "day": day,
        "notes": [*missing, *plan.shortfalls],
        "sites": fleet.sites,
        "plots": plots,
        "bills": bills,
        "lights": [
            {
                "light": light,
                "colour": bsp_pb2.Colour.Name(light.colour).removeprefix("COLOUR_").lower(),
                "span": f"{moment_of(light.start).astimezone(zone):%Y-%m-%d %H:%M} to "
                f"{moment_of(light.end).astimezone(zone):%H:%M}",
            }
            for light in lights
        ],
    }
