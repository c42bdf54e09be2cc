"""Decodes a data file, which unlike a settings file often comes in a legacy code page."""

import codecs
import re
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

from skerry_cli.readers import words
from skerry_cli.readers.context import Context, NothingToReadError, quote
from skerry_cli.text_files import Blocks, decode, first_block, marked_encoding
from skerry_domain.errors import BadInputError

# Each call gives the text in pieces, from its start.
Text = Callable[[], Iterator[str]]

_LATIN_CODE_PAGES = ("cp1252", "cp1250", "cp1254")
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)")
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or password-locked Excel file; save it as xlsx or CSV",
    b"%PDF": "a PDF; ask the publisher for CSV or xlsx",
    b"PAR1": "a Parquet file; save it as CSV",
    **dict.fromkeys((b"\x89PNG", b"\xff\xd8\xff"), "a picture"),
    **dict.fromkeys(
        (b"7z\xbc\xaf", b"Rar!", b"\xfd7zXZ", b"BZh9", b"\x28\xb5\x2f\xfd"),
        "an archive other than zip or gzip; unpack it first",
    ),
}


def to_text(blocks: Blocks, name: str, context: Context) -> Text:
    head = first_block(blocks)
    for mark, description in _NOT_TEXT.items():
        if head.startswith(mark):
            raise NothingToReadError(f"{name}: {description}")
    if head[257:262] == b"ustar":
        raise NothingToReadError(f"{name}: a tar archive; unpack it first")
    remedy = f"name its encoding with {context.flag('encoding')}, or save it as UTF-8"
    given = context.hints.encoding
    if given and not _is_text_encoding(given):
        raise BadInputError(f"{context.flag('encoding')}: {quote(given)} is not a text encoding")
    encoding = marked_encoding(head) or given or _unmarked_encoding(blocks, head, context)
    return partial(decode, blocks, encoding, name, remedy)


def _is_text_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


def _unmarked_encoding(blocks: Blocks, head: bytes, context: Context) -> str:
    try:
        deque(codecs.iterdecode(blocks(), "utf-8"), maxlen=0)
    except UnicodeDecodeError:
        pass
    else:
        return "utf-8"
    if (declared := _DECLARED.match(head)) and _is_text_encoding(declared[1].decode()):
        return declared[1].decode()
    if any(_is_beyond_latin(block) for block in blocks()):
        return "utf-8"  # damaged, or a script with many code pages: decoding names the line
    encoding = max(_LATIN_CODE_PAGES, key=lambda page: _known_words(head[:4000], page))
    context.note(
        f"The text is not UTF-8 and is read as {encoding}; if names look wrong, give "
        f"{context.flag('encoding')}."
    )
    return encoding


def _is_beyond_latin(block: bytes) -> bool:
    if block.isascii():
        return False
    return bool(_OTHER_SCRIPT.search(block)) or not block.decode("utf-8", "ignore").isascii()


def _known_words(head: bytes, encoding: str) -> int:
    try:
        found = set(re.findall(r"[^\W\d_]+", head.decode(encoding)))
    except UnicodeDecodeError:
        return -1
    return sum(words.is_known(word) for word in found if not word.isascii())
