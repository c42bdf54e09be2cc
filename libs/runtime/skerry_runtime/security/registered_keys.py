"""The keys of a live process: its own are registered with aai, and the others' come from there.

Both are kept in the process's store, so signing and verifying carry on while aai is away.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from skerry_domain.errors import ConflictError, SkerryError, UnavailableError
from skerry_runtime.security.sealed_records import ROOT, sends_to_boxes
from skerry_runtime.security.signing import (
    KeyRing,
    PublicKey,
    Signature,
    Signer,
    UncheckedKeyError,
    UnknownKeyError,
)
from skerry_runtime.service import Peers
from skerry_runtime.stores.store import Store
from skerry_runtime.stubs.aai.v1 import aai_pb2

log = logging.getLogger(__name__)

# A revoked key is trusted for at most this long, while aai answers.
REFRESH_SECONDS = 60
_RETRY_SECONDS = 1
# After aai has failed to answer, a handler does not wait for it again for this long.
_PAUSE_SECONDS = 5


@dataclass(frozen=True)
class OwnKey:
    subject: str
    private_bytes: bytes
    is_registered: bool


class SealingKey(NamedTuple):
    subject: str
    raw: bytes


@dataclass(frozen=True)
class KnownKeys:
    keys: list[PublicKey]
    sealing: list[SealingKey] = field(default_factory=list)


def register_key(peers: Peers, key: PublicKey) -> None:
    request = aai_pb2.RegisterKeyRequest(subject=key.subject, public_key=key.raw)
    peers.call(request, aai_pb2.RegisterKeyResponse)


def fetch_keys(peers: Peers, subjects: Iterable[str]) -> list[PublicKey]:
    answer = peers.call(aai_pb2.ListKeysRequest(subjects=subjects), aai_pb2.ListKeysResponse)
    return [PublicKey(key.subject, key.public_key) for key in answer.keys]


class _RegisteredSigner(Signer):
    """Signs nothing that a verifier could not check."""

    def __init__(self, key: OwnKey, peers: Peers) -> None:
        super().__init__(key.subject, key.private_bytes)
        self._peers, self.is_registered = peers, key.is_registered
        self._lock = threading.Lock()

    def register(self) -> None:
        try:
            register_key(self._peers, self.public_key)
        except ConflictError:
            log.warning("a revoked key is being replaced", extra={"subject": self.subject})
            fresh = Signer.generate(self.subject)
            register_key(self._peers, fresh.public_key)
            with self._lock:
                self._use(fresh.private_bytes)
        self.is_registered = True

    def sign(self, purpose: str, payload: bytes) -> Signature:
        if not self.is_registered:
            try:
                self.register()
            except SkerryError as error:
                cause = f"the key of {self.subject!r} is not yet registered: {error}"
                raise UnavailableError(cause) from None
        with self._lock:
            return super().sign(purpose, payload)


class RegisteredKeys(KeyRing):
    """Make it, and ask it for signers, inside a unit of work."""

    in_process = False

    def __init__(self, store: Store, peers: Peers, *, seals: bool = False) -> None:
        kept = store.get(KnownKeys, "all")
        super().__init__(kept.keys if kept else ())
        self._store, self._peers = store, peers
        self.seals = seals
        # None until it has been fetched.
        self._sealing: dict[str, bytes | None] = dict(kept.sealing if kept else ())
        self._signers: dict[str, _RegisteredSigner] = {}
        self._saved: object = self._state()
        self._paused_until = 0.0

    def signer(self, subject: str) -> Signer:
        if subject not in self._signers:
            if (key := self._store.get(OwnKey, subject)) is None:
                # Replicas that start together must agree: members pin settlement's key.
                new = OwnKey(subject, Signer.generate(subject).private_bytes, False)
                key = self._store.put_first(subject, new)
            self._signers[subject] = _RegisteredSigner(key, self._peers)
        return self._signers[subject]

    def prepare(self, service: str) -> None:
        """Gets ahead of need what a service sends to boxes with, in case aai is away by then."""
        if sends_to_boxes(service):
            self.signer(service)
            if self.seals:
                self._sealing.setdefault(ROOT, None)

    def _fetch_sealing_key(self, subject: str) -> bytes:
        request = aai_pb2.GetSealingKeyRequest(subject=subject)
        key = self._sealing[subject] = self._peers.call(request, aai_pb2.GetSealingKeyResponse).key
        return key

    def sealing_key(self, subject: str) -> bytes:
        if (key := self._sealing.get(subject)) is not None:
            return key
        if time.monotonic() < self._paused_until:
            raise UnavailableError("a sealing key is needed, and aai cannot be asked for it")
        try:
            return self._fetch_sealing_key(subject)
        except SkerryError as error:
            self._paused_until = time.monotonic() + _PAUSE_SECONDS
            raise UnavailableError(f"a sealing key cannot be fetched: {error}") from None

    def find(self, subject: str, key_id: str) -> PublicKey | None:
        if super().find(subject, key_id) is None and time.monotonic() >= self._paused_until:
            try:
                for key in fetch_keys(self._peers, [subject]):
                    self.add(key)
            except SkerryError as error:
                log.warning("a key cannot be fetched", extra={"cause": str(error)})
                self._paused_until = time.monotonic() + _PAUSE_SECONDS
        return super().find(subject, key_id)

    def verify(
        self, signature: Signature | None, purpose: str, payload: bytes, *, subject: str
    ) -> None:
        try:
            super().verify(signature, purpose, payload, subject=subject)
        except UnknownKeyError:
            if time.monotonic() >= self._paused_until:
                raise
            cause = f"a key of {subject!r} is new, and aai cannot be asked about it"
            raise UncheckedKeyError(cause) from None

    def refresh(self) -> None:
        """Forget the keys that aai has revoked, and register own ones that it lacks."""
        known, signers = dict(self._keys), list(self._signers.values())
        subjects = {subject for subject, _ in known} | {one.subject for one in signers}
        listed = set(fetch_keys(self._peers, subjects)) if subjects else set()
        for key in listed:
            self.add(key)
        for name, key in known.items():
            if key not in listed:
                del self._keys[name]
        for signer in signers:
            if signer.public_key in listed:
                signer.is_registered = True
            else:
                signer.register()
        for subject in list(self._sealing):
            self._fetch_sealing_key(subject)

    def _state(self) -> tuple[KnownKeys, list[OwnKey]]:
        signers = list(self._signers.values())
        own = [OwnKey(one.subject, one.private_bytes, one.is_registered) for one in signers]
        sealing = [SealingKey(name, key) for name, key in list(self._sealing.items()) if key]
        return KnownKeys(list(self._keys.values()), sealing), own

    def _save(self, begin: Callable[[], AbstractContextManager[None]]) -> None:
        known, own = state = self._state()
        if state != self._saved:
            with begin():
                self._store.put("all", known)
                for key in own:
                    self._store.put(key.subject, key)
            self._saved = state

    @contextmanager
    def kept_fresh(self, begin: Callable[[], AbstractContextManager[None]]) -> Iterator[None]:
        """Refreshes and saves on a thread of its own. `begin` opens a unit of work."""
        stopping = threading.Event()

        def keep() -> None:
            due, pause = 0.0, _RETRY_SECONDS
            while True:
                is_last = stopping.wait(_RETRY_SECONDS)
                try:
                    self._save(begin)
                    if not is_last and time.monotonic() >= due:
                        self.refresh()
                        due, pause = time.monotonic() + REFRESH_SECONDS, _RETRY_SECONDS
                except SkerryError as error:
                    log.warning("keys cannot be refreshed", extra={"cause": str(error)})
                    pause = min(2 * pause, REFRESH_SECONDS)
                    due = time.monotonic() + pause
                if is_last:
                    return

        thread = threading.Thread(target=keep, name="keys", daemon=True)
        thread.start()
        try:
            yield
        finally:
            stopping.set()
            thread.join(_PAUSE_SECONDS)
