"""From deaths and exposures to a model: years, both populations, their time series and what to beware of."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lrcore.data import Experience
from lrcore.errors import InputError
from lrcore.mortality.apc.improvement import Improvement, compare_improvement
from lrcore.mortality.apc.model import ApcModel
from lrcore.mortality.apc.population_fit import PopulationFit, fit_population
from lrcore.mortality.apc.specification import FAMILIES
from lrcore.mortality.apc.years import FEWEST_BOOK_YEARS, FEWEST_REFERENCE_YEARS, PANDEMIC, choose_years
from lrcore.settings.study import Settings
from lrcore.timeseries.autoregression import BOOK_PROCESSES
from lrcore.values import listed

_FEWEST_AGES = 5
# The limits of direct modelling in Li et al. (2017), Figure 3.1.
DIRECT_MODELLING_LIVES = 25_000
DIRECT_MODELLING_YEARS = 8


@dataclass(frozen=True, eq=False)
class Fit:
    model: ApcModel
    reference: PopulationFit
    book: PopulationFit | None
    year_warnings: tuple[str, ...]

    @cached_property
    def improvement(self) -> Improvement:
        return compare_improvement(self.model, self.reference.data)

    @property
    def book_is_reference(self) -> bool:
        """Whether the book data is the reference's own, cell for cell."""
        if self.book is None:
            return False
        years = self.book.data.years.within(self.reference.data.years)
        book, reference = self.book.problem, self.reference.problem
        return np.array_equal(book.deaths, reference.deaths[years]) and np.array_equal(
            book.exposures, reference.exposures[years]
        )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return (
            *stationarity_warnings(self.model),
            *self.year_warnings,
            *self.reference.warnings,
            *self._book_warnings(),
            *self._pandemic_warnings(),
            *self.improvement.warnings(self.model.name),
        )

    def _book_warnings(self) -> list[str]:
        if self.book is None:
            return []
        warnings = list(self.book.warnings)
        years = self.book.data.years
        lives = self.book.problem.exposures.sum() / years.size
        if lives < DIRECT_MODELLING_LIVES or years.size < DIRECT_MODELLING_YEARS:
            warnings.append(
                f"The book has about {lives:,.0f} lives a year for {years.size} years. Below "
                f"{DIRECT_MODELLING_LIVES:,} lives or {DIRECT_MODELLING_YEARS} years, noise in its data passes "
                "for basis risk, so the risk reduction is likely to be understated."
            )
        if self.book_is_reference:
            warnings.append("The book data equals the reference data, so the two are one population.")
        return warnings

    def _pandemic_warnings(self) -> list[str]:
        fitted = [year for year in PANDEMIC.values if year in self.reference.data.years.values]
        if not fitted:
            return []
        return [
            f"The fit includes {listed(fitted, 'and')}, when the pandemic moved mortality. That shifts the "
            f"trend and inflates the volatility. Compare with reference years that end in {PANDEMIC.first - 1}."
        ]


def stationarity_warnings(model: ApcModel) -> list[str]:
    warnings = []
    if model.book and model.book.process.largest_root >= 1:
        warnings.append(
            f"NOT STATIONARY: the book process has a root of {model.book.process.largest_root:.3f}, so the "
            "book drifts ever further from the reference and the results are unreliable. No refit is redrawn "
            "for this. Try other book years, or book process ar1-trend or rw."
        )
    if model.cohort_process and model.cohort_process.largest_root >= 1:
        warnings.append(
            f"The cohort process has a root of {model.cohort_process.largest_root:.3f}, so effects for cohorts "
            "younger than the fitted ones grow ever faster. Do not rely on figures for them."
        )
    return warnings


def fit(reference: Experience, book: Experience | None = None, settings: Settings | None = None) -> Fit:
    """Fit the reference, then the book with the reference held fixed (Li et al., 2017, Appendix I)."""
    settings = settings or Settings()
    family, process = FAMILIES[settings.model], BOOK_PROCESSES[settings.book_process]
    if settings.ages.size < _FEWEST_AGES:
        raise InputError(f"Ages {settings.ages} are too few to fit. Set ages to {_FEWEST_AGES} or more.")
    years = choose_years(reference, book, settings.reference_years, settings.book_years)
    reference = reference.select(settings.ages, years.reference)
    _check_length(reference, FEWEST_REFERENCE_YEARS, "a trend", "reference years")
    if book and years.book:
        book = book.select(settings.ages, years.book)
        fewest = max(FEWEST_BOOK_YEARS, process.shortest_series(family.book.factors))
        _check_length(book, fewest, f"book process {process.name} under {family.name}", "book years")

    reference_fit = fit_population(family.reference, reference)
    book_fit = fit_population(family.book, book, reference_fit) if book else None
    model = ApcModel.from_effects(family, reference_fit.effects, book_fit.effects if book_fit else None, process)
    return Fit(model, reference_fit, book_fit, years.warnings)


def _check_length(data: Experience, fewest: int, purpose: str, setting: str) -> None:
    if data.years.size < fewest:
        raise InputError(
            f"{data.name}: the years {data.years} are too few, as {purpose} needs at least {fewest} years. "
            f"Widen the {setting}, or supply a longer history."
        )
