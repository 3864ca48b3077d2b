"""A Dask cluster, reached by its scheduler's address."""

import sys
import threading
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

from lrcore.base.errors import InputError

_PRODUCT = "longevity-xl"
_CONNECTING_SECONDS = 10
# How long a cluster may be without a worker, which gives one that is restarting time to come back.
PATIENCE_SECONDS = 30.0


@contextmanager
def cluster_at(address: str | None) -> Iterator[Executor | None]:
    """Its executor, or None without an address. Once no worker is left, what it still holds is cancelled."""
    if address is None:
        yield None
        return
    with _connected(address) as client, warnings.catch_warnings():
        # A large scheme is a large task, and nothing can be done about it.
        warnings.filterwarnings("ignore", "Sending large graph")
        _check_workers(client, address)
        executor, has_ended = client.get_executor(pure=False), threading.Event()
        threading.Thread(target=_watch, args=(client, executor, has_ended), daemon=True).start()
        try:
            yield executor
        finally:
            has_ended.set()
            with suppress(Exception):
                executor.shutdown(wait=False)


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install it here and on each worker: pip install ".[dask]"') from None
    remedy = "Give the address that 'dask scheduler' printed, as in tcp://HOST:8786."
    if not address.strip():
        raise InputError(f"--scheduler is blank. {remedy}")
    try:
        return Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"--scheduler: there is no Dask scheduler at {address} ({error}). {remedy}") from None


def _check_workers(client: Any, address: str) -> None:
    """Another release could give other figures than those that `verify` will find here."""
    releases = client.run(version, _PRODUCT, on_error="return")
    if not releases:
        raise InputError(f"--scheduler: {address} has no workers. Start one on each machine: dask worker {address}")
    for worker, release in releases.items():
        if release != version(_PRODUCT):
            raise InputError(
                f"--scheduler: the worker {worker} does not have Longevity for Excel {version(_PRODUCT)}. Install "
                "that release there, and start the worker again."
            )
    print(f"Workers at {address}: {len(releases)}", file=sys.stderr)


def _watch(client: Any, executor: Executor, has_ended: threading.Event) -> None:
    """Dask gives a lost worker's tasks to the others, but without any it would wait for ever."""
    last_seen = time.monotonic()
    while not has_ended.wait(PATIENCE_SECONDS / 30):
        with suppress(Exception):
            if client.nthreads():
                last_seen = time.monotonic()
        if time.monotonic() - last_seen > PATIENCE_SECONDS:
            print("No worker is left, so the remaining cases are run here.", file=sys.stderr)
            with suppress(Exception):
                executor.shutdown(wait=False)
            return
