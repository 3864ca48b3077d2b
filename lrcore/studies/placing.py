"""Where a scheme's own assumptions lie in the distribution that the model would give it."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import Cohort, Population
from lrcore.cashflows.liability import present_value
from lrcore.mortality.model import first_age
from lrcore.mortality.settings import SimulationSettings
from lrcore.scenarios.scenarios import Futures
from lrcore.scenarios.views import some_scenarios

if TYPE_CHECKING:
    from lrcore.studies.study import Study

_MOST_SCENARIOS = 2000
INTERVAL = 0.9


@dataclass(frozen=True)
class Placing:
    """The model's own best estimate and interval, without sampling risk, on today's curve.

    `percentile` is the share of its scenarios that cost less than the assumptions' best estimate.
    """

    best_estimate: float
    lower: float
    upper: float
    percentile: float


@dataclass(frozen=True, eq=False)
class _OnTheModel:
    """The model's own q in place of the assumed, from its first age."""

    futures: Futures
    first_age: int

    def death_probabilities(self, cohort: Cohort, population: Population) -> Floats:
        of_age = cohort.reaches(self.first_age)
        parts = [replace(cohort, term=of_age)] if of_age > cohort.start else []
        parts += [replace(cohort, start=of_age, assumed=())] if of_age < cohort.term else []
        return np.hstack([self.futures.death_probabilities(part, population) for part in parts])

    def only(self, rows: slice) -> "_OnTheModel":
        return replace(self, futures=some_scenarios(self.futures, rows))


def placing(study: "Study") -> Placing | None:
    """None without assumptions. Here the model keeps its own doubt about the book's level."""
    liability, scenarios = study.portfolio.liability, study.without_scaling_error
    if not liability.is_assumed:
        return None
    count = min(scenarios.count, _MOST_SCENARIOS)
    if sexes := study.sexes.as_fitted:
        method = replace(study.settings.narrowed(SimulationSettings), scenarios=count)
        scenarios = sexes.together(sexes.simulate(study.setup.years, method))

    def values(futures: Futures) -> Floats:
        flows = liability.expected_cash_flows(_OnTheModel(futures, first_age(study.sexes.leader.model)))
        return liability.due_now + present_value(flows, study.valuation.discount)

    simulated = values(some_scenarios(scenarios.simulated, slice(0, count)))
    lower, upper = np.quantile(simulated, [(1 - INTERVAL) / 2, (1 + INTERVAL) / 2]).tolist()
    return Placing(float(values(scenarios.central)[0]), lower, upper, float(np.mean(simulated < study.best_estimate)))
