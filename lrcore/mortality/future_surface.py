"""One population's future mortality in each scenario, in the form that Adaptive and the age-period-cohort models share.

predictor = age effect + cohort effect + the sum of each factor times its function of age
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lrcore.base.arrays import Floats, Integers, scenario_last
from lrcore.base.cohort import Cohort
from lrcore.base.values import Span
from lrcore.mortality.closure import check_ages, closure_powers


@dataclass(frozen=True, eq=False)
class FutureSurface:
    """The predictor is the logit of q, or else ln m. Each last axis is the scenario, or has length 1 where all agree.

    Cohorts run from those of the oldest age in the first year.
    """

    ages: Span
    is_logit: bool
    by_age: Floats  # (age, scenario)
    functions: Floats  # (factor, age, scenario)
    factors: Floats  # (year, factor, scenario)
    cohorts: Floats  # (cohort, scenario)

    @classmethod
    def sum_of(
        cls, ages: Span, is_logit: bool, parts: Sequence[tuple[Floats, Floats, Floats]], cohorts: Floats
    ) -> "FutureSurface":
        """Each part has its age effects, functions and factors. Here every array has the scenario first."""
        by_age, functions, factors = ([scenario_last(array) for array in arrays] for arrays in zip(*parts, strict=True))
        return cls(
            ages,
            is_logit,
            functools.reduce(np.add, by_age),
            _side_by_side(functions, 0),
            _side_by_side(factors, 1),
            scenario_last(cohorts),
        )

    def predictor(self, ages: Integers, times: Integers) -> Floats:
        """By scenario, at matching ages and years from the valuation date."""
        # Imported here because it brings in numba.
        from lrcore.mortality.surface_kernel import fill_predictor

        places, eta = ages - self.ages.first, self._empty(len(ages))
        self._check_within(places.min(), places.max(), times.min(), times.max())
        fill_predictor(*self._arrays, places, times.astype(np.int64), eta)
        return eta.T

    def death_probabilities(self, cohort: Cohort, closure: bool) -> Floats:
        """By scenario and year. Ages beyond the last need the `closure`."""
        check_ages(self.ages, closure, cohort)
        self._check_within(0, 0, cohort.start, cohort.term - 1)
        return self._probabilities(*_cells(self.ages, closure, cohort.age, cohort.start, cohort.term)).T

    def _probabilities(self, places: Integers, times: Integers, powers: Floats) -> Floats:
        from lrcore.mortality.surface_kernel import fill_probabilities

        q = self._empty(len(times))
        log_oldest = self._log_oldest if powers.size else q[:0]
        fill_probabilities(*self._arrays, self.is_logit, places, times, powers, log_oldest, q)
        return q

    @functools.cached_property
    def _log_oldest(self) -> Floats:
        """ln q at the last age, by year and scenario."""
        times = np.arange(len(self.factors), dtype=np.int64)
        return np.log(self._probabilities(np.full_like(times, self.ages.size - 1), times, np.empty(0)))

    @property
    def _arrays(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.by_age, self.functions, self.factors, self.cohorts

    def _empty(self, cells: int) -> Floats:
        return np.empty((cells, max(array.shape[-1] for array in self._arrays)))

    def _check_within(self, youngest: int, oldest: int, first: int, last: int) -> None:
        """A kernel would read beyond its arrays without a word."""
        if youngest < 0 or oldest >= self.ages.size or first < 0 or last >= len(self.factors):
            raise IndexError(f"The projection has ages {self.ages} for {len(self.factors)} years.")


def _side_by_side(arrays: list[Floats], axis: int) -> Floats:
    if len(arrays) == 1:
        return arrays[0]
    count = max(array.shape[-1] for array in arrays)
    alike = [np.broadcast_to(array, (*array.shape[:-1], count)) for array in arrays]
    return np.ascontiguousarray(np.concatenate(alike, axis))


@functools.lru_cache(maxsize=1024)
def _cells(ages: Span, closure: bool, age: int, start: int, term: int) -> tuple[Integers, Integers, Floats]:
    """A cohort's positions among the fitted ages, all its years, and the closure's powers for the rest of them."""
    times = np.arange(start, term, dtype=np.int64)
    powers = closure_powers(age + times, ages.last) if closure else np.ones(len(times))
    return (age + times - ages.first)[powers == 1], times, powers[powers != 1]
