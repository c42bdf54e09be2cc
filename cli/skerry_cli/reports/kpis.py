"""KPIs before and after, for `--json`, the terminal and reports (templates/kpis.html)."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from skerry_cli.output import aligned, printable
from skerry_domain.billing.kpis import Totals, as_figures, compare

if TYPE_CHECKING:
    from skerry_runtime.stubs.settlement.v1.kpi_pb2 import GetKpisResponse

KpiFigures = dict[str, Any]

_DASH = "-"


class KpiRow(NamedTuple):
    label: str
    unit: str
    before: str
    after: str
    change: str
    why_unknown: str


def kpi_figures(before: Totals, after: Totals, only: Collection[str] = ()) -> list[KpiFigures]:
    return [as_figures(one) for one in compare(before, after) if not only or one.after.name in only]


def figures_of(answer: "GetKpisResponse") -> list[KpiFigures]:
    """As `kpi_figures` gives them: what the message leaves out is None."""
    return [
        dict.fromkeys(kpi.DESCRIPTOR.fields_by_name)
        | {field.name: value for field, value in kpi.ListFields()}
        for kpi in answer.kpis
    ]


def _number(value: float | None, unit: str, sign: str = "") -> str:
    if value is None:
        return _DASH
    digits = 1 if unit == "%" else 3 if abs(value) < 10 and "/" in unit else 2
    return f"{round(value, digits) + 0:{sign},.{digits}f}"


def kpi_rows(figures: Sequence[KpiFigures], before: str = "Baseline") -> list[KpiRow]:
    rows = []
    for kpi in figures:
        unit, percent = kpi["unit"], kpi["change_percent"]
        change = _number(kpi["change"], unit, "+")
        if unit == "%" and kpi["change"] is not None:
            change += " points"
        elif percent is not None:
            change += f" ({percent:+.1f}%)"
        ours, theirs = kpi["value_unknown"], kpi["baseline_unknown"]
        reasons = [ours] if ours else []
        if theirs and theirs != ours:
            reasons.append(f"{before.lower()}: {theirs}")
        values = _number(kpi["baseline"], unit), _number(kpi["value"], unit)
        rows.append(KpiRow(kpi["label"], unit, *values, change, "; ".join(reasons)))
    return rows


def kpi_lines(
    figures: Sequence[KpiFigures],
    before: str = "Baseline",
    after: str = "With Skerry",
    *,
    with_reasons: bool = True,
) -> list[str]:
    rows = [("KPI", "Unit", before, after, "Change", "Why unknown"), *kpi_rows(figures, before)]
    is_left = [True, True, False, False, False, True][: 5 + with_reasons]
    return [printable(line) for line in aligned([row[: len(is_left)] for row in rows], is_left)]
