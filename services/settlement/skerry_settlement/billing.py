"""Bills from grid meters. Sums are exact decimals, and each line is rounded once."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal

from skerry_domain.money import cents, exact
from skerry_domain.portfolio import Portfolio
from skerry_domain.readings import MEASURED, Reading
from skerry_runtime.events import Bill, BillLine, Price

_KWH_PER_MWH = 1000


@dataclass
class _Account:
    open_slots: int = 0
    estimated_slots: int = 0
    drawn_kwh: Decimal = Decimal(0)
    fed_kwh: Decimal = Decimal(0)
    charge: Decimal = Decimal(0)
    credit: Decimal = Decimal(0)


def _line(kind: str, energy_kwh: Decimal, kwh_times_price: Decimal) -> BillLine:
    return BillLine(kind, float(energy_kwh), cents(kwh_times_price / _KWH_PER_MWH))


def bill_members(
    portfolio: Portfolio,
    readings: Iterable[Reading],
    prices: Iterable[Price],
    slots: int,
    reserve_earned: Mapping[str, Decimal],
) -> list[Bill]:
    """A bill for each member, from the grid meters' readings in a span of that many slots."""
    currency = portfolio.tariff.currency
    rates = {
        price.start: (exact(price.buy_price_per_mwh), exact(price.sell_price_per_mwh))
        for price in prices
        if price.currency == currency
    }
    accounts = {member.id: _Account() for member in portfolio.members}
    account_of = {site.id: accounts[site.member] for site in portfolio.sites}
    for account in account_of.values():
        account.open_slots += slots
    for reading in readings:
        if reading.site not in account_of or reading.start not in rates:
            continue
        account, (buy, sell) = account_of[reading.site], rates[reading.start]
        drawn, fed = exact(reading.import_kwh), exact(reading.export_kwh)
        account.open_slots -= 1
        account.estimated_slots += reading.quality != MEASURED
        account.drawn_kwh += drawn
        account.fed_kwh += fed
        account.charge += drawn * buy
        account.credit += fed * sell
    bills = []
    for member, account in accounts.items():
        lines = [
            _line("energy_drawn", account.drawn_kwh, account.charge),
            _line("energy_fed_in", account.fed_kwh, -account.credit),
        ]
        if member in reserve_earned:
            lines.append(BillLine("reserve_share", 0, cents(-reserve_earned[member])))
        amount = sum((line.amount for line in lines), Decimal(0))
        bills.append(
            Bill(member, currency, amount, lines, account.open_slots, account.estimated_slots)
        )
    return bills
