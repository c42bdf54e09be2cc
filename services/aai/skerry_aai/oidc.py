"""Tokens of an outside OpenID Connect issuer. It says who someone is, not what they may do."""

import http.client
import json
import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import jwt

from skerry_aai.tokens import Claims, expiry_of
from skerry_domain.errors import BadInputError, UnauthenticatedError, UnavailableError
from skerry_runtime.security.transport import read_authority
from skerry_runtime.security.web import opener_for, require_safe

log = logging.getLogger(__name__)

_ALGORITHMS = ("RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "EdDSA")
_REFRESH_SECONDS = 300
# Keys that could not be fetched again for this long are no longer trusted.
_STALE_SECONDS = 3600
# An unknown key has the keys fetched at once, but no more often than this.
_PAUSE_SECONDS = 10
# Every other decision waits meanwhile.
_WAIT_SECONDS = 0.5
_LEEWAY_SECONDS = 60
_MOST_BYTES = 1 << 20


class OidcIssuer:
    def __init__(self, url: str, audience: str, ca_file: Path | None = None) -> None:
        try:
            require_safe(url)
        except ValueError as error:
            raise BadInputError(f"the setting SKERRY_AAI_OIDC_ISSUER: {error}") from None
        read_authority("SKERRY_AAI_OIDC_CA_FILE", ca_file)
        self.url, self._audience = url, audience
        self._opener = opener_for(url, ca_file)
        self._keys: dict[str | None, dict[str, Any]] = {}
        self._fetched_at = self._asked_at = -float("inf")
        self._wanted, self._tried = threading.Event(), threading.Event()

    def _get(self, url: str) -> Any:
        require_safe(url)
        with self._opener.open(url, timeout=5) as page:
            return json.loads(page.read(_MOST_BYTES))

    def _fetch(self) -> bool:
        try:
            found = self._get(f"{self.url.rstrip('/')}/.well-known/openid-configuration")
            if found["issuer"] != self.url:
                raise ValueError(f"it calls itself {found['issuer']!r}")
            keys = self._get(found["jwks_uri"])["keys"]
            self._keys = {key.get("kid"): key for key in keys if key.get("use", "sig") == "sig"}
        except (
            OSError,
            http.client.HTTPException,
            ValueError,
            KeyError,
            TypeError,
            AttributeError,
        ) as error:
            log.warning("the OIDC issuer's keys cannot be fetched", extra={"cause": repr(error)})
            return False
        self._fetched_at = time.monotonic()
        return True

    @contextmanager
    def kept_fresh(self) -> Iterator[None]:
        stopping = threading.Event()

        def keep() -> None:
            while not stopping.is_set():
                is_fetched = self._fetch()
                self._tried.set()
                self._wanted.wait(_REFRESH_SECONDS if is_fetched else _PAUSE_SECONDS)
                self._wanted.clear()

        threading.Thread(target=keep, name="oidc", daemon=True).start()
        self._tried.wait(_WAIT_SECONDS)
        try:
            yield
        finally:
            stopping.set()
            self._wanted.set()

    def _key(self, key_id: str | None) -> dict[str, Any]:
        if key_id not in self._keys and time.monotonic() - self._asked_at > _PAUSE_SECONDS:
            self._asked_at = time.monotonic()
            self._tried.clear()
            self._wanted.set()
            self._tried.wait(_WAIT_SECONDS)
        if time.monotonic() - self._fetched_at > _STALE_SECONDS:
            raise UnavailableError(f"the keys of {self.url} cannot be fetched")
        keys = self._keys
        # A token need not name the key of an issuer that has only one.
        if key_id is None and len(keys) == 1:
            return next(iter(keys.values()))
        if key_id not in keys:
            raise UnauthenticatedError("the token is not valid: its issuer lists no such key")
        return keys[key_id]

    def has_issued(self, token: str) -> bool:
        """By the token's own word, which `read` then checks."""
        with suppress(jwt.InvalidTokenError):
            return jwt.decode(token, options={"verify_signature": False}).get("iss") == self.url
        return False

    def read(self, token: str, now: datetime) -> Claims:
        try:
            header = jwt.get_unverified_header(token)
            key, algorithm = self._key(header.get("kid")), header.get("alg")
            if algorithm not in _ALGORITHMS or key.get("alg", algorithm) != algorithm:
                raise UnauthenticatedError("the token is not valid: its algorithm is not accepted")
            claims = jwt.decode(
                token,
                jwt.PyJWK(key, algorithm),
                [algorithm],
                issuer=self.url,
                audience=self._audience,
                leeway=_LEEWAY_SECONDS,
                options={"require": ["exp", "sub"], "verify_exp": False},
            )
        except jwt.InvalidAudienceError:
            raise UnauthenticatedError(f"the token is not meant for {self._audience!r}") from None
        except jwt.PyJWTError:
            raise UnauthenticatedError("the token is not valid") from None
        return Claims(claims["sub"], None, expiry_of(claims, now))
