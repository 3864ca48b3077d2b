"""The chosen model's future: fans of mortality and of life expectancy, and its life tables."""

from dataclasses import dataclass

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import Cohort
from lrcore.base.declaration import no_effect
from lrcore.base.progress import Progress, silent
from lrcore.mortality.apc.improvement import HORIZON
from lrcore.mortality.life_table import BASES, AgeGroup, Basis, LifeTable, life_table
from lrcore.scenarios.scenarios import Futures
from lrcore.studies.comparison.candidates import Comparison
from lrcore.studies.comparison.credibility import period_expectancies

PERCENTILES = (0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995)


@dataclass(frozen=True, eq=False)
class Spread:
    """A series on the central projection, and at each of PERCENTILES: (percentile, point)."""

    central: Floats
    percentiles: Floats

    @classmethod
    def of(cls, central: Floats, simulated: Floats) -> "Spread":
        return cls(central[0], np.quantile(simulated, PERCENTILES, axis=0))


@dataclass(frozen=True, eq=False)
class Fan:
    """`observed` runs over the data's years, with NaN where it has no figure, and `future` over the coming ones."""

    observed: Floats
    future: Spread


@dataclass(frozen=True, eq=False)
class Forecast:
    """`mortality` has q at a few ages. `expectancies` run over the ages of `tables`, which are central."""

    period_expectancy: Fan
    mortality: dict[int, Fan]
    tables: dict[Basis, LifeTable]
    expectancies: dict[Basis, Spread]
    warnings: tuple[str, ...]


def forecast(comparison: Comparison, progress: Progress = silent) -> Forecast:
    fitted, data, age = comparison.chosen.fitted, comparison.data, comparison.settings.age
    model, settings = fitted.model, comparison.settings.of_models
    scenarios = fitted.scenarios(max(AgeGroup(age).horizon, HORIZON), settings.updated(fitted.settings), progress)
    idle = ["simulation"] if "simulation" in settings.changed() and not fitted.bootstrap else []
    both = scenarios.central, scenarios.simulated

    def period_expectancy(futures: Futures) -> Floats:
        tables = (life_table(model, futures, AgeGroup(age, "period", year)) for year in range(HORIZON))
        return np.column_stack([table.expectancies[:, 0].copy() for table in tables])

    def mortality(futures: Futures, x: int) -> Floats:
        return np.hstack([futures.death_probabilities(Cohort(x - t, t + 1, t), "reference") for t in range(HORIZON)])

    rates = data.rates[:, age - data.ages.first :]
    observed = -np.expm1(-rates)
    tables = {basis: [life_table(model, futures, AgeGroup(age, basis)) for futures in both] for basis in BASES.values()}
    return Forecast(
        Fan(period_expectancies(age, rates), Spread.of(*map(period_expectancy, both))),
        {
            x: Fan(observed[:, x - age], Spread.of(*(mortality(futures, x) for futures in both)))
            for x in range(age, data.ages.last + 1, 10)[:3]
        },
        {basis: pair[0] for basis, pair in tables.items()},
        {basis: Spread.of(*(table.expectancies for table in pair)) for basis, pair in tables.items()},
        (*scenarios.warnings, *no_effect(idle, f"on {model.name}, whose scenarios always have parameter error")),
    )
