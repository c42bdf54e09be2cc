"""Takes a TSO's activations, and turns them into requests for vess."""

from dataclasses import dataclass
from datetime import datetime

from skerry_bsp.activation_records import ORDERS, SHARES, ActivatedSlot, Order, activated
from skerry_bsp.merit_order import MeritOrder
from skerry_bsp.traffic_lights import TrafficLights
from skerry_domain.errors import BadInputError, ConflictError, NotFoundError, UnavailableError
from skerry_domain.fields import check_name
from skerry_domain.fleet import Fleet
from skerry_domain.reserve.capacity import Direction
from skerry_domain.slots import DAY, HOUR, SLOT, floor_time, slot_starts, stamp
from skerry_runtime.bus.topics import document_key
from skerry_runtime.events import FlexibilityRequest, ReserveAward, Schedule, UnitLimit
from skerry_runtime.plant.reserve_contracts import Contracts, contracts
from skerry_runtime.service import Context

LONGEST_NOTICE = DAY


@dataclass(frozen=True)
class Activation:
    """As the TSO sent it, to know a repeat by."""

    activation_id: str
    bid_id: str
    start: datetime
    end: datetime
    power_mw: float


class Activations:
    def __init__(self, context: Context, lights: TrafficLights) -> None:
        self._context, self._store, self._lights = context, context.store, lights

    def take(self, fleet: Fleet, asked: Activation) -> list[str]:
        """Returns notes for the TSO."""
        community, now = fleet.community, self._context.clock.now()
        if known := self._store.get(Activation, document_key(community, asked.activation_id)):
            if known != asked:
                raise ConflictError(f"the activation {asked.activation_id!r} has other values")
            return []
        award = self._award(community, asked)
        plan = self._store.get(Schedule, community)
        if plan is None or plan.end < asked.end:
            raise UnavailableError(f"no plan reaches {stamp(asked.end)} yet, so no baseline does")
        way, before = (
            Direction(award.direction),
            activated(self._store, community, asked.start, asked.end),
        )
        for slot in before:
            _require_room(slot, asked, award)

        merit = -way.sign * float(award.energy_price_per_mwh)
        orders = [
            Order(
                start,
                asked.activation_id,
                asked.bid_id,
                way.value,
                asked.power_mw * 1000,
                (start + SLOT - max(start, now)) / HOUR,
                merit,
            )
            for start in slot_starts(asked.start, asked.end)
        ]
        self._store.put(document_key(community, asked.activation_id), asked)
        self._store.upsert(ORDERS, community, orders)
        return self._dispatch(fleet, plan, asked.start, asked.end)

    def end(self, fleet: Fleet, activation_id: str) -> None:
        community = fleet.community
        if (known := self._store.get(Activation, document_key(community, activation_id))) is None:
            raise NotFoundError(f"{community!r} has no activation {activation_id[:200]!r}")
        first = max(floor_time(self._context.clock.now()) + SLOT, known.start)
        left = self._store.select(ORDERS, community, first, known.end, activation_id=activation_id)
        withdrawn = self._store.upsert(ORDERS, community, [one._replace(hours=0.0) for one in left])
        if withdrawn and (plan := self._store.get(Schedule, community)):
            self._dispatch(fleet, plan, first, known.end)

    def _award(self, community: str, asked: Activation) -> ReserveAward:
        now = self._context.clock.now()
        try:
            check_name(asked.activation_id)
        except ValueError as error:
            raise BadInputError(f"activation_id {error}") from None
        if asked.start < floor_time(now) or asked.end > floor_time(now) + SLOT + LONGEST_NOTICE:
            raise BadInputError(f"start or end is past or over a day ahead: it is {stamp(now)}")
        for award in contracts(self._context, community):
            if award.bid_id == asked.bid_id:
                if not 0 < asked.power_mw <= award.awarded_mw:
                    raise BadInputError(
                        f"power_mw must be above 0 and at most {award.awarded_mw:g}"
                    )
                if asked.start < award.start or asked.end > award.end:
                    span = f"{stamp(award.start)} to {stamp(award.end)}"
                    raise BadInputError(f"the bid was awarded for {span} only")
                return award
        raise NotFoundError(f"{community!r} has no running award {asked.bid_id[:200]!r}")

    def _dispatch(self, fleet: Fleet, plan: Schedule, start: datetime, end: datetime) -> list[str]:
        lights = self._lights.current(fleet.community)
        merit_order = MeritOrder(self._context, fleet, plan, lights)
        for slot in activated(self._store, fleet.community, start, end):
            self._store.upsert(SHARES, fleet.community, merit_order.dispatch(slot))
        return list(dict.fromkeys(merit_order.notes))

    def is_holding(self, community: str) -> bool:
        now = self._context.clock.now()
        return any(award.start <= now for award in contracts(self._context, community))

    def requests(self, community: str) -> list[FlexibilityRequest]:
        fleet = self._context.find_fleet(community)
        if fleet is None or self._store.get(Contracts, community) is None:
            return []
        first = floor_time(self._context.clock.now())
        slots = activated(self._store, fleet.community, first, first + SLOT + LONGEST_NOTICE)
        merits = {unit.site: unit.merit for unit in fleet.portfolio.reserve.units}
        return [_request(slot, merits) for slot in slots if slot.shares]


def _require_room(slot: ActivatedSlot, asked: Activation, award: ReserveAward) -> None:
    if slot.way != award.direction:
        raise ConflictError(f"{stamp(slot.start)} is already activated {slot.way}")
    used_mw = sum(order.power_kw for order in slot.orders if order.bid_id == asked.bid_id) / 1000
    if used_mw + asked.power_mw > award.awarded_mw + 1e-9:
        raise ConflictError(
            f"{used_mw:g} of the bid's {award.awarded_mw:g} MW are already activated "
            f"at {stamp(slot.start)}"
        )


def _request(slot: ActivatedSlot, merits: dict[str, int]) -> FlexibilityRequest:
    sign = slot.way.sign
    target_kw = sum(share.baseline_kw for share in slot.shares) + sign * slot.ordered_kw
    return FlexibilityRequest(
        "reserve",
        None,
        slot.start,
        target_kw if sign > 0 else None,
        target_kw if sign < 0 else None,
        units=[
            UnitLimit(one.site, merits.get(one.site, 0), one.baseline_kw + sign * one.most_kw)
            for one in slot.shares
        ],
    )
