"""Finds the SunSpec models of one device, and reads and writes their points."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from skerry_domain.errors import UnavailableError
from skerry_edge.drivers.modbus import RefusedError, Unit
from skerry_runtime.plant.sunspec import BASE_ADDRESSES, END_OF_MODELS, MARKER, layout

_MOST_MODELS = 100
# In counts. A value that was rounded twice is still less than one count off.
_ROUNDING = 0.75


class SunSpecMap:
    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._models: dict[int, tuple[int, int]] = {}

    @property
    def models(self) -> Mapping[int, tuple[int, int]]:
        """Each model's address and size. Of a model that repeats, the first."""
        if not self._models:
            self._models = self._discover()
        return self._models

    def first_of(self, models: Sequence[int]) -> int:
        for model in models:
            if model in self.models:
                return model
        self._models = {}
        raise UnavailableError(f"has no SunSpec model {' or '.join(map(str, models))}")

    def _discover(self) -> dict[int, tuple[int, int]]:
        address, found = self._base() + len(MARKER), dict[int, tuple[int, int]]()
        # Some devices end their map without the closing model.
        with suppress(RefusedError):
            for _ in range(_MOST_MODELS):
                model, length = self._unit.read(address, 2)
                if model in (0, END_OF_MODELS) or address + length + 4 > 0xFFFF:
                    break
                found.setdefault(model, (address, 2 + length))
                address += 2 + length
        return found

    def _base(self) -> int:
        cause = "the marker is missing"
        for base in BASE_ADDRESSES:
            try:
                if self._unit.read(base, len(MARKER)) == MARKER:
                    return base
            except RefusedError as error:
                cause = str(error)
        raise UnavailableError(f"no SunSpec map: {cause}")

    def block(self, model: int, names: Sequence[str]) -> list[int]:
        """Read points together with their scale factors, which a device may change at any time."""
        address, size = self.models[self.first_of([model])]
        extent = layout(model).extent(names)
        try:
            block = self._unit.read(address, min(extent, size))
        except RefusedError:
            self._models = {}
            raise
        if block[0] != model:
            self._models = {}
            raise UnavailableError("its register map has moved")
        # What lies beyond a short model is another's.
        return block + layout(model).blank()[size:extent] if size < extent else block

    def read(self, model: int, names: Sequence[str]) -> list[float | None]:
        block = self.block(model, names)
        return [layout(model).read(block, name) for name in names]

    def write(self, model: int, block: list[int], values: Mapping[str, float]) -> None:
        """Write points in the order given, under the scale factors of a block just read."""
        shape, runs = layout(model), list[tuple[int, list[int]]]()
        for name, value in values.items():
            try:
                offset, registers = shape.points[name].offset, shape.encode(block, name, value)
            except ValueError as error:
                raise UnavailableError(str(error)) from None
            if runs and runs[-1][0] + len(runs[-1][1]) == offset:
                runs[-1][1].extend(registers)
            else:
                runs.append((offset, registers))
        for offset, registers in runs:
            self._unit.write(self.models[model][0] + offset, registers)

    def not_taken(self, model: int, before: list[int], values: Mapping[str, float]) -> list[str]:
        """The points that do not hold what was written, even if a scale factor has changed."""
        shape, after = layout(model), self.block(model, list(values))
        return [
            name
            for name, value in values.items()
            if (held := shape.read(after, name)) is None
            or abs(held - value) > _ROUNDING * max(shape.step(b, name) for b in (before, after))
        ]
