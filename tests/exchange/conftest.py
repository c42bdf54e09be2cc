import pytest

from skerry_runtime.avro import codec
from skerry_runtime.process.in_process import InProcessSystem
from skerry_runtime.stores.store import MemoryStore


def _through_avro(method):
    def checked(*arguments):
        record = codec(type(arguments[-1]))
        body = record.encode(arguments[-1])
        assert record.encode(record.decode(body)) == body
        method(*arguments)

    return checked


@pytest.fixture(autouse=True)
def _what_memory_takes_must_also_pass_the_database_and_kafka(monkeypatch):
    monkeypatch.setattr(MemoryStore, "put", _through_avro(MemoryStore.put))
    monkeypatch.setattr(InProcessSystem, "publish", _through_avro(InProcessSystem.publish))
