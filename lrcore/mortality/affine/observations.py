"""Two populations' average forces of mortality, by cohort or by period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.errors import InputError, keeping
from lrcore.base.values import Span
from lrcore.data import Experience
from lrcore.mortality.affine.levels import Levels, levels_of
from lrcore.mortality.affine.settings import AffineSettings
from lrcore.mortality.years import PANDEMIC, choose_years

_COHORT_WINDOW = 70
_FEWEST_AGES, _FEWEST_CURVES = 5, 10


@dataclass(frozen=True, eq=False)
class Observations:
    """`forces` is (curve, population, term): the mean death rate over the first 1, 2, ... ages, or NaN.

    `labels` are the curves' years of birth or calendar years. The reference comes first. `cohorts` are those
    that the user chose, if any.
    """

    reference: Experience
    book: Experience
    basis: str
    labels: Span
    forces: Floats
    warnings: tuple[str, ...]
    cohorts: Span | None = None

    @cached_property
    def levels(self) -> tuple[Levels, Levels]:
        return levels_of(self.reference, self.cohorts), levels_of(self.book, self.cohorts)

    @property
    def ages(self) -> Span:
        return self.reference.ages

    @property
    def valuation_year(self) -> int:
        """Time 0 is the start of this year."""
        return self.reference.years.last + 1

    def label_of(self, age: int) -> int:
        """The curve that lives of this age at the valuation date follow."""
        return self.valuation_year - age if self.basis == "cohort" else self.valuation_year


def observe(reference: Experience, book: Experience, settings: AffineSettings) -> Observations:
    ages, by_cohort = settings.ages, settings.basis_used == "cohort"
    if ages.size < _FEWEST_AGES:
        raise InputError(f"Ages {ages} are too few to fit. Set ages to {_FEWEST_AGES} or more.")
    years = choose_years(reference, None, settings.reference_years, None).reference
    if by_cohort and settings.reference_years is None:
        years = Span(max(years.last - _COHORT_WINDOW + 1, reference.years.first), years.last)
    shared = Span(max(years.first, book.years.first), min(years.last, book.years.last))
    if shared.size < 1:
        raise InputError(f"The book data covers {book.years}, outside the reference years {years}. Change those.")
    populations = reference.select(ages, years), book.select(ages, shared)
    labels = _labels(years, settings)
    years_from_label = np.array(ages.values) if by_cohort else np.zeros(ages.size)
    calendar = np.array(labels.values)[:, None] + years_from_label
    warnings = [warning for data in populations for warning in data.warnings]
    if settings.reference_years is None and years.last < reference.years.last:
        warnings.append(f"Years after {years.last} are left out for the pandemic. Set reference years to include them.")
    forces = []
    for data in populations:
        rates = _rates(data, calendar)
        forces.append(np.cumsum(rates, axis=1) / np.arange(1, ages.size + 1))
        if settings.estimator == "likelihood":
            with keeping(data.warnings):
                _check_enough(data, forces[-1], settings.basis_used)
            warnings += _cut_off(data, rates, settings.basis_used)
    if years.last >= PANDEMIC.first and years.first <= PANDEMIC.last:
        warnings.append(
            "The fit includes pandemic years, which move today's factors and inflate the volatilities. Compare with "
            f"reference years that end in {PANDEMIC.first - 1}."
        )
    with keeping(warnings):
        _check_distinct(*forces)
    stacked = np.stack(forces, axis=1)
    return Observations(*populations, settings.basis_used, labels, stacked, tuple(warnings), settings.cohorts)


def _labels(years: Span, settings: AffineSettings) -> Span:
    if settings.basis_used == "period":
        if settings.cohorts:
            raise InputError("Setting 'cohorts' has no meaning by period. Clear it, or set basis to cohort.")
        return years
    available = Span(years.first - settings.ages.first, years.last - settings.ages.first)
    if settings.cohorts and not available.covers(settings.cohorts):
        raise InputError(
            f"Cohorts {settings.cohorts} were asked for, but those that reach age {settings.ages.first} in the "
            f"reference years {years} are {available}. Narrow the cohorts or widen the reference years."
        )
    return settings.cohorts or available


def _rates(data: Experience, calendar: Floats) -> Floats:
    """Central death rates at each age in the given calendar years (curve, age)."""
    rows = (calendar - data.years.first).astype(np.int64)
    inside = (rows >= 0) & (rows < data.years.size)
    return np.where(inside, data.rates[np.where(inside, rows, 0), np.arange(data.ages.size)], np.nan)


def _check_distinct(reference: Floats, book: Floats) -> None:
    known = np.isfinite(book)
    if known.any() and np.array_equal(reference[known], book[known]):
        raise InputError("The book data equals the reference data, so there are no local factors to fit. Give two.")


def _cut_off(data: Experience, rates: Floats, basis: str) -> list[str]:
    """A warning that counts the rates which follow a gap in their curve."""
    lost = int((np.isfinite(rates) & np.isnan(np.cumsum(rates, axis=1))).sum())
    if not lost:
        return []
    return [
        f"{data.name}: {lost:,} cells are left out because a younger age of the same "
        f"{'cohort' if basis == 'cohort' else 'year'} has no figure, and an average force needs them all."
    ]


def _check_enough(data: Experience, forces: Floats, basis: str) -> None:
    count = int(np.isfinite(forces[:, _FEWEST_AGES - 1]).sum())
    if count < _FEWEST_CURVES:
        curves, other = ("cohorts", ", or set basis to period") if basis == "cohort" else ("years", "")
        raise InputError(
            f"{data.name}: {count} {curves} have figures at the first {_FEWEST_AGES} ages, and the fit needs "
            f"{_FEWEST_CURVES}. Give a longer history or other ages{other}."
        )
