"""Future period and cohort effects, and the death probabilities that they imply."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lrcore.arrays import Floats
from lrcore.errors import InputError
from lrcore.mortality.apc.likelihood import death_probability
from lrcore.mortality.model import Cohort, Population
from lrcore.values import Span


@dataclass(frozen=True, eq=False)
class FutureEffects:
    """One population's effects. Each leading axis is the scenario, or has length 1 where all agree."""

    alpha: Floats  # (scenario, age)
    beta: Floats  # (scenario, factor, age)
    kappa: Floats  # (scenario, year from the valuation date, factor)


@dataclass(frozen=True, eq=False)
class Projection:
    ages: Span
    reference: FutureEffects
    gamma: Floats  # (scenario, cohort), from those of the oldest fitted age at the valuation date
    book: FutureEffects | None

    def eta(self, ages: range | int, times: range | int, population: Population) -> Floats:
        """The predictor by scenario, at matching ages and years after the valuation date."""
        if population == "book" and self.book is None:
            raise InputError("This model has no book. Fit it with book data, or ask for the reference.")
        age, time = np.broadcast_arrays(np.atleast_1d(ages) - self.ages.first, np.atleast_1d(times))
        eta = self.gamma[:, time + self.ages.size - 1 - age]
        for effects in (self.reference, self.book if population == "book" else None):
            if effects:
                eta = eta + effects.alpha[:, age]
                for factor in range(effects.beta.shape[1]):
                    eta = eta + effects.beta[:, factor, age] * effects.kappa[:, time, factor]
        return np.ascontiguousarray(eta)

    def death_probabilities(self, cohort: Cohort, population: Population) -> Floats:
        check_ages(self.ages, cohort)
        attained = range(cohort.age + cohort.start, cohort.age + cohort.term)
        return death_probability(self.eta(attained, range(cohort.start, cohort.term), population))


def check_ages(ages: Span, cohort: Cohort) -> None:
    needed = Span(cohort.age + cohort.start, cohort.age + cohort.term - 1)
    if ages.covers(needed):
        return
    if ages.first <= needed.first <= ages.last:
        remedy = f"Shorten the term to {ages.last + 1 - cohort.age} or less"
    else:
        remedy = "Choose an age within them"
    raise InputError(
        f"Age {cohort.age} for a term of {cohort.term} needs mortality at ages {needed}, but the model "
        f"covers ages {ages}. {remedy}, or set ages to "
        f"{Span(min(ages.first, needed.first), max(ages.last, needed.last))}."
    )


def joined(parts: Sequence[Projection], count: int) -> Projection:
    """The first `count` scenarios of consecutive batches."""

    def join(arrays: list[Floats]) -> Floats:
        return arrays[0] if len(arrays[0]) == 1 else np.concatenate(arrays)[:count]

    def join_effects(effects: list[FutureEffects]) -> FutureEffects:
        return FutureEffects(
            join([e.alpha for e in effects]),
            join([e.beta for e in effects]),
            join([e.kappa for e in effects]),
        )

    books = [part.book for part in parts if part.book]
    return Projection(
        parts[0].ages,
        join_effects([part.reference for part in parts]),
        join([part.gamma for part in parts]),
        join_effects(books) if books else None,
    )
