"""Positions, orders and reserve."""

from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np

from skerry_console.panels.fleet import with_now
from skerry_console.plots import BLUE, Line, Plot
from skerry_console.visit import Visit
from skerry_domain.errors import BadInputError, NotFoundError
from skerry_domain.slots import DAY, SLOT_HOURS, day_bounds, floor_time, slots_between
from skerry_runtime.calls.wire import moment_of, timestamp
from skerry_runtime.stubs.bsp.v1 import tso_pb2
from skerry_runtime.stubs.market_gateway.v1 import market_gateway_pb2, order_desk_pb2
from skerry_runtime.stubs.market_gateway.v1 import reserve_market_pb2 as reserve_pb2

_ROWS = 25


def _position(visit: Visit, day: date) -> market_gateway_pb2.GetPositionResponse:
    request = market_gateway_pb2.GetPositionRequest(community=visit.community, day=str(day))
    return visit.call(request, market_gateway_pb2.GetPositionResponse)


def position(visit: Visit) -> dict[str, Any]:
    today = visit.now.astimezone(visit.zone).date()
    start, end = day_bounds(today, visit.zone)[0], day_bounds(today + DAY, visit.zone)[1]
    power_kw = np.full(slots_between(start, end), np.nan)
    for day in (today, today + DAY):
        with suppress(NotFoundError):
            known = _position(visit, day)
            first = slots_between(start, moment_of(known.start))
            power_kw[first : first + len(known.energy_kwh)] = np.divide(
                known.energy_kwh, SLOT_HOURS
            )
    if np.isnan(power_kw).all():
        raise NotFoundError("there is no position for today or tomorrow")
    lines = [Line("bought, less sold", power_kw, BLUE)]
    return {"plot": with_now(visit, Plot.over_time("", "kW", start, visit.zone, lines))}


def orders(visit: Visit) -> dict[str, Any]:
    request = order_desk_pb2.ListOrdersRequest(community=visit.community)
    try:
        desk = visit.call(request, order_desk_pb2.ListOrdersResponse)
    except BadInputError as error:
        # The community does not trade.
        raise NotFoundError(str(error)) from None

    def nearest(rows: Any) -> list[Any]:
        near = sorted(rows, key=lambda one: abs(moment_of(one.start) - visit.now))[:_ROWS]
        return sorted(near, key=lambda one: one.start.seconds, reverse=True)

    return {"desk": desk, "orders": nearest(desk.orders), "trades": nearest(desk.trades)}


def bids(visit: Visit) -> dict[str, Any]:
    now = floor_time(visit.now)
    request = reserve_pb2.ListReserveBidsRequest(
        community=visit.community, start=timestamp(now - 14 * DAY), end=timestamp(now + 14 * DAY)
    )
    found = visit.call(request, reserve_pb2.ListReserveBidsResponse).bids
    if not (current := [one for one in found if moment_of(one.end) > now - DAY]):
        raise NotFoundError("there is no bid for the last day or later")
    current.sort(key=lambda one: one.start.seconds)
    states = [reserve_pb2.BidState.Name(one.state).removeprefix("BID_STATE_") for one in current]
    words = [state.lower().replace("_", " ") for state in states]
    return {"rows": list(zip(current, words, strict=True))}


def activations(visit: Visit) -> dict[str, Any]:
    now = floor_time(visit.now)
    request = tso_pb2.ListActivationsRequest(
        community=visit.community, start=timestamp(now - DAY), end=timestamp(now + DAY)
    )
    if not (slots := visit.call(request, tso_pb2.ListActivationsResponse).slots):
        raise NotFoundError("the TSO has called nothing in the last day")
    return {"slots": slots[::-1]}
