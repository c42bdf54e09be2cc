"""Lays the grid's sections out as a tree, from left to right."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import count
from typing import NamedTuple

from skerry_domain.lights import Colour
from skerry_runtime.stubs.vess.v1.vess_pb2 import SectionStatus

MOST_SECTIONS = 120


def _excess_kw(status: SectionStatus) -> float:
    """How far the measured draw lies beyond the section's limits, as the map rounds it."""
    beyond_kw = [0.0]
    if status.HasField("max_import_kw"):
        beyond_kw.append(status.draw_kw - status.max_import_kw)
    if status.HasField("max_export_kw"):
        beyond_kw.append(-status.draw_kw - status.max_export_kw)
    return round(max(beyond_kw), 1)


class Node(NamedTuple):
    status: SectionStatus
    colour: Colour
    # Without a light of its own, it shares in that of a section above.
    is_inherited: bool
    column: int
    row: int
    # None for a root.
    parent_row: int | None

    @property
    def excess_kw(self) -> float:
        return _excess_kw(self.status)


class Map(NamedTuple):
    nodes: list[Node]
    left_out: int


def _chosen(sections: Sequence[SectionStatus], colours: Mapping[str, Colour]) -> set[str]:
    """Those with a light or over a limit, and then the highest, each with the path to it."""
    parents = {one.section: one.parent for one in sections}
    depths = {"": -1}
    for name in parents:
        path = []
        while name not in depths:
            path.append(name)
            name = parents[name]
        depths |= zip(reversed(path), count(depths[name] + 1))
    notable = colours.keys() | {one.section for one in sections if _excess_kw(one)}
    chosen: set[str] = set()
    for name in sorted(parents, key=lambda one: (one not in notable, depths[one])):
        if len(chosen) >= MOST_SECTIONS:
            break
        while name and name not in chosen:
            chosen.add(name)
            name = parents[name]
    return chosen


def draw(sections: Sequence[SectionStatus], colours: Mapping[str, Colour]) -> Map:
    chosen, children = _chosen(sections, colours), defaultdict(list)
    for one in sections:
        if one.section in chosen:
            children[one.parent].append(one)
    nodes: list[Node] = []
    waiting: list[tuple[SectionStatus, Node | None]] = [(one, None) for one in children[""][::-1]]
    row = 0
    while waiting:
        status, parent = waiting.pop()
        own = colours.get(status.section, Colour.GREEN)
        colour = parent.colour if parent and own is Colour.GREEN else own
        column, parent_row = (parent.column + 1, parent.row) if parent else (0, None)
        nodes.append(Node(status, colour, colour is not own, column, row, parent_row))
        waiting += [(one, nodes[-1]) for one in children[status.section][::-1]]
        row += not children[status.section]
    return Map(nodes, len(sections) - len(nodes))
