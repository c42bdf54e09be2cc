"""Where each site's metered energy went: to trades first, then to sharing, then to the retailer."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_domain.billing.sharing_terms import Agreement
from skerry_domain.fields import Dated
from skerry_domain.portfolio import Portfolio
from skerry_domain.readings import GRID_METER
from skerry_domain.sites import Site
from skerry_domain.slots import (
    DAY,
    HOUR,
    SLOT,
    SLOTS_PER_HOUR,
    floor_time,
    slot_starts,
    slots_between,
)
from skerry_settlement.meters import Metered, Meters
from skerry_settlement.sharing import cancelling, share
from skerry_settlement.traded_energy import Traded, TradedEnergy
from skerry_settlement.whole_numbers import MICRO


@dataclass(frozen=True, eq=False)
class Basis:
    """What a span is billed from."""

    portfolio: Portfolio
    start: datetime
    end: datetime
    prices_per_mwh: Floats  # [buy and sell, slots], NaN where missing
    # Of the readings and trades. None is the current one.
    edition: int | None = None


def sites_bearing_on(portfolio: Portfolio, members: Collection[str] | None) -> list[Site]:
    """The members' sites, and all that sharing ties to them. None is every member.

    A site that has changed hands comes once for each of its members.
    """
    sites = [*portfolio.sites]
    for site in portfolio.sites:
        sites += [site.model_copy(update={"member": name}) for name in site.former_members]
    if members is None:
        return sites
    names = [site.id for site in portfolio.sites]
    wanted = {site.id for site in sites if site.member in members}
    groups = [{agreement.plant, *agreement.takers(names)} for agreement in portfolio.sharing]
    while tied := [group for group in groups if group & wanted and group - wanted]:
        wanted.update(*tied)
    return [site for site in sites if site.id in wanted]


def day_ranges(dated: Sequence[Dated]) -> Ints:
    """[first and last, items, 1], as ordinals."""
    days = [[day.toordinal() for day in one.days] for one in dated]
    return np.array(days, np.int64).reshape(-1, 2).T[:, :, None]


@dataclass(eq=False)
class Flows:
    """Up to a day. Arrays are [sites, slots], with energy in millionths of a kWh."""

    starts: list[datetime]
    local_days: Ints  # [slots], as ordinals
    prices: Ints  # [buy and sell, slots], in millionths per MWh
    metered: Metered
    # In the span, while the site's member belongs to the community.
    is_due: Bools
    # Due, and with a reading and a price.
    is_billed: Bools
    is_estimated: Bools
    is_capped: Bools
    bought: Ints
    sold: Ints
    # Of the draw and of the feed: what cancels within the hour, under Spain's rules.
    netted: Ints  # [draw and feed, sites, slots]
    given: Ints
    surplus: Ints
    # What is left for the retailer.
    supplied: Ints
    exported: Ints
    # By agreement: the plant's row, the participants' rows, and what they used.
    used: dict[str, tuple[int, list[int], Ints]] = field(default_factory=dict)

    def during(self, dated: Dated) -> Bools:
        first, last = (day.toordinal() for day in dated.days)
        return (first <= self.local_days) & (self.local_days <= last)

    def net_by_hour(self, rows: list[int], holds: Bools) -> None:
        draw, feed = self.supplied[rows] * holds, self.exported[rows] * holds
        of_draw, of_feed = cancelling(draw, feed, SLOTS_PER_HOUR)
        self.supplied[rows] -= of_draw
        self.exported[rows] -= of_feed
        self.netted[:, rows] += np.array([of_draw, of_feed])


class FlowReader:
    def __init__(
        self, meters: Meters, traded: TradedEnergy, basis: Basis, sites: Sequence[Site]
    ) -> None:
        self._meters, self._traded, self._basis = meters, traded, basis
        self.sites = sites
        self._rows: dict[str, list[int]] = {}
        for row, site in enumerate(sites):
            self._rows.setdefault(site.id, []).append(row)
        members = {member.id: member for member in basis.portfolio.members}
        self._membership = day_ranges([members[site.member] for site in sites])
        self._agreements = [
            (agreement, [self._rows[name] for name in agreement.takers(list(self._rows))])
            for agreement in basis.portfolio.sharing
            if agreement.plant in self._rows
        ]

    def __iter__(self) -> Iterator[Flows]:
        """By UTC day, as readings are stored, and padded to whole hours for hourly sharing."""
        if not self.sites or self._basis.start == self._basis.end:
            return
        start = floor_time(self._basis.start, HOUR)
        end = floor_time(self._basis.end - SLOT, HOUR) + HOUR
        while start < end:
            stop = min(floor_time(start, DAY) + DAY, end)
            yield self._flows(start, stop)
            start = stop

    def _flows(self, start: datetime, end: datetime) -> Flows:
        basis, starts = self._basis, slot_starts(start, end)
        community, zone = basis.portfolio.community, basis.portfolio.zone
        meters = [(site.id, GRID_METER) for site in self.sites]
        metered = self._meters.read(community, meters, start, end, basis.edition)
        places = slots_between(basis.start, start) + np.arange(len(starts))
        in_span = (places >= 0) & (places < basis.prices_per_mwh.shape[1])
        prices = basis.prices_per_mwh.take(places, axis=1, mode="clip")
        days = np.array([slot.astimezone(zone).toordinal() for slot in starts])
        is_due = in_span & (self._membership[0] <= days) & (days <= self._membership[1])
        is_billed = is_due & metered.is_known & ~np.isnan(prices).any(axis=0)

        trades = self._traded.between(community, start, end, basis.edition)
        bought, sold = self._traded_energy(trades, start, len(starts)) * is_billed
        drawn, fed = metered.drawn * is_billed - bought, metered.fed * is_billed - sold
        flows = Flows(
            starts=starts,
            local_days=days,
            prices=np.rint(np.nan_to_num(prices) * MICRO).astype(np.int64),
            metered=metered,
            is_due=is_due,
            is_billed=is_billed,
            is_estimated=is_billed & (metered.quality > 0),
            is_capped=np.zeros_like(is_billed),
            bought=bought,
            sold=sold,
            netted=np.zeros((2, *sold.shape), np.int64),
            given=np.zeros_like(sold),
            surplus=np.zeros_like(sold),
            # Energy that was bought and not drawn goes to the retailer, and the reverse.
            supplied=np.maximum(drawn, 0) + np.maximum(-fed, 0),
            exported=np.maximum(fed, 0) + np.maximum(-drawn, 0),
        )
        for agreement, takers in self._agreements:
            if takers and flows.during(agreement).any():
                self._share(flows, agreement, takers)
        return flows

    def _traded_energy(self, trades: Iterable[Traded], start: datetime, slots: int) -> Ints:
        energy = np.zeros((2, len(self.sites), slots), np.int64)
        for trade in trades:
            slot, millionths = slots_between(start, trade.start), int(trade.energy_kwh * MICRO)
            for side, site in enumerate((trade.buyer, trade.seller)):
                for row in self._rows.get(site, ()):
                    energy[side, row, slot] += millionths
        return energy

    def _share(self, flows: Flows, agreement: Agreement, takers: list[list[int]]) -> None:
        (plant,), slots = self._rows[agreement.plant], agreement.interval_slots
        rows = [row for own in takers for row in own]
        holds, coefficients = flows.during(agreement), None
        if agreement.spain:
            flows.net_by_hour(sorted({plant, *rows}), holds)
        if agreement.coefficients:
            # The share of one who has left, or whose reading has not come, stays with the plant.
            takes_part = flows.is_billed[rows].reshape(len(rows), -1, slots).all(axis=2)
            agreed = agreement.millionths_at(flows.starts[::slots], self._basis.portfolio.zone)
            coefficients = agreed.repeat([len(own) for own in takers], axis=0) * takes_part
        shares = share(
            flows.exported[plant] * holds,
            flows.supplied[rows] * holds,
            coefficients,
            slots,
            with_surplus=agreement.surplus_goes_to == "participants",
        )
        flows.used[agreement.id] = plant, rows, shares.used
        flows.supplied[rows] -= shares.used
        flows.surplus[rows] += shares.surplus
        flows.exported[plant] -= shares.given
        flows.given[plant] += shares.given
        is_unsure = flows.is_estimated[plant] | (flows.is_due[plant] & ~flows.is_billed[plant])
        flows.is_estimated[rows] |= flows.is_billed[rows] & holds & is_unsure
        flows.is_capped[[plant, *rows]] |= holds & agreement.is_capped
