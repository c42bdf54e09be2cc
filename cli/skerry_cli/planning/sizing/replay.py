"""Plays a plan to the services in the twin, where they know only their own forecasts."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from skerry_cli.planning.places import portfolio_of
from skerry_cli.planning.sizing.community import Community
from skerry_domain.arrays import Floats
from skerry_domain.portfolio import Planning
from skerry_domain.slots import DAY, SLOT, SLOT_HOURS, day_bounds, slots_between
from skerry_twin.grid.study import hybrid
from skerry_twin.homes import SLOTS_PER_DAY, RecordedHomes
from skerry_twin.script import History, Script
from skerry_twin.studies.sizing.front import Design
from skerry_twin.studies.sizing.operation import Operation
from skerry_twin.studies.sizing.problem import BATTERY, HYDROGEN, Offers

_SEASONS, _FEWEST_DAYS = 4, 3
_HISTORY_SLOTS = 56 * SLOTS_PER_DAY


@dataclass(frozen=True, eq=False)
class Played:
    """The replayed quarter-hours, end to end: [sites, slots]."""

    draw_kw: Floats
    generated_kw: Floats
    # The bill and wear, with stored energy settled against the plan's.
    cost: float


def choose_spans(community: Community, days: int) -> list[slice]:
    """Up to four runs of whole days, each in the middle of its part of the year."""
    script = community.script
    parts = 1 if days == community.days else min(max(days // _FEWEST_DAYS, 1), _SEASONS)
    played = np.arange(parts + 1) * days // parts
    skipped = (2 * np.arange(parts) + 1) * (community.days - days) // (2 * parts)

    def slot_of(day: int) -> int:
        midnight = day_bounds(community.day_of(script.start) + DAY * day, script.portfolio.zone)[0]
        return slots_between(script.start, midnight)

    return [
        slice(slot_of(int(played[part] + skip)), slot_of(int(played[part + 1] + skip)))
        for part, skip in enumerate(skipped)
    ]


def _storages(
    community: Community, offers: Offers, design: Design, row: int
) -> list[dict[str, Any]]:
    """Hydrogen runs as a second storage, with the efficiencies and ratings of its machines."""
    year, new_kwh, storages = community.year, design.sizes[row, BATTERY], []
    if (capacity_kwh := year.battery_kwh[row] + new_kwh) > 0:
        power_kw = year.battery_kw[row] + new_kwh * offers.battery_kw_per_kwh
        battery = {
            "id": "battery",
            "capacity_kwh": capacity_kwh,
            "max_charge_kw": power_kw,
            "max_discharge_kw": power_kw,
            "charge_efficiency": offers.charge_efficiency,
            "discharge_efficiency": offers.discharge_efficiency,
            "wear_per_mwh": offers.wear_per_mwh,
        }
        storages.append(battery)
    if design.sizes[row, HYDROGEN].all():
        electrolyser_kw, tank_kwh, fuel_cell_kw = design.sizes[row, HYDROGEN]
        hydrogen = {
            "id": "hydrogen",
            "capacity_kwh": tank_kwh,
            "max_charge_kw": electrolyser_kw,
            "max_discharge_kw": fuel_cell_kw,
            "charge_efficiency": offers.electrolyser_efficiency,
            "discharge_efficiency": offers.fuel_cell_efficiency,
            "wear_per_mwh": 0,
        }
        storages.append(hydrogen)
    return [{"kind": "battery"} | one for one in storages]


class PlanReplay:
    def __init__(
        self,
        community: Community,
        offers: Offers,
        design: Design,
        run: Operation,
        planning: Planning,
    ) -> None:
        self._community, self._design, self._run = community, design, run
        self._pv_kw = run.generated_kw + run.curtailed_kw
        sites, self._storages = [], []
        for row, name in enumerate(community.names):
            storages, peak_kw = _storages(community, offers, design, row), self._pv_kw[row].max()
            pv = [{"kind": "pv", "peak_kw": peak_kw}] if peak_kw > 0 else []
            limits = zip(
                ("max_import_kw", "max_export_kw"),
                community.year.connection_kw[:, row],
                strict=True,
            )
            sites.append(
                {"id": name, "assets": pv + storages}
                | {key: kw for key, kw in limits if kw < np.inf}
            )
            self._storages += [(row, one) for one in storages]
        given = community.script.portfolio
        self._portfolio = portfolio_of(
            sites, given.timezone, location=given.location, tariff=given.tariff, planning=planning
        )

    @property
    def has_storage(self) -> bool:
        return bool(self._storages)

    def _planned_kwh(self, slot: int) -> Floats:
        """In each storage, at the slot's start."""
        tank_kwh, levels = self._design.tank_kwh, []
        for row, storage in self._storages:
            level = self._run.battery_kwh[row, slot - 1] if slot else 0
            if storage["id"] == "hydrogen" and tank_kwh is not None:
                level = tank_kwh[slot]
            levels.append(np.clip(level, 0, storage["capacity_kwh"]))
        return np.array(levels, dtype=float)

    def _script(self, span: slice) -> Script:
        given, load_kw = self._community.script, self._community.year.load_kw
        past = slice(max(span.start - _HISTORY_SLOTS, 0), span.start)
        history = History(
            given.start + SLOT * past.start,
            load_kw[:, past] * SLOT_HOURS,
            self._pv_kw[:, past] * SLOT_HOURS,
            given.history.is_spread,
        )
        start, end = given.start + SLOT * span.start, given.start + SLOT * span.stop
        homes = RecordedHomes(given.start, load_kw, self._pv_kw)
        return Script(self._portfolio, start, end, homes, history, given.prices)

    def worth(self, spare_kwh: Floats, end: int) -> float:
        """Of what the storages can give beyond the plan at slot `end`.

        It spares a purchase only as far as the plan buys in the next day, and is otherwise sold.
        """
        year, rows = self._community.year, [row for row, _ in self._storages]
        stop = min(end + SLOTS_PER_DAY, len(year.buy_per_mwh))
        day = slice(max(stop - SLOTS_PER_DAY, 0), stop)
        by_site_kwh = np.bincount(np.array(rows, np.int64), spare_kwh, len(year.load_kw))
        bought_kwh = np.maximum(self._run.draw_kw[:, day], 0).sum(axis=1) * SLOT_HOURS
        used_kwh = np.minimum(by_site_kwh, bought_kwh).sum()
        buy, sell = (max(one[day].min(), 0) for one in (year.buy_per_mwh, year.sell_per_mwh))
        return float(used_kwh * buy + (by_site_kwh.sum() - used_kwh) * sell) / 1000

    def _play(self, span: slice, on_step: Callable[[], None]) -> Played:
        """Storages start as the plan has them."""
        first_kwh, year = self._planned_kwh(span.start), self._community.year
        way = hybrid(self._script(span), on_step, first_kwh)
        buy, sell, flows = year.buy_per_mwh[span], year.sell_per_mwh[span], way.flows
        efficiency, wear = (
            np.array([storage[key] for _, storage in self._storages], dtype=float)
            for key in ("discharge_efficiency", "wear_per_mwh")
        )
        spare_kwh = first_kwh + flows.stored_change_kwh - self._planned_kwh(span.stop)
        credit = self.worth(spare_kwh * efficiency, span.stop)
        cost = flows.drawn_kwh @ buy - flows.fed_kwh @ sell + flows.discharged_kwh @ wear
        return Played(
            way.metered.draw_kw.T, way.metered.generation_kw.T, float(cost) / 1000 - credit
        )

    def play(self, spans: list[slice], on_step: Callable[[], None]) -> Played:
        parts = [self._play(span, on_step) for span in spans]
        return Played(
            np.hstack([part.draw_kw for part in parts]),
            np.hstack([part.generated_kw for part in parts]),
            sum(part.cost for part in parts),
        )
