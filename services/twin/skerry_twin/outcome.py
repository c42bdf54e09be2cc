"""What a run cost and did, taken from the services' own records."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.fleet import Fleet
from skerry_domain.readings import GRID_METER
from skerry_domain.reserve.capacity import Direction
from skerry_domain.slots import DAY, SLOT, SLOT_HOURS, slot_starts, slots_between
from skerry_runtime.calls.wire import moment_of, stored_series, timestamp
from skerry_runtime.clock import SteppedClock
from skerry_runtime.service import Peers
from skerry_runtime.stubs.bsp.v1 import bsp_pb2, community_pb2, tso_pb2
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import QUALITY_FILLED
from skerry_runtime.stubs.market_gateway.v1 import market_gateway_pb2
from skerry_runtime.stubs.settlement.v1 import kpi_pb2, settlement_pb2
from skerry_runtime.stubs.settlement.v1.reserve_statement_pb2 import (
    GetReserveStatementRequest,
    GetReserveStatementResponse,
)
from skerry_twin.p2p_outcome import P2pOutcome, collect_p2p
from skerry_twin.script import Script
from skerry_twin.world import World


def spared_per_mwh(prices_per_mwh: Floats) -> float:
    """The last day's cheapest purchase."""
    return max(float(prices_per_mwh[0, -(DAY // SLOT) :].min()), 0)


@dataclass(frozen=True, eq=False)
class Flows:
    """Sums over all sites, one value per quarter-hour."""

    drawn_kwh: Floats
    fed_kwh: Floats
    storage_kw: Floats
    # Per storage, over the whole run.
    discharged_kwh: Floats
    stored_change_kwh: Floats
    # Of modelled assets, from the twin: fuel, starts and wear, and heat or the like not given.
    running_cost: float = 0
    unmet_kwh: float = 0
    # The part of both drawn_kwh and fed_kwh that members traded with each other.
    traded_kwh: Floats | float = 0

    @property
    def draw_kw(self) -> Floats:
        return (self.drawn_kwh - self.fed_kwh) / SLOT_HOURS

    def energy_bill(self, prices_per_mwh: Floats) -> Floats:
        """What the retailer charges in each quarter-hour."""
        buy, sell = prices_per_mwh
        drawn_kwh, fed_kwh = self.drawn_kwh - self.traded_kwh, self.fed_kwh - self.traded_kwh
        amounts: Floats = (drawn_kwh * buy - fed_kwh * sell) / 1000
        return amounts

    def cost(self, fleet: Fleet, prices_per_mwh: Floats) -> float:
        """The energy bill, running costs and wear, less what the gain in stored energy is worth.

        Stored energy is valued at the last day's cheapest purchase that it could replace.
        """
        cheapest = spared_per_mwh(prices_per_mwh)
        stored = cheapest * (self.stored_change_kwh @ fleet.storages.discharge_efficiency)
        wear = self.discharged_kwh @ fleet.storages.wear_per_mwh
        bill = self.energy_bill(prices_per_mwh).sum()
        return float(bill + (wear - stored) / 1000) + self.running_cost


@dataclass(frozen=True, eq=False)
class Outcome:
    flows: Flows
    prices_per_mwh: Floats  # [buy and sell, slots]
    cost: float
    # In the run itself, without the history before it or ingest's guesses for gaps.
    readings: int
    bills: list[settlement_pb2.Bill]
    lights: list[bsp_pb2.Light]
    energy_kwh: Floats  # in all storages, at each quarter-hour's start and at the end
    reserve: GetReserveStatementResponse
    activated_kw: Floats  # [ordered and delivered, slots], as a change in draw
    modelled_kw: dict[tuple[str, str], Floats]  # metered electricity
    services: list[community_pb2.ServiceOrder]
    kpis: kpi_pb2.GetKpisResponse
    p2p: P2pOutcome | None = None

    @property
    def ordered_kwh(self) -> float:
        return sum(slot.ordered_kwh for light in self.lights for slot in light.slots)

    @property
    def delivered_kwh(self) -> float:
        return sum(slot.delivered_kwh for light in self.lights for slot in light.slots)


def collect(
    operator: Peers, script: Script, energies_kwh: Floats, running: tuple[float, float] = (0, 0)
) -> Outcome:
    """`energies_kwh` is [slots + 1, storages], read from the devices."""
    fleet = Fleet(script.portfolio)
    drawn, fed, stored = np.zeros((3, script.slots))
    discharged, readings = np.zeros(len(fleet.storage_keys)), 0
    modelled_kw = {key: np.zeros(script.slots) for key in sorted(fleet.electric)}
    for series in stored_series(operator, fleet, script.start, script.end):
        first, count = slots_between(script.start, moment_of(series.start)), len(series.import_kwh)
        at, readings = (
            slice(first, first + count),
            readings + count * (series.quality != QUALITY_FILLED),
        )
        if series.meter == GRID_METER:
            drawn[at] += series.import_kwh
            fed[at] += series.export_kwh
        elif (storage := fleet.storage_index.get((series.site, series.meter))) is not None:
            stored[at] += np.subtract(series.import_kwh, series.export_kwh)
            discharged[storage] += sum(series.export_kwh)
        elif (own_kw := modelled_kw.get((series.site, series.meter))) is not None:
            own_kw[at] = np.subtract(series.import_kwh, series.export_kwh) / SLOT_HOURS
    flows = Flows(
        drawn, fed, stored / SLOT_HOURS, discharged, energies_kwh[-1] - energies_kwh[0], *running
    )

    p2p = None
    if script.portfolio.p2p is not None:
        p2p = collect_p2p(operator, fleet.community, script.start, script.end)
        flows = replace(flows, traded_kwh=p2p.delivered_kwh)
    elif script.portfolio.joint_dispatch is not None:
        flows = replace(flows, traded_kwh=np.minimum(drawn, fed))

    community, start, end = fleet.community, timestamp(script.start), timestamp(script.end)
    listed = operator.call(
        market_gateway_pb2.ListPricesRequest(community=community, start=start, end=end),
        market_gateway_pb2.ListPricesResponse,
    )
    prices = np.array([(one.buy_price_per_mwh, one.sell_price_per_mwh) for one in listed.prices]).T
    bills = operator.call(
        settlement_pb2.ListBillsRequest(community=community, start=start, end=end),
        settlement_pb2.ListBillsResponse,
    )
    lights = operator.call(
        bsp_pb2.ListLightsRequest(community=community, start=start, end=end),
        bsp_pb2.ListLightsResponse,
    )
    cost, total_kwh = flows.cost(fleet, prices), energies_kwh.sum(axis=1)
    reserve = operator.call(
        GetReserveStatementRequest(community=community, start=start, end=end),
        GetReserveStatementResponse,
    )
    services = operator.call(
        community_pb2.ListServicesRequest(community=community, start=start, end=end),
        community_pb2.ListServicesResponse,
    )
    kpis = operator.call(
        kpi_pb2.GetKpisRequest(community=community, period={"start": start, "end": end}),
        kpi_pb2.GetKpisResponse,
    )
    return Outcome(
        flows,
        prices,
        cost,
        readings,
        [*bills.bills],
        [*lights.lights],
        total_kwh,
        reserve,
        _activated_kw(operator, script),
        modelled_kw,
        [*services.orders],
        kpis,
        p2p=p2p,
    )


def _activated_kw(operator: Peers, script: Script) -> Floats:
    power_kw, page = np.zeros((2, script.slots)), 30 * DAY
    for start in slot_starts(script.start, script.end)[:: page // SLOT] if script.tso else ():
        request = tso_pb2.ListActivationsRequest(
            community=script.portfolio.community,
            start=timestamp(start),
            end=timestamp(min(start + page, script.end)),
        )
        for slot in operator.call(request, tso_pb2.ListActivationsResponse).slots:
            energy_kwh = np.sum(
                [(one.ordered_kwh, one.delivered_kwh) for one in slot.orders], axis=0
            )
            at = slots_between(script.start, moment_of(slot.start))
            power_kw[:, at] = Direction(slot.direction).sign * energy_kwh / SLOT_HOURS
    return power_kw


def without_control(script: Script) -> Flows:
    """The same homes with batteries at rest, water heaters on their thermostats and PV free."""
    fleet, clock = Fleet(script.portfolio), SteppedClock(script.start)
    world = World(script.portfolio, script.homes, clock)
    meters = [site.meter for site in world.sites.values()]
    storages = [world.devices[key] for key in fleet.storage_keys]

    def counters(now: datetime) -> tuple[float, float, float]:
        clock.move_to(now)
        for site in world.sites.values():
            site.catch_up()
        return (
            sum(meter.import_kwh for meter in meters),
            sum(meter.export_kwh for meter in meters),
            sum(storage.import_kwh - storage.export_kwh for storage in storages),
        )

    before_kwh = np.array([storage.energy_kwh for storage in storages], dtype=float)
    counted = [counters(script.start + SLOT * slot) for slot in range(script.slots + 1)]
    drawn, fed, stored = np.diff(counted, axis=0).T
    change_kwh = np.array([storage.energy_kwh for storage in storages], dtype=float) - before_kwh
    return Flows(
        drawn,
        fed,
        stored / SLOT_HOURS,
        np.zeros(len(storages)),
        change_kwh,
        *world.running_figures(),
        traded_kwh=np.minimum(drawn, fed) if script.portfolio.joint_dispatch else 0,
    )
