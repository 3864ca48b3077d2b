"""The two-factor model fitted to the trend, or in the two steps of Fung, Ignatieva and Sherris (2019), section 2.2."""

import itertools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.blocks import BlockRows, heading, remarks
from lrcore.base.errors import FitError, InputError, keeping
from lrcore.base.least_squares import best_fit
from lrcore.data import Experience
from lrcore.mortality.gaussian.cautions import curve_warnings
from lrcore.mortality.gaussian.curve import survival_surface
from lrcore.mortality.gaussian.settings import TwoFactorSettings
from lrcore.mortality.gaussian.trend import Trend, fit_trend
from lrcore.mortality.gaussian.two_factor import TwoFactor
from lrcore.mortality.years import FEWEST_REFERENCE_YEARS, choose_years

_PAPER_AGES = (65, 75)
_SHORTEST_CURVE = 6
# Four volatility parameters need the changes at four ages or more.
_FEWEST_VARIANCES = 4
_RISKLESS = TwoFactor(sigma1=0, sigma=0, gamma=0, rho=0, alpha1=0, alpha=0, beta=0, y1=0, y2={0: 0})


class _FirstFactorLimits(NamedTuple):
    lowest_drift: float
    highest_drift: float
    lowest_percent: float


_PAPER_LIMITS = _FirstFactorLimits(-0.5, 0.3, -100)
# A first factor that is positive and slow cannot offset the second, which then keeps its meaning past the fitted ages.
_TREND_LIMITS = _FirstFactorLimits(-0.1, 0.05, 0)


@dataclass(frozen=True, eq=False)
class Targets:
    """The variance of a year's change in death rates at `variance_ages`, and the survival curves by age."""

    variance_ages: Floats
    variances: Floats
    curves: dict[int, Floats]

    def variance_error(self, model: TwoFactor) -> float:
        """Equation 14."""
        return float(((model.covariance(self.variance_ages, self.variance_ages) - self.variances) ** 2).sum())

    def survival_error(self, model: TwoFactor) -> float:
        """Equation 16."""
        return sum(float(((self.fitted(model, age) - curve) ** 2).sum()) for age, curve in self.curves.items())

    def largest_error(self, model: TwoFactor) -> float:
        return max(float(np.abs(self.fitted(model, age) - curve).max()) for age, curve in self.curves.items())

    def fitted(self, model: TwoFactor, age: int) -> Floats:
        return model.curve(age).survival(np.arange(1.0, len(self.curves[age]) + 1))


@dataclass(frozen=True, eq=False)
class TwoFactorFit:
    """The paper's calibration has no `trend`."""

    model: TwoFactor
    data: Experience
    targets: Targets
    warnings: tuple[str, ...]
    trend: Trend | None = None

    def statistics(self) -> dict[str, float]:
        return {
            "variance_sum_of_squares": self.targets.variance_error(self.model),
            "survival_sum_of_squares": self.targets.survival_error(self.model),
            **(self.trend.statistics() if self.trend else {}),
        }

    def rows(self) -> BlockRows:
        calibration = "trend" if self.trend else "paper"
        basis = {"calibration": calibration, "ages": str(self.data.ages), "years": str(self.data.years)}
        return [*heading(self.model.name), *remarks({**basis, **self.statistics()}, self.warnings), *self.model.rows()]


def fit_two_factor(data: Experience, settings: TwoFactorSettings) -> TwoFactorFit:
    years = choose_years(data, None, settings.reference_years, None)
    data = data.select(settings.ages, years.reference)
    calibrate = _fit_to_trend if settings.calibration == "trend" else _fit_as_published
    with keeping(data.warnings):
        fit = calibrate(data, _cohort_ages(settings))
    warnings = (*years.warnings, *data.warnings, *curve_warnings(fit.model, fit.model.y2), *fit.warnings)
    return replace(fit, warnings=warnings)


def _fit_to_trend(data: Experience, cohort_ages: list[int]) -> TwoFactorFit:
    """The fit to projected survival curves. The trend has one source of risk, which the second factor carries."""
    trend = fit_trend(data)
    targets = Targets(*_variances(data), {age: trend.survival(age) for age in cohort_ages})
    model = _fit_drifts(targets, _RISKLESS, _TREND_LIMITS)
    logs = np.log([trend.second_volatility(model.curve(age).phases[0], age) for age in cohort_ages])
    gamma = float(np.polyfit(cohort_ages, logs, 1)[0]) if len(cohort_ages) > 1 else 0.0
    model = replace(model, sigma=float(np.exp(logs.mean() - gamma * np.mean(cohort_ages))), gamma=gamma)
    return TwoFactorFit(model, data, targets, tuple(trend.warnings(targets.largest_error(model))), trend)


def _fit_as_published(data: Experience, cohort_ages: list[int]) -> TwoFactorFit:
    targets = Targets(*_variances(data), _latest_curves(data, cohort_ages))
    model = _fit_drifts(targets, _fit_volatilities(targets), _PAPER_LIMITS)
    warnings: tuple[str, ...] = (
        f"The model has the death rates of {data.years.last} and allows for no improvement, so it understates "
        "annuities. Set calibration to trend to allow for it.",
    )
    if abs(model.rho) > 1 - 1e-6:
        warnings += (
            f"The factors' correlation ended on its limit of {model.rho:.0f}, so the model has in effect one source "
            "of risk. Do not rely on correlations between cohorts.",
        )
    return TwoFactorFit(model, data, targets, warnings)


