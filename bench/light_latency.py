"""From a red light's RPC to the last Modbus write, on the live stack and the wall clock.

python bench/light_latency.py [--homes 1000] [--boxes 4] [--lights 100] [--scheduler idle busy]

Each home has a meter and a battery. One light is revised again and again, between red_up and
red_down as far as possible, so every revision turns every battery to full power the other way.
A battery's time is that of the last write that changed its power, taken in the simulated device.
"""

import argparse
import json
import random
import sys
import tempfile
import threading
import time
from collections import defaultdict
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import psutil
from confluent_kafka import OFFSET_BEGINNING, TopicPartition

from skerry_cli.scenarios import communities
from skerry_cli.scenarios.model import Scenario
from skerry_cli.scenarios.scripting import synthetic_history
from skerry_cli.stack.plant import running_plant
from skerry_domain.errors import NotFoundError
from skerry_domain.slots import HOUR, floor_time
from skerry_runtime.avro import codec
from skerry_runtime.bus import kafka
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.events import TOPICS, FlexibilityRequests, GridState, Setpoints
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.bsp.v1 import bsp_pb2
from skerry_runtime.stubs.twin.v1 import twin_pb2
from skerry_twin.script import put_portfolio

COMMUNITY = "synthetic"
HOPS = ("rpc", "bsp", "to vess", "vess", "box", "modbus")
# Asking the devices keeps the twin busy, so it waits this long, or as long as the last light took.
QUIET_SECONDS = 1.1
LONGEST_PAUSE_SECONDS = 1.5
PATIENCE_SECONDS = 60
DEADBAND_W = 5


@dataclass
class Sample:
    """One revision. Moments are seconds since the epoch, all on this machine's clock."""

    sent: float
    answered: float
    # By box: its first and its last battery.
    writes: dict[str, tuple[float, float]]
    scheduler_was_busy: bool
    hops: dict[str, float] = field(default_factory=dict)

    @property
    def seconds(self):
        return max((last for _, last in self.writes.values()), default=self.sent) - self.sent


def say(text):
    print(text, file=sys.stderr, flush=True)


def is_running(process):
    for thread in process.threads():
        with suppress(psutil.NoSuchProcess):
            if psutil.Process(thread.id).status() == psutil.STATUS_RUNNING:
                return True
    return False


def make_portfolio(options):
    peaks_kw = communities.synthetic_peaks_kw(options.homes)
    if not options.pv:
        peaks_kw = dict.fromkeys(peaks_kw, 0.0)
    # Large enough that no battery runs full or empty, whatever the plan did before.
    battery = {"capacity_kwh": 20, "max_charge_kw": 5, "max_discharge_kw": 5}
    scenario = Scenario(homes=options.homes, boxes=options.boxes, battery=battery)
    zone, tariff = communities.SYNTHETIC_ZONE, communities.TIME_OF_USE
    return communities.community(COMMUNITY, scenario, zone, tariff, peaks_kw)


class Dso:
    def __init__(self, plant):
        # From the clock, so that a data folder can be used again.
        self._plant, self._revision = plant, int(time.time())
        self._last_seconds = 0.0
        self._dso, self._operator = plant.client("dso"), plant.client("operator")
        self._sites = {site.id: site for site in plant.portfolio.sites}
        self.scheduler = psutil.Process(plant.processes.children["scheduler"].process.pid)

    def wait_for_a_plan(self):
        def has_plan():
            asked = bsp_pb2.GetHeadroomRequest(community=COMMUNITY, section=communities.SECTION)
            try:
                return bool(self._dso.call(asked, bsp_pb2.GetHeadroomResponse).slots)
            except NotFoundError:
                time.sleep(0.5)
                return False

        self._plant.processes.wait_for("The first plan", has_plan)

    def revise(self, *, is_first=False):
        self._revision += 1
        way, start = self._revision % 2 or -1, floor_time(datetime.now(UTC))
        request = bsp_pb2.SetLightRequest(
            community=COMMUNITY,
            section=communities.SECTION,
            light_id="bench",
            revision=self._revision,
            colour="COLOUR_RED_UP" if way > 0 else "COLOUR_RED_DOWN",
            start=timestamp(start),
            end=timestamp(start + HOUR),
        )
        is_busy = is_running(self.scheduler)
        sent = time.time()
        self._dso.call(request, bsp_pb2.SetLightResponse)
        answered = time.time()
        time.sleep(max(sent + max(QUIET_SECONDS, self._last_seconds) - answered, 0))
        while (writes := self._writes(way, sent, is_first)) is None:
            if time.time() > sent + PATIENCE_SECONDS:
                sys.exit(f"Revision {self._revision} did not reach every battery.")
            time.sleep((time.time() - sent) / 2)
        sample = Sample(sent, answered, writes, is_busy)
        self._last_seconds = sample.seconds
        return sample

    def _writes(self, way, sent, is_first):
        """None until every battery's own registers hold its full power in the light's direction."""
        request, moments = twin_pb2.ListDevicesRequest(community=COMMUNITY), defaultdict(list)
        for device in self._operator.call(request, twin_pb2.ListDevicesResponse).devices:
            site, changed = self._sites[device.site], device.changed_at.ToMicroseconds() / 1e6
            if device.HasField("energy_kwh"):
                if way * device.w_set < site.storages[0].max_discharge_kw * 1000 - DEADBAND_W:
                    return None
                if changed < sent and not is_first:
                    sys.exit(f"Revision {self._revision} did not change {device.site}.")
            if changed >= sent:
                moments[site.box].append(changed)
        return {box: (min(times), max(times)) for box, times in moments.items()}


