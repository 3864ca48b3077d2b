"""Settings that are lists, written on one line as name=value pairs."""

import math
import re
from dataclasses import dataclass

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.errors import InputError
from lrcore.base.values import Span, number, shown, span, whole_number

_PAIR = re.compile(r"\s*([^=,;]+?)\s*=\s*([^\s=,;]+)\s*[,;]?")


def _pairs(value: object, example: str) -> list[tuple[str, float]]:
    text = str(value)
    if _PAIR.sub("", text).strip():
        raise InputError(f"{shown(value)} is not a list. Write it as in {example}.")
    pairs = [(name, number(figure)) for name, figure in _PAIR.findall(text)]
    for name, figure in pairs:
        if not 0 <= figure <= 1:
            raise InputError(f"{name} has {shown(figure)}. Give a figure from 0 to 1, or from 0% to 100%.")
    return pairs


def _written(pairs: tuple[tuple[object, float], ...]) -> str:
    names = [name for name, _ in pairs]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"{name} is listed twice. Delete one.")
    return ", ".join(f"{name}={figure:.15g}" for name, figure in pairs)


@dataclass(frozen=True)
class YearWeights:
    weights: tuple[tuple[int, float], ...] = ()

    def __post_init__(self) -> None:
        _written(self.weights)

    def __str__(self) -> str:
        return _written(self.weights)

    def over(self, years: Span) -> Floats:
        listed = dict(self.weights)
        return np.array([listed.get(year, 1.0) for year in years.values])

    @property
    def years(self) -> list[int]:
        """Those that are listed."""
        return [year for year, _ in self.weights]

    def check_within(self, years: Span) -> None:
        if stray := [year for year in self.years if year not in years.values]:
            raise InputError(
                f"Setting 'year weights' names {stray[0]}, which is not in the reference years {years}. "
                "Remove it, or widen the years."
            )

    def trimmed(self, years: Span) -> Span:
        """Without the years of no weight at either end."""
        kept = np.flatnonzero(self.over(years))
        return Span(years.first + int(kept[0]), years.first + int(kept[-1]))


def year_weights(value: object) -> YearWeights:
    if isinstance(value, YearWeights):
        return value
    weights = []
    for name, weight in _pairs(value, "2020-2021=0, 2022=50%"):
        years = [whole_number(name, 0, 9999)] if name.isdigit() else span(name, "2020-2021").values
        weights += [(year, weight) for year in years]
    return YearWeights(tuple(sorted(weights)))


@dataclass(frozen=True)
class Shares:
    shares: tuple[tuple[str, float], ...]

    def __post_init__(self) -> None:
        _written(self.shares)
        total = math.fsum(share for _, share in self.shares)
        if abs(total - 1) > 1e-6:
            raise InputError(f"the shares add up to {total:.4%}. Make them add up to 100%.")

    def __str__(self) -> str:
        return _written(self.shares)


def shares(value: object) -> Shares:
    return value if isinstance(value, Shares) else Shares(tuple(_pairs(value, "1=20%, 3=80%")))
