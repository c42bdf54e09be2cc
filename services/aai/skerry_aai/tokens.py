"""Signed tokens. They age by the wall clock, also when the plant runs on a stepped one."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import jwt
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from skerry_domain.errors import UnauthenticatedError
from skerry_runtime.store import Store

_ALGORITHM = "EdDSA"
_ISSUER = "skerry-aai"
_AUDIENCE = "skerry"


@dataclass(frozen=True)
class SigningKey:
    """Made at the first start and kept, so that tokens outlive a restart."""

    private_bytes: bytes


class Tokens:
    def __init__(self, store: Store, lifetime: timedelta) -> None:
        kept = store.get(SigningKey, "current")
        if kept is None:
            kept = SigningKey(Ed25519PrivateKey.generate().private_bytes_raw())
            store.put("current", kept)
        self._key = Ed25519PrivateKey.from_private_bytes(kept.private_bytes)
        self._lifetime = lifetime

    def issue(self, client_id: str) -> tuple[str, datetime]:
        expires_at = datetime.now(UTC) + self._lifetime
        claims = {"sub": client_id, "iss": _ISSUER, "aud": _AUDIENCE, "exp": expires_at}
        return jwt.encode(claims, self._key, _ALGORITHM), expires_at

    def holder(self, token: str) -> str:
        try:
            claims = jwt.decode(
                token,
                self._key.public_key(),
                [_ALGORITHM],
                issuer=_ISSUER,
                audience=_AUDIENCE,
                options={"require": ["exp", "sub"]},
            )
        except jwt.ExpiredSignatureError:
            raise UnauthenticatedError("the token has expired") from None
        except jwt.InvalidTokenError:
            raise UnauthenticatedError("the token is not valid") from None
        return str(claims["sub"])
