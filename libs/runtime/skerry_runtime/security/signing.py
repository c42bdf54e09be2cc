"""Ed25519 signatures: a signer for a service, a box or a member, and a ring of public keys.

What is signed is `skerry.v1`, the purpose, the subject and the payload, with a zero byte after
each of the first three. So a signature is good for one purpose and one signer only.
"""

import hashlib
import secrets
from collections.abc import Iterable
from typing import Annotated, NamedTuple, Protocol, Self
from urllib.parse import quote

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from skerry_domain.errors import UnauthenticatedError

KEY_BYTES = 32


class BadSignatureError(UnauthenticatedError):
    """A signature is missing, wrong, another's, or made with an unknown or revoked key."""


class UnknownKeyError(BadSignatureError):
    """aai does not list the key for this subject."""


class UncheckedKeyError(BadSignatureError):
    """The key is new and aai is away. The same signature may prove good later."""


class Signature(NamedTuple):
    """An Ed25519 signature, and whose key made it."""

    subject: Annotated[str, "A service's name, 'box:COMMUNITY/ID' or 'member:COMMUNITY/ID'."]
    key_id: Annotated[str, "The first 16 hexadecimal digits of the public key's SHA-256."]
    value: Annotated[bytes, "Its 64 bytes."]


class PublicKey(NamedTuple):
    subject: str
    raw: bytes

    @property
    def key_id(self) -> str:
        return hashlib.sha256(self.raw).hexdigest()[:16]


def subject_of(kind: str, community: str, name: str) -> str:
    # Quoted, because a name may hold a slash.
    return f"{kind}:{quote(community, safe='')}/{quote(name, safe='')}"


def box_subject(community: str, box: str) -> str:
    return subject_of("box", community, box)


def member_subject(community: str, member: str) -> str:
    return subject_of("member", community, member)


def _message(purpose: str, subject: str, payload: bytes) -> bytes:
    return b"\0".join([b"skerry.v1", purpose.encode(), subject.encode(), payload])


class Signer:
    def __init__(self, subject: str, private_bytes: bytes) -> None:
        self.subject = subject
        self._use(private_bytes)

    def _use(self, private_bytes: bytes) -> None:
        self.private_bytes = private_bytes
        self._key = Ed25519PrivateKey.from_private_bytes(private_bytes)
        self.public_key = PublicKey(self.subject, self._key.public_key().public_bytes_raw())
        self.key_id = self.public_key.key_id

    @classmethod
    def generate(cls, subject: str) -> Self:
        return cls(subject, secrets.token_bytes(KEY_BYTES))

    def sign(self, purpose: str, payload: bytes) -> Signature:
        value = self._key.sign(_message(purpose, self.subject, payload))
        return Signature(self.subject, self.key_id, value)


class KeyRing:
    def __init__(self, keys: Iterable[PublicKey] = ()) -> None:
        self._keys = {(key.subject, key.key_id): key for key in keys}

    def add(self, key: PublicKey) -> None:
        self._keys[key.subject, key.key_id] = key

    def find(self, subject: str, key_id: str) -> PublicKey | None:
        return self._keys.get((subject, key_id))

    def verify(
        self, signature: Signature | None, purpose: str, payload: bytes, *, subject: str
    ) -> None:
        """Raise BadSignatureError unless `subject` signed this payload for this purpose."""
        if signature is None:
            raise BadSignatureError(f"the signature of {subject!r} is missing")
        if signature.subject != subject:
            raise BadSignatureError(f"signed by {signature.subject[:200]!r}, not by {subject!r}")
        if (key := self.find(subject, signature.key_id)) is None:
            raise UnknownKeyError(
                f"the key {signature.key_id[:16]!r} of {subject!r} is unknown or revoked"
            )
        try:
            Ed25519PublicKey.from_public_bytes(key.raw).verify(
                signature.value, _message(purpose, subject, payload)
            )
        except (InvalidSignature, ValueError):
            raise BadSignatureError(f"the signature of {subject!r} is wrong") from None


class Keys(Protocol):
    """A service's own keys, and those of the others."""

    # Every event then comes from this process, so a hot path need neither sign nor verify.
    in_process: bool
    # Whether records for one box are encrypted.
    seals: bool

    def sealing_key(self, subject: str) -> bytes: ...

    def signer(self, subject: str) -> Signer: ...

    def find(self, subject: str, key_id: str) -> PublicKey | None: ...

    def verify(
        self, signature: Signature | None, purpose: str, payload: bytes, *, subject: str
    ) -> None: ...


class SimulatedKeys(KeyRing):
    """Keys that follow from their subjects' names, so that a simulation repeats exactly.

    Anyone can make them, and no live process trusts them.
    """

    in_process, seals = True, False

    def sealing_key(self, subject: str) -> bytes:
        raise BadSignatureError("a simulation seals nothing")

    def signer(self, subject: str) -> Signer:
        return Signer(subject, hashlib.sha256(f"simulated {subject}".encode()).digest())

    def find(self, subject: str, key_id: str) -> PublicKey | None:
        if super().find(subject, key_id) is None:
            self.add(self.signer(subject).public_key)
        return super().find(subject, key_id)
