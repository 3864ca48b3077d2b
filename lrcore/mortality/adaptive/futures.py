"""Adaptive's futures, and the death probabilities that they imply."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import Cohort, Population
from lrcore.base.values import Span
from lrcore.mortality.future_surface import FutureSurface


@dataclass(frozen=True, eq=False)
class Layer:
    """The reference's ln m, or the book's gap to it: `base` by age, factors times functions of age, and cohorts.

    Cohorts run from those of the oldest fitted age in the first year. Where all scenarios agree, there is one.
    """

    base: Floats
    functions: Floats  # (factor, age)
    factors: Floats  # (factor, scenario, year)
    cohorts: Floats  # (scenario, cohort)

    @property
    def as_part(self) -> tuple[Floats, Floats, Floats]:
        """As a FutureSurface takes it."""
        return self.base[None], self.functions[None], self.factors.transpose(1, 2, 0)

    def only(self, rows: slice) -> "Layer":
        factors = self.factors[:, rows] if self.factors.shape[1] > 1 else self.factors
        return replace(self, factors=factors, cohorts=self.cohorts[rows] if len(self.cohorts) > 1 else self.cohorts)


@dataclass(frozen=True, eq=False)
class AdaptiveFutures:
    ages: Span
    closure: bool
    reference: Layer
    gap: Layer
    _surfaces: dict[Population, FutureSurface] = field(default_factory=dict, init=False, repr=False)

    def death_probabilities(self, cohort: Cohort, population: Population) -> Floats:
        if population not in self._surfaces:
            layers = (self.reference, self.gap) if population == "book" else (self.reference,)
            self._surfaces[population] = surface_of(self.ages, layers)
        return self._surfaces[population].death_probabilities(cohort, self.closure)

    def only(self, rows: slice) -> "AdaptiveFutures":
        return replace(self, reference=self.reference.only(rows), gap=self.gap.only(rows))


def surface_of(ages: Span, layers: Sequence[Layer]) -> FutureSurface:
    """The ln m that these add up to."""
    cohorts = reduce(np.add, (layer.cohorts for layer in layers))
    return FutureSurface.sum_of(ages, False, [layer.as_part for layer in layers], cohorts)


def joined(batches: Sequence[AdaptiveFutures], count: int) -> AdaptiveFutures:
    """The first `count` scenarios of consecutive batches."""

    def join(layers: list[Layer]) -> Layer:
        factors = np.concatenate([layer.factors for layer in layers], axis=1)[:, :count]
        return replace(layers[0], factors=factors, cohorts=np.concatenate([layer.cohorts for layer in layers])[:count])

    reference, gap = join([batch.reference for batch in batches]), join([batch.gap for batch in batches])
    return replace(batches[0], reference=reference, gap=gap)
