"""Sends the spooled readings to ingest, oldest first. Control never waits for it."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from datetime import datetime
from functools import partial
from typing import NamedTuple

from prometheus_client import Counter, Gauge

from skerry_domain.errors import SkerryError, UnavailableError
from skerry_domain.readings import Reading
from skerry_domain.slots import floor_time
from skerry_edge.spool import BATCH, Spool
from skerry_runtime.calls.wire import to_series
from skerry_runtime.service import Context
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import (
    REASON_UNKNOWN_METER,
    SubmitReadingsRequest,
    SubmitReadingsResponse,
)

log = logging.getLogger(__name__)

SENT = Counter("skerry_edge_readings_sent", "Readings that ingest has acknowledged.")
WAITING = Gauge("skerry_edge_batches_waiting", "Batches of readings that are still on the box.")

_CALLS_PER_CYCLE = 50
# A later answer is picked up by a later cycle.
_PATIENCE_SECONDS = 1
_LOOK_SECONDS = 0.01


class _Call(NamedTuple):
    batches: dict[str, list[Reading]]
    request: SubmitReadingsRequest
    answer: Future[SubmitReadingsResponse]


class Uplink:
    def __init__(self, context: Context, community: str, spool: Spool) -> None:
        self._context, self._community, self._spool = context, community, spool
        self._caller = ThreadPoolExecutor(1, "uplink")
        self._call: _Call | None = None
        self._refused_in: dict[str, datetime] = {}
        # Batches that were refused together. One of them must not hold the others back.
        self._suspects: set[str] = set()
        self._is_away = False

    def send(self, now: datetime, meanwhile: Callable[[], None]) -> None:
        """A batch that is refused stays, and is offered again each quarter-hour."""
        slot, deadline = floor_time(now), time.monotonic() + _PATIENCE_SECONDS
        for _ in range(_CALLS_PER_CYCLE):
            if self._call is None and (batches := self._due(slot)):
                self._call = call = self._start(batches)
                while time.monotonic() < deadline and wait([call.answer], _LOOK_SECONDS).not_done:
                    meanwhile()
            if self._call is None or not self._call.answer.done():
                break
            call, self._call = self._call, None
            if not self._settle(call, slot):
                break
        WAITING.set(len(self._spool.keys))

    def _due(self, slot: datetime) -> dict[str, list[Reading]]:
        batches, size = dict[str, list[Reading]](), 0
        for key in self._spool.keys:
            if self._refused_in.get(key) == slot or (batches and key in self._suspects):
                continue
            batches[key] = self._spool.get(key)
            size += len(batches[key])
            if size >= BATCH or key in self._suspects or self._is_away:
                break
        return batches

    def _start(self, batches: dict[str, list[Reading]]) -> _Call:
        series = to_series(reading for batch in batches.values() for reading in batch)
        request = SubmitReadingsRequest(
            community=self._community, series=series, accept_partly=True
        )
        submit = partial(self._context.peers.call, request, SubmitReadingsResponse)
        if self._context.waiting is not None:
            # The copy carries the trace.
            return _Call(batches, request, self._caller.submit(copy_context().run, submit))
        answer = Future[SubmitReadingsResponse]()
        try:
            answer.set_result(submit())
        except SkerryError as error:
            answer.set_exception(error)
        return _Call(batches, request, answer)

    def _settle(self, call: _Call, slot: datetime) -> bool:
        """False if ingest is away."""
        was_away, self._is_away = self._is_away, False
        try:
            refused = call.answer.result().refused
        except UnavailableError as error:
            if not was_away:
                log.warning("readings wait on the box", extra={"cause": str(error)})
            self._is_away = True
            return False
        except SkerryError as error:
            log.error("readings were refused", extra={"cause": str(error)})
            self._suspects.update(call.batches)
            if len(call.batches) == 1:
                self._refused_in |= dict.fromkeys(call.batches, slot)
            return True
        series = call.request.series
        offered = sum(map(len, call.batches.values()))
        SENT.inc(offered - sum(len(series[one.series].import_kwh) for one in refused))
        # What has no consent is dropped. An unknown meter may yet join the portfolio.
        unknown = {
            (series[one.series].site, series[one.series].meter)
            for one in refused
            if one.reason == REASON_UNKNOWN_METER
        }
        if unknown:
            log.error("ingest does not know a meter", extra={"site": min(unknown)[0]})
        for key, batch in call.batches.items():
            left = [one for one in batch if (one.site, one.meter) in unknown] if unknown else []
            if not left or left != batch:
                self._spool.replace(key, left)
            self._suspects.discard(key)
            self._refused_in.pop(key, None)
            if left:
                self._refused_in[key] = slot
        return True
