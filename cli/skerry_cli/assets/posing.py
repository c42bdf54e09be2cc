"""Turns a study's cases into tasks for the scheduler's programme."""

from pathlib import Path

import numpy as np

from skerry_cli.assets.study import Case, Study, StudySite, as_modelled
from skerry_cli.planning.fields import require_series_to_cover
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.prices import read_prices
from skerry_cli.scenarios.recordings import market_prices
from skerry_domain.arrays import Floats, open_bounds, window
from skerry_domain.errors import BadInputError
from skerry_domain.modelled.times import Horizon, in_slots
from skerry_domain.sites import Section
from skerry_domain.slots import DAY, SLOT, day_bounds, parse_zone, slots_between
from skerry_scheduler.modelled.programme_limits import call_limits, position_limit
from skerry_scheduler.modelled.task import Auction, Limit, SiteTask, Task


def horizon_of(study: Study, path: Path) -> Horizon:
    zone = parse_zone(study.timezone)
    start, end = (day_bounds(study.start + DAY * days, zone)[0] for days in (0, study.days))
    horizon = Horizon(start, slots_between(start, end), zone)
    require_series_to_cover(horizon, study, path)
    return horizon


def prices_of(study: Study, path: Path, horizon: Horizon, hints: Hints) -> tuple[Floats, list[str]]:
    """[buy and sell, slots], and remarks on them."""
    if study.prices is not None:
        read = read_prices(study.prices, hints)
        if read.currency not in (None, study.currency):
            raise BadInputError(f"{study.prices}: is in {read.currency}, not in {study.currency}")
        end = horizon.start + SLOT * horizon.slots
        market, notes = market_prices(read, study.prices, horizon.start, end)
        first = slots_between(market.start, horizon.start)
        both = window(market.buy_and_sell_per_mwh, first, horizon.slots)
        notes = [*read.notes, *notes]
    elif study.price_per_mwh is not None:
        both, notes = np.tile(study.price_per_mwh.over(horizon), (2, 1)), []
    else:
        raise BadInputError(f"{path}: has no prices; give price_per_mwh, prices or --prices")
    sell = study.sell_price_per_mwh.over(horizon) if study.sell_price_per_mwh else both[1]
    return np.array([both[0] + study.buy_markup_per_mwh, sell]), notes


def task_of(study: Study, case: Case, horizon: Horizon, prices: Floats) -> Task:
    def edges_kw(place: StudySite | Section) -> tuple[Floats, Floats]:
        least = None if place.max_export_kw is None else -place.max_export_kw
        low, high = open_bounds(least, place.max_import_kw)
        return np.full(horizon.slots, float(low)), np.full(horizon.slots, float(high))

    sites = [
        SiteTask(
            site.id,
            site.load_kw.over(horizon),
            [as_modelled(one) for one in site.assets if one.id not in case.without],
            *edges_kw(site),
            site.networks,
        )
        for site in study.sites
    ]
    paths = [study.section_path(site.section) for site in study.sites]
    limits = [
        Limit(one.id, [row for row, path in enumerate(paths) if one.id in path], *edges_kw(one))
        for one in study.sections
    ]
    if (programme := study.programme) is not None:
        called_kw, everyone = programme.called_kw.over(horizon), range(len(sites))
        due_kw, fee = programme.draw_kw.over(horizon) + called_kw, programme.imbalance_price_per_mwh
        limits.append(position_limit(everyone, np.where(called_kw == 0, due_kw, np.nan), fee))
        limits += call_limits(everyone, due_kw, np.sign(called_kw), fee)
    auctions = [
        Auction(
            one.direction,
            one.when.over(horizon),
            one.price_per_mw,
            np.full((len(sites), horizon.slots), np.inf),
            one.max_kw or np.inf,
        )
        for one in (study.reserve.auctions if case.reserve else ())
    ]
    lasting = in_slots(study.reserve.endurance_hours)
    return Task(horizon, prices[0], prices[1], sites, limits, auctions, lasting)
