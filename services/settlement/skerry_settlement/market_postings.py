"""Trades at the exchange and settled imbalances, as postings of the retailer and the suppliers."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal

from skerry_runtime.events import BalanceGroup
from skerry_settlement import accounts
from skerry_settlement.ledger import Posting, Transfer


def trade_posting(
    start: datetime, trade_id: str, market: str, energy_kwh: str, price_per_mwh: str
) -> Posting:
    bought_kwh = Decimal(energy_kwh)
    amount = bought_kwh * Decimal(price_per_mwh) / 1000
    transfer = Transfer(accounts.RETAILER, accounts.EXCHANGE, amount, market, bought_kwh)
    return Posting(start, f"trade/{trade_id}", [transfer])


def imbalance_posting(
    community: str, start: datetime, day: date, groups: Iterable[BalanceGroup]
) -> Posting:
    transfers = [
        Transfer(
            payer=accounts.RETAILER if one.name == community else accounts.supplier(one.name),
            payee=accounts.TSO,
            amount=one.amount,
            kind="imbalance",
            energy_kwh=one.metered_kwh - one.position_kwh,
        )
        for group in groups
        for one in group.suppliers
    ]
    return Posting(start, f"imbalance/{day}", transfers)
