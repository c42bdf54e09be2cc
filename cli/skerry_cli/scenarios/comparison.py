"""Replays a script with forecasts and, on a second core, with perfect foresight."""

import gc
import multiprocessing
import pickle
import signal
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from multiprocessing.connection import Connection
from typing import TypeVar

from skerry_cli.progress import progress
from skerry_domain.errors import SkerryError
from skerry_domain.slots import SLOT
from skerry_twin.outcome import Flows, Outcome, without_control
from skerry_twin.replay import Replay
from skerry_twin.script import Script

First = TypeVar("First")
Second = TypeVar("Second")
# A run, which calls back after each quarter-hour.
Job = Callable[[Script, Callable[[], None]], First]


@dataclass(frozen=True, eq=False)
class Comparison:
    uncontrolled: Flows
    forecast: Outcome
    foresight: Flows


def collect_rarely() -> None:
    # A year leaves millions of readings in memory, which each full collection would walk.
    gc.set_threshold(50_000, 50, 1000)


def _as_child(job: Job[object], script: Script, parent: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_rarely()

    def stop_if_orphaned() -> None:
        if parent.poll():
            raise SystemExit

    try:
        parent.send_bytes(pickle.dumps(job(script, stop_if_orphaned)))
    except SkerryError:
        # The parent meets the same fault in the script, and reports it.
        return


def on_two_cores(script: Script, ours: Job[First], theirs: Job[Second]) -> tuple[First, Second]:
    collect_rarely()
    context = multiprocessing.get_context("spawn")
    our_end, their_end = context.Pipe()
    other = context.Process(target=_as_child, args=(theirs, script, their_end), daemon=True)
    other.start()
    their_end.close()
    try:
        with progress() as steps:
            done = count()

            def show() -> None:
                slot = next(done)
                day = (script.start + SLOT * min(slot, script.slots - 1)).astimezone(
                    script.portfolio.zone
                )
                steps.show(f"Simulating {day:%Y-%m-%d}", slot, script.slots)

            return ours(script, show), pickle.loads(our_end.recv_bytes())
    except EOFError:
        raise SkerryError("the run on the second core failed") from None
    finally:
        other.kill()
        other.join()


def _with_forecasts(script: Script, on_step: Callable[[], None]) -> Outcome:
    return Replay(script).finish(on_step)


def _other_runs(script: Script, on_step: Callable[[], None]) -> tuple[Flows, Flows]:
    return without_control(script), Replay(script, knows_future=True).finish(on_step).flows


def compare(script: Script) -> Comparison:
    forecast, others = on_two_cores(script, _with_forecasts, _other_runs)
    uncontrolled, foresight = others
    return Comparison(uncontrolled, forecast, foresight)
