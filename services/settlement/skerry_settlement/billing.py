"""Bills from grid meters. Sums are exact decimals, and each line is rounded once."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from skerry_domain.money import cents, exact
from skerry_domain.portfolio import Portfolio
from skerry_domain.readings import MEASURED, Reading
from skerry_runtime.events import Bill, BillLine, Price
from skerry_settlement.accounts import member
from skerry_settlement.merkle_log import Record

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
    for name, account in accounts.items():
        lines = [
            _line("energy_drawn", account.drawn_kwh, account.charge),
            _line("energy_fed_in", account.fed_kwh, -account.credit),
        ]
        if name in reserve_earned:
            lines.append(BillLine("reserve_share", 0, cents(-reserve_earned[name])))
        amount = sum((line.amount for line in lines), Decimal(0))
        bills.append(
            Bill(name, currency, amount, lines, account.open_slots, account.estimated_slots)
        )
    return bills


def with_entries(bills: list[Bill], entries: Iterable[Record]) -> list[Bill]:
    sums: dict[str, dict[str, list[Decimal]]] = {member(bill.member): {} for bill in bills}
    for entry in entries:
        sides = (entry.payer, entry.kind, 1), (entry.payee, entry.payee_kind, -1)
        for account, kind, sign in sides:
            own = sums.get(account, {}).setdefault(kind, [Decimal(0), Decimal(0)])
            own[0] += entry.energy_kwh
            own[1] += sign * entry.amount
    whole = []
    for bill, posted in zip(bills, sums.values(), strict=True):
        lines = [BillLine(kind, float(kwh), cents(due)) for kind, (kwh, due) in posted.items()]
        amount = sum((line.amount for line in lines), bill.amount)
        whole.append(replace(bill, amount=amount, lines=bill.lines + lines))
    return whole
