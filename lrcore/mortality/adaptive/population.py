"""The reference, or the book's gap to it: effects by age and cohort, and the hidden processes that move it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.values import Span
from lrcore.mortality.adaptive import priors
from lrcore.mortality.adaptive.futures import Layer
from lrcore.mortality.adaptive.priors import Pattern
from lrcore.mortality.adaptive.process import HiddenProcess
from lrcore.timeseries.autoregression import carried

# Takes a source of noise, steps and factors; gives standard normals (scenario, step, factor).
Shocks = Callable[[str, int, int], Floats]


def reference_functions(ages: Span) -> Floats:
    """The level, slope and curvature by age, uncorrelated over the ages and each with a mean square of 1."""
    slope = np.array(ages.values) - np.mean(ages.values)
    slope /= slope.std()
    return np.array([np.ones(ages.size), slope, (slope**2 - 1) / np.std(slope**2)])


def gap_functions(ages: Span) -> Floats:
    """The level, and decades of age from the one at which the gap is stated."""
    return np.array([np.ones(ages.size), (np.clip(ages.values, *priors.GAP_AGES) - priors.GAP_AGE) / 10])


@dataclass(frozen=True, eq=False)
class Part:
    """`cohorts` and their standard `cohort_errors` are for the years of birth `born`, and `pattern` goes on from there.

    The last of those were of the youngest age in the last year.
    """

    name: str
    base: Floats
    born: Span
    cohorts: Floats
    cohort_errors: Floats
    pattern: Pattern
    processes: Mapping[str, HiddenProcess]

    def layer(self, factors: Sequence[Floats], cohorts: Floats) -> Layer:
        functions = np.vstack([process.functions for process in self.processes.values()])
        by_year = np.ascontiguousarray(np.concatenate([one.transpose(2, 0, 1) for one in factors], axis=1))
        return Layer(self.base, functions, by_year.transpose(1, 2, 0), cohorts)

    def past(self) -> Layer:
        """As read in each year of the data, with NaN in a year without a reading."""
        return self.layer([one.readings.values.T[:, None] for one in self.processes.values()], self.cohorts[None])

    def central(self, horizon: int) -> Layer:
        """On the mean of what is believed, with every shock at zero."""
        factors = [one.expected_factors(one.today.mean[None], horizon) for one in self.processes.values()]
        return self.layer(factors, self._coming_cohorts(horizon)[0][None])

    def simulated(self, horizon: int, shocks: Shocks) -> Layer:
        """Each scenario draws the sizes of the shocks and today's hidden states, and then the shocks themselves."""
        factors = []
        for name, process in self.processes.items():
            bank = process.today
            choice, start = shocks(f"{name} sizes", 1, 1)[:, 0, 0], shocks(f"{name} today", 1, bank.size)[:, 0]
            factors.append(process.factors(bank.paths(choice, start, shocks(name, horizon, bank.size))))
        means, errors = self._coming_cohorts(horizon)
        draws, persistence = shocks(f"{self.name} cohorts", means.size, 1), self.pattern.persistence
        # The first cohort has the whole spread, and each later one what the last leaves of it.
        draws[:, 1:] *= np.sqrt(1 - persistence**2)
        departures = carried(np.array([[persistence]]), np.zeros((1, 1)), draws)[..., 0]
        return self.layer(factors, means + errors * departures)

    def _coming_cohorts(self, horizon: int) -> tuple[Floats, Floats]:
        """The mean and standard error of each cohort that is within the ages at some time before the horizon."""
        alive = slice(self.cohorts.size - self.base.size + 1, None)
        remembered = self.pattern.persistence ** np.arange(1, horizon + 1)
        variances = (remembered * self.cohort_errors[-1]) ** 2 + (1 - remembered**2) * self.pattern.spread**2
        means = np.concatenate([self.cohorts[alive], remembered * self.cohorts[-1]])
        return means, np.concatenate([self.cohort_errors[alive], np.sqrt(variances)])
