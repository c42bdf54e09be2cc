"""Logs, metrics and traces."""

import json
import logging
import os
import re
import time
from collections.abc import Container, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import UTC, datetime
from functools import cache

from opentelemetry import context, propagate, trace
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor
from prometheus_client import REGISTRY, CollectorRegistry, Counter, Gauge, Histogram, Metric

WORK = Counter("skerry_work", "Events, calls and timed jobs handled.", ["kind", "name", "outcome"])
WORK_SECONDS = Histogram("skerry_work_seconds", "Time to handle one of them.", ["kind", "name"])
PUBLISHED = Counter("skerry_events_published", "Events that the broker has taken.", ["topic"])
DROPPED = Counter("skerry_events_dropped", "Events that a box could not deliver.", ["topic"])
DEAD_LETTERS = Counter("skerry_dead_letters", "Records that could not be handled.", ["topic"])
EVENT_AGE = Gauge("skerry_event_age_seconds", "Of the oldest event in hand. 0 without one.")
OUTBOX_STUCK = Gauge("skerry_outbox_stuck", "1 while the broker does not take the outbox's events.")

_SPAN_KINDS = {
    "event": trace.SpanKind.CONSUMER,
    "rpc": trace.SpanKind.SERVER,
    "timer": trace.SpanKind.INTERNAL,
}
_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message", "asctime"}
_KAFKA_CLIENTS = ("aiokafka", "skerry_runtime.bus.kafka")
_REPEAT_SECONDS = 30
_TALKATIVE = ("aiokafka", "faust", "mode", "uvicorn")

tracer = trace.get_tracer("skerry")


class OwnMetrics(CollectorRegistry):
    """Leaves out what a replica last noted of communities that it has handed over."""

    def __init__(self, communities: Container[str] | None) -> None:
        super().__init__()
        self._communities = communities

    def collect(self) -> Iterator[Metric]:
        for metric in REGISTRY.collect():
            if (own := self._communities) is not None:
                metric.samples = [
                    one
                    for one in metric.samples
                    if "community" not in one.labels or one.labels["community"] in own
                ]
            yield metric


class _JsonLines(logging.Formatter):
    def __init__(self, service: str) -> None:
        super().__init__()
        self._service = service

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "service": self._service,
            "logger": record.name,
            "message": record.getMessage(),
        }
        line |= {
            name: value for name, value in vars(record).items() if name not in _STANDARD_FIELDS
        }
        if (span := trace.get_current_span().get_span_context()).is_valid:
            line["trace_id"] = trace.format_trace_id(span.trace_id)
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


class _Sparingly(logging.Filter):
    """While the broker is away, its clients would say so dozens of times a second."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()
        self._since = 0.0

    def filter(self, record: logging.LogRecord) -> bool:
        if not record.name.startswith(_KAFKA_CLIENTS):
            return True
        if time.monotonic() > self._since + _REPEAT_SECONDS:
            self._said, self._since = set(), time.monotonic()
        is_new = (gist := re.sub(r"\d+", "", record.getMessage())) not in self._said
        self._said.add(gist)
        return is_new


def start_logging(service: str, level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines(service))
    logging.basicConfig(level=level, handlers=[handler], force=True)
    logging.captureWarnings(True)
    if level != "DEBUG":
        handler.addFilter(_Sparingly())
        for name in _TALKATIVE:
            logging.getLogger(name).setLevel(logging.ERROR)
        # Drivers report each device fault once; the library would on every try.
        logging.getLogger("pymodbus").setLevel(logging.CRITICAL)


@cache
def _is_exporting() -> bool:
    return any(os.environ.get(f"OTEL_EXPORTER_OTLP_{name}ENDPOINT") for name in ("", "TRACES_"))


def start_tracing(service: str) -> TracerProvider:
    """Trace ids always travel with events and calls. Spans leave only for a configured endpoint."""
    provider = TracerProvider(resource=Resource.create({"service.name": f"skerry-{service}"}))
    if _is_exporting():
        from opentelemetry.exporter.otlp.proto.grpc.trace_exporter import OTLPSpanExporter

        provider.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
    trace.set_tracer_provider(provider)
    return provider


def trace_headers() -> dict[str, str]:
    headers: dict[str, str] = {}
    propagate.inject(headers)
    return headers


def join_trace(headers: Mapping[str, str]) -> None:
    """Within `observed`: the rest of this work belongs to the trace that `headers` name."""
    if trace.get_current_span().get_span_context().is_valid:
        context.attach(propagate.extract(headers))


def outgoing_span(name: str, attributes: Mapping[str, str | int]) -> AbstractContextManager[object]:
    """For requests so many and so small that a span is only worth its time if someone gets it."""
    if not _is_exporting():
        return nullcontext()
    return tracer.start_as_current_span(name, kind=trace.SpanKind.CLIENT, attributes=attributes)


@contextmanager
def observed(kind: str, name: str, headers: Mapping[str, str]) -> Iterator[None]:
    """Count, time and trace one piece of work, as part of the trace that `headers` name."""
    with (
        tracer.start_as_current_span(name, propagate.extract(headers), _SPAN_KINDS[kind]),
        WORK_SECONDS.labels(kind, name).time(),
    ):
        try:
            yield
        except Exception as error:
            WORK.labels(kind, name, type(error).__name__).inc()
            raise
        WORK.labels(kind, name, "ok").inc()
