"""Places the box's orders for the next quarter-hour, and advises it on its brokered batteries."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from statistics import fmean

import numpy as np

from skerry_domain.assets import Battery
from skerry_domain.devices import Key, Measurement
from skerry_domain.errors import UnavailableError
from skerry_domain.p2p.terms import ORDERS_DUE, slot_within
from skerry_domain.readings import GRID_METER
from skerry_domain.slots import EPOCH, SLOT, floor_time, slots_between, stamp
from skerry_edge.broker.batteries import BrokeredBattery
from skerry_edge.broker.bidding import Retail, agreed_draw_kw, orders_of
from skerry_edge.broker.experience import SLOTS_PER_DAY, MarketExperience
from skerry_edge.broker.strategy import Band, Horizon
from skerry_edge.config import BoxConfig
from skerry_runtime.events import BrokerOutlook, BrokerPlans, P2pOrder, P2pOrders, P2pResult
from skerry_runtime.events.brokers import BROKER_PATIENCE
from skerry_runtime.events.p2p import ORDER_PURPOSE
from skerry_runtime.security.signing import box_subject
from skerry_runtime.service import Context

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class LastOrdered:
    """The quarter-hour that the box has last placed orders for."""

    start: datetime


@contextmanager
def _giving_way() -> Iterator[None]:
    """The box's control shares this thread, and must go on without its disk, key or broker."""
    try:
        yield
    except UnavailableError as error:
        log.warning("the bidding agent is held up", extra={"cause": str(error)})


