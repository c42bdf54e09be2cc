"""What the readers share while they read one file: the user's flags, and the notes so far."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import tzinfo

from skerry_cli.readers.clock import parse_zone
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.series import Kind
from skerry_cli.readers.units import Dimension, Unit, only_unit
from skerry_cli.readers.words import plain
from skerry_domain.errors import BadInputError

SITE_COLUMN = "site"
_NOTES_PER_TOPIC = 3
_MINUTES_IN_A_YEAR = 366 * 24 * 60


class NothingToReadError(BadInputError):
    """Not a table or a known format. Archives and workbooks may hold such parts beside data."""


@dataclass(frozen=True)
class Origin:
    name: str
    word: str = "line"  # or "row" in a sheet, or "record" in JSON

    def at(self, number: object) -> str:
        return f"{self.name}, {self.word} {number}"

    def error(self, number: object, cause: str) -> BadInputError:
        return BadInputError(f"{self.at(number)}: {cause}")


def quote(text: str) -> str:
    """A user's text for a message: short, and with control characters spelled out."""
    return repr(text if len(text) <= 80 else text[:77] + "...")


class Context:
    def __init__(self, hints: Hints) -> None:
        self.hints = hints
        self.flag = hints.flag
        self.passed_over: list[str] = []
        self.zone = self._zone()
        if hints.interval is not None and not 0 < hints.interval <= _MINUTES_IN_A_YEAR:
            raise BadInputError(
                f"{self.flag('interval')}: give from 1 minute to a year, in minutes"
            )
        self._notes: dict[str, dict[str, None]] = defaultdict(dict)
        self._kinds = [self._kind(entry) for entry in hints.kind or ()]
        self._units = [self._unit(entry) for entry in hints.unit.split(",")] if hints.unit else []
        self._wanted = {plain(name) for name in hints.series or ()}
        self._columns_seen: dict[str, str] = {}

    def note(self, text: str, topic: str | None = None) -> None:
        self._notes[topic or text][text] = None

    def notes(self) -> tuple[str, ...]:
        shown = []
        for texts in self._notes.values():
            shown += list(texts)[:_NOTES_PER_TOPIC]
            if len(texts) > _NOTES_PER_TOPIC:
                shown[-1] += f" There are {len(texts) - _NOTES_PER_TOPIC} more such cases."
        return tuple(shown)

    def wants(self, name: str, kind: Kind | None, place: str | None) -> bool:
        label = f"{place} {name}" if place else name
        if not self._wanted or self._wanted & {plain(n) for n in (name, label, kind, place) if n}:
            return True
        self.passed_over.append(label)
        return False

    def kind_named_for(self, *names: str) -> str | None:
        self._columns_seen.update((plain(name), name) for name in names)
        keys = {plain(name) for name in names}
        return next((kind for column, kind in self._kinds if column and column in keys), None)

    def is_site(self, holder: str) -> bool:
        is_named = (holder, SITE_COLUMN) in self._kinds
        if is_named:
            self._columns_seen[holder] = holder
        return is_named

    def kind_for_all(self) -> Kind | None:
        return next((Kind(kind) for column, kind in self._kinds if not column), None)

    def unit_named_for(self, *names: str) -> Unit | None:
        keys = {plain(name) for name in names}
        return next((unit for column, unit in self._units if column and column in keys), None)

    def units_for_all(self) -> list[Unit]:
        return [unit for column, unit in self._units if not column]

    def check_named_columns(self, name: str) -> None:
        for field, entries in (("kind", self._kinds), ("unit", self._units)):
            for column, _ in entries:
                if column and column not in self._columns_seen:
                    known = ", ".join(map(quote, [*filter(None, self._columns_seen.values())][:12]))
                    raise BadInputError(
                        f"{name}: {self.flag(field)} names {quote(column)}, which is not among "
                        f"{known}"
                    )

    def _zone(self) -> tzinfo | None:
        if self.hints.timezone is None:
            return None
        if zone := parse_zone(self.hints.timezone):
            return zone
        raise BadInputError(
            f"{self.flag('timezone')}: {quote(self.hints.timezone)} is not a time zone; "
            "give one such as Europe/Vienna, UTC or +10:00"
        )

    def _kind(self, entry: str) -> tuple[str, str]:
        column, _, kind = entry.rpartition("=")
        kind = kind.strip().lower()
        if kind not in list(Kind) and not (column and kind == SITE_COLUMN):
            raise BadInputError(
                f"{self.flag('kind')}: {quote(entry)} is not KIND or COLUMN=KIND; the kinds are "
                f"{', '.join(Kind)}, and COLUMN={SITE_COLUMN} marks the column of site names"
            )
        return plain(column), kind

    def _unit(self, entry: str) -> tuple[str, Unit]:
        column, _, symbol = entry.rpartition("=")
        unit = only_unit(symbol)
        if unit is None or not (unit.is_metered or unit.dimension is Dimension.PRICE):
            raise BadInputError(
                f"{self.flag('unit')}: {quote(symbol)} is not a unit of energy, power or price, "
                "such as kWh, W, EUR/MWh or ct/kWh"
            )
        return plain(column), unit
