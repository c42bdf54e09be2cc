"""Which sites may not buy, and which may not sell, because their draw is bounded."""

from datetime import datetime

from skerry_domain.fleet import Fleet
from skerry_domain.lights import Colour, draw_bounds_kw
from skerry_runtime.events import FlexibilityRequest, FlexibilityRequests, GridState
from skerry_runtime.stores.store import Store

_CAUSES = {
    "dso": "a traffic light",
    "reserve": "a reserve activation",
    "balance": "a request to keep the baseline",
}


def restrictions(store: Store, fleet: Fleet, start: datetime) -> dict[tuple[str, str], str]:
    """The cause, by site and side. A ceiling on the draw bars buying, and a floor selling."""
    grid = store.get(GridState, fleet.community)
    asked = store.get(FlexibilityRequests, fleet.community)
    requests = [one for one in (asked.requests if asked else ()) if one.start == start]
    # A light has no request until a plan has given it a baseline.
    requests += [
        FlexibilityRequest(
            "dso", light.section, start, *draw_bounds_kw(Colour(light.colour), 0, 0), light.site
        )
        for light in (grid.lights if grid else ())
        if light.start <= start < light.end
    ]
    barred: dict[tuple[str, str], str] = {}
    for request in requests:
        sites = [unit.site for unit in request.units] or [
            fleet.site_ids[index] for index in fleet.sites_in(request.section, request.site)
        ]
        for side, bound in (("buy", request.max_draw_kw), ("sell", request.min_draw_kw)):
            if bound is not None:
                cause = _CAUSES.get(request.reason, request.reason)
                barred |= {(site, side): cause for site in sites}
    return barred
