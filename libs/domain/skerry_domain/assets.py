"""What can stand behind a site's meter."""

from pathlib import Path
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from skerry_domain.fields import FieldError, Model, Name, NotNegative, Positive, Share

Efficiency = Annotated[float, Field(gt=0, le=1)]
Loss = Annotated[float, Field(ge=0, lt=1)]

_HOT_WATER_BY_HOUR = np.array(
    [0, 0, 0, 0, 0, 1, 8, 14, 10, 5, 3, 3, 4, 3, 2, 2, 3, 5, 8, 10, 9, 6, 3, 1], dtype=float
)
# The share of a day's hot water that is assumed to be used in each local hour.
HOT_WATER_SHARE = _HOT_WATER_BY_HOUR / _HOT_WATER_BY_HOUR.sum()


class ModbusAddress(Model):
    """A device on Modbus TCP or on a serial line. docs/devices.md has the keys."""

    host: Name | None = None
    port: Annotated[int, Field(ge=1, le=65535)] = 502
    serial: Path | None = None
    baud: Annotated[int, Field(ge=300, le=1_000_000)] = 9600
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: Annotated[int, Field(ge=1, le=2)] = 1
    unit: Annotated[int, Field(ge=0, le=255)] = 1
    timeout_seconds: Annotated[float, Field(ge=0.1, le=10)] = 2
    # The SunSpec model that takes its commands, or else the file that describes it.
    model: int | None = None
    map: Path | None = None
    max_changes_per_hour: Positive | None = None

    @model_validator(mode="after")
    def _leads_one_way(self) -> Self:
        if (self.host is None) == (self.serial is None):
            raise FieldError((), "give either host or serial")
        for name in ("port",) if self.serial else ("baud", "parity", "stop_bits"):
            if getattr(self, name) != type(self).model_fields[name].default:
                raise FieldError((name,), f"needs {'host' if self.serial else 'serial'}")
        # An IPv6 address has two colons or more.
        if self.host and (self.host.count(":") == 1 or {*self.host} & {*" /[]"}):
            raise FieldError(("host",), "must be a name or an address alone; the port has its key")
        for name in ("serial", "map"):
            if not str(getattr(self, name)).isprintable():
                raise FieldError((name,), "must be printable characters")
        if self.serial and not 1 <= self.unit <= 247:
            raise FieldError(("unit",), "must be from 1 to 247 on a serial line")
        if self.model not in (None, 123, 124, 704):
            raise FieldError(("model",), "must be 123, 124 or 704")
        if self.model and self.map:
            raise FieldError(("model",), "is for SunSpec; a device with a map has none")
        return self

    @property
    def line(self) -> str:
        return str(self.serial or f"{self.host}:{self.port}")

    def __str__(self) -> str:
        return f"{self.line} unit {self.unit}"


class Pv(Model):
    kind: Literal["pv"]
    id: Name = "pv"
    peak_kw: Positive
    curtailable: bool = True
    modbus: ModbusAddress | None = None


class Wind(Pv):
    """Everything but the forecast treats a turbine as it does PV."""

    kind: Literal["wind"]  # type: ignore[assignment]
    id: Name = "wind"


class Battery(Model):
    kind: Literal["battery"]
    id: Name = "battery"
    capacity_kwh: Positive
    min_kwh: NotNegative = 0
    max_charge_kw: Positive
    max_discharge_kw: Positive
    charge_efficiency: Efficiency = 0.95
    discharge_efficiency: Efficiency = 0.95
    self_discharge_per_hour: Loss = 0
    wear_per_mwh: NotNegative = 0
    modbus: ModbusAddress | None = None

    daily_use_kwh: ClassVar[float] = 0

    @model_validator(mode="after")
    def _floor_below_capacity(self) -> Self:
        if self.min_kwh >= self.capacity_kwh:
            raise FieldError(("min_kwh",), "must be less than capacity_kwh")
        return self


class WaterHeater(Model):
    """A tank, counted in the electricity it takes to heat it from its lowest usable temperature."""

    kind: Literal["water_heater"]
    id: Name = "water_heater"
    capacity_kwh: Positive
    max_charge_kw: Positive
    daily_use_kwh: NotNegative
    reserve_share: Share = 0.2
    self_discharge_per_hour: Loss = 0.01
    modbus: ModbusAddress | None = None

    max_discharge_kw: ClassVar[float] = 0
    charge_efficiency: ClassVar[float] = 1
    discharge_efficiency: ClassVar[float] = 1
    wear_per_mwh: ClassVar[float] = 0

    @property
    def min_kwh(self) -> float:
        return self.reserve_share * self.capacity_kwh


class Generator(Model):
    """An engine that is either off, or between its minimum load and its rating."""

    kind: Literal["generator"]
    id: Name = "generator"
    rated_kw: Positive
    min_load_kw: NotNegative = 0
    # For each MWh of electricity.
    fuel_cost_per_mwh: NotNegative
    start_cost: NotNegative = 0
    min_up_hours: Annotated[float, Field(ge=0, le=24)] = 0
    barred_from_market: bool = False
    modbus: ModbusAddress | None = None

    @model_validator(mode="after")
    def _minimum_within_rating(self) -> Self:
        if self.min_load_kw > self.rated_kw:
            raise FieldError(("min_load_kw",), "must be at most rated_kw")
        return self

    def possible_kw(self, wanted_kw: float) -> float:
        """The most that it can give without giving more than is wanted."""
        return min(wanted_kw, self.rated_kw) if wanted_kw >= self.min_load_kw else 0.0


Storage = Battery | WaterHeater
