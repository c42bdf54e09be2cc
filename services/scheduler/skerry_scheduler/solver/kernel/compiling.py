"""Compiles kernels with numba and keeps the machine code between runs.

`numba.njit(cache=True)` does not fit: it refuses to import where nothing is writable, cannot read
a cache from a read-only image, and misses changes to a function called from another file.
"""

import hashlib
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching

Function = TypeVar("Function", bound=Callable[..., Any])

# numba compiles a function a second time for an argument that starts as the literal 0.
ZERO = cast(int, np.int64(0))

_KERNELS = Path(__file__).parent


def _inlined(function: Function, **options: Any) -> Function:
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def compiled(function: Function) -> Function:
    """For functions that only kernels call. Their code is cached inside their callers'."""
    return _inlined(function)


def inner_loop(function: Function) -> Function:
    """As `compiled`, for functions that make no arrays and so need not count references to them."""
    return _inlined(function, _nrt=False)


def vector_loop(function: Function) -> Function:
    """As `inner_loop`, and sums may be taken in any order."""
    return _inlined(function, _nrt=False, fastmath={"reassoc", "contract"})


def entry_point(function: Function) -> Function:
    """For kernels that Python calls. They release the GIL, so threads run them on all cores."""
    dispatcher: Any = numba.njit(error_model="numpy", nogil=True)(function)
    dispatcher._cache = _FirstUsableFolder(function)
    return cast(Function, dispatcher)


def _cache_folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "skerry")
    yield _KERNELS / "__pycache__"
    with suppress(RuntimeError):  # The user has no home.
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "skerry", "kernels")
    with suppress(OSError, AttributeError):  # No temporary folder, or no user ids.
        folder = Path(tempfile.gettempdir(), f"skerry-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        # A cache is executed, so it must not be one that another user could have written.
        if status.st_uid == os.getuid() and status.st_mode == stat.S_IFDIR | 0o700:
            yield folder


@cache
def _source_digest() -> str:
    sources = b"".join(path.read_bytes() for path in sorted(_KERNELS.glob("*.py")))
    return hashlib.sha256(sources).hexdigest()


def _cache_in(folder: Path, function: Callable[..., Any]) -> Any:
    class Locator(caching._CacheLocator):
        def get_cache_path(self) -> str:
            return str(folder)

        def get_source_stamp(self) -> str:
            return _source_digest()

        def get_disambiguator(self) -> str:
            return "kernel"

        @classmethod
        def from_function(cls, py_func: Any, py_file: str) -> "Locator":
            return cls()

    class Implementation(caching.CompileResultCacheImpl):
        _locator_classes: Any = [Locator]  # noqa: RUF012

    class Cache(caching.FunctionCache):
        _impl_class = Implementation

    return cast(Any, Cache)(function)


class _FirstUsableFolder(caching.NullCache):
    """Loads from the first folder that has the code, and saves to the first that is writable."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        for folder in _cache_folders():
            with suppress(OSError, EOFError, UnpicklingError):
                code = _cache_in(folder, self._function).load_overload(sig, target_context)
                if code is not None:
                    return code
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        for folder in _cache_folders():
            with suppress(OSError):
                files = _cache_in(folder, self._function)
                try:
                    files.save_overload(sig, cres)
                except (EOFError, UnpicklingError):  # The index is damaged.
                    files.flush()
                    files.save_overload(sig, cres)
                return
