"""What the venue remembers for each participant: its client ids, and the news for it in order."""

from dataclasses import dataclass, replace
from datetime import datetime
from hashlib import sha256

from google.protobuf.message import Message

from skerry_domain.errors import BadInputError, ConflictError, NotFoundError
from skerry_domain.fields import require_name
from skerry_domain.slots import DAY
from skerry_runtime.calls.venue_wire import OPEN_STATES
from skerry_runtime.stores.store import Store
from skerry_runtime.stubs.venue.v1 import venue_pb2 as pb

_MEMORY = 30 * DAY
_PAGE = 1000
# Names are printable, so none holds this.
SEPARATOR = "\t"


@dataclass(frozen=True)
class Account:
    """Its updates are numbered from after `forgotten` up to `latest`."""

    forgotten: int = 0
    latest: int = 0


@dataclass(frozen=True)
class Update:
    """A part of a ListUpdatesResponse."""

    at: datetime
    body: bytes
    # The order that this update ends, which is forgotten with it.
    ends: str


@dataclass(frozen=True)
class Receipt:
    """Of a bid or an order."""

    digest: bytes
    report: bytes


def key_of(participant: str, name: str, field: str = "client_id") -> str:
    return require_name("participant", participant) + SEPARATOR + require_name(field, name)


def digest_of(request: Message) -> bytes:
    return sha256(request.SerializeToString(deterministic=True)).digest()


class Accounts:
    def __init__(self, store: Store) -> None:
        self._store = store

    def report(self, key: str) -> pb.Report:
        if (receipt := self._store.get(Receipt, key)) is None:
            raise NotFoundError(f"there is no order {key.partition(SEPARATOR)[2]!r}")
        return pb.Report.FromString(receipt.report)

    def is_repeat(self, key: str, request: Message) -> bool:
        receipt = self._store.get(Receipt, key)
        if receipt is not None and receipt.digest != digest_of(request):
            raise ConflictError(f"the client id {key.partition(SEPARATOR)[2]!r} is in use")
        return receipt is not None

    def open(self, key: str, request: Message) -> None:
        self._store.put(key, Receipt(digest_of(request), b""))

    def tell_state(
        self, key: str, now: datetime, state: str, matched_lots: int = 0, reason: str = ""
    ) -> None:
        participant, _, client_id = key.partition(SEPARATOR)
        code = f"STATE_{state.upper()}"
        report = pb.Report(
            client_id=client_id, state=code, matched_lots=matched_lots, reason=reason
        )
        receipt = self._store.get(Receipt, key)
        assert receipt is not None
        self._store.put(key, Receipt(receipt.digest, report.SerializeToString()))
        news = pb.ListUpdatesResponse(reports=[report])
        self._append(participant, now, news, "" if state in OPEN_STATES else key)

    def tell_trades(self, participant: str, now: datetime, trades: list[pb.Trade]) -> None:
        self._append(participant, now, pb.ListUpdatesResponse(trades=trades), "")

    def _append(self, participant: str, now: datetime, news: Message, ends: str) -> None:
        store = self._store
        account = store.get(Account, participant) or Account()
        forgotten, latest = account.forgotten, account.latest + 1
        store.put(f"{participant}/{latest}", Update(now, news.SerializeToString(), ends))
        while (old := store.get(Update, key := f"{participant}/{forgotten + 1}")) is not None:
            if old.at > now - _MEMORY:
                break
            store.delete(Update, key)
            store.delete(Receipt, old.ends)
            forgotten += 1
        store.put(participant, replace(account, forgotten=forgotten, latest=latest))

    def updates(self, participant: str, cursor: int) -> pb.ListUpdatesResponse:
        account = self._store.get(Account, participant) or Account()
        cursor = cursor or account.forgotten
        if not account.forgotten <= cursor <= account.latest:
            kept = f"{account.forgotten} to {account.latest}"
            raise BadInputError(f"the cursor is {cursor}, but the venue has {kept}")
        last = min(account.latest, cursor + _PAGE)
        answer = pb.ListUpdatesResponse(cursor=last, has_more=last < account.latest)
        for number in range(cursor + 1, last + 1):
            update = self._store.get(Update, f"{participant}/{number}")
            assert update is not None
            answer.MergeFromString(update.body)
        return answer
