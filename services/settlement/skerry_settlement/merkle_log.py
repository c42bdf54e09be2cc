"""The append-only log of a community's entries, contracts and closed bills, and its proofs."""

import json
import secrets
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from skerry_domain.billing.merkle import HASH_BYTES, Frontier, Span, fold, leaf_hash
from skerry_domain.errors import DamagedError
from skerry_domain.slots import EPOCH, stamp
from skerry_runtime.service import Context
from skerry_runtime.stores.store import END_OF_TIME, Table, Wanted

ENTRY, CONTRACT, BILL = "entry", "contract", "bill"

PAGE = 10_000

_position = attrgetter("position")
_stamp = lru_cache(4096)(stamp)
_compact = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


class Record(NamedTuple):
    """A leaf. `MerkleLog.append` fills in its position and the last three fields."""

    start: datetime
    position: int = 0
    type: str = ENTRY
    reference: str = ""
    # Of the bill that it is on.
    month: str = ""
    payer: str = ""
    payee: str = ""
    kind: str = ""
    payee_kind: str = ""
    amount: Decimal = Decimal(0)
    currency: str = ""
    energy_kwh: Decimal = Decimal(0)
    details: str = ""
    recorded_at: datetime = EPOCH
    # Keeps a member from guessing a neighbour's record from its hash in a proof.
    salt: str = ""
    # Of the perfect subtrees that end with this leaf.
    hashes: bytes = b""

    def leaf(self) -> bytes:
        fields = dict(zip(self._fields[:-1], self, strict=False))
        fields["start"], fields["recorded_at"] = _stamp(self.start), _stamp(self.recorded_at)
        fields["amount"], fields["energy_kwh"] = f"{self.amount:.6f}", f"{self.energy_kwh:.6f}"
        return _compact(fields).encode()


LOG = Table("log", Record, key_fields=2)


@dataclass(frozen=True)
class LogHead:
    """The right edge of a community's tree."""

    size: int
    subtrees: list[bytes]


def _checked(records: list[Record]) -> list[Record]:
    """No money is worked out from a row that was edited."""
    for record in records:
        if leaf_hash(record.leaf()) != record.hashes[:HASH_BYTES]:
            raise DamagedError(f"the log's record {record.position} was changed in the database")
    return records


class MerkleLog:
    def __init__(self, context: Context) -> None:
        self._clock, self._store = context.clock, context.store

    def frontier(self, community: str) -> Frontier:
        head = self._store.get(LogHead, community) or LogHead(0, [])
        return Frontier(head.size, head.subtrees)

    def append(self, community: str, records: Iterable[Record]) -> None:
        frontier, now = self.frontier(community), self._clock.now().replace(microsecond=0)
        rows = []
        for record in records:
            row = record._replace(
                position=frontier.size, recorded_at=now, salt=secrets.token_hex(16)
            )
            rows.append(row._replace(hashes=frontier.append(row.leaf())))
        if rows:
            self._store.append(LOG, community, rows)
            self._store.put(community, LogHead(frontier.size, frontier.subtrees))

    def _select(
        self, community: str, start: datetime, end: datetime, equal: Mapping[str, Wanted]
    ) -> list[Record]:
        return sorted(self._store.select(LOG, community, start, end, **equal), key=_position)

    def find(
        self,
        community: str,
        start: datetime = EPOCH,
        end: datetime = END_OF_TIME,
        /,
        **equal: Wanted,
    ) -> list[Record]:
        """In the log's order."""
        return _checked(self._select(community, start, end, equal))

    def of_account(
        self,
        community: str,
        account: str,
        start: datetime = EPOCH,
        end: datetime = END_OF_TIME,
        /,
        **equal: Wanted,
    ) -> list[Record]:
        return _checked(self.unchecked_of_account(community, account, start, end, **equal))

    def unchecked_of_account(
        self,
        community: str,
        account: str,
        start: datetime = EPOCH,
        end: datetime = END_OF_TIME,
        /,
        **equal: Wanted,
    ) -> list[Record]:
        sides = (
            self._select(community, start, end, equal | {side: account})
            for side in ("payer", "payee")
        )
        return sorted({*chain(*sides)}, key=_position)

    def unchecked_at(self, community: str, positions: Collection[int]) -> list[Record]:
        return self._select(community, EPOCH, END_OF_TIME, {"position": positions})

    def scan(self, community: str) -> Iterator[Record]:
        for first in range(0, self.frontier(community).size, PAGE):
            yield from _checked(self.unchecked_at(community, range(first, first + PAGE)))

    def prove(self, community: str, paths: Sequence[Sequence[Span]]) -> list[list[bytes]]:
        """The hashes of each path's spans."""
        spans = {span for path in paths for span in path}
        wanted = {last for span in spans for last, _ in span.perfect_subtrees()}
        stored = {row.position: row.hashes for row in self.unchecked_at(community, wanted)}
        if gone := wanted - stored.keys():
            raise DamagedError(f"the log has lost its record {min(gone)}")
        hashes = {
            span: fold(
                [
                    stored[last][height * HASH_BYTES : (height + 1) * HASH_BYTES]
                    for last, height in span.perfect_subtrees()
                ]
            )
            for span in spans
        }
        return [[hashes[span] for span in path] for path in paths]
