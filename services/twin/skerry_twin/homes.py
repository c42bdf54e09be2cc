"""What simulated homes use and what their PV could give."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Protocol, Self

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.slots import DAY, EPOCH, SLOT, slots_between

SLOTS_PER_DAY = DAY // SLOT


class Profiles(Protocol):
    def power_kw(self, start: datetime, slots: int) -> tuple[Floats, Floats]:
        """Load and PV, both positive: [sites, slots]."""


@dataclass(frozen=True, eq=False)
class RecordedHomes:
    """Without gaps. After its end the record's last day repeats."""

    start: datetime
    load_kw: Floats
    pv_kw: Floats

    def power_kw(self, start: datetime, slots: int) -> tuple[Floats, Floats]:
        length, first = self.load_kw.shape[1], slots_between(self.start, start)
        if first >= 0 and first + slots <= length:
            return self.load_kw[:, first : first + slots], self.pv_kw[:, first : first + slots]
        at, period = np.arange(first, first + slots), min(SLOTS_PER_DAY, length)
        at = np.where(at < length, np.maximum(at, 0), length - period + (at - length) % period)
        return self.load_kw[:, at], self.pv_kw[:, at]

    def save(self, path: Path) -> None:
        slot = slots_between(EPOCH, self.start)
        np.savez(path, slot=slot, load_kw=self.load_kw, pv_kw=self.pv_kw)

    @classmethod
    def load(cls, path: Path) -> Self:
        with np.load(path) as saved:
            return cls(EPOCH + SLOT * int(saved["slot"]), saved["load_kw"], saved["pv_kw"])


def fill_gaps(values: Floats) -> Floats:
    """Take a missing value from the same time on the nearest earlier day, or else a later one."""
    sites, slots = values.shape
    days = np.full((sites, -(-slots // SLOTS_PER_DAY) * SLOTS_PER_DAY), np.nan)
    days[:, :slots] = values
    days = days.reshape(sites, -1, SLOTS_PER_DAY)
    for ordered in (days, days[:, ::-1]):
        for day in range(1, ordered.shape[1]):
            np.copyto(ordered[:, day], ordered[:, day - 1], where=np.isnan(ordered[:, day]))
    return days.reshape(sites, -1)[:, :slots]
