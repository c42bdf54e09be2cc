"""Signatures on the records of events that name a signer.

The header `signature` is the key's id, a colon and the signature in base64. It covers the record's
value in the single-object encoding, and its purpose is the topic's full name.
"""

import base64
from collections.abc import Mapping

from skerry_runtime.bus.kafka import Record
from skerry_runtime.events import Event
from skerry_runtime.security.signing import BadSignatureError, Keys, Signature

HEADER = "signature"


def signed(record: Record, subject: str, keys: Keys) -> Record:
    signature = keys.signer(subject).sign(record.topic, record.value)
    text = f"{signature.key_id}:{base64.b64encode(signature.value).decode()}"
    return record._replace(headers=record.headers | {HEADER: text})


def require_signature(
    event: Event, topic: str, value: bytes, headers: Mapping[str, str], keys: Keys
) -> None:
    """Raise BadSignatureError unless the event's signer, if it has one, signed these bytes."""
    if (subject := event.signed_by) is None:
        return
    signature = None
    if HEADER in headers:
        key_id, _, text = headers[HEADER].partition(":")
        try:
            signature = Signature(subject, key_id, base64.b64decode(text, validate=True))
        except ValueError:
            raise BadSignatureError(f"the signature of {subject!r} is not base64") from None
    keys.verify(signature, topic, value, subject=subject)
