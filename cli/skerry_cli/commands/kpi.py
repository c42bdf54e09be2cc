"""`skerry kpi`"""

from datetime import UTC, datetime, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from skerry_cli.commands.options import Community, DataFolder, day_option
from skerry_cli.output import JsonFlag, print_json, printable, results
from skerry_domain.errors import BadInputError
from skerry_domain.slots import DAY, day_bounds

if TYPE_CHECKING:
    from skerry_runtime.stubs.settlement.v1.kpi_pb2 import KpiPeriod


def _period(
    first: datetime, last: datetime, production: float | None, zone: tzinfo, prefix: str = "--"
) -> "KpiPeriod":
    from skerry_runtime.calls.wire import timestamp
    from skerry_runtime.stubs.settlement.v1.kpi_pb2 import KpiPeriod

    if last < first:
        raise BadInputError(f"{prefix}to is before {prefix}from")
    start, end = day_bounds(first.date(), zone)[0], day_bounds(last.date(), zone)[1]
    return KpiPeriod(start=timestamp(start), end=timestamp(end), production=production)


def kpi(
    first: Annotated[
        datetime | None, day_option("The first local day. By default 29 before the last.", "--from")
    ] = None,
    last: Annotated[datetime | None, day_option("The last. By default today.", "--to")] = None,
    production: Annotated[
        float | None, typer.Option(help="What was produced, in the portfolio's production_unit.")
    ] = None,
    baseline_from: Annotated[
        datetime | None, day_option("Compare with an earlier period, not with batteries at rest.")
    ] = None,
    baseline_to: Annotated[
        datetime | None, day_option("By default, the baseline is as long as the period.")
    ] = None,
    baseline_production: Annotated[
        float | None, typer.Option(help="What was produced in that period.")
    ] = None,
    report: Annotated[Path | None, typer.Option(help="Also write an HTML page.")] = None,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Show a running community's KPIs beside a baseline."""
    from skerry_cli.connection import open_community
    from skerry_cli.reports.kpis import figures_of, kpi_lines, kpi_rows
    from skerry_runtime.stubs.settlement.v1 import kpi_pb2 as pb

    if baseline_from is None and (baseline_to or baseline_production is not None):
        raise BadInputError("--baseline-to and --baseline-production need --baseline-from")
    for day in filter(None, (first, last, baseline_from, baseline_to)):
        if not 1970 < day.year < 2200:
            raise BadInputError(f"{day.date()}: days must be from 1971 to 2199")
    operator, portfolio = open_community(data_dir, community)
    zone = portfolio.zone
    last = last or datetime.combine(datetime.now(UTC).astimezone(zone).date(), datetime.min.time())
    first = first or last - 29 * DAY
    request = pb.GetKpisRequest(
        community=portfolio.community, period=_period(first, last, production, zone)
    )
    baseline, beside = "Batteries at rest", ""
    if baseline_from is not None:
        until = baseline_to or baseline_from + (last - first)
        request.baseline.CopyFrom(
            _period(baseline_from, until, baseline_production, zone, "--baseline-")
        )
        baseline, beside = "Baseline", f", beside {baseline_from:%Y-%m-%d} to {until:%Y-%m-%d}"
    answer = operator.call(request, pb.GetKpisResponse)
    figures, notes = figures_of(answer), [*answer.notes]
    heading = f"{portfolio.community}: {first:%Y-%m-%d} to {last:%Y-%m-%d} ({portfolio.timezone})"
    heading += beside
    if report is not None:
        from skerry_cli.reports.pages import write_page

        page = {"heading": heading, "notes": notes, "baseline": baseline}
        write_page(report, "kpi_page.html", title="Skerry KPIs", rows=kpi_rows(figures), **page)
    if as_json:
        days = {"first_day": f"{first:%Y-%m-%d}", "last_day": f"{last:%Y-%m-%d}"}
        print_json({"community": portfolio.community, **days, "kpis": figures, "notes": notes})
    else:
        lines = kpi_lines(figures, baseline, "Metered")
        results.print("\n".join([*map(printable, (heading, *notes)), "", *lines]))
