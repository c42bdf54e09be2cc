"""Keeps a box's readings until ingest has taken them."""

import logging
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from prometheus_client import Counter, Gauge

from skerry_domain.devices import Measurement
from skerry_domain.errors import SkerryError, UnavailableError
from skerry_domain.readings import Reading
from skerry_domain.slots import floor_time
from skerry_edge.metering import Count, Metering
from skerry_runtime.service import Context
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import (
    REASON_UNKNOWN_METER,
    SubmitReadingsRequest,
    SubmitReadingsResponse,
)
from skerry_runtime.wire import from_series, to_series

log = logging.getLogger(__name__)

SENT = Counter("skerry_edge_readings_sent", "Readings that ingest has acknowledged.")
WAITING = Gauge("skerry_edge_batches_waiting", "Batches of readings that are still on the box.")

_BATCH = 20_000
_BATCHES_PER_CYCLE = 50
_LOOK_SECONDS = 0.01


@dataclass(frozen=True)
class Marks:
    """Each meter's counters at the start of its open quarter-hour."""

    marks: list[Count]


@dataclass(frozen=True)
class Unsent:
    """Readings that ingest has not acknowledged."""

    key: str
    readings: list[Reading]


class Uplink:
    def __init__(self, context: Context, community: str, meanwhile: Callable[[], None]) -> None:
        """`meanwhile` is called again and again while ingest has not answered."""
        self._meanwhile = meanwhile
        self._context, self._store, self._community = context, context.store, community
        kept = self._store.get(Marks, community)
        self._metering = Metering(context.settings.cycle, kept.marks if kept else ())
        self._refused_in: dict[str, datetime] = {}

    def record(self, now: datetime, measured: Mapping[tuple[str, str], Measurement]) -> None:
        slot, marks = floor_time(now), dict(self._metering.marks)
        readings = [
            reading
            for (site, meter), (_, drawn, fed, _) in measured.items()
            if drawn is not None and fed is not None
            for reading in self._metering.add(Count(site, meter, now, drawn, fed), slot)
        ]
        # The readings first: a crash between the two writes then repeats them, and loses none.
        for first in range(0, len(readings), _BATCH):
            key = f"{now.isoformat()}/{first:09}"
            self._store.put(key, Unsent(key, readings[first : first + _BATCH]))
        if marks != self._metering.marks:
            self._store.put(self._community, Marks(list(self._metering.marks.values())))

    def send(self, now: datetime) -> None:
        """A batch that is refused stays, and is offered again each quarter-hour."""
        slot = floor_time(now)
        due = [one for one in self._store.all(Unsent) if self._refused_in.get(one.key) != slot]
        for batch in due[:_BATCHES_PER_CYCLE]:
            series = to_series(batch.readings)
            request = SubmitReadingsRequest(
                community=self._community, series=series, accept_partly=True
            )
            try:
                refused = self._submit(request).refused
            except UnavailableError as error:
                log.warning("readings wait on the box", extra={"cause": str(error)})
                break
            except SkerryError as error:
                log.error("readings were refused", extra={"cause": str(error)})
                self._refused_in[batch.key] = slot
            else:
                SENT.inc(
                    len(batch.readings) - sum(len(series[one.series].import_kwh) for one in refused)
                )
                # What has no consent is dropped. An unknown meter may yet join the portfolio.
                unknown = [
                    series[one.series] for one in refused if one.reason == REASON_UNKNOWN_METER
                ]
                self._keep(
                    batch.key, [reading for run in unknown for reading in from_series(run)], slot
                )
        WAITING.set(len(self._store.all(Unsent)))

    def _submit(self, request: SubmitReadingsRequest) -> SubmitReadingsResponse:
        call = partial(self._context.peers.call, request, SubmitReadingsResponse)
        if self._context.waiting is None:
            return call()
        with ThreadPoolExecutor(1) as caller:
            # The copy carries the trace.
            answer = caller.submit(copy_context().run, call)
            while wait([answer], _LOOK_SECONDS).not_done:
                self._meanwhile()
            return answer.result()

    def _keep(self, key: str, readings: list[Reading], slot: datetime) -> None:
        if readings:
            log.error("ingest does not know a meter", extra={"site": readings[0].site})
            self._store.put(key, Unsent(key, readings))
            self._refused_in[key] = slot
        else:
            self._store.delete(Unsent, key)
            self._refused_in.pop(key, None)
