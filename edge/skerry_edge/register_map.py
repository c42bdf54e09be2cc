"""Finds the SunSpec models of one device, and reads and writes their points."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from skerry_domain.errors import UnavailableError
from skerry_edge.modbus import Link, RefusedError
from skerry_runtime.sunspec import BASE_ADDRESSES, END_OF_MODELS, MARKER, layout

_MOST_MODELS = 100
# In counts. A value that was rounded twice is still less than one count off.
_ROUNDING = 0.75


class RegisterMap:
    def __init__(self, link: Link, unit: int) -> None:
        self._link, self._unit = link, unit
        self._addresses: dict[int, int] = {}

    def first_of(self, models: Sequence[int]) -> int:
        if not self._addresses:
            self._addresses = self._discover()
        for model in models:
            if model in self._addresses:
                return model
        self._addresses = {}
        raise UnavailableError(f"has no SunSpec model {' or '.join(map(str, models))}")

    def _discover(self) -> dict[int, int]:
        address, found = self._base() + len(MARKER), dict[int, int]()
        # Some devices end their map without the closing model.
        with suppress(RefusedError):
            for _ in range(_MOST_MODELS):
                model, length = self._link.read(self._unit, address, 2)
                if model == END_OF_MODELS or address + length + 4 > 0xFFFF:
                    break
                found.setdefault(model, address)
                address += 2 + length
        return found

    def _base(self) -> int:
        cause = "the marker is missing"
        for base in BASE_ADDRESSES:
            try:
                if self._link.read(self._unit, base, len(MARKER)) == MARKER:
                    return base
            except RefusedError as error:
                cause = str(error)
        raise UnavailableError(f"no SunSpec map: {cause}")

    def block(self, model: int, names: Sequence[str]) -> list[int]:
        """Read points together with their scale factors, which a device may change at any time."""
        self.first_of([model])
        block = self._link.read(self._unit, self._addresses[model], layout(model).extent(names))
        if block[0] != model:
            self._addresses = {}
            raise UnavailableError("its register map has moved")
        return block

    def read(self, model: int, names: Sequence[str]) -> list[float | None]:
        block = self.block(model, names)
        return [layout(model).read(block, name) for name in names]

    def write(self, model: int, block: list[int], values: Mapping[str, float]) -> None:
        """Write points in the order given, under the scale factors of a block just read."""
        shape = layout(model)
        try:
            wanted = {name: shape.encode(block, name, value) for name, value in values.items()}
        except ValueError as error:
            raise UnavailableError(str(error)) from None
        for name, registers in wanted.items():
            address = self._addresses[model] + shape.points[name].offset
            self._link.write(self._unit, address, registers)

    def verify(self, model: int, before: list[int], values: Mapping[str, float]) -> None:
        """Check that the device holds what was written, even if a scale factor has changed."""
        shape, after = layout(model), self.block(model, list(values))
        for name, value in values.items():
            held = shape.read(after, name)
            if held is None or abs(held - value) > _ROUNDING * max(
                shape.step(before, name), shape.step(after, name)
            ):
                raise UnavailableError(f"did not take {name} = {value:g}")
