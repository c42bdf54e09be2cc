"""What every driver provides, and the rules of writing that they share."""

from datetime import datetime, timedelta
from typing import NamedTuple, Protocol

from prometheus_client import Counter

from skerry_domain.devices import Measurement
from skerry_domain.slots import HOUR
from skerry_runtime.clock import Clock

COMMANDS = Counter("skerry_edge_commands", "Commands that a device took and read back.")
HELD = Counter("skerry_edge_commands_held", "Changes that waited, to spare a device's memory.")

# Smaller changes are not written.
DEADBAND_W = 5
# A device may take this long to show what was written.
READ_BACK_WITHIN = timedelta(seconds=2)

_SHORTEST_REVERT = timedelta(minutes=10)
_SAVED_FOR = timedelta(minutes=10)


class Driver(Protocol):
    """Every call raises UnavailableError on a fault."""

    def measure(self) -> Measurement:
        """It is a fault too if the device turns out not to have taken its last command."""

    def command(self, power_kw: float | None, is_pressing: bool = False) -> bool:
        """False if the change must wait for the write budget. A pressing one never does."""

    def hand_back(self) -> None:
        """End a command that the box can no longer watch over."""


class WriteBudget:
    """So many changes an hour, of which those of ten minutes may be saved up."""

    def __init__(self, per_hour: float) -> None:
        self._per_hour, self._most = per_hour, max(per_hour * (_SAVED_FOR / HOUR), 1)
        self._left = self._most
        self._counted_at: datetime | None = None

    def allows(self, now: datetime, is_pressing: bool) -> bool:
        hours = max((now - (self._counted_at or now)) / HOUR, 0)
        self._left, self._counted_at = min(self._left + hours * self._per_hour, self._most), now
        if self._left < 1 - 1e-9 and not is_pressing:
            HELD.inc()
            return False
        self._left = max(self._left - 1, 0)
        return True


class Terms(NamedTuple):
    """What the box's file says of one device."""

    clock: Clock
    cycle: timedelta
    least_kw: float
    most_kw: float
    max_changes_per_hour: float | None = None
    # The energy at 100%, if it has a level.
    full_kwh: float | None = None

    @property
    def revert(self) -> timedelta:
        return max(_SHORTEST_REVERT, 4 * self.cycle)


def is_due(last: datetime | None, now: datetime, period: timedelta) -> bool:
    """Also true if the clock has been set back since."""
    return last is None or not last <= now < last + period
