"""Offers generators as blocks, and runs those that clear."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import groupby

import numpy as np

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_domain.assets import Generator
from skerry_domain.markets.rules import Rules, from_cents
from skerry_domain.markets.trading import Trading
from skerry_domain.slots import HOUR, SLOT, slots_between
from skerry_runtime.events import BlockBid, GeneratorRun
from skerry_scheduler.inputs import Inputs
from skerry_scheduler.solver import Problem
from skerry_scheduler.trading.curves import most_lots
from skerry_scheduler.trading.prospect import Prospect, confine

_NO_POWER_KW = 1e-6


@dataclass(frozen=True)
class Offer:
    """A block, and the run that it commits to."""

    block: BlockBid
    run: GeneratorRun


def _windows(
    generator: Generator, lots: int, rules: Rules, price_per_mwh: Floats, is_free: Bools
) -> Iterator[tuple[int, int, int]]:
    """The first period, the end and the break-even price in cents of each run, the best first.

    The best is offered even if it is not expected to pay, since its price protects it.
    """
    limits, mwh = rules.day_ahead, lots * float(rules.lot_kwh) / 1000
    shortest = math.ceil(generator.min_up_hours * (HOUR / rules.period) - 1e-9)
    margins = np.append(0, np.cumsum(price_per_mwh - generator.fuel_cost_per_mwh)) * mwh
    lengths = np.arange(len(margins)) - np.arange(len(margins))[:, None]
    cents = np.ceil(
        100 * (generator.fuel_cost_per_mwh + generator.start_cost / mwh / np.maximum(lengths, 1))
    )
    fits = (lengths >= max(shortest, limits.min_block_periods)) & (cents <= limits.limits_cents[1])
    fits &= lengths <= limits.max_block_periods
    is_free, least = is_free.copy(), -np.inf
    while True:
        taken = np.append(0, np.cumsum(~is_free))
        profits = margins - margins[:, None] - generator.start_cost
        profits = np.where(fits & (taken == taken[:, None]), profits, -np.inf)
        first, end = divmod(int(profits.argmax()), len(margins))
        if profits[first, end] <= least:
            return
        yield first, end, max(int(cents[first, end]), limits.limits_cents[0])
        is_free[first:end], least = False, 0


def offer_generators(
    prospect: Prospect,
    trading: Trading,
    day: date,
    slots: slice,
    price_per_mwh: Floats,
    sold_lots: Ints,
) -> list[Offer]:
    """`sold_lots` is the most that the curves sell in each period. The cheapest go first."""
    rules, starts = trading.market.on(day), trading.market.periods(day)
    per_period, lowest = rules.period // SLOT, trading.limits.min_sell_price_per_mwh
    prices = price_per_mwh.reshape(-1, per_period).mean(axis=1)
    room_lots = trading.limits.max_position_kw / rules.lot_kw + 1e-9 - sold_lots
    draw_kw, rows = prospect.schedule.draw_kw[:, slots].copy(), prospect.schedule.sites
    offers = list[Offer]()
    for (site, _), generator in sorted(
        prospect.fleet.generators.items(), key=lambda item: item[1].fuel_cost_per_mwh
    ):
        if generator.barred_from_market or site not in rows:
            continue
        lots = min(int(generator.rated_kw / rules.lot_kw + 1e-9), most_lots(trading, day))
        row, power_kw = rows.index(site), lots * rules.lot_kw
        if not (lots and prospect.is_own[row]) or power_kw < generator.min_load_kw:
            continue
        change_kw = np.zeros_like(draw_kw)
        change_kw[row] = -power_kw
        allowed_kw = -confine(prospect.problem, slots, draw_kw, change_kw)[row]
        is_free = (allowed_kw > power_kw - _NO_POWER_KW).reshape(-1, per_period).all(axis=1)
        for first, end, cents in _windows(
            generator, lots, rules, prices, is_free & (room_lots >= lots)
        ):
            span = starts[first], starts[end - 1] + rules.period
            price = from_cents(cents) if lowest is None else max(from_cents(cents), lowest)
            block = BlockBid(f"run-{len(offers) + 1}", *span, price, -lots)
            offers.append(Offer(block, GeneratorRun(site, generator.id, *span, -power_kw)))
            draw_kw[row, first * per_period : end * per_period] -= power_kw
            room_lots[first:end] -= lots
    return offers[: rules.day_ahead.max_blocks]


def run_commitments(
    inputs: Inputs, problem: Problem, committed: Sequence[GeneratorRun]
) -> tuple[Floats, list[GeneratorRun]]:
    """The generators' power by site, and their runs.

    A light or a limit turns them down before it curtails wind or PV, and so does a bar that came
    after the sale. What they then do not give is a gap like any other.
    """
    start, shape = inputs.outlook.start, problem.sites.load_kw.shape
    rows = [inputs.fleet.site_ids[index] for index in inputs.outlook.sites]
    power_kw, runs = np.zeros(shape), list[GeneratorRun]()
    for run in committed:
        generator = inputs.fleet.generators.get((run.site, run.asset))
        first, end = (max(slots_between(start, moment), 0) for moment in (run.start, run.end))
        if generator is None or generator.barred_from_market or run.site not in rows:
            continue
        row, slots = rows.index(run.site), slice(first, end)
        draw_kw = (problem.sites.load_kw - problem.sites.pv_kw + power_kw)[:, slots]
        change_kw = np.zeros_like(draw_kw)
        change_kw[row] = run.power_kw
        allowed_kw = -confine(problem, slots, draw_kw, change_kw)[row]
        given_kw = [0.0 - generator.possible_kw(round(one, 6)) for one in allowed_kw.tolist()]
        power_kw[row, slots] += given_kw
        runs += _steady_parts(run, start + SLOT * first, given_kw)
    return power_kw, runs


def _steady_parts(run: GeneratorRun, start: datetime, given_kw: list[float]) -> list[GeneratorRun]:
    parts = []
    for power_kw, same in groupby(given_kw):
        end = start + SLOT * len(list(same))
        if power_kw:
            parts.append(run._replace(start=start, end=end, power_kw=power_kw))
        start = end
    return parts
