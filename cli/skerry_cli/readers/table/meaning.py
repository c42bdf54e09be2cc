"""Gives each column of numbers, or each register in one, its kind and its unit.

A flag that names the column comes first, then the layout, the header, the rows above the header,
and last the flags that name no column.
"""

import re
from collections import defaultdict
from dataclasses import dataclass

from skerry_cli.readers import words
from skerry_cli.readers.context import Context, quote
from skerry_cli.readers.series import Kind
from skerry_cli.readers.table import titles
from skerry_cli.readers.table.cells import Column, Table
from skerry_cli.readers.table.kinds import distinguishing_words, kind_in, kind_of_register
from skerry_cli.readers.table.layouts import Known, Layout
from skerry_cli.readers.units import (
    Dimension,
    Unit,
    contradicts,
    find_unit,
    fits,
    only_unit,
    without_unit,
)
from skerry_domain.errors import BadInputError

_FILE_WORDS = words.Words("export* import*")  # in a title these speak of the file itself


@dataclass(eq=False)
class Measure:
    column: Column
    label: str  # from other columns of the row, such as a register's name
    unit_text: str  # from the cell or from a column of units
    line: int
    name: str = ""
    kind: Kind | None = None
    unit: Unit | None = None
    site: str | None = None
    known: Known | None = None
    additive: bool = False
    is_settled: bool = False  # a flag or the layout gave the kind

    @property
    def names(self) -> tuple[str, ...]:
        return self.name, self.label, self.column.header


