"""The faults. Each calls `run.resume` with the moment from which control is due again."""

import time
from functools import partial

from faults.rig import CUT_BOX, patiently

from skerry_cli.stack.broker import is_listening
from skerry_runtime.settings import SERVICES

_CUT_SECONDS = 20


def kill(name, run):
    """It is started again at once, as a supervisor would. Its start counts towards the time."""
    began = time.time()
    run.rig.kill(name)
    run.rig.start_again(name)
    run.resume(began)


def kill_broker(run):
    """Its own start is shown apart, since on a busy machine that takes most of the time."""
    began, port = time.time(), int(run.rig.plant.settings.kafka_bootstrap.rpartition(":")[2])
    run.rig.kill("kafka")
    run.rig.start_again("kafka")
    run.resume(began, broker=partial(is_listening, port))


def replicas(services, run):
    """They take the community over. Then every other one is stopped, and the rest are killed."""
    rig = run.rig
    added = [rig.add_replica(service) for service in services]
    for name in added:
        patiently(partial(rig.plant.is_serving, name))
        patiently(lambda name=name: rig.plant.metric(name, "skerry_partitions_held") == 1)
    run.resume(time.time(), "added")
    began = time.time()
    for name in added[1::2]:
        rig.children[name].process.terminate()
    for name in added[::2]:
        rig.kill(name)
    for name in added:
        rig.forget(name)
    run.resume(began, "removed")


def cut_box(run):
    """A light turns meanwhile, and the box must find it when its line is back."""
    run.rig.line.cut()
    run.dso.turn()
    until = time.monotonic() + _CUT_SECONDS
    while time.monotonic() < until:
        assert not run.dso.is_obeyed(), f"{CUT_BOX} was not cut off"
        time.sleep(1)
    run.rig.line.mend()
    run.resume(time.time(), is_turned=True)


def inject(send, run):
    """The light turns only afterwards, so that an old command which took hold would be seen."""
    send(run.injector)
    began = time.time()
    run.wait_until_handled()
    run.resume(began)


FAULTS = {
    **{f"kill-{name}": partial(kill, name) for name in SERVICES},
    "kill-box": partial(kill, "edge-1"),
    "kill-broker": kill_broker,
    "kill-database": partial(kill, "postgres"),
    "replicas-control": partial(replicas, ["vess", "bsp", "scheduler", "forecast"]),
    "replicas-money": partial(replicas, ["market-gateway", "ingest", "settlement"]),
    "cut-box": cut_box,
    "duplicates": partial(inject, lambda injector: injector.duplicate()),
    "reordering": partial(inject, lambda injector: injector.reorder()),
    "undecodable": partial(inject, lambda injector: injector.spoil()),
}
SHORT = [
    "kill-vess",
    "kill-market-gateway",
    "kill-broker",
    "kill-database",
    "replicas-money",
    "reordering",
    "undecodable",
]
