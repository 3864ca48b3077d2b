"""Each member's best estimate, under any mortality model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import Cohort
from lrcore.base.errors import InputError
from lrcore.cashflows.members.grid import Grid
from lrcore.cashflows.members.pensions import in_chunks
from lrcore.cashflows.members.reading import read_on_assumptions, with_doubts
from lrcore.cashflows.settings import ValueSettings
from lrcore.data.members import MemberFile, Members, read_members
from lrcore.data.people import SEXES
from lrcore.data.source import Source
from lrcore.mortality.assumptions.reader import AssumptionsInput
from lrcore.mortality.fitted import Fitted
from lrcore.mortality.model import MortalityModel, first_age
from lrcore.mortality.sexes import Sexes
from lrcore.mortality.viewpoint import viewpoint
from lrcore.rates.paths import Rates
from lrcore.scenarios.scenarios import Futures
from lrcore.scenarios.views import AsAssumed


def member_values(
    source: Source, models: Sequence[MortalityModel], rates: Rates, settings: ValueSettings
) -> tuple[MemberFile, Floats]:
    """The present value of each row's pension and spouse's pension, and the file by row. `models` are by sex."""
    male, female = models = [model.closed() for model in models]
    file = read_members(source, settings, (first_age(male), first_age(female)))
    file = replace(file, members=file.members.by_row())
    members = file.members
    grid = Grid(members, (int(male.max_age), int(female.max_age)))
    fits = {sex: Fitted(models[SEXES.index(sex)]) for sex in members.sexes}
    views = {sex: viewpoint(fitted.model, settings, settings.population) for sex, fitted in fits.items()}
    central = Sexes(fits, views).central(grid.years)
    _check_covered(grid, central)
    return file, _values(members, grid, central, rates, settings)


def assumed_values(
    source: Source, assumptions: AssumptionsInput, rates: Rates, settings: ValueSettings
) -> tuple[MemberFile, Floats]:
    """The same on a scheme's own assumptions."""
    if settings.population:
        raise InputError("Setting 'population' has no effect with assumptions. Remove it.")
    file, kinds = read_on_assumptions(source, assumptions, settings)
    file = replace(file, members=file.members.by_row())
    grid = Grid(file.members, kinds=kinds)
    return with_doubts(file, grid), _values(file.members, grid, AsAssumed(), rates, settings)


def _values(members: Members, grid: Grid, central: Futures, rates: Rates, settings: ValueSettings) -> Floats:
    curves, discount = grid.curves(central), rates.discount(np.arange(grid.years + 1.0))
    in_advance = settings.timing == "advance"
    return np.concatenate(list(in_chunks(members, grid, in_advance, lambda one: one.expected(curves) @ discount)))


def _check_covered(grid: Grid, central: Futures) -> None:
    """Refuse the lives that the model cannot value. A closed-form model may hold for only a few ages."""
    reasons = {}
    for place, cohort in enumerate(grid.cohorts):
        at_last_age = Cohort(int(grid.ages[place]), 1, 0, SEXES[grid.kind_numbers[place]])
        try:
            central.death_probabilities(cohort or at_last_age, "book")
        except InputError as error:
            reasons[place] = f"the model cannot value this life. {error}"
    grid.refuse({place: reasons[min(reasons)] for place in reasons})
