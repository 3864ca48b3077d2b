"""A population's deaths reduced to effects by age and cohort, and to a few figures for each year."""

from dataclasses import dataclass

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.errors import FitError
from lrcore.base.least_squares import normal_equations
from lrcore.mortality.adaptive import priors
from lrcore.mortality.adaptive.priors import Pattern

_MOST_STEPS, _TOLERANCE, _LONGEST_STEP = 100, 1e-10, 1.0


@dataclass(frozen=True, eq=False)
class Surface:
    """ln(deaths / expected) as `ages` + `cohorts` + a part for each year, which is `yearly` (year, age) as fitted.

    Cohorts run from the oldest in the first year. `readings` (year, age) are the yearly part as each cell alone
    would have it, and `precisions` are the inverses of their variances: 0 where there is no figure.
    """

    ages: Floats
    cohorts: Floats
    cohort_errors: Floats
    yearly: Floats
    readings: Floats
    precisions: Floats
    log_ratio: Floats


def fit_surface(
    deaths: Floats,
    expected: Floats,
    say: Floats,
    functions: Floats,
    by_age: Pattern,
    by_cohort: Pattern,
    average: Floats,
    yearly_spread: float,
) -> Surface:
    """The most probable effects, with Poisson deaths (year, age) and normal priors.

    Each year has its own multiples of the `functions` (function, age), within about `yearly_spread` of their
    average, whose prior covariance is `average`. `say` weighs each year's bearing on the age and cohort effects.
    A cell with nothing expected is empty.
    """
    (years, ages), factors = deaths.shape, len(functions)
    year, age = np.indices(deaths.shape).reshape(2, -1)
    cohorts = years + ages - 1
    prior = _on_the_diagonal(
        by_age.precision(ages),
        by_cohort.precision(cohorts),
        np.linalg.inv(average),
        np.eye(years * factors) / yearly_spread**2,
    )
    # Each cell's terms: its age, its cohort, and then each function in the average and in its own year.
    averages = ages + cohorts + np.arange(factors)[:, None] + 0 * year
    index = np.vstack([age, ages + year + ages - 1 - age, averages, averages + factors * (1 + year)])
    value = np.vstack([np.ones((2, age.size)), functions[:, age], functions[:, age]])

    def by_cell(effects: Floats, first_term: int = 0) -> Floats:
        return np.asarray((value * effects[index])[first_term:].sum(axis=0).reshape(deaths.shape))

    effects = np.zeros(len(prior))
    for _ in range(_MOST_STEPS):
        log_ratio = by_cell(effects)
        fitted = expected * np.exp(log_ratio)
        precisions = fitted / (1 + fitted * priors.CELL_NOISE**2)
        residuals = np.divide(deaths - fitted, fitted, out=np.zeros_like(fitted), where=fitted > 0)
        weights = say[:, None] * precisions
        information, slope = normal_equations(index, value, len(prior), weights, weights * residuals)
        step = np.linalg.solve(information + prior, slope - prior @ effects)
        length = np.abs(by_cell(step)).max()
        if length < _TOLERANCE:
            break
        effects += step * min(1, _LONGEST_STEP / length)
    else:
        raise FitError("Adaptive cannot be fitted to these deaths. Check that deaths and exposures belong together.")
    own = slice(ages, ages + cohorts)
    # The filter carries the doubt about the yearly part, so here it is taken as known.
    errors = np.sqrt(np.diag(np.linalg.inv((information + prior)[own, own])))
    yearly = by_cell(effects, first_term=2)
    return Surface(effects[:ages], effects[own], errors, yearly, yearly + residuals, precisions, log_ratio)


def _on_the_diagonal(*blocks: Floats) -> Floats:
    """SciPy has this, but takes longer to import than the whole fit takes."""
    ends = np.cumsum([len(block) for block in blocks])
    matrix = np.zeros((ends[-1], ends[-1]))
    for block, end in zip(blocks, ends, strict=True):
        matrix[end - len(block) : end, end - len(block) : end] = block
    return matrix
