"""`skerry community study`"""

from collections.abc import Mapping
from pathlib import Path

from skerry_cli.community.cases import Runner
from skerry_cli.community.figures import study_figures
from skerry_cli.community.inputs import read_inputs
from skerry_cli.community.model import Study
from skerry_cli.community.report import heading, table, write_report
from skerry_cli.output import aligned, print_json, printable, results
from skerry_cli.portfolio_file import read_model, with_flags
from skerry_cli.progress import progress
from skerry_cli.readers.hints import Hints
from skerry_cli.reports.pages import require_writable


def _changed_by(study: Study, flags: Mapping[str, object]) -> Study:
    changed = with_flags(study, **flags)
    is_other_span = (changed.start, changed.days) != (study.start, study.days)
    # Published sums are for the file's own span.
    return changed.model_copy(update={"reference": None}) if is_other_span else changed


def run_study(
    path: Path,
    data: Path | None,
    flags: Mapping[str, object],
    hints: Hints,
    report: Path,
    *,
    as_json: bool,
) -> None:
    study = _changed_by(read_model(path, Study), flags)
    inputs = read_inputs(study, data or path.parent, hints)
    require_writable(report)
    with progress() as steps:
        cases = Runner(study, inputs, steps).run()
    figures = study_figures(study, inputs, cases)
    write_report(report, inputs, cases, figures)
    if as_json:
        print_json(figures | {"report": str(report)})
        return
    rows = table(figures)
    lines = aligned(rows, [column < 2 for column in range(len(rows[0]))])
    for line in (heading(figures, inputs), *figures["notes"], "", *lines, "", f"Report: {report}"):
        results.print(printable(line))
