"""Single values as people type them into a cell or a command line."""

import difflib
import functools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import NamedTuple, TypeVar

from lrcore.base.errors import InputError

T = TypeVar("T")

_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.IGNORECASE)
_GROUPED_NUMBER = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_SPAN = re.compile(r"(\d{1,4})\s*(?:-|\u2013|\u2014|:|\.\.|to)\s*(\d{1,4})")
_SEPARATORS = re.compile(r"[\s_\-\u2013\u2014]+")


class Span(NamedTuple):
    """Consecutive ages or years, both ends included."""

    first: int
    last: int

    def __str__(self) -> str:
        return f"{self.first}-{self.last}"

    @property
    def size(self) -> int:
        return self.last - self.first + 1

    @property
    def values(self) -> range:
        return range(self.first, self.last + 1)

    def covers(self, other: "Span") -> bool:
        return self.first <= other.first and other.last <= self.last

    def overlap(self, other: "Span") -> "Span":
        """The values that both have. Its size is below 1 if there are none."""
        return Span(max(self.first, other.first), min(self.last, other.last))

    def within(self, outer: "Span") -> slice:
        """Where these values lie in an array that runs over `outer`."""
        return slice(self.first - outer.first, self.last - outer.first + 1)


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def shown(value: object) -> str:
    """A value as a message quotes it."""
    if is_blank(value):
        return "a blank"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.12g}"
    text = " ".join(str(value).split())
    text = text if len(text) <= 60 else f"{text[:57]}..."
    return text if isinstance(value, Real) else f"'{text}'"


def name_key(name: object) -> str:
    """What is left of a name once case, spaces and hyphens are ignored."""
    return _key_of_text(str(name))


@functools.lru_cache(maxsize=4096)
def _key_of_text(text: str) -> str:
    return _SEPARATORS.sub("", text).casefold()


def number(value: object) -> float:
    """A finite number, also from text such as "0.04", "4%" or "100,000"."""
    result = math.nan
    if isinstance(value, str):
        text = value.strip().replace("\u2212", "-")
        digits = text.removesuffix("%").rstrip()
        if _PLAIN_NUMBER.fullmatch(digits) or _GROUPED_NUMBER.fullmatch(digits):
            # Scaled in decimal, so that "99.5%" is the very same float as 0.995.
            result = float(Decimal(digits.replace(",", "")).scaleb(-2 if digits != text else 0))
    elif isinstance(value, Real | Decimal) and not isinstance(value, bool):
        with suppress(OverflowError):
            result = float(value)
    if not math.isfinite(result):
        raise InputError(f"{shown(value)} is not a number. Enter one such as 65, 0.04 or 4%.")
    return result


def whole_number(value: object, lowest: int, highest: int) -> int:
    remedy = f"Enter a whole number from {lowest:,} to {highest:,}."
    try:
        result = number(value)
    except InputError:
        raise InputError(f"{shown(value)} is not a number. {remedy}") from None
    if not result.is_integer() or not lowest <= result <= highest:
        raise InputError(f"{shown(result)} cannot be used. {remedy}")
    return int(result)


def span(value: object, example: str) -> Span:
    """A range of ages or years from text such as "60-89", or from a pair."""
    text = "-".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
    match = _SPAN.fullmatch(text.strip())
    if not match or int(match[1]) > int(match[2]):
        raise InputError(f"{shown(value)} is not a range. Enter the first and the last, as in {example}.")
    return Span(int(match[1]), int(match[2]))


def listed(names: Iterable[object], last_word: str = "or") -> str:
    *others, last = map(str, names)
    return f"{', '.join(others)} {last_word} {last}" if others else last


def named_unless_shared(warnings: Mapping[str, Sequence[str]]) -> list[str]:
    """The warnings that all have, once, and then each of the others after its owner's name."""
    shared = [text for text in next(iter(warnings.values()), ()) if all(text in own for own in warnings.values())]
    return shared + [f"{name}: {text}" for name, own in warnings.items() for text in own if text not in shared]


def abridged(names: Sequence[str], most: int = 12) -> str:
    """The names as a list in words of at most `most` items, of which the last counts any that are left out."""
    return listed([*names[: most - 1], f"{len(names) - most + 1:,} more"] if len(names) > most else names, "and")


def choice(value: object, options: Mapping[str, T], kind: str, aliases: Mapping[str, str] | None = None) -> T:
    """The option that `value` names. An unknown name is an error that suggests the nearest."""
    names = {name_key(name): name for name in options}
    names |= {name_key(alias): name for alias, name in (aliases or {}).items()}
    key = name_key(value)
    if key in names:
        return options[names[key]]
    nearest = difflib.get_close_matches(key, names, n=1)
    suggestion = f" Did you mean '{names[nearest[0]]}'?" if nearest else ""
    raise InputError(f"{shown(value)} is not a known {kind}.{suggestion} Choose from {listed(options)}.")
