"""Present values. In a list of cash flows, the one at index n is paid n years from now."""

from typing import Literal

import numpy as np

from skerry_domain.arrays import Floats

# When in a year its payments are counted.
Timing = Literal["start", "end"]


def discount_factors(rate: float, count: int) -> Floats:
    return (1.0 + rate) ** -np.arange(count, dtype=float)


def yearly_factors(rate: float, years: int, timing: Timing) -> Floats:
    """What 1 in each year is worth today."""
    return discount_factors(rate, years) / (1 + rate * (timing == "end"))


def annuity_factor(rate: float, years: int, timing: Timing = "end") -> float:
    """What 1 in every year is worth today."""
    return float(yearly_factors(rate, years, timing).sum())


def net_present_value(flows: Floats, rate: float) -> float:
    return float(flows @ discount_factors(rate, len(flows)))


def internal_rates(flows: Floats) -> list[float]:
    """Every rate at which the net present value is zero, from the lowest."""
    roots = np.roots(flows[::-1])
    factors = roots[(np.abs(roots.imag) < 1e-9 * np.abs(roots)) & (roots.real > 0)].real
    return sorted((1 / factors - 1).tolist())


def payback_years(flows: Floats, rate: float, outlay: float | None = None) -> float | None:
    """When the discounted sum turns positive for good. A year's flow is spread over that year.

    With `outlay`, payments count at a year's start: the first flow is the first year's less that.
    """
    totals = np.cumsum(flows * discount_factors(rate, len(flows)))
    if outlay is not None:
        totals = np.append(-outlay, totals)
    owing = np.flatnonzero(totals.round(6) < 0)
    if not len(owing):
        return 0.0
    if (last := int(owing[-1])) == len(totals) - 1:
        return None
    return last + float(totals[last] / (totals[last] - totals[last + 1]))


def ownership_costs(price: float, life_years: int, rate: float, years: int) -> Floats:
    """[years + 1]: buying, replacing, and a credit for the life that is left at the end.

    The credit is the present value of the annuities that are left, so that the asset costs the
    same in each year whatever the horizon.
    """
    costs = np.zeros(years + 1)
    costs[:years:life_years] = price
    left = -years % life_years
    costs[years] = -price * annuity_factor(rate, left) / annuity_factor(rate, life_years)
    return costs
