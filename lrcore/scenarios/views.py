"""Futures of mortality as a study needs them: by sex, from its own valuation date, down to its youngest life."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol, runtime_checkable

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import Cohort, Population
from lrcore.base.errors import InputError
from lrcore.scenarios.scenarios import Futures

_SLOPE_AGES = 10


@runtime_checkable
class Divisible(Protocol):
    """Futures that can work out a few scenarios without the others."""

    def only(self, rows: slice) -> Futures: ...


def some_scenarios(futures: Futures, rows: slice) -> Futures:
    """Just these scenarios, so that every cohort of a few can be held at once."""
    return futures.only(rows) if isinstance(futures, Divisible) else _Rows(futures, rows)


@dataclass(frozen=True, eq=False)
class _Rows:
    futures: Futures
    rows: slice

    def death_probabilities(self, cohort: Cohort, population: Population) -> Floats:
        return self.futures.death_probabilities(cohort, population)[self.rows]


@dataclass(frozen=True, eq=False)
class BySex:
    """A study with no sexes has its futures under the empty name."""

    futures: Mapping[str, Futures]

    def death_probabilities(self, cohort: Cohort, population: Population) -> Floats:
        return self.futures[cohort.sex].death_probabilities(cohort, population)

    def only(self, rows: slice) -> "BySex":
        return BySex({sex: some_scenarios(one, rows) for sex, one in self.futures.items()})


@dataclass(frozen=True, eq=False)
class FirstYearThen:
    """The first year of `first`, and the other years of `later`."""

    first: Futures
    later: Futures

    def death_probabilities(self, cohort: Cohort, population: Population) -> Floats:
        q = self.later.death_probabilities(cohort, population)
        if cohort.start:
            return q
        return np.hstack([self.first.death_probabilities(replace(cohort, term=1), population), q[:, 1:]])

    def only(self, rows: slice) -> "FirstYearThen":
        return FirstYearThen(some_scenarios(self.first, rows), some_scenarios(self.later, rows))


@dataclass(frozen=True)
class AsAssumed:
    """One future, in which every life has its assumed q, times `scaling` and falling by `improvement` a year more."""

    scaling: float = 1.0
    improvement: float = 0.0

    def death_probabilities(self, cohort: Cohort, population: Population) -> Floats:
        q = np.array([cohort.assumed[cohort.start : cohort.term]])
        factors = self.scaling * (1 - self.improvement) ** np.arange(cohort.start, cohort.term)
        # The last age stays the last.
        return np.where(q < 1, np.minimum(q * factors, 1), q)


@dataclass(frozen=True)
class Viewpoint:
    """Time 0 is `elapsed` years into a model's futures, and the book has the mortality of `population`.

    Below `youngest`, ln q falls from that age's by `slope` for each year of age. The model's own ages start at
    `first_age`.
    """

    population: Population = "book"
    elapsed: int = 0
    youngest: int = 0
    slope: float = 0.0
    first_age: int = 0

    def on(self, futures: Futures) -> Futures:
        return futures if self == Viewpoint() else _Viewed(futures, self)

    def around(self, futures: Futures, central: Futures) -> Futures:
        """The futures with their risk running from time 0, and around the assumed q of any lives that have one."""
        return _Around(futures, central, self)

    def extended_below(self, youngest: int, oldest: int, central: Futures) -> "Viewpoint":
        """Down to any age, at the slope of the first ten ages in the first year."""
        older, seen = min(youngest + _SLOPE_AGES, oldest), self.on(central)
        low, high = (float(seen.death_probabilities(Cohort(age, 1), "book")[0, 0]) for age in (youngest, older))
        if not 0 < low < high:
            raise InputError(
                f"Mortality does not rise from age {youngest} to {older}, so it cannot be extended to younger lives. "
                "Use a table or model that has their ages."
            )
        return replace(self, youngest=youngest, slope=float(np.log(high / low)) / (older - youngest))


@dataclass(frozen=True, eq=False)
class _Viewed:
    futures: Futures
    view: Viewpoint

    def death_probabilities(self, cohort: Cohort, population: Population) -> Floats:
        youngest = self.view.youngest
        population = self.view.population if population == "book" else population
        of_age = cohort.reaches(youngest) if youngest else cohort.start
        parts = [
            self._read(youngest - time, time, time + 1, population)
            * np.exp(self.view.slope * (cohort.age + time - youngest))
            for time in range(cohort.start, of_age)
        ]
        if of_age < cohort.term:
            parts.append(self._read(cohort.age, of_age, cohort.term, population))
        return np.hstack(parts)

    def only(self, rows: slice) -> "_Viewed":
        return replace(self, futures=some_scenarios(self.futures, rows))

    def _read(self, age: int, start: int, term: int, population: Population) -> Floats:
        elapsed = self.view.elapsed
        return self.futures.death_probabilities(Cohort(age - elapsed, term + elapsed, start + elapsed), population)


@dataclass(frozen=True, eq=False)
class _Around:
    """The expected force of mortality, times that in `futures` over that in `central`.

    What is expected is the assumed q, or else the central projection from the valuation date. The ratio is the one at
    the same age and as long after the model's own start, so that the years before the valuation date carry no risk.
    """

    futures: Futures
    central: Futures
    view: Viewpoint
    _ratios: dict[tuple[Cohort, Population], Floats] = field(default_factory=dict, init=False)

    def death_probabilities(self, cohort: Cohort, population: Population) -> Floats:
        if cohort.assumed:
            expected, ratio = AsAssumed().death_probabilities(cohort, population), self._at_any_age(cohort, population)
        elif self.view.elapsed:
            expected = self.view.on(self.central).death_probabilities(cohort, population)
            ratio = self._ratio(cohort, population)
        else:
            return self.view.on(self.futures).death_probabilities(cohort, population)
        with np.errstate(divide="ignore", invalid="ignore"):
            moved = -np.expm1(ratio * np.log1p(-expected))
        return np.where((ratio == 1) | (expected == 0) | (expected == 1), expected, moved)

    def only(self, rows: slice) -> "_Around":
        return replace(self, futures=some_scenarios(self.futures, rows))

    def _ratio(self, cohort: Cohort, population: Population) -> Floats:
        from_start = replace(self.view, elapsed=0)
        own, usual = (
            from_start.on(one).death_probabilities(cohort, population) for one in (self.futures, self.central)
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where((usual > 0) & (usual < 1), np.log1p(-own) / np.log1p(-usual), 1.0)

    def _at_any_age(self, cohort: Cohort, population: Population) -> Floats:
        """The ratio, which below the model's ages is that at its first. Many kinds of life share each part of it."""
        first = self.view.first_age
        of_age = cohort.reaches(first)
        parts = [Cohort(first - time, time + 1, time) for time in range(cohort.start, of_age)]
        if of_age < cohort.term:
            parts.append(Cohort(cohort.age, cohort.term, of_age))
        for part in parts:
            if (part, population) not in self._ratios:
                self._ratios[part, population] = self._ratio(part, population)
        return np.hstack([self._ratios[part, population] for part in parts])
