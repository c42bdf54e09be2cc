"""Deals with rows that do not fit the night on which clocks change."""

from dataclasses import replace

import numpy as np

from skerry_cli.readers.channels import Channel
from skerry_cli.readers.context import Context, quote
from skerry_cli.readers.table.timeline import Intervals


def fit_clock_changes(
    channel: Channel, intervals: Intervals, policy: str | None, context: Context
) -> Channel:
    """`merge` suits files with 24 hours on every day, and keeps their energy whole."""
    skipped, twin = intervals.skipped, intervals.twin
    if not (skipped.any() or twin.any()):
        return channel
    merges = policy == "merge" and channel.kind.is_energy and not channel.is_counter
    flag = context.flag("skipped_hour")
    held = skipped & ~np.isnan(channel.values)
    in_use = held & (channel.values != 0)
    if in_use.any() and policy in (None, "refuse"):
        raise channel.origin.error(
            channel.lines[in_use.argmax()],
            f"{quote(channel.name)} has a value in the hour that clocks skip. If the file keeps "
            f"one offset all year, give it, as in {context.flag('timezone')} +01:00; otherwise "
            f"give {flag} drop or merge",
        )
    if held.any():
        fate = "added to the next hour" if merges and in_use.any() else "left out"
        context.note(
            f"{channel.origin.at(channel.lines[held.argmax()])}: "
            f"{'values' if in_use.any() else 'zeros'} in the hour that clocks skip are {fate}.",
            "skipped hours",
        )
    lone = (twin > 0) & ~np.isnan(channel.values)
    if lone.any():
        fate = "shared between both passes" if merges else "taken as its first pass"
        context.note(
            f"{channel.origin.at(channel.lines[lone.argmax()])}: the hour that clocks repeat is "
            f"given once, and is {fate}.",
            "repeated hours",
        )
    if not merges:
        return channel.take(~skipped)

    values = np.where(lone, channel.values / 2, channel.values)
    keep = ~skipped
    for row in np.flatnonzero(in_use):
        later = np.flatnonzero(~skipped & (channel.starts == channel.starts[row]))
        if len(later):
            values[later[0]] += values[row]
        else:
            keep[row] = True
    rows = np.concatenate([np.flatnonzero(keep), np.flatnonzero(lone)])
    shift = np.concatenate([np.zeros(keep.sum(), np.int64), twin[lone]])
    merged = replace(channel, values=values).take(rows)
    return replace(merged, starts=merged.starts + shift, ends=merged.ends + shift)
