"""A file that is read again when it changes, and that takes effect only if it is valid."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Generic, TypeVar

from prometheus_client import Gauge

from skerry_domain.errors import BadInputError
from skerry_runtime.yaml_files import read_utf8

log = logging.getLogger(__name__)

REFUSED = Gauge("skerry_aai_file_refused", "1 while a changed file is not in force.", ["file"])

Content = TypeVar("Content")


class WatchedFile(Generic[Content]):
    def __init__(self, kind: str, path: Path, parse: Callable[[str, Path], Content]) -> None:
        self.kind, self._path, self._parse = kind, path, parse
        self._text = self._seen = read_utf8(path)
        self.content = parse(self._text, path)
        # Why the file as it stands is not in force.
        self.refused = ""
        self._refused_text: str | None = None

    def reload(self) -> bool:
        """True if new content has taken effect.

        A text must be seen twice running, so that a half-written file is not taken for whole.
        """
        try:
            text, before = read_utf8(self._path), self._seen
            self._seen = text
            if text == self._text:
                self._refuse("")
            if text == self._text or text != before or text == self._refused_text:
                return False
            self._refused_text = text
            self.content, self._text = self._parse(text, self._path), text
        except BadInputError as error:
            self._refuse(str(error))
            return False
        self._refuse("")
        return True

    def _refuse(self, cause: str) -> None:
        if cause and cause != self.refused:
            log.error(f"the earlier {self.kind} stay in force", extra={"cause": cause})
        if not cause:
            self._refused_text = None
        self.refused = cause
        REFUSED.labels(self.kind).set(bool(cause))
