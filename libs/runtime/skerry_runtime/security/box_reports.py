"""A signature tells which box sent a report. This holds the report to that box's sites."""

import logging
from collections.abc import Callable
from dataclasses import replace

from prometheus_client import Counter

from skerry_runtime.events import Telemetry
from skerry_runtime.service import Context

log = logging.getLogger(__name__)

FOREIGN = Counter("skerry_foreign_site_reports", "Boxes' reports on sites that are not theirs.")


def of_own_sites(
    context: Context, handler: Callable[[Telemetry], None]
) -> Callable[[Telemetry], None]:
    """The rest of a report still counts, since a box may only be behind its portfolio."""
    if context.keys.in_process:
        return handler
    warned: set[tuple[str, str]] = set()

    def handle(report: Telemetry) -> None:
        if (fleet := context.find_fleet(report.community)) is None:
            return
        sites, index = fleet.portfolio.sites, fleet.site_index
        own = [
            state
            for state in report.sites
            if state.site in index and sites[index[state.site]].box == report.box
        ]
        if len(own) < len(report.sites):
            FOREIGN.inc(len(report.sites) - len(own))
            if (report.community, report.box) not in warned:
                warned.add((report.community, report.box))
                place = {"community": report.community, "box": report.box}
                log.warning("a box reports on sites that are not its own", extra=place)
            report = replace(report, sites=own)
        handler(report)

    return handle
