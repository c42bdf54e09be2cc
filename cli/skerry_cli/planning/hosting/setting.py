"""Reads the grid and what stands on it, and connects new units to it."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from skerry_cli.planning.answer import counted
from skerry_cli.planning.fields import YEAR_DAYS
from skerry_cli.planning.hosting.study import Cable, HostingStudy, NewUnits
from skerry_cli.planning.places import portfolio_of, synthetic_shares
from skerry_cli.planning.profiles import read_shares
from skerry_cli.portfolio_file import read_portfolio
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.homes import read_homes
from skerry_cli.scenarios.communities import SYNTHETIC_ZONE
from skerry_cli.scenarios.model import Scenario
from skerry_cli.scenarios.recordings import choose_days, recorded
from skerry_cli.text_files import read_text
from skerry_domain.arrays import Floats
from skerry_domain.errors import BadInputError
from skerry_domain.grid import Background, GridSetup, Reactive
from skerry_domain.modelled.times import Horizon, slot_of_day
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import DAY, SLOT_HOURS, day_bounds, parse_zone, slots_between
from skerry_twin.grid.flow import PowerFlow
from skerry_twin.grid.formats import parse_network
from skerry_twin.homes import Profiles
from skerry_twin.studies.hosting.capacity import reinforced
from skerry_twin.studies.hosting.headroom import Headroom, Surroundings
from skerry_twin.studies.hosting.units import Generators, chargers
from skerry_twin.synthetic import SyntheticHomes

_FIRST_DAY = date(2025, 1, 1)
# Made up, with the file's loads as the peak on a winter evening.
_USUAL_LOAD = Background(
    load_by_hour=tuple(
        np.interp(range(24), [0, 3, 8, 15, 18, 23], [0.42, 0.35, 0.75, 0.7, 1, 0.48]).round(2)
    ),
    load_by_month=tuple((0.85 + 0.15 * np.cos(np.arange(12) * np.pi / 6)).round(2)),
)


class Setting:
    def __init__(self, study: HostingStudy, hints: Hints) -> None:
        self._study, self.notes = study, list[str]()
        self._network = parse_network(read_text(study.network), str(study.network))
        self.notes += self._network.notes
        self._portfolio = portfolio = self._read_portfolio()
        self.timezone = portfolio.timezone if portfolio else study.timezone or SYNTHETIC_ZONE
        zone = parse_zone(self.timezone)
        self._location = portfolio.location if portfolio else study.location
        self.setup = self._grid_setup()
        self.first_day, self.days = study.start or _FIRST_DAY, study.days or YEAR_DAYS
        homes = None
        if study.readings:
            homes = read_homes(
                study.readings, replace(hints, timezone=hints.timezone or self.timezone)
            )
            asked = Scenario(readings=study.readings, start=study.start, days=study.days)
            self.first_day, days = choose_days(homes, asked, zone)
            self.days = study.days or min(days, YEAR_DAYS)
        self.last_day = self.first_day + DAY * (self.days - 1)
        start, end = (day_bounds(self.first_day + DAY * days, zone)[0] for days in (0, self.days))
        self.horizon = Horizon(start, slots_between(start, end), zone)
        self.to_year = max(YEAR_DAYS / self.days, 1)
        if self.days < 0.95 * YEAR_DAYS:
            self.notes.append(
                f"The year is scaled up from only {counted(self.days, 'day')}, so other seasons "
                "are not seen."
            )
        standing: Profiles | None = None
        if portfolio and homes and study.readings:
            standing, _, remarks = recorded(homes, study.readings, portfolio, start, end, 0 * DAY)
            self.notes += [
                *homes.notes,
                *(note for note in remarks if "early forecasts" not in note),
            ]
        elif portfolio:
            standing = SyntheticHomes(portfolio)
            self.notes.append("The load, PV and wind of the portfolio's sites are synthetic.")
        self._around = self._surroundings(standing)
        self.shares = self._shares_by_node()
        self._headroom = lru_cache(self._connect)
        self._synthetic = lru_cache(synthetic_shares)

    def _read_portfolio(self) -> Portfolio | None:
        if (path := self._study.portfolio) is None:
            return None
        portfolio = read_portfolio(path)
        if portfolio.grid is None:
            raise BadInputError(f"{path}: needs the key grid, and a node for each site")
        if self._study.readings and (withheld := portfolio.sites_without("keep")):
            raise BadInputError(
                f"{path}: the member of {min(withheld)!r} has not consented to the use of readings"
            )
        return portfolio

    def _grid_setup(self) -> GridSetup:
        setup = (self._portfolio.grid if self._portfolio else self._study.grid) or GridSetup()
        if self._portfolio or self._study.load_profile or "background" in setup.model_fields_set:
            return setup
        self.notes.append(
            "The network's loads follow a synthetic shape that peaks on winter evenings, and its "
            "generators always run; give load_profile or grid.background for your own."
        )
        return setup.model_copy(update={"background": _USUAL_LOAD})

    def _surroundings(self, standing: Profiles | None) -> Surroundings:
        start, slots = self.horizon.start, self.horizon.slots
        draw_kw, load_share = np.empty((slots, 0)), None
        if standing is not None:
            load_kw, pv_kw = standing.power_kw(start, slots)
            draw_kw = (load_kw - pv_kw).T
        if profile := self._study.load_profile:
            load_share, notes = read_shares(profile, start, slots, self.timezone, is_load=True)
            self.notes += notes
        return Surroundings(self._network, start, draw_kw, load_share)

    def _shares_by_node(self) -> dict[str, float]:
        """Without nodes, the units are spread over the grid as its load is."""
        study, network, weights = self._study, self._network, defaultdict[int, float](float)
        is_supplied = PowerFlow(network).is_supplied
        given = study.weights or (1.0,) * len(study.nodes)
        for name, row, weight in zip(
            study.nodes, network.node_rows(study.nodes), given, strict=True
        ):
            self._require_supplied(name)
            weights[row] += weight
        for one in network.injections if not study.nodes else ():
            if not one.is_generator and one.draw_kw > 0 and is_supplied[one.node]:
                weights[one.node] += one.draw_kw
        if not weights:
            raise BadInputError(
                f"{study.network}: has no loads to spread new units by; give --node"
            )
        total = sum(weights.values())
        return {str(network.nodes[row]): weight / total for row, weight in weights.items()}

    def _require_supplied(self, node: str) -> None:
        if not PowerFlow(self._network).is_supplied[self._network.node_rows([node])[0]]:
            raise BadInputError(f"{self._study.network}: no source reaches {node!r}")

    def units(self, new: NewUnits) -> Generators:
        start, slots, cars = self.horizon.start, self.horizon.slots, self._study.cars
        if new.kind == "ev":
            return chargers(
                self.horizon.clock,
                np.array(cars.in_use_by_month)[self.horizon.month - 1],
                arrival=slot_of_day(cars.arrival),
                spread=cars.arrival_spread_hours / SLOT_HOURS,
                departure=slot_of_day(cars.departure),
                charging=cars.daily_kwh / cars.max_charge_kw / SLOT_HOURS,
            )
        if new.profile:
            share, notes = read_shares(new.profile, start, slots, self.timezone)
        else:
            share = self._synthetic(new.kind, self.timezone, self._location, start, slots)
            notes = [
                f"The weather for new {'PV' if new.kind == 'pv' else new.kind} is synthetic; give "
                "a profile for your own."
            ]
        self.notes += [note for note in notes if note not in self.notes]
        return Generators(share)

    def headroom(self, new: NewUnits, cable: Cable | None = None) -> Headroom:
        return self._headroom(new.kind == "ev", new.reactive, cable)

    def _connect(self, draws: bool, reactive: Reactive | None, cable: Cable | None) -> Headroom:
        around, shares = self._around, self.shares
        if cable:
            around = replace(around, network=reinforced(around.network, cable.beside))
            if cable.to_node:
                self._require_supplied(cable.to_node)
                shares = {cable.to_node: 1.0}
        standing: list[dict[str, Any]] = []
        if portfolio := self._portfolio:
            placed = zip(portfolio.sites, portfolio.site_nodes(), strict=True)
            is_inside = [node is not None for node in portfolio.site_nodes()]
            around = replace(around, draw_kw=around.draw_kw[:, is_inside])
            standing = [
                {
                    "node": node,
                    "reactive": site.reactive,
                    "assets": site.assets,
                    "meter": site.meter,
                    "box": site.box,
                    "networks": site.networks,
                }
                for site, node in placed
                if node is not None
            ]

        def portfolio_for(size_kw: float) -> Portfolio:
            new: list[dict[str, Any]] = [
                {
                    "node": node,
                    "reactive": reactive,
                    "assets": [] if draws else [{"kind": "pv", "peak_kw": size_kw * share}],
                }
                for node, share in shares.items()
            ]
            sites = [site | {"id": str(number)} for number, site in enumerate([*standing, *new])]
            return portfolio_of(
                sites, self.timezone, grid=self.setup.model_copy(update={"outside": ()})
            )

        draw_per_kw: Floats = np.array([*shares.values()]) * (1 if draws else -1)
        return Headroom(around, portfolio_for, draw_per_kw)
