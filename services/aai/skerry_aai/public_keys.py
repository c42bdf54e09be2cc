"""The public keys with which services, boxes and members sign."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

from skerry_domain.errors import BadInputError, ConflictError
from skerry_runtime.security.signing import KEY_BYTES, PublicKey
from skerry_runtime.stores.store import Store

_MOST_KEYS = 100


class Registration(NamedTuple):
    raw: bytes
    registered_at: datetime
    is_revoked: bool


@dataclass(frozen=True)
class SubjectKeys:
    subject: str
    keys: list[Registration]


class PublicKeys:
    """A subject's earlier keys stay good until they are revoked, for what they once signed."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def _of(self, subject: str) -> list[Registration]:
        kept = self._store.get(SubjectKeys, subject)
        return kept.keys if kept else []

    def register(self, key: PublicKey) -> None:
        if len(key.raw) != KEY_BYTES:
            raise BadInputError(f"public_key must be the {KEY_BYTES} bytes of an Ed25519 key")
        keys = self._of(key.subject)
        if known := next((one for one in keys if one.raw == key.raw), None):
            if known.is_revoked:
                raise ConflictError(f"the key {key.key_id} has been revoked; make a new one")
            return
        if sum(not one.is_revoked for one in keys) >= _MOST_KEYS:
            raise BadInputError(f"{key.subject!r} has {_MOST_KEYS} keys; revoke some")
        added = Registration(key.raw, datetime.now(UTC), False)
        self._store.put(key.subject, SubjectKeys(key.subject, [*keys, added]))

    def listed(self, subjects: Iterable[str]) -> list[PublicKey]:
        return [
            PublicKey(subject, one.raw)
            for subject in sorted(set(subjects))
            for one in self._of(subject)
            if not one.is_revoked
        ]

    def revoke(self, subject: str) -> None:
        if keys := [one._replace(is_revoked=True) for one in self._of(subject)]:
            self._store.put(subject, SubjectKeys(subject, keys))
