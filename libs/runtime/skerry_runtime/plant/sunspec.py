"""SunSpec models as Modbus registers, laid out from the definitions that pysunspec2 ships."""

import json
import math
import struct
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

MARKER = [0x5375, 0x6E53]
BASE_ADDRESSES = (40000, 0, 50000)
END_OF_MODELS = 0xFFFF

COMMON = 1
WATTS = 1

_SIGNED = ("int16", "int32", "int64", "sunssf", "pad")
_NOT_A_NUMBER = 0x7FC00000
# What one count is worth, by the register of each scale factor that the standard allows.
_STEPS = {factor & 0xFFFF: 10.0**factor for factor in range(-10, 11)}


class Point(NamedTuple):
    offset: int
    size: int
    kind: str
    scale: str | None
    writable: bool
    not_implemented: int

    def registers(self, raw: int) -> list[int]:
        if self.size == 1:
            return [raw & 0xFFFF]
        if self.size == 2:
            return [raw >> 16 & 0xFFFF, raw & 0xFFFF]
        return [raw >> shift & 0xFFFF for shift in range(16 * self.size - 16, -1, -16)]


def _not_implemented(kind: str, size: int) -> int:
    if kind == "float32":
        return _NOT_A_NUMBER
    if kind in _SIGNED:
        return 1 << 16 * size - 1
    return 0 if kind.startswith(("acc", "string")) else (1 << 16 * size) - 1


def _definition(model: int) -> Any:
    path = files("sunspec2") / "models" / "json" / f"model_{model}.json"
    return json.loads(path.read_text(encoding="utf-8"))["group"]


def label_of(model: int) -> str | None:
    """None for a maker's own model."""
    try:
        group = _definition(model)
    except FileNotFoundError:
        return None
    return str(group.get("label") or group["name"])


class Layout:
    """One model. Offsets count from its ID register."""

    def __init__(self, model: int) -> None:
        self.model, self.size = model, 0
        self.points: dict[str, Point] = {}
        self._add(_definition(model), "")
        self._extents: dict[tuple[str, ...], int] = {}

    def _add(self, group: Any, prefix: str) -> None:
        for point in group["points"]:
            self.points[prefix + point["name"]] = Point(
                self.size,
                point["size"],
                point["type"],
                point.get("sf"),
                point.get("access") == "RW",
                _not_implemented(point["type"], point["size"]),
            )
            self.size += point["size"]
        for inner in group.get("groups", ()):
            self._add(inner, f"{prefix}{inner['name']}.")

    def extent(self, names: Sequence[str]) -> int:
        """How many registers from the model's start hold these points and their scale factors."""
        if (key := tuple(names)) not in self._extents:
            points = [self.points[name] for name in names]
            points += [self.points[point.scale] for point in points if point.scale]
            self._extents[key] = max(point.offset + point.size for point in points)
        return self._extents[key]

    def read(self, block: Sequence[int], name: str) -> float | None:
        """A scaled value. None if the device does not implement it or its scale factor."""
        offset, size, kind, scale, _, not_implemented = self.points[name]
        raw = block[offset]
        if size > 1:
            for register in block[offset + 1 : offset + size]:
                raw = raw << 16 | register
            if kind == "float32":
                number: float = struct.unpack(">f", raw.to_bytes(4))[0]
                return number if math.isfinite(number) else None
            # By the standard this is a count, but devices show it when they have none.
            if kind.startswith("acc") and raw + 1 == 1 << 16 * size:
                return None
        if raw == not_implemented:
            return None
        if raw > not_implemented and kind in _SIGNED:
            raw -= 1 << 16 * size
        if scale is None:
            return raw
        step = _STEPS.get(block[self.points[scale].offset])
        return None if step is None else raw * step

    def text(self, block: Sequence[int], name: str) -> str | None:
        offset, size, *_ = self.points[name]
        content = struct.pack(f">{size}H", *block[offset : offset + size])
        return content.partition(b"\0")[0].decode(errors="replace").strip() or None

    def step(self, block: Sequence[int], name: str) -> float:
        """What one count of a point is worth."""
        scale = self.points[name].scale
        return _STEPS.get(block[self.points[scale].offset], 1) if scale else 1

    def encode(self, block: Sequence[int], name: str, value: float) -> list[int]:
        """The registers for a value under the block's scale factors. ValueError if none fit."""
        point = self.points[name]
        step = _STEPS.get(block[self.points[point.scale].offset]) if point.scale else 1
        if step is None:
            raise ValueError(f"{point.scale} is not implemented")
        raw, top = round(value / step), 1 << 16 * point.size
        if point.kind.startswith("acc"):
            raw %= top
        elif not (abs(raw) < top // 2 if point.kind in _SIGNED else 0 <= raw < top - 1):
            raise ValueError(f"{value} does not fit {name}")
        return point.registers(raw)

    def write(self, block: list[int], values: Mapping[str, float | str | None]) -> None:
        for name, value in values.items():
            point = self.points[name]
            if value is None:
                registers = point.registers(point.not_implemented)
            elif isinstance(value, str):
                text = value.encode()[: 2 * point.size].decode(errors="ignore").encode()
                registers = point.registers(int.from_bytes(text.ljust(2 * point.size, b"\0")))
            else:
                registers = self.encode(block, name, value)
            block[point.offset : point.offset + point.size] = registers

    def blank(self) -> list[int]:
        block = [
            register
            for point in self.points.values()
            for register in point.registers(point.not_implemented)
        ]
        block[:2] = self.model, self.size - 2
        return block


@cache
def layout(model: int) -> Layout:
    return Layout(model)
