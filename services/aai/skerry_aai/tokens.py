"""aai's own tokens, the keys that sign them, and the list of tokens that are revoked."""

import hashlib
import secrets
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import jwt
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from skerry_aai.clients import Client
from skerry_domain.errors import UnauthenticatedError
from skerry_domain.slots import EPOCH
from skerry_runtime.clock import Clock
from skerry_runtime.stores.store import Store

ISSUER = "skerry-aai"
LONGEST_LIFETIME = timedelta(days=1)
_ALGORITHM = "EdDSA"
_AUDIENCE = "skerry"


@dataclass(frozen=True)
class TokenKey:
    """Kept, so that tokens outlive a restart."""

    key_id: str
    private_bytes: bytes
    made_at: datetime
    retired_at: datetime | None = None

    @cached_property
    def key(self) -> Ed25519PrivateKey:
        return Ed25519PrivateKey.from_private_bytes(self.private_bytes)


@dataclass(frozen=True)
class RevokedToken:
    digest: str
    expires_at: datetime


class Claims(NamedTuple):
    subject: str
    # None in another issuer's token.
    credential: str | None
    expires_at: datetime


def expiry_of(claims: dict[str, Any], now: datetime) -> datetime:
    seconds = claims["exp"]
    if not isinstance(seconds, int | float) or not seconds < 2**34:
        raise UnauthenticatedError("the token is not valid")
    if seconds <= now.timestamp():
        raise UnauthenticatedError("the token has expired")
    return EPOCH + timedelta(seconds=seconds)


def _digest(token: str) -> str:
    # Without the signature, which can be written in several ways.
    return hashlib.sha256(token.rpartition(".")[0].encode()).hexdigest()


class Tokens:
    def __init__(self, store: Store, clock: Clock, lifetime: timedelta, key_age: timedelta) -> None:
        self._store, self._clock, self.lifetime, self._key_age = store, clock, lifetime, key_age

    def _current(self) -> TokenKey:
        keys = [key for key in self._store.all(TokenKey) if key.retired_at is None]
        if keys and self._clock.now() - keys[0].made_at < self._key_age:
            return keys[0]
        return self.rotate(revoke_earlier=False)

    def rotate(self, *, revoke_earlier: bool) -> TokenKey:
        now = self._clock.now()
        for key in self._store.all(TokenKey):
            if revoke_earlier:
                self._store.delete(TokenKey, key.key_id)
            elif key.retired_at is None:
                self._store.put(key.key_id, replace(key, retired_at=now))
        key = TokenKey(secrets.token_hex(8), secrets.token_bytes(32), now)
        self._store.put(key.key_id, key)
        return key

    def issue(self, client: Client, lifetime: timedelta) -> tuple[str, datetime]:
        key, expires_at = self._current(), self._clock.now() + lifetime
        claims = {
            "iss": ISSUER,
            "aud": _AUDIENCE,
            "sub": client.id,
            "exp": expires_at,
            "jti": secrets.token_urlsafe(12),
            "credential": client.credential,
        }
        return jwt.encode(claims, key.key, _ALGORITHM, {"kid": key.key_id}), expires_at

    def read(self, token: str) -> Claims:
        try:
            key = self._store.get(TokenKey, str(jwt.get_unverified_header(token).get("kid")))
            if key is None:
                raise UnauthenticatedError("the token is not valid: its key is unknown or revoked")
            claims = jwt.decode(
                token,
                key.key.public_key(),
                [_ALGORITHM],
                issuer=ISSUER,
                audience=_AUDIENCE,
                options={"require": ["exp", "sub", "credential"], "verify_exp": False},
            )
        except jwt.InvalidTokenError:
            raise UnauthenticatedError("the token is not valid") from None
        return Claims(claims["sub"], claims["credential"], expiry_of(claims, self._clock.now()))

    def revoke(self, token: str, expires_at: datetime) -> None:
        self._store.put(_digest(token), RevokedToken(_digest(token), expires_at))

    def is_revoked(self, token: str) -> bool:
        return self._store.get(RevokedToken, _digest(token)) is not None

    def forget_expired(self) -> None:
        now = self._clock.now()
        for revoked in self._store.all(RevokedToken):
            if revoked.expires_at < now:
                self._store.delete(RevokedToken, revoked.digest)
        for key in self._store.all(TokenKey):
            if key.retired_at is not None and key.retired_at + LONGEST_LIFETIME < now:
                self._store.delete(TokenKey, key.key_id)
