"""One member's energy, trades and bill."""

from typing import Any

import numpy as np

from skerry_console.bill_lines import line_label
from skerry_console.plots import COLOURS, Line, Plot
from skerry_console.visit import Visit
from skerry_domain.errors import NotFoundError
from skerry_domain.months import month_bounds, month_of, parse_month
from skerry_domain.slots import DAY, HOUR, SLOT, SLOT_HOURS, floor_time, slots_between
from skerry_runtime.stubs.settlement.v1 import p2p_pb2
from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb
from skerry_runtime.wire import moment_of, timestamp

_ROWS = 30


def _member(visit: Visit) -> str:
    if not (
        member := visit.query.get("member", "").strip() or next(iter(visit.identity.members), "")
    ):
        raise NotFoundError("name a member above")
    return member


def _month(visit: Visit) -> str:
    # Just after midnight on the first, the month that has readings is still the last one.
    return parse_month(visit.query.get("month") or month_of(visit.now - SLOT, visit.zone))


def _sources(visit: Visit) -> pb.GetBillSourcesResponse:
    request = pb.GetBillSourcesRequest(
        community=visit.community, member=_member(visit), month=_month(visit)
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
        "member": _member(visit),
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
    member = _member(visit)
    end = min(month_bounds(_month(visit), visit.zone)[1], floor_time(visit.now) + HOUR)
    request = p2p_pb2.ListP2pContractsRequest(
        community=visit.community, member=member, start=timestamp(end - 2 * DAY), end=timestamp(end)
    )
    found = visit.call(request, p2p_pb2.ListP2pContractsResponse)
    if not found.contracts:
        raise NotFoundError(f"there were none in the two days to {visit.local(end)}")
    return {
        "member": member,
        "currency": found.currency,
        "contracts": found.contracts[::-1][:_ROWS],
    }
