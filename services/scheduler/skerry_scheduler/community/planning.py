"""Brings the joint dispatch and the DSO's service orders into each plan.

A peak limit and an outage bound the draw, as lights do, and are planned as lights. A ramp ties
quarter-hours together, which the fast solver cannot do: it gets a corridor around a smooth path.
"""

from dataclasses import replace

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_domain.community.services import GridService
from skerry_domain.lights import Colour
from skerry_domain.modelled.store import Store
from skerry_domain.modelled.times import Horizon
from skerry_domain.slots import SLOT, SLOT_HOURS, slots_between, stamp
from skerry_runtime.events import FlexibilityRequests, Light, ServiceOrder, ServiceOrders
from skerry_runtime.plant.outlook import forecast_kw
from skerry_runtime.service import Context
from skerry_scheduler.community.couplings import held_energy, one_bill, ramp_limit
from skerry_scheduler.inputs import Inputs
from skerry_scheduler.light_reserves import MOST_OF_CAPACITY
from skerry_scheduler.modelled.neighbours import pooled
from skerry_scheduler.modelled.planning import plan
from skerry_scheduler.modelled.task import Coupling, Limit, Task
from skerry_scheduler.solver import Problem, SectionLimit

_COLOURS = {GridService.PEAK_SHAVING: Colour.YELLOW_UP, GridService.BACKUP: Colour.BLOCKED}
# The path takes this share of a ramp's limit, and the corridor's width the rest.
_PATH_SHARE = 0.8
_TIME_LIMIT_SECONDS = 10
_GAP = 0.01


def _rows(inputs: Inputs, section: str) -> list[int]:
    """The section's sites among the outlook's."""
    return np.flatnonzero(np.isin(inputs.outlook.sites, inputs.fleet.sites_in(section))).tolist()


def _during(inputs: Inputs, order: ServiceOrder) -> Bools:
    first, end = (slots_between(inputs.outlook.start, edge) for edge in (order.start, order.end))
    slots = np.arange(inputs.outlook.slots)
    return (first <= slots) & (slots < end)


