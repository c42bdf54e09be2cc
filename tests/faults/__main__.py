"""Runs the live stack under load through a list of faults. docs/recovery.md describes it."""

import argparse
import shutil
import signal
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from faults import sabotage
from faults.catalogue import FAULTS, SHORT
from faults.checks import CHECKS, has_open_orders
from faults.rig import patiently, running_rig
from faults.run import Run

from skerry_cli.stack.broker import what_kafka_lacks


def parse_options():
    parser = argparse.ArgumentParser("make test-faults ARGS=", description=__doc__)
    parser.add_argument("faults", nargs="*", help=f"By default all: {', '.join(FAULTS)}.")
    parser.add_argument("--short", action="store_true", help="The faults that CI runs.")
    parser.add_argument("--seconds", type=int, default=30, help="In which control must resume.")
    parser.add_argument("--homes", type=int, default=24)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--sabotage", action="store_true", help="Make every check fail.")
    options = parser.parse_args()
    if unknown := set(options.faults) - set(FAULTS):
        parser.error(f"{min(unknown)} is no fault; choose from {', '.join(FAULTS)}")
    if not 4 <= options.homes <= 100:
        parser.error("--homes must be from 4 to 100")
    return options


def play(run, options):
    names = options.faults or (SHORT if options.short else FAULTS)
    chosen = {name: FAULTS[name] for name in names}
    if options.sabotage:
        chosen = {"stall-vess": sabotage.stall_vess}
    print("Waiting for the first plan and lights", flush=True)
    run.begin()
    for name, fault in chosen.items():
        run.strike(name, fault)
    run.load.stop()
    with suppress(TimeoutError):
        patiently(lambda: not has_open_orders(run), 60)
    if options.sabotage:
        sabotage.harm(run)
    with suppress(TimeoutError):
        run.wait_until_handled()
    run.dso.stop()
    for check in CHECKS:
        run.judge(check.__name__.replace("_", " "), check)


def main():
    options = parse_options()
    if lack := what_kafka_lacks():
        sys.exit(f"{lack}, so Apache Kafka cannot run")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    folder, run = (
        Path(tempfile.mkdtemp(prefix="skerry-faults-")),
        Run(options.seconds, options.seed),
    )
    began = time.monotonic()
    try:
        with running_rig(folder, options.homes, lambda text: print(text, flush=True)) as rig:
            run.attach(rig)
            play(run, options)
    except Exception as error:
        run.report(False, "the run", repr(error))
    if run.failed:
        print(f"The logs are in {folder / 'logs'}")
    else:
        shutil.rmtree(folder)
    print(f"It took {time.monotonic() - began:.0f} s\n{run.passed} passed, {run.failed} failed")
    sys.exit(1 if run.failed else 0)


main()
