"""A community: its members, sites, assets and grid sections. docs/portfolio.md has the format."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, tzinfo
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from skerry_domain.assets import Generator, ModbusAddress, Pv, Storage
from skerry_domain.billing_terms import Billing
from skerry_domain.community.joint import JointDispatch
from skerry_domain.community.services import ServiceContract, require_contracts_fit
from skerry_domain.fields import (
    Dated,
    FieldError,
    Model,
    Name,
    NotNegative,
    Positive,
    require_unique,
)
from skerry_domain.grid import GridSetup, Reactive
from skerry_domain.imbalance import Imbalance, require_known_suppliers
from skerry_domain.kpi_factors import KpiFactors
from skerry_domain.modelled.asset import Modelled, Network
from skerry_domain.modelled.networks import NetworkTerms, require_sources
from skerry_domain.modelled.registry import Asset
from skerry_domain.p2p.terms import P2p
from skerry_domain.plan_size import MAX_SITES, require_plan_fits
from skerry_domain.readings import GRID_METER, LOAD_METER
from skerry_domain.reserve_terms import Reserve
from skerry_domain.settlement_checks import (
    require_fitting_agreements,
    require_fitting_fees,
    require_one_member_at_a_time,
)
from skerry_domain.sharing_terms import Agreement
from skerry_domain.slots import DAY, local_time, parse_zone, seasonal_offsets
from skerry_domain.spain import SupplyPoint
from skerry_domain.tariff import ClockTime, Tariff
from skerry_domain.trading import Trading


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


class Section(Model):
    id: Name
    parent: Name | None = None
    node: Name | None = None
    max_import_kw: NotNegative | None = None
    max_export_kw: NotNegative | None = None


class Premises(Model):
    """What a box needs to know of a site."""

    id: Name
    max_import_kw: Positive | None = None
    max_export_kw: NotNegative | None = None
    meter: ModbusAddress | None = None
    assets: tuple[Asset, ...] = ()
    networks: dict[Network, NetworkTerms] = Field({})

    @model_validator(mode="after")
    def _assets_fit(self) -> Self:
        require_unique("assets", [asset.id for asset in self.assets])
        for index, asset in enumerate(self.assets):
            if asset.id in (GRID_METER, LOAD_METER):
                raise FieldError(("assets", index, "id"), f"{asset.id!r} names the site's meter")
            if (asset.modbus is None) != (self.meter is None):
                cause = "give the site's meter and all its assets a Modbus address, or none of them"
                raise FieldError(("assets", index), cause)
            unfit = 124 if isinstance(asset, Pv) else 123
            if asset.modbus is not None and asset.modbus.model == unfit:
                cause = f"model {unfit} cannot command a {asset.kind}"
                raise FieldError(("assets", index, "modbus", "model"), cause)
        require_sources(self.assets, self.networks)
        return self

    def with_maps_in(self, folder: Path) -> Self:
        """With the paths of its register maps taken from the folder of the file that names them."""

        def found(address: ModbusAddress | None) -> ModbusAddress | None:
            if address is None or address.map is None:
                return address
            return address.model_copy(update={"map": (folder / address.map).absolute()})

        assets = tuple(one.model_copy(update={"modbus": found(one.modbus)}) for one in self.assets)
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return type(self)(**fields | {"meter": found(self.meter), "assets": assets})

    @cached_property
    def pv(self) -> tuple[Pv, ...]:
        return tuple(asset for asset in self.assets if isinstance(asset, Pv))

    @cached_property
    def storages(self) -> tuple[Storage, ...]:
        return tuple(asset for asset in self.assets if isinstance(asset, Storage))

    @cached_property
    def generators(self) -> tuple[Generator, ...]:
        return tuple(asset for asset in self.assets if isinstance(asset, Generator))

    @cached_property
    def modelled(self) -> tuple[Modelled, ...]:
        return tuple(asset for asset in self.assets if isinstance(asset, Modelled))

    @cached_property
    def modelled_range_kw(self) -> float:
        """A change in draw that its modelled assets could not exceed."""
        return sum(2 * one.rating_kw for one in self.modelled if one.carrier == "electricity")

    @cached_property
    def meters(self) -> frozenset[str]:
        return frozenset({GRID_METER, LOAD_METER, *(asset.id for asset in self.assets)})

    @cached_property
    def draw_limits_kw(self) -> tuple[float, float]:
        return draw_limits_kw(self)


class Site(Premises):
    member: Name
    former_members: tuple[Name, ...] = ()
    section: Name
    box: Name = "box-1"
    supplier: Name | None = None
    node: Name | None = None
    reactive: Reactive | None = None
    supply_point: SupplyPoint | None = None


def require_distinct_addresses(sites: Sequence[Premises], boxes: Sequence[str]) -> None:
    """A meter may share an inverter's unit, as some makers have it. Maps may share one too."""
    seen, serials = set[object](), dict[object, object]()
    for index, (site, box) in enumerate(zip(sites, boxes, strict=True)):
        for place, address in enumerate([site.meter, *(asset.modbus for asset in site.assets)]):
            if address is None:
                continue
            if (device := (box, str(address), address.map, place == 0)) in seen:
                raise FieldError(("sites", index), f"{address} is used twice on {box!r}")
            seen.add(device)
            framing = address.baud, address.parity, address.stop_bits
            if serials.setdefault((box, address.line), framing) != framing:
                cause = f"the devices on {address.line} differ in baud, parity or stop_bits"
                raise FieldError(("sites", index), cause)


