"""Readings in PostgreSQL's binary formats, written and read without a loop over them."""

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
# One meter's readings as a single value, since a row each costs ten times as much to fetch.
_QUALITY = " ".join(f"WHEN '{name}' THEN {code}" for code, name in enumerate(QUALITIES))
PACKED = (
    "string_agg(timestamptz_send(start) || float8send(import_kwh) || float8send(export_kwh) "
    f"|| int4send(CASE quality {_QUALITY} END), '')"
)
_PACKED_ROW = np.dtype([("start", ">i8"), ("in", ">f8"), ("out", ">f8"), ("quality", ">i4")])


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


def unpack(found: list[tuple[str, str, bytes]]) -> Batch:
    """From each meter's site, name and `PACKED` readings."""
    found = sorted(found)
    rows = np.frombuffer(b"".join(packed for _, _, packed in found), _PACKED_ROW)
    counts = np.array([len(packed) // _PACKED_ROW.itemsize for _, _, packed in found], np.int64)
    meter = np.arange(len(found)).repeat(counts)
    slot = (rows["start"] // 1_000_000 + _SECONDS_TO_2000) // SLOT.seconds
    energy_kwh = np.array([rows["in"], rows["out"]], float)
    meters = [(site, name) for site, name, _ in found]
    batch = Batch(meters, meter, slot, rows["quality"].astype(np.int64), energy_kwh)
    return batch.take(np.lexsort((slot, meter)))
