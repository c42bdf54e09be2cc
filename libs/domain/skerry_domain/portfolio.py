"""A community: its members, sites, assets and grid sections. docs/portfolio.md has the format."""

from collections.abc import Iterable
from datetime import date, datetime, time, tzinfo
from functools import cached_property
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from skerry_domain.billing.kpi_factors import KpiFactors
from skerry_domain.billing.sharing_terms import Agreement
from skerry_domain.billing.terms import Billing
from skerry_domain.community.joint import JointDispatch
from skerry_domain.community.services import ServiceContract
from skerry_domain.fields import (
    Dated,
    FieldError,
    Model,
    Name,
    NotNegative,
    Positive,
)
from skerry_domain.grid import GridSetup
from skerry_domain.markets.imbalance import Imbalance
from skerry_domain.markets.trading import Trading
from skerry_domain.p2p.terms import P2p
from skerry_domain.plan_size import MAX_SITES
from skerry_domain.portfolio_checks import require_consistent
from skerry_domain.reserve.terms import Reserve
from skerry_domain.sites import Section, Site
from skerry_domain.slots import DAY, local_time, parse_zone, seasonal_offsets
from skerry_domain.tariff import ClockTime, Tariff


def _known_zone(name: str) -> str:
    parse_zone(name)
    return name


# What may be done with a member's readings. Each level includes those before it.
Consent = Literal["none", "keep", "share"]
ZoneName = Annotated[str, AfterValidator(_known_zone)]


class Location(Model):
    latitude: Annotated[float, Field(ge=-90, le=90)]
    longitude: Annotated[float, Field(ge=-180, le=180)]


class Planning(Model):
    objective: Literal["cost", "self_consumption", "position"] = "cost"
    level: Literal["site", "pool"] = "site"
    solver: Literal["auto", "or-tools"] = "auto"
    forecast_quantile: Annotated[float, Field(ge=0.1, le=0.9)] = 0.5
    gate_closure: Annotated[ClockTime, Field(ge=time(1))] = time(12)
    imbalance_price_per_mwh: Positive = 1000
    deviation_tolerance_kw_per_site: NotNegative = 1


class Member(Dated):
    id: Name
    name: Name | None = None
    consent: Consent = "keep"


def horizon_hours(gate_closure: time, day_hours: int = 25) -> int:
    """From an hour before gate closure to the end of the next day, which may have 25 hours."""
    return 1 + (24 - gate_closure.hour) + day_hours


class Portfolio(Model):
    community: Name
    timezone: ZoneName
    location: Location | None = None
    tariff: Tariff
    planning: Planning = Planning()
    trading: Trading | None = None
    imbalance: Imbalance | None = None
    grid: GridSetup | None = None
    reserve: Reserve = Reserve()
    p2p: P2p | None = None
    billing: Billing = Billing()
    sharing: tuple[Agreement, ...] = ()
    joint_dispatch: JointDispatch | None = None
    dso_services: tuple[ServiceContract, ...] = ()
    kpis: KpiFactors = KpiFactors()
    members: tuple[Member, ...]
    sections: tuple[Section, ...]
    sites: tuple[Site, ...]

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if not 0 < len(self.sites) <= MAX_SITES:
            raise FieldError(("sites",), f"a community has 1 to {MAX_SITES:,} sites")
        require_consistent(self)
        return self

    def site_nodes(self) -> list[str | None]:
        """Each site's node in the network: its own, or that of the nearest section above it."""
        nodes = {section.id: section.node for section in self.sections}
        outside = set(self.grid.outside if self.grid else ())
        paths = [self.section_path(site.section) for site in self.sites]
        return [
            None
            if outside.intersection(path)
            else site.node or next(filter(None, map(nodes.get, path)), None)
            for site, path in zip(self.sites, paths, strict=True)
        ]

    @cached_property
    def _parents(self) -> dict[str, str | None]:
        return {section.id: section.parent for section in self.sections}

    @cached_property
    def _sites_without(self) -> dict[Consent, frozenset[str]]:
        levels = get_args(Consent)
        given = {member.id: levels.index(member.consent) for member in self.members}
        return {
            level: frozenset(site.id for site in self.sites if given[site.member] < rank)
            for rank, level in enumerate(levels)
        }

    def sites_without(self, consent: Consent) -> frozenset[str]:
        return self._sites_without[consent]

    def p2p_sites(self, moment: datetime) -> frozenset[str]:
        """Those that may trade with each other then.

        A contract needs readings to be settled, and a shared plant's output is already promised.
        """
        if self.p2p is None:
            return frozenset()
        listed = (site.id for site in self.sites) if self.p2p.sites is None else self.p2p.sites
        day = moment.astimezone(self.zone).date()
        members = {member.id for member in self.members if member.holds_on(day)}
        present = {site.id for site in self.sites if site.member in members}
        shared = {agreement.plant for agreement in self.sharing if agreement.holds_on(day)}
        return frozenset(present).intersection(listed) - shared - self.sites_without("keep")

    def sites_on(self, day: date) -> list[Site]:
        """Those that have a member on a local day."""
        members = {member.id for member in self.members if member.holds_on(day)}
        return [
            site
            for site in self.sites
            if not members.isdisjoint((site.member, *site.former_members))
        ]

    def members_by_site(self, day: date) -> dict[str, str]:
        """Who holds each site on a local day."""
        members = {member.id for member in self.members if member.holds_on(day)}
        return {
            site.id: name
            for site in self.sites
            for name in (site.member, *site.former_members)
            if name in members
        }

    def only(self, sites: Iterable[Site]) -> Self:
        """Without what concerns other sites. A sharing agreement stays whole or goes."""
        kept = {site.id: site for site in sites}
        sharing = [one for one in self.sharing if {one.plant, *one.takers([])} <= kept.keys()]
        return type(self)(
            **{name: getattr(self, name) for name in type(self).model_fields}
            | {"sites": tuple(kept.values()), "reserve": self.reserve.only(kept)}
            | {"p2p": self.p2p and self.p2p.only(kept)}
            | {"billing": self.billing.only(kept), "sharing": tuple(sharing)}
            | {"joint_dispatch": self.joint_dispatch and self.joint_dispatch.only(kept)}
        )

    def section_path(self, section: str) -> list[str]:
        """The section and every section above it."""
        path = [section]
        while (parent := self._parents[path[-1]]) and len(path) <= len(self._parents):
            path.append(parent)
        return path

    @property
    def zone(self) -> tzinfo:
        return parse_zone(self.timezone)

    @cached_property
    def horizon_hours(self) -> int:
        hours = horizon_hours(self.planning.gate_closure)
        if self.trading is None:
            return hours
        longest_day = 24 + (len(set(seasonal_offsets(self.zone))) > 1)
        return max(hours, horizon_hours(self.trading.earliest_gate, longest_day))

    def gate_closure(self, day: date) -> datetime:
        """When day-ahead bids for a local day are due."""
        if self.trading is not None:
            return self.trading.market.gate_closure(day)
        return local_time(day - DAY, self.planning.gate_closure, self.zone)
