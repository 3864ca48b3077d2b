"""The predictor and the likelihood's gradient for any specification, on the parameter vector of Predictor."""

from typing import NamedTuple

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.kernels.compiler import helper, reduction
from lrcore.base.kernels.elementary import exp, log1p
from lrcore.mortality.apc.likelihood import LogitBinomial, LogPoisson

ETA_LIMIT = 40.0
_LOG_POISSON, _LOGIT_BINOMIAL = LogPoisson.code, LogitBinomial.code


class Layout(NamedTuple):
    """Where each part of the parameter vector ends, and the cohorts in the grid older than gamma's first."""

    alpha_end: int
    beta_end: int
    kappa_end: int
    size: int
    older_cohorts: int
    years: int
    ages: int
    link: int


@reduction
def dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(a.size):
        total += a[i] * b[i]
    return total


@helper
def predict(layout: Layout, parameters: Floats, beta: Floats, offset: Floats, eta: Floats, by_age: Floats) -> None:
    """Fill `eta`. `by_age` is scratch space for gamma, youngest cohort first, so that it runs with age."""
    years, ages = layout.years, layout.ages
    cohorts, factors = layout.size - layout.kappa_end, beta.size // ages
    for i in range(by_age.size):
        place = min(max(by_age.size - 1 - i - layout.older_cohorts, 0), cohorts - 1)
        by_age[i] = parameters[layout.kappa_end + place] if cohorts else 0.0
    second, third = _later_loadings(beta, ages)
    alpha, has_alpha = (parameters, 1.0) if layout.alpha_end else (beta, 0.0)
    for year in range(years):
        row, youngest, kappa = np.uint64(year * ages), np.uint64(years - 1 - year), layout.beta_end + year
        one = parameters[kappa]
        two = parameters[kappa + years] if factors > 1 else 0.0
        three = parameters[kappa + 2 * years] if factors > 2 else 0.0
        for age in range(np.uint64(ages)):
            period = one * beta[age] + two * beta[second + age] + three * beta[third + age]
            eta[row + age] = offset[row + age] + by_age[youngest + age] + has_alpha * alpha[age] + period


@helper
def _later_loadings(beta: Floats, ages: int) -> tuple[np.uint64, np.uint64]:
    """Where the second and the third factor start in `beta`. No model has more.

    A loop over so few ages costs more to start than to run, so one serves all three. For a factor that the model
    lacks, it reads the last one's loadings, to no effect.
    """
    return np.uint64(min(ages, beta.size - ages)), np.uint64(min(2 * ages, beta.size - ages))


@helper
def cell_scores(link: int, eta: Floats, deaths: Floats, exposures: Floats, scores: Floats) -> bool:
    """Fill in each cell's score. False if any eta is out of range, which means that the fit is running away."""
    out_of_range = 0
    for cell in range(eta.size):
        out_of_range += not abs(eta[cell]) < ETA_LIMIT
        scores[cell] = exp(eta[cell])
    if link == _LOG_POISSON:
        for cell in range(eta.size):
            scores[cell] = deaths[cell] - exposures[cell] * scores[cell]
    elif link == _LOGIT_BINOMIAL:
        for cell in range(eta.size):
            scores[cell] = deaths[cell] - exposures[cell] * scores[cell] / (1 + scores[cell])
    else:
        for cell in range(eta.size):
            odds = scores[cell]
            rate = log1p(odds)
            scores[cell] = odds * (deaths[cell] - exposures[cell] * rate) / ((1 + odds) * rate)
    return out_of_range == 0


@reduction
def gradient(layout: Layout, parameters: Floats, beta: Floats, scores: Floats, result: Floats, by_age: Floats) -> None:
    years, ages = layout.years, layout.ages
    cohorts, factors = layout.size - layout.kappa_end, beta.size // ages
    for i in range(layout.beta_end):
        result[i] = 0.0
    for i in range(by_age.size):
        by_age[i] = 0.0
    width, beta_start, (second, third) = np.uint64(ages), np.uint64(layout.alpha_end), _later_loadings(beta, ages)
    for year in range(years):
        row, youngest, kappa = np.uint64(year * ages), np.uint64(years - 1 - year), layout.beta_end + year
        one = two = three = 0.0
        for age in range(width):
            score = scores[row + age]
            one += score * beta[age]
            two += score * beta[second + age]
            three += score * beta[third + age]
        result[kappa] = one
        if factors > 1:
            result[kappa + years] = two
        if factors > 2:
            result[kappa + 2 * years] = three
        if layout.alpha_end:
            for age in range(width):
                result[age] += scores[row + age]
        if layout.beta_end > layout.alpha_end:
            multiple = parameters[kappa]
            for age in range(width):
                result[beta_start + age] += multiple * scores[row + age]
        if cohorts:
            for age in range(width):
                by_age[youngest + age] += scores[row + age]
    for cohort in range(cohorts):
        result[layout.kappa_end + cohort] = by_age[by_age.size - 1 - layout.older_cohorts - cohort]
