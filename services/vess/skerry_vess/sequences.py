"""The numbers by which a box tells newer instructions from older ones."""

from dataclasses import dataclass
from datetime import timedelta

from skerry_domain.slots import EPOCH
from skerry_runtime.service import Context

_MICROSECOND = timedelta(microseconds=1)


@dataclass(frozen=True)
class LastSequence:
    number: int


def next_sequence(context: Context, community: str) -> int:
    """It rises even if the clock is set back, or if the database is restored from a backup."""
    last = context.store.get(LastSequence, community)
    number = max(last.number + 1 if last else 0, (context.clock.now() - EPOCH) // _MICROSECOND)
    context.store.put(community, LastSequence(number))
    return number