class Interpreter:
    def __init__(self, table: Table, layout: Layout, currency: str, context: Context) -> None:
        self._table, self._layout, self._context = table, layout, context
        self._currency = currency

    def interpret(self, measures: list[Measure]) -> None:
        is_alone = len({measure.column for measure in measures}) == 1
        for measure in measures:
            self._read_names(measure, is_alone)
        self._lend_units(measures)
        self._name_the_nameless(measures)
        self._tell_import_from_load(measures)
        self._tell_namesakes_apart(measures)

    def check(self, measure: Measure, measures: list[Measure]) -> Kind:
        """The measure's kind if its unit suits it. If not, it is refused or kept as `other`."""
        kind, unit, flag = measure.kind, measure.unit, self._context.flag
        if kind and fits(kind, unit):
            return kind
        name = quote(measure.name)
        has_company = any(
            other.kind not in (None, Kind.OTHER) and other.unit and other is not measure
            for other in measures
        )
        if kind is Kind.PRICE and (unit is None or _may_take_price_unit(unit)):
            if measure.is_settled or not has_company:
                raise self._no_unit(measure, "EUR/MWh, ct/kWh")
            self._context.note(f"{name} is not read as a price without {flag('unit')}.", "no unit")
        elif unit is None:
            if kind or (self._is_main(measure, measures) and not has_company):
                raise self._no_unit(measure, "kWh, Wh, kW, W, EUR/MWh")
            if not has_company:
                self._context.note(
                    f"No column says what it measures; give {flag('unit')} and {flag('kind')}."
                )
        elif kind:
            mismatch = f"{name} is in {quote(unit.symbol)}, which does not suit {kind}"
            if measure.is_settled:
                raise self._table.header_error(mismatch)
            self._context.note(f"{mismatch}.", "other units")
        elif unit.is_metered:
            self._context.note(
                f"Nothing says what {name} measures; give {flag('kind')} KIND for all such "
                f"columns, or {flag('kind')} {quote(measure.name + '=load')}.",
                "unknown kinds",
            )
        return Kind.OTHER

    def _no_unit(self, measure: Measure, examples: str) -> BadInputError:
        flag = self._context.flag
        return self._table.header_error(
            f"{quote(measure.name)} does not say its unit; give {flag('unit')} {examples} or the "
            f"like, or set it aside with {flag('kind')} {quote(measure.name + '=other')}"
        )

    def _read_names(self, measure: Measure, is_alone: bool) -> None:
        header, label = measure.column.header, measure.label
        says_more = header and (not is_alone or kind_in(header) or not label)
        measure.name = " ".join(filter(None, (header if says_more else "", label)))
        measure.name = measure.name or measure.column.title
        known = measure.known = self._layout.known_as(label, header)
        if known is None and is_alone and not kind_in(measure.name):
            known = self._layout.known_as(*titles.cells_of(self._table.title_rows))
        measure.unit = self._unit(measure, known)
        named = self._context.kind_named_for(*measure.names)
        measure.is_settled = bool(named or known)
        measure.additive = bool(known and known.additive)
        if named or known:
            measure.kind = Kind(named or (known and known.kind) or "")
        elif measure.unit and measure.unit.dimension is Dimension.PRICE:
            measure.kind = Kind.PRICE
        else:
            kinds = [kind for kind in (kind_in(label), kind_in(header)) if kind]
            measure.kind = next((k for k in (Kind.OTHER, Kind.PRICE) if k in kinds), None)
            measure.kind = measure.kind or next(iter(kinds), None)
            if measure.kind is Kind.PRICE and measure.unit and measure.unit.is_metered:
                measure.kind = kind_of_register(measure.name)

    def _unit(self, measure: Measure, known: Known | None) -> Unit | None:
        header = measure.column.header
        if self._currency:
            header = re.sub(r"(?i)currency(?= ?/)", lambda _: self._currency, header)
        stated = find_unit(header) or find_unit(measure.label)
        if measure.unit_text:
            beside = only_unit(measure.unit_text) or Unit(Dimension.OTHER, measure.unit_text)
            if stated is None or stated.dimension is Dimension.MONEY:
                stated = beside
            elif beside.is_metered and stated.is_metered and contradicts(beside, stated):
                raise self._table.origin.error(
                    measure.line,
                    f"the unit {quote(measure.unit_text)} contradicts {measure.column.title}",
                )
        if (
            stated
            and stated.dimension is Dimension.ENERGY
            and self._currency
            and words.PRICE.within(header)
        ):
            stated = find_unit(f"{self._currency}/{stated.symbol}")
        if known and known.unit and (stated is None or stated.dimension is Dimension.MONEY):
            stated = only_unit(known.unit)
        return self._context.unit_named_for(*measure.names) or stated

    def _is_main(self, measure: Measure, measures: list[Measure]) -> bool:
        is_only = all(other.column is measure.column for other in measures)
        return is_only or words.AMOUNT.within(measure.name) or words.COUNTER.within(measure.name)

    def _lend_units(self, measures: list[Measure]) -> None:
        from_title = titles.unit_in(self._table.title_rows)
        offers = [*self._context.units_for_all(), *filter(None, [from_title])]
        lacking = [
            measure
            for measure in measures
            if measure.kind is not Kind.OTHER
            and (
                measure.unit is None
                or (measure.kind is Kind.PRICE and not fits(Kind.PRICE, measure.unit))
            )
        ]
        likely = [one for one in lacking if one.kind or self._is_main(one, measures)]
        has_any = any(one.kind not in (None, Kind.OTHER) for one in measures)
        for measure in likely or ([] if has_any else lacking):
            suitable = [unit for unit in offers if not measure.kind or fits(measure.kind, unit)]
            if not suitable:
                continue
            unit, money = suitable[0], measure.unit
            if money and money.currency and unit.currency and money.currency != unit.currency:
                continue
            measure.unit = unit
            if unit.dimension is Dimension.PRICE:
                measure.kind = Kind.PRICE
            if unit is from_title:
                self._context.note(f"The unit {unit.symbol} comes from above the header.")
        for measure in measures:
            for unit in self._context.units_for_all():
                own = measure.unit
                if own and own != unit and own.is_metered and unit.is_metered and not lacking:
                    self._context.note(
                        f"{quote(measure.name)} states {own.symbol}, which is kept; to overrule "
                        f"it, give {self._context.flag('unit')} COLUMN={unit.symbol}.",
                        "overruled units",
                    )

    def _name_the_nameless(self, measures: list[Measure]) -> None:
        metered = [m for m in measures if m.unit and m.unit.is_metered]
        nameless = [measure for measure in metered if measure.kind is None]
        for_all = self._context.kind_for_all()
        if for_all:
            named = [m for m in metered if m.kind and m.kind.is_energy]
            unitless = [
                m for m in measures if not m.kind and not m.unit and self._is_main(m, measures)
            ]
            everyone = nameless or (named if len({m.kind for m in named}) == 1 else []) or unitless
            if for_all is Kind.OTHER:
                everyone = measures
            elif not for_all.is_energy:
                everyone = unitless
            for measure in everyone:
                if not self._context.kind_named_for(*measure.names):
                    measure.kind, measure.is_settled = for_all, True
            return
        for measure in nameless:
            if words.GRID.within(measure.name):
                measure.kind = Kind.NET
                self._context.note(
                    f"{quote(measure.name)} is taken as positive when drawn from the grid."
                )
        nameless = [measure for measure in nameless if measure.kind is None]
        has_named = any(m.kind and m.kind.is_energy and m.kind is not Kind.EXPORT for m in metered)
        nameless = _without_parts_of_total(nameless)
        is_one_thing = len({m.name for m in nameless}) == 1 or all(map(_is_register, nameless))
        if not nameless or has_named or not is_one_thing:
            return
        cells = titles.cells_of(self._table.title_rows)
        suggested = {kind_in(_FILE_WORDS.removed_from(cell)) for cell in cells}
        kinds = [kind for kind in suggested if kind and kind.is_energy]
        taken = {Kind.LOAD, *(measure.kind for measure in metered)}
        is_clear = len(kinds) == 1 and kinds[0] not in taken
        for measure in nameless:
            measure.kind = kinds[0] if is_clear else Kind.IMPORT
            self._context.note(
                f"{quote(measure.name)} is taken as {measure.kind}; "
                f"{self._context.flag('kind')} changes this.",
                "assumed kinds",
            )

    def _tell_import_from_load(self, measures: list[Measure]) -> None:
        """A meter's 'consumption' is what it draws; beside PV or import it is the whole load."""
        kinds = {measure.kind for measure in measures}
        if kinds & {Kind.PV, Kind.IMPORT, Kind.NET}:
            return
        for measure in measures:
            if measure.kind is Kind.LOAD and not (
                measure.is_settled or words.LOAD.within(measure.name)
            ):
                measure.kind = Kind.IMPORT

    def _tell_namesakes_apart(self, measures: list[Measure]) -> None:
        """Several series of one kind are a site's registers, or else belong to several sites."""
        kinds_of = defaultdict(set)
        for measure in measures:
            kinds_of[_own_words(measure)].add(measure.kind)
        for kind in (kind for kind in Kind if kind.is_energy):
            alike = [m for m in measures if m.kind is kind and m.unit and m.unit.is_metered]
            alike = _without_parts_of_total(alike)
            if len({measure.name for measure in alike}) < 2:
                continue
            is_paired = all(
                own and len(kinds_of[own]) > 1 and not words.MAYBE_COUNTER.within(own)
                for own in map(_own_words, alike)
            )
            if all(map(_is_register, alike)):
                for measure in alike:
                    measure.additive = True
            elif is_paired or all(map(_names_site, alike)) or self._context.kind_for_all() is kind:
                for measure in alike:
                    measure.site = _own_words(measure) or measure.name
                self._context.note(f"Each series of {kind} is taken as a site of its own.")


def _may_take_price_unit(unit: Unit) -> bool:
    return unit.dimension in (Dimension.MONEY, Dimension.ENERGY)


def _without_parts_of_total(measures: list[Measure]) -> list[Measure]:
    """Sets registers aside where their total is given too, so that nothing counts twice."""
    totals = [m for m in measures if not words.TOTAL.removed_from(_own_words(m))]
    parts = [measure for measure in measures if measure not in totals[:1]]
    if len(totals) != 1 or len(parts) < 2 or not all(map(_is_register, parts)):
        return measures
    for part in parts:
        part.kind = part.kind if part.is_settled else Kind.OTHER
    return totals


def _own_words(measure: Measure) -> str:
    return distinguishing_words(without_unit(measure.name))


def _is_register(measure: Measure) -> bool:
    if re.search(r"\b[12] 8 [1-4]\b", words.plain(measure.name)):
        return True
    own = _own_words(measure)
    return words.REGISTER.make_up(own) and not own.isdigit()


def _names_site(measure: Measure) -> bool:
    own = _own_words(measure)
    return words.SITE.within(own) or words.METER.within(own) or own.isdigit()
