"""Sizing as one plain LP for HiGHS. It shares no code with the product's two methods."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

HOURS = 0.25
FLOWS = ("bought", "sold", "spilled", "charge", "discharge", "stored", "make", "burn", "gas")


def _site(year, offers, site):
    """Columns: the five sizes, then each flow in every slot."""
    slots = len(year.buy_per_mwh)
    flows = FLOWS if offers.most[site, 2:].any() else FLOWS[:6]
    same, before = sparse.eye_array(slots), sparse.eye_array(slots, k=-1)
    around = before + sparse.eye_array(slots, k=slots - 1)

    def row(size=0, factor=0.0, **terms):
        by_size = np.zeros((slots, 5))
        by_size[:, size] = factor
        nothing = sparse.csr_array((slots, slots))
        return sparse.hstack([by_size, *(terms.get(name, nothing) for name in flows)])

    zero, rate, sun = np.zeros(slots), offers.battery_kw_per_kwh, year.new_pv_share
    into, out = HOURS * offers.charge_efficiency, HOURS / offers.discharge_efficiency
    net_kw = year.load_kw[site] - year.pv_kw[site]
    supply = {"bought": same, "discharge": same, "burn": same}
    use = dict.fromkeys(("sold", "spilled", "charge", "make"), -same)
    equal = [
        (row(0, sun, **supply, **use), net_kw),
        (row(stored=same - before, charge=-into * same, discharge=out * same), zero),
    ]
    under = [
        (row(0, -sun, spilled=same), year.pv_kw[site]),
        (row(1, -1, stored=same), zero + year.battery_kwh[site]),
        (row(1, -rate, charge=same), zero + year.battery_kw[site]),
        (row(1, -rate, discharge=same), zero + year.battery_kw[site]),
    ]
    if "gas" in flows:
        into, out = HOURS * offers.electrolyser_efficiency, HOURS / offers.fuel_cell_efficiency
        equal.append((row(gas=same - around, make=-into * same, burn=out * same), zero))
        under += [
            (row(at, -1, **{name: same}), zero)
            for at, name in enumerate(["make", "gas", "burn"], 2)
        ]
    prices = {
        "bought": year.buy_per_mwh,
        "sold": -year.sell_per_mwh,
        "discharge": offers.wear_per_mwh,
    }
    limits = {"bought": year.connection_kw[0, site], "sold": year.connection_kw[1, site]}
    scale = HOURS / 1000 * year.to_year
    cost = [offers.cost_per_year, *(scale * (zero + prices.get(name, 0)) for name in flows)]
    most = [offers.most[site], *(zero + limits.get(name, np.inf) for name in flows)]
    spent = np.append(offers.price, np.zeros(slots * len(flows)))
    return equal, under, np.concatenate(cost), np.concatenate(most), spent


def least_cost(year, offers, method="highs"):
    """The least cost of a year, and the sizes that reach it, [sites, parts]."""
    equal, under, cost, most, spent = zip(
        *(_site(year, offers, site) for site in range(len(year.load_kw))), strict=True
    )

    def joined(sites):
        matrix = sparse.block_diag([sparse.vstack([rows for rows, _ in one]) for one in sites])
        return matrix, np.concatenate([side for one in sites for _, side in one])

    rows, sides = joined(under)
    if offers.budget < np.inf:
        rows, sides = (
            sparse.vstack([rows, np.concatenate(spent)[None]]),
            np.append(sides, offers.budget),
        )
    highest = np.concatenate(most)
    bounds = np.column_stack([np.zeros(len(highest)), highest])
    result = linprog(np.concatenate(cost), rows, sides, *joined(equal), bounds, method=method)
    assert result.success, result.message
    return result.fun, result.x.reshape(len(cost), -1)[:, :5]
