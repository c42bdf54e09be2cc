"""What the rows above a header say about the site, the unit and the time zone."""

import re
from collections.abc import Iterator
from datetime import tzinfo

from skerry_cli.readers import words
from skerry_cli.readers.clock import find_zone, parse_zone
from skerry_cli.readers.units import Dimension, Unit, find_unit, only_unit
from skerry_cli.readers.words import Words

_TOTAL_OR_RATING = re.compile(r"\d ?[kM]?W", re.IGNORECASE)


def cells_of(title_rows: list[list[str]]) -> list[str]:
    return [cell for cells in title_rows for cell in cells if cell]


def _stated(title_rows: list[list[str]], keys: Words) -> Iterator[str]:
    """Texts after a colon, to the right of, or beneath one of these words."""
    for cells, beneath in zip(title_rows, [*title_rows[1:], []], strict=False):
        for index, cell in enumerate(cells):
            key, _, rest = cell.partition(":")
            if keys.make_up(key):
                is_header_row = len(cells) > 2
                below = beneath[index : index + 1] if is_header_row else []
                yield from filter(None, [rest.strip(), *cells[index + 1 : index + 2], *below])


def site_in(title_rows: list[list[str]]) -> str | None:
    stated = (*_stated(title_rows, words.SITE), *_stated(title_rows, words.METER))
    return next((text for text in stated if re.search(r"\d", text)), None)


def unit_in(title_rows: list[list[str]]) -> Unit | None:
    stated = {only_unit(text) for text in _stated(title_rows, words.UNIT)} - {None}
    mentioned = {
        find_unit(cell)
        for cells in title_rows
        if not any(map(words.TOTAL.within, cells))
        for cell in cells
        if not _TOTAL_OR_RATING.search(cell) and not only_unit(cell)
    }
    units = [
        unit
        for unit in stated or mentioned
        if unit and (unit.is_metered or unit.dimension is Dimension.PRICE)
    ]
    return units[0] if len(units) == 1 else None


def zone_in(title_rows: list[list[str]]) -> tzinfo | None:
    stated = (parse_zone(text) or find_zone(text) for text in _stated(title_rows, words.TIME_ZONE))
    mentioned = (find_zone(cell) for cell in cells_of(title_rows) if words.TIME_ZONE.within(cell))
    return next(filter(None, (*stated, *mentioned)), None)
