"""Prices the flows. Sums are exact, and each site's amount of each kind is rounded once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skerry_domain.arrays import Bools, Ints
from skerry_domain.billing.terms import Fee
from skerry_domain.money import cents, exact
from skerry_domain.portfolio import Portfolio
from skerry_domain.sites import Site
from skerry_domain.slots import SLOT
from skerry_settlement import accounts, line_kinds
from skerry_settlement.flows import Flows
from skerry_settlement.ledger import ZERO, Transfer
from skerry_settlement.whole_numbers import MICRO, as_kwh, as_money, dot

_KWH_PER_MWH = 1000


class Coverage(NamedTuple):
    """Quarter-hours, summed over a member's sites."""

    billed: int = 0
    missing: int = 0
    estimated: int = 0


def _rows(values: NDArray[Any]) -> list[int]:
    """Those that are not zero."""
    rows: list[int] = np.flatnonzero(values).tolist()
    return rows


class _Tally:
    """Energy and its worth for each site, as Python's integers."""

    def __init__(self, sites: int) -> None:
        self.energy: NDArray[Any] = np.zeros(sites, object)
        self._worth: NDArray[Any] = np.zeros(sites, object)

    def add(self, energy: Ints, prices: Ints) -> None:
        self.energy += energy.sum(axis=1).astype(object)
        self._worth += dot(energy, prices)

    def kwh(self, row: int) -> Decimal:
        return as_kwh(self.energy[row])

    def worth(self, row: int) -> Decimal:
        return as_money(self._worth[row])


class EnergyCharges:
    """Add the flows of a span, and then take its transfers."""

    def __init__(self, portfolio: Portfolio, sites: Sequence[Site]) -> None:
        self._portfolio, self._sites, count = portfolio, sites, len(sites)
        # Each of these is by the kind of line.
        self._retail: dict[str, _Tally] = defaultdict(lambda: _Tally(count))
        self._capped: dict[str, _Tally] = defaultdict(lambda: _Tally(count))
        self._fees = {fee.id: _Tally(count) for fee in portfolio.billing.fees}
        self._fee_days = {fee.id: np.zeros(count, np.int64) for fee in portfolio.billing.fees}
        self._fee_sites = {fee.id: self._pays(fee) for fee in portfolio.billing.fees}
        self._used: dict[str, Ints] = defaultdict(lambda: np.zeros(count, np.int64))
        self._given_unused = np.zeros(count, np.int64)
        self._due, self._billed, self._estimated = np.zeros((3, count), np.int64)

    def _pays(self, fee: Fee) -> Bools:
        listed = None if fee.sites is None else set(fee.sites)
        return np.array([listed is None or site.id in listed for site in self._sites], bool)

    def add(self, flows: Flows) -> None:
        buy, sell = flows.prices
        for kind, energy, prices in (
            (line_kinds.DRAWN, flows.supplied, buy),
            (line_kinds.FED_IN, flows.exported, -sell),
            (line_kinds.SURPLUS, flows.surplus, -sell),
        ):
            self._retail[kind].add(energy, prices)
            if flows.is_capped.any():
                self._capped[kind].add(energy * flows.is_capped, prices)
        self._given_unused += flows.given.sum(axis=1)
        for agreement, (plant, rows, used) in flows.used.items():
            self._used[agreement][rows] += used.sum(axis=1)
            self._given_unused[plant] -= used.sum()
        for fee in self._portfolio.billing.fees:
            self._add_fee(fee, flows)
        self._due += flows.is_due.sum(axis=1)
        self._billed += flows.is_billed.sum(axis=1)
        self._estimated += flows.is_estimated.sum(axis=1)

    def _add_fee(self, fee: Fee, flows: Flows) -> None:
        zone = self._portfolio.zone
        is_due = flows.is_due & flows.during(fee) & self._fee_sites[fee.id][:, None]
        if fee.per_mwh or fee.periods:
            energy = flows.supplied if fee.energy == "supplied" else flows.metered.drawn
            rates = [round(fee.per_mwh_at(start, zone) * MICRO) for start in flows.starts]
            self._fees[fee.id].add(energy * (is_due & flows.is_billed), np.array(rates))
        # A day counts at its first quarter-hour, which is not midnight where the clocks skip that.
        day_before = (flows.starts[0] - SLOT).astimezone(zone).toordinal()
        begins_day = np.diff(flows.local_days, prepend=day_before) > 0
        self._fee_days[fee.id] += (is_due & begins_day).sum(axis=1)

    def transfers(self) -> Iterator[Transfer]:
        owners = [accounts.member(site.member) for site in self._sites]
        yield from self._to_retailer(owners)
        for fee in self._portfolio.billing.fees:
            yield from self._for_fee(owners, fee)
        plant_owners = {site.id: owner for site, owner in zip(self._sites, owners, strict=True)}
        for agreement in self._portfolio.sharing:
            used, price = self._used[agreement.id], exact(agreement.price_per_mwh) / _KWH_PER_MWH
            for row in _rows(used):
                kwh = as_kwh(used[row])
                yield Transfer(
                    payer=owners[row],
                    payee=plant_owners[agreement.plant],
                    amount=cents(kwh * price),
                    kind=line_kinds.SHARED_USED,
                    energy_kwh=kwh,
                    payee_kind=line_kinds.SHARED_GIVEN,
                )

    def _to_retailer(self, owners: Sequence[str]) -> Iterator[Transfer]:
        retailer = accounts.RETAILER
        for kind, tally in self._retail.items():
            for row in _rows(tally.energy):
                yield Transfer(owners[row], retailer, cents(tally.worth(row)), kind, tally.kwh(row))
        for row in _rows(self._given_unused):
            unused_kwh = as_kwh(self._given_unused[row])
            yield Transfer(owners[row], retailer, ZERO, line_kinds.SURPLUS_GIVEN, unused_kwh)
        for row, owner in enumerate(owners if self._capped else ()):
            yield Transfer(owner, retailer, self._forfeited(row), line_kinds.CAP)

    def _for_fee(self, owners: Sequence[str], fee: Fee) -> Iterator[Transfer]:
        tally, kind = self._fees[fee.id], line_kinds.fee(fee.id)
        per_day, per_kw_day = exact(fee.per_day), exact(fee.per_kw_day)
        for row, days in enumerate(self._fee_days[fee.id].tolist()):
            daily = per_day + per_kw_day * exact(self._sites[row].max_import_kw or 0)
            amount = cents(tally.worth(row) + daily * days)
            yield Transfer(owners[row], fee.payee, amount, kind, tally.kwh(row))

    def _forfeited(self, row: int) -> Decimal:
        """The part of a site's credit that is above the worth of the energy it was supplied."""
        worth = {kind: cents(tally.worth(row)) for kind, tally in self._capped.items()}
        ceiling = max(worth.pop(line_kinds.DRAWN, ZERO), ZERO)
        return max(-sum(worth.values(), ZERO) - ceiling, ZERO)

    def coverage(self) -> dict[str, Coverage]:
        """For each member with a site that is due."""
        members: dict[str, Ints] = defaultdict(lambda: np.zeros(3, np.int64))
        counts = np.array([self._billed, self._due - self._billed, self._estimated]).T
        for row in _rows(self._due):
            members[self._sites[row].member] += counts[row]
        return {member: Coverage(*own.tolist()) for member, own in members.items()}