def draw_limits_kw(place: Premises | Section) -> tuple[float, float]:
    """The least and the most that a connection or a section may draw."""
    low, high = place.max_export_kw, place.max_import_kw
    return -float("inf") if low is None else -low, float("inf") if high is None else high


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
    def _references_hold(self) -> Self:
        if not 0 < len(self.sites) <= MAX_SITES:
            raise FieldError(("sites",), f"a community has 1 to {MAX_SITES:,} sites")
        require_unique("members", [member.id for member in self.members])
        require_unique("sections", [section.id for section in self.sections])
        require_unique("sites", [site.id for site in self.sites])
        parents = {section.id: section.parent for section in self.sections}
        for index, section in enumerate(self.sections):
            if section.parent is not None and section.parent not in parents:
                cause = f"{section.parent!r} is not in sections"
                raise FieldError(("sections", index, "parent"), cause)
        for index, section in enumerate(self.sections):
            if len(self.section_path(section.id)) > len(parents):
                raise FieldError(("sections", index, "parent"), "the parents form a circle")
        members = {member.id for member in self.members}
        for index, site in enumerate(self.sites):
            if site.member not in members:
                raise FieldError(("sites", index, "member"), f"{site.member!r} is not in members")
            if site.section not in parents:
                cause = f"{site.section!r} is not in sections"
                raise FieldError(("sites", index, "section"), cause)
            if site.modelled and self.planning.level == "pool":
                cause = f"a {site.modelled[0].kind} cannot be pooled; set planning.level to site"
                raise FieldError(("sites", index), cause)
        sites = {site.id for site in self.sites}
        for index, unit in enumerate(self.reserve.units):
            if unit.site not in sites:
                raise FieldError(
                    ("reserve", "units", index, "site"), f"{unit.site!r} is not in sites"
                )
        return self

    @model_validator(mode="after")
    def _market_fits(self) -> Self:
        require_known_suppliers(self.imbalance, self.community, [s.supplier for s in self.sites])
        if self.trading is not None:
            self.trading.require_fit(self.zone, self.tariff.currency, self.planning.gate_closure)
            if self.trading.strategy and self.planning.level != "site":
                raise FieldError(("trading", "strategy"), "needs planning.level to be site")
        return self

    @model_validator(mode="after")
    def _plan_fits(self) -> Self:
        require_plan_fits(self)
        return self

    @model_validator(mode="after")
    def _p2p_fits(self) -> Self:
        if self.p2p is not None:
            units = {unit.site for unit in self.reserve.units} or {site.id for site in self.sites}
            offered = units if self.reserve.products else set()
            self.p2p.require_fit(self.sites, offered, self.planning.level)
        return self

    @model_validator(mode="after")
    def _settlement_fits(self) -> Self:
        require_one_member_at_a_time(self)
        require_fitting_agreements(self)
        require_fitting_fees(self)
        return self

    @model_validator(mode="after")
    def _community_fits(self) -> Self:
        require_contracts_fit(self.dso_services, [section.id for section in self.sections])
        if self.joint_dispatch is not None:
            self.joint_dispatch.require_sites([site.id for site in self.sites])
            if self.p2p is not None:
                raise FieldError(("joint_dispatch",), "and p2p would both trade the same energy")
            if self.planning.objective != "cost":
                raise FieldError(("joint_dispatch",), "needs planning.objective to be cost")
        if self.planning.level == "pool" and any(
            contract.service == "ramp_reduction" for contract in self.dso_services
        ):
            raise FieldError(("dso_services",), "ramp_reduction needs planning.level to be site")
        return self

    @model_validator(mode="after")
    def _addresses_differ(self) -> Self:
        require_distinct_addresses(self.sites, [site.box for site in self.sites])
        return self

    @model_validator(mode="after")
    def _sites_have_nodes(self) -> Self:
        if self.grid is None:
            return self
        for index, section in enumerate(self.grid.outside):
            if section not in self._parents:
                raise FieldError(("grid", "outside", index), f"{section!r} is not in sections")
        for index, (site, node) in enumerate(zip(self.sites, self.site_nodes(), strict=True)):
            if node is None and not set(self.section_path(site.section)) & set(self.grid.outside):
                cause = "give it or its section a node, or list the section in grid.outside"
                raise FieldError(("sites", index), cause)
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
        kept = {site.id: site for site in sites}
        return type(self)(
            **{name: getattr(self, name) for name in type(self).model_fields}
            | {"sites": tuple(kept.values()), "reserve": self.reserve.only(kept)}
            | {"p2p": self.p2p and self.p2p.only(kept)}
            | {"billing": Billing(), "sharing": ()}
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
        """From an hour before gate closure to the end of the next day, which may have 25 hours."""
        hours = 1 + (24 - self.planning.gate_closure.hour) + 25
        if self.trading is None:
            return hours
        longest_day = 24 + (len(set(seasonal_offsets(self.zone))) > 1)
        return max(hours, 1 + (24 - self.trading.earliest_gate.hour) + longest_day)

    def gate_closure(self, day: date) -> datetime:
        """When day-ahead bids for a local day are due."""
        if self.trading is not None:
            return self.trading.market.gate_closure(day)
        return local_time(day - DAY, self.planning.gate_closure, self.zone)
