"""Settles a balance group. Sums are exact decimals, and each day's amounts are rounded once.

The group's net imbalance in a period picks the price, and each supplier's own imbalance is valued
at it. So the suppliers' amounts add up to the group's, and none pays more than it would alone.
"""

from collections.abc import Sequence
from dataclasses import fields
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from skerry_domain.money import cents
from skerry_runtime.events import Account, BalanceGroup

ZERO = Decimal(0)
_KWH_PER_MWH = 1000


class Rates(NamedTuple):
    day_ahead: Decimal
    short: Decimal
    long: Decimal

    def price(self, imbalance_kwh: Decimal) -> Decimal:
        if not imbalance_kwh:
            # Suppliers that cancel out pass the energy on at a price between their own two.
            return min(max(self.day_ahead, self.long), self.short)
        return self.short if imbalance_kwh > 0 else self.long


class Period(NamedTuple):
    """One settlement period that has all its readings and prices. A value for each supplier."""

    start: datetime
    rates: Rates
    metered_kwh: list[Decimal]
    position_kwh: list[Decimal]
    is_estimated: bool

    @property
    def imbalance_kwh(self) -> Decimal:
        return sum(self.metered_kwh, ZERO) - sum(self.position_kwh, ZERO)


def to_money(kwh_times_price: Decimal) -> Decimal:
    return cents(kwh_times_price / _KWH_PER_MWH)


def _account(name: str, index: int, periods: Sequence[Period]) -> Account:
    metered = position = short = long = amount = worth = alone = ZERO
    for period in periods:
        metered += period.metered_kwh[index]
        position += period.position_kwh[index]
        own = period.metered_kwh[index] - period.position_kwh[index]
        short, long = short + max(own, ZERO), long + max(-own, ZERO)
        amount += own * period.rates.price(period.imbalance_kwh)
        worth += own * period.rates.day_ahead
        alone += own * period.rates.price(own)
    money = to_money(amount), to_money(amount - worth), to_money(alone)
    return Account(name, metered, position, short, long, *money)


def _sums(accounts: Sequence[Account]) -> dict[str, Decimal]:
    names = [field.name for field in fields(Account)[1:]]
    return {name: sum((getattr(one, name) for one in accounts), ZERO) for name in names}


def settle(
    group: str, suppliers: Sequence[str], periods: Sequence[Period], missing: int
) -> BalanceGroup:
    accounts = [_account(name, index, periods) for index, name in enumerate(suppliers)]
    nets = [period.imbalance_kwh for period in periods]
    netted = {
        "short_kwh": sum((net for net in nets if net > 0), ZERO),
        "long_kwh": sum((-net for net in nets if net < 0), ZERO),
    }
    estimated = sum(period.is_estimated for period in periods)
    total = Account(group, **_sums(accounts) | netted)
    return BalanceGroup(total, accounts, len(periods), missing, estimated)


def add_days(days: Sequence[BalanceGroup]) -> BalanceGroup:
    def added(accounts: Sequence[Account]) -> Account:
        return Account(accounts[0].name, **_sums(accounts))

    return BalanceGroup(
        added([day.total for day in days]),
        [added(own) for own in zip(*(day.suppliers for day in days), strict=True)],
        sum(day.settled_periods for day in days),
        sum(day.missing_periods for day in days),
        sum(day.estimated_periods for day in days),
    )
