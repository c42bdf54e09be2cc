"""The key from which each box's sealing key follows."""

import secrets
from dataclasses import dataclass

from skerry_runtime.security.sealed_records import key_of
from skerry_runtime.stores.store import Store


@dataclass(frozen=True)
class SealingRoot:
    key: bytes


def sealing_key(store: Store, subject: str) -> bytes:
    if (root := store.get(SealingRoot, "root")) is None:
        store.put("root", root := SealingRoot(secrets.token_bytes(32)))
    return key_of(subject, root.key)
