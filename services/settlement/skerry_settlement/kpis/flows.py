"""A community's energy in each quarter-hour, summed from its meters."""

from dataclasses import dataclass, fields
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats, Ints, fill_missing
from skerry_domain.assets import Battery, Generator, Pv
from skerry_domain.community.joint import Exchange, Roles
from skerry_domain.fleet import Fleet
from skerry_domain.modelled.kinds.engines import Chp, Diesel
from skerry_domain.modelled.kinds.hydro import Hydro
from skerry_domain.modelled.store import Store
from skerry_domain.readings import GRID_METER, LOAD_METER, MEASURED, QUALITIES
from skerry_domain.sites import Site
from skerry_domain.slots import SLOT, slots_between
from skerry_runtime.stores.store import Store as Database
from skerry_settlement.meters import Meters
from skerry_settlement.price_book import prices_per_mwh
from skerry_settlement.traded_energy import traded_between

_READINGS_AT_ONCE = 2_000_000


def batteries(site: Site) -> list[Battery | Store]:
    return [
        one
        for one in site.assets
        if isinstance(one, Battery) or (isinstance(one, Store) and one.carrier == "electricity")
    ]


def measured_sites(fleet: Fleet) -> list[Site]:
    withheld = fleet.portfolio.sites_without("keep")
    return [site for site in fleet.portfolio.sites if site.id not in withheld]


@dataclass(frozen=True, eq=False)
class Flows:
    """In kWh or money, summed over the sites that have all the readings for that quarter-hour."""

    sites: Floats
    consumed: Floats
    generated: Floats
    from_engines: Floats
    charged: Floats
    discharged: Floats
    wear: Floats
    draw: Floats
    # What the forecast service forecasts: without modelled assets and water heaters.
    plain_load: Floats
    pv_and_wind: Floats
    # NaN without a price.
    buy_price_per_mwh: Floats
    cost: Floats
    cost_at_rest: Floats
    # Of meters and devices. A history's are not watched.
    grid_readings: Floats
    answering: Floats
    watched: Floats

    def part(self, slots: slice) -> "Flows":
        return Flows(*(getattr(self, one.name)[slots] for one in fields(self)))


def _role(asset: object, site: Site) -> str:
    if isinstance(asset, Pv):
        return "pv"
    if isinstance(asset, Hydro):
        return "hydro"
    if isinstance(asset, Generator | Diesel | Chp):
        return "engine"
    if any(asset is one for one in batteries(site)):
        return "battery"
    return "load" if getattr(asset, "carrier", "electricity") == "electricity" else "other"


class _Layout:
    """The meters in one list: every site's grid meter, then its load meter, then the assets'."""

    def __init__(self, fleet: Fleet) -> None:
        self.sites = sites = measured_sites(fleet)
        assets = [(row, site, one) for row, site in enumerate(sites) for one in site.assets]
        self.meters = [(site.id, name) for name in (GRID_METER, LOAD_METER) for site in sites]
        self.meters += [(site.id, one.id) for _, site, one in assets]
        self.site: Ints = np.array([row for row, _, _ in assets], dtype=np.int64)
        self.role = np.array([_role(one, site) for _, site, one in assets], dtype=str)
        self.wear_per_mwh = np.array([getattr(one, "wear_per_mwh", 0) for _, _, one in assets])
        rows = [fleet.site_index[site.id] for site in sites]
        self.roles = Roles(*(one[rows] for one in fleet.roles))

    def by_site(self, values: Floats, *roles: str) -> Floats:
        total, chosen = np.zeros((len(self.sites), values.shape[1])), np.isin(self.role, roles)
        np.add.at(total, self.site[chosen], values[chosen])
        return total


