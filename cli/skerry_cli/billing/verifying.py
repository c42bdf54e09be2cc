"""Checks a community's log against kept checkpoints. Nothing that the server says is trusted."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal, DecimalException
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from skerry_cli.billing.kept_file import Kept, KeptCheckpoint, KeptRecord
from skerry_domain.billing.merkle import Frontier, is_consistent, is_included, leaf_hash
from skerry_domain.errors import DamagedError, SkerryError
from skerry_domain.slots import stamp
from skerry_runtime.calls.wire import moment_of
from skerry_runtime.service import Peers
from skerry_runtime.stubs.settlement.v1 import ledger_pb2 as pb

_PROOFS_PER_CALL = 1000
_SHOWN_FAULTS = 20


def _named(checkpoint: KeptCheckpoint) -> str:
    return f"the checkpoint of {stamp(checkpoint.issued_at)} (size {checkpoint.size})"


class Verification:
    """With a member, their own records are proven. Without one, the whole tree is rebuilt."""

    def __init__(
        self, settlement: Peers, community: str, member: str, kept: Sequence[Kept]
    ) -> None:
        self._settlement, self._community, self._member = settlement, community, member
        own = [one for one in dict.fromkeys(kept) if one.community == community]
        self.checkpoints = [one for one in own if isinstance(one, KeptCheckpoint)]
        self._seen = [
            one for one in own if isinstance(one, KeptRecord) and member in ("", one.member)
        ]
        self.latest = self._fetch_checkpoint()
        self.faults: list[str] = []
        self.counts: Counter[str] = Counter()
        self.contracts: list[dict[str, Any]] = []
        self._hashes: dict[int, str] = {}
        # By month and account: entries, less the closed bill.
        self._balances: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
        self._billed: set[tuple[str, str]] = set()

    def _fetch_checkpoint(self) -> KeptCheckpoint:
        request = pb.GetCheckpointRequest(community=self._community)
        answer = self._settlement.call(request, pb.GetCheckpointResponse)
        try:
            return KeptCheckpoint(
                community=self._community,
                size=answer.size,
                root=answer.root.hex(),
                issued_at=moment_of(answer.issued_at),
                public_key=answer.public_key.hex(),
                signature=answer.signature.hex(),
            )
        except (ValidationError, OverflowError):
            raise SkerryError("the server's checkpoint is malformed") from None

    def check_signatures(self, trusted_keys: Collection[str]) -> None:
        """`trusted_keys` are in hex. With none, the first that is seen is taken."""
        for checkpoint in (*self.checkpoints, self.latest):
            if not checkpoint.is_signed:
                self.faults.append(f"The signature of {_named(checkpoint)} is wrong.")
        if trusted_keys and self.latest.public_key not in trusted_keys:
            self.faults.append(
                f"The log is signed with an unknown key. If the operator confirms the change "
                f"by other means, give --key {self.latest.public_key}"
            )

    def check_history(self) -> None:
        size, root = self.latest.size, bytes.fromhex(self.latest.root)
        for longer in (one for one in self.checkpoints if one.size > size):
            self.faults.append(f"The log has {size} records, fewer than in {_named(longer)}.")
        older = [one for one in self.checkpoints if one.size <= size]
        for first in range(0, len(older), _PROOFS_PER_CALL):
            some = older[first : first + _PROOFS_PER_CALL]
            request = pb.ListConsistencyProofsRequest(
                community=self._community, size=size, old_sizes=[one.size for one in some]
            )
            try:
                proofs = iter(
                    self._settlement.call(request, pb.ListConsistencyProofsResponse).proofs
                )
            except DamagedError as error:
                self.faults.append(f"The server cannot prove its history: {error}.")
                return
            for old in some:
                proof = next(proofs, pb.Proof()).hashes
                if not is_consistent(old.size, bytes.fromhex(old.root), size, root, proof):
                    self.faults.append(f"The log does not extend {_named(old)}.")

    def _records(self) -> Iterator[pb.LogRecord]:
        first, last = 0, -1
        while first < self.latest.size:
            request = pb.ListRecordsRequest(
                community=self._community,
                member=self._member,
                size=self.latest.size,
                first_position=first,
            )
            page = self._settlement.call(request, pb.ListRecordsResponse)
            for record in page.records:
                if record.position <= last:
                    raise DamagedError(f"record {record.position} came twice or out of order")
                last = record.position
                yield record
            if page.next_position <= first:
                raise DamagedError("its pages do not advance")
            first = page.next_position

    def check_records(self) -> None:
        try:
            self._prove_each() if self._member else self._rebuild()
        except DamagedError as error:
            self.faults.append(f"The server cannot prove its records: {error}.")
            return
        for seen in self._seen:
            if self._hashes.get(seen.position) != seen.leaf_hash:
                self.faults.append(
                    f"Record {seen.position}, which was proven before, is gone or changed."
                )
        for month, account in sorted(self._billed):
            if self._balances[month, account]:
                self.faults.append(
                    f"The entries of {account!r} do not add up to the bill for {month}."
                )

    def _prove_each(self) -> None:
        size, root = self.latest.size, bytes.fromhex(self.latest.root)
        for record in self._records():
            if is_included(record.leaf, record.position, size, root, record.inclusion.hashes):
                self._hashes[record.position] = leaf_hash(record.leaf).hex()
                self._take(record)
            else:
                self.faults.append(
                    f"Record {record.position} is not in the signed log as it is shown."
                )

    def _rebuild(self) -> None:
        tree, expected, wanted = Frontier(), 0, {seen.position for seen in self._seen}
        for record in self._records():
            self._note_gap(expected, record.position)
            expected = record.position + 1
            if not tree.append(record.leaf).startswith(record.leaf_hash):
                self.faults.append(f"Record {record.position} was changed after it was written.")
            if record.position in wanted:
                self._hashes[record.position] = leaf_hash(record.leaf).hex()
            self._take(record)
        self._note_gap(expected, self.latest.size)
        if (tree.size, tree.root.hex()) != (self.latest.size, self.latest.root):
            self.faults.append("The records do not give the signed root.")

    def _note_gap(self, first: int, end: int) -> None:
        if first < end:
            more = f", and the {end - first - 1} after it" if end - first > 1 else ""
            self.faults.append(f"Record {first} is missing{more}.")

    def _take(self, record: pb.LogRecord) -> None:
        try:
            fields = json.loads(record.leaf)
            kind, month, amount = fields["type"], fields["month"], Decimal(fields["amount"])
            payer, payee = fields["payer"], fields["payee"]
            if self._member and f"member:{self._member}" not in (payer, payee):
                self.faults.append(f"Record {record.position} is not this member's.")
                return
            self.counts[kind] += 1
            if kind == "contract":
                names = "position", "start", "reference", "kind"
                parties = {"buyer": payer, "seller": payee, "terms": json.loads(fields["details"])}
                self.contracts.append({name: fields[name] for name in names} | parties)
            elif kind == "bill":
                if (month, payer) in self._billed:
                    self.faults.append(f"{payer!r} has two bills for {month}.")
                self._billed.add((month, payer))
                self._balances[month, payer] -= amount
            else:
                self._balances[month, payer] += amount
                self._balances[month, payee] -= amount
        except (ValueError, KeyError, TypeError, DecimalException):
            self.faults.append(f"Record {record.position} cannot be read.")

    def check_contracts(self, references: Collection[str]) -> None:
        proven = {contract["reference"] for contract in self.contracts}
        # A reference is the kind of contract, a slash and its id.
        proven |= {reference.partition("/")[2] for reference in proven}
        for reference in (one for one in references if one not in proven):
            self.faults.append(f"The contract {reference!r} is not among the proven records.")

    def worth_keeping(self) -> list[Kept]:
        records = [
            KeptRecord(
                community=self._community, member=self._member, position=position, leaf_hash=own
            )
            for position, own in self._hashes.items()
            if self._member
        ]
        return [self.latest, *records]

    def as_document(self) -> dict[str, Any]:
        return {
            "is_sound": not self.faults,
            "faults": self.faults,
            "checkpoint": self.latest.model_dump(mode="json"),
            "earlier_checkpoints": len(self.checkpoints),
            "entries": self.counts["entry"],
            "bills": self.counts["bill"],
            "contracts": self.contracts,
        }

    def lines(self, kept: Path) -> list[str]:
        if self.faults:
            shown = self.faults[:_SHOWN_FAULTS]
            if more := len(self.faults) - len(shown):
                shown.append(f"And {more:,} more.")
            return ["The log is NOT sound.", *shown, f"{kept} is left as it was."]
        counts, whose = self.counts, f" for {self._member}" if self._member else ""
        history = f"Earlier checkpoints that it extends: {len(self.checkpoints):,}."
        return [
            f"The log is sound. It has {self.latest.size:,} records.",
            f"Proven{whose}: contracts {counts['contract']:,}, entries {counts['entry']:,}, "
            f"closed bills {counts['bill']:,}.",
            history if self.checkpoints else "With no earlier checkpoint, its past is unchecked.",
            f"Its key is {self.latest.public_key}.",
            f"Keep {kept} for the next check.",
        ]
