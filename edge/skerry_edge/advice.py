"""Where a source of decisions on the box itself plugs in, beside vess's setpoints."""

from collections.abc import Mapping
from datetime import datetime
from typing import Protocol

from skerry_domain.devices import Key, Measurement


class Adviser(Protocol):
    def observe(self, now: datetime, measured: Mapping[Key, Measurement]) -> None:
        """Called once in each cycle, before the commands. A silent device is left out."""

    def bands(self, now: datetime) -> Mapping[Key, tuple[float, float]]:
        """The least and the most power in kW for some storages, in place of the plan's bands.

        The device's limits and the site's envelope still outrank them. It is asked often, also on
        a red light's path, so it must answer from what it has worked out before.
        """
