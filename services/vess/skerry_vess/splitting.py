"""Splits requests on the summed draw of many sites into an envelope for each site.

It first foresees what the boxes would do by their bands alone. Where that breaks a request, the
cheapest storages move first, then modelled assets, and PV is curtailed last. The room that is left
under the request is shared evenly, so the envelopes add up to it and each box can keep its part.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skerry_domain.allocation import split_by_merit
from skerry_domain.arrays import Floats, Ints
from skerry_domain.fleet import Fleet
from skerry_domain.site_control import choose_power_kw
from skerry_runtime.events import FlexibilityRequest

# By rank: a later request only chooses inside the envelopes of the earlier ones.
REASONS = ("dso", "section_limit", "reserve", "balance", "schedule", "self_consumption")

# Covers the boxes' write deadband and the meters' resolution.
MARGIN_KW_PER_SITE = 0.015
_MODELLED_COST_PER_MWH = 1e8
_PV_COST_PER_MWH = 1e9
# A unit's place in the merit order comes before any cost.
_MERIT_COST_PER_MWH = 1e10


@dataclass(frozen=True)
class Situation:
    """One quarter-hour as vess expects it."""

    rest_kw: Floats  # [sites], the draw without storages
    pv_kw: Floats  # [sites], generation that can be curtailed
    curtail_below_kw: Floats  # [sites], -inf where the plan curtails nothing
    band_kw: tuple[Floats, Floats]  # [storages]
    possible_kw: tuple[Floats, Floats]
    value_per_mwh: Floats  # [storages], of stored energy
    # [sites], for less and for more draw than their plan, which is part of `rest_kw`.
    modelled_room_kw: tuple[Floats | float, Floats | float] = (0, 0)


class _Scope(NamedTuple):
    """The sites that a request may move, how far, and in what order."""

    sites: Ints
    least_kw: Floats | float = -np.inf
    most_kw: Floats | float = np.inf
    merit: Floats | float = 0

    @classmethod
    def of(cls, request: FlexibilityRequest, fleet: Fleet) -> "_Scope":
        if not request.units:
            return cls(fleet.sites_in(request.section, request.site))
        units = [unit for unit in request.units if unit.site in fleet.site_index]
        sites = np.array([fleet.site_index[unit.site] for unit in units], dtype=np.int64)
        merit, farthest_kw = np.array([unit[1:] for unit in units], dtype=float).reshape(-1, 2).T
        if request.max_draw_kw is None:
            return cls(sites, most_kw=farthest_kw, merit=merit)
        return cls(sites, least_kw=farthest_kw, merit=merit)


def regroup(group: Ints, sites: Ints) -> None:
    """Sites stay in one group only while they fall under the same requests."""
    group[sites] = group.max() + 1 + np.unique(group[sites], return_inverse=True)[1]


class Split:
    def __init__(self, fleet: Fleet, situation: Situation) -> None:
        self._fleet, self._situation = fleet, situation
        self.low_kw, self.high_kw = fleet.min_draw_kw.copy(), fleet.max_draw_kw.copy()
        self.rank = np.full(len(fleet.site_ids), len(REASONS))
        self.group = np.zeros(len(fleet.site_ids), np.int64)
        self.power_kw = choose_power_kw(
            situation.rest_kw,
            (self.low_kw, self.high_kw),
            situation.band_kw,
            situation.possible_kw,
            fleet.storage_site,
            fleet.storage_rank,
        )
        self.draw_kw = situation.rest_kw + fleet.sum_by_site(self.power_kw)
        less_kw, more_kw = situation.modelled_room_kw
        beyond_kw = np.clip(self.draw_kw, self.low_kw, self.high_kw) - self.draw_kw
        self._modelled_kw = np.clip(beyond_kw, -less_kw, more_kw)
        self.draw_kw += self._modelled_kw
        floor_kw = np.maximum(self.low_kw, situation.curtail_below_kw)
        self._curtailed_kw = np.clip(floor_kw - self.draw_kw, 0, situation.pv_kw)
        self.draw_kw += self._curtailed_kw
        self.unmet_kw = 0.0

    def meet(self, requests: Sequence[FlexibilityRequest]) -> None:
        scoped = [(request, _Scope.of(request, self._fleet)) for request in requests]
        scoped.sort(key=lambda one: (REASONS.index(one[0].reason), len(one[1].sites)))
        for request, scope in scoped:
            if len(scope.sites):
                self._meet(request, scope)
                if request.units:
                    # Each has its own merit and its own limit, which its box does not know.
                    self.group[scope.sites] = self.group.max() + 1 + np.arange(len(scope.sites))
                else:
                    regroup(self.group, scope.sites)

    def _meet(self, request: FlexibilityRequest, scope: _Scope) -> None:
        (low, high), sites = request.bounds_kw, scope.sites
        if request.reason in ("dso", "reserve"):
            margin_kw = min(MARGIN_KW_PER_SITE * len(sites), (high - low) / 2)
            low, high = low + margin_kw, high - margin_kw
        total_kw = float(self.draw_kw[sites].sum())
        if change_kw := min(max(total_kw, low), high) - total_kw:
            self._move(scope, change_kw)
            total_kw = float(self.draw_kw[sites].sum())
            self.unmet_kw += max(
                total_kw - request.bounds_kw[1], request.bounds_kw[0] - total_kw, 0
            )
        if change_kw or request.reason != "section_limit":
            self.rank[sites] = np.minimum(self.rank[sites], REASONS.index(request.reason))
        # A shortfall is shared as room is, so that a box that finds more to give will give it.
        inside = self.low_kw[sites], self.high_kw[sites]
        draw_kw = self.draw_kw[sites]
        low_kw = np.minimum(draw_kw + (low - total_kw) / len(sites), scope.most_kw)
        high_kw = np.maximum(draw_kw + (high - total_kw) / len(sites), scope.least_kw)
        self.low_kw[sites], self.high_kw[sites] = np.clip([low_kw, high_kw], *inside)

    def _move(self, scope: _Scope, change_kw: float) -> None:
        fleet, situation, specs = self._fleet, self._situation, self._fleet.storages
        sites, draw_kw = scope.sites, self.draw_kw[scope.sites]
        site_room_kw = np.zeros(len(fleet.site_ids))
        if change_kw > 0:
            site_room_kw[sites] = np.maximum(
                np.minimum(self.high_kw[sites], scope.most_kw) - draw_kw, 0
            )
            room_kw = situation.possible_kw[1] - self.power_kw
            cost = -situation.value_per_mwh * specs.charge_efficiency
            pv_room_kw, pv_cost = situation.pv_kw - self._curtailed_kw, _PV_COST_PER_MWH
        else:
            site_room_kw[sites] = np.maximum(
                draw_kw - np.maximum(self.low_kw[sites], scope.least_kw), 0
            )
            room_kw = self.power_kw - situation.possible_kw[0]
            cost = situation.value_per_mwh / specs.discharge_efficiency + specs.wear_per_mwh
            # A box curtails by plan before it lets its draw fall, so that PV is not counted on.
            pv_room_kw, pv_cost = np.zeros_like(site_room_kw), 0
        room_kw = np.maximum(room_kw, 0)
        offered_kw = fleet.sum_by_site(room_kw)
        usable_kw = np.minimum(offered_kw, site_room_kw)
        room_kw *= (usable_kw / np.where(offered_kw > 0, offered_kw, 1))[fleet.storage_site]
        left_kw = situation.modelled_room_kw[change_kw > 0] - np.sign(change_kw) * self._modelled_kw
        modelled_room_kw = np.clip(site_room_kw - usable_kw, 0, np.maximum(left_kw, 0))
        pv_room_kw = np.clip(site_room_kw - usable_kw - modelled_room_kw, 0, pv_room_kw)
        merit = np.zeros(len(fleet.site_ids))
        merit[sites] = scope.merit * _MERIT_COST_PER_MWH
        shares_kw = np.sign(change_kw) * split_by_merit(
            abs(change_kw),
            np.concatenate([room_kw, modelled_room_kw, pv_room_kw]),
            # Costs that differ by noise count as equal, so that like storages share the work.
            np.concatenate(
                [
                    np.round(cost) + merit[fleet.storage_site],
                    _MODELLED_COST_PER_MWH + merit,
                    pv_cost + merit,
                ]
            ),
        )
        moved_kw = shares_kw[: len(room_kw)]
        modelled_kw, curtailed_kw = shares_kw[len(room_kw) :].reshape(2, -1)
        self._modelled_kw += modelled_kw
        self.power_kw += moved_kw
        self._curtailed_kw += curtailed_kw
        self.draw_kw += fleet.sum_by_site(moved_kw) + modelled_kw + curtailed_kw