def _cohort_ages(settings: TwoFactorSettings) -> list[int]:
    first, last = settings.ages.first, settings.ages.last + 1 - _SHORTEST_CURVE
    if settings.ages.size <= _FEWEST_VARIANCES or last < first:
        raise InputError(f"Ages {settings.ages} are too few. Give at least {_SHORTEST_CURVE}, as in 60-95.")
    defaults = {*(age for age in _PAPER_AGES if first <= age <= last), settings.age}
    ages = list(settings.cohort_ages or sorted(defaults))
    for age in ages:
        if not first <= age <= last:
            raise InputError(
                f"A cohort aged {age} cannot be fitted to ages {settings.ages}: its survival curve needs "
                f"{_SHORTEST_CURVE} years of them. Set cohort ages from {first} to {last}, or widen the ages."
            )
    return ages


def _variances(data: Experience) -> tuple[Floats, Floats]:
    """Every fifth age, or closer ones, and the variance of a year's change in the death rate along cohorts there."""
    rates = data.rates
    step = min(5, (data.ages.size - 2) // (_FEWEST_VARIANCES - 1))
    changes = (rates[1:, 1:] - rates[:-1, :-1])[:, ::step]
    ages = np.array(data.ages.values[:-1:step], dtype=np.float64)
    counts = np.isfinite(changes).sum(axis=0)
    if counts.min() < FEWEST_REFERENCE_YEARS - 1:
        raise InputError(
            f"{data.name}: age {ages[counts.argmin()]:g} has {counts.min()} yearly changes in {data.years}, too few "
            f"to measure a volatility. Give {FEWEST_REFERENCE_YEARS} years or more."
        )
    return ages, np.nanvar(changes, axis=0, ddof=1)


def _latest_curves(data: Experience, cohort_ages: list[int]) -> dict[int, Floats]:
    """Survival from each age at the last year's death rates."""
    rates = data.rates
    latest = {age: rates[-1, age - data.ages.first :] for age in cohort_ages}
    if missing := np.flatnonzero(np.isnan(latest[cohort_ages[0]])).tolist():
        raise InputError(
            f"{data.name}: there is no death rate at age {cohort_ages[0] + missing[0]} in {data.years.last}, the "
            "year whose survival curves are fitted. Narrow the ages, or end the reference years earlier."
        )
    return {age: np.exp(-np.cumsum(row)) for age, row in latest.items()}


def _fit_volatilities(targets: Targets) -> TwoFactor:
    """Searched as multiples of the largest volatility and at the oldest age, where they are of a size."""
    unit, oldest = float(np.sqrt(targets.variances.max())), targets.variance_ages[-1]
    if unit == 0:
        raise FitError("The death rates change by the same amount every year, so they show no volatility. Check them.")

    def residuals(trials: Floats) -> Floats:
        common, own_oldest, gamma, rho = trials.T[..., None]
        own = own_oldest * np.exp(gamma * (targets.variance_ages - oldest))
        return common**2 + 2 * rho * common * own + own**2 - targets.variances / unit**2

    starts = [np.array([0.1, 1, gamma, rho]) for gamma, rho in itertools.product((0.05, 0.15), (-0.8, 0.5))]
    lowest, highest = np.array([0, 0, -0.3, -1]), np.array([2, 4, 0.3, 1])
    common, own, gamma, rho = best_fit(residuals, starts, lowest, highest, "the volatilities").tolist()
    sigma = float(own * unit * np.exp(-gamma * oldest))
    return replace(_RISKLESS, sigma1=common * unit, sigma=sigma, gamma=gamma, rho=rho)


def _fit_drifts(targets: Targets, model: TwoFactor, limits: _FirstFactorLimits) -> TwoFactor:
    """`model` with the drifts and factors that fit the survival curves best.

    They are searched as alpha1, the second drift at the youngest and the oldest age, and the factors in per cent.
    """
    ages = np.array(list(targets.curves), dtype=np.float64)[:, None]
    observed = np.concatenate(list(targets.curves.values()))
    lengths = np.array([len(curve) for curve in targets.curves.values()])
    terms = np.arange(1.0, lengths.max() + 1)
    within, spread = terms <= lengths[:, None], max(float(np.ptp(ages)), 1)
    volatilities = model.sigma1, model.sigma * np.exp(model.gamma * ages)

    def residuals(trials: Floats) -> Floats:
        alpha1, youngest, oldest, y1 = trials.T[:4, :, None, None]
        drifts = alpha1, youngest + (oldest - youngest) * (ages - ages[0]) / spread
        values = y1 / 100, (trials[:, 4:, None] - y1) / 100
        return 100 * (survival_surface(values, drifts, volatilities, model.rho, terms)[:, within] - observed)

    forces = [-100 * np.log(curve[2]) / 3 for curve in targets.curves.values()]
    starts = [np.array([alpha1, 0.11, 0.11, 0.2 * forces[0], *forces]) for alpha1 in (-0.1, 0.0)]
    lowest = np.array([limits.lowest_drift, -0.1, -0.1, limits.lowest_percent, *[0] * len(ages)])
    highest = np.array([limits.highest_drift, 0.3, 0.3, 100, *[200] * len(ages)])
    alpha1, youngest, oldest, y1, *totals = best_fit(residuals, starts, lowest, highest, "the survival curves").tolist()
    alpha = (oldest - youngest) / spread if len(ages) > 1 else 0.0
    y2 = {age: (total - y1) / 100 for age, total in zip(targets.curves, totals, strict=True)}
    return replace(model, alpha1=alpha1, alpha=alpha, beta=youngest - alpha * min(y2), y1=y1 / 100, y2=y2)
