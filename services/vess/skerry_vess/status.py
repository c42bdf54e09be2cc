"""What the boxes last measured, site by site and in sums."""

from collections import Counter
from collections.abc import Mapping
from math import isnan

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.fleet import Fleet
from skerry_domain.modelled.kinds.hvac import Hvac
from skerry_domain.sites import Site
from skerry_domain.slots import SLOT_HOURS, floor_time
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.events import AssetState, Schedule, SiteState
from skerry_runtime.plant.fleet_state import FleetState, Snapshot
from skerry_runtime.service import Context
from skerry_runtime.stubs.vess.v1 import vess_pb2 as pb
from skerry_vess.history import History, Point


def _withheld(fleet: Fleet, states: Mapping[str, SiteState]) -> frozenset[str]:
    return fleet.portfolio.sites_without("keep").difference(states)


def _faulty(fleet: Fleet, states: Mapping[str, SiteState]) -> set[str]:
    unwell = {site for site in fleet.site_ids if site not in states or states[site].fault}
    return unwell - _withheld(fleet, states)


class Status:
    def __init__(self, context: Context, state: FleetState) -> None:
        self._context, self._state, self.history = context, state, History(context, state)

    def get_fleet(self, request: pb.GetFleetRequest) -> pb.GetFleetResponse:
        fleet, now = self._context.fleet(request.community), self._context.clock.now()
        states, wanted = self._state.sites(fleet, now), request.search.casefold()
        faulty, withheld = _faulty(fleet, states), _withheld(fleet, states)
        sites = [
            site
            for site in fleet.portfolio.sites
            if (not request.only_faults or site.id in faulty)
            and wanted in f"{site.id}\n{site.member}\n{site.section}\n{site.box}".casefold()
        ]
        shown = sites[request.offset :][: request.limit or None]
        return pb.GetFleetResponse(
            now=timestamp(now),
            sites=[_site(site, states.get(site.id), site.id in withheld) for site in shown],
            total=len(sites),
        )

    def get_overview(self, request: pb.GetOverviewRequest) -> pb.GetOverviewResponse:
        fleet, now = self._context.fleet(request.community), self._context.clock.now()
        states, measured = self._state.sites(fleet, now), self._state.snapshot(fleet, now)
        plan = self._context.store.get(Schedule, fleet.community)
        sections = [
            _metered(
                measured.draw_kw[fleet.sites_in(one.id)],
                pb.SectionStatus(
                    section=one.id,
                    parent=one.parent,
                    max_import_kw=one.max_import_kw,
                    max_export_kw=one.max_export_kw,
                ),
            )
            for one in fleet.portfolio.sections
        ]
        low_kw, high_kw = fleet.possible_kw(measured.energy_kwh, floor_time(now), SLOT_HOURS)
        return pb.GetOverviewResponse(
            now=timestamp(now),
            whole=_metered(measured.draw_kw, pb.SectionStatus()),
            sections=sections,
            faulty_sites=len(_faulty(fleet, states)),
            withheld_sites=len(_withheld(fleet, states)),
            generation_kw=measured.pv_kw.sum(),
            storage=_storage(fleet, measured, low_kw, high_kw),
            reasons=Counter(state.reason for state in states.values()),
            slots=map(_slot, self.history.points(fleet)),
            planned_at=timestamp(plan.issued_at) if plan else None,
            shortfalls=plan.shortfalls if plan else None,
        )


def _asset(site: Site, state: AssetState) -> pb.AssetStatus:
    # A box may still report an asset that the portfolio has lost.
    listed = next((one for one in site.assets if one.id == state.asset), None)
    status = pb.AssetStatus(
        asset=state.asset,
        kind=listed.kind if listed else "",
        carrier=getattr(listed, "carrier", "electricity"),
        power_kw=state.power_kw,
        commanded_kw=state.commanded_kw,
    )
    if state.energy_kwh is not None and isinstance(listed, Hvac):
        status.indoor_c = listed.indoor_c(state.energy_kwh)
    elif state.energy_kwh is not None:
        status.energy_kwh = state.energy_kwh
    return status


def _site(site: Site, state: SiteState | None, is_withheld: bool) -> pb.SiteStatus:
    status = pb.SiteStatus(site=site.id, member=site.member, section=site.section, box=site.box)
    if state is None:
        status.is_withheld, status.fault = is_withheld, "" if is_withheld else "the box is silent"
        return status
    assets = [_asset(site, one) for one in state.assets]
    status.MergeFrom(
        pb.SiteStatus(draw_kw=state.draw_kw, reason=state.reason, assets=assets, fault=state.fault)
    )
    return status


def _metered(draw_kw: Floats, status: pb.SectionStatus) -> pb.SectionStatus:
    status.sites, status.metered_sites = len(draw_kw), int(np.isfinite(draw_kw).sum())
    if status.metered_sites:
        status.draw_kw = np.nansum(draw_kw)
    return status


def _storage(fleet: Fleet, measured: Snapshot, low_kw: Floats, high_kw: Floats) -> pb.StorageStatus:
    answers = np.isfinite(measured.energy_kwh)
    return pb.StorageStatus(
        devices=len(answers),
        answering=int(answers.sum()),
        energy_kwh=measured.energy_kwh[answers].sum(),
        capacity_kwh=fleet.storages.capacity_kwh[answers].sum(),
        power_kw=np.nansum(measured.power_kw),
        max_charge_kw=high_kw.clip(min=0).sum(),
        max_discharge_kw=(-low_kw).clip(min=0).sum(),
    )


def _slot(point: Point) -> pb.OverviewSlot:
    slot = pb.OverviewSlot(start=timestamp(point.start))
    for name, value in zip(Point._fields[1:], point[1:], strict=True):
        if not isnan(value):
            setattr(slot, name, value)
    return slot
