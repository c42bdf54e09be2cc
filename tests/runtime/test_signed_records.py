import threading
from types import SimpleNamespace

import pytest

from skerry_runtime.avro import codec
from skerry_runtime.bus.kafka import to_record
from skerry_runtime.clock import SteppedClock
from skerry_runtime.events import DeadLetter, Setpoints
from skerry_runtime.process.dispatch import Delivery, Dispatcher
from skerry_runtime.process.unit_of_work import UnitOfWork
from skerry_runtime.security.signed_records import signed
from skerry_runtime.security.signing import Signer, SimulatedKeys
from skerry_runtime.service import Subscription
from support.plants import at

KEYS = SimulatedKeys()
EVENT = Setpoints("c", "x", at(0), [])
PLAIN = to_record(EVENT, "test")
GOOD = signed(PLAIN, "vess", KEYS)


def work_into(sent):
    return UnitOfWork("test", SimpleNamespace(send=sent.extend), None, KEYS)


def deliver(record):
    handled, sent = [], []
    dispatcher = Dispatcher("edge", SteppedClock(at(0)), work_into(sent), threading.Event(), KEYS)
    delivery = Delivery(record.topic, 0, 0, b"c/x", record.value, record.headers.items())
    dispatcher.deliver(delivery, Subscription(Setpoints, handled.append))
    return handled, [codec(DeadLetter).decode(one.value).cause for one in sent]


def test_what_vess_publishes_reaches_the_handler():
    work = work_into(sent := [])
    with work.begin():
        work.publish(EVENT)
    [handled], letters = deliver(*sent)
    assert (handled.issued_at, letters) == (at(0), [])


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (PLAIN, "is missing"),
        (PLAIN._replace(headers={"signature": "a:*"}), "not base64"),
        (GOOD._replace(value=to_record(Setpoints("c", "x", at(1), []), "test").value), "is wrong"),
        (GOOD._replace(topic="another.setpoints.v1"), "is wrong"),
        (signed(PLAIN, "bsp", KEYS), "unknown or revoked"),
        (signed(PLAIN, "vess", SimpleNamespace(signer=Signer.generate)), "unknown or revoked"),
    ],
    ids=["unsigned", "garbled", "changed", "another plant's", "another service's", "a new key"],
)
def test_wrongly_signed_setpoints_are_dead_letters(record, cause):
    handled, [letter] = deliver(record)
    assert handled == []
    assert cause in letter
