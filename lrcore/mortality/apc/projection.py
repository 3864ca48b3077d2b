"""Future period and cohort effects, and the death probabilities that they imply."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import Cohort, Population
from lrcore.base.errors import InputError
from lrcore.base.values import Span
from lrcore.mortality.apc.assignments import Shares
from lrcore.mortality.apc.settings import FitSettings
from lrcore.mortality.apc.specification import FAMILIES
from lrcore.mortality.future_surface import FutureSurface


@dataclass(frozen=True, eq=False)
class FutureEffects:
    """One population's effects. Each leading axis is the scenario, or has length 1 where all agree."""

    alpha: Floats  # (scenario, age)
    beta: Floats  # (scenario, factor, age)
    kappa: Floats  # (scenario, year from the valuation date, factor)


@dataclass(frozen=True, eq=False)
class Projection:
    """`books` has one entry, or one for each characterising group."""

    settings: FitSettings
    reference: FutureEffects
    gamma: Floats  # (scenario, cohort), from those of the oldest fitted age at the valuation date
    books: tuple[FutureEffects, ...]
    _surfaces: dict[tuple[Population, int], FutureSurface] = field(default_factory=dict, init=False, repr=False)

    @property
    def ages(self) -> Span:
        return self.settings.ages

    @property
    def book(self) -> FutureEffects | None:
        return self.books[0] if self.books else None

    def eta(
        self, ages: Sequence[int] | int, times: Sequence[int] | int, population: Population, group: int = 0
    ) -> Floats:
        """The predictor by scenario, at matching ages and years after the valuation date."""
        return self._surface(population, group).predictor(*np.broadcast_arrays(np.atleast_1d(ages), times))

    def death_probabilities(self, cohort: Cohort, population: Population) -> Floats:
        if population == "reference" or not self.settings.characterisation:
            return self.of_group(cohort, population, 0)
        return mixed(self.settings.characterisation, partial(self.of_group, cohort, population))

    def of_group(self, cohort: Cohort, population: Population, group: int) -> Floats:
        return self._surface(population, group).death_probabilities(cohort, self.settings.closure)

    def _surface(self, population: Population, group: int) -> FutureSurface:
        if (population, group) not in self._surfaces:
            parts = [(one.alpha, one.beta, one.kappa) for one in self._effects(population, group)]
            is_logit = self.settings.link.startswith("logit")
            self._surfaces[population, group] = FutureSurface.sum_of(self.ages, is_logit, parts, self.gamma)
        return self._surfaces[population, group]

    def _effects(self, population: Population, group: int) -> list[FutureEffects]:
        """Those that add up to the population's."""
        family = FAMILIES[self.settings.model]
        if population == "reference" or (family.single and not self.books):
            return [self.reference]
        if not self.books:
            raise InputError("This model has no book. Fit it with book data, or ask for the reference.")
        return [self.reference, self.books[group]] if family.tie == "gap" else [self.books[group]]

    def only(self, rows: slice) -> "Projection":
        def cut(array: Floats) -> Floats:
            return array if len(array) == 1 else array[rows]

        def effects(whole: FutureEffects) -> FutureEffects:
            return FutureEffects(cut(whole.alpha), cut(whole.beta), cut(whole.kappa))

        books = tuple(map(effects, self.books))
        return replace(self, reference=effects(self.reference), gamma=cut(self.gamma), books=books)


def mixed(groups: Shares, of_group: Callable[[int], Floats]) -> Floats:
    """The groups' q as one. Each weighs as its share of the survivors, which drifts towards the healthier groups."""
    deaths = alive = np.zeros(1)
    for group, (_, share) in enumerate(groups.shares):
        probabilities = of_group(group)
        at_start = np.full(probabilities.shape, share)
        at_start[:, 1:] *= np.cumprod(1 - probabilities[:, :-1], axis=1)
        deaths, alive = deaths + at_start * probabilities, alive + at_start
    return np.divide(deaths, alive, out=np.ones_like(deaths), where=alive > 0)


def joined(parts: Sequence[Projection], count: int) -> Projection:
    """The first `count` scenarios of consecutive batches."""

    def join(arrays: list[Floats]) -> Floats:
        return arrays[0] if len(arrays[0]) == 1 else np.concatenate(arrays)[:count]

    def join_effects(effects: Sequence[FutureEffects]) -> FutureEffects:
        return FutureEffects(
            join([e.alpha for e in effects]), join([e.beta for e in effects]), join([e.kappa for e in effects])
        )

    return replace(
        parts[0],
        reference=join_effects([part.reference for part in parts]),
        gamma=join([part.gamma for part in parts]),
        books=tuple(map(join_effects, zip(*(part.books for part in parts), strict=True))),
    )
