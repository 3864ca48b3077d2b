"""A fitted age-period-cohort model: its effects and the time series that carry them forward."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import FINAL_AGE, Cohort, Population
from lrcore.base.parallel import in_parallel, use_one_blas_thread
from lrcore.base.streams import Draw, batches, normals
from lrcore.base.values import Span
from lrcore.mortality.apc.events import jump_shift, structural_shift
from lrcore.mortality.apc.likelihood import LINKS, Link
from lrcore.mortality.apc.predictor import Effects
from lrcore.mortality.apc.projection import FutureEffects, Projection, joined
from lrcore.mortality.apc.revaluation import ApcExpectations
from lrcore.mortality.apc.settings import FitSettings
from lrcore.mortality.apc.specification import FAMILIES, Family
from lrcore.mortality.closure import closed_grid
from lrcore.mortality.model import cohort_of, survival_over
from lrcore.scenarios.scenarios import RevaluedScenarios, Scenarios
from lrcore.timeseries.autoregression import Autoregression
from lrcore.timeseries.dependence import correlated, standardised

# Takes a source of noise, steps and factors; gives standard normals (scenario, step, factor).
Shocks = Callable[[str, int, int], Floats]


@dataclass(frozen=True, eq=False)
class Book:
    """One process carries the kappas of all `groups` side by side, less `slope` times the reference's if cointegrated.

    `correlation` is that of its shocks with the reference's, where they are not independent.
    """

    groups: tuple[Effects, ...]
    process: Autoregression
    correlation: Floats | None = None
    slope: Floats | None = None

    @property
    def effects(self) -> Effects:
        return self.groups[0]


@dataclass(frozen=True, eq=False)
class ApcModel:
    """`settings` has the years filled in. Years without weight at either end are not in the effects."""

    settings: FitSettings
    reference: Effects
    period_process: Autoregression
    cohort_process: Autoregression | None
    book: Book | None

    @property
    def name(self) -> str:
        return self.settings.model

    @property
    def family(self) -> Family:
        return FAMILIES[self.name]

    @property
    def link(self) -> Link:
        return LINKS[self.settings.link]

    @property
    def ages(self) -> Span:
        return self.reference.ages

    @property
    def max_age(self) -> float:
        return FINAL_AGE if self.settings.closure else self.ages.last + 1

    @property
    def valuation_year(self) -> int:
        """Time 0 is the start of this year."""
        assert self.settings.reference_years
        return self.settings.reference_years.last + 1

    @property
    def has_book(self) -> bool:
        return self.book is not None

    @property
    def factor_count(self) -> int:
        return self.reference.kappa.shape[-1]

    def closed(self) -> "ApcModel":
        return replace(self, settings=replace(self.settings, closure=True))

    def with_factor_moved(self, factor: int, by: float) -> "ApcModel":
        kappa = self.reference.kappa + by * np.eye(self.factor_count)[factor]
        return replace(self, reference=replace(self.reference, kappa=kappa))

    def scenarios(self, horizon: int, count: int, seed: int, draw: Draw = normals) -> Scenarios:
        """Scenarios with process error alone: every one has the fitted parameters."""
        return Scenarios(self._simulated(horizon, count, seed, draw), self.central(horizon), count, seed)

    def revalued(self, horizon: int, count: int, seed: int) -> RevaluedScenarios:
        simulated, central = self._simulated(horizon, count, seed, normals), self.central(horizon)
        expectations = (ApcExpectations(self, projection, central) for projection in (simulated, central))
        return RevaluedScenarios(Scenarios(simulated, central, count, seed), *expectations)

    def adjusted_deaths(
        self, cohort: Cohort, population: Population, risk_premium: float, volatility: float, count: int, seed: int
    ) -> Floats:
        """Death probabilities by scenario and year, under a risk premium.

        Each year's shock to the first period factor is lowered by the risk premium. Until the cohort's start, the
        period factors follow their real-world central path.
        """

        def draw(seed: int, source: str, batch: int, steps: int, factors: int) -> Floats:
            draws = normals(seed, source, batch, steps, factors)
            if source == "period":
                draws[..., 0] -= risk_premium
                draws[:, : cohort.start] = 0
            return volatility * draws

        model = replace(self, book=None) if population == "reference" else self
        return model._simulated(cohort.term, count, seed, draw).death_probabilities(cohort, population)

    def batch(self, horizon: int, seed: int, draw: Draw, number: int) -> Projection:
        return self.project(horizon, lambda source, steps, factors: draw(seed, source, number, steps, factors))

    def _simulated(self, horizon: int, count: int, seed: int, draw: Draw) -> Projection:
        use_one_blas_thread()
        return joined(list(in_parallel(partial(self.batch, horizon, seed, draw), batches(count))), count)

    def project(self, horizon: int, shocks: Shocks, risk_premium: float = 0.0) -> Projection:
        """The projection along these shocks.

        A risk premium lowers each year's shock to the level of mortality by that many standard deviations.
        """
        kappa = self.reference.kappa
        noise = shocks("period", self._steps(self.reference, horizon), kappa.shape[-1])
        noise[:, -horizon:, 0] -= risk_premium
        period = self.period_process.extend(kappa, noise + self._drift_error(shocks))[:, -horizon:]
        events = self._events(horizon, shocks)
        books = []
        if self.book:
            gaps = np.split(self._book_kappa(self.book, period, noise, shocks), len(self.book.groups), axis=-1)
            # A book with a kappa of its own, rather than a gap, has to be given the events too.
            shared = 0.0 if self.family.tie == "gap" else events
            books = [_future(group, gap + shared) for group, gap in zip(self.book.groups, gaps, strict=True)]
        reference = _future(self.reference, period + events)
        return Projection(self.settings, reference, self._gamma(horizon, shocks), tuple(books))

    def central(self, horizon: int, risk_premium: float = 0.0) -> Projection:
        """The projection with every error term at zero."""
        return self.project(horizon, lambda _, steps, factors: np.zeros((1, steps, factors)), risk_premium)

    def survival(self, age: float, terms: Floats, population: Population, risk_premium: float) -> Floats:
        """Survival on the central projection, with a constant force of mortality within each year."""
        cohort = cohort_of(self.name, age, terms)
        usual = not risk_premium and cohort.term <= self._central.reference.kappa.shape[1]
        central = self._central if usual else self.central(cohort.term, risk_premium)
        return survival_over(central.death_probabilities(cohort, population)[0], terms)

    def period_rates(self, ages: Span, years: Span) -> Floats:
        """The reference's fitted rates, then its central projection, closed to age 120."""
        effects = self.reference
        eta = effects.predictor()
        if (ahead := years.last - effects.years.last) > 0:
            unlagged = replace(self, settings=replace(self.settings, reference_years=effects.years), book=None)
            central = unlagged.central(ahead)
            eta = np.vstack([eta, *(central.eta(self.ages.values, time, "reference") for time in range(ahead))])
        return closed_grid(self.link.probability(eta), self.ages, effects.years.first, ages, years)

    @cached_property
    def _central(self) -> Projection:
        return self.central(max(int(self.max_age) - self.ages.first, 1))

    def _steps(self, effects: Effects, horizon: int) -> int:
        """The years to project. A series that ends early is first carried up to the valuation date."""
        return self.valuation_year - 1 - effects.years.last + horizon

    def _drift_error(self, shocks: Shocks) -> Floats | float:
        """A shock that recurs every year, as large as the error in the mean of the changes that gave the drift."""
        if not self.settings.drift_error:
            return 0.0
        years = self.settings.weights.trimmed(self.settings.trend_years or self.reference.years)
        changes = years.size - 1 - self.period_process.process.order
        return shocks("drift", 1, self.factor_count) / math.sqrt(changes)

    def _events(self, horizon: int, shocks: Shocks) -> Floats | float:
        shift: Floats | float = 0.0
        if self.settings.structural_changes:
            shift += structural_shift(self.period_process.long_run_mean, shocks("structural changes", horizon, 1))
        if self.settings.jumps:
            shift += jump_shift(self.reference.beta, shocks("jumps", horizon, 2))
        return shift

    def _book_kappa(self, book: Book, period: Floats, period_shocks: Floats, shocks: Shocks) -> Floats:
        horizon = period.shape[1]
        past = np.concatenate([group.kappa for group in book.groups], axis=-1)
        noise = shocks("book", self._steps(book.effects, horizon), past.shape[-1])
        if book.correlation is not None:
            # In years after the book's last, the reference's shocks are already known.
            process = self.period_process
            known = standardised(process.noise(self.reference.kappa), process.covariance)
            known = np.broadcast_to(known, (len(noise), *known.shape[-2:]))
            leader = np.concatenate([known, period_shocks], axis=1)[:, -noise.shape[1] :]
            noise = correlated(noise, leader, book.correlation)
        future = book.process.extend(past, noise)[:, -horizon:]
        return future if book.slope is None else future + book.slope[..., None, :] * period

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
    alpha = effects.alpha + (0.0 if effects.jump_off is None else effects.jump_off)
    # A copy, so that the refits' whole parameter vectors can be freed.
    return FutureEffects(np.atleast_2d(alpha), effects.beta.reshape(-1, *effects.beta.shape[-2:]).copy(), kappa)
