"""Plots whose horizontal axis is not time."""

from collections.abc import Sequence
from html import escape
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skerry_console.plots import Plot


class Trace(NamedTuple):
    name: str
    x: ArrayLike
    y: ArrayLike
    colour: str
    style: Literal["lines", "lines+markers", "markers", "bars"] = "lines"


def _plain(values: ArrayLike) -> list[Any]:
    given = np.asarray(values)
    if given.dtype.kind == "U":
        return [escape(text, quote=False) for text in given.tolist()]
    return [one if np.isfinite(one) else None for one in given.astype(float).round(4).tolist()]


def chart(title: str, x_title: str, y_title: str, traces: Sequence[Trace]) -> Plot:
    data = []
    for trace in traces:
        # plotly reads names as markup.
        drawn = {
            "name": escape(trace.name, quote=False),
            "x": _plain(trace.x),
            "y": _plain(trace.y),
        }
        marker = {"color": trace.colour, "size": 13 if trace.style == "markers" else 6}
        if trace.style == "bars":
            data.append(drawn | {"type": "bar", "marker": {"color": trace.colour}})
        else:
            data.append(drawn | {"mode": trace.style, "marker": marker})
    layout = {
        "height": 340,
        "margin": {"l": 70, "r": 20, "t": 35, "b": 50},
        "xaxis": {"title": {"text": x_title}},
        "yaxis": {"title": {"text": y_title}},
        "showlegend": True,
        "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom"},
    }
    return Plot(title, {"data": data, "layout": layout})
