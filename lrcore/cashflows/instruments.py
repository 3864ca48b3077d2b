"""Hedging instruments on the reference population."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lrcore.arrays import Floats
from lrcore.mortality.model import Cohort, Futures
from lrcore.scenarios.scenarios import Scenarios


class Instrument(Protocol):
    @property
    def label(self) -> str: ...

    @property
    def cohorts(self) -> tuple[Cohort, ...]:
        """The lives whose mortality it depends on."""

    def cash_flows(self, scenarios: Scenarios) -> Floats:
        """Net receipts per unit notional, by scenario and year. They are zero on the central projection."""


def survivor_index(futures: Futures, cohort: Cohort) -> Floats:
    return np.cumprod(1 - futures.death_probabilities(cohort, "reference"), axis=1)


@dataclass(frozen=True)
class LongevitySwap:
    """Receives the survivor index and pays its forward value each year (Li et al., 2017, section 4.1)."""

    age: int
    term: int

    @property
    def label(self) -> str:
        return f"Swap, age {self.age}, {self.term} years"

    @property
    def cohorts(self) -> tuple[Cohort, ...]:
        return (Cohort(self.age, self.term),)

    def cash_flows(self, scenarios: Scenarios) -> Floats:
        # Forwards are central estimates: a risk premium moves the price, not the effectiveness.
        (cohort,) = self.cohorts
        return survivor_index(scenarios.simulated, cohort) - survivor_index(scenarios.central, cohort)
