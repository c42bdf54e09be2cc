"""The Secrets that the manifests in deploy/k8s refer to and that no operator makes."""

import secrets
from collections.abc import Sequence
from typing import Any

from skerry_aai.clients import Client, Clients, digest
from skerry_runtime.settings import SERVICES


def _secret(name: str, content: dict[str, str]) -> dict[str, Any]:
    return {"apiVersion": "v1", "kind": "Secret", "metadata": {"name": name}, "stringData": content}


def new_secrets(communities: Sequence[str], *, database: bool) -> dict[str, Any]:
    """A Kubernetes List."""
    made = {name: secrets.token_urlsafe(32) for name in ("admin", "operator", *SERVICES)}
    clients = Clients(
        clients=tuple(
            Client(id=name, role=name, secret_sha256=digest(one), communities=tuple(communities))
            for name, one in made.items()
        )
    )
    listing = clients.model_dump_json(indent=1, exclude_defaults=True)
    items = [
        _secret("skerry-client-secrets", made),
        _secret("skerry-clients", {"clients.json": listing}),
    ]
    if database:
        password = secrets.token_urlsafe(32)
        content = {
            "url": f"postgresql://skerry:{password}@skerry-database/skerry",
            "password": password,
            "superuser-password": secrets.token_urlsafe(32),
        }
        items.append(_secret("skerry-database", content))
    return {"apiVersion": "v1", "kind": "List", "items": items}