class CommunityPlanner:
    def __init__(self, context: Context) -> None:
        self._store = context.store
        self._requests: dict[str, FlexibilityRequests] = {}

    def on_requests(self, requests: FlexibilityRequests) -> None:
        self._requests[requests.community] = requests

    def _orders(self, community: str) -> list[ServiceOrder]:
        known = self._store.get(ServiceOrders, community)
        return known.orders if known else []

    def as_lights(self, community: str) -> list[Light]:
        return [
            Light(
                order.section,
                order.order_id,
                _COLOURS[service],
                order.start,
                order.end,
                None,
                [order.limit_kw] * slots_between(order.start, order.end),
            )
            for order in self._orders(community)
            if (service := GridService(order.service)) in _COLOURS
        ]

    def couplings(self, inputs: Inputs) -> list[Coupling]:
        """For the programme of modelled assets."""
        fleet, outlook = inputs.fleet, inputs.outlook
        couplings = [
            ramp_limit(section, _rows(inputs, section), limit_kw, self._before_kw(inputs, section))
            for section, limit_kw in self._ramps(inputs).items()
        ]
        couplings += [
            _margin(inputs, order)
            for order in self._orders(fleet.community)
            if order.service in _COLOURS and _during(inputs, order).any()
        ]
        if (joint := fleet.portfolio.joint_dispatch) is not None:
            is_ppa = fleet.roles.is_ppa[outlook.sites]
            members, ppa = (np.flatnonzero(one).tolist() for one in (~is_ppa, is_ppa))
            tariff = np.array([outlook.buy_price_per_mwh, outlook.sell_price_per_mwh])
            couplings.append(one_bill(members, ppa, tariff, joint.prices.ppa_per_mwh))
        return couplings

    def _ramps(self, inputs: Inputs) -> dict[str, Floats]:
        """By section, the path's steepest step into each slot."""
        limits_kw: dict[str, Floats] = {}
        for order in self._orders(inputs.fleet.community):
            if order.service == GridService.RAMP_REDUCTION:
                during = _during(inputs, order)
                if during.any() and _rows(inputs, order.section):
                    own = limits_kw.setdefault(order.section, np.full(len(during), np.inf))
                    own[during] = order.limit_kw * _PATH_SHARE
        return limits_kw

    def _before_kw(self, inputs: Inputs, section: str) -> float:
        """The last quarter-hour's draw. bsp centres a ramp's request on it, and lists that last."""
        known = self._requests.get(inputs.fleet.community)
        middles_kw = [
            (one.min_draw_kw + one.max_draw_kw) / 2
            for one in (known.requests if known else ())
            if (one.reason, one.section, one.start) == ("dso", section, inputs.outlook.start)
            and one.site is None
            and one.min_draw_kw is not None
            and one.max_draw_kw is not None
        ]
        return middles_kw[-1] if middles_kw else np.nan

    def with_corridors(self, inputs: Inputs, problem: Problem) -> tuple[Problem, list[str]]:
        """Also says which ramps cannot be kept."""
        outlook, sections, missed = inputs.outlook, list(problem.sections), []
        for section, limit_kw in self._ramps(inputs).items():
            rows = np.array(_rows(inputs, section))
            task = Task(
                Horizon(outlook.start, outlook.slots, inputs.fleet.zone),
                problem.buy_price_per_mwh,
                problem.sell_price_per_mwh,
                [pooled(section, problem, rows, np.arange(outlook.slots))],
                [
                    Limit(one.name, [0], one.min_draw_kw, one.max_draw_kw)
                    for one in problem.sections
                    if np.array_equal(one.sites, rows)
                ],
                couplings=[ramp_limit(section, [0], limit_kw, self._before_kw(inputs, section))],
            )
            answer = plan(task, _TIME_LIMIT_SECONDS, _GAP)
            if not answer.is_planned:
                missed.append(f"{section}: no smooth path was found in time")
                continue
            path_kw, ordered_kw = answer.sites[0].draw_kw, limit_kw / _PATH_SHARE
            steps_kw = np.abs(np.diff(path_kw, prepend=self._before_kw(inputs, section)))
            if len(steep := np.flatnonzero(steps_kw > ordered_kw + 1e-3)):
                since = stamp(outlook.start + SLOT * int(steep[0]))
                missed.append(f"{section}: ramps faster than it may (from {since})")
            # A slot's draw takes part in its own step and in the next.
            half_kw = np.fmin(ordered_kw, np.append(ordered_kw[1:], np.inf)) * (1 - _PATH_SHARE) / 2
            sections.append(SectionLimit(section, rows, path_kw - half_kw, path_kw + half_kw))
        return replace(problem, sections=tuple(sections)), missed


def _margin(inputs: Inputs, order: ServiceOrder) -> Coupling:
    """Modelled batteries end the order with enough to have met the forecast's 90% quantile."""
    fleet, outlook, rows = inputs.fleet, inputs.outlook, _rows(inputs, order.section)
    sites, slots = outlook.sites[rows], np.flatnonzero(_during(inputs, order))
    load_kw, pv_kw = forecast_kw(inputs.forecast, fleet, inputs.now, 0.9)[:, :, : outlook.slots]
    errors_kw = (load_kw - pv_kw - outlook.load_kw + outlook.pv_kw)[sites][:, slots]
    stores = {
        key: asset
        for key, asset in fleet.modelled.items()
        if isinstance(asset, Store) and key in fleet.electric and fleet.site_index[key[0]] in sites
    }
    floor_kwh = sum(one.min_kwh for one in stores.values())
    usable_kwh = sum(one.capacity_kwh for one in stores.values()) - floor_kwh
    wanted_kwh = float(np.nansum(errors_kw.clip(min=0))) * SLOT_HOURS
    least_kwh = floor_kwh + min(wanted_kwh, MOST_OF_CAPACITY * usable_kwh)
    return held_energy(order.section, rows, stores, {int(slots[-1]): least_kwh})
