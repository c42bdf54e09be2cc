"""Conversions between protobuf messages and the domain's types."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

from skerry_domain.errors import BadInputError
from skerry_domain.fleet import Fleet
from skerry_domain.readings import ESTIMATED, FILLED, MEASURED, QUALITIES, Batch, Reading
from skerry_domain.slots import DAY, EPOCH, SLOT
from skerry_runtime.service import Peers
from skerry_runtime.stubs.ingest.v1 import ingest_pb2

MAX_LISTED_READINGS = 1_000_000

_SECOND = timedelta(seconds=1)
_LATEST_SECONDS = 2**33
_QUALITIES = {
    ingest_pb2.QUALITY_MEASURED: MEASURED,
    ingest_pb2.QUALITY_ESTIMATED: ESTIMATED,
    ingest_pb2.QUALITY_FILLED: FILLED,
}
_QUALITY_CODES = {name: code for code, name in _QUALITIES.items()}


def timestamp(moment: datetime) -> Timestamp:
    return Timestamp(seconds=(moment - EPOCH) // _SECOND)


def moment_of(stamp: Timestamp) -> datetime:
    return EPOCH + _SECOND * stamp.seconds


def slot_number(message: Message, name: str) -> int:
    """A required field that holds a quarter-hour's start, as quarter-hours since 1970."""
    stamp = getattr(message, name)
    slot, seconds = divmod(int(stamp.seconds), SLOT.seconds)
    if not 0 < stamp.seconds < _LATEST_SECONDS:
        raise BadInputError(f"{name} is {'out of range' if message.HasField(name) else 'missing'}")
    if seconds or stamp.nanos:
        raise BadInputError(f"{name} is not on a quarter-hour")
    return slot


def slot_field(message: Message, name: str) -> datetime:
    return EPOCH + SLOT * slot_number(message, name)


def span_fields(message: Message, longest: timedelta) -> tuple[datetime, datetime]:
    start, end = slot_field(message, "start"), slot_field(message, "end")
    if end <= start:
        raise BadInputError("end must be after start")
    if end - start > longest:
        raise BadInputError(f"start and end may be at most {longest.days} days apart")
    return start, end


def to_series(readings: Iterable[Reading]) -> list[ingest_pb2.MeterSeries]:
    """Pack readings, given in order of time, into runs of consecutive quarter-hours."""
    runs: list[list[Reading]] = []
    latest: dict[tuple[str, str], list[Reading]] = {}
    for reading in readings:
        run = latest.get((reading.site, reading.meter))
        if run is None or (run[-1].start + SLOT, run[-1].quality) != (
            reading.start,
            reading.quality,
        ):
            run = latest[reading.site, reading.meter] = []
            runs.append(run)
        run.append(reading)
    return [
        meter_series(
            run[0].site,
            run[0].meter,
            run[0].start,
            [reading.import_kwh for reading in run],
            [reading.export_kwh for reading in run],
            run[0].quality,
        )
        for run in runs
    ]


def listed_readings(batch: Batch) -> ingest_pb2.ListReadingsResponse:
    answer, (drawn, fed) = ingest_pb2.ListReadingsResponse(), batch.energy_kwh
    for first, end in batch.runs():
        site, meter = batch.meters[batch.meter[first]]
        series = answer.series.add(
            site=site,
            meter=meter,
            import_kwh=drawn[first:end].tolist(),
            export_kwh=fed[first:end].tolist(),
            quality=_QUALITY_CODES[QUALITIES[batch.quality[first]]],
        )
        series.start.seconds = int(batch.slot[first]) * SLOT.seconds
    return answer


def meter_series(
    site: str,
    meter: str,
    start: datetime,
    import_kwh: list[float],
    export_kwh: list[float],
    quality: str,
) -> ingest_pb2.MeterSeries:
    return ingest_pb2.MeterSeries(
        site=site,
        meter=meter,
        start=timestamp(start),
        import_kwh=import_kwh,
        export_kwh=export_kwh,
        quality=_QUALITY_CODES[quality],
    )


def from_series(series: ingest_pb2.MeterSeries) -> Iterator[Reading]:
    start, site, meter = slot_field(series, "start"), series.site, series.meter
    quality = _QUALITIES[series.quality]
    for drawn, fed in zip(series.import_kwh, series.export_kwh, strict=True):
        yield Reading(start, site, meter, drawn, fed, quality)
        start += SLOT


def stored_series(
    peers: Peers, fleet: Fleet, start: datetime, end: datetime
) -> Iterator[ingest_pb2.MeterSeries]:
    """Everything that ingest holds for a span, fetched in pages that it accepts."""
    page = min(SLOT * max(MAX_LISTED_READINGS // len(fleet.meters), 1), 30 * DAY)
    while start < end:
        request = ingest_pb2.ListReadingsRequest(
            community=fleet.community, start=timestamp(start), end=timestamp(min(start + page, end))
        )
        yield from peers.call(request, ingest_pb2.ListReadingsResponse).series
        start += page