class Agent:
    def __init__(self, context: Context, config: BoxConfig) -> None:
        self._context, self._store, self._config = context, context.store, config
        self._sites = {site.id: site for site in config.sites}
        self._signer = context.keys.signer(box_subject(config.community, config.box))
        self._batteries: dict[str, BrokeredBattery] = {}
        self._planned_from: BrokerOutlook | None = None
        self._bands: dict[Key, Band] = {}
        # The running quarter-hour, and each site's draw in it without a brokered battery.
        self._slot = EPOCH
        self._seen_kw: dict[str, list[float]] = defaultdict(list)

    @_giving_way()
    def on_outlook(self, outlook: BrokerOutlook) -> None:
        self._context.keep_latest(outlook)

    @_giving_way()
    def on_result(self, result: P2pResult) -> None:
        key, now = stamp(result.start), self._context.clock.now()
        if result.start + SLOT <= now or self._store.get(P2pResult, key) is not None:
            return
        for old in self._store.all(P2pResult):
            if old.start + SLOT <= now:
                self._store.delete(P2pResult, stamp(old.start))
        self._store.put(key, result)
        for refusal in result.refusals:
            log.info("an order was refused", extra={"site": refusal.site, "cause": refusal.cause})
        if outlook := self._outlook(result.start):
            self._learn(outlook, result)

    def _learn(self, outlook: BrokerOutlook, result: P2pResult) -> None:
        retail, time_of_day = _retail(outlook, result.start), _time_of_day(result.start)
        for own in result.sites:
            self._store.put(own.site, self._experience(own.site).after(time_of_day, retail, own))

    def _experience(self, site: str) -> MarketExperience:
        return self._store.get(MarketExperience, site) or MarketExperience.none()

    def _outlook(self, moment: datetime) -> BrokerOutlook | None:
        """If it is recent, and reaches the quarter-hour after that moment's."""
        outlook = self._store.get(BrokerOutlook, self._config.community)
        if outlook is None or not outlook.start <= moment <= outlook.issued_at + BROKER_PATIENCE:
            return None
        reaches = slots_between(outlook.start, moment) + 1 < len(outlook.buy_price_per_mwh)
        return outlook if reaches else None

    def bands(self, now: datetime) -> Mapping[Key, Band]:
        return self._bands

    @_giving_way()
    def observe(self, now: datetime, measured: Mapping[Key, Measurement]) -> None:
        self._bands = {}
        if outlook := self._outlook(now):
            self._act(outlook, now, measured)

    def _act(
        self, outlook: BrokerOutlook, now: datetime, measured: Mapping[Key, Measurement]
    ) -> None:
        if now < self._slot:
            # The clock has been set back, to before the plan's start.
            self._planned_from = None
        if floor_time(now) != self._slot:
            self._slot = floor_time(now)
            self._seen_kw.clear()
        if outlook is not self._planned_from:
            self._plan(outlook, now, measured)
        result = self._store.get(P2pResult, stamp(self._slot))
        contracted_kwh = {own.site: own.energy_kwh for own in (result.sites if result else ())}
        # Those that answer, with the charge of a brokered battery.
        present: dict[str, float | None] = {}
        for site in outlook.sites:
            if (meter := measured.get((site, GRID_METER))) is None:
                continue
            if (battery := self._batteries.get(site)) is None:
                self._seen_kw[site].append(meter.power_kw)
                present[site] = None
            elif (state := measured.get(battery.key)) and state.energy_kwh is not None:
                rest_kw = meter.power_kw - state.power_kw
                battery.steer(now, state.energy_kwh, rest_kw, contracted_kwh.get(site, 0))
                self._bands[battery.key] = battery.band_kw
                self._seen_kw[site].append(rest_kw)
                present[site] = state.energy_kwh
        start = slot_within(ORDERS_DUE, now, self._context.settings.cycle)
        if start and self._store.get(LastOrdered, self._config.community) != LastOrdered(start):
            self._store.put(self._config.community, LastOrdered(start))
            self._order(outlook, now, start, present)

    def _plan(
        self, outlook: BrokerOutlook, now: datetime, measured: Mapping[Key, Measurement]
    ) -> None:
        self._planned_from, self._batteries = outlook, {}
        for name in outlook.brokered:
            site = self._sites.get(name)
            if site is None or [type(one) for one in site.storages] != [Battery]:
                log.error("the box's file has no single battery to broker", extra={"site": name})
                continue
            (battery,) = site.storages
            assert isinstance(battery, Battery)
            if (state := measured.get((name, battery.id))) and state.energy_kwh is not None:
                horizon = self._horizon(outlook, name)
                self._batteries[name] = BrokeredBattery(
                    site, battery, self._slot, horizon, state.energy_kwh
                )
        if outlook.brokered:
            plans = [battery.plan for battery in self._batteries.values()]
            self._context.bus.publish(
                BrokerPlans(outlook.community, outlook.box, now, self._slot, plans)
            )

    def _horizon(self, outlook: BrokerOutlook, site: str) -> Horizon:
        first = slots_between(outlook.start, self._slot)
        ahead = slice(first, first + SLOTS_PER_DAY)
        rest_kw = outlook.rest_kw[outlook.sites.index(site), ahead]
        times = (_time_of_day(self._slot) + np.arange(len(rest_kw))) % SLOTS_PER_DAY
        known = self._experience(site)
        return Horizon(
            rest_kw,
            outlook.buy_price_per_mwh[ahead],
            outlook.sell_price_per_mwh[ahead],
            # Until it has seen better, it expects others to bid as it does.
            known.selling.chance(times, 1 - outlook.margin),
            known.buying.chance(times, outlook.margin),
        )

    def _order(
        self,
        outlook: BrokerOutlook,
        now: datetime,
        start: datetime,
        present: Mapping[str, float | None],
    ) -> None:
        retail = _retail(outlook, start)
        if retail.buy_price_per_mwh <= retail.sell_price_per_mwh:
            return
        planned_kw = outlook.planned_kw[:, slots_between(outlook.start, start)].tolist()
        orders = []
        for site, own_kw in zip(outlook.sites, planned_kw, strict=True):
            if site not in present:
                continue
            seen_kw = fmean(self._seen_kw[site])
            if (energy_kwh := present[site]) is None:
                steps = [retail.step(agreed_draw_kw(seen_kw, own_kw), outlook.margin)]
            else:
                sides = self._batteries[site].steps(now, energy_kwh, seen_kw, outlook.margin)
                steps = sides.choose(self._experience(site).favours_selling(_time_of_day(start)))
            orders += [self._signed(outlook, start, order) for order in orders_of(site, steps)]
        if orders:
            self._context.bus.publish(
                P2pOrders(outlook.community, outlook.box, start, outlook.currency, orders)
            )

    def _signed(self, outlook: BrokerOutlook, start: datetime, order: P2pOrder) -> P2pOrder:
        if self._context.keys.in_process:
            return order
        text = order.signed_text(outlook.community, start, outlook.currency)
        return order._replace(signature=self._signer.sign(ORDER_PURPOSE, text.encode()))


def _retail(outlook: BrokerOutlook, start: datetime) -> Retail:
    slot = slots_between(outlook.start, start)
    return Retail(float(outlook.buy_price_per_mwh[slot]), float(outlook.sell_price_per_mwh[slot]))


def _time_of_day(start: datetime) -> int:
    """In UTC, so a change of the clocks shifts what was learnt by an hour for a few days."""
    return slots_between(EPOCH, start) % SLOTS_PER_DAY
