"""`skerry forecast`: backtests and tuning on files, and a running system's weather and scores."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from skerry_cli.commands.options import Community, DataFolder, ReportFile
from skerry_cli.output import JsonFlag, print_json, results
from skerry_cli.readers.hints import Hints, with_hints

app = typer.Typer(no_args_is_help=True, help="Test, tune and feed the forecasts.")

HistoryFile = Annotated[Path, typer.Argument(help="Readings or prices, as `read` knows them.")]
Quantity = Annotated[
    Literal["load", "pv", "wind", "price"] | None,
    typer.Option(help="What to forecast. By default the file's load and PV, or else its price."),
]
Column = Annotated[
    str | None, typer.Option(help="Forecast this column, as the kind that --quantity names.")
]
Capacity = Annotated[
    float | None, typer.Option(help="Of each PV array or turbine, in kW or the column's unit.")
]
WeatherFile = Annotated[Path | None, typer.Option(help="Past weather forecasts, if not in FILE.")]
WeatherLead = Annotated[
    int | None,
    typer.Option(min=0, max=720, help="Hours before its time that each weather value was known."),
]
Place = Annotated[str | None, typer.Option(help="LATITUDE,LONGITUDE, for the sun's position.")]
Holidays = Annotated[
    str | None, typer.Option(help="TR, AU-NSW or the like. By default the time zone's country.")
]
GateHour = Annotated[int, typer.Option(min=1, max=23, help="The local hour of gate closure.")]
Light = Annotated[bool, typer.Option("--light", help="Use the small models that `simulate` uses.")]


@app.command()
@with_hints
def backtest(
    file: HistoryFile,
    quantity: Quantity = None,
    column: Column = None,
    capacity: Capacity = None,
    weather: WeatherFile = None,
    weather_lead: WeatherLead = None,
    location: Place = None,
    holidays: Holidays = None,
    gate_hour: GateHour = 12,
    light: Light = False,
    retrain_days: Annotated[int, typer.Option(min=1, max=365, help="Between trainings.")] = 14,
    hyperparameters: Annotated[Path | None, typer.Option(help="A file from `tune`.")] = None,
    report: ReportFile = Path("skerry-backtest.html"),
    as_json: JsonFlag = False,
    *,
    hints: Hints,
    weather_hints: Hints,
) -> None:
    """Forecast a file's last quarter as the service would have, and score it beside naive."""
    from skerry_cli.forecasting.histories import Choices, read_history
    from skerry_cli.forecasting.scoring import run_backtests, summary_lines, write_report
    from skerry_cli.forecasting.tuning import read_hyperparameters
    from skerry_cli.reports.pages import require_writable
    from skerry_domain.slots import DAY
    from skerry_forecast.effort import Effort

    require_writable(report)
    tuned = read_hyperparameters(hyperparameters) if hyperparameters else {}
    choices = Choices(
        quantity, column, capacity, weather, weather_lead, location, holidays, gate_hour
    )
    history = read_history(file, choices, hints, weather_hints)
    figures, runs = run_backtests(history, Effort(light, DAY * retrain_days, tuned))
    write_report(report, history, figures, runs)
    figures["report"] = str(report)
    print_json(figures) if as_json else results.print("\n".join(summary_lines(figures)))


@app.command()
@with_hints
def tune(
    file: HistoryFile,
    out: Annotated[Path, typer.Option(help="Where to write them.")] = Path("hyperparameters.json"),
    trials: Annotated[int, typer.Option(min=1, max=1000, help="How many to try.")] = 12,
    quantity: Quantity = None,
    column: Column = None,
    capacity: Capacity = None,
    weather: WeatherFile = None,
    weather_lead: WeatherLead = None,
    location: Place = None,
    holidays: Holidays = None,
    gate_hour: GateHour = 12,
    light: Light = False,
    as_json: JsonFlag = False,
    *,
    hints: Hints,
    weather_hints: Hints,
) -> None:
    """Search for hyperparameters on a file's first three quarters."""
    from skerry_cli.forecasting.histories import Choices, read_history
    from skerry_cli.forecasting.tuning import tune_history
    from skerry_forecast.effort import Effort

    given = quantity, column, capacity, weather, weather_lead, location, holidays, gate_hour
    history = read_history(file, Choices(*given), hints, weather_hints)
    losses = tune_history(history, Effort(light), trials, out)
    if as_json:
        print_json({"file": str(out), "pinball": losses, "notes": history.notes})
        return
    for name, loss in losses.items():
        results.print(f"{name}: pinball loss {loss['tuned']:.4g}, by default {loss['default']:.4g}")
    results.print(f"Wrote {out}. `skerry forecast adopt` hands it to a running system.")


@app.command()
def adopt(
    file: Annotated[Path, typer.Argument(help="Hyperparameters, as `tune` writes them.")],
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Hand hyperparameters to a community's forecaster."""
    from skerry_cli.connection import open_community
    from skerry_cli.forecasting.remote import send_hyperparameters
    from skerry_cli.forecasting.tuning import read_hyperparameters

    tuned = read_hyperparameters(file)
    send_hyperparameters(open_community(data_dir, community), tuned)
    told = f"Sent for {', '.join(tuned)}. A model trained with them is used if it does better."
    print_json({"quantities": list(tuned)}) if as_json else results.print(told)


@app.command("weather")
@with_hints
def send(
    file: Annotated[Path, typer.Argument(help="A weather forecast, or an archive of them.")],
    lead: WeatherLead = None,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
    *,
    hints: Hints,
) -> None:
    """Send weather to a running system. Without --lead, it counts as known from now."""
    from skerry_cli.connection import open_community
    from skerry_cli.forecasting.remote import send_weather
    from skerry_cli.forecasting.weather_files import read_weather

    places, notes = read_weather(file, hints)
    hours = send_weather(open_community(data_dir, community), places, lead, file)
    if as_json:
        print_json({"hours": hours, "notes": notes})
    else:
        results.print("\n".join([*notes, f"Sent {hours:,} hours of weather."]))


@app.command()
def scores(
    community: Community = None, data_dir: DataFolder = None, as_json: JsonFlag = False
) -> None:
    """Show a running system's recent scores and its models."""
    from skerry_cli.connection import open_community
    from skerry_cli.forecasting.remote import standing, standing_lines

    figures = standing(open_community(data_dir, community))
    print_json(figures) if as_json else results.print("\n".join(standing_lines(figures)))
