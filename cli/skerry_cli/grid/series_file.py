"""A table of draws and measurements by time and element. docs/grid.md has the format."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from skerry_cli.readers.context import Origin, quote
from skerry_cli.readers.table.cells import Row, clean, is_blank, split_rows
from skerry_cli.text_files import read_text
from skerry_domain.errors import BadInputError, NotFoundError
from skerry_twin.grid.flow import Flows, PowerFlow
from skerry_twin.grid.measurements import QUANTITIES, Measurement
from skerry_twin.grid.network import Network

DRAWS = ("draw_kw", "draw_kvar")
_KEYS = ("time", "element")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_HEADER_LINES = 20


@dataclass(frozen=True)
class Series:
    origin: Origin
    times: list[datetime]
    draws: list[Measurement]
    measurements: list[Measurement]
    # Where each element first has each quantity.
    lines: dict[tuple[str, str], int]

    def require_known(self, network: Network) -> None:
        seen: dict[tuple[str, int], str] = {}
        for (element, quantity), line in self.lines.items():
            is_node = quantity in (*DRAWS, "voltage_pu")
            try:
                [row] = (network.node_rows if is_node else network.branch_rows)([element])
            except NotFoundError as error:
                raise self.origin.error(line, str(error)) from None
            if (other := seen.setdefault((quantity, row), element)) != element:
                raise self.origin.error(line, f"{element!r} is another name for {other!r}")

    def flows(self, network: Network) -> tuple[Flows, list[datetime]]:
        """With the times that lack a draw, and so have no flow.

        A node's draw takes the place of the network's own units there, and by default their cos φ.
        """
        self.require_known(network)
        names = sorted({one.element for one in self.draws})
        rows = dict(zip(names, network.node_rows(names), strict=True))
        given = np.full((2, len(self.times), len(network.nodes)), np.nan)
        for one in self.draws:
            given[DRAWS.index(one.quantity), one.step, rows[one.element]] = one.value
        is_listed = ~np.isnan(given).all(axis=1)
        if (lone := is_listed[1] & ~is_listed[0]).any():
            name = network.nodes[int(lone.argmax())]
            raise BadInputError(f"{self.origin.name}: {name!r} has draw_kvar but no draw_kw")
        own = np.zeros((2, len(network.nodes)))
        for unit in network.injections:
            own[:, unit.node] += abs(unit.draw_kw), unit.draw_kvar
        usual_kvar = np.abs(given[0]) * own[1] / np.where(own[0] > 0, own[0], np.inf)
        given[1] = np.where(is_listed[1], given[1], usual_kvar)
        draws = np.where(is_listed[0], given, 0)
        is_whole = ~np.isnan(draws).any(axis=(0, 2))
        kept = tuple(unit for unit in network.injections if not is_listed[0, unit.node])
        flows = Flows.unknown(network, len(self.times))
        found = PowerFlow(replace(network, injections=kept)).run(1, 1, *draws[:, is_whole])
        flows.put(np.flatnonzero(is_whole), found)
        return flows, [self.times[step] for step in np.flatnonzero(~is_whole)]


def _table(text: str, origin: Origin) -> tuple[list[str], list[Row], str]:
    """The header, the rows under it and the separator. A title may stand above the header."""
    lines = text.split("\n")
    for skipped, line in enumerate(lines[:_HEADER_LINES]):
        for separator in ",;\t|":
            cells = (clean(cell).strip('"').lower() for cell in line.split(separator))
            names = ["_".join(cell.split()) for cell in cells]
            if set(_KEYS) <= set(names):
                known = (*_KEYS, *DRAWS, *QUANTITIES)
                for name in filter(None, names):
                    if name not in known or names.count(name) > 1:
                        cause = f"must be one of {', '.join(known)}, each once"
                        raise origin.error(skipped + 1, f"the column {quote(name)} {cause}")
                body = "\n" * (skipped + 1) + "\n".join(lines[skipped + 1 :])
                return names, list(split_rows(body, separator, origin)), separator
    raise origin.error(1, "needs a header with the columns time and element")


def read_series(path: Path) -> Series:
    origin = Origin(str(path))
    names, rows, separator = _table(read_text(path), origin)
    values: dict[datetime, dict[tuple[str, str], float]] = defaultdict(dict)
    lines: dict[tuple[str, str], int] = {}
    marks = {"."} if separator == "," else set()
    for line, raw in rows:
        cells = [clean(cell) for cell in raw]
        if not any(cells):
            continue
        named = dict(zip(names, cells, strict=False))
        if any(cell for at, cell in enumerate(cells) if at >= len(names) or not names[at]):
            raise origin.error(line, "has a value in a column without a name")
        moment, element = _moment(named.pop("time", ""), origin, line), named.pop("element", "")
        if values and (moment.tzinfo is None) != (next(iter(values)).tzinfo is None):
            raise origin.error(line, "either every time has an offset, or none has")
        at_moment = values[moment]
        for quantity, cell in named.items():
            if is_blank(cell := cell.replace("\u2212", "-")):
                continue
            marks |= {".", ","} & set(cell)
            if not _NUMBER.fullmatch(cell) or len(marks) > 1:
                cause = "is not a plain number with the file's one decimal mark"
                raise origin.error(line, f"{quantity} {quote(cell)} {cause}")
            value = float(cell.replace(",", "."))
            if quantity == "voltage_pu" and not 0 <= value < 3:
                raise origin.error(line, f"voltage_pu {cell} is no share of the rated voltage")
            if at_moment.setdefault((element, quantity), value) != value:
                raise origin.error(line, f"{element!r} already has another {quantity} at this time")
            lines.setdefault((element, quantity), line)
    if not lines:
        raise BadInputError(f"{path}: has no values")
    times = sorted(values)
    listed = [
        Measurement(step, *key, value)
        for step, moment in enumerate(times)
        for key, value in values[moment].items()
    ]
    draws = [one for one in listed if one.quantity in DRAWS]
    return Series(origin, times, draws, [one for one in listed if one.quantity not in DRAWS], lines)


def _moment(text: str, origin: Origin, line: int) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise origin.error(line, f"{quote(text)} is no time like 2025-05-14T18:00+02:00") from None
