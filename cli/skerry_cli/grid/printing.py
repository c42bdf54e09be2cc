"""Flows and their errors on the terminal."""

from collections.abc import Sequence
from typing import Any

from skerry_cli.output import aligned, printable, results

Figures = dict[str, Any]

_MOST_ROWS = 40
_FORMATS = {"voltage_pu": ".4f", "loading_percent": ".1f"}


def print_table(
    rows: Sequence[Figures], formats: dict[str, str], usual: str = ",.1f", left: int | None = None
) -> None:
    """Text is set to the left, or else the first `left` columns."""

    def cell(name: str, value: object) -> str:
        if isinstance(value, float):
            return format(value, formats.get(name, usual))
        return "-" if value is None else printable(str(value))

    names = list(dict.fromkeys(name for row in rows for name in row))
    lines = [names, *([cell(name, row.get(name)) for name in names] for row in rows[:_MOST_ROWS])]
    is_text = [any(isinstance(row.get(name), str) for row in rows) for name in names]
    if left is not None:
        is_text = [column < left for column in range(len(names))]
    results.print()
    for line in aligned(lines, is_text):
        results.print(f"  {line}")
    if len(rows) > _MOST_ROWS:
        results.print(f"  and {len(rows) - _MOST_ROWS:,} more, which --json lists")


def _print_notes(figures: Figures) -> None:
    for key, words in (("incomplete", "lack a draw"), ("not_converged", "do not converge")):
        if times := figures.get(key):
            results.print(f"{len(times):,} times {words} and are left out, the first {times[0]}.")
    for note in figures.get("notes", ()):
        results.print(note)


def print_flow(figures: Figures) -> None:
    for key, order in (("nodes", "voltage_pu"), ("branches", "loading_percent")):
        rows = figures.get(key, [])
        if len(rows) > _MOST_ROWS:
            usual = float(key == "nodes")
            rows = sorted(rows, key=lambda row: -abs((row.get(order) or 0) - usual))
        if rows:
            print_table(rows, _FORMATS)
    for node, effects in figures.get("sensitivities", {}).items():
        results.print(f"\nOne MW more drawn at {printable(node)}")
        for rows in effects.values():
            print_table(rows, {}, ".4g")
    results.print()
    _print_notes(figures)
    if "steps" in figures:
        results.print(f"{figures['steps']:,} times, {figures['steps_with_violations']:,} violated")
    for label, figure, place, unit in (
        ("Lowest voltage", "min_voltage_pu", "min_voltage_node", "{:.4f} pu"),
        ("Highest voltage", "max_voltage_pu", "max_voltage_node", "{:.4f} pu"),
        ("Highest loading", "max_loading_percent", "max_loading_branch", "{:.1f}%"),
    ):
        if figures.get(figure) is not None:
            results.print(
                f"{label:<17}{unit.format(figures[figure])} at {printable(figures[place])}"
            )
    if figures["losses_kw"] is not None:
        label = "Mean losses" if "steps" in figures else "Losses"
        results.print(f"{label:<17}{figures['losses_kw']:,.2f} kW")
    results.print(f"{'Violations':<17}{len(figures['violations']) or 'none'}")
    if figures["violations"]:
        print_table(figures["violations"], {}, ".5g")


def print_errors(figures: Figures) -> None:
    results.print("Computed less measured:")
    print_table(
        [one | {"element": one["element"] or "(all)"} for one in figures["errors"]], {}, ".4g"
    )
    _print_notes(figures)
    if figures["not_computed"]:
        results.print(f"{figures['not_computed']:,} measurements have no computed value.")
