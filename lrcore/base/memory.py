"""Costly results that are kept from one run to the next, for a user who changes one input at a time in Excel.

Nothing is kept outside `remembering`. A key must hold everything that its result depends on.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

T = TypeVar("T")

# A study has its own scenarios, its fresh ones and Adaptive's.
_FEWEST = 3
_IS_REMEMBERING = ContextVar("is remembering", default=False)


@contextmanager
def remembering() -> Iterator[None]:
    token = _IS_REMEMBERING.set(True)
    try:
        yield
    finally:
        _IS_REMEMBERING.reset(token)


def is_remembering() -> bool:
    return _IS_REMEMBERING.get()


class Memory(Generic[T]):
    """The three results that were used last, and earlier ones while the `size` of all is within the `room`."""

    def __init__(self, room: int = 0, size: Callable[[T], int] = lambda _: 1) -> None:
        self._room, self._size, self._kept = room, size, dict[Hashable, T]()

    def recalled(self, key: Hashable, make: Callable[[], T], serves: Callable[[T], bool] = lambda _: True) -> T:
        """The result that is kept under this key if it `serves`, or else a new one."""
        if not is_remembering():
            return make()
        result = self._kept.pop(key, None)
        if result is None or not serves(result):
            result = make()
        self._kept[key] = result
        while len(self._kept) > _FEWEST and sum(map(self._size, self._kept.values())) > self._room:
            del self._kept[next(iter(self._kept))]
        return result


@dataclass(frozen=True, eq=False)
class Same:
    """In a key, the very same object, for one that cannot be compared by its content."""

    thing: Any

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and other.thing is self.thing

    def __hash__(self) -> int:
        return id(self.thing)
