"""Turns transfers into the lines of members' bills, and works out their taxes."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from skerry_domain.billing.terms import Tax
from skerry_domain.money import cents, exact
from skerry_runtime.events import Bill, BillLine
from skerry_settlement import accounts, line_kinds
from skerry_settlement.energy_charges import Coverage
from skerry_settlement.ledger import ZERO, Transfer
from skerry_settlement.merkle_log import Record


class Lines:
    """Exact sums of energy and money, by member, adjusted month and kind."""

    def __init__(self, transfers: Iterable[Transfer | Record] = ()) -> None:
        self._sums: dict[str, dict[tuple[str, str], list[Decimal]]] = defaultdict(dict)
        for transfer in transfers:
            self.add(transfer)

    def add(self, one: Transfer | Record, adjusts: str = "") -> None:
        if not (one.amount or one.energy_kwh) or one.kind == line_kinds.ROUNDING:
            return
        sides = (
            (one.payer, one.kind, one.amount),
            (one.payee, one.payee_kind or one.kind, -one.amount),
        )
        for account, kind, amount in sides:
            if (member := accounts.member_of(account)) is not None:
                sums = self._sums[member].setdefault((adjusts, kind), [ZERO, ZERO])
                sums[0] += one.energy_kwh
                sums[1] += amount

    @property
    def members(self) -> list[str]:
        return list(self._sums)

    def unrounded(self, member: str) -> Decimal:
        return sum((amount for _, amount in self._sums.get(member, {}).values()), ZERO)

    def taxes(self, taxes: Sequence[Tax]) -> Iterator[Transfer]:
        for member, sums in self._sums.items() if taxes else ():
            bases: dict[str | None, Decimal] = defaultdict(Decimal)
            for (_, kind), (_, amount) in sums.items():
                bases[line_kinds.tax_base(kind)] += cents(amount)
            for tax in taxes:
                due = cents(sum(bases[base] for base in set(tax.base)) * exact(tax.percent) / 100)
                bases["taxes"] += due
                yield Transfer(accounts.member(member), accounts.TAX, due, line_kinds.tax(tax.id))

    def bill(self, member: str, currency: str, coverage: Coverage) -> Bill:
        always = {("", kind): [ZERO, ZERO] for kind in (line_kinds.DRAWN, line_kinds.FED_IN)}
        sums = always | {key: own for key, own in self._sums.get(member, {}).items() if any(own)}
        lines = [
            BillLine(kind, float(kwh), cents(amount), adjusts)
            for (adjusts, kind), (kwh, amount) in sums.items()
        ]
        lines.sort(key=lambda line: (line.adjusts, line_kinds.rank(line.kind)))
        amount = sum((line.amount for line in lines), ZERO)
        return Bill(member, currency, amount, lines, coverage.missing, coverage.estimated)


def bill_details(bill: Bill) -> str:
    """With a record's own fields, all of a closed bill."""
    lines = [line._asdict() | {"amount": str(line.amount)} for line in bill.lines]
    slots = {"missing_slots": bill.missing_slots, "estimated_slots": bill.estimated_slots}
    return json.dumps({"lines": lines} | slots, separators=(",", ":"))


def recorded_bill(record: Record) -> Bill:
    details = json.loads(record.details)
    lines = [
        BillLine(**line | {"amount": Decimal(line["amount"])}) for line in details.pop("lines")
    ]
    member = accounts.member_of(record.payer) or ""
    return Bill(member, record.currency, cents(record.amount), lines, **details)
