"""The least that the homes could pay: one meter for all, and the whole run known in advance."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from skerry_cli.p2p.study.street import Street
from skerry_domain.errors import SkerryError
from skerry_domain.slots import SLOT_HOURS
from skerry_twin.outcome import Flows


def central_optimum(street: Street) -> Flows:
    """Batteries that are alike lose nothing by all doing the same, so one stands for them."""
    battery, count = street.battery, int(street.has_battery.sum())
    load_kw, pv_kw = street.load_kw.sum(axis=0), street.pv_kw.sum(axis=0)
    (buy, sell), slots = street.prices_per_mwh, len(load_kw)
    kept = (1 - battery.self_discharge_per_hour) ** SLOT_HOURS
    final = np.zeros(slots)
    final[-1] = -count * street.final_worth_per_mwh / SLOT_HOURS
    most_kw = np.abs(load_kw) + pv_kw + count * (battery.max_charge_kw + battery.max_discharge_kw)
    # A battery that rests may sink under its floor.
    floor_kwh = battery.min_kwh * kept ** np.arange(1, slots + 1)
    # Each has a cost, a least and a most value, for every quarter-hour.
    variables = {
        "drawn": (buy, 0, most_kw),
        "fed": (-sell, 0, most_kw),
        "curtailed": (0, 0, pv_kw),
        "charge": (0, 0, battery.max_charge_kw),
        "discharge": (count * battery.wear_per_mwh, 0, battery.max_discharge_kw),
        "energy": (final, floor_kwh, battery.capacity_kwh),
    }
    cost, least, most = (
        np.concatenate([np.broadcast_to(part, slots) for part in parts])
        for parts in zip(*variables.values(), strict=True)
    )
    one = sparse.eye(slots)
    charged = -SLOT_HOURS * battery.charge_efficiency * one
    discharged = SLOT_HOURS / battery.discharge_efficiency * one
    balances = sparse.bmat(
        [
            [one, -one, -one, -count * one, count * one, None],
            [None, None, None, charged, discharged, one - kept * sparse.eye(slots, k=-1)],
        ]
    )
    given = np.concatenate([load_kw - pv_kw, [kept * street.first_kwh], np.zeros(slots - 1)])
    answer = linprog(cost, A_eq=balances, b_eq=given, bounds=np.column_stack([least, most]))
    if not answer.success:
        raise SkerryError(f"the central optimum was not found: {answer.message}")
    drawn, fed, _, charge, discharge, energy_kwh = answer.x.reshape(len(variables), slots)
    return Flows(
        drawn_kwh=drawn * SLOT_HOURS,
        fed_kwh=fed * SLOT_HOURS,
        storage_kw=count * (charge - discharge),
        discharged_kwh=np.full(count, discharge.sum() * SLOT_HOURS),
        stored_change_kwh=np.full(count, energy_kwh[-1] - street.first_kwh),
    )
