"""Moves a live plant's stepped clock, each time that every service has caught up."""

import time
from collections import defaultdict
from datetime import datetime

from confluent_kafka import KafkaException

from skerry_cli.stack.plant import Plant
from skerry_cli.topics.offsets import Offsets, Place
from skerry_domain.errors import SkerryError
from skerry_runtime.bus import kafka
from skerry_runtime.bus.schema_registry import register_schemas
from skerry_runtime.bus.topics import box_key, group_id
from skerry_runtime.clock import Stage
from skerry_runtime.events import TOPICS, DeadLetter, Tick

_PATIENCE_SECONDS = 300
_PAUSE_SECONDS = 0.005


class Conductor:
    def __init__(self, plant: Plant) -> None:
        self._plant, settings = plant, plant.settings
        self._offsets = Offsets(kafka.open_admin(settings), timeout_seconds=10)
        self._sender = kafka.Sender(settings, register_schemas(settings, "twin"))
        names = {topic.full_name(settings.namespace): topic for topic in TOPICS.values()}
        self._places = self._offsets.places(names)
        self._groups: dict[str, list[Place]] = {}
        self._committed: dict[str, dict[Place, int]] = defaultdict(dict)
        boxes = [box_key(plant.portfolio.community, box) for box in plant.addresses.boxes.values()]
        for name, topic in names.items():
            places = [place for place in self._places if place[0] == name]
            for reader in topic.readers:
                for instance in boxes if reader == "edge" else [""]:
                    group = group_id(settings.namespace, reader, instance)
                    self._groups.setdefault(group, []).extend(places)

    def advance(self, now: datetime) -> None:
        for stage in Stage:
            self._sender.publish(Tick(self._plant.portfolio.community, now, stage))
            self.settle()

    def settle(self) -> None:
        """Wait until every event has been handled.

        A service commits only after it has published what follows from an event. So if offsets
        that were read first match the ends that were read afterwards, nothing is under way.
        """
        deadline, behind = time.monotonic() + _PATIENCE_SECONDS, ["the broker"]
        while time.monotonic() < deadline:
            try:
                if not (behind := self._behind(self._offsets.ends(self._places))):
                    return
                time.sleep(_PAUSE_SECONDS)
                self._committed |= self._offsets.committed(
                    {one: self._groups[one] for one in behind}
                )
            except KafkaException:
                time.sleep(0.1)
            self._plant.processes.check()
        logs = self._plant.processes.logs
        raise SkerryError(f"no progress from {', '.join(behind)} (see {logs})")

    def dead_letters(self) -> int:
        name = TOPICS[DeadLetter].full_name(self._plant.settings.namespace)
        return sum(self._offsets.ends(self._offsets.places([name])).values())

    def _behind(self, ends: dict[Place, int]) -> list[str]:
        return [
            group
            for group, places in self._groups.items()
            if any(self._committed[group].get(place, 0) < ends[place] for place in places)
        ]
