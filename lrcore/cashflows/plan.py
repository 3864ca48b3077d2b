"""A pension plan's payments."""

import math
from dataclasses import dataclass

import numpy as np

from lrcore.arrays import Floats
from lrcore.mortality.model import Cohort
from lrcore.scenarios.lives import surviving_share
from lrcore.scenarios.scenarios import Scenarios


@dataclass(frozen=True)
class Plan:
    """`lives` pensioners aged `age`, each paid 1 at the end of each of `term` years if alive."""

    age: int
    term: int
    lives: float

    @property
    def cohorts(self) -> tuple[Cohort, ...]:
        return (Cohort(self.age, self.term),)

    @property
    def description(self) -> str:
        size = "an infinite book of" if math.isinf(self.lives) else f"{self.lives:,.0f}"
        return f"{size} pensioners aged {self.age}"

    def cash_flows(self, scenarios: Scenarios) -> Floats:
        """Per initial life, by scenario and year (Li et al., 2017, section 4.1)."""
        (cohort,) = self.cohorts
        deaths = scenarios.simulated.death_probabilities(cohort, "book")
        return surviving_share(deaths, self.lives, cohort, scenarios.seed)

    def central_cash_flows(self, scenarios: Scenarios) -> Floats:
        return np.cumprod(1 - scenarios.central.death_probabilities(self.cohorts[0], "book")[0])
