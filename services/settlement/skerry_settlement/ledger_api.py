"""Signs and publishes checkpoints, and serves the ledger's balances and the log's proofs."""

from collections import defaultdict
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from google.protobuf.message import Message

from skerry_domain.billing.merkle import HASH_BYTES, consistency_path, inclusion_path
from skerry_domain.billing.months import parse_month
from skerry_domain.errors import BadInputError
from skerry_domain.fleet import Fleet
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.events.bills import (
    CHECKPOINT_PURPOSE,
    CHECKPOINT_SIGNER,
    Checkpoint,
    checkpoint_payload,
)
from skerry_runtime.service import Context
from skerry_runtime.stubs.settlement.v1 import ledger_pb2 as pb
from skerry_settlement import accounts
from skerry_settlement.ledger import ZERO
from skerry_settlement.merkle_log import ENTRY, PAGE, MerkleLog, Record

_MOST_PROOFS = 1000


def _message(record: Record, proof: list[bytes] | None = None) -> pb.LogRecord:
    return pb.LogRecord(
        position=record.position,
        leaf=record.leaf(),
        leaf_hash=record.hashes[:HASH_BYTES],
        inclusion=None if proof is None else pb.Proof(hashes=proof),
    )


class LedgerApi:
    def __init__(self, context: Context, log: MerkleLog) -> None:
        self._context, self._log = context, log
        self._signer = context.keys.signer(CHECKPOINT_SIGNER)

    @property
    def rpcs(self) -> dict[type[Message], Callable[[Any], Message]]:
        return {
            pb.GetBalancesRequest: self.get_balances,
            pb.GetCheckpointRequest: self.get_checkpoint,
            pb.ListConsistencyProofsRequest: self.list_consistency_proofs,
            pb.ListRecordsRequest: self.list_records,
        }

    def publish_checkpoint(self, fleet: Fleet) -> None:
        if self._log.frontier(fleet.community).size:
            self._checkpoint(fleet.community)

    def _checkpoint(self, community: str) -> Checkpoint:
        """A new one only if the log has grown."""
        frontier = self._log.frontier(community)
        last = self._context.store.get(Checkpoint, community)
        if last is not None and last.size == frontier.size:
            return last
        now = self._context.clock.now().replace(microsecond=0)
        payload = checkpoint_payload(community, frontier.size, frontier.root, now)
        signature = self._signer.sign(CHECKPOINT_PURPOSE, payload)
        checkpoint = Checkpoint(
            community, now, frontier.size, frontier.root, signature, self._signer.public_key.raw
        )
        self._context.store.put(community, checkpoint)
        self._context.bus.publish(checkpoint)
        return checkpoint

    def get_checkpoint(self, request: pb.GetCheckpointRequest) -> pb.GetCheckpointResponse:
        checkpoint = self._checkpoint(self._context.fleet(request.community).community)
        return pb.GetCheckpointResponse(
            size=checkpoint.size,
            root=checkpoint.root,
            issued_at=timestamp(checkpoint.issued_at),
            public_key=checkpoint.public_key,
            signature=checkpoint.signature.value,
        )

    def _require_size(self, community: str, size: int) -> None:
        held = self._log.frontier(self._context.fleet(community).community).size
        if not 0 <= size <= held:
            raise BadInputError(f"size must be from 0 to {held}, the log's, not {size}")

    def list_consistency_proofs(
        self, request: pb.ListConsistencyProofsRequest
    ) -> pb.ListConsistencyProofsResponse:
        self._require_size(request.community, request.size)
        sizes = request.old_sizes
        if len(sizes) > _MOST_PROOFS or not all(0 <= old <= request.size for old in sizes):
            raise BadInputError(f"old_sizes takes at most {_MOST_PROOFS:,} values, from 0 to size")
        paths = [consistency_path(old, request.size) for old in sizes]
        proofs = self._log.prove(request.community, paths)
        return pb.ListConsistencyProofsResponse(proofs=[pb.Proof(hashes=proof) for proof in proofs])

    def list_records(self, request: pb.ListRecordsRequest) -> pb.ListRecordsResponse:
        """Records are served as stored, even if damaged: it is the caller who checks them."""
        community, first, size = request.community, request.first_position, request.size
        self._require_size(community, size)
        if not 0 <= first <= size:
            raise BadInputError("first_position must be from 0 to size")
        if not request.member:
            end = min(first + PAGE, size)
            records = self._log.unchecked_at(community, range(first, end))
            return pb.ListRecordsResponse(records=map(_message, records), next_position=end)
        own = self._log.unchecked_of_account(community, accounts.member(request.member))
        own = [record for record in own if first <= record.position < size]
        page, rest = own[:_MOST_PROOFS], own[_MOST_PROOFS:]
        proofs = self._log.prove(community, [inclusion_path(one.position, size) for one in page])
        return pb.ListRecordsResponse(
            records=map(_message, page, proofs), next_position=rest[0].position if rest else size
        )

    def get_balances(self, request: pb.GetBalancesRequest) -> pb.GetBalancesResponse:
        community = self._context.fleet(request.community).community
        if request.month:
            entries = iter(self._log.find(community, month=parse_month(request.month)))
        else:
            entries = self._log.scan(community)
        sums: dict[tuple[str, str], list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
        for entry in (one for one in entries if one.type == ENTRY):
            debited, credited = (entry.payer, entry.payee)[:: 1 if entry.amount >= 0 else -1]
            sums[debited, entry.currency][0] += abs(entry.amount)
            sums[credited, entry.currency][1] += abs(entry.amount)
        return pb.GetBalancesResponse(
            balances=[
                pb.Balance(
                    account=account,
                    currency=currency,
                    debits=f"{debits:.6f}",
                    credits=f"{credits:.6f}",
                    balance=f"{debits - credits:.6f}",
                )
                for (account, currency), (debits, credits) in sorted(sums.items())
            ]
        )
