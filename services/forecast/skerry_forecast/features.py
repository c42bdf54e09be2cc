"""What the models see. Training and forecasting both call `describe` with the past alone.

A model predicts each hour as a multiple of a base: the site's usual load at that time of day, or
the most that its PV has lately given then. Sites of any size and place can so share one model.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np

from skerry_domain.arrays import Floats

Quantity = Literal["load", "pv"]

LOOKBACK_DAYS = 14
LOOKBACK_HOURS = LOOKBACK_DAYS * 24
_TINY_KW = 1e-3


@dataclass(frozen=True)
class Description:
    features: Floats  # [sites, leads, features]
    base_kw: Floats  # [sites, leads], zero where the forecast is zero
    usual_kw: Floats  # [sites, leads]


def _mean_of_known(values: Floats, axis: int) -> Floats:
    missing = np.isnan(values)
    count = (~missing).sum(axis=axis)
    mean: Floats = np.where(missing, 0, values).sum(axis=axis) / np.where(count, count, np.nan)
    return mean


def describe(quantity: Quantity, past_kw: Floats, local_time: datetime, leads: int) -> Description:
    """`past_kw` is [sites, LOOKBACK_HOURS], and ends at `local_time`, where the forecast starts."""
    days = past_kw.reshape(len(past_kw), LOOKBACK_DAYS, 24)
    usual = _mean_of_known(days, axis=1)
    # An hour of the day that was never seen: load is taken as average, and PV is not counted on.
    unseen = np.nan_to_num(_mean_of_known(usual, axis=1))[:, None] if quantity == "load" else 0
    usual = np.where(np.isnan(usual), unseen, usual)
    days = np.where(np.isnan(days), usual[:, None], days)
    highest = days.max(axis=1)
    if quantity == "load":
        base = np.maximum(usual, 0.2 * np.abs(usual).mean(axis=1, keepdims=True) + _TINY_KW)
    else:
        base = np.where(highest > 0.02 * highest.max(axis=1, keepdims=True), highest, 0)
    divisor = np.maximum(base, _TINY_KW)

    def recent(hours: int) -> Floats:
        expected = base[:, -hours:].sum(axis=1, keepdims=True)
        seen = days[:, -1, -hours:].sum(axis=1, keepdims=True)
        ratio: Floats = seen / np.where(expected > 0, expected, np.nan)
        return ratio

    lead = np.arange(leads)
    hour = lead % 24
    ordered = np.sort(days, axis=1)
    by_hour = [
        days[:, -1],
        days[:, -3:].mean(axis=1),
        days[:, -7:].mean(axis=1),
        ordered[:, 2],
        ordered[:, LOOKBACK_DAYS // 2],
        ordered[:, -3],
        (np.roll(usual, 1, axis=1) + np.roll(usual, -1, axis=1)) / 2,
    ]
    last_hour = recent(1)
    columns = [
        lead,
        (local_time.hour + lead) % 24,
        (local_time.weekday() + (local_time.hour + lead) // 24) % 7,
        *((values / divisor)[:, hour] for values in by_hour),
        days[:, lead // 24 - 7, hour] / divisor[:, hour],
        (base / divisor.mean(axis=1, keepdims=True))[:, hour],
        last_hour,
        recent(4),
        recent(24),
        _mean_of_known(last_hour, axis=0),
    ]
    features = np.empty((len(past_kw), leads, len(columns)))
    for index, column in enumerate(columns):
        features[:, :, index] = column
    return Description(features, base[:, hour], usual[:, hour])
