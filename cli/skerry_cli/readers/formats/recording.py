"""Collects a channel's values one at a time, for formats that state what each channel is."""

from dataclasses import dataclass, field, replace

import numpy as np

from skerry_cli.readers.channels import Channel
from skerry_cli.readers.context import SITE_COLUMN, Context, Origin, quote
from skerry_cli.readers.series import Kind, Quality
from skerry_cli.readers.units import Unit, fits


@dataclass
class Recording:
    lines: list[int] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    quality: list[Quality] = field(default_factory=list)

    def add(
        self, line: int, start: int, length: int, value: float, quality: Quality = Quality.MEASURED
    ) -> None:
        self.lines.append(line)
        self.starts.append(start)
        self.ends.append(start + length)
        self.values.append(value)
        self.quality.append(quality)

    def channel(self, name: str, kind: Kind, unit: Unit, origin: Origin) -> Channel:
        lines, starts, ends = np.array([self.lines, self.starts, self.ends], np.int64)
        values, quality = np.array(self.values, float), np.array(self.quality, np.uint8)
        return Channel(name, kind, unit, origin, lines, starts, ends, values, quality)


def as_flagged(channels: list[Channel], context: Context) -> list[Channel]:
    """The channels that the user asked for, with the kinds that the user gave them."""
    chosen = []
    for channel in (one for one in channels if len(one.lines)):
        named = context.kind_named_for(channel.name)
        kind = Kind(named) if named and named != SITE_COLUMN else None
        if kind and not fits(kind, channel.unit):
            raise channel.origin.error(
                channel.lines[0], f"the unit of {quote(channel.name)} does not suit {kind}"
            )
        if not kind and channel.kind.is_energy:
            for_all = context.kind_for_all()
            kind = for_all if for_all and for_all.is_energy else None
        if context.wants(channel.name, kind or channel.kind, channel.site or channel.zone):
            chosen.append(replace(channel, kind=kind or channel.kind))
    return chosen
