"""What the programme for modelled assets is asked, and what it answers. Series are by slot."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from skerry_domain.arrays import Bools, Floats
from skerry_domain.modelled.asset import Carrier, Draft, Part, State
from skerry_domain.modelled.linear import Formulation, Linear, Rank
from skerry_domain.modelled.networks import Networks
from skerry_domain.modelled.times import Horizon
from skerry_domain.reserve.capacity import Direction


class Plannable(Protocol):
    @property
    def id(self) -> str: ...

    def formulate(self, draft: Draft) -> Part: ...


@dataclass(frozen=True)
class SiteTask:
    id: str
    load_kw: Floats
    assets: Sequence[Plannable]
    min_draw_kw: Floats
    max_draw_kw: Floats
    networks: Networks = field(default_factory=dict)
    states: Mapping[str, State] = field(default_factory=dict)
    # Reserve that is already sold.
    held_kw: Mapping[Direction, Floats] = field(default_factory=dict)


@dataclass(frozen=True)
class Limit:
    """On the summed draw of some sites. It has a rank, or a fee for each MWh beyond it."""

    name: str
    sites: Sequence[int]
    min_draw_kw: Floats
    max_draw_kw: Floats
    weight: Rank | float = Rank.SECTION


class Group(NamedTuple):
    """Some sites, as a coupling sees them."""

    draw_kw: Linear
    # By site and asset.
    levels_kwh: Mapping[tuple[str, str], Linear]


class Coupling(NamedTuple):
    """Adds costs or rules on groups of sites."""

    groups: Sequence[Sequence[int]]
    formulate: Callable[[Formulation, Sequence[Group]], None]


@dataclass(frozen=True)
class Auction:
    """Pays for capacity that can be called in every one of its slots."""

    direction: Direction
    slots: Bools
    price_per_mw: float
    # [sites, slots]: what each may add to its holds.
    max_site_kw: Floats
    max_kw: float = float("inf")


@dataclass(frozen=True)
class Task:
    horizon: Horizon
    buy_price_per_mwh: Floats
    sell_price_per_mwh: Floats
    sites: Sequence[SiteTask]
    limits: Sequence[Limit] = ()
    auctions: Sequence[Auction] = ()
    # How long a call for reserve may last.
    endurance_slots: int = 4
    couplings: Sequence[Coupling] = ()
    # A coupling then pays for electricity, and no site does at its own meter.
    is_joint: bool = False
    # The first slots, in which short cycles are worth a search. By default all.
    calm_slots: int | None = None

    @property
    def all_limits(self) -> list[Limit]:
        connections = [
            Limit(site.id, [row], site.min_draw_kw, site.max_draw_kw, Rank.CONNECTION)
            for row, site in enumerate(self.sites)
        ]
        return [*connections, *self.limits]


@dataclass(frozen=True)
class AssetPlan:
    power_kw: Floats
    flows_kw: Mapping[Carrier, Floats]
    level_kwh: Floats | None = None
    shown: Mapping[str, Floats] = field(default_factory=dict)
    remembered: Mapping[str, Floats] = field(default_factory=dict)
    # Its change in power when the site is called for all that it can give.
    called_kw: Mapping[Direction, Floats] = field(default_factory=dict)


@dataclass(frozen=True)
class SitePlan:
    draw_kw: Floats
    assets: Mapping[str, AssetPlan]
    bought_kw: Mapping[Carrier, Floats] = field(default_factory=dict)
    dumped_kw: Mapping[Carrier, Floats] = field(default_factory=dict)
    # For each auction.
    retained_kw: Sequence[float] = ()


class Shortfall(NamedTuple):
    owner: str
    cause: str
    first_slot: int
    # The largest miss of a level, or all the energy beyond a limit on power.
    energy_kwh: float
    is_of_grid: bool = False


@dataclass(frozen=True)
class Answer:
    sites: Sequence[SitePlan]
    cost: float
    # None if the search found no bound.
    lower_bound: float | None
    shortfalls: Sequence[Shortfall]
    hit_time_limit: bool = False
    # False if no plan was found, so that the assets are left to their own controllers.
    is_planned: bool = True