def records(plant, kind):
    """Every record of a topic, as (when it went to the broker, its trace, the event's bytes)."""
    consumer = kafka.open_consumer(plant.settings, "light-latency")
    name = TOPICS[kind].full_name(plant.settings.namespace)
    for partition in consumer.list_topics(name, timeout=10).topics[name].partitions:
        place = TopicPartition(name, partition, OFFSET_BEGINNING)
        left = consumer.get_watermark_offsets(place, timeout=10)[1]
        consumer.assign([place])
        while left and (message := consumer.poll(10)) and message.offset() < left:
            trace = dict(message.headers())["traceparent"].split(b"-")[1]
            yield message.timestamp()[1] / 1000, trace, message.value()
            if message.offset() == left - 1:
                break
    consumer.close()


def add_hops(plant, samples):
    """Along the way to the box that finished last. Records of one light share its trace."""
    requests = [
        (codec(FlexibilityRequests).decode(value).issued_at.timestamp(), produced, trace)
        for produced, trace, value in records(plant, FlexibilityRequests)
    ]
    setpoints = defaultdict(list)
    for produced, trace, value in records(plant, Setpoints):
        setpoints[trace].append((produced, value))
    for sample in samples:
        box = max(sample.writes, key=lambda name: sample.writes[name][1])
        taken, requested, trace = max(one for one in requests if one[0] <= sample.answered)
        for produced, value in setpoints[trace]:
            if (event := codec(Setpoints).decode(value)).box == box:
                moments = [sample.sent, taken, requested, event.issued_at.timestamp(), produced]
                spans = np.diff([*moments, *sample.writes[box]])
                sample.hops = dict(zip(HOPS, spans.tolist(), strict=True))
                # Later ones follow from the scheduler's new plan.
                break


def cpu_seconds(plant):
    used = defaultdict(float)
    for name, child in plant.processes.children.items():
        process = psutil.Process(child.process.pid)
        for one in [process, *process.children()]:
            used["boxes" if name in plant.addresses.boxes else name] += sum(one.cpu_times()[:2])
    return used


@contextmanager
def idle_scheduler(_plant, scheduler):
    """Every revision makes it plan anew, so it is idle only while it is suspended."""
    scheduler.suspend()
    try:
        yield
    finally:
        scheduler.resume()


@contextmanager
def busy_scheduler(plant, scheduler):
    """Whenever it rests it is sent the lights once more, and so plans all homes again."""
    done, sender = threading.Event(), kafka.Sender(plant.settings)
    topic = TOPICS[GridState].full_name(plant.settings.namespace)

    def keep_busy():
        with closing(kafka.open_consumer(plant.settings, "light-latency-load")) as consumer:
            consumer.subscribe([topic])
            latest, used = None, 0.0
            while not done.wait(0.2):
                latest = [latest, *consumer.consume(1000, 0)][-1]
                before, used = used, sum(scheduler.cpu_times()[:2])
                if latest is not None and used - before < 0.015 and not is_running(scheduler):
                    sender.send([kafka.Record(topic, COMMUNITY, latest.value(), {})])

    thread = threading.Thread(target=keep_busy)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


STATES = {"busy": busy_scheduler, "idle": idle_scheduler}


