"""From deaths and exposures to a model: the years, each population's fit and their time series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.errors import InputError, keeping
from lrcore.base.values import Span
from lrcore.data import Experience
from lrcore.mortality.apc import cautions
from lrcore.mortality.apc.dynamics import book_process, book_trend_years, build_model, has_correlated_errors
from lrcore.mortality.apc.improvement import Improvement, compare_improvement
from lrcore.mortality.apc.model import ApcModel
from lrcore.mortality.apc.population_fit import PopulationFit, fit_population
from lrcore.mortality.apc.settings import FitSettings
from lrcore.mortality.apc.specification import FAMILIES
from lrcore.mortality.closure import closure_warnings
from lrcore.mortality.years import FEWEST_BOOK_YEARS, FEWEST_REFERENCE_YEARS, choose_years
from lrcore.timeseries.autoregression import REFERENCE_PROCESSES, Process

_FEWEST_AGES = 5


@dataclass(frozen=True, eq=False)
class Fit:
    """`books` has the book's fit, or one for each characterising group."""

    model: ApcModel
    reference: PopulationFit
    books: tuple[PopulationFit, ...]
    year_warnings: tuple[str, ...]

    @property
    def book(self) -> PopulationFit | None:
        return self.books[0] if self.books else None

    @property
    def populations(self) -> dict[str, PopulationFit]:
        """By the names that blocks and sheets give them."""
        return dict(zip(population_names(self.model.settings), (self.reference, *self.books), strict=False))

    @cached_property
    def improvement(self) -> Improvement:
        return compare_improvement(self.model, self.reference.data)

    def is_reference(self, book: PopulationFit) -> bool:
        """Whether this book's data is the reference's own, cell for cell."""
        years, reference = book.data.years.within(self.reference.data.years), self.reference.data
        return np.array_equal(book.data.deaths, reference.deaths[years], equal_nan=True) and np.array_equal(
            book.data.exposures, reference.exposures[years], equal_nan=True
        )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        same = any(map(self.is_reference, self.books))
        return (
            *cautions.stationarity_warnings(self.model),
            *cautions.idle_setting_warnings(self.model),
            *self.year_warnings,
            *(warning for population in self.populations.values() for warning in population.warnings),
            *(warning for book in self.books for warning in cautions.size_warnings(book.data)),
            *(["The book data equals the reference data, so the two are one population."] if same else []),
            *cautions.outlier_warnings(self.model),
            *closure_warnings(self.model.ages, self.model.settings.closure),
            *self.improvement.warnings(self.model.name),
        )


def population_names(settings: FitSettings) -> list[str]:
    groups = settings.characterisation
    return ["reference", *([f"group {name}" for name, _ in groups.shares] if groups else ["book"])]


def fit(
    reference: Experience, book: Experience | Sequence[Experience] | None = None, settings: FitSettings | None = None
) -> Fit:
    """Fit the reference, then the book with the reference held fixed (Li et al., 2017, Appendix I).

    With the setting `characterisation`, `book` is the data of each of its groups, in order.
    """
    settings = (settings or FitSettings()).narrowed(FitSettings)
    books = [book] if isinstance(book, Experience) else list(book or ())
    groups = len(population_names(settings)) - 1
    if len(books) != groups and (books or settings.characterisation):
        raise InputError(
            f"The settings call for {groups} sets of book data, and there are {len(books)}. Give one each."
        )
    if settings.ages.size < _FEWEST_AGES:
        raise InputError(f"Ages {settings.ages} are too few to fit. Set ages to {_FEWEST_AGES} or more.")
    with keeping(warning for data in (reference, *books) for warning in data.reading_warnings):
        first_book = books[0] if books else None
        years = choose_years(
            reference, first_book, settings.reference_years, settings.book_years, settings.weights.years
        )
    settings = replace(settings, sex=None, group=None, reference_years=years.reference, book_years=years.book)
    reference = reference.select(settings.ages, years.reference)
    books = [data.select(settings.ages, years.book) for data in books if years.book]
    family = FAMILIES[settings.model]
    with keeping(warning for data in (reference, *books) for warning in data.warnings):
        _check_years(settings, reference, books)
        reference_fit = fit_population(family.reference, reference, settings=settings)
        book_fits = tuple(fit_population(family.book, data, reference_fit, settings) for data in books)
        crude = crude_predictors(settings, (reference_fit, *book_fits))
        model = build_model(settings, reference_fit.effects, [book.effects for book in book_fits], crude)
    return Fit(model, reference_fit, book_fits, years.warnings)


def crude_predictors(settings: FitSettings, fits: Sequence[PopulationFit]) -> list[Floats]:
    """Each population's observed eta, where the projection is to start from it."""
    if settings.jump_off != "observed":
        return []
    crude = []
    for population in fits:
        data, link = population.data, population.problem.link
        deaths, exposures = data.counted
        year = settings.weights.trimmed(data.years).last
        empty = np.flatnonzero(deaths[year - data.years.first] == 0)
        if empty.size:
            raise InputError(
                f"{data.name}: no deaths at age {data.ages.first + empty[0]} in {year}, so there is no observed "
                "rate to start from. Set jump off to fitted."
            )
        crude.append(link.crude_predictor(deaths, link.exposures(deaths, exposures)))
    return crude


def _check_years(settings: FitSettings, reference: Experience, books: Sequence[Experience]) -> None:
    family, weights = FAMILIES[settings.model], settings.weights
    weights.check_within(reference.years)
    if settings.trend_years and not reference.years.covers(settings.trend_years):
        raise InputError(
            f"The trend years {settings.trend_years} must lie within the reference years {reference.years}."
        )

    def check(
        name: str, years: Span, process: Process, factors: int, fewest: int, setting: str, fewer: str = ""
    ) -> None:
        fewest = max(fewest, process.shortest_series(factors))
        full = weights.over(years) == 1
        # An autoregression loses the equations that lean on a year without weight, too.
        usable = full.sum() - process.order * np.count_nonzero(np.diff(full.astype(int)) == 1)
        if usable < fewest:
            raise InputError(
                f"{name}: the years {years} are too few, as {settings.model} with process {process.name} needs at "
                f"least {fewest} years{'' if full.all() else ' of full weight'}. Widen the {setting}, or supply "
                f"a longer history{fewer}."
            )

    period, factors = REFERENCE_PROCESSES[settings.reference_process], family.reference.factors
    check(reference.name, reference.years, period, factors, FEWEST_REFERENCE_YEARS, "reference years")
    check(reference.name, settings.trend_years or reference.years, period, factors, FEWEST_BOOK_YEARS, "trend years")
    if books:
        fewest = FEWEST_BOOK_YEARS + (factors if has_correlated_errors(settings) else 0)
        process, width = book_process(settings), family.book.factors * len(books)
        fewer = ", or characterise the book by fewer groups" if len(books) > 1 else ""
        check(books[0].name, books[0].years, process, width, fewest, "book years", fewer)
        check(books[0].name, book_trend_years(settings, books[0].years), process, width, fewest, "trend years")
