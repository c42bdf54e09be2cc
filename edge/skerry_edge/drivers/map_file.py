"""The file that describes a device without SunSpec. docs/devices.md has the format."""

import math
import struct
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from skerry_domain.fields import FieldError, Model, Name, NotNegative, Positive
from skerry_edge.drivers.modbus import Table
from skerry_runtime.yaml_files import parse_yaml, read_text_file

_FORMATS = {
    "int16": ">h",
    "uint16": ">H",
    "int32": ">i",
    "uint32": ">I",
    "int64": ">q",
    "uint64": ">Q",
    "float32": ">f",
    "float64": ">d",
}
_BITS = ("coil", "discrete")


def _from_hex(value: object) -> object:
    """Makers' manuals give addresses and codes in either base."""
    if isinstance(value, str) and value.lower().startswith("0x"):
        try:
            return int(value, 16)
        except ValueError:
            raise ValueError(f"{value[:60]!r} is not a hexadecimal number") from None
    return value


Whole = Annotated[int, BeforeValidator(_from_hex)]


class Place(Model):
    """Where a number is kept, and in what form."""

    address: Annotated[Whole, Field(ge=0, le=0xFFFF)]
    table: Table = "holding"
    type: Literal["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"] = (
        "uint16"
    )
    word_order: Literal["high_first", "low_first"] = "high_first"

    @model_validator(mode="after")
    def _fits_its_table(self) -> Self:
        if self.table in _BITS and self.type != "uint16":
            raise FieldError(("type",), "a bit has no type")
        if self.address + self.size > 0x10000:
            raise FieldError(("address",), f"a {self.type} here would end beyond 65535")
        return self

    @property
    def size(self) -> int:
        return struct.calcsize(_FORMATS[self.type]) // 2

    def _ordered(self, registers: list[int]) -> list[int]:
        return registers[::-1] if self.word_order == "low_first" else registers

    def decode(self, registers: list[int]) -> float:
        content = struct.pack(f">{self.size}H", *self._ordered(registers))
        raw: float = struct.unpack(_FORMATS[self.type], content)[0]
        return raw

    def encode(self, raw: float) -> list[int]:
        """ValueError if it does not fit."""
        if self.table in _BITS and raw not in (0, 1):
            raise ValueError(f"{raw:g} does not fit a bit")
        try:
            number = raw if self.type.startswith("float") else round(raw)
            content = struct.pack(_FORMATS[self.type], number)
        except (struct.error, OverflowError):
            raise ValueError(f"{raw:g} does not fit a {self.type}") from None
        return self._ordered(list(struct.unpack(f">{self.size}H", content)))


def _require_fit(place: Place, raw: float, field: str) -> None:
    try:
        place.encode(raw)
    except ValueError as error:
        raise FieldError((field,), str(error)) from None


class _Scaled(Place):
    """Its value is the raw number times `scale`, plus `offset`."""

    scale: float
    offset: float = 0

    @model_validator(mode="after")
    def _scale_is_usable(self) -> Self:
        if abs(self.scale) < 1e-12:
            raise FieldError(("scale",), "must not be 0")
        return self

    def raw_of(self, value: float) -> float:
        return (value - self.offset) / self.scale


class Reading(_Scaled):
    missing: tuple[Whole, ...] | None = None

    def value_of(self, registers: list[int]) -> float | None:
        """By default, the patterns that SunSpec and most makers use for "no value" are missing."""
        raw, half = self.decode(registers), 1 << 16 * self.size - 1
        missing = self.missing
        if missing is None:
            missing = {"u": (2 * half - 1,), "i": (-half, half - 1), "f": ()}[self.type[0]]
        # A manual gives a signed register's code as 0x8000 as often as it does as -32768.
        if not math.isfinite(raw) or raw in missing or (raw < 0 and raw + 2 * half in missing):
            return None
        return raw * self.scale + self.offset


class Readings(Model):
    power_kw: Reading | None = None
    import_kwh: Reading | None = None
    export_kwh: Reading | None = None
    level_percent: Reading | None = None


class _Written(Place):
    # False for a register that does not show what was written to it.
    read_back: bool = True

    @model_validator(mode="after")
    def _can_be_written(self) -> Self:
        if self.table not in ("holding", "coil"):
            raise FieldError(("table",), "only holding and coil can be written")
        return self


class Setting(_Written):
    value: Annotated[float, BeforeValidator(_from_hex)]

    @model_validator(mode="after")
    def _value_fits(self) -> Self:
        if not self.type.startswith("float") and self.value != round(self.value):
            raise FieldError(("value",), f"a {self.type} holds only whole numbers")
        _require_fit(self, self.value, "value")
        return self


class Power(_Scaled, _Written):
    min_kw: float
    max_kw: float
    # Less than this, either way, is written as 0. A charger cannot go under 6 A.
    off_below_kw: NotNegative = 0

    @model_validator(mode="after")
    def _range_fits(self) -> Self:
        if not self.min_kw <= 0 <= self.max_kw or self.min_kw == self.max_kw:
            raise FieldError(("max_kw",), "the range from min_kw to max_kw must include 0")
        for field in ("min_kw", "max_kw"):
            _require_fit(self, self.raw_of(getattr(self, field)), field)
        return self


class Step(Model):
    power_kw: float
    set: Annotated[tuple[Setting, ...], Field(min_length=1)]


class Watchdog(Setting):
    """Written again and again. The device drops its command when that stops."""

    every_seconds: Positive
    read_back: bool = False


class Commanding(Model):
    power: Power | None = None
    steps: tuple[Step, ...] = ()
    take: tuple[Setting, ...] = ()
    release: Annotated[tuple[Setting, ...], Field(min_length=1)]
    watchdog: Watchdog | None = None

    @model_validator(mode="after")
    def _has_one_way(self) -> Self:
        if (self.power is None) == (not self.steps):
            raise FieldError((), "give either power or steps")
        powers = [step.power_kw for step in self.steps]
        for index, power_kw in enumerate(powers):
            if power_kw in powers[:index]:
                raise FieldError(("steps", index, "power_kw"), f"{power_kw:g} is used twice")
        if powers and 0 not in powers:
            raise FieldError(("steps",), "one step must have power_kw: 0")
        return self

    @property
    def range_kw(self) -> tuple[float, float]:
        if self.power is not None:
            return self.power.min_kw, self.power.max_kw
        powers = [step.power_kw for step in self.steps]
        return min(powers), max(powers)


class DeviceMap(Model):
    name: Name
    read: Readings = Readings()
    command: Commanding | None = None
    # The Modbus function that writes a lone register.
    write_function: Annotated[Literal[6, 16], BeforeValidator(lambda n: int(str(n)))] = 16

    @model_validator(mode="after")
    def _shows_its_power(self) -> Self:
        if self.read.power_kw is None and not (self.command and self.command.steps):
            raise FieldError(("read",), "power_kw is missing; only a device with steps may lack it")
        return self


def read_map(path: Path) -> DeviceMap:
    return parse_yaml(read_text_file(path), path, DeviceMap)
