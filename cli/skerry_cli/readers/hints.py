"""The flags that settle what a file leaves open, and a decorator that adds them to a command."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import typer

DateOrder = Literal["dmy", "mdy", "ymd"]
StampEdge = Literal["start", "end"]
DecimalMark = Literal["point", "comma"]
ValueStyle = Literal["interval", "counter"]
SkippedHour = Literal["refuse", "drop", "merge"]
Negatives = Literal["refuse", "keep"]
Duplicates = Literal["refuse", "last"]


@dataclass(frozen=True)
class Hints:
    timezone: str | None = None
    unit: str | None = None
    date_order: DateOrder | None = None
    stamps: StampEdge | None = None
    decimal: DecimalMark | None = None
    values: ValueStyle | None = None
    interval: int | None = None
    skipped_hour: SkippedHour | None = None
    kind: tuple[str, ...] | None = None
    series: tuple[str, ...] | None = None
    sheet: str | None = None
    encoding: str | None = None
    negatives: Negatives | None = None
    duplicates: Duplicates | None = None
    prefix: str | None = None

    def flag(self, name: str) -> str:
        """The flag for a field as the user must type it, for messages."""
        words = f"{self.prefix}_{name}" if self.prefix else name
        return "--" + words.replace("_", "-")


_FLAGS: dict[str, tuple[Any, str]] = {
    "timezone": (str, "Zone of stamps without an offset: Europe/Vienna, UTC or +10:00."),
    "unit": (str, "UNIT or COLUMN=UNIT where the file states none: kWh, W, EUR/MWh, ct/kWh."),
    "date_order": (DateOrder, "Order of day, month and year in dates such as 01/02/2024."),
    "stamps": (StampEdge, "Whether a stamp marks the start or the end of its interval."),
    "decimal": (DecimalMark, "The decimal mark in numbers such as 1,234."),
    "values": (ValueStyle, "Whether energy is per interval or a running counter."),
    "interval": (int, "Minutes that each value covers."),
    "skipped_hour": (SkippedHour, "What to do with values in the hour that clocks skip."),
    "kind": (list[str], "KIND or COLUMN=KIND: import, export, load, pv, net, price, other, site."),
    "series": (list[str], "Keep only series with this name, site, zone or kind. Repeatable."),
    "sheet": (str, "The sheet of a workbook to read."),
    "encoding": (str, "Text encoding, such as cp1250."),
    "negatives": (Negatives, "What to do with negative import, export, load or PV."),
    "duplicates": (Duplicates, "What to do when one interval has two different values."),
}

Command = Callable[..., None]


def with_hints(command: Command) -> Command:
    """Replace each `Hints` parameter of a typer command by the flags that fill it.

    A parameter named `hints` gives `--timezone` and so on; one named `prices_hints` gives
    `--prices-timezone`. Put this decorator nearest to the function, and declare the parameters
    after a `*` so that they need no default.
    """
    signature = inspect.signature(command, eval_str=True)
    prefixes = {
        name: name.removesuffix("hints").rstrip("_")
        for name, parameter in signature.parameters.items()
        if parameter.annotation is Hints
    }
    parameters = [p for name, p in signature.parameters.items() if name not in prefixes]
    for name, prefix in prefixes.items():
        parameters += [_option(name, prefix, field) for field in _FLAGS]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        for name, prefix in prefixes.items():
            given = {field: arguments.pop(f"{name}_{field}", None) for field in _FLAGS}
            for field in ("kind", "series"):
                given[field] = tuple(given[field]) if given[field] else None
            arguments[name] = Hints(**given, prefix=prefix or None)
        command(**arguments)

    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _option(parameter: str, prefix: str, field: str) -> inspect.Parameter:
    value_type, description = _FLAGS[field]
    option = typer.Option(
        Hints(prefix=prefix).flag(field),
        help=description,
        rich_help_panel=f"If the {prefix or 'input'} file is ambiguous",
        show_default=False,
        min=1 if value_type is int else None,
    )
    return inspect.Parameter(
        f"{parameter}_{field}",
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[value_type | None, option],
    )
