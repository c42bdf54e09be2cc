"""A community's sites on its network, with the background load and switching of each time."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from skerry_domain.arrays import Floats
from skerry_domain.errors import BadInputError
from skerry_domain.fleet import Fleet
from skerry_domain.grid import Reactive
from skerry_domain.slots import SLOT
from skerry_twin.grid.flow import Flows, PowerFlow
from skerry_twin.grid.network import Curve, Network
from skerry_twin.grid.room import Room
from skerry_twin.grid.violations import Checks

# Up to this many values, a dense matrix multiplies faster than a sparse one.
_DENSE_VALUES = 20_000


class State(NamedTuple):
    """One switching state."""

    flow: PowerFlow
    room: Room


class _Adder:
    """Adds up the sites' values, along the last axis, by a label that each site has or not."""

    def __init__(self, labels: list[int | None], count: int) -> None:
        sites = [site for site, label in enumerate(labels) if label is not None]
        at = sites, [labels[site] for site in sites]
        self._matrix = csr_array((np.ones(len(sites)), at), shape=(len(labels), count))
        if len(labels) * count <= _DENSE_VALUES:
            self._matrix = self._matrix.toarray()

    def __call__(self, values: Floats) -> Floats:
        return np.asarray(values @ self._matrix)


class SiteGrid:
    def __init__(self, network: Network, fleet: Fleet) -> None:
        if (setup := fleet.portfolio.grid) is None:
            raise BadInputError(f"the portfolio of {fleet.community!r} has no grid key")
        self.fleet, self.setup, sites = fleet, setup, fleet.portfolio.sites
        names = fleet.portfolio.site_nodes()
        inside = [site for site, name in enumerate(names) if name is not None]
        nodes = dict(zip(inside, network.node_rows(filter(None, names)), strict=True))
        self.is_inside = np.isin(np.arange(len(sites)), inside)
        self.peak_kw = np.array([sum(pv.peak_kw for pv in site.pv) for site in sites], dtype=float)
        self.charge_kw = fleet.sum_by_site(fleet.storages.max_charge_kw)
        self.discharge_kw = fleet.sum_by_site(fleet.storages.max_discharge_kw)
        self.engine_kw = np.array([sum(one.rated_kw for one in site.generators) for site in sites])
        self.range_kw = self.peak_kw * fleet.curtailable + self.charge_kw + self.discharge_kw
        self.range_kw += self.engine_kw + [site.modelled_range_kw / 2 for site in sites]
        feeds_kw = self.peak_kw + self.discharge_kw + self.engine_kw

        reactives = [site.reactive or Reactive() for site in sites]
        self._kvar_per_kw = np.array([reactive.kvar_per_kw for reactive in reactives])
        curves = [
            Curve.of(node, reactives[site], feeds_kw[site])
            for site, node in nodes.items()
            if reactives[site].q_of_u
        ]
        self.network = replace(network, curves=(*network.curves, *curves))
        self.checks = Checks(network, setup.limits)
        self._at_nodes = _Adder([nodes.get(site) for site in range(len(sites))], len(network.nodes))
        # A site that can feed in is taken to do so when its reactive power matters.
        slopes = np.where(feeds_kw > 0, -1, 1) * self._kvar_per_kw
        places: dict[tuple[int, float], int] = {}
        labels = [
            places.setdefault((nodes[site], slopes[site]), len(places)) if site in nodes else None
            for site in range(len(sites))
        ]
        self._place_nodes = np.array([node for node, _ in places], dtype=np.int64)
        self._place_slopes = np.array([slope for _, slope in places])
        if not places:
            raise BadInputError("every site is in a section that grid.outside lists")
        # A site outside the network has the first place, and nothing to move there.
        self.place = np.array([label or 0 for label in labels], dtype=np.int64)
        self.at_places = _Adder(labels, len(places))
        self._state = lru_cache(16)(self._build)
        self.load_share = lru_cache(1000)(self._load_share)
        for planned in setup.switching:
            network.switched(planned.open, planned.close)
        self._state(())

    def _build(self, in_force: tuple[int, ...]) -> State:
        network = self.network
        for index in in_force:
            planned = self.setup.switching[index]
            network = network.switched(planned.open, planned.close)
        flow, range_kw = PowerFlow(network), self.at_places(self.range_kw)
        return State(flow, Room(flow, self.setup, self._place_nodes, self._place_slopes, range_kw))

    def _load_share(self, moment: datetime) -> float:
        local, background = moment.astimezone(self.fleet.zone), self.setup.background
        return background.load_by_hour[local.hour] * background.load_by_month[local.month - 1]

    def spans(self, start: datetime, slots: int) -> Iterator[tuple[slice, State, Floats]]:
        """Each run of quarter-hours with one switching state, and its background load."""
        moments = [start + SLOT * slot for slot in range(slots)]
        shares = np.array([self.load_share(moment) for moment in moments])
        switching, first = list(enumerate(self.setup.switching)), 0
        for in_force, run in groupby(
            moments, lambda moment: tuple(n for n, one in switching if one.holds_at(moment))
        ):
            span = slice(first, first := first + len(list(run)))
            yield span, self._state(in_force), shares[span]

    def run(self, state: State, load_share: Floats, draw_kw: Floats) -> Flows:
        """`draw_kw` is [steps, sites]."""
        return state.flow.run(load_share, self.setup.background.generation, *self._draws(draw_kw))

    def _draws(self, draw_kw: Floats) -> tuple[Floats, Floats]:
        return self._at_nodes(draw_kw), self._at_nodes(np.abs(draw_kw) * self._kvar_per_kw)

    def solved(self, moment: datetime, draw_kw: Floats) -> Flows:
        ((_, state, share),) = self.spans(moment, 1)
        generation = self.setup.background.generation
        return state.flow.solved(float(share[0]), generation, *self._draws(draw_kw[None]))

    def flows(self, start: datetime, draw_kw: Floats) -> Flows:
        """`draw_kw` is [quarter-hours, sites]."""
        flows = Flows.unknown(self.network, len(draw_kw))
        for span, state, shares in self.spans(start, len(draw_kw)):
            flows.put(span, self.run(state, shares, draw_kw[span]))
        return flows

    def slack_kw(self, state: State, load_share: Floats, draw_kw: Floats) -> Floats:
        """As `Room.slack_kw`. Draws beyond any solution are judged from the flow without them.

        It is infinite where the background alone has no solution.
        """
        flows = self.run(state, load_share, draw_kw)
        slack_kw = state.room.slack_kw(flows)
        if (failed := ~flows.is_solved).any():
            alone = self.run(state, load_share[failed], 0 * draw_kw[failed])
            used_kw = self.at_places(draw_kw[failed]) @ state.room.effect.T
            slack_kw[:, failed] = state.room.slack_kw(alone) - used_kw
        return np.where(np.isnan(slack_kw), np.inf, slack_kw)
