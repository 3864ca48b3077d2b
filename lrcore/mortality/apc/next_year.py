"""The data as it may stand a year from now."""

from dataclasses import dataclass, replace

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.values import Span
from lrcore.data import Experience
from lrcore.mortality.apc.fit import Fit, fit
from lrcore.mortality.apc.likelihood import Link, LogitBinomial
from lrcore.mortality.apc.population_fit import PopulationFit
from lrcore.mortality.apc.projection import Projection


@dataclass(frozen=True, eq=False)
class NextYear:
    """One population's new rows: the valuation year, after any by which its data lags the reference's.

    Each has the `exposures` (age,) of the last year with weight, in the form that the link takes.
    """

    data: Experience
    link: Link
    exposures: Floats
    # In the years of lag, the gap to the reference moves in a line from its last value to the valuation year's:
    # the predictor is `known` (year, age) plus `share` (year, 1) of the new gap.
    known: Floats
    share: Floats

    def expected_deaths(self, eta: Floats, reference_eta: Floats) -> Floats:
        """Deaths by scenario, new row and age, from the valuation year's predictors (scenario, age)."""
        lagging = self.known + self.share * (eta - reference_eta)[:, None]
        return self.link.expected(np.concatenate([lagging, eta[:, None]], axis=1), self.exposures)

    def random_deaths(self, expected: Floats, generator: np.random.Generator) -> Floats:
        if not isinstance(self.link, LogitBinomial):
            return generator.poisson(expected).astype(np.float64)
        lives = np.ceil(self.exposures).astype(np.int64)
        return np.minimum(generator.binomial(lives, expected / np.maximum(lives, 1)), self.exposures)

    def extended(self, deaths: Floats) -> Experience:
        """The data with one scenario's `deaths` (new row, age) after it."""
        # Initial exposures hold half the deaths, which central ones do not.
        central = 2 * self.exposures - self.link.exposures(deaths, self.exposures + 0 * deaths)
        data = self.data
        years = Span(data.years.first, data.years.last + len(deaths))
        return Experience(
            data.name, years, data.ages, np.vstack([data.deaths, deaths]), np.vstack([data.exposures, central])
        )


def first_year(base: Fit, projection: Projection) -> list[Floats]:
    """The predictor (scenario, age) of the reference, then of each book, in the valuation year."""
    ages = projection.ages.values
    return [projection.eta(ages, 0, "reference"), *(projection.eta(ages, 0, "book", i) for i in range(len(base.books)))]


def next_years(base: Fit) -> list[NextYear]:
    """The new rows of the reference, then of each book."""
    return [_next_year(base, population) for population in (base.reference, *base.books)]


def fit_a_year_on(base: Fit, reference: Experience, books: list[Experience]) -> Fit:
    """The fit with the same settings and first years. A trend window that reached the last year takes the new one."""
    settings, trend = base.model.settings, base.model.settings.trend_years
    if trend and trend.last >= base.model.reference.years.last:
        trend = Span(trend.first, reference.years.last)
    book_years = books[0].years if books else None
    return fit(
        reference, books, replace(settings, reference_years=reference.years, book_years=book_years, trend_years=trend)
    )


def _next_year(base: Fit, population: PopulationFit) -> NextYear:
    data, link, reference = population.data, population.problem.link, base.reference
    last = base.model.settings.weights.trimmed(data.years).last
    row = last - data.years.first
    deaths, central = (values[row] for values in data.counted)
    years, first = np.arange(data.years.last + 1, base.model.valuation_year), reference.data.years.first
    share = ((years - last) / (base.model.valuation_year - last))[:, None]
    known = reference.eta[years - first] + (1 - share) * (population.eta[row] - reference.eta[last - first])
    return NextYear(data, link, link.exposures(deaths, central), known, share)
