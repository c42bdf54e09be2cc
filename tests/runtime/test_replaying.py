import threading
from contextlib import closing
from types import SimpleNamespace

import pytest

from skerry_domain.errors import ConflictError, NotFoundError
from skerry_domain.slots import DAY
from skerry_runtime.bus.kafka import to_record
from skerry_runtime.clock import SteppedClock
from skerry_runtime.events import Prices
from skerry_runtime.process.dead_letters import DeadLetterDesk
from skerry_runtime.process.dispatch import Delivery, Dispatcher
from skerry_runtime.process.unit_of_work import UnitOfWork
from skerry_runtime.security.signing import SimulatedKeys
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.settings import Settings
from skerry_runtime.stores.journal import DatabaseJournal
from skerry_runtime.stores.postgres import PostgresStore
from skerry_runtime.stubs.runtime.v1 import dead_letters_pb2 as pb
from support.plants import at


def test_a_letter_is_kept_once_and_leaves_with_its_effects_or_after_90_days(postgres_url):
    clock, keys, is_mended = SteppedClock(at(0)), SimulatedKeys(), False

    def handle(event):
        store.put("kept", event)
        if not is_mended:
            raise ValueError("a \0 in the cause")

    def within_work(job, *arguments):
        with work.begin():
            return job(*arguments)

    def listed():
        page = within_work(desk.list_letters, pb.ListDeadLettersRequest(community="test"))
        return [letter.id for letter in page.letters]

    with closing(PostgresStore(postgres_url, "test_replaying", None)) as store:
        work = UnitOfWork("skerry", SimpleNamespace(send=list), store, keys)
        wanted = Subscription(Prices, handle)
        desk = DeadLetterDesk(Context(Settings(), clock, work, store, None), Service([wanted]))
        dispatcher = Dispatcher(
            "vess", clock, work, threading.Event(), keys, DatabaseJournal(store)
        )
        record = to_record(Prices("test", at(0), []), "skerry")
        for offset in (4, 4, 5):
            dispatcher.deliver(Delivery(record.topic, 0, offset, b"test", record.value, []), wanted)
        assert listed() == ["skerry.prices.v1:0:4", "skerry.prices.v1:0:5"]

        first = pb.ReplayDeadLetterRequest(community="test", id=listed()[0])
        with pytest.raises(ConflictError, match="failed again: ValueError"):
            within_work(desk.replay, first)
        assert within_work(store.get, Prices, "kept") is None
        is_mended = True
        within_work(desk.replay, first)
        assert within_work(store.get, Prices, "kept").issued_at == at(0)
        with pytest.raises(NotFoundError):
            within_work(desk.replay, first)

        for days, left in ((89, ["skerry.prices.v1:0:5"]), (91, [])):
            clock.move_to(at(0) + DAY * days)
            within_work(desk.expire)
            assert listed() == left
