"""What the years of data say of the future: death rates that go on improving, and the volatility of their level."""

from dataclasses import dataclass

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.errors import InputError
from lrcore.base.gaussian import Factors, growth
from lrcore.data import Experience
from lrcore.mortality.years import FEWEST_REFERENCE_YEARS

# The first and the last rates each pool this many years, which steadies their shape by age and the trend between them.
_POOLED = 3
_VOLATILITIES = np.linspace(0.0005, 0.2, 400)
_LARGEST_RELATIVE_ERROR = 1 / 3
_POOR_FIT = 0.02
_END_OF_LIFE = 110


@dataclass(frozen=True, eq=False)
class Trend:
    """By age, the last year's death `rates` and the yearly `improvements`, which are falls in their logarithms.

    `volatility` is the yearly standard deviation of lasting shocks to the logarithm of the rates at all ages.
    """

    data: Experience
    rates: Floats
    improvements: Floats
    volatility: float
    standard_error: float

    def survival(self, age: int) -> Floats:
        """To the end of each later age in the data, for a life of `age` at the start of the year after it."""
        later = slice(age - self.data.ages.first, None)
        years = np.arange(1.0, len(self.rates[later]) + 1)
        return np.exp(-np.cumsum(self.rates[later] * np.exp(-self.improvements[later] * years)))

    def second_volatility(self, factors: Factors, age: int) -> float:
        """The second factor's volatility at which the expectation of life is as uncertain as the trend makes it.

        `factors` are those of a life of `age`. Both sides are the first-order effect of a shock in the middle of
        each future year on survival to the end of each later one.
        """
        ends = np.arange(1.0, max(_END_OF_LIFE - age, 1) + 1)
        shocked = ends[:, None] - 0.5
        survival = np.exp(-factors.integral_mean(ends))
        # A shock to the level adds its share of all the force still to come; one to the factor grows at its drift.
        by_level = np.maximum(factors.integral_mean(ends) - factors.integral_mean(shocked), 0) @ survival
        by_factor = growth(factors.drifts[1], np.maximum(ends - shocked, 0)) @ survival
        return self.volatility * float(np.linalg.norm(by_level) / np.linalg.norm(by_factor))

    def statistics(self) -> dict[str, float]:
        return {"level_volatility": self.volatility, "level_volatility_standard_error": self.standard_error}

    def warnings(self, largest_error: float) -> list[str]:
        """The doubts about a model whose survival curves miss the trend's by up to `largest_error`."""
        found = []
        if self.standard_error > _LARGEST_RELATIVE_ERROR * self.volatility:
            found.append(
                f"The data barely determines the volatility of mortality: {self.volatility:.1%} a year, with a "
                f"standard error of {self.standard_error:.1%}. Fit more years or a larger population before relying on "
                "an option's price or a risk figure."
            )
        if largest_error > _POOR_FIT:
            found.append(
                f"The model misses the projected survival curves by up to {100 * largest_error:.1f} points. Narrow "
                "the ages, or use an age-period-cohort model."
            )
        return found


def fit_trend(data: Experience) -> Trend:
    """The trend of all the ages and years in `data`."""
    if data.years.size < FEWEST_REFERENCE_YEARS:
        raise InputError(
            f"{data.name}: {data.years} has {data.years.size} years, too few to measure a volatility. Give "
            f"{FEWEST_REFERENCE_YEARS} years or more."
        )
    deaths, exposures = data.counted
    if (empty := exposures[-_POOLED:].sum(axis=0) == 0).any():
        raise InputError(
            f"{data.name}: there is no death rate at age {data.ages.first + empty.argmax()} in the {_POOLED} years to "
            f"{data.years.last}, from which the projection starts. Narrow the ages, or end the reference years earlier."
        )
    improvements = _improvements(data.name, deaths, exposures)
    # Exposures weighted so, times the last year's rates, are the deaths that the trend expects.
    years_before_last = np.arange(data.years.size)[::-1, None]
    weighted = exposures * np.exp(improvements * years_before_last)
    rates = deaths[-_POOLED:].sum(axis=0) / weighted[-_POOLED:].sum(axis=0)
    actual, expected = deaths.sum(axis=1), weighted @ rates
    volatility, standard_error = _level_volatility(actual, expected)
    # Shocks last, so the projection starts from the last year's own level, as far as its deaths make that credible.
    credibility = volatility**2 / (volatility**2 + 1 / max(expected[-1], 1))
    if actual[-1] > 0:
        rates *= (actual[-1] / expected[-1]) ** credibility
    return Trend(data, rates, improvements, volatility, standard_error)


def _improvements(name: str, deaths: Floats, exposures: Floats) -> Floats:
    """From the first years' rates to the last years', smoothed by a quadratic in age."""
    first, last = deaths[:_POOLED].sum(axis=0), deaths[-_POOLED:].sum(axis=0)
    seen = (first > 0) & (last > 0)
    if seen.mean() < 0.5:
        raise InputError(
            f"{name}: most ages have no deaths in the first or the last {_POOLED} years, so they show no trend. "
            "Give a larger population, or other ages or years."
        )
    first, last = first[seen], last[seen]
    ratios = (first / exposures[:_POOLED, seen].sum(axis=0)) / (last / exposures[-_POOLED:, seen].sum(axis=0))
    ages = np.arange(len(seen))
    precisions = (1 / first + 1 / last) ** -0.5
    curve = np.polynomial.Polynomial.fit(ages[seen], np.log(ratios) / (len(deaths) - _POOLED), 2, w=precisions)
    return np.asarray(curve(ages))


def _level_volatility(deaths: Floats, expected: Floats) -> tuple[float, float]:
    """The yearly volatility of the log of actual over expected deaths, and its standard error.

    That level is a random walk with drift, seen through Poisson noise. The two figures are the mean and the
    standard deviation over a grid of volatilities, each weighted by its restricted likelihood.
    """
    (years,) = np.nonzero((deaths > 0) & (expected > 0))
    gaps = np.diff(years).astype(np.float64)
    # Takes the levels to their changes, scaled so that the walk's are independent and of one size.
    differences = np.diff(np.eye(len(years)), axis=0) / np.sqrt(gaps)[:, None]
    noise, directions = np.linalg.eigh(differences / deaths[years] @ differences.T)
    changes = directions.T @ differences @ np.log(deaths[years] / expected[years])
    drift_effect = directions.T @ np.sqrt(gaps)

    precisions = 1 / (_VOLATILITIES[:, None] ** 2 + noise)
    drift_precision = precisions @ drift_effect**2
    squares = precisions @ changes**2 - (precisions @ (drift_effect * changes)) ** 2 / drift_precision
    log_likelihoods = (np.log(precisions).sum(axis=1) - np.log(drift_precision) - squares) / 2
    weights = np.exp(log_likelihoods - log_likelihoods.max())
    mean = np.average(_VOLATILITIES, weights=weights)
    return float(mean), float(np.sqrt(np.average((_VOLATILITIES - mean) ** 2, weights=weights)))
