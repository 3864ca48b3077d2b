"""How kernels are compiled and cached."""

import hashlib
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event, runtime

from lrcore.base.progress import Progress, silent

F = TypeVar("F", bound=Callable[..., Any])

COMPILING = "Compiling the simulation for this computer (first run only, under a minute)"
# NumPy's error model drops the test for division by zero, which would stop loops from vectorising.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Helpers allocate nothing, so they can do without the atomic reference counting of the arrays that they are handed.
_HELPER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True, "_nrt": False}


def kernel(function: F) -> F:
    """An entry point: releases the GIL and is cached on disk."""
    # Numba's cache misses changes to what a kernel calls in other files, so they go into its name.
    function.__qualname__ += f"_{_version(Path(function.__code__.co_filename).parent)}"
    compiled = numba.njit(cache=True, fastmath={"contract"}, **_OPTIONS)(function)
    # These are numba's own, and a later release may lack them. Then it is only slower to start.
    if all(hasattr(_LightCache, name) for name in ("_load_overload", "_guard_against_spurious_io_errors")):
        compiled._cache = _LightCache(function)
    return cast(F, compiled)


def helper(function: F) -> F:
    """Called only by kernels, with arithmetic in the order written."""
    return cast(F, numba.njit(fastmath={"contract"}, **_HELPER_OPTIONS)(function))


def reduction(function: F) -> F:
    """A helper whose sums may be reordered, which lets them vectorise."""
    return cast(F, numba.njit(fastmath={"contract", "reassoc"}, **_HELPER_OPTIONS)(function))


def elementary(function: F) -> F:
    """A scalar function, inlined so that the loop around it vectorises."""
    return cast(F, numba.njit(fastmath={"contract"}, forceinline=True, **_OPTIONS)(function))


def _version(folder: Path) -> str:
    """A digest of all that a kernel may call: the shared helpers, and its neighbours in a folder of kernels."""
    folders = {Path(__file__).parent, folder} if folder.name == "kernels" else {Path(__file__).parent}
    paths = sorted(path for one in folders for path in one.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:8]


@contextmanager
def announcing(progress: Progress) -> Iterator[None]:
    """Tell the user, once, if a kernel that is called inside has to be compiled."""
    with event.install_listener("numba:compile", _Announcer(progress)):
        yield


class _Announcer(event.Listener):  # type: ignore[misc]
    """Numba sends this event only when its cache has nothing to offer."""

    has_spoken = False

    def __init__(self, progress: Progress) -> None:
        self._progress, self._thread = progress, threading.get_ident()

    def on_start(self, _: object) -> None:
        # Excel's status bar may be reached only from the thread that Excel called.
        if not _Announcer.has_spoken and self._progress is not silent and threading.get_ident() == self._thread:
            _Announcer.has_spoken = True
            self._progress(COMPILING, 0, 0)

    def on_end(self, _: object) -> None:
        pass


class _LightCache(caching.FunctionCache):  # type: ignore[misc]
    """Numba's cache, less the set-up of its whole compiler, which takes longer than a study's simulation.

    Machine code needs only numba's memory manager. If the cache has none, compiling does the set-up itself.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        runtime.rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)
