"""`skerry plan`"""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from skerry_cli.commands.options import PricesFile, ReportFile, day_option
from skerry_cli.output import JsonFlag
from skerry_cli.readers.hints import Hints, with_hints

app = typer.Typer(
    no_args_is_help=True,
    help="Studies: what to build, what the grid can host, and whether it pays.",
)

StudyFile = Annotated[
    Path, typer.Argument(metavar="STUDY", help="In YAML or JSON; see docs/planning.md.")
]
StartDay = Annotated[datetime | None, day_option("The first local day.")]
Days = Annotated[int | None, typer.Option(help="How many days to study, if not a year.")]
DataFiles = Annotated[
    Path | None, typer.Option(help="The folder of the study's data files, if not its own.")
]


@app.command()
@with_hints
def size(
    file: Annotated[
        Path, typer.Argument(metavar="STUDY", help="In YAML or JSON, or just a file of readings.")
    ],
    objective: Annotated[
        Literal["cost", "co2", "self_consumption"] | None, typer.Option(help="By default cost.")
    ] = None,
    budget: Annotated[float | None, typer.Option(help="The most to invest.")] = None,
    roof_kw: Annotated[float | None, typer.Option(help="Room for new PV at each site.")] = None,
    metering: Annotated[
        Literal["sites", "shared"] | None,
        typer.Option(help="A meter for each site, or one for all."),
    ] = None,
    co2_kg_per_mwh: Annotated[float | None, typer.Option(help="Of energy from the grid.")] = None,
    point: Annotated[int | None, typer.Option(help="Choose this point of the front.")] = None,
    replay_days: Annotated[
        int | None,
        typer.Option(help="Days to replay in the twin: 28, or 12 with hydrogen. 0 is none."),
    ] = None,
    readings: Annotated[Path | None, typer.Option(help="In place of the study's own.")] = None,
    prices: PricesFile = None,
    start: StartDay = None,
    days: Days = None,
    data: DataFiles = None,
    report: ReportFile = Path("skerry-size.html"),
    as_json: JsonFlag = False,
    *,
    hints: Hints,
    prices_hints: Hints,
) -> None:
    """The best sizes of PV, batteries and hydrogen, and how they fare with real forecasts."""
    from skerry_cli.planning.answer import deliver
    from skerry_cli.planning.fields import read_study
    from skerry_cli.planning.sizing.report import sizing_answer
    from skerry_cli.planning.sizing.running import run_study
    from skerry_cli.planning.sizing.study import SizingStudy
    from skerry_cli.portfolio_file import holds_settings, with_flags
    from skerry_cli.reports.pages import require_writable

    study = SizingStudy(readings=file)
    if holds_settings(file, SizingStudy):
        study = read_study(file, SizingStudy).beside(file, data)
    if readings:
        study = study.model_copy(update={"readings": readings, "homes": None})
    study = with_flags(
        study,
        objective=objective,
        budget=budget,
        roof_kw=roof_kw,
        metering=metering,
        co2_kg_per_mwh=co2_kg_per_mwh,
        point=point,
        replay_days=replay_days,
        prices=prices,
        start=start and start.date(),
        days=days,
    )
    require_writable(report)
    answer = sizing_answer(run_study(study, file, hints, prices_hints))
    deliver(answer, study, report, as_json=as_json)


@app.command()
@with_hints
def hosting(
    file: Annotated[
        Path, typer.Argument(metavar="STUDY", help="In YAML or JSON, or just a network's file.")
    ],
    kind: Annotated[
        Literal["pv", "wind", "hydro", "ev"] | None, typer.Option(help="By default pv.")
    ] = None,
    node: Annotated[
        list[str] | None,
        typer.Option(help="Where to connect. Repeatable; by default at all loads."),
    ] = None,
    planned_kw: Annotated[
        float | None, typer.Option(help="The size for which the ways of connecting are compared.")
    ] = None,
    timezone: Annotated[str | None, typer.Option(help="The grid's local time.")] = None,
    start: StartDay = None,
    days: Days = None,
    data: DataFiles = None,
    report: ReportFile = Path("skerry-hosting.html"),
    as_json: JsonFlag = False,
    *,
    readings_hints: Hints,
) -> None:
    """How much PV, wind or EV charging a node or grid can take, with and without the VPP."""
    from skerry_cli.planning.answer import deliver
    from skerry_cli.planning.hosting.report import hosting_answer
    from skerry_cli.planning.hosting.study import read_hosting_study
    from skerry_cli.portfolio_file import with_flags
    from skerry_cli.reports.pages import require_writable

    study = with_flags(
        read_hosting_study(file, data),
        kind=kind,
        nodes=node or None,
        weights=() if node else None,
        planned_kw=planned_kw,
        timezone=timezone,
        start=start and start.date(),
        days=days,
    )
    require_writable(report)
    deliver(hosting_answer(study, readings_hints), study, report, as_json=as_json)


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
    from skerry_cli.planning.fields import read_study
    from skerry_cli.portfolio_file import with_flags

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
    from skerry_cli.planning.fields import read_study
    from skerry_cli.portfolio_file import with_flags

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
    from skerry_cli.planning.fields import read_study
    from skerry_cli.planning.investment.appraisal import invest
    from skerry_cli.planning.investment.study import InvestmentStudy
    from skerry_cli.portfolio_file import with_flags

    study = read_study(file, InvestmentStudy)
    beside = study.simulation and file.parent / study.simulation
    study = with_flags(study, simulation=simulation or beside)
    deliver(invest(study, file), study, report, as_json=as_json)
