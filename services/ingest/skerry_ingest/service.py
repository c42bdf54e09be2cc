"""Wires ingest."""

from datetime import timedelta
from functools import partial

from skerry_domain.errors import BadInputError, NotFoundError
from skerry_domain.slots import DAY, slots_between
from skerry_ingest.findings import FINDINGS
from skerry_ingest.intake import Intake
from skerry_ingest.retention import REPLACED, Retention, RetentionSettings
from skerry_ingest.segmenting import Segmenting
from skerry_ingest.validation import checked_portfolio
from skerry_runtime.calls.wire import MAX_LISTED_READINGS, listed_readings, span_fields, timestamp
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import DeadLetter, PortfolioRevision, Segments
from skerry_runtime.process.dead_letters import keep_of_box
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stores.tables import READINGS
from skerry_runtime.stubs.ingest.v1 import ingest_pb2 as pb

_MOST_FINDINGS = 10_000


def build(
    context: Context,
    retention_settings: RetentionSettings | None = None,
    *,
    makes_segments: bool = True,
) -> Service:
    store, segmenting = context.store, Segmenting(context)
    intake = Intake(context, segmenting.on_stored if makes_segments else lambda *_: None)
    retention = Retention(context, retention_settings or RetentionSettings.load())

    def put_portfolio(request: pb.PutPortfolioRequest) -> pb.PutPortfolioResponse:
        portfolio = checked_portfolio(request.portfolio_json, request.community)
        known = store.get(PortfolioRevision, request.community)
        text = portfolio.model_dump_json(exclude_none=True)
        if known is None or known.portfolio_json != text:
            known = PortfolioRevision(request.community, known.revision + 1 if known else 1, text)
            store.put(request.community, known)
            context.bus.publish(known)
            retention.on_consent(known.fleet)
            segmenting.forget(known.fleet, portfolio.sites_without("keep"))
        return pb.PutPortfolioResponse(revision=known.revision)

    def get_portfolio(request: pb.GetPortfolioRequest) -> pb.GetPortfolioResponse:
        known = context.portfolio_revision(request.community)
        return pb.GetPortfolioResponse(portfolio_json=known.portfolio_json, revision=known.revision)

    def list_readings(request: pb.ListReadingsRequest) -> pb.ListReadingsResponse:
        fleet = context.fleet(request.community)
        start, end = span_fields(request, 400 * DAY)
        only = {"site": request.site} if request.site else {}
        if only and request.site not in fleet.site_index:
            raise NotFoundError(f"{fleet.community!r} has no site {request.site[:200]!r}")
        meters = sum(request.site in ("", site) for site, _ in fleet.meters)
        if slots_between(start, end) * meters > MAX_LISTED_READINGS:
            raise BadInputError(
                f"the span could hold over {MAX_LISTED_READINGS:,} readings; ask for a shorter one"
            )
        table = REPLACED if request.replaced else READINGS
        return listed_readings(store.select_batch(table, fleet.community, start, end, **only))

    def list_findings(request: pb.ListFindingsRequest) -> pb.ListFindingsResponse:
        community = context.fleet(request.community).community
        found = store.select(FINDINGS, community, *span_fields(request, 36_500 * DAY))
        findings = [
            pb.Finding(
                start=timestamp(start), site=site, meter=meter, kind=kind, slots=slots, detail=text
            )
            for start, site, meter, kind, slots, text in sorted(found)[-_MOST_FINDINGS:]
        ]
        return pb.ListFindingsResponse(findings=findings, total=len(found))

    def get_segments(request: pb.GetSegmentsRequest) -> pb.GetSegmentsResponse:
        known = store.get(Segments, context.fleet(request.community).community)
        if known is None:
            raise NotFoundError(
                f"{request.community!r} has no segments yet; they need a week of readings, "
                "and come some minutes after an import"
            )
        return pb.GetSegmentsResponse(
            last_day=str(known.last_day),
            sites=[pb.SiteSegment(**site._asdict()) for site in known.sites],
            changes=[pb.BehaviourChange(**change._asdict()) for change in known.changes],
        )

    return Service(
        subscriptions=[Subscription(DeadLetter, partial(keep_of_box, context))],
        timers=[
            Timer(
                "segments",
                context.settings.cycle,
                Stage.DECIDE,
                context.for_each_fleet(segmenting.work),
            ),
            Timer(
                "retention",
                timedelta(minutes=1),
                Stage.DECIDE,
                context.for_each_fleet(retention.work),
            ),
        ],
        rpcs={
            pb.PutPortfolioRequest: put_portfolio,
            pb.GetPortfolioRequest: get_portfolio,
            pb.SubmitReadingsRequest: intake.submit,
            pb.ListReadingsRequest: list_readings,
            pb.ListFindingsRequest: list_findings,
            pb.GetSegmentsRequest: get_segments,
            pb.GetTimeRequest: lambda _: pb.GetTimeResponse(now=context.clock.now()),
        },
    )
