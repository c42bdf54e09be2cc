"""`skerry read`: show what a meter or price file holds."""

from pathlib import Path
from typing import Annotated, Any

import typer

from skerry_cli.output import JsonFlag, print_json, printable, results
from skerry_cli.readers.hints import Hints, with_hints

_MOST_SERIES_SHOWN = 40


@with_hints
def read(
    file: Annotated[Path, typer.Argument(help="CSV, xlsx, XML or JSON; plain, gzip or zip.")],
    json: JsonFlag = False,
    *,
    hints: Hints,
) -> None:
    """Show what a meter or price file holds."""
    from skerry_cli.readers.files import read_file
    from skerry_cli.readers.summary import summarise

    summary = {"file": str(file), **summarise(read_file(file, hints))}
    if json:
        print_json(summary)
        return
    for line in _lines(summary):
        results.print(printable(line))


def _lines(summary: dict[str, Any]) -> list[str]:
    series = summary["series"]
    zone = f", local time {summary['timezone']}" if summary["timezone"] else ""
    lines = [f"{summary['file']}: {summary['layout']}, {len(series)} series{zone}"]
    for one in series[:_MOST_SERIES_SHOWN]:
        lines += ["", *_describe(one)]
    if len(series) > _MOST_SERIES_SHOWN:
        lines += ["", f"{len(series) - _MOST_SERIES_SHOWN} more series; --json lists them all."]
    if summary["notes"]:
        lines += ["", *(f"Note: {note}" for note in summary["notes"])]
    return lines


def _describe(series: dict[str, Any]) -> list[str]:
    place = series["site"] or series["zone"]
    counts = [f"{series['count']:,} values of {series['interval_minutes']:g} min"]
    for key in ("missing", "estimated", "unknown_quality"):
        if series[key]:
            counts.append(f"{series[key]:,} {key.replace('unknown_', 'of unknown ')}")
    lines = [
        f"{series['kind']}: {series['name']}" + (f" ({place})" if place else ""),
        f"  {series['first']} to {series['end']}",
        f"  {', '.join(counts)}",
    ]
    if series["count"]:
        total = f"total {series['total_kwh']:,.3f} kWh, " if "total_kwh" in series else ""
        spread = f"mean {series['mean']:,.6g}, from {series['min']:,.6g} to {series['max']:,.6g}"
        lines.append(f"  {total}{spread} {series['unit'] or ''}".rstrip())
    return lines
