"""live/test_secured.py meets a fatal error on a real broker, but only sometimes in this form."""

from types import SimpleNamespace

import pytest
from confluent_kafka import KafkaError, KafkaException

from skerry_domain.errors import UnavailableError
from skerry_runtime.bus import kafka
from skerry_runtime.settings import Settings


def test_a_fatal_error_that_comes_with_a_delivery_report_is_an_outage(monkeypatch):
    def serve(*_):
        raise SystemError from KafkaException(KafkaError(KafkaError.CLUSTER_AUTHORIZATION_FAILED))

    monkeypatch.setattr(kafka, "Producer", lambda _: SimpleNamespace(flush=serve, poll=serve))
    kafka.HastySender(Settings()).send([])
    with pytest.raises(UnavailableError, match="Cluster authorization failed"):
        kafka.Sender(Settings()).send([])
