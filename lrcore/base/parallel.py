"""Threads: ours run over scenarios, and the linear algebra library's are kept out of the way."""

import functools
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from threadpoolctl import threadpool_limits

T = TypeVar("T")
R = TypeVar("R")


def thread_count() -> int:
    """The cores that this process may use, or NUMBA_NUM_THREADS where that is set."""
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    if asked.isdigit() and int(asked) > 0:
        return int(asked)
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def in_parallel(work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Results in the order of `items`. Work not yet started is abandoned on an error or Ctrl+C."""
    items = list(items)
    if len(items) == 1:
        # A thread would only add the cost of starting it.
        yield work(items[0])
        return
    pool = ThreadPoolExecutor(thread_count())
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)


@functools.cache
def use_one_blas_thread() -> None:
    """Hold linear algebra to one thread.

    That is faster on matrices this small, and keeps the last digit from depending on the cores. The limit is the whole
    process's, so it is never lifted: another thread may be relying on it.
    """
    # The limit reaches only the libraries that are loaded. SciPy loads a copy of its own on first use, and reads this.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    threadpool_limits(limits=1, user_api="blas")
