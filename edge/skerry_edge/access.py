"""How a box reaches its devices: all of them in one call, whatever their faults."""

from collections.abc import Callable, Container, Mapping, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple, Protocol

from skerry_domain.devices import Devices, Key, Measurement
from skerry_domain.errors import UnavailableError
from skerry_runtime.clock import Clock

Order = tuple[Key, float | None]

# Nothing is commanded from older measurements.
MEASUREMENTS_LAST = timedelta(seconds=30)


class Survey(NamedTuple):
    """A site's meter and its assets were all seen under the same commands."""

    at: datetime
    measured: dict[Key, Measurement]
    # The commands that held meanwhile.
    under: dict[Key, float | None]
    faults: dict[Key, str]
    # The sites whose slow devices left them with an earlier round, and its time.
    late: dict[str, datetime]


class Access(Protocol):
    @property
    def commanded(self) -> Mapping[Key, float | None]:
        """The commands that hold, or are on their way."""

    def command(self, orders: Sequence[Order], pressing: Container[str]) -> None:
        """The last order is the most urgent. A fault shows in the next survey."""

    def survey(self, meanwhile: Callable[[], None]) -> Survey:
        """`meanwhile` is called again and again while devices answer. It may command them."""


class DirectAccess:
    """For simulated devices in the same process, which answer at once."""

    def __init__(self, devices: Devices, clock: Clock) -> None:
        self._devices, self._clock = devices, clock
        self.commanded: dict[Key, float | None] = {}
        self._faults: dict[Key, str] = {}

    def command(self, orders: Sequence[Order], pressing: Container[str]) -> None:
        for key, power_kw in orders:
            try:
                self._devices[key].command(power_kw)
                self.commanded[key] = power_kw
            except UnavailableError as error:
                self._faults[key] = str(error)

    def survey(self, meanwhile: Callable[[], None]) -> Survey:
        measured, faults, self._faults = {}, self._faults, {}
        for key, device in self._devices.items():
            try:
                measured[key] = device.measure()
            except UnavailableError as error:
                faults[key] = str(error)
        return Survey(self._clock.now(), measured, dict(self.commanded), faults, {})
