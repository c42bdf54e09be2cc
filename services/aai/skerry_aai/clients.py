"""Who may ask for a token."""

import hashlib
import hmac
from typing import Annotated, Self

from pydantic import Field, model_validator

from skerry_domain.fields import Model, Name, require_unique


def digest(secret: str) -> str:
    """A fast hash is enough for secrets that are long and random, as these must be."""
    return hashlib.sha256(secret.encode()).hexdigest()


class Client(Model):
    id: Name
    role: Name
    secret_sha256: Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
    communities: tuple[Name, ...] = ()
    sections: tuple[Name, ...] = ()
    sites: tuple[Name, ...] = ()
    members: tuple[Name, ...] = ()

    def has_secret(self, secret: str) -> bool:
        return hmac.compare_digest(self.secret_sha256, digest(secret))


class Clients(Model):
    clients: tuple[Client, ...]

    @model_validator(mode="after")
    def _ids_differ(self) -> Self:
        require_unique("clients", [client.id for client in self.clients])
        return self
