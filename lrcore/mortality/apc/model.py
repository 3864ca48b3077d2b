"""A fitted age-period-cohort model: its effects and the time series that carry them forward."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lrcore.arrays import Floats
from lrcore.errors import InputError
from lrcore.mortality.apc.predictor import Effects
from lrcore.mortality.apc.projection import FutureEffects, Projection
from lrcore.mortality.apc.specification import Family
from lrcore.mortality.model import Cohort, Population
from lrcore.timeseries.autoregression import (
    ARIMA_110,
    RANDOM_WALK_WITH_DRIFT,
    Autoregression,
    Process,
    estimate,
)
from lrcore.values import Span, shown

# Takes a source of noise, steps and factors; gives standard normals (scenario, step, factor).
Shocks = Callable[[str, int, int], Floats]


@dataclass(frozen=True, eq=False)
class Book:
    """The book's gap to the reference."""

    effects: Effects
    process: Autoregression


@dataclass(frozen=True, eq=False)
class ApcModel:
    family: Family
    reference: Effects
    period_process: Autoregression
    cohort_process: Autoregression | None
    book: Book | None

    @classmethod
    def from_effects(
        cls, family: Family, reference: Effects, book: Effects | None, book_process: Process
    ) -> "ApcModel":
        """With the time series of Li et al. (2017), Table 6.1, fitted to the effects."""
        return cls(
            family,
            reference,
            estimate(RANDOM_WALK_WITH_DRIFT, reference.kappa),
            estimate(ARIMA_110, reference.gamma[..., None]) if reference.cohorts else None,
            Book(book, estimate(book_process, book.kappa)) if book else None,
        )

    @property
    def name(self) -> str:
        return self.family.name

    @property
    def ages(self) -> Span:
        return self.reference.ages

    @property
    def max_age(self) -> float:
        return self.ages.last + 1

    @property
    def valuation_year(self) -> int:
        """Time 0 is the start of this year."""
        return self.reference.years.last + 1

    def project(self, horizon: int, shocks: Shocks, risk_premium: float = 0.0) -> Projection:
        """A risk premium lowers each year's shock to the level of mortality by that many standard deviations."""
        kappa = self.reference.kappa
        noise = shocks("period", horizon, kappa.shape[-1])
        noise[..., 0] -= risk_premium
        period = self.period_process.extend(kappa, noise)
        book = None
        if self.book:
            # A book that ends early is first carried through the years up to the valuation date.
            gap = self.book.effects
            late = self.reference.years.last - gap.years.last
            noise = shocks("book", late + horizon, gap.kappa.shape[-1])
            book = _future(gap, self.book.process.extend(gap.kappa, noise)[:, late:])
        return Projection(self.ages, _future(self.reference, period), self._gamma(horizon, shocks), book)

    def central(self, horizon: int, risk_premium: float = 0.0) -> Projection:
        """The projection with every error term at zero."""
        return self.project(horizon, lambda _, steps, factors: np.zeros((1, steps, factors)), risk_premium)

    def survival(self, age: float, terms: Floats, population: Population, risk_premium: float) -> Floats:
        """On the central projection, with a constant force of mortality within each year."""
        if age != int(age):
            raise InputError(f"{self.name} works by whole ages, not {shown(age)}. Round the age.")
        years = max(math.ceil(terms.max()), 1)
        central = self.central(years, risk_premium) if risk_premium else self._central
        deaths = central.death_probabilities(Cohort(int(age), years), population)[0]
        hazard = np.concatenate([[0.0], np.cumsum(-np.log1p(-np.minimum(deaths, 1 - 1e-16)))])
        return np.exp(-np.interp(terms, np.arange(years + 1), hazard))

    @cached_property
    def _central(self) -> Projection:
        return self.central(self.ages.size)

    def _gamma(self, horizon: int, shocks: Shocks) -> Floats:
        born = Span(self.valuation_year - self.ages.last, self.valuation_year + horizon - 1 - self.ages.first)
        fitted = self.reference.cohorts
        if fitted is None or self.cohort_process is None:
            return np.zeros((1, born.size))
        known = self.reference.gamma[..., None]
        future = self.cohort_process.extend(known, shocks("cohort", born.last - fitted.last, 1))
        gamma = np.concatenate([np.broadcast_to(known, (len(future), fitted.size, 1)), future], axis=1)
        return gamma[:, np.maximum(np.array(born.values) - fitted.first, 0), 0]


def _future(effects: Effects, kappa: Floats) -> FutureEffects:
    beta = effects.beta.reshape(-1, *effects.beta.shape[-2:])
    # Copies, so that the refits' whole parameter vectors can be freed.
    return FutureEffects(np.atleast_2d(effects.alpha).copy(), beta.copy(), kappa)
