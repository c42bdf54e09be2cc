"""The audit trail. A decision is logged at once, and stored within a second.

It is stored apart from its call, because a refusal undoes whatever its call has stored.
"""

import json
import logging
import secrets
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from prometheus_client import Counter

from skerry_runtime.clock import Clock
from skerry_runtime.stores.store import Store, Table, Wanted

log = logging.getLogger(__name__)

DECISIONS_MADE = Counter("skerry_aai_decisions", "Decisions, by outcome.", ["outcome"])

ALLOWED, DENIED, CHANGED = "allowed", "denied", "changed"
UNAUTHENTICATED, LIMITED = "unauthenticated", "limited"
REFUSED = (DENIED, UNAUTHENTICATED, LIMITED)

_LONGEST_TEXT = 400
_MOST_SITES = 10
# Past this many entries in a second, strangers' attempts are only counted.
_MOST_WAITING = 200
_SHORTEST_PAGE, _LONGEST_PAGE = timedelta(minutes=1), timedelta(days=1)


class Decision(NamedTuple):
    start: datetime
    entry: str
    client_id: str
    action: str
    resource: str
    outcome: str
    reason: str
    count: int  # type: ignore[assignment]


DECISIONS = Table("decisions", Decision, key_fields=2)


def _storable(text: str) -> str:
    return text[:_LONGEST_TEXT].replace("\0", "\ufffd")


def _described(resource: Mapping[str, Any]) -> str:
    named = {
        name: value[:_LONGEST_TEXT]
        if isinstance(value, str)
        else [*map(_storable, value[:_MOST_SITES])]
        for name, value in resource.items()
        if value
    }
    if (more := len(resource.get("sites", ())) - _MOST_SITES) > 0:
        named["more_sites"] = str(more)
    return json.dumps(named)


class Audit:
    """What names no known community is filed under the empty one."""

    def __init__(self, store: Store, clock: Clock, communities: Container[str]) -> None:
        self._store, self._clock, self._communities = store, clock, communities
        self._waiting: dict[tuple[str, ...], Decision] = {}

    def note(
        self, client_id: str, action: str, resource: Mapping[str, Any], outcome: str, reason: str
    ) -> None:
        DECISIONS_MADE.labels(outcome).inc()
        if outcome == UNAUTHENTICATED and len(self._waiting) >= _MOST_WAITING:
            client_id, action, resource, reason = "", "", {}, "too many to list"
        named = resource.get("community", "")
        community = named if named in self._communities else ""
        client_id, action, reason = map(_storable, (client_id, action, reason))
        what = client_id, action, _described(resource), outcome, reason
        earlier = self._waiting.get((community, *what))
        if earlier is None or outcome not in (UNAUTHENTICATED, LIMITED):
            facts = {"client": client_id, "action": action, "resource": what[2], "reason": reason}
            log.info(outcome, extra=facts)
        entry = earlier or Decision(self._clock.now(), secrets.token_hex(4), *what, 0)
        self._waiting[community, *what] = entry._replace(count=entry.count + 1)

    def flush(self) -> None:
        rows = defaultdict(list)
        for (community, *_), decision in self._waiting.items():
            rows[community].append(decision)
        for community, decisions in rows.items():
            self._store.upsert(DECISIONS, community, decisions)
        self._waiting.clear()

    def latest(
        self, community: str, start: datetime, limit: int, client_id: str, *, only_refused: bool
    ) -> list[Decision]:
        """Every decision waits meanwhile, so the store filters, and pages grow while short."""
        self.flush()
        equal: dict[str, Wanted] = {"client_id": client_id} if client_id else {}
        if only_refused:
            equal["outcome"] = REFUSED
        start = max(start, self._store.oldest(DECISIONS, community) or self._clock.now())
        found: list[Decision] = []
        end, page = self._clock.now() + timedelta(seconds=1), _SHORTEST_PAGE
        while end > start and len(found) < limit:
            rows = self._store.select(DECISIONS, community, max(end - page, start), end, **equal)
            found += reversed(rows)
            end, page = end - page, min(2 * page, _LONGEST_PAGE)
        return found[:limit]

    def forget(self, communities: Iterable[str], before: datetime) -> None:
        for community in ("", *communities):
            self._store.erase(DECISIONS, community, before)
