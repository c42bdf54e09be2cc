"""Tells the boxes' bidding agents what lies ahead, and takes brokered batteries as load."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats, fill_missing, window
from skerry_domain.fleet import Fleet
from skerry_domain.p2p.terms import P2p
from skerry_domain.slots import DAY, SLOT, slots_between
from skerry_runtime.bus.topics import document_key
from skerry_runtime.events import BrokerOutlook, BrokerPlans, Schedule
from skerry_runtime.events.brokers import BROKER_PATIENCE
from skerry_runtime.plant.fleet_state import Snapshot
from skerry_runtime.plant.outlook import Outlook
from skerry_runtime.service import Context

# The eBroker's 24 hours slide on while this is the latest outlook.
_SLOTS_SENT = (DAY + BROKER_PATIENCE) // SLOT


@dataclass(frozen=True)
class TradingBoxes:
    """Those whose last outlook had sites."""

    boxes: list[str]


class Brokers:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store
        context.keys.signer("scheduler")

    def on_plans(self, event: BrokerPlans) -> None:
        key = document_key(event.community, event.box)
        known = self._store.get(BrokerPlans, key)
        if known is None or known.issued_at <= event.issued_at:
            self._store.put(key, event)

    def _plans(self, fleet: Fleet, now: datetime) -> dict[int, tuple[datetime, Floats]]:
        """The start and the power, by storage. A box speaks only for its own brokered sites."""
        terms, plans = fleet.portfolio.p2p, {}
        for name in terms.brokered if terms else ():
            site = fleet.portfolio.sites[fleet.site_index[name]]
            sent = self._store.get(BrokerPlans, document_key(fleet.community, site.box))
            if sent is None or abs(now - sent.issued_at) > BROKER_PATIENCE:
                continue
            if (power_kw := dict(sent.plans).get(name)) is not None:
                plans[fleet.storage_index[name, site.storages[0].id]] = sent.start, power_kw
        return plans

    def left_to_plan(self, fleet: Fleet, measured: Snapshot, now: datetime) -> Snapshot:
        """As if the batteries that an eBroker runs did not answer."""
        if not (brokered := list(self._plans(fleet, now))):
            return measured
        energy_kwh = measured.energy_kwh.copy()
        energy_kwh[brokered] = np.nan
        return replace(measured, energy_kwh=energy_kwh)

    def add_as_load(self, fleet: Fleet, outlook: Outlook, now: datetime) -> None:
        """Beyond its 24 hours, a plan is taken to repeat."""
        specs = fleet.storages
        for storage, (start, power_kw) in self._plans(fleet, now).items():
            first = slots_between(start, outlook.start)
            own_kw = fill_missing(
                window(power_kw, first, outlook.slots),
                window(power_kw, first - DAY // SLOT, outlook.slots),
            )
            outlook.load_kw[fleet.storage_site[storage]] += np.clip(
                np.nan_to_num(own_kw),
                -specs.max_discharge_kw[storage],
                specs.max_charge_kw[storage],
            )

    def inform(self, fleet: Fleet, outlook: Outlook, rest_kw: Floats, schedule: Schedule) -> None:
        """`rest_kw` is each site's load less PV, without any battery."""
        portfolio, community = fleet.portfolio, fleet.community
        told = self._store.get(TradingBoxes, community) or TradingBoxes([])
        if portfolio.p2p is None and not told.boxes:
            return
        terms, slots = portfolio.p2p or P2p(), min(outlook.slots, _SLOTS_SENT)
        planned_kw = np.full((len(fleet.site_ids), slots), np.nan)
        if portfolio.planning.level == "site":
            planned_kw = schedule.of_sites(schedule.draw_kw, fleet, outlook.start, slots)
        trading, brokered = portfolio.p2p_sites(outlook.start), set(terms.brokered)
        rows_of: dict[str, list[int]] = {box: [] for box in told.boxes}
        for row in outlook.sites.tolist():
            if fleet.site_ids[row] in trading:
                rows_of.setdefault(portfolio.sites[row].box, []).append(row)
        for box, rows in rows_of.items():
            sites = [fleet.site_ids[row] for row in rows]
            self._context.bus.publish(
                BrokerOutlook(
                    community=community,
                    box=box,
                    issued_at=schedule.issued_at,
                    start=outlook.start,
                    currency=portfolio.tariff.currency,
                    margin=terms.margin,
                    sites=sites,
                    brokered=[site for site in sites if site in brokered],
                    buy_price_per_mwh=outlook.buy_price_per_mwh[:slots],
                    sell_price_per_mwh=outlook.sell_price_per_mwh[:slots],
                    rest_kw=rest_kw[rows, :slots],
                    planned_kw=planned_kw[rows],
                )
            )
        if (boxes := sorted(box for box, rows in rows_of.items() if rows)) != told.boxes:
            self._store.put(community, TradingBoxes(boxes))
