"""Today's discount factors, from a flat rate or a table of zero rates."""

import math
import re
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from lrcore.arrays import Floats
from lrcore.errors import InputError
from lrcore.values import choice, number, shown

_COMPOUNDING = {"annual": False, "continuous": True}
_COMPOUNDING_ALIASES = {"effective": "annual", "annual effective": "annual", "cont": "continuous"}
_RATE_AND_WORDS = re.compile(r"(.*[\d%])[\s,]+([A-Za-z][A-Za-z ]*)")


class Rates(Protocol):
    def discount(self, times: Floats) -> Floats:
        """Today's price of 1 paid at each time."""


@runtime_checkable
class RateModel(Rates, Protocol):
    """Rates that are themselves a risk."""

    def simulate_discount(self, horizon: int, count: int, seed: int) -> Floats:
        """What 1 at the end of each year is worth today along each path: (scenario, year)."""


@dataclass(frozen=True)
class FlatRate:
    rate: float
    continuous: bool = False

    def __post_init__(self) -> None:
        if not -0.5 < self.rate < 1:
            raise InputError(f"{shown(self.rate)} would be {self.rate:.0%} a year. For 4%, enter 0.04 or 4%.")

    @property
    def force(self) -> float:
        """The continuously compounded equivalent."""
        return self.rate if self.continuous else math.log1p(self.rate)

    def discount(self, times: Floats) -> Floats:
        return np.exp(-self.force * times)

    def as_cell(self) -> float | str:
        return f"{self.rate * 100:.12g}% continuous" if self.continuous else self.rate


def flat_rate(value: object) -> FlatRate:
    """A number (annual effective), or text such as "4%" or "4% continuous"."""
    if isinstance(value, FlatRate):
        return value
    words = _RATE_AND_WORDS.fullmatch(value.strip()) if isinstance(value, str) else None
    if not words:
        return FlatRate(number(value))
    return FlatRate(number(words[1]), choice(words[2], _COMPOUNDING, "compounding", _COMPOUNDING_ALIASES))


@dataclass(frozen=True)
class ZeroCurve:
    """Forward rates are constant between maturities; beyond the last, its zero rate holds."""

    maturities: tuple[float, ...]
    rates: tuple[FlatRate, ...]

    def __post_init__(self) -> None:
        for earlier, later in zip((0.0, *self.maturities), self.maturities, strict=False):
            if later <= earlier:
                raise InputError(
                    f"maturity {shown(later)} is out of order. List maturities above 0, rising, once each."
                )

    def discount(self, times: Floats) -> Floats:
        maturities = np.array([0.0, *self.maturities])
        exponents = maturities * np.array([0.0, *(rate.force for rate in self.rates)])
        beyond = np.maximum(times - maturities[-1], 0) * self.rates[-1].force
        return np.exp(-np.interp(times, maturities, exponents) - beyond)
