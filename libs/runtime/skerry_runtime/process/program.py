"""What the runtime needs to know of a service, or of a box, to run it as a process."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from skerry_runtime.clock import Clock, WallClock
from skerry_runtime.service import Context, Peers, Service
from skerry_runtime.stores.store import Store


@dataclass(frozen=True)
class Program:
    name: str
    build: Callable[[Context], Service]
    default_port: int
    uses_database: bool = True
    migrations: Path | None = None
    # Tells apart processes that must each see every event, as boxes must.
    instance: str = ""
    # Where a program without a database keeps its documents.
    store_file: Path | None = None
    # Its long jobs give way to the processes that carry a light to the devices.
    gives_way: bool = False
    # On the wall clock it starts and works on without the broker, and drops what it cannot send.
    stands_alone: bool = False
    # Makes what takes the wall clock's place.
    clock: Callable[[Store, Peers], Clock] = lambda _store, _peers: WallClock()
    # Its replicas share the communities. Otherwise one works, and the others stand by.
    shares_partitions: bool = False
