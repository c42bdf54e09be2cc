"""A study's answer, and its three forms: a few lines, JSON and a page."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel

from skerry_cli.output import aligned, print_json, printable, results
from skerry_cli.planning.fields import Study
from skerry_cli.reports.pages import write_page
from skerry_console.plots import Plot

Figures = dict[str, Any]

_MOST_PRINTED_ROWS = 25
_WIDTH = 100


class Table(NamedTuple):
    title: str
    # The first row holds the headings.
    rows: Sequence[Sequence[str]]
    note: str = ""
    is_printed: bool = False


@dataclass(frozen=True)
class Answer:
    question: str
    # The answer in words, also where there is none.
    verdict: str
    figures: Figures
    cards: list[tuple[str, str]]
    tables: list[Table]
    plots: list[Plot]
    # How the figures were worked out. The study's own values are listed after these.
    assumptions: list[str]
    notes: list[str] = field(default_factory=list)


def rounded(value: float | None, digits: int = 2) -> float | None:
    # Adding zero turns -0.0 into 0.0.
    return None if value is None else round(float(value), digits) + 0.0


def shown(value: float | None, form: str = ",.0f", unit: str = "", absent: str = "-") -> str:
    return absent if value is None else f"{float(value):z{form}} {unit}".rstrip()


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(
            f"({_text(one)})" if isinstance(one, tuple) else _text(one) for one in value
        )
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


def _inputs(value: object, place: str = "", is_given: bool = True) -> Iterator[list[str]]:
    if isinstance(value, BaseModel):
        for name, one in value:
            if name not in ("name", "note", "reference") or place:
                inner = f"{place}.{name}".lstrip(".")
                yield from _inputs(one, inner, is_given and name in value.model_fields_set)
    elif isinstance(value, dict):
        for name, one in value.items():
            yield from _inputs(one, f"{place}.{name}", is_given)
    elif isinstance(value, tuple) and value and isinstance(value[0], BaseModel):
        for index, one in enumerate(value):
            yield from _inputs(one, f"{place}[{index}]", is_given)
    elif value is not None and value != ():
        yield [place, _text(value), "given" if is_given else "default"]


def _print(answer: Answer, title: str, notes: list[str], report: Path) -> None:
    lines = [title, *notes, "", answer.verdict]
    if answer.cards:
        lines += ["", *(f"  {line}" for line in aligned(answer.cards, (True, True)))]
    for table in (table for table in answer.tables if table.is_printed):
        rows = table.rows[: _MOST_PRINTED_ROWS + 1]
        is_left = [column == 0 for column in range(len(rows[0]))]
        lines += ["", table.title, *(f"  {line}" for line in aligned(rows, is_left))]
        if more := len(table.rows) - len(rows):
            lines.append(f"  and {more:,} more, in the report")
        lines += textwrap.wrap(table.note, _WIDTH)
    results.print("\n".join(map(printable, [*lines, "", f"Report: {report}"])))


def deliver(answer: Answer, study: Study, report: Path, *, as_json: bool) -> None:
    title = f"{answer.question}: {study.name}" if study.name else answer.question
    notes = [*study.notes, *answer.notes]
    write_page(
        report, "plan.html", title=title, answer=answer, notes=notes, inputs=[*_inputs(study)]
    )
    if as_json:
        words = {"notes": notes, "assumptions": answer.assumptions, "report": str(report)}
        print_json({"answer": answer.verdict} | answer.figures | words)
    else:
        _print(answer, title, notes, report)
