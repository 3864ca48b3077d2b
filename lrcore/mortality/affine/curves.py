"""Each cohort's central force of mortality in two populations, as a common factor plus a local one.

Death rates are smoothed and projected first. The factors are then fitted to that projection: the common one is
Makeham's constant, and each local one rises with age as in Gompertz's law.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from lrcore.base.arrays import Flags, Floats
from lrcore.base.errors import FitError
from lrcore.base.values import Span
from lrcore.data import Experience
from lrcore.mortality.affine.model import WEIGHTS
from lrcore.mortality.affine.observations import Observations
from lrcore.mortality.years import REFERENCE_WINDOW

# Today's rates pool the latest years: a few to even out the winters, and more until they hold this many deaths.
_FEWEST_YEARS, _AMPLE_DEATHS = 3, 10_000
_POINTS_ON_A_CURVE = 25
_MOST_STEPS, _SETTLED = 50, 1e-10


@dataclass(frozen=True, eq=False)
class Projection:
    """One population's smooth death rates. Both curves are of their logarithm, and go by exact age.

    `today` is that at the valuation date and `trend` its yearly change. `actual_over_smooth` compares the deaths
    of the `pooled` years with them, by age, and is NaN where there was no exposure.
    """

    today: np.polynomial.Polynomial
    trend: np.polynomial.Polynomial
    pooled: Span
    actual_over_smooth: Floats
    log_likelihood: float

    def force(self, age: float, times: Floats) -> Floats:
        """For lives of this age today, at each time from now."""
        return np.asarray(np.exp(self.today(age + times) + times * self.trend(age + times)))


def project(seen: Observations) -> tuple[Projection, Projection]:
    """The reference's rates and the book's. By cohort both improve as the reference has; by period neither does."""
    reference, book = seen.reference, seen.book
    trend = _trend(reference)
    ages = _middle_ages(reference)

    def smoothed(data: Experience, years: Span, base: np.polynomial.Polynomial, degree: int) -> Projection:
        rows = years.within(data.years)
        times = np.array(years.values) + 0.5 - seen.valuation_year
        usable = data.usable[rows]
        deaths = np.where(usable, data.deaths[rows], 0).sum(axis=0)
        at_base = data.exposures[rows] * np.exp(base(ages) + np.outer(times, trend(ages)))
        expected = np.where(usable, at_base, 0).sum(axis=0)
        design = np.vander(_scaled(ages), degree + 1, increasing=True)
        coefficients = _poisson_regression(data, design, deaths, expected, expected > 0)
        smooth = expected * np.exp(design @ coefficients)
        ratios = np.divide(deaths, smooth, out=np.full(ages.size, np.nan), where=smooth > 0)
        likelihood = (scipy.special.xlogy(deaths, smooth) - smooth - scipy.special.gammaln(deaths + 1)).sum()
        future = trend if seen.basis == "cohort" else 0 * trend
        return Projection(base + _curve(coefficients, ages), future, years, ratios, float(likelihood))

    flat = 0 * trend
    own = smoothed(reference, _latest_years(reference), flat, 2)
    # The book is measured against the reference in the same years, and has moved with it since.
    years = _latest_years(book)
    then = smoothed(reference, years, flat, 2).today
    is_large = np.nansum(book.deaths[years.within(book.years)]) >= _AMPLE_DEATHS
    found = smoothed(book, years, then, 2 if is_large else 1)
    return own, replace(found, today=found.today - then + own.today)


def fit_factors(projections: tuple[Projection, Projection], ages: Span) -> tuple[Floats, dict[int, Floats]]:
    """The three phis, and today's factors by age, that best match each cohort's projection up to the last age.

    No factor is negative, so neither is the central force, however far it is extended.
    """
    weights = np.array(list(WEIGHTS.values()))
    curves = []
    for age in ages.values:
        step = (ages.last + 1 - age) / _POINTS_ON_A_CURVE
        times = step * (np.arange(_POINTS_ON_A_CURVE) + 0.5)
        forces = np.array([projection.force(age, times) for projection in projections])
        # Errors count as they would in a fit to the cohort's deaths.
        precision = np.sqrt(step * np.exp(-step * np.cumsum(forces, axis=1)) / forces)
        curves.append((times, forces, precision))

    def best_factors(local_phis: Floats) -> tuple[list[Floats], Floats]:
        factors, errors = [], []
        for times, forces, precision in curves:
            growth = np.exp(-np.outer(times, [0.0, *local_phis]))
            design = (precision[..., None] * weights[:, None] * growth).reshape(-1, 3)
            target = (precision * forces).ravel()
            factors.append(scipy.optimize.nnls(design, target)[0])
            errors.append(design @ factors[-1] - target)
        return factors, np.concatenate(errors)

    times, forces, _ = curves[0]
    start = -np.polyfit(times, np.log(forces.T), 1)[0]
    found = scipy.optimize.least_squares(lambda phis: best_factors(phis)[1], start, xtol=1e-12, ftol=1e-14, gtol=None)
    if not found.success:
        raise FitError(f"No joint affine curve could be fitted to ages {ages}. Try a narrower range of adult ages.")
    return np.array([0.0, *found.x]), dict(zip(ages.values, best_factors(found.x)[0], strict=True))


def _trend(data: Experience) -> np.polynomial.Polynomial:
    """The yearly change in the log death rate over the latest years, as a straight line in age."""
    ages, rows = _middle_ages(data), slice(-REFERENCE_WINDOW, None)
    deaths, exposures, usable = data.deaths[rows], data.exposures[rows], data.usable[rows]
    time, age = (grid.ravel() for grid in np.meshgrid(np.arange(-len(deaths), 0), _scaled(ages), indexing="ij"))
    design = np.column_stack([age**0, age, age**2, time, time * age])
    return _curve(_poisson_regression(data, design, deaths.ravel(), exposures.ravel(), usable.ravel())[-2:], ages)


def _latest_years(data: Experience) -> Span:
    deaths = data.counted[0].sum(axis=1)
    count = max(int(np.searchsorted(np.cumsum(deaths[::-1]), _AMPLE_DEATHS)) + 1, _FEWEST_YEARS)
    return Span(max(data.years.last - count + 1, data.years.first), data.years.last)


def _middle_ages(data: Experience) -> Floats:
    return np.array(data.ages.values) + 0.5


def _scaled(ages: Floats) -> Floats:
    return np.linspace(-1, 1, ages.size)


def _curve(coefficients: Floats, ages: Floats) -> np.polynomial.Polynomial:
    """The polynomial that has these coefficients in the scaled ages."""
    return np.polynomial.Polynomial(coefficients, domain=ages[[0, -1]])


def _poisson_regression(data: Experience, design: Floats, deaths: Floats, base: Floats, used: Flags) -> Floats:
    """The most likely coefficients, where expected deaths are base x exp(design x coefficients)."""
    design, deaths, base = design[used], deaths[used], base[used]
    if np.linalg.matrix_rank(design[deaths > 0]) == design.shape[1]:
        coefficients = np.zeros(design.shape[1])
        expected = deaths + 0.5
        for _ in range(_MOST_STEPS):
            working = np.log(expected / base) + deaths / expected - 1
            weighted = design.T * expected
            before, coefficients = coefficients, np.linalg.solve(weighted @ design, weighted @ working)
            if np.abs(coefficients - before).max() < _SETTLED:
                return coefficients
            expected = base * np.exp(design @ coefficients)
    raise FitError(f"{data.name}: too few ages have deaths in the latest years to fit a curve. Choose other ages.")
