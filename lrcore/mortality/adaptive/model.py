"""The Adaptive model: a reference whose trend can change, and a book that is a hidden gap to it."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import FINAL_AGE, Cohort, Population
from lrcore.base.parallel import in_parallel, use_one_blas_thread
from lrcore.base.streams import Draw, batches, normals
from lrcore.base.values import Span
from lrcore.mortality.adaptive.futures import AdaptiveFutures, Layer, joined, surface_of
from lrcore.mortality.adaptive.learning import Learning
from lrcore.mortality.adaptive.population import Part
from lrcore.mortality.adaptive.priors import AGE_SLOPE, LEVEL
from lrcore.mortality.adaptive.settings import AdaptiveSettings
from lrcore.mortality.closure import closed_grid
from lrcore.mortality.model import cohort_of, survival_over
from lrcore.scenarios.scenarios import RevaluedScenarios, Scenarios

NAME = "Adaptive"


@dataclass(frozen=True, eq=False)
class AdaptiveModel:
    """`settings` has the years filled in. Without book data, `gap` is as the priors have it."""

    settings: AdaptiveSettings
    reference: Part
    gap: Part

    name = NAME
    # A book differs from the reference whether or not there is data to say how.
    has_book = True

    @property
    def ages(self) -> Span:
        return self.settings.ages

    @property
    def years(self) -> Span:
        assert self.settings.reference_years
        return self.settings.reference_years

    @property
    def max_age(self) -> float:
        return FINAL_AGE if self.settings.closure else self.ages.last + 1

    @property
    def valuation_year(self) -> int:
        return self.years.last + 1

    @property
    def factor_count(self) -> int:
        return len(self.reference.processes)

    def closed(self) -> "AdaptiveModel":
        return replace(self, settings=replace(self.settings, closure=True))

    def with_level_known(self) -> "AdaptiveModel":
        """Without doubt about today's gap and its slope by age. Its trend is still uncertain, and it still drifts."""
        gap = replace(self.gap.processes["gap"], known=(LEVEL, AGE_SLOPE))
        return replace(self, gap=replace(self.gap, processes={"gap": gap}))

    def with_factor_moved(self, factor: int, by: float) -> "AdaptiveModel":
        function = list(self.reference.processes.values())[factor].functions[0]
        return replace(self, reference=replace(self.reference, base=self.reference.base + by * function))

    def central(self, horizon: int, risk_premium: float = 0.0) -> AdaptiveFutures:
        futures = self._futures(self.reference.central(horizon), self.gap.central(horizon))
        return self._with_premium(futures, risk_premium, 0)

    def scenarios(self, horizon: int, count: int, seed: int, draw: Draw = normals) -> Scenarios:
        """Futures in which the parameters are uncertain too."""
        return Scenarios(self.simulated(horizon, count, seed, draw), self.central(horizon), count, seed)

    def simulated(self, horizon: int, count: int, seed: int, draw: Draw = normals) -> AdaptiveFutures:
        def batch(number: int) -> AdaptiveFutures:
            def shocks(source: str, steps: int, factors: int) -> Floats:
                return draw(seed, source, number, steps, factors)

            return self._futures(self.reference.simulated(horizon, shocks), self.gap.simulated(horizon, shocks))

        use_one_blas_thread()
        return joined(list(in_parallel(batch, batches(count))), count)

    def revalued(self, horizon: int, count: int, seed: int) -> RevaluedScenarios:
        simulated, central = self.simulated(horizon, count, seed), self.central(horizon)
        learning = partial(Learning, self.reference, self.gap, central)
        return RevaluedScenarios(
            Scenarios(simulated, central, count, seed), learning(simulated, seed), learning(None, seed)
        )

    def adjusted_deaths(
        self, cohort: Cohort, population: Population, risk_premium: float, volatility: float, count: int, seed: int
    ) -> Floats:
        """Death probabilities with departures from the central path times `volatility`, under the risk premium."""
        simulated, central = self.simulated(cohort.term, count, seed), self.central(cohort.term)

        def scaled(layer: Layer, mean: Layer) -> Layer:
            factors = mean.factors + volatility * (layer.factors - mean.factors)
            return replace(layer, factors=factors, cohorts=mean.cohorts + volatility * (layer.cohorts - mean.cohorts))

        futures = self._futures(scaled(simulated.reference, central.reference), scaled(simulated.gap, central.gap))
        return self._with_premium(futures, volatility * risk_premium, cohort.start).death_probabilities(
            cohort, population
        )

    def survival(self, age: float, terms: Floats, population: Population, risk_premium: float) -> Floats:
        """On the central projection, with a constant force of mortality within each year."""
        cohort = cohort_of(self.name, age, terms)
        is_usual = not risk_premium and cohort.term <= FINAL_AGE
        central = self._central if is_usual else self.central(cohort.term, risk_premium)
        return survival_over(central.death_probabilities(cohort, population)[0], terms)

    def period_rates(self, ages: Span, years: Span) -> Floats:
        """The reference's fitted q, then its central projection, closed to age 120."""
        layers = self.reference.past(), self.reference.central(max(years.last - self.years.last, 1))
        log_rates = [
            surface.predictor(np.array(self.ages.values), np.full(self.ages.size, time))[0]
            for surface in (surface_of(self.ages, [layer]) for layer in layers)
            for time in range(len(surface.factors))
        ]
        return closed_grid(-np.expm1(-np.exp(log_rates)), self.ages, self.years.first, ages, years)

    @cached_property
    def _central(self) -> AdaptiveFutures:
        return self.central(FINAL_AGE)

    def _futures(self, reference: Layer, gap: Layer) -> AdaptiveFutures:
        return AdaptiveFutures(self.ages, self.settings.closure, reference, gap)

    def _with_premium(self, futures: AdaptiveFutures, risk_premium: float, start: int) -> AdaptiveFutures:
        """From year `start`, each lasting shock to the level is lower by so many standard deviations."""
        if not risk_premium:
            return futures
        factors = futures.reference.factors.copy()
        shock = self.reference.processes["level"].today.typical_shocks[LEVEL]
        factors[0] -= risk_premium * shock * np.maximum(np.arange(1, factors.shape[2] + 1) - start, 0)
        return replace(futures, reference=replace(futures.reference, factors=factors))
