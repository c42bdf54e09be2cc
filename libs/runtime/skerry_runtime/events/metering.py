"""Portfolios, readings and segments, from ingest."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Annotated, NamedTuple, Self

import numpy as np

from skerry_domain.fleet import Fleet
from skerry_domain.portfolio import Portfolio
from skerry_domain.readings import QUALITIES, Batch
from skerry_domain.slots import EPOCH, SLOT, slots_between
from skerry_runtime.avro import Series
from skerry_runtime.bus.topics import SERVICES_WITH_PORTFOLIO, Event, topic


@topic(
    "portfolios.v1",
    owner="ingest",
    readers=f"{SERVICES_WITH_PORTFOLIO} aai twin",
    retention_days=None,
)
@dataclass(frozen=True, eq=False)
class PortfolioRevision(Event):
    """A community's whole portfolio. It replaces every lower revision."""

    revision: int
    portfolio_json: Annotated[str, "The portfolio file's content, as JSON."]

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet(Portfolio.model_validate_json(self.portfolio_json))


class MeterRun(NamedTuple):
    """Consecutive quarter-hours of one meter."""

    start: datetime
    site: str
    meter: Annotated[str, "'grid', 'load', or the id of one of the site's assets."]
    quality: Annotated[
        str, "'measured', 'estimated' (spread evenly) or 'filled' (a guess for a gap)."
    ]
    import_kwh: Annotated[Series, "Energy drawn, or charged. Never negative."]
    export_kwh: Annotated[Series, "Energy fed in, generated or discharged. Never negative."]


@topic("readings.v1", owner="ingest", readers="bsp forecast settlement", retention_days=30)
@dataclass(frozen=True, eq=False)
class Readings(Event):
    """New and corrected readings. Each replaces any with the same start, site and meter."""

    runs: list[MeterRun]
    issued_at: Annotated[
        datetime | None, "Of two readings of one quarter-hour, the later stands."
    ] = None

    @classmethod
    def of(cls, community: str, batch: Batch, issued_at: datetime | None = None) -> Self:
        (drawn, fed), bounds = batch.energy_kwh, batch.runs()
        firsts = [first for first, _ in bounds]
        slots, meters, qualities = (
            one[firsts].tolist() for one in (batch.slot, batch.meter, batch.quality)
        )
        starts = {slot: EPOCH + SLOT * slot for slot in set(slots)}
        runs = [
            MeterRun(
                starts[slot],
                batch.meters[meter][0],
                batch.meters[meter][1],
                QUALITIES[quality],
                drawn[first:end],
                fed[first:end],
            )
            for slot, meter, quality, (first, end) in zip(
                slots, meters, qualities, bounds, strict=True
            )
        ]
        return cls(community, runs, issued_at)

    @cached_property
    def batch(self) -> Batch:
        meters: dict[tuple[str, str], int] = {}
        firsts = [
            (
                meters.setdefault((run.site, run.meter), len(meters)),
                slots_between(EPOCH, run.start),
                QUALITIES.index(run.quality),
            )
            for run in self.runs
        ]
        lengths = np.array([len(run.import_kwh) for run in self.runs], np.int64)
        meter, slot, quality = np.array(firsts, np.int64).reshape(-1, 3).repeat(lengths, axis=0).T
        slot += np.arange(len(slot)) - (lengths.cumsum() - lengths).repeat(lengths)
        drawn = np.concatenate([[], *(run.import_kwh for run in self.runs)])
        fed = np.concatenate([[], *(run.export_kwh for run in self.runs)])
        return Batch(list(meters), meter, slot, quality, np.array([drawn, fed]))


@topic("shared-readings.v1", owner="ingest", readers="", retention_days=7, is_personal=False)
@dataclass(frozen=True, eq=False)
class SharedReadings(Readings):
    """The readings of members who consent to share them, for outside subscribers."""


class SiteSegment(NamedTuple):
    """Which sites one is like. The numbers hold within one event only."""

    site: str
    segment: Annotated[int, "From K-means."]
    group: Annotated[int, "From OPTICS: a dense group, or -1 for a site that is like no other."]
    daily_kwh: Annotated[float, "The mean use."]
    peak_hour: Annotated[int, "In local time."]


class BehaviourChange(NamedTuple):
    """How a site's last two weeks differ from the four before."""

    site: str
    kind: Annotated[str, "'more_use', 'less_use' or 'other_hours'."]
    daily_kwh_before: Annotated[float, "The mean use in the four weeks."]
    daily_kwh_after: Annotated[float, "The mean use in the two weeks."]


@topic("segments.v1", owner="ingest", readers="", retention_days=30)
@dataclass(frozen=True, eq=False)
class Segments(Event):
    """Consumers grouped by six weeks of load, and lasting changes in it. Published weekly."""

    issued_at: datetime
    last_day: Annotated[date, "The last local day that was looked at."]
    sites: list[SiteSegment]
    changes: list[BehaviourChange]
