"""Replays a script with forecasts and, on a second core, with perfect foresight."""

import gc
import multiprocessing
import pickle
import signal
from dataclasses import dataclass
from itertools import count
from multiprocessing.connection import Connection

from skerry_cli.progress import progress
from skerry_domain.errors import SkerryError
from skerry_domain.slots import SLOT
from skerry_twin.outcome import Flows, Outcome, without_control
from skerry_twin.replay import Replay
from skerry_twin.script import Script


@dataclass(frozen=True, eq=False)
class Comparison:
    uncontrolled: Flows
    forecast: Outcome
    foresight: Flows


def collect_rarely() -> None:
    # A year leaves millions of readings in memory, which each full collection would walk.
    gc.set_threshold(50_000, 50, 1000)


def _other_runs(script: Script, parent: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_rarely()

    def stop_if_orphaned() -> None:
        if parent.poll():
            raise SystemExit

    try:
        foresight = Replay(script, knows_future=True).finish(stop_if_orphaned)
        parent.send_bytes(pickle.dumps((without_control(script), foresight.flows)))
    except SkerryError:
        # The parent meets the same fault in the script, and reports it.
        return


def compare(script: Script) -> Comparison:
    collect_rarely()
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    other = context.Process(target=_other_runs, args=(script, theirs), daemon=True)
    other.start()
    theirs.close()
    try:
        with progress() as steps:
            done = count()

            def show() -> None:
                slot = next(done)
                day = (script.start + SLOT * min(slot, script.slots - 1)).astimezone(
                    script.portfolio.zone
                )
                steps.show(f"Simulating {day:%Y-%m-%d}", slot, script.slots)

            forecast = Replay(script).finish(show)
            uncontrolled, foresight = pickle.loads(ours.recv_bytes())
    except EOFError:
        raise SkerryError("the run with perfect foresight failed") from None
    finally:
        other.kill()
        other.join()
    return Comparison(uncontrolled, forecast, foresight)
