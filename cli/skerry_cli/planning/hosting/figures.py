"""Hosting capacities, what each size loses, and what the three ways of connecting cost."""

from functools import partial

import numpy as np

from skerry_cli.planning.answer import Figures, rounded
from skerry_cli.planning.hosting.setting import Setting
from skerry_cli.planning.hosting.study import HostingStudy, NewUnits
from skerry_domain.arrays import Floats
from skerry_domain.slots import SLOT_HOURS
from skerry_twin.studies.finance import annuity_factor
from skerry_twin.studies.hosting.capacity import NO_LOSS, hosting_kw, smallest_store
from skerry_twin.studies.hosting.headroom import MOST_KW, Headroom
from skerry_twin.studies.hosting.units import Served, Store

MOST_BATTERY_HOURS = 168
_TOLERATED_CURTAILMENT = 0.03
_ROUND_STEPS = (1, 2, 2.5, 5, 10)
_SIZES = 6
_JUST_OVER = 1.02


def _finite(size_kw: float) -> float | None:
    """Rounded down, so that the figure itself fits."""
    return float(np.floor(size_kw * 10)) / 10 if size_kw < np.inf else None


def _enhancement(size_kw: float, firm_kw: float) -> float | None:
    """SENSIBLE's KPI 1.1."""
    return rounded(100 * (size_kw / firm_kw - 1), 1) if firm_kw > 0 and size_kw < np.inf else None


