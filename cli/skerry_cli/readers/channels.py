"""What a format's reader hands over: values as the file has them, each with its line."""

from dataclasses import dataclass, replace
from datetime import tzinfo

from skerry_cli.readers.context import Origin
from skerry_cli.readers.series import Kind, Qualities
from skerry_cli.readers.units import Unit
from skerry_domain.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Channel:
    """Rows may be in any order and may repeat. A counter is read at `ends`."""

    name: str
    kind: Kind
    unit: Unit | None
    origin: Origin
    lines: Ints
    starts: Ints
    ends: Ints
    values: Floats
    quality: Qualities
    site: str | None = None
    zone: str | None = None
    is_counter: bool = False
    additive: bool = False
    secondary: bool = False

    def take(self, rows: Ints | Bools) -> "Channel":
        return replace(
            self,
            lines=self.lines[rows],
            starts=self.starts[rows],
            ends=self.ends[rows],
            values=self.values[rows],
            quality=self.quality[rows],
        )


@dataclass(frozen=True)
class Part:
    """One file of an archive, one sheet of a workbook, or the whole of any other file."""

    layout: str
    channels: list[Channel]
    timezone: tzinfo | None = None
