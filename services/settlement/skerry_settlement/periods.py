"""Which of a community's months are closed, and which spans have changed since they were billed."""

from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from typing import NamedTuple

from skerry_domain.billing.months import month_bounds, next_month, previous_month
from skerry_domain.slots import DAY, SLOT
from skerry_runtime.stores.store import Store


class ClosedMonth(NamedTuple):
    """A month whose bills are final."""

    month: str
    start: datetime
    end: datetime
    closed_at: datetime


@dataclass(frozen=True)
class Calendar:
    """A community's months."""

    # Months before this one are history, and are closed only by hand.
    first_month: str = ""
    closed: list[ClosedMonth] = field(default_factory=list)
    # Closed months whose readings, prices or trades have changed since they were settled.
    stale: list[str] = field(default_factory=list)

    def find(self, month: str) -> ClosedMonth | None:
        return next((one for one in reversed(self.closed) if one.month == month), None)

    def open_month(self, month: str) -> str:
        """The month whose bill takes what belongs to this one."""
        while self.find(month):
            month = next_month(month)
        return month

    def adjusted_month(self, start: datetime, billed_in: str) -> str:
        """The closed month that a quarter-hour lies in, unless it is billed in that very month."""
        own = next((one.month for one in reversed(self.closed) if one.start <= start < one.end), "")
        return "" if own == billed_in else own

    def bounds(self, month: str, zone: tzinfo) -> tuple[datetime, datetime]:
        """A month meets its closed neighbours, even if the time zone has changed since."""
        if closed := self.find(month):
            return closed.start, closed.end
        start, end = month_bounds(month, zone)
        before, after = self.find(previous_month(month)), self.find(next_month(month))
        return before.end if before else start, after.start if after else end


class Span(NamedTuple):
    """From start up to but not including end."""

    start: datetime
    end: datetime


@dataclass(frozen=True)
class Unsettled:
    """Spans whose readings, prices or trades are newer than their days' statements, in order."""

    spans: list[Span]


class Periods:
    def __init__(self, store: Store) -> None:
        self._store = store

    def calendar(self, community: str) -> Calendar:
        return self._store.get(Calendar, community) or Calendar()

    def keep(self, community: str, calendar: Calendar) -> None:
        if calendar != self.calendar(community):
            self._store.put(community, calendar)

    def unsettled(self, community: str) -> list[Span]:
        return (self._store.get(Unsettled, community) or Unsettled([])).spans

    def reopen(self, community: str, starts: list[datetime]) -> None:
        """Everything from the earliest to the latest of these quarter-hours may have changed."""
        if not starts:
            return
        changed, calendar = Span(min(starts), max(starts) + SLOT), self.calendar(community)
        touched = [
            one.month
            for one in calendar.closed
            if one.start < changed.end and changed.start < one.end
        ]
        if touched:
            self.keep(community, replace(calendar, stale=sorted({*calendar.stale, *touched})))
        spans: list[Span] = []
        for span in sorted([*self.unsettled(community), changed]):
            if spans and span.start - spans[-1].end < DAY / 2:
                spans[-1] = Span(spans[-1].start, max(spans[-1].end, span.end))
            else:
                spans.append(span)
        if spans != self.unsettled(community):
            self._store.put(community, Unsettled(spans))

    def mark_settled(self, community: str, start: datetime, end: datetime) -> None:
        left = [
            part
            for span in self.unsettled(community)
            for part in (
                Span(span.start, min(span.end, start)),
                Span(max(span.start, end), span.end),
            )
            if part.start < part.end
        ]
        self._store.put(community, Unsettled(left))
