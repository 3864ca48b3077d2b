"""What the benchmarks share."""

import time
from collections.abc import Callable


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The least of several runs, in seconds: the one that other programs disturbed least."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def verdict(label: str, figure: str, target: str, met: bool) -> None:
    print(f"{label:<58}{figure:>12}   target {target:<12} {'met' if met else 'MISSED'}")
