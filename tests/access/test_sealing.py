from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from skerry_domain.errors import UnavailableError
from skerry_runtime.avro import codec
from skerry_runtime.events import Setpoints
from skerry_runtime.process.dispatch import Delivery
from skerry_runtime.process.unit_of_work import UnitOfWork
from skerry_runtime.security.registered_keys import RegisteredKeys
from skerry_runtime.security.signing import BadSignatureError
from skerry_runtime.stores.store import MemoryStore
from support.access import Aai, listed
from support.plants import at


@pytest.fixture
def aai(tmp_path):
    return Aai(tmp_path, listed("one", "box", boxes=["one"]), listed("two", "box", boxes=["two"]))


def keys_of(aai, client_id, store=None):
    def call(request, _response):
        if aai is None:
            raise UnavailableError("aai is away")
        return aai.call(request, client_id)

    return RegisteredKeys(store or MemoryStore(), SimpleNamespace(call=call), seals=True)


def setpoints_for(box, keys):
    sent = []
    work = UnitOfWork("ns", SimpleNamespace(send=sent.extend), None, keys)
    with work.begin():
        work.publish(Setpoints("test", box, at(1), []))
    [one] = sent
    return Delivery(one.topic, 0, 0, one.key.encode(), one.value, list(one.headers.items()))


def test_only_its_own_box_opens_a_record(aai):
    record = setpoints_for("one", keys_of(aai, "vess"))
    assert record.event(Setpoints, keys_of(aai, "one")).issued_at == at(1)
    with pytest.raises(ValueError, match="single-object"):
        codec(Setpoints).decode(record.value)
    with pytest.raises(BadSignatureError, match="no policy lets 'two'"):
        record.event(Setpoints, keys_of(aai, "two"))
    for wrong, box in [
        (record._replace(headers=[*record.headers, ("sealed-for", "box:test/two")]), "two"),
        (record._replace(value=record.value[:-1]), "one"),
        (record._replace(value=b""), "one"),
        (record._replace(topic="other.setpoints.v1"), "one"),
    ]:
        with pytest.raises(BadSignatureError, match="altered"):
            wrong.event(Setpoints, keys_of(aai, box))


def test_sealing_carries_on_after_a_restart_without_aai(aai):
    own, theirs = MemoryStore(), MemoryStore()
    vess, box = keys_of(aai, "vess", own), keys_of(aai, "one", theirs)
    with vess.kept_fresh(nullcontext), box.kept_fresh(nullcontext):
        # This vess has sent nothing when aai goes.
        vess.prepare("vess")
        vess.refresh()
        setpoints_for("one", keys_of(aai, "vess")).event(Setpoints, box)
    record = setpoints_for("one", keys_of(None, "vess", own))
    assert record.event(Setpoints, keys_of(None, "one", theirs)).box == "one"
    with pytest.raises(BadSignatureError, match="aai is away"):
        record.event(Setpoints, keys_of(None, "one"))
