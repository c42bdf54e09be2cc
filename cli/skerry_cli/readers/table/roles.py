"""Says what each column is for, from its header and from what it holds."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from skerry_cli.readers import words
from skerry_cli.readers.clock import find_zone, parse_zone
from skerry_cli.readers.context import SITE_COLUMN, Context, NothingToReadError, quote
from skerry_cli.readers.table.cells import Column, Table
from skerry_cli.readers.table.kinds import kind_in
from skerry_cli.readers.table.numbers import is_number
from skerry_cli.readers.table.stamps import is_clock, is_date, parse_length, parse_time_cell
from skerry_cli.readers.units import find_unit, only_unit
from skerry_cli.readers.words import Words


@dataclass
class Moment:
    """The columns that together give one end of each row's interval."""

    date: Column | None = None  # may hold the time of day too
    clock: Column | None = None
    parts: dict[str, Column] = field(default_factory=dict)  # year, month, day, minute, period

    @property
    def columns(self) -> list[Column]:
        return [column for column in (self.date, self.clock, *self.parts.values()) if column]


@dataclass
class Roles:
    stamp: Moment
    end: Moment | None
    values: list[Column]
    site: Column | None
    zone: Column | None
    unit: Column | None
    currency: Column | None
    length: Column | None
    time_zone: Column | None
    substitute: Column | None
    marks: list[Column]  # of quality
    labels: list[Column]  # any other text, which may tell series apart


class _Unclaimed:
    def __init__(self, columns: list[Column]) -> None:
        self.columns = list(columns)

    def all(self, test: Callable[[Column], object]) -> list[Column]:
        claimed = [column for column in self.columns if test(column)]
        self.columns = [column for column in self.columns if column not in claimed]
        return claimed

    def first(self, test: Callable[[Column], object]) -> Column | None:
        found = next(filter(test, self.columns), None)
        self.all(lambda column: column is found)
        return found

    def named(self, terms: Words) -> Column | None:
        return self.first(lambda column: column.sample and terms.make_up(column.header))


def assign_roles(table: Table, day_values: Column | None, context: Context) -> Roles:
    _check_unnamed_columns(table)
    free = _Unclaimed([c for c in table.columns if c.sample or c.header])
    free.all(lambda column: column is day_values)
    site = free.first(lambda column: context.kind_named_for(column.header) == SITE_COLUMN)
    free.all(
        lambda c: (
            words.BOOKKEEPING.within(c.header) and c.mostly(is_date) and _has_other_dates(c, table)
        )
    )
    free.all(lambda column: words.SUMMER_TIME.within(column.header) and not column.mostly(is_date))
    time_zone = free.first(lambda c: words.TIME_ZONE.make_up(c.header) and c.mostly(parse_zone))
    stamp, end = _time_columns(free, table, context)
    free.all(_is_row_number)
    site = site or free.named(words.SITE) or free.named(words.METER)
    meters = free.all(lambda c: words.SITE.make_up(c.header) or words.METER.make_up(c.header))
    zone = free.named(words.ZONE)
    unit = free.first(_holds_units)
    currency = free.named(words.CURRENCY)
    length = free.first(_holds_lengths)
    substitute = free.first(lambda c: words.SUBSTITUTE.make_up(c.header) and c.mostly(is_number))
    marks = free.all(_holds_marks)
    values = free.all(_holds_values)
    if day_values:
        values = [day_values]
    if not values:
        headers = ", ".join(quote(column.header) for column in table.columns[:12])
        raise table.header_error(f"missing column: there is no column of numbers among {headers}")
    labels = [column for column in (*free.columns, *meters) if column.sample]
    return Roles(
        stamp, end, values, site, zone, unit, currency, length, time_zone, substitute, marks, labels
    )


def _check_unnamed_columns(table: Table) -> None:
    named = [column.position for column in table.columns if column.header]
    for column in table.columns:
        if named and column.position > max(named) and (extra := column.where(is_number)).any():
            raise table.error(
                column,
                extra,
                "has no header: the row has too many cells. Is a decimal comma splitting a number?",
            )


def _has_other_dates(column: Column, table: Table) -> bool:
    return any(other is not column and other.mostly(is_date) for other in table.columns)


def _names_time(column: Column) -> bool:
    rest = words.END.removed_from(words.START.removed_from(column.header))
    is_edge = bool(column.header) and not words.FILLER.removed_from(rest)
    measures = find_unit(column.header) or (kind_in(column.header) and "." in column.texts[0])
    return (words.TIME.within(column.header) or is_edge) and not measures


def _holds(column: Column, *, dated: bool) -> bool:
    if column.mostly(is_date if dated else is_clock):
        return not words.LENGTH.within(column.header)
    return _names_time(column) and column.mostly(
        lambda text: (span := parse_time_cell(text)) and bool(span[0].date) == dated
    )


def _has_time_of_day(column: Column) -> bool:
    spans = [span for text in column.texts[:200] if (span := parse_time_cell(text))]
    return any(start.seconds for start, _ in spans)


