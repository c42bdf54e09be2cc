"""ingest by itself, in this process."""

from functools import partial

import skerry_ingest.service
from skerry_domain.fleet import Fleet
from skerry_ingest.retention import RetentionSettings
from skerry_runtime.calls.wire import from_series, meter_series, moment_of, stored_series, timestamp
from skerry_runtime.process.in_process import InProcessSystem
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.ingest.v1 import ingest_pb2 as pb
from skerry_twin.script import put_portfolio
from support.plants import at


class Ingest:
    def __init__(self, portfolio, now_hours=24 * 60, **retention):
        self.portfolio, self.system = portfolio, InProcessSystem(Settings(), at(now_hours))
        settings = RetentionSettings(**retention)
        self.system.add(partial(skerry_ingest.service.build, retention_settings=settings))
        put_portfolio(self.system, portfolio)

    def submit(self, first_slot, values, site="a", meter="grid", **flags):
        series = meter_series(
            site, meter, at(first_slot / 4), values, [0] * len(values), "measured"
        )
        request = pb.SubmitReadingsRequest(community="test", series=[series], **flags)
        return self.system.call(request, pb.SubmitReadingsResponse)

    def stored(self):
        found = stored_series(self.system, Fleet(self.portfolio), at(-24), at(24 * 70))
        return sorted(reading for series in found for reading in from_series(series))

    def findings(self):
        """As (kind, first slot, slots)."""
        request = pb.ListFindingsRequest(
            community="test", start=timestamp(at(-24)), end=timestamp(at(9999))
        )
        return [
            (one.kind, (moment_of(one.start) - at(0)).total_seconds() // 900, one.slots)
            for one in self.system.call(request, pb.ListFindingsResponse).findings
        ]
