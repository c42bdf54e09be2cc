"""Portfolios that stand in for a study's community, and synthetic weather at its place."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal

from skerry_cli.scenarios.communities import SECTION, TIME_OF_USE
from skerry_domain.arrays import Floats
from skerry_domain.portfolio import Location, Member, Portfolio
from skerry_domain.sites import Section, Site
from skerry_twin.synthetic import SyntheticHomes

# The synthetic weather turns a site's roof by its id, and this one faces the equator.
_FACING_THE_SUN = "plant"


def portfolio_of(sites: Sequence[dict[str, Any]], timezone: str, **keys: Any) -> Portfolio:
    """One member owns all the sites, which lie in one section."""
    return Portfolio(
        community="study",
        timezone=timezone,
        members=(Member(id="owner"),),
        sections=(Section(id=SECTION),),
        sites=tuple(Site(member="owner", section=SECTION, **site) for site in sites),
        **{"tariff": TIME_OF_USE} | keys,
    )


def synthetic_shares(
    kind: Literal["pv", "wind"],
    timezone: str,
    location: Location | None,
    start: datetime,
    slots: int,
) -> Floats:
    site = {"id": _FACING_THE_SUN, "assets": [{"kind": kind, "peak_kw": 1}]}
    weather = SyntheticHomes(portfolio_of([site], timezone, location=location))
    shares: Floats = weather.power_kw(start, slots)[1][0]
    return shares
