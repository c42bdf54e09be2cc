"""Books each cycle's counters as readings, once the box knows what time they were taken at."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from skerry_domain.readings import Reading
from skerry_domain.slots import floor_time
from skerry_edge.access import Survey
from skerry_edge.config import BoxConfig, range_kw
from skerry_edge.estimates import Estimates
from skerry_edge.keeping import keep
from skerry_edge.metering import Count, Metering
from skerry_edge.platform_clock import PlatformClock
from skerry_edge.spool import Spool
from skerry_runtime.service import Context

# The load behind a meter is not declared, so only an absurd rise is doubted there.
_UNDECLARED_KW = 10_000
_OVERLOAD = 2
_CLOCK_WAS_SET = timedelta(minutes=2)


@dataclass(frozen=True)
class Marks:
    """Each meter's counters at the start of its open quarter-hour."""

    marks: list[Count]


@dataclass(frozen=True)
class Unplaced:
    """Counters that were read while the time was in doubt."""

    boot: str
    uptime_seconds: float
    guessed_at: datetime
    counts: list[Count]


def _most_kw(config: BoxConfig) -> dict[tuple[str, str], float]:
    most_kw: dict[tuple[str, str], float] = {}
    for site in config.sites:
        ratings = {(site.id, one.id): max(map(abs, range_kw(one))) for one in site.assets}
        own_kw = _UNDECLARED_KW + (site.max_import_kw or 0) + sum(ratings.values())
        most_kw |= {(site.id, meter): own_kw for meter in site.meters} | ratings
    return {key: _OVERLOAD * power_kw for key, power_kw in most_kw.items()}


class Bookkeeping:
    def __init__(self, context: Context, config: BoxConfig, spool: Spool) -> None:
        self._clock, self._store, self._spool = context.clock, context.store, spool
        self._community = config.community
        kept = self._store.get(Marks, config.community)
        self._metering = Metering(
            context.settings.cycle, kept.marks if kept else (), _most_kw(config)
        )
        self._saved = dict(self._metering.marks)
        self._estimates = Estimates(context.settings.cycle)
        self._unplaced = self._store.keys(Unplaced)
        self._sampled_in: datetime | None = None

    def record(self, survey: Survey) -> None:
        counts = [
            Count(site, meter, survey.late.get(site, survey.at), seen.import_kwh, seen.export_kwh)
            for (site, meter), seen in survey.measured.items()
            if seen.import_kwh is not None and seen.export_kwh is not None
        ]
        if isinstance(clock := self._clock, PlatformClock):
            if clock.booted_at is None:
                return self._sample(clock, survey.at, counts)
            self._place(clock, clock.booted_at)
            # The clock may have been set while the devices were read.
            counts = [one for one in counts if abs(clock.now() - one.at) < _CLOCK_WAS_SET]
        if len(counts) < len(survey.measured):
            self._estimate(survey)
        return self._book(counts)

    def _estimate(self, survey: Survey) -> None:
        """A counter that has been seen will come back, and then tell what happened."""
        readings: list[Reading] = []
        for key, seen in survey.measured.items():
            if None in (seen.import_kwh, seen.export_kwh) and key not in self._metering.marks:
                readings += self._estimates.add(
                    key, survey.late.get(key[0], survey.at), seen.power_kw
                )
        self._spool.add(readings)

    def _book(self, counts: list[Count]) -> None:
        readings: list[Reading] = []
        for count in counts:
            readings += self._metering.add(count)
        # The readings first: a crash between the two writes then repeats them, and loses none.
        self._spool.add(readings)
        if (marks := self._metering.marks) != self._saved and self._spool.is_on_disk():
            keep(self._store, self._community, Marks(list(marks.values())))
            self._saved = dict(marks)

    def _sample(self, clock: PlatformClock, now: datetime, counts: list[Count]) -> None:
        if counts and self._sampled_in != floor_time(now):
            key = f"{int(max(self._unplaced, default=0)) + 1:012}"
            sample = Unplaced(
                clock.machine.boot, clock.machine.uptime().total_seconds(), clock.now(), counts
            )
            self._sampled_in = floor_time(now)
            if keep(self._store, key, sample):
                self._unplaced.append(key)

    def _place(self, clock: PlatformClock, booted_at: datetime) -> None:
        """A sample from before the machine's last start keeps its guess, if that is possible."""
        while self._unplaced:
            if sample := self._store.get(Unplaced, self._unplaced[0]):
                if sample.boot == clock.machine.boot:
                    taken_at = booted_at + timedelta(seconds=sample.uptime_seconds)
                    shift = taken_at - sample.guessed_at
                    self._book([one._replace(at=one.at + shift) for one in sample.counts])
                elif sample.guessed_at < booted_at and self._metering.marks:
                    self._book([one._replace(estimated=True) for one in sample.counts])
            self._store.delete(Unplaced, self._unplaced.pop(0))
