"""Works out how long each interval is when a file gives only one stamp for it."""

import numpy as np

from skerry_cli.readers.clock import HOUR
from skerry_cli.readers.series import commonest
from skerry_domain.arrays import Ints

_STEADY_RUN = 6  # fewer equal gaps in a row than this may be missing rows
_JITTER = 1.5


def usual_step(gaps: Ints) -> int:
    smallest, usual = int(gaps.min()), commonest(gaps)
    if (gaps == usual).sum() >= _STEADY_RUN and 2 * (gaps == usual).sum() >= len(gaps):
        return usual
    return smallest if smallest >= 60 and not (gaps % smallest).any() else int(np.median(gaps))


def lengths_after(stamps: Ints) -> Ints:
    """The length of the interval that starts at each of at least two sorted, distinct stamps.

    An interval runs to the next stamp unless that is well beyond the step in force, which may
    change along the file, as when a market goes from hours to quarter-hours.
    """
    gaps = np.diff(stamps)
    usual = usual_step(gaps)
    run = np.cumsum(np.diff(gaps, prepend=-1) != 0) - 1
    steady = (np.bincount(run)[run] >= _STEADY_RUN) & ((gaps <= HOUR) | (gaps == usual))
    steps = np.full(len(gaps), usual)
    if steady.any():
        latest = np.maximum.accumulate(np.where(steady, np.arange(len(gaps)), steady.argmax()))
        steps = gaps[latest]
    lengths = np.where(gaps < _JITTER * steps, gaps, steps)
    ends_finer = len(gaps) > 1 and lengths[-1] == lengths[-2]
    return np.append(lengths, lengths[-1] if ends_finer else steps[-1])


def lengths_before(stamps: Ints) -> Ints:
    return lengths_after(-stamps[::-1])[::-1]


def are_irregular(stamps: Ints) -> bool:
    gaps = np.diff(stamps)
    return len(gaps) > 2 and bool((gaps % usual_step(gaps) != 0).mean() > 0.25)
