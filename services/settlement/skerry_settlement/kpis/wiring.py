"""Wires the KPIs."""

from datetime import datetime

from skerry_domain.billing.kpis import as_figures, compare
from skerry_domain.errors import BadInputError
from skerry_domain.fleet import Fleet
from skerry_domain.slots import DAY, floor_time, stamp
from skerry_runtime.calls.wire import span_fields
from skerry_runtime.events import Forecast, Telemetry
from skerry_runtime.security.box_reports import of_own_sites
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stubs.settlement.v1 import kpi_pb2 as pb
from skerry_settlement.kpis.flows import measured_sites
from skerry_settlement.kpis.records import Records
from skerry_settlement.kpis.totals import Period

_MOST_PRODUCTION = 1e15


def _span(asked: pb.KpiPeriod, now: datetime) -> tuple[datetime, datetime]:
    start, end = span_fields(asked, 400 * DAY)
    if start >= floor_time(now):
        raise BadInputError(f"no quarter-hour from {stamp(start)} has ended: it is {stamp(now)}")
    if not 0 <= asked.production <= _MOST_PRODUCTION:
        raise BadInputError(f"production must be from 0 to {_MOST_PRODUCTION:g}")
    return start, min(end, floor_time(now))


def kpi_service(context: Context) -> Service:
    records = Records(context)

    def period(fleet: Fleet, asked: pb.KpiPeriod, name: str) -> Period:
        try:
            span = _span(asked, context.clock.now())
        except BadInputError as error:
            raise BadInputError(f"{name}: {error}") from None
        production = asked.production if asked.HasField("production") else None
        return Period(context.store, records, fleet, span, production)

    def get_kpis(request: pb.GetKpisRequest) -> pb.GetKpisResponse:
        fleet = context.fleet(request.community)
        if not measured_sites(fleet):
            raise BadInputError("no member has consented to the use of their readings")
        own = period(fleet, request.period, "period")
        notes = own.notes()
        if request.HasField("baseline"):
            earlier = period(fleet, request.baseline, "baseline")
            baseline, notes = earlier.actual(), notes + [f"Baseline: {n}" for n in earlier.notes()]
        else:
            baseline = own.at_rest()
        if withheld := len(fleet.portfolio.sites_without("keep")):
            notes.append(f"{withheld} sites are left out: their members have not consented.")
        kpis = [pb.Kpi(**as_figures(one)) for one in compare(baseline, own.actual())]
        return pb.GetKpisResponse(kpis=kpis, notes=notes)

    return Service(
        subscriptions=[
            Subscription(Forecast, records.on_forecast),
            Subscription(Telemetry, of_own_sites(context, records.on_telemetry)),
        ],
        rpcs={pb.GetKpisRequest: get_kpis},
    )
