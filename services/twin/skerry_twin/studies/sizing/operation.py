"""Runs a year with given sizes, by the scheduler's solver and with perfect foresight."""

from dataclasses import dataclass

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.slots import SLOT_HOURS
from skerry_scheduler.solver import Problem, Sites, Storages, solve
from skerry_twin.studies.sizing.problem import BATTERY, PV, Offers, Year


@dataclass(frozen=True, eq=False)
class Operation:
    """Each array is [sites, slots]."""

    draw_kw: Floats
    generated_kw: Floats  # after curtailment
    curtailed_kw: Floats
    battery_kw: Floats
    battery_kwh: Floats  # at the slot's end
    hydrogen_kw: Floats  # the electrolyser less the fuel cell

    def costs(self, buy_per_mwh: Floats, sell_per_mwh: Floats, wear_per_mwh: float) -> Floats:
        """By site, in kW times the price of a MWh."""
        drawn_kw, fed_kw = np.maximum(self.draw_kw, 0), np.maximum(-self.draw_kw, 0)
        wear: Floats = np.maximum(-self.battery_kw, 0).sum(axis=1) * wear_per_mwh
        return drawn_kw @ buy_per_mwh - fed_kw @ sell_per_mwh + wear


def hydrogen_power_kw(offers: Offers, tank_kwh: Floats) -> Floats:
    gain_kw = np.diff(tank_kwh) / SLOT_HOURS
    return gain_kw * np.where(
        gain_kw > 0, 1 / offers.electrolyser_efficiency, offers.fuel_cell_efficiency
    )


def operate_sites(
    year: Year,
    offers: Offers,
    sites: Ints,
    sizes: Floats,
    *,
    hydrogen_kw: Floats | float = 0.0,
    with_values: bool = False,
) -> tuple[Operation, Floats | None]:
    """Also the value of a MWh in each battery, if asked for. Batteries start the year empty."""
    pv_kw = year.pv_kw[sites] + np.outer(sizes[:, PV], year.new_pv_share)
    capacity_kwh = (year.battery_kwh[sites] + sizes[:, BATTERY])[:, None]
    power_kw = (year.battery_kw[sites] + sizes[:, BATTERY] * offers.battery_kw_per_kwh)[:, None]
    each, nothing = np.ones(len(sites)), np.zeros((1, 1))
    problem = Problem(
        SLOT_HOURS,
        year.buy_per_mwh,
        year.sell_per_mwh,
        Sites(
            year.load_kw[sites] + hydrogen_kw,
            pv_kw,
            each > 0,
            year.max_import_kw[sites],
            year.max_export_kw[sites],
        ),
        Storages(
            site=np.arange(len(sites)),
            max_charge_kw=power_kw,
            max_discharge_kw=power_kw,
            min_kwh=nothing,
            max_kwh=capacity_kwh,
            usage_kw=nothing,
            initial_kwh=0 * each,
            charge_efficiency=offers.charge_efficiency * each,
            discharge_efficiency=offers.discharge_efficiency * each,
            self_discharge_per_hour=0 * each,
            wear_per_mwh=offers.wear_per_mwh * each,
            final_value_per_mwh=0 * each,
        ),
    )
    plan = solve(problem, marginal_values=with_values)
    operation = Operation(
        plan.draw_kw,
        pv_kw - plan.curtailed_kw,
        plan.curtailed_kw,
        plan.power_kw,
        plan.energy_kwh,
        np.broadcast_to(hydrogen_kw, pv_kw.shape),
    )
    return operation, plan.energy_value_per_mwh


def operate(year: Year, offers: Offers, sizes: Floats, tank_kwh: Floats | None = None) -> Operation:
    """Hydrogen follows `tank_kwh`, and the battery is planned around it."""
    hydrogen_kw = 0.0 if tank_kwh is None else hydrogen_power_kw(offers, tank_kwh)
    return operate_sites(year, offers, np.arange(len(sizes)), sizes, hydrogen_kw=hydrogen_kw)[0]
