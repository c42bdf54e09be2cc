"""Joins channels into series: converts units, settles duplicates and checks signs."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from skerry_cli.readers import counters
from skerry_cli.readers.channels import Channel
from skerry_cli.readers.clock import DAY, HOUR
from skerry_cli.readers.context import Context, Origin, quote
from skerry_cli.readers.series import Kind, Quality, Series, iso
from skerry_cli.readers.units import KWH, Dimension, Unit
from skerry_domain.arrays import Bools, Ints
from skerry_domain.errors import BadInputError

_RARE = 1 / 1000
_STANDBY_SHARE = 0.02
_SUSPECT_GAP = 92 * DAY


@dataclass(frozen=True, eq=False)
class _Joined:
    """A channel whose rows may come from several files."""

    rows: Channel
    origins: list[Origin]
    origin_of: Ints

    @classmethod
    def of(cls, channels: list[Channel]) -> "_Joined":
        if len(channels) == 1:
            [only] = channels
            return cls(only, [only.origin], np.zeros(len(only.lines), np.int64))
        rows = replace(
            channels[0],
            lines=np.concatenate([one.lines for one in channels]),
            starts=np.concatenate([one.starts for one in channels]),
            ends=np.concatenate([one.ends for one in channels]),
            values=np.concatenate([one.values for one in channels]),
            quality=np.concatenate([one.quality for one in channels]),
        )
        origin_of = np.repeat(np.arange(len(channels)), [len(one.lines) for one in channels])
        return cls(rows, [one.origin for one in channels], origin_of)

    def take(self, rows: Ints | Bools) -> "_Joined":
        return _Joined(self.rows.take(rows), self.origins, self.origin_of[rows])

    def at(self, row: int | np.integer) -> str:
        return self.origins[int(self.origin_of[row])].at(self.rows.lines[row])

    @property
    def label(self) -> str:
        place = self.rows.site or self.rows.zone
        return quote(self.rows.name) + (f" of {quote(place)}" if place else "")


def assemble(channels: list[Channel], context: Context) -> list[Series]:
    alike: dict[tuple[object, ...], list[Channel]] = defaultdict(list)
    for one in (_in_standard_unit(channel) for channel in channels if len(channel.lines)):
        alike[one.site, one.zone, one.name, one.kind, one.unit, one.is_counter].append(one)

    series = []
    for parts in _join_registers(list(alike.values())):
        joined = _without_duplicates(_Joined.of(parts), context)
        if joined.rows.is_counter:
            joined = _differences(joined, context)
        _check_sequence(joined, context)
        if joined.rows.kind.is_energy and joined.rows.kind is not Kind.NET:
            joined = _check_signs(joined, context)
        series.append(_as_series(joined.rows))
    return series


def _in_standard_unit(channel: Channel) -> Channel:
    unit = channel.unit
    values = np.where(channel.quality == Quality.MISSING, np.nan, channel.values)
    if channel.kind is Kind.OTHER or unit is None:
        return replace(channel, values=values)
    values = values * unit.factor
    if channel.kind is Kind.PRICE:
        symbol = f"{unit.currency}/MWh" if unit.currency else "per MWh"
        return replace(channel, values=values, unit=Unit(unit.dimension, symbol, 1, unit.currency))
    if unit.dimension is Dimension.POWER:
        values *= (channel.ends - channel.starts) / HOUR
    starts = channel.ends if channel.is_counter else channel.starts
    return replace(channel, values=values, unit=KWH, starts=starts)


def _join_registers(groups: list[list[Channel]]) -> list[list[Channel]]:
    """Registers that take turns, such as day and night, are one series."""
    registers: dict[object, list[list[Channel]]] = defaultdict(list)
    for index, group in enumerate(groups):
        first = group[0]
        can_join = first.additive and not first.is_counter
        registers[(first.site, first.kind) if can_join else index].append(group)
    joined = []
    for siblings in registers.values():
        if len(siblings) > 1 and _take_turns(siblings):
            parts = [one for group in siblings for one in group]
            name = " + ".join(group[0].name for group in siblings)
            joined.append([replace(parts[0], name=name), *parts[1:]])
        else:
            joined += siblings
    return joined


def _take_turns(groups: list[list[Channel]]) -> bool:
    starts = [
        np.unique(np.concatenate([one.starts[~np.isnan(one.values)] for one in group]))
        for group in groups
    ]
    return len(np.unique(np.concatenate(starts))) == sum(map(len, starts))


def _without_duplicates(joined: _Joined, context: Context) -> _Joined:
    rows = joined.rows
    if (np.diff(rows.starts) > 0).all():
        return joined
    # The sort is stable, so among rows for one interval the last with a value comes last.
    joined = joined.take(np.lexsort((~np.isnan(rows.values), rows.ends, rows.starts)))
    rows = joined.rows
    again = (np.diff(rows.starts) == 0) & (np.diff(rows.ends) == 0)
    valued = again & ~np.isnan(rows.values[:-1])
    differs = valued & ~np.isclose(rows.values[:-1], rows.values[1:], rtol=1e-12, atol=0)
    if differs.any() and context.hints.duplicates != "last":
        row = int(differs.argmax())
        earlier = joined.at(row).removeprefix(f"{joined.origins[joined.origin_of[row + 1]].name}, ")
        advice = (
            f"if a column tells sites apart, give {context.flag('kind')} COLUMN=site; if the "
            f"clocks went back then, check {context.flag('timezone')}"
            if joined.origin_of[row] == joined.origin_of[row + 1]
            else f"if each is a site, give {context.flag('kind')} file=site or sheet=site"
        )
        raise BadInputError(
            f"{joined.at(row + 1)}: conflicting duplicate: {joined.label} is "
            f"{rows.values[row + 1]:g} at {iso(rows.starts[row])}, but {rows.values[row]:g} in "
            f"{earlier}. If later rows are corrections, give {context.flag('duplicates')} last; "
            + advice
        )
    for found, what in ((valued & ~differs, "repeat an earlier row"), (differs, "are corrections")):
        if found.any():
            context.note(
                f"{joined.at(found.argmax() + 1)}: {found.sum()} values of {joined.label} {what}; "
                "each interval counts once.",
                what,
            )
    return joined.take(np.append(~again, True))


def _differences(joined: _Joined, context: Context) -> _Joined:
    first_place = joined.at(0)
    joined = joined.take(~np.isnan(joined.rows.values))
    if len(joined.rows.values) < 2:
        raise BadInputError(f"{first_place}: the counter {joined.label} needs two readings")
    false = counters.false_readings(joined.rows.values)
    false[: counters.false_start(joined.rows.values)] = True
    if false.any():
        context.note(
            f"{joined.at(false.argmax())}: the counter {joined.label} dips and carries on; "
            f"{false.sum()} such readings are passed over.",
            "false readings",
        )
    joined = joined.take(~false)
    readings, later = joined.rows, joined.take(np.arange(1, len(joined.rows.values)))
    energy = np.round(np.diff(readings.values), 9)
    falls = (energy < 0) & (readings.kind is not Kind.NET)
    if falls.any():
        context.note(
            f"{later.at(falls.argmax())}: the counter {joined.label} starts again; "
            f"{falls.sum()} such intervals are missing.",
            "counter resets",
        )
    rows = replace(later.rows, starts=readings.ends[:-1], values=np.where(falls, np.nan, energy))
    return replace(later, rows=rows)


def _check_sequence(joined: _Joined, context: Context) -> None:
    rows = joined.rows
    gaps = rows.starts[1:] - rows.ends[:-1]
    if (gaps < 0).any():
        row = int((gaps < 0).argmax())
        raise BadInputError(
            f"{joined.at(row + 1)}: {joined.label} from {iso(rows.starts[row + 1])} overlaps the "
            f"interval from {iso(rows.starts[row])} to {iso(rows.ends[row])} ({joined.at(row)})"
        )
    if len(gaps) and gaps.max() > _SUSPECT_GAP:
        context.note(
            f"{joined.at(gaps.argmax() + 1)}: {joined.label} has nothing for the "
            f"{gaps.max() // DAY} days before this; check the date.",
            "long gaps",
        )


def _check_signs(joined: _Joined, context: Context) -> _Joined:
    rows, policy = joined.rows, context.hints.negatives
    negative = rows.values < 0
    if not negative.any():
        return joined
    if policy is None and rows.kind in (Kind.EXPORT, Kind.PV) and _is_written_negative(rows):
        context.note(f"{joined.label} is written with a minus sign, which is dropped.", "signs")
        return replace(joined, rows=replace(rows, values=np.abs(rows.values)))
    refused = negative & (policy != "keep")
    if policy is None:
        refused &= rows.values < -_measuring_error(rows)
    if refused.any():
        row = int(refused.argmax())
        raise BadInputError(
            f"{joined.at(row)}: negative energy: {joined.label} is {rows.values[row]:g} kWh. If "
            f"it is import less export, give {context.flag('kind')} {quote(rows.name + '=net')}; "
            f"to keep it as measured, give {context.flag('negatives')} keep"
        )
    context.note(
        f"{joined.at(negative.argmax())}: {negative.sum()} values of {joined.label} are negative, "
        f"down to {rows.values[negative].min():g} kWh; they are kept as measured.",
        "negative values",
    )
    return joined


def _is_written_negative(rows: Channel) -> bool:
    return bool((rows.values < 0).sum() > 1 and not (rows.values > 0).any())


def _measuring_error(rows: Channel) -> float:
    """How far below zero real meters go: inverters on standby, and rare slips in a derived load."""
    values = rows.values[~np.isnan(rows.values)]
    if rows.kind is Kind.PV:
        return _STANDBY_SHARE * max(0.0, float(values.max()))
    if rows.kind is Kind.LOAD and (values < 0).mean() <= _RARE:
        return float(values.mean())
    return 0.0


def _as_series(rows: Channel) -> Series:
    quality = np.where(np.isnan(rows.values), Quality.MISSING, rows.quality).astype(np.uint8)
    return Series(
        name=rows.name,
        kind=rows.kind,
        unit=rows.unit.symbol if rows.unit else None,
        starts=rows.starts,
        ends=rows.ends,
        values=rows.values,
        site=rows.site,
        zone=rows.zone,
        currency=rows.unit.currency if rows.unit else None,
        quality=quality,
        additive=rows.additive,
        secondary=rows.secondary,
    )
