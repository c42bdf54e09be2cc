"""Proves from the grid meters what each unit gave, and tells settlement."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from skerry_bsp.activation_records import ActivatedSlot, activated
from skerry_bsp.metering import keep_readings
from skerry_domain.fleet import Fleet
from skerry_domain.readings import FILLED, Batch
from skerry_domain.slots import SLOT, SLOT_HOURS
from skerry_runtime.events import OrderDelivery, ReserveDelivery, UnitDelivery
from skerry_runtime.plant.reserve_contracts import Contracts
from skerry_runtime.service import Context
from skerry_runtime.stores.tables import READINGS


@dataclass(frozen=True)
class Unproven:
    """Quarter-hours whose activations or readings are newer than their proof."""

    starts: list[datetime]


class ActivationProof:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store

    def on_readings(self, community: str, metered: Batch, issued_at: datetime) -> None:
        if self._store.get(Contracts, community) is None:
            return
        slots = activated(self._store, community, *metered.span)
        wanted = {(slot.start, share.site) for slot in slots for share in slot.shares}
        called = metered.within((slot.start, slot.start + SLOT) for slot in slots)
        proof = [reading for reading in called.rows() if reading[:2] in wanted]
        proof = keep_readings(self._store, community, proof, issued_at)
        self.reopen(community, (reading.start for reading in proof))

    def reopen(self, community: str, starts: Iterable[datetime]) -> None:
        known = self._store.get(Unproven, community) or Unproven([])
        if (unproven := Unproven(sorted({*known.starts, *starts}))) != known:
            self._store.put(community, unproven)

    def publish_ended(self, fleet: Fleet) -> None:
        community, now = fleet.community, self._context.clock.now()
        unproven = self._store.get(Unproven, community) or Unproven([])
        if ended := [start for start in unproven.starts if start + SLOT <= now]:
            for start in ended:
                for slot in activated(self._store, community, start, start + SLOT):
                    self._context.bus.publish(self.prove(community, slot))
            self._store.put(community, Unproven(unproven.starts[len(ended) :]))

    def prove(self, community: str, slot: ActivatedSlot) -> ReserveDelivery:
        readings = self._store.select(READINGS, community, slot.start, slot.start + SLOT)
        # A guess for a gap proves nothing.
        measured = {one.site: one.net_kwh / SLOT_HOURS for one in readings if one.quality != FILLED}
        units = []
        for share in slot.shares:
            change_kw = measured.get(share.site, share.baseline_kw) - share.baseline_kw
            given_kwh = round(slot.way.sign * change_kw * SLOT_HOURS, 6) + 0.0
            units.append(
                UnitDelivery(
                    share.site,
                    share.baseline_kw,
                    share.dispatched_kw,
                    measured.get(share.site),
                    given_kwh,
                )
            )
        left_kwh, orders = max(sum(unit.delivered_kwh for unit in units), 0), []
        for order in slot.orders:
            ordered_kwh = round(order.power_kw * order.hours, 6)
            given_kwh = min(left_kwh, ordered_kwh)
            orders.append(
                OrderDelivery(order.activation_id, order.bid_id, ordered_kwh, round(given_kwh, 6))
            )
            left_kwh -= given_kwh
        return ReserveDelivery(community, self._context.clock.now(), slot.start, orders, units)
