"""A population's deaths reduced to effects by age and cohort, and to a few figures for each year."""

from dataclasses import dataclass

import numpy as np
import scipy

from lrcore.base.arrays import Floats, Integers
from lrcore.base.errors import FitError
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
    of_years = scipy.sparse.hstack([np.tile(functions.T, (years, 1)), scipy.sparse.block_diag([functions.T] * years)])
    design = scipy.sparse.hstack([_dummies(age, ages), _dummies(year + ages - 1 - age, cohorts), of_years], "csr")
    prior = scipy.linalg.block_diag(
        by_age.precision(ages),
        by_cohort.precision(cohorts),
        np.linalg.inv(average),
        np.eye(years * factors) / yearly_spread**2,
    )
    effects = np.zeros(design.shape[1])
    for _ in range(_MOST_STEPS):
        log_ratio = (design @ effects).reshape(deaths.shape)
        fitted = expected * np.exp(log_ratio)
        precisions = fitted / (1 + fitted * priors.CELL_NOISE**2)
        residuals = np.divide(deaths - fitted, fitted, out=np.zeros_like(fitted), where=fitted > 0)
        weighted = design.T.multiply((say[:, None] * precisions).ravel()).tocsr()
        information = (weighted @ design).toarray() + prior
        step = scipy.linalg.solve(information, weighted @ residuals.ravel() - prior @ effects, assume_a="pos")
        length = np.abs(design @ step).max()
        if length < _TOLERANCE:
            break
        effects += step * min(1, _LONGEST_STEP / length)
    else:
        raise FitError("Adaptive cannot be fitted to these deaths. Check that deaths and exposures belong together.")
    own = slice(ages, ages + cohorts)
    # The filter carries the doubt about the yearly part, so here it is taken as known.
    errors = np.sqrt(np.diag(np.linalg.inv(information[own, own])))
    yearly = (of_years @ effects[own.stop :]).reshape(deaths.shape)
    return Surface(effects[:ages], effects[own], errors, yearly, yearly + residuals, precisions, log_ratio)


def _dummies(index: Integers, size: int) -> "scipy.sparse.csr_matrix":
    return scipy.sparse.csr_matrix((np.ones(index.size), (np.arange(index.size), index)), (index.size, size))
