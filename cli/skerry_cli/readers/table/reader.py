"""Reads the channels of one table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from skerry_cli.readers import counters, words
from skerry_cli.readers.channels import Channel, Part
from skerry_cli.readers.context import Context, quote
from skerry_cli.readers.limits import MAX_SERIES
from skerry_cli.readers.series import Kind, Qualities, Quality
from skerry_cli.readers.table import titles
from skerry_cli.readers.table.cells import Column, Table
from skerry_cli.readers.table.clock_changes import fit_clock_changes
from skerry_cli.readers.table.day_rows import has_day_rows, one_row_a_value
from skerry_cli.readers.table.grouping import choose_labels, groups
from skerry_cli.readers.table.kinds import kind_in
from skerry_cli.readers.table.layouts import recognise
from skerry_cli.readers.table.meaning import Interpreter, Measure
from skerry_cli.readers.table.numbers import Numbers, mark_shown_by, read_numbers
from skerry_cli.readers.table.roles import assign_roles
from skerry_cli.readers.table.timeline import Intervals, Timeline
from skerry_cli.readers.units import Dimension
from skerry_domain.arrays import Floats, Ints
from skerry_domain.errors import BadInputError


@dataclass(eq=False)
class _Piece:
    """One column's values on the rows of one site and register."""

    measure: Measure
    kind: Kind
    rows: Ints
    values: Floats
    quality: Qualities
    is_counter: bool = False

    @property
    def can_count(self) -> bool:
        unit = self.measure.unit
        return self.kind.is_energy and unit is not None and unit.dimension is Dimension.ENERGY


def read_table(table: Table, context: Context) -> Part:
    return _TableReader(table, context).read()


def _text(column: Column | None, rows: Ints) -> str:
    return column.texts[column.codes[rows[0]]] if column else ""


