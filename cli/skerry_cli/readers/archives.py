"""Unpacks gzip and zip files, within the limits, into the files that they hold."""

import io
import re
import zipfile
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath

from skerry_cli.readers.limits import MAX_ARCHIVE_DEPTH, MAX_WORKBOOK_BYTES, MAX_ZIP_MEMBERS
from skerry_cli.text_files import (
    GZIP_MARK,
    ZIP_MARKS,
    Blocks,
    blocks_of,
    check_size,
    first_block,
    gunzip,
)
from skerry_domain.errors import BadInputError
from skerry_domain.zip_faults import ZIP_FAULTS


@dataclass(frozen=True)
class File:
    name: str  # for messages, with the archives that hold it
    file_name: str
    blocks: Blocks
    is_member: bool = False
    is_workbook: bool = False

    def content(self) -> bytes:
        return b"".join(self.blocks())

    @property
    def stem(self) -> str:
        return re.sub(r"(\.[A-Za-z]{2,4})+$", "", self.file_name)


class Unpacker:
    """Counts bytes and members over all levels, so that nesting cannot multiply the limits."""

    def __init__(self) -> None:
        self._bytes = 0
        self._members = 0

    def files(self, file: File, depth: int = 0) -> Iterator[File]:
        if not (head := first_block(file.blocks)).startswith((GZIP_MARK, *ZIP_MARKS)):
            yield file
        elif depth >= MAX_ARCHIVE_DEPTH:
            raise BadInputError(
                f"{file.name}: archives are nested past the limit of {MAX_ARCHIVE_DEPTH} levels"
            )
        elif head.startswith(GZIP_MARK):
            blocks = partial(gunzip, file.content(), file.name)
            self._count(file.name, sum(map(len, blocks())), 0)
            yield from self.files(replace(file, blocks=blocks), depth + 1)
        else:
            try:
                yield from self._zip_members(file, depth)
            except ZIP_FAULTS as error:
                raise BadInputError(f"{file.name}: the zip file is damaged ({error})") from None

    def _zip_members(self, file: File, depth: int) -> Iterator[File]:
        with zipfile.ZipFile(io.BytesIO(file.content())) as archive:
            members = sorted(archive.infolist(), key=lambda member: member.filename)
            size = sum(member.file_size for member in members)
            self._count(file.name, size, len(members))
            names = set(archive.namelist())
            if "xl/workbook.xml" in names:
                if size > MAX_WORKBOOK_BYTES:
                    raise BadInputError(
                        f"{file.name}: larger than the limit of {MAX_WORKBOOK_BYTES >> 20} MiB "
                        "for an unpacked workbook; save it as CSV"
                    )
                yield replace(file, is_workbook=True)
                return
            if {"mimetype", "content.xml"} <= names:
                raise BadInputError(f"{file.name}: an OpenDocument file; save it as xlsx or CSV")
            for member in filter(_is_users_file, members):
                name = f"{file.name}, member {member.filename!r}"
                if member.flag_bits & 1:
                    raise BadInputError(f"{name}: locked with a password; unpack it first")
                blocks = partial(_unzip, archive, member, file.name)
                # Damage shows at a member's end, and must not be taken for a fault in its text.
                deque(blocks(), maxlen=0)
                inner = File(name, member.filename, blocks, is_member=True)
                yield from self.files(inner, depth + 1)

    def _count(self, name: str, size: int, members: int) -> None:
        self._bytes += size
        self._members += members
        check_size(self._bytes, name)
        if self._members > MAX_ZIP_MEMBERS:
            raise BadInputError(f"{name}: holds more than the limit of {MAX_ZIP_MEMBERS:,} files")


def _unzip(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> Iterator[bytes]:
    with archive.open(member) as packed:
        yield from blocks_of(packed, name)


def _is_users_file(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename)
    is_clutter = path.name.startswith((".", "~$")) or "__MACOSX" in path.parts
    return not (member.is_dir() or is_clutter)
