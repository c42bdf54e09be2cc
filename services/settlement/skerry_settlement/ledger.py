"""The double-entry ledger. Each entry debits one account and credits another by the same amount.

A caller states what a reference is worth in all, as often as it likes, and the ledger adds the
difference from what it holds. So posting is idempotent, and a correction is a further entry.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from skerry_domain.billing.months import month_of
from skerry_domain.errors import ConflictError
from skerry_domain.money import millionths
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import SLOT
from skerry_runtime.service import Context
from skerry_settlement.accounts import member_of
from skerry_settlement.merkle_log import CONTRACT, ENTRY, MerkleLog, Record
from skerry_settlement.periods import Periods

ZERO = Decimal(0)


class Transfer(NamedTuple):
    """Money from one account to another. A negative amount goes the other way."""

    payer: str
    payee: str
    amount: Decimal
    # The line on the payer's bill, and on the payee's unless `payee_kind` names another.
    kind: str
    energy_kwh: Decimal = ZERO
    payee_kind: str = ""


class Posting(NamedTuple):
    """All that one trade, order or period is worth. Its start and reference identify it."""

    start: datetime
    reference: str
    transfers: Sequence[Transfer]
    details: str = ""


class Contract(NamedTuple):
    """An agreement between two accounts. Its start and reference identify it; it never changes."""

    start: datetime
    reference: str
    kind: str
    buyer: str
    seller: str
    # Anything that JSON can hold. Decimals and times are written as text.
    terms: Mapping[str, Any]


class Ledger:
    def __init__(self, context: Context, periods: Periods) -> None:
        self._periods = periods
        self.log = MerkleLog(context)

    def _held(
        self, community: str, record_type: str, wanted: Sequence[Posting] | Sequence[Contract]
    ) -> list[Record]:
        if not wanted:
            return []
        starts, references = [one.start for one in wanted], {one.reference for one in wanted}
        span = min(starts), max(starts) + SLOT
        return self.log.find(community, *span, type=record_type, reference=references)

    def post(self, portfolio: Portfolio, postings: Iterable[Posting]) -> None:
        """Bring each reference to the value of its transfers. With none, it is reversed."""
        entries = self.entries_due(portfolio, postings)
        self.log.append(portfolio.community, entries)
        billed = [one for one in entries if member_of(one.payer) or member_of(one.payee)]
        self._periods.reopen(portfolio.community, [entry.start for entry in billed])

    def entries_due(
        self, portfolio: Portfolio, postings: Iterable[Posting], month: str = ""
    ) -> list[Record]:
        """What `post` would add. Given a month, it is all for that month's bills."""
        community, calendar = portfolio.community, self._periods.calendar(portfolio.community)
        latest = {(posting.start, posting.reference): posting for posting in postings}
        held: dict[tuple[datetime, str], list[Record]] = defaultdict(list)
        for entry in self._held(community, ENTRY, list(latest.values())):
            held[entry.start, entry.reference].append(entry)
        entries = []
        for key, posting in latest.items():
            billed_in = month or calendar.open_month(month_of(posting.start, portfolio.zone))
            entries += [
                Record(
                    start=posting.start,
                    reference=posting.reference,
                    month=billed_in,
                    currency=portfolio.tariff.currency,
                    details=posting.details,
                    **transfer._asdict(),
                )
                for transfer in _difference(posting.transfers, held[key])
            ]
        return entries

    def record_contracts(self, community: str, contracts: Iterable[Contract]) -> None:
        """Put contracts in the log, once each. Both parties can then prove them."""
        listed = list(contracts)
        known = {(one.start, one.reference): one for one in self._held(community, CONTRACT, listed)}
        new = []
        for contract in listed:
            record = Record(
                start=contract.start,
                type=CONTRACT,
                reference=contract.reference,
                payer=contract.buyer,
                payee=contract.seller,
                kind=contract.kind,
                details=json.dumps(contract.terms, default=str, sort_keys=True, allow_nan=False),
            )
            first = known.setdefault((contract.start, contract.reference), record)
            if first is record:
                new.append(record)
            elif _agreed(first) != _agreed(record):
                raise ConflictError(f"the contract {contract.reference!r} has other terms already")
        self.log.append(community, new)


def _agreed(contract: Record) -> tuple[str, ...]:
    return contract.kind, contract.payer, contract.payee, contract.details


def _difference(wanted: Iterable[Transfer], held: Iterable[Record]) -> list[Transfer]:
    sums: dict[tuple[str, str, str, str], list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
    for sign, transfers in ((1, wanted), (-1, held)):
        for one in transfers:
            own = sums[one.payer, one.payee, one.kind, one.payee_kind or one.kind]
            own[0] += sign * millionths(one.amount)
            own[1] += sign * millionths(one.energy_kwh)
    return [
        Transfer(payer, payee, amount, kind, energy_kwh, payee_kind)
        for (payer, payee, kind, payee_kind), (amount, energy_kwh) in sums.items()
        if amount or energy_kwh
    ]
