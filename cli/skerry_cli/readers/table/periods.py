"""Reads dates given in several columns, and hours or periods that are numbered within a day."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from skerry_cli.readers import words
from skerry_cli.readers.clock import DAY, HOUR, candidates, wall_of
from skerry_cli.readers.context import Context
from skerry_cli.readers.table.cells import Column, Table
from skerry_cli.readers.table.stamps import full_year
from skerry_domain.arrays import Bools, Floats, Ints

_STEPS = np.array([HOUR, HOUR // 2, HOUR // 4, HOUR // 12])


@dataclass(frozen=True, eq=False)
class PeriodEnds:
    walls: Ints
    offsets: Floats  # zero where `walls` is UTC already, NaN where it is the local clock
    lengths: Ints
    absent: Bools  # spare rows for periods that this day does not have


def whole_numbers(column: Column, table: Table, largest: int) -> Ints:
    def parse(text: str) -> int:
        try:
            number = float(text.replace(",", "."))
        except ValueError:
            return -1
        return int(number) if number.is_integer() and 0 <= number <= largest else -1

    numbers = np.array([parse(text) for text in column.texts], np.int64)[column.codes]
    if (numbers < 0).any():
        raise table.error(column, numbers < 0, f"is not a whole number from 0 to {largest}")
    return numbers


def days_from_parts(parts: dict[str, Column], table: Table) -> Ints:
    year, month, day = (
        whole_numbers(parts[name], table, largest)
        for name, largest in (("year", 9999), ("month", 12), ("day", 31))
    )
    dates, date_of = np.unique(year * 10_000 + month * 100 + day, return_inverse=True)
    walls = [wall_of(full_year(d // 10_000), d // 100 % 100, d % 100) for d in dates.tolist()]
    if None in walls:
        wrong = np.array([wall is None for wall in walls])[date_of]
        raise table.error(parts["day"], wrong, "does not make a date with its month and year")
    return np.array(walls, np.int64)[date_of]


def period_ends(
    column: Column, days: Ints, valued: Bools, zone: tzinfo, table: Table, context: Context
) -> PeriodEnds:
    numbers = _counted_from_one(column, table, context)
    distinct, day_of = np.unique(days, return_inverse=True)
    highest = np.zeros(len(distinct), np.int64)
    np.maximum.at(highest, day_of[valued], numbers[valued])
    steps = _steps(column, highest, int(numbers.max()), table, context)
    midnights = candidates(distinct, zone)[0]
    counts = (candidates(distinct + DAY, zone)[0] - midnights) // steps
    # When clocks change, some publishers count the periods that pass and some follow the clock.
    by_clock = ((counts != DAY // steps) & (highest == DAY // steps))[day_of]
    step = steps[day_of]
    beyond = numbers > np.where(by_clock, DAY // step, counts[day_of])
    if (beyond & valued).any():
        raise table.error(column, beyond & valued, f"lies past the end of that day in {zone}")
    walls = np.where(by_clock, days, midnights[day_of]) + numbers * step
    return PeriodEnds(walls, np.where(by_clock, np.nan, 0.0), step, beyond)


def _counted_from_one(column: Column, table: Table, context: Context) -> Ints:
    numbers = whole_numbers(column, table, 300)
    if context.hints.stamps:
        return numbers + (context.hints.stamps == "start")
    if numbers.min() == 0:
        return numbers + 1
    if numbers.max() < 23 or (numbers.min() > 1 and numbers.max() < 24):
        context.note(
            f"In {column.title}, 1 is taken as the first period of the day; if it is 0, give "
            f"{context.flag('stamps')} start."
        )
    return numbers


def _steps(column: Column, highest: Ints, last: int, table: Table, context: Context) -> Ints:
    """The length of each day's periods, from how many it has."""
    if context.hints.interval:
        return np.full(len(highest), context.hints.interval * 60)
    if words.HOUR.within(column.header) and (highest <= 25).mean() >= 0.5 and last not in (48, 96):
        return np.full(len(highest), HOUR)

    def of_whole_day(count: int) -> int:
        fitting = _STEPS[np.abs(count * _STEPS - DAY) <= HOUR]
        return int(fitting[0]) if len(fitting) else 0

    steps = np.array([of_whole_day(count) for count in highest.tolist()])
    finest = int(steps[steps > 0].min()) if steps.any() else of_whole_day(last)
    if not finest:
        raise table.header_error(
            f"{column.title} covers no whole day, so its periods have no known length; give "
            f"{context.flag('interval')} MINUTES"
        )
    # Markets move to finer periods and never back, so a short day later on is only incomplete.
    first_whole = int(steps[steps > 0][0]) if steps.any() else finest
    return np.minimum.accumulate(np.where(steps > 0, steps, first_whole))
