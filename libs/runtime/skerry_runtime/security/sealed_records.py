"""Encrypts the records that are for one box, since every box can read their topics.

The header `sealed-for` names the box. The value is a 12-byte nonce and then the record under
ChaCha20-Poly1305, with the topic's full name as associated data. A box's key is the HMAC-SHA-256 of
its subject under aai's root key, so a sender needs nothing from a box, which may not yet exist.
"""

import hmac
import secrets
from collections.abc import Mapping

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305

from skerry_domain.errors import UnavailableError
from skerry_runtime.bus.kafka import Record
from skerry_runtime.events import TOPICS, Event
from skerry_runtime.security.signing import BadSignatureError, Keys, UncheckedKeyError, box_subject

HEADER = "sealed-for"
# In place of a subject, for the key from which all others follow.
ROOT = ""
_NONCE_BYTES = 12


def sends_to_boxes(service: str) -> bool:
    return any(topic.owner == service and topic.is_for_one_box for topic in TOPICS.values())


def key_of(subject: str, root_key: bytes) -> bytes:
    return root_key if subject == ROOT else hmac.digest(root_key, subject.encode(), "sha256")


def sealed(record: Record, event: Event, keys: Keys) -> Record:
    """Other records than those for one box stay as they are."""
    if not keys.seals or not TOPICS[type(event)].is_for_one_box:
        return record
    subject, nonce = (
        box_subject(event.community, vars(event)["box"]),
        secrets.token_bytes(_NONCE_BYTES),
    )
    cipher = ChaCha20Poly1305(key_of(subject, keys.sealing_key(ROOT)))
    value = nonce + cipher.encrypt(nonce, record.value, record.topic.encode())
    return record._replace(value=value, headers=record.headers | {HEADER: subject})


def unsealed(topic: str, value: bytes, headers: Mapping[str, str], keys: Keys) -> bytes:
    if HEADER not in headers:
        return value
    try:
        cipher = ChaCha20Poly1305(keys.sealing_key(headers[HEADER]))
        return cipher.decrypt(value[:_NONCE_BYTES], value[_NONCE_BYTES:], topic.encode())
    except UnavailableError as error:
        # Waiting for aai would hold up every record behind this one.
        raise UncheckedKeyError(str(error)) from None
    except (InvalidTag, ValueError):
        raise BadSignatureError("the record was altered, or sealed with another key") from None
