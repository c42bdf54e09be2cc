"""Reads the channels of one table."""

import re
from dataclasses import replace

import numpy as np

from skerry_cli.readers import counters, words
from skerry_cli.readers.channels import Channel, Part
from skerry_cli.readers.context import Context, quote
from skerry_cli.readers.series import Kind, Qualities, Quality
from skerry_cli.readers.table import titles
from skerry_cli.readers.table.cells import Column, Table
from skerry_cli.readers.table.clock_changes import fit_clock_changes
from skerry_cli.readers.table.day_rows import has_day_rows, one_row_a_value
from skerry_cli.readers.table.grouping import choose_labels, groups
from skerry_cli.readers.table.layouts import recognise
from skerry_cli.readers.table.meaning import Interpreter, Measure
from skerry_cli.readers.table.numbers import Numbers, mark_shown_by, read_numbers
from skerry_cli.readers.table.roles import assign_roles
from skerry_cli.readers.table.timeline import Timeline
from skerry_cli.readers.units import Dimension
from skerry_domain.arrays import Floats, Ints
from skerry_domain.errors import BadInputError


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
        self._numbers: dict[Column, Numbers | BadInputError] = {}

    def read(self) -> Part:
        table, roles = self._table, self._roles
        mark = self._usual_mark()
        for column in roles.values:
            try:
                self._numbers[column] = read_numbers(column, table, mark, self._context)
            except BadInputError as error:
                self._numbers[column] = error  # raised later if the column is needed

        keys = [*filter(None, (roles.site, roles.zone, roles.unit)), *self._labels]
        row_groups = list(groups(table, keys, np.flatnonzero(~self._timeline.absent)))
        measures: dict[tuple[Column, str, str], Measure] = {}
        pieces = []
        for rows in row_groups:
            label = " ".join(filter(None, (_text(column, rows) for column in self._labels)))
            for column in roles.values:
                unit_text = self._unit_text(column, rows)
                fresh = Measure(column, label, unit_text, int(table.lines[rows[0]]))
                pieces.append((rows, measures.setdefault((column, label, unit_text), fresh)))

        currency = roles.currency.sample[0] if roles.currency else ""
        interpreter = Interpreter(table, self._layout, currency, self._context)
        everyone = list(measures.values())
        interpreter.interpret(everyone)
        kinds: dict[Measure, Kind] = {}
        channels = []
        for rows, measure in pieces:
            site, zone = self._places(measure, rows)
            if self._context.wants(measure.name, measure.kind or Kind.OTHER, site or zone):
                if measure not in kinds:
                    kinds[measure] = interpreter.check(measure, everyone)
                if channel := self._channel(measure, kinds[measure], rows):
                    channels.append(replace(channel, site=site, zone=zone))
        return Part(self._layout.name, channels, self._timeline.zone)

    def _usual_mark(self) -> str | None:
        shown = mark_shown_by([text for column in self._roles.values for text in column.sample])
        if shown is None and self._table.separator == ",":
            has_commas = any("," in text for c in self._roles.values for text in c.texts)
            shown = None if has_commas else "point"
        return shown or self._layout.decimal

    def _unit_text(self, column: Column, rows: Ints) -> str:
        numbers = self._numbers[column]
        if isinstance(numbers, Numbers) and numbers.unit:
            return numbers.unit
        stated = self._roles.unit
        is_for_this = len(self._roles.values) == 1 or not words.NOT_METERED_ENERGY.within(
            column.header
        )
        text = _text(stated, rows) if is_for_this else ""
        return text or (stated.sample[0] if stated and is_for_this else "")

    def _places(self, measure: Measure, rows: Ints) -> tuple[str | None, str | None]:
        in_header = None
        if pattern := self._layout.place_in_header:
            found = (re.search(pattern, text) for text in (measure.column.header, *self._headings))
            in_header = next((match[0] for match in found if match), None)
        is_price_file = self._layout.place_in_header and not self._layout.timezone
        zone = _text(self._roles.zone, rows).removeprefix("BZN|") or (
            measure.known and measure.known.zone
        )
        site = " ".join(filter(None, (_text(self._roles.site, rows), measure.site)))
        if is_price_file:
            return site or None, zone or in_header
        if measure.kind is Kind.PRICE:
            return site or None, zone or None
        return site or in_header or self._title_site, zone or None

    def _channel(self, measure: Measure, kind: Kind, rows: Ints) -> Channel | None:
        table, context, numbers = self._table, self._context, self._numbers[measure.column]
        if isinstance(numbers, BadInputError):
            if kind is not Kind.OTHER:
                raise numbers
            context.note(f"{numbers}, so that column is not read.", "unreadable columns")
            return None
        values, quality = self._values(measure, kind, numbers, rows)
        if np.isnan(values).all() and not kind.is_energy:
            context.note(f"{quote(measure.name)} holds no values.", "empty columns")
            return None
        is_counter = self._is_counter(measure, kind, rows, values)
        intervals = self._timeline.intervals(rows, for_counter=is_counter)
        channel = Channel(
            name=measure.name,
            kind=kind,
            unit=measure.unit,
            origin=table.origin,
            lines=table.lines[rows],
            starts=intervals.starts,
            ends=intervals.stamps if is_counter else intervals.ends,
            values=values,
            quality=quality,
            is_counter=is_counter,
            additive=measure.additive,
            secondary=bool(measure.known and measure.known.secondary),
        )
        policy = context.hints.skipped_hour or self._layout.skipped_hour
        return fit_clock_changes(channel, intervals, policy, context)

    def _values(
        self, measure: Measure, kind: Kind, numbers: Numbers, rows: Ints
    ) -> tuple[Floats, Qualities]:
        values = numbers.values[rows]
        quality = np.zeros(len(rows), np.uint8)
        if not kind.is_energy:
            return values, quality
        for marks in self._marks_of(measure.column):
            by_text = np.array([words.quality_of(text) for text in marks.texts], np.uint8)
            quality = np.maximum(quality, by_text[marks.codes[rows]])
        substitute = self._roles.substitute
        if substitute and self._column_before(substitute) is measure.column:
            stand_ins = read_numbers(substitute, self._table, self._usual_mark(), self._context)
            used = np.isnan(values) & ~np.isnan(stand_ins.values[rows])
            values = np.where(used, stand_ins.values[rows], values)
            quality[used] = Quality.ESTIMATED
        return values, quality

    def _column_before(self, other: Column) -> Column:
        before = [column for column in self._roles.values if column.position < other.position]
        return before[-1] if before else self._roles.values[0]

    def _marks_of(self, column: Column) -> list[Column]:
        marks = [one for one in self._roles.marks if one.sample]
        return [one for one in marks if len(marks) == 1 or self._column_before(one) is column]

    def _is_counter(self, measure: Measure, kind: Kind, rows: Ints, values: Floats) -> bool:
        if not (kind.is_energy and measure.unit and measure.unit.dimension is Dimension.ENERGY):
            return False
        if stated := self._context.hints.values or self._layout.values:
            return stated == "counter"
        instants = self._timeline.intervals(rows, for_counter=True).stamps
        by_numbers = counters.looks_like_counter(instants, values)
        flag = self._context.flag("values")
        verdict: bool | None
        if words.COUNTER.within(measure.name):
            verdict = kind is Kind.NET or counters.mostly_rises(instants, values) or None
        elif by_numbers is None and words.MAYBE_COUNTER.within(measure.name):
            verdict = True
        else:
            verdict = by_numbers
        if verdict is None:
            raise self._table.header_error(
                f"{quote(measure.name)} may be a running counter or the energy of each interval; "
                f"give {flag} counter or interval"
            )
        if verdict:
            self._context.note(
                f"{quote(measure.name)} is read as a running counter; {flag} changes this.",
                "counters",
            )
        return verdict
