"""Plans around a community's commitments, and sends its orders when they fall due."""

import hashlib
import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal

import numpy as np

from skerry_domain.fleet import Fleet
from skerry_domain.markets.trading import Strategy, Trading
from skerry_domain.money import millionths
from skerry_domain.slots import DAY, HOUR, SLOT, day_bounds, floor_time, slots_between
from skerry_runtime.events import (
    ClearingPrices,
    CurveBid,
    DayAheadBid,
    GeneratorRun,
    ImbalancePrice,
    ImbalancePrices,
    IntradayOrders,
    Position,
    Quotes,
    Schedule,
    Trades,
    day_key,
)
from skerry_runtime.plant.fleet_state import FleetState
from skerry_runtime.service import Context
from skerry_runtime.stores.issue_times import not_outdated
from skerry_runtime.stores.store import Table
from skerry_scheduler.inputs import Inputs
from skerry_scheduler.solver import Problem
from skerry_scheduler.trading import collateral, nowcast
from skerry_scheduler.trading.blocks import Offer, offer_generators, run_commitments
from skerry_scheduler.trading.curves import curve_bids, volumes
from skerry_scheduler.trading.following import around_position
from skerry_scheduler.trading.intraday import close_gap, closing_periods
from skerry_scheduler.trading.market_view import MarketView
from skerry_scheduler.trading.premiums import MEMORY, Premiums
from skerry_scheduler.trading.prospect import Prospect, own_sites

log = logging.getLogger(__name__)

IMBALANCE_PRICES = Table("imbalance_prices", ImbalancePrice, key_fields=1)


@dataclass(frozen=True)
class SentBid:
    """A day-ahead bid, with the runs that its blocks stand for."""

    client_id: str
    day: date
    digest: bytes
    offers: list[Offer]
    worst_cost: Decimal


@dataclass(frozen=True)
class Commitments:
    """A community's bids and committed runs, until their days have passed.

    Replaced bids stay too, since one stands if its replacement is refused.
    """

    bids: list[SentBid]
    runs: list[GeneratorRun]


def _terms(fleet: Fleet) -> tuple[Trading, Strategy] | None:
    trading = fleet.portfolio.trading
    return (trading, trading.strategy) if trading and trading.strategy else None


def _trades_intraday(trading: Trading, strategy: Strategy) -> bool:
    # Nobody could submit an exported order in the minutes that it has.
    return strategy.intraday and trading.venue != "files"


