"""Recognises running counters, and turns their readings into energy per interval."""

import numpy as np

from skerry_cli.readers.clock import DAY, HOUR
from skerry_domain.arrays import Bools, Floats, Ints, runs

_SUSPECT_RISES = 10
_CONVINCING_RISES = 20


def looks_like_counter(instants: Ints, values: Floats) -> bool | None:
    """Judge by the numbers alone. None means that they could be either."""
    order = np.argsort(instants, kind="stable")
    order = order[~np.isnan(values[order])]
    order = order[~false_readings(values[order])] if _mostly_level(values[order]) else order
    instants, values = instants[order], values[order]
    changes = np.diff(values)
    rises, falls = changes[changes > 0], np.flatnonzero(changes < 0)
    if not len(rises) or len(falls) > len(rises) / 8:
        return False
    towers = np.median(values) > 50 * np.median(rises)
    if len(rises) < _CONVINCING_RISES:
        only_rises = len(rises) == len(changes) >= _SUSPECT_RISES
        return None if towers or only_rises else False
    if not len(falls):
        return True if towers else None
    since_last_fall = np.diff(instants[falls + 1])
    resets_daily = (np.abs((since_last_fall + HOUR) % DAY - HOUR) <= HOUR).all()
    return None if resets_daily or len(falls) <= len(rises) / 50 else False


def is_idle_register(values: Floats, busy_readings: Floats) -> bool:
    """Whether these barely move and dwarf what a counter in the same file gains in an interval."""
    values = values[~np.isnan(values) & (values != 0)]
    gains = np.abs(np.diff(busy_readings[~np.isnan(busy_readings)]))
    if not len(values) or not gains.any():
        return False
    return bool(values.min() > max(20 * np.median(gains[gains > 0]), 5 * np.ptp(values)))


def mostly_rises(instants: Ints, values: Floats) -> bool:
    in_order = values[np.argsort(instants, kind="stable")]
    in_order = in_order[~np.isnan(in_order)]
    changes = np.diff(in_order[~false_readings(in_order)] if _mostly_level(in_order) else in_order)
    return bool((changes < 0).sum() <= max(1, (changes > 0).sum() / 4))


def _mostly_level(values: Floats) -> bool:
    """Whether dips are rare enough to be a counter's faults. Interval values dip all the time."""
    return bool(false_readings(values).sum() <= max(1, len(values) / 10))


def false_readings(readings: Floats) -> Bools:
    """Zeros and single dips after which the counter carries on from where it was."""
    false = np.zeros(len(readings), bool)
    before, this, after = readings[:-2], readings[1:-1], readings[2:]
    false[1:-1] = (this < before) & (after >= before)
    for start, end in runs(readings == 0):
        if start > 0 and end < len(readings):
            false[start:end] = readings[end] >= readings[start - 1]
    return false


def false_start(readings: Floats) -> int:
    """How many zeros come before a first reading far too large to be one interval's energy."""
    first = int(np.argmax(readings != 0))
    later = np.diff(readings[first:])
    rises = later[later > 0]
    return first if len(rises) and readings[first] > 100 * rises.max() else 0
