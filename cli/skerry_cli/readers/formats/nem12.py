"""NEM12, the Australian market's interval meter format.

A 200 record opens a channel, each 300 record holds one day of it, and 400 records give the quality
of parts of that day. Times are UTC+10 all year.
"""

import math
import re
from dataclasses import dataclass, field, replace
from datetime import timedelta, timezone

from skerry_cli.readers.channels import Channel, Part
from skerry_cli.readers.clock import DAY, HOUR, wall_of
from skerry_cli.readers.context import Context, Origin, quote
from skerry_cli.readers.formats.recording import Recording, as_flagged
from skerry_cli.readers.limits import MAX_MAGNITUDE
from skerry_cli.readers.series import Kind, Quality
from skerry_cli.readers.table.cells import Rows
from skerry_cli.readers.units import Dimension, Unit, only_unit

_OFFSET = 10 * HOUR
_KINDS = {"E": Kind.IMPORT, "B": Kind.EXPORT, "N": Kind.NET}
_QUALITIES = {
    **dict.fromkeys("EFS", Quality.ESTIMATED),
    "A": Quality.MEASURED,
    "N": Quality.MISSING,
    "V": Quality.UNKNOWN,
}
_QUALITY_FLAG = re.compile(r"[AEFNSV]\d{0,2}")


def is_nem(head: list[list[str]]) -> bool:
    """Some retailers leave the 100 record out."""
    kinds = [row[0] for row in head]
    has_header = any(row[:1] == ["100"] and "NEM1" in "".join(row[1:2]).upper() for row in head)
    return has_header or (kinds[:2] == ["200", "300"] and len(head[1]) > 24)


@dataclass
class _Stream:
    site: str
    suffix: str
    unit: Unit
    seconds: int
    recording: Recording = field(default_factory=Recording)

    def channel(self, origin: Origin) -> Channel:
        kind = _KINDS.get(self.suffix[:1], Kind.OTHER) if self.unit.is_metered else Kind.OTHER
        channel = self.recording.channel(self.suffix, kind, self.unit, origin)
        return replace(channel, site=self.site, additive=kind.is_energy)


def read_nem12(rows: Rows, origin: Origin, context: Context) -> Part:
    streams: list[_Stream] = []
    record, line = "", 0
    for line, raw in rows:
        cells = [cell.strip() for cell in raw]
        if not any(map(str.isalnum, cells)) or (not streams and not cells[0].isdigit()):
            continue
        record = cells[0]
        try:
            _read_record(cells, line, streams)
        except ValueError as error:
            raise origin.error(line, str(error)) from None
    if record != "900":
        context.note(f"{origin.at(line)}: no 900 record closes the file; it may be cut short.")
    channels = as_flagged([stream.channel(origin) for stream in streams], context)
    return Part("NEM12", channels, timezone(timedelta(seconds=_OFFSET)))


def _read_record(cells: list[str], line: int, streams: list[_Stream]) -> None:
    record = cells[0]
    if record == "250" or (record == "100" and "NEM13" in cells):
        raise ValueError("NEM13 holds no interval data; ask for the NEM12 file")
    if record == "200":
        streams.append(_open_stream(cells))
    elif record in ("300", "400"):
        if not streams:
            raise ValueError(f"a {record} record comes before any 200 record")
        if record == "300":
            _add_day(cells, line, streams[-1])
        else:
            _mark_quality(cells, streams[-1])
    elif record not in ("100", "500", "900"):
        raise ValueError(f"{quote(record)} is not a NEM12 record type")


def _open_stream(cells: list[str]) -> _Stream:
    if len(cells) < 9:
        raise ValueError(f"short row: a 200 record needs 9 fields and this has {len(cells)}")
    site, suffix, symbol, minutes = cells[1], cells[4].upper(), cells[7], cells[8]
    if not re.fullmatch(r"[1-9]\d?", minutes) or 60 % int(minutes):
        raise ValueError(f"{quote(minutes)} is not an interval length in minutes")
    unit = only_unit(symbol)
    if unit is None and suffix[:1] in _KINDS:
        raise ValueError(f"{quote(symbol)} is not a unit of energy")
    return _Stream(site, suffix, unit or Unit(Dimension.OTHER, symbol), int(minutes) * 60)


def _add_day(cells: list[str], line: int, stream: _Stream) -> None:
    count = DAY // stream.seconds
    date = re.fullmatch(r"(\d{4})(\d\d)(\d\d)", "".join(cells[1:2]))
    midnight = wall_of(*map(int, date.groups())) if date else None
    if midnight is None:
        raise ValueError(f"{quote(''.join(cells[1:2]))} is not a date such as 20240131")
    flag_at = next((i for i, cell in enumerate(cells) if _QUALITY_FLAG.fullmatch(cell)), None)
    if flag_at != count + 2:
        found = "no quality flag" if flag_at is None else f"{flag_at - 2} values"
        raise ValueError(f"a 300 record needs {count} values and a quality flag; this has {found}")
    quality = _QUALITIES[cells[count + 2][0]]
    for index, text in enumerate(cells[2 : count + 2]):
        start = midnight - _OFFSET + index * stream.seconds
        stream.recording.add(line, start, stream.seconds, _number(text), quality)


def _number(text: str) -> float:
    if not text:
        return math.nan
    try:
        if abs(value := float(text.replace(",", "."))) < MAX_MAGNITUDE:
            return value
    except ValueError:
        pass
    raise ValueError(f"{quote(text)} is not a number")


def _mark_quality(cells: list[str], stream: _Stream) -> None:
    count, qualities = DAY // stream.seconds, stream.recording.quality
    fields = re.fullmatch(r"(\d{1,4}),(\d{1,4}),([AEFNS])\d*", ",".join(cells[1:4]))
    if not qualities or not fields or not 1 <= int(fields[1]) <= int(fields[2]) <= count:
        raise ValueError(
            f"a 400 record follows a 300 record and gives intervals from 1 to {count} a quality"
        )
    for interval in range(int(fields[1]), int(fields[2]) + 1):
        qualities[interval - 1 - count] = _QUALITIES[fields[3]]
