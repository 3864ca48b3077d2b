"""What every instrument offers, and the one registry of them. contracts.py and deals.py have the instruments."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Literal, Self, TypeVar

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import Cohort
from lrcore.base.values import Span, choice
from lrcore.cashflows.liability import from_today, present_value
from lrcore.scenarios.scenarios import Futures, World

K = TypeVar("K", bound=type["Instrument"])
# What a contract pays, for those that have a price in closed form: see lrcore.pricing.
Payoff = Literal["call", "put", "forward", "mortality", "index", "survival"]


@dataclass(frozen=True)
class Instrument(ABC):
    """A contract on the reference population's lives aged `age` today, whose last payment is in year `term`.

    Its survivor index stands at 1 after `start` years. Forward rates are central estimates: a risk premium would move
    the price, not the effectiveness. `columns` are the optional terms that it takes. A `yearly` contract pays in every
    year, and any other only in its last.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    columns: ClassVar[tuple[str, ...]] = ("age", "start")
    yearly: ClassVar[bool] = True
    payoff: ClassVar[Payoff | None] = None

    age: int
    term: int
    start: int = 0
    strike: float | None = None
    sex: str = ""

    @abstractmethod
    def cash_flows(self, world: World) -> Floats:
        """Net receipts per unit notional, by scenario and year."""

    def expected_cash_flows(self, world: World) -> Floats:
        """The same without sampling risk, which a contract on an index does not have."""
        return self.cash_flows(world)

    def value_a_year_on(self, revised: World, liability: Floats) -> Floats:
        """Its present value by scenario once the first year is known, when that of the liability is `liability`."""
        return present_value(self.cash_flows(revised), revised.todays_discount)

    def agreed(self, world: World) -> Self:
        """The contract with any terms that are set from these scenarios fixed."""
        return self

    def priced_flows(self, world: World, flows: Floats) -> Floats:
        """The yearly receipts whose present value is paid for it today, given its simulated `flows`."""
        return np.zeros(flows.shape[1])

    @property
    def cohorts(self) -> tuple[Cohort, ...]:
        """The lives whose mortality it depends on."""
        return (Cohort(self.age, self.term, self.start, self.sex),)

    @property
    def label(self) -> str:
        if not self.sex:
            return f"{self.title}, {self.terms}"
        return f"{self.sex.capitalize()} {self.noun}, {self.terms}"

    @property
    def noun(self) -> str:
        """Its title as it stands within a sentence: swap, but S-forward."""
        return self.title.lower() if self.title[1].islower() else self.title

    @property
    def terms(self) -> str:
        if not self.yearly:
            strike = "" if self.strike is None else f", strike {self.strike:g}"
            return f"age {self.age}, year {self.term}{strike}"
        return f"age {self.age}, " + (f"years {self.start + 1}-{self.term}" if self.start else f"{self.term} years")

    def on_ages(self, ages: Span) -> Self:
        """The contract for a model that covers these ages, which matter only to an index of all ages."""
        return self

    def index(self, futures: Futures) -> Floats:
        """The survivor index by scenario and year, with zeros before its start."""
        return from_today(survivor_index(futures, Cohort(self.age, self.term, self.start, self.sex)), self.start)


class Option(Instrument):
    """An instrument that is paid for today, and receives only what is above zero."""

    @abstractmethod
    def excess(self, world: World) -> Floats:
        """What it would pay if it could pay less than nothing, by scenario and year."""

    @property
    def most(self) -> float:
        """The most that it pays in a year."""
        return math.inf

    def cash_flows(self, world: World) -> Floats:
        return np.clip(self.excess(world), 0, self.most)

    def priced_flows(self, world: World, flows: Floats) -> Floats:
        return flows.mean(axis=0)


def survivor_index(futures: Futures, cohort: Cohort) -> Floats:
    return np.cumprod(1 - futures.death_probabilities(cohort, "reference"), axis=1)


INSTRUMENTS: dict[str, type[Instrument]] = {}
_ALIASES: dict[str, str] = {}


def instrument(name: str, *aliases: str) -> Callable[[K], K]:
    """Register a class under the names that a table's `type` column and the pricing functions take."""

    def register(kind: K) -> K:
        kind.name, INSTRUMENTS[name] = name, kind
        _ALIASES.update(dict.fromkeys(aliases, name))
        return kind

    return register


def instrument_kind(value: object) -> type[Instrument]:
    """The class that a name or an alias stands for."""
    return choice(value, INSTRUMENTS, "contract", _ALIASES)