def read_flows(store: Database, fleet: Fleet, start: datetime, end: datetime) -> Flows:
    layout = _Layout(fleet)
    page = SLOT * max(_READINGS_AT_ONCE // len(layout.meters), 96)
    firsts = [start + page * n for n in range(-(-slots_between(start, end) // (page // SLOT)))]
    parts = [_read(store, fleet, layout, first, min(first + page, end)) for first in firsts]
    return Flows(*(np.concatenate([getattr(p, one.name) for p in parts]) for one in fields(Flows)))


def _read(store: Database, fleet: Fleet, layout: _Layout, start: datetime, end: datetime) -> Flows:
    metered = Meters(store).read(fleet.community, layout.meters, start, end)
    count = len(layout.sites)
    grid, load, assets = np.split(metered.energy_kwh, [count, 2 * count], axis=1)
    # A history has load and PV alone, from a time when nothing was controlled.
    is_history = np.isnan(grid[0]) & ~np.isnan(load[0])
    is_idle = is_history[layout.site] & (layout.role != "pv")[:, None]
    taken, given = np.where(is_idle, fill_missing(assets, 0), assets)
    pv, hydro, engines, stored, loads = (
        layout.by_site(taken - given, role) for role in ("pv", "hydro", "engine", "battery", "load")
    )
    supplies = pv + hydro + engines + stored
    draw = np.where(is_history, load[0] - load[1] + loads + supplies, grid[0] - grid[1])
    is_whole = ~np.isnan(draw + supplies + loads)

    def total(values: Floats) -> Floats:
        return np.asarray(np.where(is_whole, values, 0).sum(axis=0))

    def split(net_kwh: Floats) -> Floats:
        return np.where(is_whole, np.maximum([net_kwh, -net_kwh], 0), 0)

    tariff = prices_per_mwh(store, fleet.portfolio, start, end)
    # Within a quarter-hour a meter can both draw and feed in, and is billed for both.
    both_ways = np.where(is_whole & ~is_history, grid.min(axis=0), 0)
    traded_kwh = np.zeros(slots_between(start, end))
    for trade in traded_between(store, fleet.community, start, end):
        # The joint dispatch's rows have one side each, and `_cost` has netted them already.
        if trade.buyer and trade.seller:
            traded_kwh[slots_between(start, trade.start)] += float(trade.energy_kwh)
    traded_saving = traded_kwh * (tariff[0] - tariff[1]) / 1000
    measured = metered.quality == QUALITIES.index(MEASURED)
    answering = np.concatenate([measured[:count], measured[2 * count :]])
    is_watched = ~np.concatenate([is_history, is_history[layout.site]])
    return Flows(
        sites=is_whole.sum(axis=0).astype(float),
        consumed=total(draw - supplies),
        generated=total(-pv - hydro),
        from_engines=total(-engines),
        charged=total(layout.by_site(taken, "battery")),
        discharged=total(layout.by_site(given, "battery")),
        wear=total(layout.by_site(given * layout.wear_per_mwh[:, None] / 1000, "battery")),
        draw=total(draw),
        plain_load=total(draw - supplies - loads),
        pv_and_wind=total(-pv),
        buy_price_per_mwh=tariff[0],
        cost=_cost(fleet, layout, split(draw) + both_ways, tariff) - traded_saving,
        cost_at_rest=_cost(fleet, layout, split(draw - stored) + both_ways, tariff),
        grid_readings=metered.is_known[:count].sum(axis=0).astype(float),
        answering=(answering & is_watched).sum(axis=0).astype(float),
        watched=is_watched.sum(axis=0).astype(float),
    )


def _cost(fleet: Fleet, layout: _Layout, metered_kwh: Floats, tariff: Floats) -> Floats:
    """At each site's meter. In a joint dispatch, what passes between sites costs nothing in all."""
    drawn, fed = metered_kwh
    if (joint := fleet.portfolio.joint_dispatch) is not None:
        exchange = Exchange.of((drawn, fed), layout.roles, joint.prices, tariff)
        drawn, fed = exchange.drawn_kwh, exchange.fed_kwh
    return np.asarray((drawn.sum(axis=0) * tariff[0] - fed.sum(axis=0) * tariff[1]) / 1000)
