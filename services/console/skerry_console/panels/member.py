"""One member's energy, trades and bill."""

import json
from typing import Any

import numpy as np

from skerry_console.bill_lines import line_label
from skerry_console.plots import COLOURS, Line, Plot
from skerry_console.visit import Visit
from skerry_domain.billing.months import month_bounds, month_of, parse_month
from skerry_domain.errors import NotFoundError
from skerry_domain.slots import SLOT, SLOT_HOURS, slots_between
from skerry_runtime.calls.wire import moment_of, timestamp
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import GetPortfolioRequest, GetPortfolioResponse
from skerry_runtime.stubs.settlement.v1 import p2p_pb2
from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb

_ROWS, _NAMES = 30, 120


def chosen_member(visit: Visit) -> str:
    """Empty until staff have chosen one."""
    return visit.query.get("member", "").strip() or next(iter(visit.identity.members), "")


def latest_month(visit: Visit) -> str:
    """Just after midnight on the first, the month that has readings is still the last one."""
    return month_of(visit.now - SLOT, visit.zone)


def _month(visit: Visit) -> str:
    return parse_month(visit.query.get("month") or latest_month(visit))


def _sources(visit: Visit) -> pb.GetBillSourcesResponse:
    request = pb.GetBillSourcesRequest(
        community=visit.community, member=chosen_member(visit), month=_month(visit)
    )
    return visit.call(request, pb.GetBillSourcesResponse)


def energy(visit: Visit) -> dict[str, Any]:
    rows = [one for one in _sources(visit).quarter_hours if not one.adjusts]
    if not rows:
        raise NotFoundError(f"there are no readings for {_month(visit)}")
    start = min(moment_of(one.start) for one in rows)
    slots = np.array([slots_between(start, moment_of(one.start)) for one in rows])
    is_read = np.bincount(slots) > 0
    energies_kwh = {
        "drawn": [one.import_kwh for one in rows],
        "fed in": [one.export_kwh for one in rows],
        "from neighbours": [one.p2p_bought_kwh + one.shared_used_kwh for one in rows],
        "to neighbours": [one.p2p_sold_kwh + one.shared_given_kwh for one in rows],
    }
    lines = [
        Line(name, np.where(is_read, np.bincount(slots, kwh) / SLOT_HOURS, np.nan), colour)
        for (name, kwh), colour in zip(energies_kwh.items(), COLOURS, strict=False)
        if any(kwh) or name == "drawn"
    ]
    return {
        "member": chosen_member(visit),
        "month": _month(visit),
        "totals_kwh": {name: sum(kwh) for name, kwh in energies_kwh.items()},
        "plot": Plot.over_time("", "kW", start, visit.zone, lines),
    }


def bill(visit: Visit) -> dict[str, Any]:
    own, month = _sources(visit).bill, _month(visit)
    request = pb.ListMonthlyBillsRequest(community=visit.community, member=own.member, month=month)
    listed = visit.call(request, pb.ListMonthlyBillsResponse)
    return {
        "bill": own,
        "month": month,
        "closed_at": listed.closed_at if listed.HasField("closed_at") else None,
        "lines": [(line_label(one.kind, one.adjusts), one) for one in own.lines],
    }


def trades(visit: Visit) -> dict[str, Any]:
    member, month = chosen_member(visit), _month(visit)
    start, end = map(timestamp, month_bounds(month, visit.zone))
    request = p2p_pb2.ListP2pContractsRequest(
        community=visit.community, member=member, start=start, end=end
    )
    found = visit.call(request, p2p_pb2.ListP2pContractsResponse)
    contracts = list(found.contracts)
    while found.HasField("next_start"):
        request.start.CopyFrom(found.next_start)
        found = visit.call(request, p2p_pb2.ListP2pContractsResponse)
        contracts += found.contracts
    if not contracts:
        raise NotFoundError(f"there were none in {month}")
    return {
        "member": member,
        "currency": found.currency,
        "contracts": contracts[::-1][visit.offset :][:_ROWS],
        "total": len(contracts),
        "rows": _ROWS,
    }


def members(visit: Visit) -> dict[str, Any]:
    stored = visit.call(GetPortfolioRequest(community=visit.community), GetPortfolioResponse)
    # Not as a Portfolio, whose checks of every site would take seconds.
    listed = json.loads(stored.portfolio_json)["members"]
    return {"listed": listed[visit.offset :][:_NAMES], "total": len(listed), "rows": _NAMES}
