"""Gives back the memory that a box needed only to start."""

import ctypes
import gc
import mmap
import re
from contextlib import suppress
from pathlib import Path

# A library's read-only part, of which the process has changed no page.
_UNCHANGED = re.compile(
    r"^([0-9a-f]+)-([0-9a-f]+) r-[-x]p .*\.so[.0-9]*\n(?:[A-Z].*\n)*?Anonymous: +0 kB", re.MULTILINE
)


def shed_start_up_pages() -> None:
    """Loading the libraries touches much code that never runs again. What does is mapped anew.

    It does nothing where there is no Linux with glibc.
    """
    gc.collect()
    with suppress(OSError, AttributeError):
        libc = ctypes.CDLL(None)
        libc.malloc_trim(0)
        for first, end in _UNCHANGED.findall(Path("/proc/self/smaps").read_text(errors="replace")):
            start, size = int(first, 16), int(end, 16) - int(first, 16)
            libc.madvise(ctypes.c_void_p(start), ctypes.c_size_t(size), mmap.MADV_DONTNEED)
