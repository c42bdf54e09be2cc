"""Opens users' text files: the one place that deals with gzip and Unicode encodings."""

import codecs
import gzip
import io
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO

from skerry_domain.errors import BadInputError

MAX_BYTES = 512 << 20
BLOCK_BYTES = 1 << 20
GZIP_MARK = b"\x1f\x8b"
ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")

# Each call reads from the start, so that a large file is never held whole.
Blocks = Callable[[], Iterator[bytes]]

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_text(path: Path) -> str:
    """The text of a plain or gzip file in UTF-8, UTF-16 or UTF-32, with \\n for line ends."""
    blocks = open_blocks(path)
    if first_block(blocks).startswith(GZIP_MARK):
        blocks = partial(gunzip, b"".join(blocks()), str(path))
    if (head := first_block(blocks)).startswith(ZIP_MARKS):
        raise BadInputError(f"{path}: a zip or xlsx file; unpack it, or save it as CSV")
    return "".join(decode(blocks, marked_encoding(head) or "utf-8", str(path), "save it as UTF-8"))


def open_blocks(path: Path) -> Blocks:
    def blocks() -> Iterator[bytes]:
        try:
            check_size(path.stat().st_size, str(path))
            with path.open("rb") as file:
                yield from blocks_of(file, str(path))
        except OSError as error:
            raise BadInputError(f"{path}: {error.strerror}") from None

    with suppress(OSError):
        if path.is_file():
            return blocks
    # A pipe can be read only once.
    return list(blocks()).__iter__


def blocks_of(file: IO[bytes] | gzip.GzipFile, name: str) -> Iterator[bytes]:
    size = 0
    while block := file.read(BLOCK_BYTES):
        check_size(size := size + len(block), name)
        yield block


def first_block(blocks: Blocks) -> bytes:
    return next(blocks(), b"")


def gunzip(content: bytes, name: str) -> Iterator[bytes]:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            yield from blocks_of(file, name)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise BadInputError(f"{name}: the gzip file is damaged ({error})") from None


def check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise BadInputError(
            f"{name}: larger than the limit of {MAX_BYTES >> 20} MiB unpacked; split the file"
        )


def marked_encoding(content: bytes) -> str | None:
    """The encoding shown by a byte-order mark, or by the zero bytes of UTF-16."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:400:2], content[1:400:2]
    if 0 not in even and odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    if 0 not in odd and even.count(0) > len(even) / 2:
        return "utf-16-be"
    return None


def decode(blocks: Blocks, encoding: str, name: str, remedy: str) -> Iterator[str]:
    """The text in pieces, with \\n for line ends."""
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    line = 1
    for block in chain(blocks(), [b""]):
        try:
            # Files that were joined end to end have byte-order marks in the middle too.
            text = decoder.decode(block, final=not block).replace("\ufeff", "")
        except UnicodeError as error:
            before = getattr(error, "object", b"")[: getattr(error, "start", 0)]
            line += max(before.count(b"\n"), before.count(b"\r"))
            cause = f"not {encoding.upper()} text"
            raise BadInputError(f"{name}, line {line}: {cause}; {remedy}") from None
        if (zero := text.find("\0")) >= 0:
            line += text.count("\n", 0, zero)
            raise BadInputError(f"{name}, line {line}: a zero byte, which text never has; {remedy}")
        line += text.count("\n")
        yield text