class _TableReader:
    def __init__(self, table: Table, context: Context) -> None:
        self._headings = [*(c.header for c in table.columns), *titles.cells_of(table.title_rows)]
        self._layout = recognise(self._headings)
        table, day_values = one_row_a_value(table) if has_day_rows(table) else (table, None)
        self._table, self._context = table, context
        roles = self._roles = assign_roles(table, day_values, context)
        table.check_row_widths([*roles.stamp.columns, *roles.values, *filter(None, [roles.site])])
        self._labels = choose_labels(table, roles, self._layout, context)
        valued = np.any([column.filled for column in roles.values], axis=0)
        self._timeline = Timeline(table, roles, self._layout, valued, context)
        self._title_site = titles.site_in(table.title_rows)
        self._mark = self._usual_mark()
        self._numbers = {column: self._numbers_or_fault(column) for column in roles.values}

    def read(self) -> Part:
        found = self._measures()
        measures = list(dict.fromkeys(measure for measure, _ in found))
        interpreter = Interpreter(self._table, self._layout, self._currency(), self._context)
        interpreter.interpret(measures)
        kinds: dict[Measure, Kind] = {}
        pieces = []
        for measure, rows in found:
            site, zone = self._places(measure, rows)
            if self._context.wants(measure.name, measure.kind or Kind.OTHER, site or zone):
                if measure not in kinds:
                    kinds[measure] = interpreter.check(measure, measures)
                if piece := self._piece(measure, kinds[measure], rows):
                    pieces.append(piece)
        self._mark_counters([piece for piece in pieces if piece.can_count])
        return Part(self._layout.name, list(self._channels(pieces)), self._timeline.zone)

    def _usual_mark(self) -> str | None:
        texts = [text for column in self._roles.values for text in column.sample]
        if shown := mark_shown_by(texts):
            return shown
        expected = "point" if self._table.separator == "," else self._layout.decimal
        other_mark = "," if expected == "point" else "."
        return None if any(other_mark in text for text in texts) else expected

    def _numbers_or_fault(self, column: Column) -> Numbers | BadInputError:
        """A fault stops the reading only if the column turns out to be needed."""
        try:
            return read_numbers(column, self._table, self._mark, self._context)
        except BadInputError as error:
            return error

    def _currency(self) -> str:
        column = self._roles.currency
        if column is None:
            return ""
        first = column.sample[0]
        if (
            differs := column.filled
            & column.where(lambda text: words.plain(text) != words.plain(first))
        ).any():
            raise self._table.error(column, differs, f"is not {quote(first)} like the first row")
        return first

    def _measures(self) -> list[tuple[Measure, Ints]]:
        table, roles = self._table, self._roles
        keys = [*filter(None, (roles.site, roles.zone, roles.unit)), *self._labels]
        measures: dict[tuple[Column, str, str], Measure] = {}
        found = []
        for rows in groups(table, keys, np.flatnonzero(~self._timeline.absent)):
            label = " ".join(filter(None, (_text(column, rows) for column in self._labels)))
            for column in roles.values:
                unit_text = self._unit_text(column, rows)
                fresh = Measure(column, label, unit_text, int(table.lines[rows[0]]))
                found.append((measures.setdefault((column, label, unit_text), fresh), rows))
            if len(found) > MAX_SERIES:
                raise table.header_error(f"past the limit of {MAX_SERIES:,} series; split the file")
        return found

    def _unit_text(self, column: Column, rows: Ints) -> str:
        numbers, stated = self._numbers[column], self._roles.unit
        if isinstance(numbers, Numbers) and numbers.unit:
            return numbers.unit
        if stated is None:
            return ""
        # Beside a column of values, other numbers are codes, costs and the like.
        amounts = [one for one in self._roles.values if words.AMOUNT.within(one.header)]
        is_other = words.NOT_METERED_ENERGY.within(column.header) or (
            amounts and column not in amounts and not kind_in(column.header)
        )
        if is_other and len(self._roles.values) > 1:
            return ""
        return _text(stated, rows) or stated.sample[0]

    def _places(self, measure: Measure, rows: Ints) -> tuple[str | None, str | None]:
        site = " ".join(filter(None, (_text(self._roles.site, rows), measure.site)))
        if not site and measure.kind is not Kind.PRICE:
            site = self._in_headings(self._layout.site_pattern, measure) or self._title_site or ""
        zone = (
            _text(self._roles.zone, rows).removeprefix("BZN|")
            or (measure.known and measure.known.zone)
            or self._in_headings(self._layout.zone_pattern, measure)
        )
        return site or None, zone

    def _in_headings(self, pattern: str | None, measure: Measure) -> str | None:
        if pattern is None:
            return None
        found = (re.search(pattern, text) for text in (measure.column.header, *self._headings))
        return next((match[0] for match in found if match), None)

    def _piece(self, measure: Measure, kind: Kind, rows: Ints) -> _Piece | None:
        numbers = self._numbers[measure.column]
        if isinstance(numbers, BadInputError):
            if kind is not Kind.OTHER:
                raise numbers
            self._context.note(f"{numbers}, so that column is not read.", "unreadable columns")
            return None
        piece = _Piece(measure, kind, rows, numbers.on(rows), np.zeros(len(rows), np.uint8))
        if kind.is_energy:
            self._mark_quality(piece)
        elif np.isnan(piece.values).all():
            self._context.note(f"{quote(measure.name)} holds no values.", "empty columns")
            return None
        return piece

    def _mark_quality(self, piece: _Piece) -> None:
        column, rows = piece.measure.column, piece.rows
        marks = [one for one in self._roles.marks if one.sample]
        for one in marks:
            if len(marks) == 1 or self._values_before(one) is column:
                used, mark_of = np.unique(one.codes[rows], return_inverse=True)
                qualities = np.array([words.quality_of(one.texts[c]) for c in used], np.uint8)
                piece.quality = np.maximum(piece.quality, qualities[mark_of])
        substitute = self._roles.substitute
        if substitute and self._values_before(substitute) is column:
            stand_ins = read_numbers(substitute, self._table, self._mark, self._context).on(rows)
            stands_in = np.isnan(piece.values) & ~np.isnan(stand_ins)
            piece.values = np.where(stands_in, stand_ins, piece.values)
            piece.quality[stands_in] = Quality.ESTIMATED

    def _values_before(self, other: Column) -> Column:
        before = [column for column in self._roles.values if column.position < other.position]
        return before[-1] if before else self._roles.values[0]

    def _mark_counters(self, pieces: list[_Piece]) -> None:
        if stated := self._context.hints.values or self._layout.values:
            for piece in pieces:
                piece.is_counter = stated == "counter"
            return
        flag = self._context.flag("values")
        verdicts = {piece: self._counter_verdict(piece) for piece in pieces}
        busy = next(
            (piece for piece in pieces if verdicts[piece] and np.ptp(np.nan_to_num(piece.values))),
            None,
        )
        for piece, verdict in verdicts.items():
            name = quote(piece.measure.name)
            if busy and counters.is_idle_register(piece.values, busy.values):
                verdict = True
            if verdict is None:
                raise self._table.header_error(
                    f"{name} may be a running counter or the energy of each interval; "
                    f"give {flag} counter or interval"
                )
            piece.is_counter = verdict
            if verdict:
                self._context.note(
                    f"{name} is read as a running counter; {flag} changes this.", "counters"
                )

    def _counter_verdict(self, piece: _Piece) -> bool | None:
        instants = self._timeline.intervals(piece.rows, for_counter=True).stamps
        if words.COUNTER.within(piece.measure.name):
            return piece.kind is Kind.NET or counters.mostly_rises(instants, piece.values) or None
        by_numbers = counters.looks_like_counter(instants, piece.values)
        if by_numbers is None and words.MAYBE_COUNTER.within(piece.measure.name):
            return True
        return by_numbers

    def _channels(self, pieces: list[_Piece]) -> Iterator[Channel]:
        """The columns of the same rows share their times, which take more room than values."""
        for _, alike in groupby(pieces, lambda piece: (id(piece.rows), piece.is_counter)):
            first, *others = alike
            intervals = self._timeline.intervals(first.rows, for_counter=first.is_counter)
            lines = self._table.lines[first.rows]
            for piece in (first, *others):
                yield self._channel(piece, intervals, lines)

    def _channel(self, piece: _Piece, intervals: Intervals, lines: Ints) -> Channel:
        measure = piece.measure
        site, zone = self._places(measure, piece.rows)
        channel = Channel(
            name=measure.name,
            kind=piece.kind,
            unit=measure.unit,
            origin=self._table.origin,
            lines=lines,
            starts=intervals.starts,
            ends=intervals.stamps if piece.is_counter else intervals.ends,
            values=piece.values,
            quality=piece.quality,
            site=site,
            zone=zone,
            is_counter=piece.is_counter,
            additive=measure.additive,
            secondary=bool(measure.known and measure.known.secondary),
        )
        policy = self._context.hints.skipped_hour or self._layout.skipped_hour
        return fit_clock_changes(channel, intervals, policy, self._context)
