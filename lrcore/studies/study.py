"""The one flow: from inputs and settings, through scenarios and cash flows, to a hedge and its effectiveness."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.errors import InputError
from lrcore.base.frames import table_rows, to_frame
from lrcore.base.progress import Progress, silent
from lrcore.base.settings import LAST_SEED
from lrcore.cashflows.portfolio import Portfolio
from lrcore.cashflows.valuation import Valuation
from lrcore.data.experience import Experience
from lrcore.data.small_tables import Cells
from lrcore.hedging.effectiveness import Reduction, reduction_shares
from lrcore.hedging.hedge import Hedged
from lrcore.hedging.tradeable import fewest_contracts
from lrcore.mortality.readers import Books, Populations
from lrcore.mortality.settings import SimulationSettings
from lrcore.mortality.sexes import Runs, Sexes
from lrcore.scenarios.scenarios import Scenarios
from lrcore.studies.cautions import study_warnings
from lrcore.studies.placing import Placing, placing
from lrcore.studies.risk_split import split_residual_risk
from lrcore.studies.scaling_risk import ScalingAlone, ScalingRisk
from lrcore.studies.second_opinion import SecondOpinion, second_opinion
from lrcore.studies.settings import Settings
from lrcore.studies.setup import Inputs, Setup, set_up
from lrcore.studies.strategies import by_strategy

if TYPE_CHECKING:
    from pandas import DataFrame

FEWEST_SCENARIOS = 20
# Enough to expose a flattered hedge, without doubling a long run.
MOST_FRESH_SCENARIOS = 5000


@dataclass(frozen=True, eq=False)
class Simulation:
    """Each sex's scenarios, and fresh ones from the next seed that play no part in choosing a hedge."""

    own: Runs
    fresh: Runs


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Amounts are per life today for a plan, and totals for members. Risk measures go by the names of `objective`."""

    setup: Setup
    simulation: Simulation
    valuation: Valuation
    hedged: Hedged

    def __repr__(self) -> str:
        return f"Study(best_estimate={self.best_estimate}, risk_reduction={self.risk_reduction})"

    @property
    def settings(self) -> Settings:
        """With the defaults that depend on the data filled in."""
        return self.setup.settings

    @property
    def sexes(self) -> Sexes:
        return self.setup.sexes

    @property
    def portfolio(self) -> Portfolio:
        return self.setup.portfolio

    @cached_property
    def scenarios(self) -> Scenarios:
        return self.sexes.together(self.simulation.own)

    @cached_property
    def without_scaling_error(self) -> Scenarios:
        if not self.sexes.scaling_error:
            return self.scenarios
        return replace(self.sexes, scaling_error=0.0).together(self.simulation.own)

    @property
    def scaling_risk(self) -> ScalingRisk | None:
        error = self.sexes.scaling_error
        return ScalingRisk(self.portfolio.liability, self.valuation.world, error) if error else None

    @cached_property
    def scaling_alone(self) -> ScalingAlone | None:
        return self.scaling_risk.alone(self.settings.level) if self.scaling_risk else None

    @property
    def best_estimate(self) -> float:
        return self.valuation.best_estimate

    @property
    def hedge_ratio(self) -> Floats:
        return self.hedged.notionals

    @property
    def hedge_ratio_error(self) -> Floats:
        return self.hedged.notional_errors

    @property
    def risk_reduction(self) -> dict[str, Reduction]:
        return self.hedged.reduction

    @property
    def fresh_reduction(self) -> dict[str, Reduction]:
        return self.hedged.fresh_reduction

    @cached_property
    def yearly_reduction(self) -> dict[str, Floats]:
        """The hedge's effect on each year's cash flow, and NaN where that is certain, as when nobody is left."""
        before = np.ascontiguousarray(self.valuation.yearly_deviations(np.zeros_like(self.hedge_ratio)).T)
        after = np.ascontiguousarray(self.valuation.yearly_deviations(self.hedge_ratio).T)
        return reduction_shares(before, after, self.settings.level)

    @cached_property
    def risk_split(self) -> dict[str, float]:
        """The shares of the hedged variance that are demographic, sampling, structural, interest and any scaling."""
        return self.risk_split_with(self.hedge_ratio)

    def risk_split_with(self, notionals: Floats) -> dict[str, float]:
        unscaled = self.without_scaling_error.simulated if self.sexes.scaling_error else None
        return split_residual_risk(self.portfolio.liability, self.valuation, notionals, unscaled)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return tuple(study_warnings(self))

    @cached_property
    def second_opinion(self) -> SecondOpinion | str:
        return second_opinion(self)

    @cached_property
    def fewest(self) -> Hedged | None:
        """The fewest contracts that do as well, where the notionals of several were optimised."""
        hedged = self.hedged
        if self.settings.strategy != "optimise" or len(hedged.notionals) < 2 or not hedged.bounds:
            return None
        return fewest_contracts(hedged.position, hedged.risk, hedged.bounds)

    @cached_property
    def placing(self) -> Placing | None:
        return placing(self)

    def to_frame(self) -> "DataFrame":
        """A row for each risk measure: the risk before and after the hedge, and the share removed."""
        rows = [
            {"measure": name, **asdict(reduction), "fresh_share": self.fresh_reduction[name].share}
            for name, reduction in self.risk_reduction.items()
        ]
        return to_frame(rows, "measure")


def run_study(
    reference: Experience,
    book: Books,
    settings: Settings | None = None,
    *,
    plan: "Cells | DataFrame | None" = None,
    instruments: "Cells | DataFrame | None" = None,
    progress: Progress = silent,
) -> Study:
    """A plan's study (Li et al., 2017). `plan` and `instruments` are lists of rows, or DataFrames."""
    inputs = Inputs(Populations(reference, book), plan=table_rows(plan), instruments=table_rows(instruments))
    return study_of(inputs, settings or Settings(), progress)


def study_of(inputs: Inputs, settings: Settings, progress: Progress = silent) -> Study:
    setup = set_up(inputs, settings, progress)
    return hedge_study(setup, simulate_twice(setup, setup.years, progress), progress)


def simulate(setup: Setup, years: int, progress: Progress = silent) -> Runs:
    """Each sex's scenarios."""
    settings = setup.settings.narrowed(SimulationSettings)
    if settings.scenarios < FEWEST_SCENARIOS:
        raise InputError(
            f"Setting 'scenarios': {settings.scenarios} is too few to measure risk. Use at least "
            f"{FEWEST_SCENARIOS}, and 5,000 for figures to rely on."
        )
    # Imported here because it brings in numba. Lives are sampled later, where nothing could say why a first run pauses.
    from lrcore.scenarios.survivors import load_survivors

    own = setup.sexes.simulate(years, settings, progress)
    load_survivors(progress)
    return own


def simulate_twice(setup: Setup, years: int, progress: Progress = silent) -> Simulation:
    own, settings = simulate(setup, years, progress), setup.settings.narrowed(SimulationSettings)
    next_seed = settings.seed + 1 if settings.seed < LAST_SEED else 0
    fresh = replace(settings, seed=next_seed, scenarios=min(settings.scenarios, MOST_FRESH_SCENARIOS))
    return Simulation(own, setup.sexes.simulate(years, fresh))


def hedge_study(setup: Setup, simulation: Simulation, progress: Progress = silent) -> Study:
    """The study of a portfolio on scenarios that are already made."""
    progress("Hedging", 0, 0)
    own = setup.value(simulation.own)
    fresh = setup.holding(own.contracts).value(simulation.fresh)
    return Study(setup, simulation, own, by_strategy(setup, own, fresh.position))
