"""Runs a trading study, and shows its result."""

from pathlib import Path

from skerry_cli.output import aligned, print_json, results
from skerry_cli.progress import progress
from skerry_cli.readers.hints import Hints
from skerry_cli.reports.pages import require_writable, write_page
from skerry_cli.reports.summaries import heading
from skerry_cli.scenarios.comparison import collect_rarely
from skerry_cli.scenarios.model import Scenario
from skerry_cli.trading_study.model import TradingStudy
from skerry_cli.trading_study.report import study_figures, study_plots, study_table
from skerry_cli.trading_study.runs import run_all
from skerry_cli.trading_study.scripting import write_study_script
from skerry_domain.slots import SLOT
from skerry_twin.outcome import without_control


def simulate_trading(
    path: Path,
    scenario: Scenario,
    study: TradingStudy,
    folder: Path,
    hints: tuple[Hints, Hints],
    report: Path,
    *,
    as_json: bool,
) -> None:
    script, weather = write_study_script(path, scenario, study, folder, hints)
    require_writable(report)
    collect_rarely()
    with progress() as steps:

        def show(slot: int) -> None:
            now = script.start + SLOT * min(slot, script.slots - 1)
            day = now.astimezone(script.portfolio.zone).date()
            steps.show(f"Trading {day}", slot, script.slots)

        ran = run_all(script, weather, show)
    figures = study_figures(script, ran, without_control(script), study.fixed_tariff_per_mwh)
    table, plots = study_table(figures), study_plots(script, ran)
    page = {"heading": heading(figures), "figures": figures, "table": table, "plots": plots}
    write_page(report, "trading.html", title="Skerry trading study", **page)
    if as_json:
        return print_json(figures | {"report": str(report)})
    lines = [f"  {line}" for line in aligned(table, [n == 0 for n in range(len(table[0]))])]
    closing = [figures["intraday_model"], "", f"Report: {report}"]
    return results.print(
        "\n".join(["", heading(figures), *figures["notes"], "", *lines, "", *closing])
    )
