"""Takes a batch of readings: checks, stores, estimates, flags and publishes."""

from collections.abc import Callable
from datetime import timedelta

import numpy as np
from prometheus_client import Counter

from skerry_domain.errors import BadInputError
from skerry_domain.fields import MAX_NAME_LENGTH
from skerry_domain.fleet import Fleet
from skerry_domain.readings import Batch
from skerry_domain.slots import DAY, EPOCH
from skerry_ingest.findings import FINDINGS, Finding
from skerry_ingest.gap_filling import fill
from skerry_ingest.quality import MeterWatch
from skerry_ingest.validation import checked_readings, place_of
from skerry_runtime.calls.wire import moment_of
from skerry_runtime.events import Readings, SharedReadings
from skerry_runtime.service import Context
from skerry_runtime.stores.tables import READINGS, store_readings
from skerry_runtime.stubs.ingest.v1 import ingest_pb2 as pb

OUTCOMES = Counter("skerry_ingest_readings", "Readings by what became of them.", ["outcome"])
FOUND = Counter("skerry_ingest_findings", "New findings about readings.", ["kind"])

_REMEMBERED_READINGS = 200_000


class Intake:
    def __init__(self, context: Context, on_stored: Callable[[Fleet, Batch], None]) -> None:
        self._context, self._store, self._on_stored = context, context.store, on_stored
        self._watches: dict[str, MeterWatch] = {}
        self._issued_at = EPOCH

    def _watch(self, fleet: Fleet) -> MeterWatch:
        watch = self._watches.get(fleet.community)
        if watch is None or watch.fleet is not fleet:
            now = self._context.clock.now()
            span = DAY * min(_REMEMBERED_READINGS / 96 / len(fleet.meters), 8)
            recent = self._store.select(READINGS, fleet.community, now - span, now + DAY)
            watch = self._watches[fleet.community] = MeterWatch(fleet, recent)
        return watch

    def submit(self, request: pb.SubmitReadingsRequest) -> pb.SubmitReadingsResponse:
        fleet = self._context.fleet(request.community)
        checked = checked_readings(request.series, fleet, self._context.clock.now())
        findings = []
        for number, reason, cause in checked.refused:
            series = request.series[number]
            if not request.accept_partly:
                raise BadInputError(f"{place_of(number, series)}: {cause}")
            if reason == pb.REASON_UNKNOWN_METER:
                site, meter = (_storable(name) for name in (series.site, series.meter))
                start, slots = moment_of(series.start), len(series.import_kwh)
                findings.append(Finding(start, site, meter, "unknown_meter", slots, cause))

        batch, watch = checked.batch, self._watch(fleet)
        if not request.is_confirmed and (is_spike := watch.spikes(batch)).any():
            findings += [
                Finding(
                    *row[:3], "spike", 1, f"held back: {row[3]!r} kWh in and {row[4]!r} kWh out"
                )
                for row in batch.take(is_spike).rows()
            ]
            batch = batch.take(~is_spike)
        changed = self._keep(fleet, batch)
        gaps, noticed = watch.review(changed)
        filled = 0
        for gap in gaps:
            estimates, method = fill(gap, fleet, self._store)
            filled += len(self._keep(fleet, estimates))
            noticed.append(watch.finding(gap.meter, gap.first_slot, "gap", gap.slots, method))
        distinct = {finding[:4]: finding for finding in findings + noticed}
        for finding in self._store.upsert(FINDINGS, fleet.community, list(distinct.values())):
            FOUND.labels(finding.kind).inc()

        response = pb.SubmitReadingsResponse(
            stored=len(changed),
            unchanged=len(batch) - len(changed),
            held=len(checked.batch) - len(batch),
            filled=filled,
            refused=[
                pb.Refusal(series=n, reason=why, cause=text) for n, why, text in checked.refused
            ],
        )
        for outcome in ("stored", "unchanged", "held", "filled"):
            if count := getattr(response, outcome):
                OUTCOMES.labels(outcome).inc(count)
        return response

    def _keep(self, fleet: Fleet, batch: Batch) -> Batch:
        if len(changed := store_readings(self._store, fleet.community, batch)):
            # A clock may stand still between a reading and its correction.
            self._issued_at = max(self._context.clock.now(), self._issued_at + timedelta.resolution)
            self._context.bus.publish(Readings.of(fleet.community, changed, self._issued_at))
            self._share(fleet, changed)
            self._on_stored(fleet, changed)
        return changed

    def _share(self, fleet: Fleet, batch: Batch) -> None:
        withheld = fleet.portfolio.sites_without("share")
        if len(withheld) < len(fleet.site_ids):
            is_shared = np.array([site not in withheld for site, _ in batch.meters], bool)
            if len(shared := batch.take(is_shared[batch.meter])):
                event = SharedReadings.of(fleet.community, shared, self._issued_at)
                self._context.bus.publish(event)


def _storable(name: str) -> str:
    return name[:MAX_NAME_LENGTH].replace("\0", "\ufffd")
