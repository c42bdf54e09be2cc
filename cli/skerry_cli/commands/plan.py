"""`skerry plan`"""

from pathlib import Path
from typing import Annotated

import typer

from skerry_cli.commands.options import ReportFile
from skerry_cli.output import JsonFlag

app = typer.Typer(
    no_args_is_help=True,
    help="Studies: what to build, what the grid can host, and whether it pays.",
)

StudyFile = Annotated[Path, typer.Argument(help="A study in YAML or JSON; see docs/planning.md.")]


@app.command("break-even")
def break_even(
    file: StudyFile,
    pool_mw: Annotated[float | None, typer.Option(help="Also cost a pool of this size.")] = None,
    report: ReportFile = Path("skerry-break-even.html"),
    as_json: JsonFlag = False,
) -> None:
    """The pool size at which a VPP pays."""
    from skerry_cli.planning.answer import deliver
    from skerry_cli.planning.break_even import BreakEvenStudy, break_even
    from skerry_cli.planning.fields import read_study, with_flags

    study = with_flags(read_study(file, BreakEvenStudy), pool_mw=pool_mw)
    deliver(break_even(study), study, report, as_json=as_json)


@app.command()
def defer(
    file: StudyFile,
    price_per_mwh: Annotated[float | None, typer.Option(help="What flexibility costs.")] = None,
    report: ReportFile = Path("skerry-defer.html"),
    as_json: JsonFlag = False,
) -> None:
    """Grid reinforcement against flexibility, by net present value."""
    from skerry_cli.planning.answer import deliver
    from skerry_cli.planning.deferral import DeferralStudy, defer
    from skerry_cli.planning.fields import read_study, with_flags

    study = with_flags(read_study(file, DeferralStudy), price_per_mwh=price_per_mwh)
    deliver(defer(study), study, report, as_json=as_json)


@app.command()
def invest(
    file: StudyFile,
    simulation: Annotated[
        Path | None, typer.Option(help="Revenue from the --json of simulate or plan size.")
    ] = None,
    report: ReportFile = Path("skerry-invest.html"),
    as_json: JsonFlag = False,
) -> None:
    """Project and equity cash flows, NPV, IRR, payback, loan life cover and their sensitivity."""
    from skerry_cli.planning.answer import deliver
    from skerry_cli.planning.fields import read_study, with_flags
    from skerry_cli.planning.investment.appraisal import invest
    from skerry_cli.planning.investment.study import InvestmentStudy

    study = read_study(file, InvestmentStudy)
    beside = study.simulation and file.parent / study.simulation
    study = with_flags(study, simulation=simulation or beside)
    deliver(invest(study, file), study, report, as_json=as_json)
