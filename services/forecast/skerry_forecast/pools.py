"""The totals of groups of sites. Quantiles do not add up, so a total is forecast in itself."""

from dataclasses import replace

import numpy as np

from skerry_domain.arrays import Ints, fill_missing
from skerry_forecast.panel import Panel, mean_of_known


def pooled(sites: Panel, members: dict[str, Ints]) -> Panel:
    """A site's gap is filled from its own earlier days, or else from the other sites.

    A total is missing where half of the sites that have reported so far are silent.
    """
    values, per_day = sites.values, sites.steps_per_day
    known = ~np.isnan(values)
    size = np.nan_to_num(sites.capacity, nan=1)[:, None]
    if not known.all():
        values = values.copy()
        for first in range(per_day, values.shape[1], per_day):
            day = values[:, first : first + per_day]
            day[:] = fill_missing(day, values[:, first - per_day :][:, : day.shape[1]])
        values = fill_missing(values, mean_of_known(values / size, axis=0) * size)
    reporting = np.logical_or.accumulate(known, axis=1)
    totals = [
        np.where(
            2 * known[rows].sum(axis=0) > reporting[rows].sum(axis=0),
            values[rows].sum(axis=0, dtype=float),
            np.nan,
        )
        for rows in members.values()
    ]
    return replace(
        sites,
        level="pool",
        names=list(members),
        values=np.array(totals),
        capacity=np.array([sites.capacity[rows].sum() for rows in members.values()]),
        places=[tuple(sites.names[row] for row in rows) for rows in members.values()],
    )
