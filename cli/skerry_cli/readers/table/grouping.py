"""Splits a table's rows into series by site, zone and register."""

from collections.abc import Iterator

import numpy as np

from skerry_cli.readers import words
from skerry_cli.readers.context import Context, quote
from skerry_cli.readers.series import Kind
from skerry_cli.readers.table.cells import Codes, Column, Table
from skerry_cli.readers.table.kinds import kind_in
from skerry_cli.readers.table.layouts import Layout
from skerry_cli.readers.table.roles import Roles
from skerry_domain.arrays import Ints

_MOST_REGISTERS = 50


def choose_labels(table: Table, roles: Roles, layout: Layout, context: Context) -> list[Column]:
    """The text columns that name registers. One that names sites becomes `roles.site`."""
    labels = [column for column in roles.labels if _names_kinds(column, layout)]
    stamps = roles.stamp.columns
    for column in roles.labels:
        keys = [*stamps, *filter(None, (roles.site, roles.zone, roles.unit)), *labels]
        if column in labels or len(column.texts) < 2:
            continue
        # A column tells series apart if, without it, stamps repeat far more than clocks explain.
        if _distinct([*keys, column]) < 1.25 * _distinct(keys):
            continue
        is_second_meter = roles.site and words.METER.make_up(column.header)
        is_register = all(map(words.REGISTER.make_up, column.texts))
        if words.CHANNEL.within(column.header) or is_register or is_second_meter:
            labels.append(column)
        elif roles.site is None and column.filled.all():
            roles.site = column
            context.note(f"Sites are told apart by {column.title}.")
    if roles.site:
        _check_sites(roles.site, table, context)
    return labels


def _check_sites(sites: Column, table: Table, context: Context) -> None:
    if not (named := sites.where(bool)).all():
        raise table.error(sites, ~named, "leaves the row without a site")
    spellings: dict[str, str] = {}
    for name in sites.texts:
        if (other := spellings.setdefault(words.plain(name), name)) != name:
            context.note(f"{quote(other)} and {quote(name)} are read as two sites.", "spellings")


def _names_kinds(column: Column, layout: Layout) -> bool:
    if len(column.texts) > _MOST_REGISTERS:
        return False
    if words.AUCTION.within(column.header):
        return len(column.texts) > 1
    kinds = {kind_in(text) or (layout.known_as(text) and Kind.LOAD) for text in column.sample}
    if words.CHANNEL.within(column.header):
        return bool(kinds - {None, Kind.PRICE}) or (Kind.PRICE in kinds and len(kinds) > 1)
    return None not in kinds and len(kinds) > 1 and column.filled.all().item()


def _combined(columns: list[Column]) -> Codes | Ints:
    key: Codes | Ints = columns[0].codes
    size = len(columns[0].texts)
    for column in columns[1:]:
        if size * len(column.texts) > np.iinfo(np.int64).max:
            distinct, key = np.unique(key, return_inverse=True)
            size = len(distinct)
        key = key.astype(np.int64) * len(column.texts) + column.codes
        size *= len(column.texts)
    return key


def _distinct(columns: list[Column]) -> int:
    key = np.sort(_combined(columns))
    return 1 + int(np.count_nonzero(key[1:] != key[:-1]))


def groups(table: Table, keys: list[Column], rows: Ints) -> Iterator[Ints]:
    """These rows by their texts in the key columns, each group in the file's order."""
    keys = [column for column in keys if len(column.texts) > 1]
    if not keys:
        yield rows
        return
    key = _combined(keys)[rows]
    order = np.argsort(key, kind="stable")
    key = key[order]
    edges = np.flatnonzero(key[1:] != key[:-1]) + 1
    yield from sorted(np.split(rows[order], edges), key=lambda group: int(group[0]))
