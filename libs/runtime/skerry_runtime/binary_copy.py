"""Readings in PostgreSQL's binary COPY format, built without a loop over them."""

import struct
from collections import defaultdict

import numpy as np

from skerry_domain.readings import QUALITIES, Batch
from skerry_domain.slots import SLOT

COLUMNS = "community, site, meter, quality, start, import_kwh, export_kwh"

_HEADER, _TRAILER = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"
# PostgreSQL counts microseconds from the year 2000.
_SECONDS_TO_2000 = 946_684_800
_NUMBERS = [
    ("size", ">i4"),
    ("start", ">i8"),
    ("size2", ">i4"),
    ("in", ">f8"),
    ("size3", ">i4"),
    ("out", ">f8"),
]


def _text(value: str) -> bytes:
    encoded = value.encode()
    return struct.pack(">i", len(encoded)) + encoded


def encode(community: str, batch: Batch) -> bytes:
    """A row's texts come first. Rows whose texts are of one length form a record array."""
    kinds, kind = np.unique(batch.meter * len(QUALITIES) + batch.quality, return_inverse=True)
    first, qualities = struct.pack(">h", 7) + _text(community), [*map(_text, QUALITIES)]
    by_length: dict[int, list[bytes]] = defaultdict(list)
    places = []
    for code in kinds.tolist():
        meter, quality = divmod(code, len(QUALITIES))
        texts = first + b"".join(map(_text, batch.meters[meter])) + qualities[quality]
        places.append((len(texts), len(by_length[len(texts)])))
        by_length[len(texts)].append(texts)
    lengths, positions = np.array(places)[kind].T
    parts = [_HEADER]
    for length, alike in by_length.items():
        chosen = lengths == length
        rows = np.empty(chosen.sum(), [("texts", f"V{length}"), *_NUMBERS])
        rows["texts"] = np.frombuffer(b"".join(alike), f"V{length}")[positions[chosen]]
        rows["size"] = rows["size2"] = rows["size3"] = 8
        rows["start"] = (batch.slot[chosen] * SLOT.seconds - _SECONDS_TO_2000) * 1_000_000
        rows["in"], rows["out"] = batch.energy_kwh[:, chosen]
        parts.append(rows.tobytes())
    return b"".join([*parts, _TRAILER])
