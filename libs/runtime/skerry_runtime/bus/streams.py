"""Runs a service's stream handlers as Faust agents, on a thread of their own."""

import asyncio
import logging
import ssl
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import faust

from skerry_runtime.bus import kafka
from skerry_runtime.bus.topics import MAX_EVENT_BYTES, group_id
from skerry_runtime.events import TOPICS
from skerry_runtime.process.dispatch import Delivery, Dispatcher
from skerry_runtime.security.transport import kafka_login
from skerry_runtime.service import Subscription
from skerry_runtime.settings import Settings

log = logging.getLogger(__name__)

_STOP_SECONDS = 5


def _credentials(settings: Settings) -> faust.SASLCredentials | None:
    if (login := kafka_login(settings)) is None:
        return None
    return faust.SASLCredentials(
        username=login[0],
        password=login[1],
        mechanism=settings.kafka_sasl_mechanism,
        ssl_context=ssl.create_default_context(cafile=settings.kafka_ca_file),
    )


class FaustStreams(threading.Thread):
    def __init__(
        self,
        name: str,
        seat: int,
        settings: Settings,
        streams: Sequence[Subscription[Any]],
        dispatcher: Dispatcher,
        stopping: threading.Event,
    ) -> None:
        super().__init__(name="faust", daemon=True)
        # Faust would share out the partitions in its own way, so each replica reads them all.
        self._group = group_id(settings.namespace, f"{name}-stream", str(seat or ""))
        self.seat, self._settings, self._streams = seat, settings, streams
        self._dispatcher, self._stopping = dispatcher, stopping

    def run(self) -> None:
        try:
            if self._settings.stepped_clock_start is None:
                kafka.skip_to_end(self._settings, self._group, [one.kind for one in self._streams])
            with tempfile.TemporaryDirectory() as folder:
                asyncio.run(self._serve(folder))
        except Exception:
            log.exception("Faust failed")

    def finish(self) -> None:
        self._stopping.set()
        self.join(_STOP_SECONDS + 1)

    async def _serve(self, folder: str) -> None:
        app = faust.App(
            self._group,
            broker=[f"kafka://{address}" for address in self._settings.kafka_bootstrap.split(",")],
            broker_credentials=_credentials(self._settings),
            datadir=folder,
            web_enabled=False,
            topic_allow_declare=False,
            topic_disable_leader=True,
            reply_create_topic=False,
            key_serializer="raw",
            value_serializer="raw",
            consumer_auto_offset_reset="earliest",
            consumer_max_fetch_size=MAX_EVENT_BYTES,
            broker_session_timeout=10,
            stream_recovery_delay=0,
            stream_wait_empty=False,
        )
        for subscription in self._streams:
            self._add_agent(app, subscription)
        await app.start()
        # Faust has no setting for this wait. It matters only to the in-memory broker.
        with suppress(AttributeError):
            consumer: Any = app.consumer
            consumer._thread._consumer._fetcher._fetch_max_wait_ms = (
                self._settings.kafka_fetch_wait_ms
            )
        while not (self._stopping.is_set() or app.crashed):
            await asyncio.sleep(0.1)
        await asyncio.wait_for(app.stop(), _STOP_SECONDS)

    def _add_agent(self, app: faust.App, subscription: Subscription[Any]) -> None:
        name = TOPICS[subscription.kind].full_name(self._settings.namespace)

        async def agent(stream: Any) -> None:
            async for event in stream.noack().events():
                record = event.message
                delivery = Delivery(
                    name, record.partition, record.offset, record.key, record.value, record.headers
                )
                # Faust would skip an event whose handler raised; the dispatcher never raises.
                if not await asyncio.to_thread(self._dispatcher.deliver, delivery, subscription):
                    return
                await stream.ack(event)
                if self._settings.stepped_clock_start is not None:
                    # A stepped clock waits for this commit, which Faust would put off for seconds.
                    await app.consumer.commit()

        app.agent(app.topic(name), name=name)(agent)
