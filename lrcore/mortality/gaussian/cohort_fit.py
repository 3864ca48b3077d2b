"""The weighted calibration of Chang and Sherris (2018), section 4.2."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.blocks import BlockRows, heading, remarks
from lrcore.base.errors import keeping
from lrcore.base.least_squares import best_fit
from lrcore.data import Experience
from lrcore.mortality.gaussian.cautions import curve_warnings
from lrcore.mortality.gaussian.cohort import CohortModel, Generation
from lrcore.mortality.gaussian.cohort_data import CohortData, follow_cohorts
from lrcore.mortality.gaussian.curve import survival_surface
from lrcore.mortality.gaussian.settings import CohortSettings

# Survival curves barely determine the volatilities, which a free search sends to zero or to their ceiling.
# This much pull towards the start settles them, and costs a few per cent of the weighted error.
_PULL = 0.01
WEAK_VOLATILITY = (
    "The paper's calibration takes the volatilities from the shape of survival curves, which barely determines them. "
    "Set calibration to trend before relying on an option's price or a risk figure."
)


def fitted_survival(model: CohortModel, cohorts: CohortData) -> Floats:
    """Laid out as CohortData.survival."""

    def row(own: CohortModel) -> Floats:
        return np.concatenate([own.curve(g.first).survival(np.arange(1.0, g.size + 1)) for g in cohorts.groups])

    return np.array([row(replace(model, cohort=born)) for born in cohorts.born])


def weighted_error(model: CohortModel, cohorts: CohortData) -> float:
    """Equation 12."""
    return float(np.sqrt((cohorts.weights() * (fitted_survival(model, cohorts) - cohorts.survival()) ** 2).sum()))


@dataclass(frozen=True, eq=False)
class CohortFit:
    model: CohortModel
    cohorts: CohortData
    warnings: tuple[str, ...]
    trend: ClassVar[None] = None

    @property
    def data(self) -> Experience:
        return self.cohorts.data

    def statistics(self) -> dict[str, float]:
        return {"weighted_error": weighted_error(self.model, self.cohorts)}

    def rows(self) -> BlockRows:
        basis = {"calibration": "paper", "ages": str(self.cohorts.ages)}
        return [*heading(self.model.name), *remarks({**basis, **self.statistics()}, self.warnings), *self.model.rows()]


def fit_cohort_model(data: Experience, settings: CohortSettings) -> CohortFit:
    cohorts = follow_cohorts(data, settings)
    with keeping(cohorts.data.warnings):
        search = _Search(cohorts)
        best = best_fit(search.residuals, [search.start], *search.bounds(), "the cohorts' survival curves")
        model = search.model(best)
    return CohortFit(model, cohorts, (*cohorts.data.warnings, *curve_warnings(model, model.groups), WEAK_VOLATILITY))


class _Search:
    """The parameters as one vector, each of a size near 1.

    First come psi1 and ln sigma1 in the first and the last age group. Then, for each cohort: psi2, sigma2, rho,
    and by group the first factor and the sum of both, as multiples of the group's first death rate.
    """

    def __init__(self, cohorts: CohortData) -> None:
        self.cohorts = cohorts
        self.firsts = np.array([group.first for group in cohorts.groups])
        self.width = max(int(np.ptp(self.firsts)), 1)
        self.terms = np.arange(1.0, max(group.size for group in cohorts.groups) + 1)
        self.within = self.terms <= np.array([[group.size] for group in cohorts.groups])
        self.observed, self.weights = cohorts.survival(), np.sqrt(cohorts.weights())
        columns = self.firsts - self.firsts[0]
        self.rate_unit = np.maximum([cohorts.rates[:, first : first + 3].mean() for first in columns], 1e-5)
        self.volatilities = np.maximum(cohorts.volatilities().mean(axis=1), 1e-8)
        # Each factor starts with half the youngest group's volatility: at older ages most of it is sampling noise.
        halves = np.log(self.volatilities[[0, 0]] / 2)
        self.start = self._vector(psi1=0, log_sigma1=halves, psi2=0.8, sigma2=0.5, rho=0, mu1=0, total=1)

    def bounds(self) -> tuple[Floats, Floats]:
        """No factor may be more volatile than the data."""
        ceiling = np.log(self.volatilities[[0, -1]])
        lowest = self._vector(psi1=-3, log_sigma1=ceiling - 10, psi2=-1, sigma2=0, rho=-1, mu1=-10, total=0)
        highest = self._vector(psi1=3, log_sigma1=ceiling, psi2=3, sigma2=1, rho=1, mu1=10, total=10)
        return lowest, highest

    def residuals(self, trials: Floats) -> Floats:
        psi1, log_sigma1, psi2, sigma2, rho, mu1, mu2 = (part[..., None] for part in self._unpacked(trials))
        survival = survival_surface((mu1, mu2), (psi1, psi2), (np.exp(log_sigma1), sigma2), rho, self.terms)
        errors = 100 * self.weights * (survival[..., self.within] - self.observed)
        return np.hstack([errors.reshape(len(trials), -1), _PULL * (trials - self.start)])

    def model(self, point: Floats) -> CohortModel:
        psi1, log_sigma1, psi2, sigma2, rho, mu1, mu2 = (part[0].tolist() for part in self._unpacked(point[None]))
        b, d = ((line[0][-1] - line[0][0]) / self.width for line in (psi1, log_sigma1))
        first = int(self.firsts[0])
        return CohortModel(
            a=psi1[0][0] - b * first,
            b=b,
            c=log_sigma1[0][0] - d * first,
            d=d,
            groups=tuple(self.firsts.tolist()),
            generations={
                born: Generation(psi2[i][0], sigma2[i][0], rho[i][0], tuple(mu1[i]), tuple(mu2[i]))
                for i, born in enumerate(self.cohorts.born)
            },
            cohort=self.cohorts.born[-1],
        )

    def _vector(
        self, psi1: float, log_sigma1: Floats, psi2: float, sigma2: float, rho: float, mu1: float, total: float
    ) -> Floats:
        own = [psi2, sigma2, rho, *np.repeat([mu1, total], len(self.firsts))]
        return np.array([psi1, psi1, *log_sigma1, *own * len(self.cohorts.born)])

    def _unpacked(self, trials: Floats) -> tuple[Floats, ...]:
        """Each by trial, cohort and age group, in the model's own units."""
        along = (self.firsts - self.firsts[0]) / self.width
        first_psi1, last_psi1, first_log_sigma1, last_log_sigma1 = trials.T[:4, :, None, None]
        psi1 = first_psi1 * (1 - along) + last_psi1 * along
        log_sigma1 = first_log_sigma1 * (1 - along) + last_log_sigma1 * along
        own = trials[:, 4:].reshape(len(trials), len(self.cohorts.born), -1)
        psi2, sigma2, rho, mu1, total = np.split(own, [1, 2, 3, 3 + len(self.firsts)], axis=-1)
        mu1, mu2 = mu1 * self.rate_unit, (total - mu1) * self.rate_unit
        return psi1 / 10, log_sigma1, psi2 / 10, sigma2 * self.volatilities[0], rho, mu1, mu2
