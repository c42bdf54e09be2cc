"""JSON: any list of records goes to the table reader. i-DE's portal has a shape of its own."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from skerry_cli.readers.channels import Part
from skerry_cli.readers.clock import HOUR, candidates, wall_of
from skerry_cli.readers.context import Context, NothingToReadError, Origin, quote
from skerry_cli.readers.formats.recording import Recording, as_flagged
from skerry_cli.readers.limits import MAX_CELLS, MAX_COLUMNS
from skerry_cli.readers.series import Kind
from skerry_cli.readers.table.cells import Column, Table, number_as_text
from skerry_cli.readers.table.numbers import read_numbers
from skerry_cli.readers.table.reader import read_table
from skerry_cli.readers.units import only_unit
from skerry_domain.errors import BadInputError


def read_json(document: Any, name: str, context: Context) -> list[Part]:
    origin = Origin(name, "record")
    if isinstance(document, dict) and {"fechaPeriodo", "y"} <= document.keys():
        return [_read_ide_portal(document, origin, context)]
    parts, reason = [], NothingToReadError(f"{name}: the JSON holds no list of records")
    for path, facts, records in _record_lists(document, "", []):
        part_origin = replace(origin, name=f"{name}, {quote(path)}") if path else origin
        try:
            parts.append(read_table(_as_table(records, facts, part_origin), context))
        except NothingToReadError as error:
            reason = error
            context.note(f"Not read: {error}.", "unread parts")
    if not parts:
        raise reason
    return parts


def _record_lists(
    node: Any, path: str, facts: list[list[str]]
) -> Iterator[tuple[str, list[list[str]], list[dict[str, Any]]]]:
    """Each innermost list of objects, with the plain values that stand beside and above it."""
    if isinstance(node, dict):
        facts = [*facts, *([key, text] for key, text in _flatten(node).items())]
        for key, value in node.items():
            yield from _record_lists(value, f"{path}.{key}".lstrip("."), facts)
    elif isinstance(node, list) and node and all(isinstance(one, dict) for one in node):
        if next(_record_lists(node[0], path, []), None) is None:
            yield path, facts, node
        else:
            for index, one in enumerate(node):
                yield from _record_lists(one, f"{path}[{index}]", facts)


def _flatten(record: dict[str, Any]) -> dict[str, str]:
    flat: dict[str, str] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{key} {inner}": text for inner, text in _flatten(value).items()}
        elif not isinstance(value, list):
            flat[key] = _as_text(value)
    return flat


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return number_as_text(value)
    # JSON may escape half of a surrogate pair, which no terminal can print.
    return "" if value is None else str(value).encode(errors="replace").decode()


def _as_table(records: list[dict[str, Any]], facts: list[list[str]], origin: Origin) -> Table:
    flat = [_flatten(record) for record in records]
    keys = dict.fromkeys(key for record in flat for key in record)
    if len(keys) > MAX_COLUMNS or len(keys) * len(flat) > MAX_CELLS:
        raise BadInputError(
            f"{origin.name}: past the limit of {MAX_COLUMNS:,} keys or {MAX_CELLS:,} values"
        )
    columns = [
        Column.of(_as_text(key), index, [record.get(key, "") for record in flat])
        for index, key in enumerate(keys)
    ]
    return Table(origin, 1, facts, columns, np.arange(1, len(flat) + 1))


def _read_ide_portal(document: dict[str, Any], origin: Origin, context: Context) -> Part:
    """One value for each hour since local midnight of the first day."""
    try:
        date = re.match(r"(\d\d)-(\d\d)-(\d{4})", document["fechaPeriodo"])
        midnight = wall_of(*map(int, reversed(date.groups()))) if date else None
        unit = only_unit(document["y"]["unidadesConsumo"])
        texts = [_as_text(hour["valor"]) if hour else "" for hour in document["y"]["data"][0]]
    except (KeyError, IndexError, TypeError):
        midnight = unit = None
    if midnight is None or unit is None or not unit.is_metered or not texts:
        raise BadInputError(
            f"{origin.name}: i-DE's JSON needs a date in fechaPeriodo, a unit in y.unidadesConsumo "
            "and hours with a valor in y.data"
        )
    zone = context.zone or ZoneInfo("Europe/Madrid")
    first = int(candidates(np.array([midnight]), zone)[0][0])
    column = Column.of("valor", 0, texts)
    table = Table(origin, 1, [], [column], np.arange(1, len(texts) + 1))
    recording = Recording()
    numbers = read_numbers(column, table, "point", context).on(np.arange(len(texts)))
    for index, value in enumerate(numbers.tolist()):
        recording.add(index + 1, first + index * HOUR, HOUR, value)
    channel = recording.channel("Consumo", Kind.IMPORT, unit, origin)
    return Part("i-DE portal", as_flagged([channel], context), zone)
