"""Takes a DSO's service orders, bounds the draw for them, and proves them from the grid meters."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

from skerry_bsp.metering import keep_readings, metered_draws_kw
from skerry_bsp.traffic_lights import LONGEST_NOTICE, TrafficLights, require_place
from skerry_domain.community.services import (
    ContractEndedError,
    GridService,
    ServiceContract,
    Verdict,
    bounds_kw,
    verify,
)
from skerry_domain.errors import BadInputError, ConflictError, NotFoundError
from skerry_domain.fleet import Fleet
from skerry_domain.lights import Colour
from skerry_domain.readings import Batch
from skerry_domain.slots import (
    HOUR,
    SLOT,
    day_bounds,
    floor_time,
    slot_starts,
    slots_between,
    stamp,
)
from skerry_runtime.bus.topics import document_key
from skerry_runtime.events import (
    FlexibilityRequest,
    OrderedSite,
    ServiceDelivery,
    ServiceOrder,
    ServiceOrders,
)
from skerry_runtime.service import Context
from skerry_runtime.stores.tables import READINGS


@dataclass(frozen=True)
class StoredOrder:
    community: str
    order: ServiceOrder
    # Before the order's own end if it was cancelled.
    end: datetime
    # Whose meters prove it.
    sites: list[OrderedSite]
    # The last that was published.
    proof: ServiceDelivery | None = None

    @property
    def is_void(self) -> bool:
        return self.end <= self.order.start


def contract_for(fleet: Fleet, section: str, service: GridService) -> ServiceContract:
    require_place(fleet, section)
    for contract in fleet.portfolio.dso_services:
        if (contract.section, contract.service) == (section, service):
            return contract
    raise NotFoundError(f"the portfolio's dso_services has no {service} on {section!r}")


def _metered_sites(fleet: Fleet, order: ServiceOrder) -> list[OrderedSite]:
    members = fleet.portfolio.members_by_site(order.start.astimezone(fleet.zone).date())
    return [
        OrderedSite(
            site.id,
            members.get(site.id),
            site.modelled_range_kw
            + sum(one.max_charge_kw + one.max_discharge_kw for one in site.storages),
        )
        for site in (fleet.portfolio.sites[index] for index in fleet.sites_in(order.section))
        if site.id not in fleet.portfolio.sites_without("keep")
    ]


class OrderBook:
    def __init__(self, context: Context, lights: TrafficLights) -> None:
        self._context, self._store, self._lights = context, context.store, lights

    def all(self, community: str) -> list[StoredOrder]:
        own = [kept for kept in self._store.all(StoredOrder) if kept.community == community]
        return sorted(own, key=lambda kept: kept.order.start)

    def _find(self, community: str, section: str, order_id: str) -> StoredOrder | None:
        return self._store.get(StoredOrder, document_key(community, section, order_id))

    def _keep(self, kept: StoredOrder) -> None:
        self._store.put(document_key(kept.community, kept.order.section, kept.order.order_id), kept)

    def _open(self, community: str) -> list[StoredOrder]:
        now = self._context.clock.now()
        return [kept for kept in self.all(community) if kept.end > now and not kept.is_void]

    def take(self, fleet: Fleet, contract: ServiceContract, order: ServiceOrder) -> StoredOrder:
        if known := self._find(fleet.community, order.section, order.order_id):
            if replace(order, terms=known.order.terms) != known.order:
                raise ConflictError(f"the order {order.order_id!r} exists with other values")
            if known.end != order.end:
                raise ConflictError(f"the order {order.order_id!r} was cancelled; use a new id")
            return known
        self._require_allowed(contract, order)
        self._require_free(fleet, order)
        self._require_valid(fleet, contract, order)
        if not (sites := _metered_sites(fleet, order)):
            raise BadInputError(f"the section {order.section!r} has no metered site")
        kept = StoredOrder(fleet.community, order, order.end, sites)
        self._keep(kept)
        self._announce(fleet.community)
        return kept

    def _require_allowed(self, contract: ServiceContract, order: ServiceOrder) -> None:
        now = self._context.clock.now()
        running = floor_time(now)
        if order.start < (earliest := running + max(HOUR * contract.notice_hours, SLOT)):
            raise BadInputError(f"start is too soon: the earliest is {stamp(earliest)}")
        if order.start > now + LONGEST_NOTICE:
            raise BadInputError(f"start is over a week ahead: it is now {stamp(now)}")
        if order.end - order.start > HOUR * contract.max_hours:
            raise BadInputError(f"the contract allows at most {contract.max_hours:g} hours")
        if order.limit_kw < contract.lowest_limit_kw:
            raise BadInputError(f"limit_kw is under the contract's {contract.lowest_limit_kw:g}")

    def _require_free(self, fleet: Fleet, order: ServiceOrder) -> None:
        """A peak limit and a ramp limit go together. An outage goes with nothing."""
        for kept in self._open(fleet.community):
            other = kept.order
            services = {other.service, order.service}
            clashes = len(services) == 1 or GridService.BACKUP in services
            overlaps = max(other.start, order.start) < min(kept.end, order.end)
            if other.section == order.section and clashes and overlaps:
                span = f"from {stamp(other.start)} to {stamp(kept.end)}"
                raise ConflictError(f"overlaps the order {other.order_id!r}, {span}")

    def _require_valid(self, fleet: Fleet, contract: ServiceContract, order: ServiceOrder) -> None:
        since = contract.valid_from and day_bounds(contract.valid_from, fleet.zone)[0]
        if since and order.start < since:
            raise BadInputError(f"the contract is valid from {contract.valid_from}")
        failures = sum(
            any(kept.proof.excess_kw)
            for kept in self.all(fleet.community)
            if kept.proof
            and (kept.order.section, kept.order.service) == (order.section, order.service)
            and (since is None or kept.order.start >= since)
        )
        if contract.max_failures is not None and failures >= contract.max_failures:
            raise ContractEndedError(
                f"the contract has ended, with {failures} failed; a later valid_from renews it"
            )

    def cancel(self, fleet: Fleet, section: str, order_id: str) -> StoredOrder:
        """A quarter-hour that has begun is still owed and paid."""
        if (kept := self._find(fleet.community, section, order_id)) is None:
            raise NotFoundError(f"the section {section!r} has no order {order_id!r}")
        end = max(floor_time(self._context.clock.now()) + SLOT, kept.order.start)
        if end < kept.end:
            kept = replace(kept, end=end)
            self._keep(kept)
            self._announce(fleet.community)
        return kept

    def on_portfolio(self, fleet: Fleet) -> None:
        for kept in self._open(fleet.community):
            self._keep(replace(kept, sites=_metered_sites(fleet, kept.order)))

    def _announce(self, community: str) -> None:
        orders = [replace(kept.order, end=kept.end) for kept in self._open(community)]
        self._context.bus.publish(ServiceOrders(community, self._context.clock.now(), orders))

    def requests(self, community: str) -> list[FlexibilityRequest]:
        """A ramp has bounds only once the quarter-hour before has been metered."""
        running, requests = floor_time(self._context.clock.now()), []
        for kept in self._open(community):
            order, service = kept.order, GridService(kept.order.service)
            starts, before_kw = slot_starts(max(order.start, running), kept.end), None
            if service is GridService.RAMP_REDUCTION:
                starts = starts[:1] if order.start <= running else []
                [before_kw] = self._draws_kw(kept, running - SLOT, running)
            low_kw, high_kw = bounds_kw(service, order.limit_kw, before_kw)
            if high_kw is not None:
                requests += [
                    FlexibilityRequest("dso", order.section, start, low_kw, high_kw)
                    for start in starts
                ]
        return requests

    def _draws_kw(self, kept: StoredOrder, start: datetime, end: datetime) -> list[float | None]:
        readings = self._store.select(READINGS, kept.community, start, end)
        draws_kw = metered_draws_kw(readings, {one.site for one in kept.sites})
        return [
            round(draws_kw[at], 6) if at in draws_kw else None for at in slot_starts(start, end)
        ]

    def judge(self, fleet: Fleet, kept: StoredOrder) -> tuple[list[float | None], Verdict]:
        """Also gives the measured draw. A light outranks an order, and so excuses a miss."""
        order, sites = kept.order, fleet.sites_in(kept.order.section)
        draws_kw = self._draws_kw(kept, order.start - SLOT, kept.end)
        excused = {
            slots_between(order.start, start)
            for light in self._lights.between(kept.community, order.start, kept.end)
            if _works_against(Colour(light.colour), GridService(order.service))
            and set(fleet.sites_in(light.section, light.site)).intersection(sites)
            for start in slot_starts(light.start, light.end)
        }
        verdict = verify(GridService(order.service), order.limit_kw, order.terms, draws_kw, excused)
        return draws_kw[1:], verdict

    def on_readings(self, fleet: Fleet, metered: Batch, issued_at: datetime) -> bool:
        """Takes grid meters. True if they bear on an order that is on."""
        start, end = metered.span
        touched = [
            kept
            for kept in self.all(fleet.community)
            if not kept.is_void and kept.order.start - SLOT < end and start < kept.end
        ]
        if touched:
            spans = [(kept.order.start - SLOT, kept.end) for kept in touched]
            keep_readings(self._store, fleet.community, metered.within(spans).rows(), issued_at)
            self._prove(fleet, (kept for kept in touched if kept.proof))
        return any(kept.end > self._context.clock.now() for kept in touched)

    def prove_ended(self, fleet: Fleet) -> None:
        now, own = self._context.clock.now(), self.all(fleet.community)
        self._prove(
            fleet, (one for one in own if one.end <= now and not (one.proof or one.is_void))
        )

    def _prove(self, fleet: Fleet, orders: Iterable[StoredOrder]) -> None:
        for kept in orders:
            (measured_kw, verdict), last = self.judge(fleet, kept), kept.proof
            if last and (last.measured_kw, last.excess_kw) == (measured_kw, verdict.excess_kw):
                continue
            proof = ServiceDelivery(
                community=kept.community,
                issued_at=self._context.clock.now(),
                revision=last.revision + 1 if last else 1,
                order=kept.order,
                ended_at=kept.end,
                sites=kept.sites,
                measured_kw=measured_kw,
                excess_kw=verdict.excess_kw,
                payment=verdict.payment,
                penalty=verdict.penalty,
            )
            self._keep(replace(kept, proof=proof))
            self._context.bus.publish(proof)


def _works_against(colour: Colour, service: GridService) -> bool:
    if service is GridService.PEAK_SHAVING:
        return colour in (Colour.YELLOW_DOWN, Colour.RED_DOWN, Colour.BLOCKED)
    return colour is not Colour.GREEN
