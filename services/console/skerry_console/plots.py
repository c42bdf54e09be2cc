"""Plots and page templates, for the console and for reports."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from pathlib import Path
from typing import Any, NamedTuple, Self

import jinja2

from skerry_console.bill_lines import bill_columns
from skerry_domain.arrays import Floats
from skerry_domain.slots import SLOT

BLUE, ORANGE, GREEN, GREY = "#1f6fb2", "#e08a00", "#2a8c5a", "#98a2ad"
COLOURS = (BLUE, ORANGE, GREEN, "#b0407c", "#6a51a3", "#17a2b8", "#8c564b", "#a5a500")
_RED = "rgba(214, 39, 40, 0.13)"


def templates(*folders: Path) -> jinja2.Environment:
    loader = jinja2.FileSystemLoader([*folders, Path(__file__).with_name("templates")])
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    pages.filters["bill_columns"] = bill_columns
    return pages


class Line(NamedTuple):
    # plotly reads names as markup, so one from a user's file is escaped first.
    name: str
    values: Floats
    colour: str
    # A level holds at an instant; other values hold for a whole step.
    is_level: bool = False
    is_dotted: bool = False


@dataclass(frozen=True)
class Plot:
    title: str
    figure: dict[str, Any]

    @classmethod
    def over_time(
        cls,
        title: str,
        unit: str,
        start: datetime,
        zone: tzinfo,
        lines: Sequence[Line],
        shaded: Sequence[tuple[datetime, datetime]] = (),
        step: timedelta = SLOT,
    ) -> Self:
        def local(moment: datetime) -> str:
            return f"{moment.astimezone(zone):%Y-%m-%d %H:%M}"

        traces = []
        for line in lines:
            values = [round(value, 3) if value == value else None for value in line.values.tolist()]
            if not line.is_level:
                # Each value is carried to its step's end, also before a gap.
                values = [
                    before if value is None else value
                    for before, value in zip([None, *values], [*values, None], strict=True)
                ]
            style = {
                "color": line.colour,
                "shape": "linear" if line.is_level else "hv",
                "dash": "dot" if line.is_dotted else "solid",
            }
            times = [local(start + step * index) for index in range(len(values))]
            traces.append(
                {"name": line.name, "x": times, "y": values, "mode": "lines", "line": style}
            )
        band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "fillcolor": _RED}
        layout = {
            "height": 270,
            "margin": {"l": 60, "r": 20, "t": 25, "b": 40},
            "yaxis": {"title": {"text": unit}, "rangemode": "tozero"},
            "showlegend": True,
            "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom"},
            "hovermode": "x unified",
            "shapes": [
                band | {"x0": local(first), "x1": local(end), "line": {"width": 0}}
                for first, end in shaded
            ],
        }
        return cls(title, {"data": traces, "layout": layout})
