"""Who may ask for a token, and what each has been granted."""

import hashlib
import hmac
import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from skerry_domain.fields import FieldError, Model, Name, check_name, require_unique
from skerry_runtime.events import TOPICS
from skerry_runtime.security.signing import box_subject, member_subject
from skerry_runtime.settings import SERVICES

# The roles that an operator may hand out. Boxes enrol, and the rest stand in the clients file.
COMMUNITY_ROLES = ("operator", "viewer", "manager", "trader", "dso", "tso", "member", "subscriber")


def digest(secret: str) -> str:
    """A fast hash is enough for secrets that are long and random, as these must be."""
    return hashlib.sha256(secret.encode()).hexdigest()


def _known_topic(name: str) -> str:
    if name not in {topic.name for topic in TOPICS.values()}:
        raise ValueError(f"{name!r} is no topic; write it without the namespace, like prices.v1")
    return name


def _plain_role(role: str) -> str:
    """Own policies may add roles, so only the spelling can be checked."""
    if not re.fullmatch(r"[a-z][a-z0-9_-]*", role):
        raise ValueError(f"write a role in small letters, digits and hyphens, like dso: {role!r}")
    return role


def _hex_digest(text: str) -> str:
    # The text is not shown, because it may be the secret itself.
    if not re.fullmatch(r"[0-9a-fA-F]{64}", text):
        raise ValueError("must be the 64 hexadecimal digits of the secret's SHA-256")
    if text.lower() == digest(""):
        raise ValueError("is that of an empty secret")
    return text.lower()


class Client(Model):
    id: str
    role: Annotated[Name, AfterValidator(_plain_role)]
    secret_sha256: Annotated[str, AfterValidator(_hex_digest)] | None = None
    oidc_subject: Annotated[str, Field(min_length=1, max_length=255)] | None = None
    communities: tuple[Name, ...] = ()
    sections: tuple[Name, ...] = ()
    sites: tuple[Name, ...] = ()
    members: tuple[Name, ...] = ()
    boxes: tuple[Name, ...] = ()
    topics: tuple[Annotated[str, AfterValidator(_known_topic)], ...] = ()

    @model_validator(mode="after")
    def _has_one_proof(self) -> Self:
        if (self.secret_sha256 is None) == (self.oidc_subject is None):
            raise ValueError("give either secret_sha256 or oidc_subject")
        return self

    @property
    def is_service(self) -> bool:
        return self.role in SERVICES

    @property
    def credential(self) -> str:
        """Changes with the secret, and with it go the tokens that the old one got."""
        return digest(f"{self.id} {self.secret_sha256} {self.oidc_subject}")[:32]

    @property
    def subjects(self) -> list[str]:
        """The names under which it may sign."""
        if self.role == "box":
            return [box_subject(one, box) for one in self.communities for box in self.boxes]
        if self.role == "member":
            return [member_subject(one, name) for one in self.communities for name in self.members]
        return [self.role] if self.is_service else []

    def has_secret(self, secret: str) -> bool:
        return bool(secret) and hmac.compare_digest(self.secret_sha256 or "", digest(secret))


class Clients(Model):
    """The clients file."""

    clients: tuple[Client, ...]

    @model_validator(mode="after")
    def _ids_suit(self) -> Self:
        require_unique("clients", [client.id for client in self.clients])
        for index, client in enumerate(self.clients):
            try:
                check_name(client.id)
            except ValueError as error:
                raise FieldError(("clients", index, "id"), str(error)) from None
            if ":" in client.id:
                cause = "ids with a colon are kept for the clients that aai makes"
                raise FieldError(("clients", index, "id"), cause)
        return self

    @model_validator(mode="after")
    def _a_subject_is_one_client_in_a_community(self) -> Self:
        owners: dict[tuple[str, str], str] = {}
        for index, client in enumerate(self.clients):
            if (subject := client.oidc_subject) is None:
                continue
            for community in client.communities:
                if (owner := owners.setdefault((subject, community), client.id)) != client.id:
                    cause = f"{owner!r} has it too, in {community!r}"
                    raise FieldError(("clients", index, "oidc_subject"), cause)
        return self
