"""What a box asks of a meter or an inverter. Both calls raise UnavailableError on a fault."""

from typing import NamedTuple, Protocol


class Measurement(NamedTuple):
    power_kw: float
    # Running counters, or None where the device keeps none.
    import_kwh: float | None
    export_kwh: float | None
    energy_kwh: float | None = None
    # The least and the most power that the device offers, if that is less than was declared.
    range_kw: tuple[float, float] | None = None


class Device(Protocol):
    def measure(self) -> Measurement:
        """It is a fault too if the device turns out not to have taken its last command."""

    def command(self, power_kw: float | None) -> None:
        """Set a storage's power, or the lowest power of PV. None leaves the device to itself."""


# By site and meter: the site's own meter is "grid", and an asset's is the asset's id.
Key = tuple[str, str]
Devices = dict[Key, Device]
