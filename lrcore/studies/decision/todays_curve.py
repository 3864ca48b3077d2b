"""Longevity risk alone: interest-rate risk would swamp it, and no longevity hedge is bought to remove that."""

import numpy as np

from lrcore.base.progress import Progress, silent
from lrcore.cashflows.valuation import value
from lrcore.hedging.hedge import Risk, hedge
from lrcore.rates.paths import certain
from lrcore.scenarios.scenarios import World
from lrcore.studies.setup import Setup
from lrcore.studies.study import Simulation, Study, simulate


def unhedged_study(setup: Setup, progress: Progress = silent) -> Study:
    """A study that values every contract and holds none, on today's curve even under a rate model."""
    runs, settings, portfolio = simulate(setup, setup.years, progress), setup.settings, setup.portfolio
    progress("Valuing the options", 0, 0)
    world = World.of(setup.sexes.together(runs), certain(settings.interest.rates, portfolio.horizon))
    valuation = value(portfolio.liability, portfolio.instruments, world)
    risk, position = Risk(settings.objective, settings.level, settings.seed), valuation.position
    nothing = hedge(position, risk, np.zeros(len(valuation.contracts)), fresh=position)
    return Study(setup, Simulation(runs, runs), valuation, nothing)
