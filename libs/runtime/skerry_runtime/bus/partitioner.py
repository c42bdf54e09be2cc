"""Where Kafka's default partitioner puts a key: by its MurmurHash2.

librdkafka does not expose its own, and a box has no memory for a second client library.
"""

import struct
from functools import lru_cache

_SEED, _MULTIPLIER, _MASK = 0x9747B28C, 0x5BD1E995, 0xFFFFFFFF


def _times(value: int) -> int:
    return value * _MULTIPLIER & _MASK


@lru_cache(maxsize=65_536)
def partition_of(key: str, partitions: int) -> int:
    content = key.encode()
    whole = len(content) - len(content) % 4
    digest: int = _SEED ^ len(content)
    for (word,) in struct.iter_unpack("<I", content[:whole]):
        mixed = _times(word)
        digest = _times(digest) ^ _times(mixed ^ mixed >> 24)
    if rest := content[whole:]:
        digest = _times(digest ^ int.from_bytes(rest, "little"))
    digest = _times(digest ^ digest >> 13)
    return ((digest ^ digest >> 15) & 0x7FFFFFFF) % partitions
