"""Plays decisions through the physics. Every path's figures come from here, not from its solver."""

from skerry_domain.arrays import Floats, Ints
from skerry_scheduler.solver.kernel.compiling import entry_point
from skerry_scheduler.solver.kernel.layout import Dispatch, Fleet, at

# Less than this is rounding, which penalties would blow up into money.
ROUNDING = 1e-7
# Columns of `sums`.
COST, PENALTY, TURNOVER, DOUBT = range(4)


@entry_point
def replay(fleet: Fleet, sites: Ints, out: Dispatch) -> None:
    """Fills in what follows from the sites' power and curtailment."""
    slots, hours, penalties = len(fleet.buy), fleet.hours, fleet.penalties
    for site in sites:
        cost = penalty = turnover = 0.0
        for t in range(slots):
            idle_kw = fleet.load_kw[site, t] - at(fleet.pv_kw, site, t)
            out.draw_kw[site, t] = idle_kw + out.curtailed_kw[site, t]
        for place in range(fleet.first_storage[site], fleet.first_storage[site + 1]):
            storage = fleet.storages[place]
            energy = fleet.initial_kwh[storage]
            for t in range(slots):
                power = out.power_kw[storage, t]
                rate = max(power, 0.0) * fleet.charge_efficiency[storage]
                rate += min(power, 0.0) / fleet.discharge_efficiency[storage]
                rate -= at(fleet.usage_kw, storage, t)
                energy = energy * fleet.retention[storage] + hours * rate
                out.energy_kwh[storage, t] = energy
                out.draw_kw[site, t] += power
                cost -= hours * min(power, 0.0) * fleet.wear[storage]
                short = at(fleet.min_kwh, storage, t) - energy
                under = fleet.floor_kwh[storage] - energy
                over = energy - at(fleet.max_kwh, storage, t)
                if max(short, over) > ROUNDING:
                    penalty += penalties.target * max(short, 0.0)
                    penalty += penalties.device * (max(under, 0.0) + max(over, 0.0))
            cost -= energy * fleet.final_value[storage]
        for t in range(slots):
            draw = out.draw_kw[site, t]
            payment = hours * draw * (fleet.buy[t] if draw > 0 else fleet.sell[t])
            cost += payment
            turnover += abs(payment)
            overrun = max(
                draw - at(fleet.max_import_kw, site, t), -draw - at(fleet.max_export_kw, site, t)
            )
            if overrun > ROUNDING:
                penalty += hours * overrun * penalties.connection
        out.cost[site], out.penalty[site], out.turnover[site] = cost, penalty, turnover


@entry_point
def add_up(sites: Ints, rows: Ints, dispatch: Dispatch, draw_kw: Floats, sums: Floats) -> None:
    """Adds each site's draw, and its cost, penalty, turnover and doubt, to its row."""
    for place, site in enumerate(sites):
        row = rows[place]
        for t in range(draw_kw.shape[1]):
            draw_kw[row, t] += dispatch.draw_kw[site, t]
        sums[row, COST] += dispatch.cost[site]
        sums[row, PENALTY] += dispatch.penalty[site]
        sums[row, TURNOVER] += dispatch.turnover[site]
        sums[row, DOUBT] += dispatch.doubt[site]
