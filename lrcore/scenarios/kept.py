"""Costly figures of a set of futures, worked out once and kept for as long as those futures and their owner are."""

import weakref
from collections.abc import Callable

from lrcore.base.arrays import Floats
from lrcore.scenarios.scenarios import Futures

# By identity, as futures need not be hashable. An entry goes with its owner, before another can have that identity.
_KEPT: dict[int, dict[tuple[int, str], tuple[object, object, Floats]]] = {}


def kept(futures: Futures, owner: object, name: str, work: Callable[[], Floats], version: object = None) -> Floats:
    """The result of `work`, which must depend on nothing but the other arguments, and must not be changed.

    Only the latest `version` is kept.
    """
    place, key = id(futures), (id(owner), name)
    if place not in _KEPT:
        _KEPT[place] = {}
        weakref.finalize(futures, _KEPT.pop, place, None)
    known = _KEPT[place]
    if key not in known or known[key][1] != version:
        known[key] = weakref.ref(owner, lambda _: _KEPT.get(place, {}).pop(key, None)), version, work()
    return known[key][2]
