"""In the last hour before a reserve gate closes, each plan offers what is still free."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from skerry_domain.reserve.capacity import round_down
from skerry_domain.reserve.terms import Product
from skerry_domain.slots import HOUR, SLOT, floor_time, slot_starts
from skerry_runtime.events import ReserveAward, ReserveOffer, UnitCapacity
from skerry_runtime.plant.reserve_contracts import contracts
from skerry_runtime.service import Context
from skerry_scheduler.inputs import Inputs
from skerry_scheduler.reserve_flexibility import ReserveFlexibility

# Start, end and MW.
Promise = tuple[datetime, datetime, float]


@dataclass(frozen=True)
class OpenOffers:
    """Those that the TSO may yet take, so that their capacity is not offered twice."""

    offers: list[ReserveOffer]


class ReserveOffers:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store

    def _open(self, community: str) -> list[ReserveOffer]:
        kept, now = self._store.get(OpenOffers, community), self._context.clock.now()
        return [offer for offer in kept.offers if offer.start >= floor_time(now)] if kept else []

    def on_award(self, award: ReserveAward) -> None:
        left = [offer for offer in self._open(award.community) if offer.bid_id != award.bid_id]
        self._store.put(award.community, OpenOffers(left))

    def publish(self, inputs: Inputs, flexibility: ReserveFlexibility) -> None:
        """Products whose gates close together are served in the portfolio's order."""
        community, now, zone = inputs.fleet.community, inputs.now, inputs.fleet.zone
        periods = [
            (product, product.period_at(now + product.notice + HOUR, zone))
            for product in inputs.fleet.portfolio.reserve.products
        ]
        due = [(product, span) for product, span in periods if now < span[0] - product.notice]
        if not due:
            return
        offers = [offer for offer in self._open(community) if offer.gate_closure <= now]
        awards = contracts(self._context, community)
        for product, (start, end) in sorted(due, key=lambda one: one[1][0] - one[0].notice):
            way = product.direction
            promised = [(a.start, a.end, a.awarded_mw) for a in awards if a.direction == way]
            promised += [(o.start, o.end, o.capacity_mw) for o in offers if o.direction == way]
            offer = _offer(inputs, flexibility, product, start, end, promised)
            self._context.bus.publish(offer)
            offers.append(replace(offer, units=[]))
        self._store.put(community, OpenOffers(offers))


def _offer(
    inputs: Inputs,
    flexibility: ReserveFlexibility,
    product: Product,
    start: datetime,
    end: datetime,
    promised: list[Promise],
) -> ReserveOffer:
    terms = inputs.fleet.portfolio.reserve
    # Beyond the forecast nothing changes but at these moments, so a year needs only a few columns.
    forecast_end = inputs.outlook.start + SLOT * inputs.outlook.slots
    changes = [start, *slot_starts(start, min(end, forecast_end + SLOT))]
    changes += [edge for light in inputs.lights for edge in (light.start, light.end)]
    changes += [edge for first, last, _ in promised for edge in (first, last)]
    for outage in (one for unit in terms.units for one in unit.unavailable):
        changes += [floor_time(outage.start), floor_time(outage.end), floor_time(outage.end) + SLOT]
    starts = sorted({moment for moment in changes if start <= moment < end})

    bid_id = f"{product.id}/{start:%Y-%m-%dT%H:%MZ}"
    if flexibility.retained is not None:
        flexibility.retained.retain(bid_id, product, start, end)
    available = flexibility.available(product.direction, starts)
    taken_mw = [sum(mw for first, last, mw in promised if first <= at < last) for at in starts]
    free_mw = min(float((available.firm_kw / 1000 - taken_mw).min()), product.max_mw or np.inf)
    lengths = np.diff([moment.timestamp() for moment in (*starts, end)])
    mean_kw = np.average(available.unit_kw, axis=1, weights=lengths).round(6).tolist()
    return ReserveOffer(
        community=inputs.fleet.community,
        issued_at=inputs.now,
        bid_id=bid_id,
        product=product.id,
        direction=product.direction.value,
        gate_closure=start - product.notice,
        start=start,
        end=end,
        capacity_mw=round_down(free_mw, terms.increment_mw),
        units=[
            UnitCapacity(*one) for one in zip(inputs.fleet.site_ids, mean_kw, strict=True) if one[1]
        ],
    )