class Trader:
    def __init__(self, context: Context, state: FleetState) -> None:
        self._context, self._store, self._state = context, context.store, state
        self._premiums: dict[str, tuple[date, Premiums]] = {}
        self._prospects: dict[str, Prospect] = {}
        self._last_slot: dict[str, datetime] = {}

    @staticmethod
    def serves(fleet: Fleet) -> bool:
        return _terms(fleet) is not None

    def on_imbalance_prices(self, event: ImbalancePrices) -> None:
        prices = not_outdated(
            self._store, event.community, "imbalance", event.prices, event.issued_at
        )
        self._store.upsert(IMBALANCE_PRICES, event.community, prices)
        self._store.erase(IMBALANCE_PRICES, event.community, self._context.clock.now() - MEMORY)
        self._premiums.pop(event.community, None)

    def on_quotes(self, quotes: Quotes) -> None:
        self._context.keep_latest(quotes)

    def on_clearing(self, prices: ClearingPrices) -> None:
        known = self._store.get(ClearingPrices, key := day_key(prices.community, prices.day))
        if known is not None and known.issued_at > prices.issued_at:
            return
        self._store.put(key, prices)
        self._store.delete(ClearingPrices, day_key(prices.community, prices.day - 2 * DAY))

    def on_trades(self, event: Trades) -> bool:
        """True if a block has cleared, so that the plan must change."""
        fleet = self._context.find_fleet(event.community)
        if fleet and (trading := fleet.portfolio.trading) and trading.limits.collateral is not None:
            collateral.keep_trades(self._store, event, trading, self._context.clock.now())
        kept = self._commitments(event.community)
        traded = {(trade.client_id, trade.trade_id.rpartition(" ")[2]) for trade in event.trades}
        cleared = [
            offer.run
            for bid in kept.bids
            for offer in bid.offers
            if (bid.client_id, offer.block.name) in traded and offer.run not in kept.runs
        ]
        if cleared:
            self._store.put(event.community, replace(kept, runs=kept.runs + cleared))
        return bool(cleared)

    def _commitments(self, community: str) -> Commitments:
        return self._store.get(Commitments, community) or Commitments([], [])

    def _view(self, inputs: Inputs, trading: Trading) -> MarketView:
        community, now = inputs.fleet.community, self._context.clock.now()
        today, known = trading.market.day_of(now), self._premiums.get(community)
        if known is None or known[0] != today:
            # A file may have brought prices of the future, which are not to be learnt from.
            past = self._store.select(IMBALANCE_PRICES, community, now - MEMORY, floor_time(now))
            known = self._premiums[community] = today, Premiums(past)
        return MarketView(self._store, inputs, trading, known[1], now)

    def sharpen(self, inputs: Inputs) -> None:
        """Bring the outlook up to date with what the boxes measure now."""
        if self.serves(inputs.fleet):
            outlook = inputs.outlook
            outlook.pv_kw[outlook.sites] = nowcast.generation_kw(inputs, self._state, inputs.now)

    def plan(
        self, inputs: Inputs, problem: Problem, solve: Callable[[Problem], Schedule]
    ) -> Schedule:
        if (terms := _terms(inputs.fleet)) is None:
            return solve(problem)
        sites = problem.sites
        committed = [
            r for r in self._commitments(inputs.fleet.community).runs if r.end > inputs.now
        ]
        power_kw, runs = run_commitments(inputs, problem, committed)
        problem = replace(
            problem, sites=replace(sites, load_kw=sites.load_kw + power_kw), position=None
        )
        if inputs.fleet.portfolio.planning.objective == "position":
            view = self._view(inputs, terms[0])
            prices = view.gap_prices_per_mwh(may_trade=_trades_intraday(*terms))
            is_own = own_sites(inputs)
            shifted, offset_kw = around_position(problem, is_own, view.position_kw, *prices)
            planned = solve(shifted)
            # A box steers its own meter towards zero, which says nothing of the position.
            is_held = ~np.isnan(view.position_kw) & is_own[problem.storages.site, None]
            schedule = replace(
                planned,
                draw_kw=planned.draw_kw + offset_kw,
                min_power_kw=np.where(is_held, planned.power_kw, planned.min_power_kw),
                max_power_kw=np.where(is_held, planned.power_kw, planned.max_power_kw),
                runs=runs,
            )
        else:
            schedule = replace(solve(problem), runs=runs)
        self._prospects[inputs.fleet.community] = Prospect(inputs, problem, schedule)
        return schedule

    def trade(self, fleet: Fleet) -> None:
        """Once in each quarter-hour, as soon as there is a plan."""
        now, prospect = self._context.clock.now(), self._prospects.get(fleet.community)
        terms = _terms(fleet)
        if not (terms and prospect) or self._last_slot.get(fleet.community) == floor_time(now):
            return
        day = terms[0].market.day_of(now) + DAY
        gate = terms[0].market.gate_closure(day)
        if gate - HOUR <= now < gate:
            self._bid(prospect, *terms, day)
        if _trades_intraday(*terms):
            self._close_gaps(prospect, *terms)
        self._last_slot[fleet.community] = floor_time(now)

    def _bid(self, prospect: Prospect, trading: Trading, strategy: Strategy, day: date) -> None:
        fleet, now = prospect.fleet, self._context.clock.now()
        start, end = day_bounds(day, trading.market.zone)
        if end > prospect.schedule.end:
            # Before a day of 25 hours, the bidding hour may begin with the last hour's plan.
            if trading.market.gate_closure(day) - now <= SLOT:
                log.warning("the plan ends too soon to bid", extra={"community": fleet.community})
            return
        slots = slice(*(slots_between(prospect.schedule.start, one) for one in (start, end)))
        view = self._view(prospect.inputs, trading)
        expected = view.day_ahead_per_mwh[slots]
        premiums = view.premiums if strategy.volumes == "quantile" else None
        answered = expected if fleet.portfolio.planning.objective == "position" else None

        def curves_for(terms: Trading) -> list[CurveBid]:
            return curve_bids(terms, day, *volumes(prospect, terms, day, slots, premiums, answered))

        left = collateral.left_after_trades(self._store, fleet.community, trading, now)
        curves = collateral.affordable_curves(curves_for, trading, day, left)
        sold_lots = np.array([max(-curve.lots[-1], 0) for curve in curves])
        offers = offer_generators(prospect, trading, day, slots, expected, sold_lots)
        kept = self._commitments(fleet.community)
        earlier = [bid for bid in kept.bids if bid.day == day]
        digest = hashlib.sha256(repr((curves, offers)).encode()).digest()
        if earlier and earlier[-1].digest == digest:
            return
        cost = millionths(collateral.curves_cost(curves, trading.market.on(day)))
        sent = SentBid(f"bid-{day}-{len(earlier) + 1}", day, digest, offers, cost)
        bids = [bid for bid in kept.bids if bid.day >= day - DAY]
        runs = [run for run in kept.runs if run.end > now]
        self._store.put(fleet.community, Commitments([*bids, sent], runs))
        blocks = [offer.block for offer in offers]
        self._context.bus.publish(
            DayAheadBid(fleet.community, now, sent.client_id, day, curves, blocks)
        )

    def _close_gaps(self, prospect: Prospect, trading: Trading, strategy: Strategy) -> None:
        now, leans = self._context.clock.now(), strategy.volumes == "quantile"
        community, market = prospect.fleet.community, trading.market
        for start in closing_periods(market, now):
            view = self._view(prospect.inputs, trading)
            generation_kw = nowcast.generation_kw(prospect.inputs, self._state, now)
            order = close_gap(prospect, view, trading, start, now, generation_kw, leans=leans)
            left = collateral.left_after_trades(self._store, community, trading, now)
            if order and left is not None:
                left -= self._held_by_bid(community, market.day_of(now) + DAY)
                order = collateral.affordable_order(order, market.on(market.day_of(start)), left)
            if order:
                self._context.bus.publish(IntradayOrders(community, now, [order]))

    def _held_by_bid(self, community: str, day: date) -> Decimal:
        """Until the auction has answered. Any of the day's bids may be the one that stands."""
        if self._store.get(Position, day_key(community, day)) is not None:
            return Decimal(0)
        costs = [bid.worst_cost for bid in self._commitments(community).bids if bid.day == day]
        return max(costs, default=Decimal(0))