class Hosted:
    """One kind of unit, at the study's nodes."""

    def __init__(self, study: HostingStudy, setting: Setting, new: NewUnits) -> None:
        self.study, self._setting, self._new = study, setting, new
        self.units, self.headroom = setting.units(new), setting.headroom(new)
        self.tolerated = study.tolerated_loss
        if self.tolerated is None:
            self.tolerated = 0 if self.units.draws else _TOLERATED_CURTAILMENT
        self.firm_kw = hosting_kw(self.headroom, self.units.cut)
        self.flexible_kw = hosting_kw(self.headroom, self.units.steered, self.tolerated)

    def steered(self, size_kw: float) -> Served:
        return self.units.steered(size_kw, self.headroom.kw(size_kw))

    def _mwh(self, power_kw: Floats) -> float:
        return float(power_kw.sum()) * SLOT_HOURS * self._setting.to_year / 1000

    def _year(self, size_kw: float, served: Served) -> Figures:
        return {
            "installed_kw": size_kw,
            "energy_mwh": rounded(self._mwh(served.power_kw), 3),
            "curtailed_mwh": rounded(self._mwh(served.lost_kw), 3),
            "curtailed_share": rounded(served.lost_share, 5),
            "shifted_mwh": rounded(max(self._mwh(served.held_kw - served.lost_kw), 0), 3),
            "hours": rounded(served.held_hours * self._setting.to_year),
            "max_kw": rounded(served.power_kw.max(), 1),
        }

    def round_sizes_kw(self) -> list[float]:
        """Up to about twice what the VPP hosts."""
        known = [size for size in (self.flexible_kw, self.firm_kw) if 0 < size < np.inf]
        reach_kw = max(1.5 * max(known, default=0), self.study.planned_kw or 0)
        if not reach_kw:
            return []
        decade = 10 ** np.floor(np.log10(reach_kw / _SIZES))
        step = next(one * decade for one in _ROUND_STEPS if one * decade * _SIZES >= reach_kw)
        return [round(float(step * number), 3) for number in range(1, _SIZES + 1)]

    def capacities(self, sizes_kw: list[float]) -> Figures:
        limit = None
        if self.firm_kw < np.inf:
            over_kw = _JUST_OVER * self.firm_kw + 1
            limit = self.headroom.violations(over_kw, over_kw * self.units.share)[1]
        return {
            "kind": self._new.kind,
            "without_vpp_kw": _finite(self.firm_kw),
            "with_vpp_kw": _finite(self.flexible_kw),
            "enhanced_hosting_percent": _enhancement(self.flexible_kw, self.firm_kw),
            "tolerated_loss": self.tolerated,
            "limit": limit and {"kind": limit.kind, "element": limit.element},
            "sizes": [self._year(size_kw, self.steered(size_kw)) for size_kw in sizes_kw],
        }

    def _option(
        self,
        size_kw: float,
        served: Served,
        headroom: Headroom | None,
        *,
        hosts_kw: float,
        investment: float = 0,
        life_years: int | None = None,
        running_per_year: float = 0,
    ) -> Figures:
        study, year = self.study, self._year(size_kw, served)
        years, life = (
            annuity_factor(study.discount_rate, one or study.years, "start")
            for one in (study.years, life_years)
        )
        wasted_mwh = year["curtailed_mwh"] + served.storage_loss_kwh * self._setting.to_year / 1000
        running_per_year += wasted_mwh * study.energy_price_per_mwh
        running_per_year += year["shifted_mwh"] * study.shift_price_per_mwh
        return year | {
            "hosts_kw": _finite(hosts_kw),
            "enhanced_hosting_percent": _enhancement(hosts_kw, self.firm_kw),
            "investment": rounded(investment),
            "cost_per_year": rounded(running_per_year),
            "present_cost": rounded((investment / life + running_per_year) * years),
            "violated_quarter_hours": headroom and headroom.violations(size_kw, served.power_kw)[0],
        }

    def _cable(self, size_kw: float) -> Figures | None:
        if (cable := self.study.cable) is None:
            return None
        is_placed = bool(cable.beside or cable.to_node)
        headroom = self._setting.headroom(self._new, cable) if is_placed else None
        room_kw = headroom.kw(size_kw) if headroom else np.full(len(self.units.share), MOST_KW)
        served = self.units.cut(size_kw, room_kw)
        return self._option(
            size_kw,
            served,
            headroom,
            hosts_kw=hosting_kw(headroom, self.units.cut) if headroom else np.inf,
            investment=cable.length_km * cable.cost_per_km,
            life_years=cable.life_years,
        ) | {"is_enough": served.lost_share <= NO_LOSS}

    def _battery(self, size_kw: float) -> Figures | None:
        offer, room_kw = self.study.battery, self.headroom.kw(size_kw)
        capacity_kwh = offer.capacity_kwh or 1
        store: Store | None = Store(
            capacity_kwh,
            capacity_kwh * offer.kw_per_kwh,
            offer.charge_efficiency,
            offer.discharge_efficiency,
        )
        if store and offer.capacity_kwh is None:
            store = smallest_store(
                self.units, size_kw, room_kw, store, MOST_BATTERY_HOURS * size_kw
            )
        if store is None:
            return None
        served = self.units.buffered(size_kw, room_kw, store)
        investment = store.capacity_kwh * offer.cost_per_kwh
        given_kw = (served.power_kw - served.wanted_kw) * (-1 if self.units.draws else 1)
        discharged_mwh = self._mwh(np.maximum(given_kw, 0))
        return self._option(
            size_kw,
            served,
            self.headroom,
            hosts_kw=hosting_kw(self.headroom, partial(self.units.buffered, store=store)),
            investment=investment,
            life_years=offer.life_years,
            running_per_year=investment * offer.upkeep_share + discharged_mwh * offer.wear_per_mwh,
        ) | {"capacity_kwh": rounded(store.capacity_kwh, 1), "is_enough": self._serves(served)}

    def _serves(self, served: Served) -> bool:
        """Lost generation has its price, but cars must be charged."""
        return not self.units.draws or served.lost_share <= (self.tolerated or 0) + NO_LOSS

    def options(self, size_kw: float) -> Figures:
        served, fee = self.steered(size_kw), self.study.service_fee_per_mw_year * size_kw / 1000
        flexible = self._option(
            size_kw, served, self.headroom, hosts_kw=self.flexible_kw, running_per_year=fee
        )
        return {
            "cable": self._cable(size_kw),
            "battery": self._battery(size_kw),
            "flexible": flexible | {"is_enough": self._serves(served)},
        }


def hosting_figures(study: HostingStudy, setting: Setting, main: Hosted) -> Figures:
    sizes_kw = sorted(set(study.sizes_kw)) or main.round_sizes_kw()
    planned_kw, options, cheapest = study.planned_kw or _finite(main.flexible_kw), None, None
    if planned_kw and planned_kw > main.firm_kw:
        options = main.options(planned_kw)
        costs = {
            name: one["present_cost"] for name, one in options.items() if one and one["is_enough"]
        }
        cheapest = min(costs, key=costs.__getitem__, default=None)
    return {
        "currency": study.currency,
        "first_day": str(setting.first_day),
        "last_day": str(setting.last_day),
        "nodes": {node: rounded(share, 4) for node, share in setting.shares.items()},
        "limits": setting.setup.limits.model_dump(),
        "violated_quarter_hours_before": main.headroom.broken_already(),
        **main.capacities(sizes_kw),
        "variants": [
            {"name": one.name} | Hosted(study, setting, one.of(study)).capacities(sizes_kw)
            for one in study.variants
        ],
        "planned_kw": planned_kw,
        "options": options,
        "cheapest": cheapest,
    }
