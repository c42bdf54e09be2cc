"""What a service is made of, and what it is given.

A service's `build(context)` returns its handlers. The runtime calls them one at a time, each as a
unit of work: what a handler stores and publishes takes effect together, or not at all.
"""

from collections.abc import Callable, Container, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import partial
from typing import Any, Generic, Protocol, TypeVar

from google.protobuf.message import Message

from skerry_domain.errors import NotFoundError
from skerry_domain.fleet import Fleet
from skerry_runtime.bus.topics import AnyEvent
from skerry_runtime.clock import Clock, Job, Timer
from skerry_runtime.events import Event, PortfolioRevision
from skerry_runtime.security.signing import Keys, SimulatedKeys
from skerry_runtime.settings import Settings
from skerry_runtime.stores.store import Store

Response = TypeVar("Response", bound=Message)


class Issued(Protocol):
    @property
    def community(self) -> str: ...

    @property
    def issued_at(self) -> datetime: ...


class Bus(Protocol):
    def publish(self, event: Event) -> None: ...


class Peers(Protocol):
    def call(self, request: Message, response: type[Response]) -> Response:
        """Call the RPC that takes this request, and raise the error that its handler raised."""


class Waiting(Protocol):
    def peek(self, kind: type[AnyEvent]) -> Sequence[AnyEvent]:
        """Urgent events that have come since the last look. Their handler still gets them."""


@dataclass(frozen=True)
class Subscription(Generic[AnyEvent]):
    kind: type[AnyEvent]
    handler: Callable[[AnyEvent], None]
    # Events with another key are passed over without being decoded.
    key: str | None = None
    # Likewise, for keys that come and go while the service runs.
    keys: Container[str] | None = None
    # Handled ahead of other events and of timers, and shown to long jobs by `Context.waiting`.
    is_urgent: bool = False
    # A process that has been away skips the records that are older than this.
    lasts: timedelta | None = None

    def takes(self, key: str) -> bool:
        return self.key in (None, key) and (self.keys is None or key in self.keys)


@dataclass(frozen=True)
class Context:
    settings: Settings
    clock: Clock
    bus: Bus
    store: Store
    peers: Peers
    # None on a stepped clock, where a job takes no time.
    waiting: Waiting | None = None
    keys: Keys = field(default_factory=SimulatedKeys)
    # Whether a community is this replica's. The others are not found.
    serves: Callable[[str], bool] = field(default=lambda _: True)

    def fleets(self) -> list[Fleet]:
        return [
            one.fleet for one in self.store.all(PortfolioRevision) if self.serves(one.community)
        ]

    def find_fleet(self, community: str) -> Fleet | None:
        revision = self.store.get(PortfolioRevision, community)
        return revision.fleet if revision is not None and self.serves(community) else None

    def portfolio_revision(self, community: str) -> PortfolioRevision:
        revision = self.store.get(PortfolioRevision, community)
        if revision is None or not self.serves(community):
            raise NotFoundError(f"there is no community {community!r}")
        return revision

    def fleet(self, community: str) -> Fleet:
        return self.portfolio_revision(community).fleet

    def follow_portfolios(
        self, on_change: Callable[[Fleet], None] | None = None
    ) -> Subscription[PortfolioRevision]:
        """Keeps the latest portfolios, for `fleet` and `fleets` to return."""

        def keep(event: PortfolioRevision) -> None:
            known = self.store.get(PortfolioRevision, event.community)
            if known is None or known.revision < event.revision:
                # Parsed first, so that a bad portfolio is never kept.
                fleet = event.fleet
                self.store.put(event.community, event)
                if on_change is not None:
                    on_change(fleet)

        return Subscription(PortfolioRevision, keep)

    def keep_latest(self, event: Issued) -> bool:
        """Store an event that replaces its community's last one, unless it is older."""
        known = self.store.get(type(event), event.community)
        if known is not None and known.issued_at > event.issued_at:
            return False
        self.store.put(event.community, event)
        return True

    def for_each_fleet(
        self, job: Callable[[Fleet], Sequence[Job] | None]
    ) -> Callable[[], list[Job]]:
        def run(community: str) -> Sequence[Job] | None:
            return job(self.fleet(community))

        return lambda: [partial(run, fleet.community) for fleet in self.fleets()]


def _joined(subscriptions: Sequence[Subscription[Any]]) -> list[Subscription[Any]]:
    """A process reads a topic once, so its handlers for one topic become one, in their order."""
    joined: dict[type, Subscription[Any]] = {}
    for later in subscriptions:
        first = joined.setdefault(later.kind, later)
        if first is later:
            continue
        if replace(first, handler=later.handler) != later:
            raise ValueError(f"two subscriptions to {later.kind.__name__} differ in their terms")
        joined[later.kind] = replace(first, handler=partial(_both, first.handler, later.handler))
    return list(joined.values())


def _both(first: Callable[[Any], None], second: Callable[[Any], None], event: Event) -> None:
    first(event)
    second(event)


@dataclass(frozen=True)
class Service:
    # Handled at least once: an offset is committed only after the handler's effects are durable.
    subscriptions: Sequence[Subscription[Any]] = ()
    # Handled by Faust agents. Only for state that the next event rebuilds.
    streams: Sequence[Subscription[Any]] = ()
    timers: Sequence[Timer] = ()
    # By request type, which names the RPC.
    rpcs: Mapping[type[Message], Callable[[Any], Message]] = field(default_factory=dict)
    # Servers and connections that are open while the service runs live.
    resources: Sequence[AbstractContextManager[Any]] = ()

    def __or__(self, other: "Service") -> "Service":
        return Service(
            _joined([*self.subscriptions, *other.subscriptions]),
            [*self.streams, *other.streams],
            [*self.timers, *other.timers],
            {**self.rpcs, **other.rpcs},
            [*self.resources, *other.resources],
        )
