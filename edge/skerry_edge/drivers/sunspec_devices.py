"""Meters and inverters over SunSpec. Inverters count generation as positive; Skerry does not."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from math import inf

from skerry_domain.devices import Measurement
from skerry_domain.errors import UnavailableError
from skerry_edge.drivers.driver import Terms, is_due
from skerry_edge.drivers.sunspec_controls import LIMITS, POWERS, Control, max_watts
from skerry_edge.drivers.sunspec_map import SunSpecMap

METER_MODELS = (203, 201, 202, 204, 213, 211, 212, 214)
INVERTER_MODELS = (701, 103, 102, 101, 113, 112, 111)
LEVEL_POINTS = {713: "SoC", 802: "SoC", 124: "ChaState"}

_RATINGS_LAST = timedelta(minutes=5)


def _kilo(value: float | None) -> float | None:
    return None if value is None else value / 1000


def _required(value: float | None, name: str) -> float:
    if value is None:
        raise UnavailableError(f"{name} is not implemented")
    return value


def read_inverter(registers: SunSpecMap, can_draw: bool) -> Measurement:
    if (model := registers.first_of(INVERTER_MODELS)) == 701:
        power, drawn, fed = registers.read(model, ["W", "TotWhAbs", "TotWhInj"])
    else:
        drawn, (power, fed) = None, registers.read(model, ["W", "WH"])
    if fed is not None and not can_draw:
        drawn = drawn or 0
    return Measurement(-_required(power, "W") / 1000 + 0.0, _kilo(drawn), _kilo(fed))


def read_level_percent(registers: SunSpecMap) -> float:
    model = registers.first_of(list(LEVEL_POINTS))
    name = LEVEL_POINTS[model]
    if (percent := _required(registers.read(model, [name])[0], name)) > 100:
        raise UnavailableError(f"{name} is {percent:g}%")
    return percent


def read_range_kw(registers: SunSpecMap) -> tuple[float, float]:
    """The least and the most power that the device says it can take. A 0 counts as not set."""
    giving, taking = [max_watts(registers)], list[float | None]()
    for model, gives, takes in (
        (702, ["WDisChaRteMax", "WDisChaRteMaxRtg"], ["WChaRteMax", "WChaRteMaxRtg"]),
        (802, ["WDisChaRteMax"], ["WChaRteMax"]),
        (124, ["WChaMax"], ["WChaMax"]),
    ):
        if model in registers.models:
            values = registers.read(model, gives + takes)
            giving, taking = giving + values[: len(gives)], taking + values[len(gives) :]
    least, most = (min(filter(None, side), default=inf) / 1000 for side in (giving, taking))
    return -least, most


class Meter:
    def __init__(self, registers: SunSpecMap) -> None:
        self._registers = registers

    def measure(self) -> Measurement:
        model = self._registers.first_of(METER_MODELS)
        power, drawn, fed = self._registers.read(model, ["W", "TotWhImp", "TotWhExp"])
        if drawn is not None:
            # A meter that has never exported shows 0, which is also "not implemented".
            fed = fed or 0
        return Measurement(_required(power, "W") / 1000, _kilo(drawn), _kilo(fed))

    def command(self, power_kw: float | None, is_pressing: bool = False) -> bool:
        raise TypeError("a meter takes no commands")

    def hand_back(self) -> None:
        """A meter holds no command."""


class _Inverter:
    def __init__(
        self, registers: SunSpecMap, terms: Terms, kinds: Sequence[type[Control]], model: int | None
    ) -> None:
        self._registers, self._terms = registers, terms
        self._offers = [kind(registers, terms) for kind in kinds if model in (None, kind.model)]
        self._control: Control | None = None

    def measure(self) -> Measurement:
        if self._control is not None:
            self._control.verify()
        return read_inverter(self._registers, can_draw=self._terms.most_kw > 0)

    def command(self, power_kw: float | None, is_pressing: bool = False) -> bool:
        if self._control is None or self._control.model not in self._registers.models:
            self._control = next((one for one in self._offers if one.is_offered()), None)
        if self._control is not None:
            return self._control.set(None if power_kw is None else -power_kw * 1000, is_pressing)
        if power_kw is None:
            return True
        models = " or ".join(str(one.model) for one in self._offers)
        raise UnavailableError(f"takes no commands through SunSpec model {models}")


class PvInverter(_Inverter):
    def __init__(self, registers: SunSpecMap, terms: Terms, model: int | None) -> None:
        super().__init__(registers, terms, LIMITS, model)

    def hand_back(self) -> None:
        """A limit may protect the grid, so it is left to its timer if it has one."""
        if self._control is not None and self._control.is_on and not self._control.reverts:
            self.command(None, is_pressing=True)


class PowerInverter(_Inverter):
    """Holds the power that it is given, as a battery's or a generator's controller does."""

    def __init__(self, registers: SunSpecMap, terms: Terms, model: int | None) -> None:
        super().__init__(registers, terms, POWERS, model)
        self._range_kw = terms.least_kw, terms.most_kw
        self._rated_at: datetime | None = None

    def _rate(self) -> None:
        terms = self._terms
        if is_due(self._rated_at, now := terms.clock.now(), _RATINGS_LAST):
            least_kw, most_kw = read_range_kw(self._registers)
            self._range_kw = max(least_kw, terms.least_kw), min(most_kw, terms.most_kw)
            self._rated_at = now

    def measure(self) -> Measurement:
        self._rate()
        seen, energy_kwh = super().measure(), None
        if self._terms.full_kwh is not None:
            energy_kwh = self._terms.full_kwh * read_level_percent(self._registers) / 100
        is_narrower = self._range_kw != (self._terms.least_kw, self._terms.most_kw)
        return Measurement(*seen[:3], energy_kwh, self._range_kw if is_narrower else None)

    def command(self, power_kw: float | None, is_pressing: bool = False) -> bool:
        if power_kw is not None:
            if self._rated_at is None:
                self._rate()
            power_kw = min(max(power_kw, self._range_kw[0]), self._range_kw[1])
        return super().command(power_kw, is_pressing)

    def hand_back(self) -> None:
        if self._control is not None and self._control.is_on:
            self.command(None, is_pressing=True)
