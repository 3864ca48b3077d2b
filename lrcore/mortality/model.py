"""What every mortality model offers, whether discrete or continuous."""

import math
from typing import Protocol, runtime_checkable

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import Cohort, Population
from lrcore.base.errors import InputError
from lrcore.base.values import Span, shown
from lrcore.scenarios.scenarios import Futures, Scenarios


class MortalityModel(Protocol):
    """Anything more that a model can do is one of the abilities in abilities.py."""

    @property
    def name(self) -> str: ...

    @property
    def ages(self) -> Span | None:
        """Those that it has rates for, if it goes by whole ages."""

    @property
    def max_age(self) -> float:
        """Where an index stops unless told otherwise."""

    @property
    def valuation_year(self) -> int | None:
        """Time 0 is the start of this year. Without one, it is whenever the user values."""

    @property
    def has_book(self) -> bool:
        """Whether it tells the book from the reference."""

    def survival(self, age: float, terms: Floats, population: Population, risk_premium: float) -> Floats:
        """The chance that a life aged `age` today is alive after each of `terms` years."""

    def scenarios(self, horizon: int, count: int, seed: int) -> Scenarios:
        """Futures for `horizon` years, with its parameters taken as known."""

    def closed(self) -> "MortalityModel":
        """The model extended to age 120, or itself if it cannot be or needs no extending."""


@runtime_checkable
class _Projecting(Protocol):
    def central(self, horizon: int) -> Futures: ...


def central(model: MortalityModel, horizon: int) -> Futures:
    """The central projection, without simulating anything if the model can give it alone."""
    return model.central(horizon) if isinstance(model, _Projecting) else model.scenarios(horizon, 1, 0).central


def own_population(model: MortalityModel) -> Population:
    """Whose mortality a scheme has under this model."""
    return "book" if model.has_book else "reference"


def first_age(model: MortalityModel) -> int:
    return model.ages.first if model.ages else 0


def covers(model: MortalityModel, age: float, term: float = 0.0) -> bool:
    """Whether the model gives survival from this age for this long, in each of its populations."""
    try:
        for population in ("reference", own_population(model)):
            model.survival(age, np.array([term]), population, 0.0)
    except InputError:
        return False
    return age >= 0


def survival_over(death_probabilities: Floats, terms: Floats) -> Floats:
    """Survival to each term from one life's yearly q, with a constant force of mortality within each year."""
    living = 1 - death_probabilities
    whole = np.minimum(terms.astype(np.int64), living.size - 1)
    return np.concatenate([[1.0], np.cumprod(living)])[whole] * living[whole] ** (terms - whole)


def cohort_of(name: str, age: float, terms: Floats) -> Cohort:
    """The cohort that covers these terms, for the model of this name, which works by whole ages."""
    if age != int(age):
        raise InputError(f"{name} works by whole ages, not {shown(age)}. Round the age.")
    return Cohort(int(age), max(math.ceil(terms.max()), 1))
