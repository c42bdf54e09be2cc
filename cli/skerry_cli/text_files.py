"""Opens users' text files: the one place that deals with gzip and Unicode encodings."""

import codecs
import gzip
import io
import zlib
from pathlib import Path

from skerry_domain.errors import BadInputError

MAX_BYTES = 512 << 20
GZIP_MARK = b"\x1f\x8b"
ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_text(path: Path) -> str:
    """The text of a plain or gzip file in UTF-8, UTF-16 or UTF-32, with \\n for line ends."""
    content = read_bytes(path)
    if content.startswith(GZIP_MARK):
        content = gunzip(content, str(path))
    if content.startswith(ZIP_MARKS):
        raise BadInputError(f"{path}: a zip or xlsx file; unpack it, or save it as CSV")
    return decode(content, marked_encoding(content) or "utf-8", str(path), "save it as UTF-8")


def read_bytes(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size, str(path))
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)  # a pipe states no size
    except OSError as error:
        raise BadInputError(f"{path}: {error.strerror}") from None
    check_size(len(content), str(path))
    return content


def gunzip(content: bytes, name: str) -> bytes:
    pieces, size = [], 0
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            while piece := file.read(1 << 24):
                pieces.append(piece)
                size += len(piece)
                check_size(size, name)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise BadInputError(f"{name}: the gzip file is damaged ({error})") from None
    return b"".join(pieces)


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


def decode(content: bytes, encoding: str, name: str, remedy: str) -> str:
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        before = content[: getattr(error, "start", 0)]
        line = max(before.count(b"\n"), before.count(b"\r")) + 1
        raise BadInputError(f"{name}, line {line}: not {encoding.upper()} text; {remedy}") from None
    # Files that were joined end to end have byte-order marks in the middle too.
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    if (zero := text.find("\0")) >= 0:
        line = text.count("\n", 0, zero) + 1
        raise BadInputError(f"{name}, line {line}: a zero byte, which text never has; {remedy}")
    return text
