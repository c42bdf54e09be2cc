"""Strikes with a fault, times how long the system takes to work again, and keeps the score."""

import time
from contextlib import suppress
from pathlib import Path

from confluent_kafka import ConsumerGroupTopicPartitions, TopicPartition
from confluent_kafka.admin import OffsetSpec
from faults.lights import Dso
from faults.load import Load
from faults.records import Injector
from faults.rig import COMMUNITY, PARTITIONS, patiently

from skerry_domain.errors import SkerryError
from skerry_runtime.bus import kafka
from skerry_runtime.events import TOPICS, Tick
from skerry_runtime.settings import SERVICES
from skerry_runtime.stubs.scheduler.v1.scheduler_pb2 import GetScheduleRequest, GetScheduleResponse
from skerry_runtime.stubs.vess.v1.vess_pb2 import GetFleetRequest, GetFleetResponse

_GIVE_UP_SECONDS = 150
_QUIET_SECONDS = 2


def _waits_for_a_processor(rig):
    """Seconds so far, by thread, from Linux's scheduler."""
    waits = {}
    for child in rig.children.values():
        for path in Path(f"/proc/{child.process.pid}/task").glob("*/schedstat"):
            with suppress(OSError):
                waits[path] = int(path.read_text().split()[1]) / 1e9
    return waits


class Run:
    def __init__(self, allowed_seconds, seed):
        self.allowed_seconds, self._seed = allowed_seconds, seed
        self.passed = self.failed = 0

    def attach(self, rig):
        self.rig, self.dso, self.load = rig, Dso(rig), Load(rig, self._seed)
        self.injector = Injector(rig.plant.settings, self._seed)

    def report(self, is_passed, name, detail):
        self.passed, self.failed = self.passed + is_passed, self.failed + (not is_passed)
        now, verdict = time.strftime("%X", time.gmtime()), "ok" if is_passed else "FAIL"
        print(f"{now} {verdict:<4} {name}: {detail}", flush=True)

    def judge(self, name, check):
        try:
            self.report(True, name, check(self))
        except Exception as error:
            self.report(False, name, error)

    def begin(self):
        self.load.prepare()
        self.dso.begin()
        self.load.start()

    def strike(self, name, fault):
        self.dso.during = name
        # The load has calls and events under way again.
        time.sleep(_QUIET_SECONDS)
        self._waits = _waits_for_a_processor(self.rig)
        try:
            fault(self)
        except Exception as error:
            self.report(False, name, repr(error))

    def _signs_of_life(self):
        """Each needs work that begins after this moment."""
        rig, now, before = self.rig, time.time(), self.load.acknowledged.copy()

        def has_new_plan():
            plan = rig.operator.call(GetScheduleRequest(community=COMMUNITY), GetScheduleResponse)
            return plan.issued_at.seconds >= int(now)

        def hears_every_box():
            fleet = rig.operator.call(GetFleetRequest(community=COMMUNITY), GetFleetResponse)
            return not any(site.fault for site in fleet.sites)

        def all_serve():
            named = rig.plant.addresses.grpc.keys() & rig.children.keys()
            return all(map(rig.plant.is_serving, named))

        return {
            "devices": self.dso.is_obeyed,
            "plan": has_new_plan,
            "telemetry": hears_every_box,
            "calls": lambda: all(self.load.acknowledged[one] > before[one] for one in before),
            "health": all_serve,
        }

    def resume(self, began, step="", *, is_turned=False, **more_signs):
        """Control has resumed when a new light has reached every device, and all else works."""
        if not is_turned:
            self.dso.turn()
        waiting, seconds = more_signs | self._signs_of_life(), {}
        while waiting and time.time() < began + _GIVE_UP_SECONDS:
            for name, has_come in list(waiting.items()):
                with suppress(SkerryError):
                    if has_come():
                        seconds[name] = time.time() - began
                        del waiting[name]
            time.sleep(0.2)
        told = [f"{name} {one:.1f} s" for name, one in seconds.items()]
        told += [f"{name} never" for name in waiting]
        is_in_time = not waiting and max(seconds.values()) <= self.allowed_seconds
        if not is_in_time:
            waits = _waits_for_a_processor(self.rig)
            longest = max(one - self._waits.get(thread, 0) for thread, one in waits.items())
            told.append(f"a thread waited {longest:.1f} s for a processor")
        self.report(is_in_time, f"{self.dso.during} {step}".strip(), ", ".join(told))

    def wait_until_handled(self):
        """Until each service has handled what is on its topics now, and what follows from that."""
        admin = kafka.open_admin(self.rig.plant.settings, 60)
        for _ in range(2):
            for service in SERVICES:
                places = [
                    TopicPartition(topic.full_name("skerry"), partition)
                    for kind, topic in TOPICS.items()
                    if service in topic.readers and kind is not Tick
                    for partition in range(PARTITIONS)
                ]
                if places:
                    ends = admin.list_offsets(dict.fromkeys(places, OffsetSpec.latest()))
                    ends = {
                        (at.topic, at.partition): one.result().offset for at, one in ends.items()
                    }
                    _wait_for_group(admin, f"skerry.{service}", ends)


def _wait_for_group(admin, group, ends):
    def has_reached():
        asked = ConsumerGroupTopicPartitions(group, [TopicPartition(*place) for place in ends])
        answer = admin.list_consumer_group_offsets([asked])[group].result()
        if behind := [
            at for at in answer.topic_partitions if max(at.offset, 0) < ends[at.topic, at.partition]
        ]:
            raise SkerryError(f"{group} is stuck on {behind[0].topic} at {behind[0].offset}")
        return True

    patiently(has_reached, _GIVE_UP_SECONDS)
