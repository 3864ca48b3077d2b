"""Random numbers that depend on the seed and the scenario, and on nothing else.

Scenarios are made in whole batches of a fixed size, and each batch has its own stream for each purpose.
So neither the number of threads nor the number of scenarios asked for changes any scenario, and runs that
differ in one setting share their other random numbers.
"""

import math
import zlib
from collections.abc import Callable

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.settings import LAST_SEED

BATCH = 250


def batches(count: int, size: int = BATCH) -> range:
    return range(math.ceil(count / size))


def stream(seed: int, purpose: str, *place: int) -> np.random.Generator:
    key = (zlib.crc32(purpose.encode()), *place)
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)))


def normals(seed: int, purpose: str, batch: int, steps: int, factors: int) -> Floats:
    """Standard normals (scenario, step, factor), drawn step by step so that a longer horizon only adds."""
    return stream(seed, purpose, batch).standard_normal((steps, BATCH, factors)).swapaxes(0, 1)


# Stands in for `normals`, so that one model's shocks can follow another's.
Draw = Callable[[int, str, int, int, int], Floats]


def following(leader: int, mixed: Callable[[str, Floats, Floats], Floats]) -> tuple[int, Draw]:
    """A second seed, and draws that are `mixed` from the purpose, that seed's normals and the seed `leader`'s."""

    def draw(seed: int, purpose: str, batch: int, steps: int, factors: int) -> Floats:
        return mixed(purpose, *(normals(one, purpose, batch, steps, factors) for one in (seed, leader)))

    return int(stream(leader, "second sex").integers(LAST_SEED)), draw
