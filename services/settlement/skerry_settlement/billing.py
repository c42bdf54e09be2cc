"""Bills from grid meters. Sums are exact decimals, and each line is rounded once."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from skerry_domain.portfolio import Portfolio
from skerry_domain.readings import MEASURED, Reading
from skerry_runtime.events import Bill, BillLine, Price

_CENT = Decimal("0.01")
_KWH_PER_MWH = 1000


def _decimal(value: float) -> Decimal:
    """The number as it was written, not its nearest binary fraction."""
    return Decimal(repr(value))


@dataclass
class _Account:
    open_slots: int = 0
    estimated_slots: int = 0
    drawn_kwh: Decimal = Decimal(0)
    fed_kwh: Decimal = Decimal(0)
    charge: Decimal = Decimal(0)
    credit: Decimal = Decimal(0)


def _line(kind: str, energy_kwh: Decimal, kwh_times_price: Decimal) -> BillLine:
    amount = (kwh_times_price / _KWH_PER_MWH).quantize(_CENT, ROUND_HALF_UP)
    # Adding zero turns -0.00 into 0.00.
    return BillLine(kind, float(energy_kwh), amount + 0)


def bill_members(
    portfolio: Portfolio, readings: Iterable[Reading], prices: Iterable[Price], slots: int
) -> list[Bill]:
    """A bill for each member, from the grid meters' readings in a span of that many slots."""
    currency = portfolio.tariff.currency
    rates = {
        price.start: (_decimal(price.buy_price_per_mwh), _decimal(price.sell_price_per_mwh))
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
        drawn, fed = _decimal(reading.import_kwh), _decimal(reading.export_kwh)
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
        amount = sum((line.amount for line in lines), Decimal(0))
        bills.append(
            Bill(member, currency, amount, lines, account.open_slots, account.estimated_slots)
        )
    return bills
