"""Clocks and timed jobs.

Jobs that fall due together run in stages, so that what is decided at the top of the hour knows
what was measured then. On the wall clock the stages are a moment apart. A stepped clock moves on
only when every service has finished a stage, so a run gives the same result at any speed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from enum import IntEnum
from typing import Protocol

from skerry_domain.slots import floor_time


class Stage(IntEnum):
    SET = 0
    MEASURE = 1
    DECIDE = 2


WALL_CLOCK_DELAY = {Stage.MEASURE: timedelta(0), Stage.DECIDE: timedelta(seconds=3)}


class Clock(Protocol):
    def now(self) -> datetime: ...


class WallClock:
    def now(self) -> datetime:
        return datetime.now(UTC)


class SteppedClock:
    def __init__(self, start: datetime) -> None:
        self._now = start

    def now(self) -> datetime:
        return self._now

    def move_to(self, moment: datetime) -> None:
        self._now = max(self._now, moment)


# It may return further jobs. Each is a unit of work, so that one's failure spares the rest.
Job = Callable[[], "Sequence[Job] | None"]


@dataclass
class Timer:
    """Runs at start and then once in each period. A period that was missed is not made up."""

    name: str
    period: timedelta
    stage: Stage
    job: Job
    _done: datetime | None = None

    def is_due(self, moment: datetime) -> bool:
        return self._done != floor_time(moment, self.period)

    def mark_done(self, moment: datetime) -> None:
        self._done = floor_time(moment, self.period)

    def restart(self) -> None:
        self._done = None
