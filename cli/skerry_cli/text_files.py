"""Opens users' text files: the one place that deals with compression and encodings."""

import codecs
import gzip
import io
import zlib
from pathlib import Path

from skerry_domain.errors import BadInputError

MAX_BYTES = 1 << 30

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The text of a plain or gzip file in UTF-8, or in UTF-16 or UTF-32 with a byte-order mark."""
    content = _read_bytes(path)
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise BadInputError(f"{path}, line {line}: not UTF-8 text; save it as UTF-8") from None
    if "\0" in text:
        raise BadInputError(f"{path}: not UTF-8 text; save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            source: io.BufferedIOBase = gzip.GzipFile(fileobj=file) if packed else file
            content = source.read(MAX_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise BadInputError(f"{path}: the gzip file is damaged ({error})") from None
    except OSError as error:
        raise BadInputError(f"{path}: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise BadInputError(f"{path}: larger than the limit of {MAX_BYTES >> 20} MiB unpacked")
    if content.startswith(b"PK\x03\x04"):
        raise BadInputError(f"{path}: a zip or xlsx file; unpack it, or save it as CSV")
    return content