def _is_end(column: Column) -> bool:
    return words.END.within(column.header) and not words.START.within(column.header)


def _best(columns: list[Column]) -> Column | None:
    def merit(column: Column) -> tuple[bool, ...]:
        span = parse_time_cell(column.sample[0]) if column.sample else None
        has_zone = bool(span and span[0].offset is not None) or bool(find_zone(column.header))
        return _has_time_of_day(column), words.START.within(column.header), has_zone

    return max(columns, key=merit, default=None)


def _time_columns(free: _Unclaimed, table: Table, context: Context) -> tuple[Moment, Moment | None]:
    dates = free.all(lambda column: _holds(column, dated=True))
    clocks = free.all(lambda column: _holds(column, dated=False))
    parts = _numbered_parts(free)
    if not dates and not {"year", "month", "day"} <= parts.keys():
        # Reading a column that should hold dates names the first cell that does not.
        dates = [column for column in free.columns if _names_time(column)][:1]
        if not dates:
            raise NothingToReadError(
                f"{table.origin.at(table.header_line)}: missing column: no column holds dates"
            )
    # Some exports repeat the dates of the whole period on every row.
    most = max((len(column.texts) for column in dates if _has_time_of_day(column)), default=0)
    dates = [column for column in dates if 2 * len(column.texts) >= most]

    start, end = (
        Moment(
            _best([column for column in dates if _is_end(column) == is_end]),
            _best([column for column in clocks if _is_end(column) == is_end]),
        )
        for is_end in (False, True)
    )
    if start.date and _has_time_of_day(start.date):
        start.clock = None
    elif not start.clock and end.date and _has_time_of_day(end.date):
        start = Moment()
    elif not start.clock and end.clock:
        start, end = Moment(end.date or start.date, end.clock, parts), Moment()
    else:
        start.parts = parts
    if not start.date and end.date:
        start, end = Moment(end.date, end.clock, parts), Moment()
    if start.date:
        start.parts = {k: c for k, c in start.parts.items() if k in ("period", "minute")}
    if start.clock or (start.date and _has_time_of_day(start.date)):
        start.parts = {k: c for k, c in start.parts.items() if k in ("year", "month", "day")}
    if unused := [c for c in dates if c not in (start.date, end.date)]:
        context.note(f"Times come from {start.columns[0].title}, not from {unused[0].title}.")
    return start, end if end.columns else None


def _numbered_parts(free: _Unclaimed) -> dict[str, Column]:
    def claim(terms: Words) -> Column | None:
        return free.first(
            lambda column: (
                terms.within(column.header)
                and not words.FILLER.removed_from(
                    words.PERIOD_DETAIL.removed_from(terms.removed_from(column.header))
                )
                and column.mostly(is_number)
            )
        )

    found = {"year": claim(words.YEAR), "month": claim(words.MONTH)}
    period = free.first(lambda c: _counts_periods(c) and words.PERIOD.within(c.header))
    hour = claim(words.HOUR)
    found |= {"day": claim(words.DAY), "minute": claim(words.MINUTE), "period": period or hour}
    return {name: column for name, column in found.items() if column}


def _counts_periods(column: Column) -> bool:
    is_length = len(column.texts) == 1 and column.texts[0] != "1"
    is_index = column.mostly(re.compile(r"\d{1,3}(\.0)?").fullmatch)
    return is_index and not is_length and not find_unit(column.header)


def _is_row_number(column: Column) -> bool:
    is_unnamed = words.plain(column.header) in ("", "id", "index", "no", "nr", "row", "unnamed 0")
    if not is_unnamed or column.position > 1 or not 1 < len(column.texts) == len(column.codes):
        return False
    return column.position == 0 and column.mostly(str.isdigit)


def _holds_units(column: Column) -> bool:
    if words.UNIT.make_up(column.header):
        return bool(column.sample) and not column.mostly(is_number)
    return column.mostly(
        lambda text: not is_number(text) and "w" in text.lower() and only_unit(text)
    )


def _holds_lengths(column: Column) -> bool:
    is_named = words.LENGTH.within(column.header) or words.PERIOD.within(column.header)
    in_minutes = words.MINUTE.within(column.header) and column.mostly(str.isdigit)
    return is_named and (
        column.mostly(parse_length) or (in_minutes and not find_unit(column.header))
    )


def _holds_marks(column: Column) -> bool:
    if not column.header:
        return not column.mostly(is_number)
    is_named = words.QUALITY.within(column.header) or words.SUBSTITUTE.make_up(column.header)
    has_marks = words.QUALITY.make_up(column.header) or not column.mostly(is_number)
    return is_named and has_marks and not find_unit(column.header)


def _holds_values(column: Column) -> bool:
    if find_unit(column.header):
        return True
    if words.CHANNEL.make_up(column.header) and not words.MAYBE_PRICE.within(column.header):
        return False
    if column.mostly(is_number):
        return not words.AUCTION.within(column.header)
    is_label = bool(column.sample) and not any(map(is_number, column.sample))
    return bool(kind_in(column.header) or words.AMOUNT.make_up(column.header)) and not is_label
