"""Reads any meter or price file: unpacks it, recognises each part, and joins the parts."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from skerry_cli.readers.archives import File, Unpacker
from skerry_cli.readers.assembly import assemble
from skerry_cli.readers.channels import Part
from skerry_cli.readers.code_pages import Text, to_text
from skerry_cli.readers.context import Context, NothingToReadError, Origin, quote
from skerry_cli.readers.formats.entsoe_xml import read_entsoe_xml
from skerry_cli.readers.formats.green_button import read_green_button
from skerry_cli.readers.formats.json_files import read_json
from skerry_cli.readers.formats.nem12 import is_nem, read_nem12
from skerry_cli.readers.formats.trees import parse_json, parse_xml
from skerry_cli.readers.formats.workbooks import sheets
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.limits import MAX_SERIES, MAX_TREE_BYTES
from skerry_cli.readers.series import Contents
from skerry_cli.readers.table.cells import Rows, check_limits, stream_rows
from skerry_cli.readers.table.finding import choose_separator, find_table, peek
from skerry_cli.readers.table.reader import read_table
from skerry_cli.text_files import open_blocks
from skerry_domain.errors import BadInputError

_HEAD_CHARACTERS = 1 << 21
_DATA_SUFFIX = re.compile(r"\.(csv|tsv|xlsx?|\d+)(\.gz)?'$", re.IGNORECASE)


def read_file(path: Path, hints: Hints | None = None) -> Contents:
    """Every series in the file. Raises `BadInputError` for what is wrong or ambiguous."""
    context = Context(hints or Hints())
    parts: list[Part] = []
    unread: list[BadInputError] = []
    for file in Unpacker().files(File(str(path), path.name, open_blocks(path))):
        try:
            parts += [
                _sited(part, "file", file.stem, context) for part in _read_parts(file, context)
            ]
        except BadInputError as error:
            if not _is_enclosure(file, error):
                raise
            unread.append(error)
            context.note(f"Not read: {error}.", "unread parts")
    if not parts:
        raise unread[0] if unread else BadInputError(f"{path}: the archive is empty")

    context.check_named_columns(str(path))
    series = assemble([channel for part in parts for channel in part.channels], context)
    if len(series) > MAX_SERIES:
        raise BadInputError(f"{path}: more than the limit of {MAX_SERIES:,} series; split the file")
    if not series and context.passed_over:
        known = ", ".join(map(quote, list(dict.fromkeys(context.passed_over))[:12]))
        raise BadInputError(f"{path}: {context.flag('series')} matches none of {known}")
    if not series:
        raise BadInputError(" ".join([f"{path}: holds no readings or prices.", *context.notes()]))
    layout = ", ".join(dict.fromkeys(part.layout for part in parts))
    zone = context.zone or next((part.timezone for part in parts if part.timezone), None)
    return Contents(layout, tuple(series), zone, context.notes())


def _sited(part: Part, holder: str, name: str, context: Context) -> Part:
    """With `--kind file=site` or `--kind sheet=site`, each file or sheet is a site."""
    if not context.is_site(holder):
        return part
    return replace(part, channels=[replace(one, site=one.site or name) for one in part.channels])


def _is_enclosure(file: File, error: BadInputError) -> bool:
    """Whether this is an archive's cover letter or the like, and not data that failed to read."""
    is_unrecognised = isinstance(error, NothingToReadError)
    return file.is_member and is_unrecognised and not _DATA_SUFFIX.search(file.name)


def _read_parts(file: File, context: Context) -> list[Part]:
    if file.is_workbook:
        return list(_read_workbook(file, context))
    text, origin = to_text(file.blocks, file.name, context), Origin(file.name)
    head = _beginning(text, _HEAD_CHARACTERS)
    if re.match(r"\s*<[?!\w]", head):
        return [_read_xml(_beginning(text, MAX_TREE_BYTES + 1), origin, context)]
    if re.match(r'\s*(\{\s*["}]|\[\s*[\[\]{])', head):
        document = parse_json(_beginning(text, MAX_TREE_BYTES + 1), origin)
        return read_json(document, file.name, context)
    separator = choose_separator(head, origin)
    check_limits(text(), separator, origin)
    return [_read_rows(stream_rows(text(), separator, origin), origin, separator, "", context)]


def _beginning(text: Text, characters: int) -> str:
    pieces, size = [], 0
    for piece in text():
        pieces.append(piece[: characters - size])
        if (size := size + len(piece)) >= characters:
            break
    return "".join(pieces)


def _read_workbook(file: File, context: Context) -> Iterator[Part]:
    unread, has_data = [], False
    for origin, title, rows in sheets(file, context):
        try:
            yield _sited(_read_rows(rows, origin, None, title, context), "sheet", title, context)
            has_data = True
        except NothingToReadError as error:
            unread.append(error)
            context.note(f"The sheet {quote(title)} has no dated rows.", "unread sheets")
    if not has_data:
        raise unread[0] if unread else NothingToReadError(f"{file.name}: every sheet is hidden")


def _read_rows(
    rows: Rows, origin: Origin, separator: str | None, title: str, context: Context
) -> Part:
    head, rows = peek(rows)
    if is_nem([cells for _, cells in head]):
        return read_nem12(rows, origin, context)
    table = find_table(head, rows, origin, separator, context)
    if title:
        table = replace(table, title_rows=[[title], *table.title_rows])
    return read_table(table, context)


def _read_xml(text: str, origin: Origin, context: Context) -> Part:
    root = parse_xml(text, origin)
    if root.first("IntervalBlock"):
        return read_green_button(root, context)
    if root.tag.endswith("MarketDocument"):
        return read_entsoe_xml(root, context)
    raise NothingToReadError(
        f"{origin.at(root.line)}: XML that starts with {quote(root.tag)} is neither Green Button "
        "interval data nor ENTSO-E prices"
    )
