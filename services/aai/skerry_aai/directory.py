"""Every client: those of the clients file, and those that were added or enrolled."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from skerry_aai.clients import Client, Clients
from skerry_runtime.stores.store import Store


@dataclass(frozen=True)
class AddedClient:
    client_json: str

    @cached_property
    def client(self) -> Client:
        return Client.model_validate_json(self.client_json)


@dataclass(frozen=True)
class RevokedCredential:
    """Its client is shut out until it has another secret."""

    revoked_at: datetime


class Directory:
    def __init__(self, store: Store, listed: Clients) -> None:
        self._store = store
        self.use(listed)

    def use(self, listed: Clients) -> None:
        self._listed = {client.id: client for client in listed.clients}

    def find(self, client_id: str) -> Client | None:
        added = self._store.get(AddedClient, client_id)
        return added.client if added else self._listed.get(client_id)

    def all(self) -> list[Client]:
        return [*self._listed.values(), *(one.client for one in self._store.all(AddedClient))]

    def active(self) -> list[Client]:
        return [client for client in self.all() if not self.is_revoked(client)]

    def with_oidc_subject(self, subject: str, community: str) -> Client | None:
        """One person may have a client in each of several communities."""
        found = [client for client in self.active() if client.oidc_subject == subject]
        return min(found, key=lambda one: community not in one.communities, default=None)

    def is_revoked(self, client: Client) -> bool:
        return self._store.get(RevokedCredential, client.credential) is not None

    def add(self, client: Client) -> None:
        self._store.put(client.id, AddedClient(client.model_dump_json(exclude_defaults=True)))
        self._store.delete(RevokedCredential, client.credential)

    def revoke(self, client: Client, now: datetime) -> None:
        self._store.put(client.credential, RevokedCredential(now))
