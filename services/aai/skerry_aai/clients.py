"""Who may ask for a token."""

import hashlib
import hmac
from typing import Annotated, Self

from pydantic import Field, model_validator

from skerry_domain.fields import Model, Name, require_unique
from skerry_runtime.settings import SERVICES
from skerry_runtime.signing import box_subject, member_subject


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
    boxes: tuple[Name, ...] = ()

    @property
    def subjects(self) -> list[str]:
        """The names under which it may sign."""
        if self.role == "box":
            return [box_subject(one, box) for one in self.communities for box in self.boxes]
        if self.role == "member":
            return [member_subject(one, name) for one in self.communities for name in self.members]
        return [self.role] if self.role in SERVICES else []

    def has_secret(self, secret: str) -> bool:
        return hmac.compare_digest(self.secret_sha256, digest(secret))


class Clients(Model):
    clients: tuple[Client, ...]

    @model_validator(mode="after")
    def _ids_differ(self) -> Self:
        require_unique("clients", [client.id for client in self.clients])
        return self
