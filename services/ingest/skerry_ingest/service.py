"""Wires ingest."""

from skerry_domain.errors import BadInputError
from skerry_domain.slots import DAY, slots_between
from skerry_ingest.validation import checked_portfolio, checked_readings
from skerry_runtime.events import PortfolioRevision, Readings
from skerry_runtime.service import Context, Service
from skerry_runtime.stubs.ingest.v1 import ingest_pb2 as pb
from skerry_runtime.tables import READINGS
from skerry_runtime.wire import MAX_LISTED_READINGS, span_fields, to_series


def build(context: Context) -> Service:
    store = context.store

    def put_portfolio(request: pb.PutPortfolioRequest) -> pb.PutPortfolioResponse:
        portfolio = checked_portfolio(request.portfolio_json, request.community)
        known = store.get(PortfolioRevision, request.community)
        text = portfolio.model_dump_json(exclude_none=True)
        if known is None or known.portfolio_json != text:
            known = PortfolioRevision(request.community, known.revision + 1 if known else 1, text)
            store.put(request.community, known)
            context.bus.publish(known)
        return pb.PutPortfolioResponse(revision=known.revision)

    def get_portfolio(request: pb.GetPortfolioRequest) -> pb.GetPortfolioResponse:
        known = context.portfolio_revision(request.community)
        return pb.GetPortfolioResponse(portfolio_json=known.portfolio_json, revision=known.revision)

    def submit_readings(request: pb.SubmitReadingsRequest) -> pb.SubmitReadingsResponse:
        fleet = context.fleet(request.community)
        readings = checked_readings(request.series, fleet, context.clock.now())
        changed = store.upsert(READINGS, fleet.community, readings)
        if changed:
            context.bus.publish(Readings(fleet.community, changed))
        return pb.SubmitReadingsResponse(
            stored=len(changed), unchanged=len(readings) - len(changed)
        )

    def list_readings(request: pb.ListReadingsRequest) -> pb.ListReadingsResponse:
        fleet = context.fleet(request.community)
        start, end = span_fields(request, 400 * DAY)
        if slots_between(start, end) * fleet.meter_count > MAX_LISTED_READINGS:
            raise BadInputError(
                f"the span could hold over {MAX_LISTED_READINGS:,} readings; ask for a shorter one"
            )
        readings = store.select(READINGS, fleet.community, start, end)
        return pb.ListReadingsResponse(series=to_series(readings))

    return Service(
        rpcs={
            pb.PutPortfolioRequest: put_portfolio,
            pb.GetPortfolioRequest: get_portfolio,
            pb.SubmitReadingsRequest: submit_readings,
            pb.ListReadingsRequest: list_readings,
        }
    )
