"""Turns the sheets of an xlsx workbook into rows of text for the table reader."""

import io
import warnings
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any

from skerry_cli.readers.archives import File
from skerry_cli.readers.context import Context, Origin, quote
from skerry_cli.readers.limits import MAX_CELLS, MAX_SHEET_ROWS
from skerry_cli.readers.table.cells import Rows, number_as_text
from skerry_domain.errors import BadInputError


def sheets(file: File, context: Context) -> Iterator[tuple[Origin, str, Rows]]:
    import openpyxl  # slow to import, and most files are not workbooks

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are of no interest
            book = openpyxl.load_workbook(
                io.BytesIO(file.content()), read_only=True, data_only=True
            )
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise BadInputError(f"{file.name}: the workbook is damaged ({error})") from None
    wanted = context.hints.sheet
    chosen = [s for s in book.worksheets if not wanted or s.title.casefold() == wanted.casefold()]
    if not chosen:
        raise BadInputError(
            f"{file.name}: {context.flag('sheet')} must be one of "
            f"{', '.join(map(quote, book.sheetnames))}"
        )
    for sheet in chosen:
        if sheet.sheet_state != "visible" and not wanted:
            context.note(f"The hidden sheet {quote(sheet.title)} is not read.", "hidden sheets")
            continue
        origin = Origin(f"{file.name}, sheet {quote(sheet.title)}", "row")
        yield origin, sheet.title, _rows(sheet, origin)


def _rows(sheet: Any, origin: Origin) -> Rows:
    sheet.reset_dimensions()  # many writers state a wrong size
    number = cells = 0
    try:
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            cells += len(row)
            if number > MAX_SHEET_ROWS or cells > MAX_CELLS:
                raise origin.error(
                    number, f"past the limit of {MAX_SHEET_ROWS:,} rows or {MAX_CELLS:,} cells"
                )
            yield number, [_as_text(value) for value in row]
    except BadInputError:
        raise
    except Exception as error:
        raise origin.error(number + 1, f"the sheet is damaged ({error})") from None


def _as_text(value: object) -> str:
    # Spreadsheets keep time as a fraction of a day, so 00:15 may come back as 00:14:59.997.
    if isinstance(value, datetime) and value.year <= 1900:
        value = value - datetime.fromisoformat("1899-12-31")  # how 24:00 is stored
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min  # noqa: DTZ901
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, float):
        return number_as_text(value)
    return "" if value is None else str(value)