def measure(plant, dso, state, options):
    pauses, samples = random.Random(options.seed), []
    with STATES[state](plant, dso.scheduler):
        before, started, machine = cpu_seconds(plant), time.monotonic(), psutil.cpu_times()
        for number in range(1, options.lights + 1):
            time.sleep(pauses.uniform(0, LONGEST_PAUSE_SECONDS))
            samples.append(dso.revise())
            say(f"{state} {number}: {samples[-1].seconds * 1000:.0f} ms")
            if time.monotonic() - started > options.seconds:
                break
        lasted, after = time.monotonic() - started, cpu_seconds(plant)
    cores = {name: (after[name] - before[name]) / lasted for name in after}
    spare = (psutil.cpu_times().idle - machine.idle) / lasted
    cores["other programs"] = max(psutil.cpu_count() - spare - sum(cores.values()), 0)
    return samples, cores


def spread_ms(seconds):
    # Each is a time that was measured: of 100 lights, p99 is the second slowest.
    values = np.percentile(seconds, [50, 99, 100], method="inverted_cdf") * 1000
    return dict(zip(("p50", "p99", "max"), values.round().tolist(), strict=True))


def summary(samples, cores):
    return {
        "total_ms": spread_ms([one.seconds for one in samples]),
        "hops_ms": {hop: spread_ms([one.hops[hop] for one in samples]) for hop in HOPS},
        "reply_ms": spread_ms([one.answered - one.sent for one in samples]),
        "lights_that_met_a_busy_scheduler": sum(one.scheduler_was_busy for one in samples),
        "cores": {name: round(used, 2) for name, used in cores.items() if used >= 0.005},
        "each_ms": [{hop: round(one.hops[hop] * 1000, 1) for hop in HOPS} for one in samples],
    }


def show(state, found):
    lights, met = len(found["each_ms"]), found["lights_that_met_a_busy_scheduler"]
    print(f"\nScheduler {state}: at work when {met} of {lights} lights were sent")
    print(f"{'ms':<12}{'p50':>7}{'p99':>7}{'max':>7}")
    rows = found["hops_ms"] | {"total": found["total_ms"], "(the reply)": found["reply_ms"]}
    for name, spread in rows.items():
        print(f"{name:<12}" + "".join(f"{value:>7.0f}" for value in spread.values()))
    print("Cores used: " + ", ".join(f"{name} {used}" for name, used in found["cores"].items()))


def parse_options():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--homes", type=int, default=1000)
    parser.add_argument("--boxes", type=int, default=4)
    parser.add_argument("--lights", type=int, default=100, help="for each state of the scheduler")
    parser.add_argument("--scheduler", nargs="+", choices=STATES, default=list(STATES))
    parser.add_argument("--seconds", type=float, default=np.inf, help="ends each state early")
    parser.add_argument("--pv", action="store_true", help="five homes in six also have PV")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--data-dir", type=Path, help="keeps the logs, and the plan for a next run")
    parser.add_argument("--json", action="store_true")
    return parser.parse_args()


def main():
    options = parse_options()
    portfolio = make_portfolio(options)
    with tempfile.TemporaryDirectory(prefix="skerry-") as folder:
        settings = Settings.load(stepped_clock_start=None, data_dir=options.data_dir or folder)
        with running_plant(portfolio, settings, None, say) as plant:
            say("Waiting for the first plan")
            operator, dso = plant.client("operator"), Dso(plant)
            put_portfolio(operator, portfolio)
            if not (seeded := plant.folder / "seeded").exists():
                history = synthetic_history(portfolio, floor_time(datetime.now(UTC)))
                history.submit(operator, portfolio)
                seeded.touch()
            dso.wait_for_a_plan()
            # Not counted: the plan may have some batteries at full power already.
            first_ms = dso.revise(is_first=True).seconds * 1000
            say(f"The first light, which is not counted: {first_ms:.0f} ms")
            runs = {state: measure(plant, dso, state, options) for state in options.scheduler}
            add_hops(plant, [sample for samples, _ in runs.values() for sample in samples])
    found = {state: summary(*run) for state, run in runs.items()}
    if options.json:
        print(json.dumps(found))
        return
    print(f"{options.homes:,} homes, {options.boxes} boxes, a cycle of {settings.cycle_seconds} s")
    for state, figures in found.items():
        show(state, figures)


if __name__ == "__main__":
    main()
