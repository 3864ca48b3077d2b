"""Death rates along birth cohorts, and the analysis of Chang and Sherris (2018), section 3."""

import itertools
from dataclasses import dataclass

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.errors import InputError, keeping
from lrcore.base.values import Span
from lrcore.data import Experience
from lrcore.mortality.gaussian.settings import CohortSettings

_PAPER_GROUPS = (65, 85)
_SHORTEST_GROUP = 5
_USUAL_COHORTS, _COHORT_STEP = 4, 5


@dataclass(frozen=True, eq=False)
class CohortData:
    """`rates` and `changes` have a row per year of birth and a column per age. `data` is the part that they use.

    A change is the rise on the year before; it is NaN at the first age if the data starts there.
    """

    data: Experience
    born: tuple[int, ...]
    groups: tuple[Span, ...]
    rates: Floats
    changes: Floats

    @property
    def ages(self) -> Span:
        return Span(self.groups[0].first, self.groups[-1].last)

    def drifts(self) -> Floats:
        """Table 1: (age group, cohort)."""
        return np.array([np.nanmean(part, axis=1) for part in self._by_group(self.changes)])

    def volatilities(self) -> Floats:
        """Table 2: (age group, cohort)."""
        return np.array([np.nanstd(part, axis=1, ddof=1) for part in self._by_group(self.changes)])

    def variance_shares(self) -> Floats:
        """What each principal component of the cohorts' changes explains, the largest first."""
        complete = self.changes[:, np.isfinite(self.changes).all(axis=0)]
        variances = np.linalg.svd(complete - complete.mean(axis=1, keepdims=True), compute_uv=False) ** 2
        return variances / variances.sum()

    def survival(self) -> Floats:
        """Equation 11, by cohort and age: from the start of the age's group to the end of that age."""
        return np.hstack([np.exp(-np.cumsum(part, axis=1)) for part in self._by_group(self.rates)])

    def weights(self) -> Floats:
        """Equation 13, by age: inversely as the group's first age, and adding to 1 over all cohorts."""
        inverse = np.concatenate([np.full(group.size, 1 / max(group.first, 1)) for group in self.groups])
        return inverse / (inverse.sum() * len(self.born))

    def _by_group(self, values: Floats) -> list[Floats]:
        return [values[:, group.within(self.ages)] for group in self.groups]


def follow_cohorts(data: Experience, settings: CohortSettings) -> CohortData:
    ages, groups = settings.ages, _groups(settings)
    born = _years_of_birth(data, settings)
    # The change at the first age needs the year before it, where the data has that.
    has_year_before = ages.first > data.ages.first and born[0] + ages.first > data.years.first
    extra = 1 if has_year_before else 0
    followed = Span(ages.first - extra, ages.last)
    data = data.select(followed, Span(born[0] + followed.first, born[-1] + followed.last))
    columns = np.arange(followed.size)
    rates = data.rates[np.subtract(born, born[0])[:, None] + columns, columns]
    if np.isnan(rates).any():
        row, column = np.argwhere(np.isnan(rates))[0]
        age = followed.first + column
        with keeping(data.warnings):
            raise InputError(
                f"{data.name}: there is no death rate at age {age} in {born[row] + age}, which the cohort born in "
                f"{born[row]} needs. Narrow the ages, or choose other cohorts."
            )
    changes = np.diff(rates, axis=1, prepend=np.nan)
    return CohortData(data, born, groups, rates[:, extra:], changes[:, extra:])


def _groups(settings: CohortSettings) -> tuple[Span, ...]:
    ages = settings.ages
    usual = (age for age in _PAPER_GROUPS if ages.first + _SHORTEST_GROUP <= age <= ages.last + 1 - _SHORTEST_GROUP)
    firsts = settings.age_groups or (ages.first, *usual)
    groups = tuple(Span(first, end - 1) for first, end in itertools.pairwise((*firsts, ages.last + 1)))
    if firsts[0] != ages.first or min(group.size for group in groups) < _SHORTEST_GROUP:
        raise InputError(
            f"Age groups that start at {' '.join(map(str, firsts))} do not divide ages {ages}. Start the first at "
            f"{ages.first}, and give each at least {_SHORTEST_GROUP} ages."
        )
    return groups


def _years_of_birth(data: Experience, settings: CohortSettings) -> tuple[int, ...]:
    complete = Span(data.years.first - settings.ages.first, data.years.last - settings.ages.last)
    if complete.size < 1:
        raise InputError(
            f"{data.name}: {data.years} is too short to follow any cohort through ages {settings.ages}. "
            f"Set ages to a range of at most {data.years.size}."
        )
    latest_first = range(complete.last, complete.first - 1, -_COHORT_STEP)
    born = settings.cohorts or sorted(latest_first[:_USUAL_COHORTS])
    for year in born:
        if year not in complete.values:
            raise InputError(
                f"{data.name}: {data.years} does not follow those born in {year} through ages {settings.ages}. "
                f"Choose cohorts from {complete}, or narrow the ages."
            )
    return tuple(born)
