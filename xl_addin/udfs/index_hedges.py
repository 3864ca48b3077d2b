"""Value indexes along scenarios, swaps on them, and the picture of their basis risk."""

from typing import Annotated

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import Population
from lrcore.base.errors import InputError
from lrcore.base.settings import AGE
from lrcore.cashflows.linked_indexes import index_paths, payment_years, value_linked_plan
from lrcore.cashflows.plan import Plan
from lrcore.hedging.regions import LEVELS, BasisRisk
from lrcore.mortality.abilities import Revaluing, ability
from lrcore.mortality.model import MortalityModel
from lrcore.rates.catalogue import check_not_swapped
from lrcore.rates.curves import UNDISCOUNTED
from lrcore.rates.pairs import paired_paths
from lrcore.rates.paths import Rates
from lrcore.scenarios.scenarios import RevaluedScenarios
from lrcore.studies.index_hedges.settings import IndexPathSettings, IndexSwapSettings
from xl_addin.cells import Rows
from xl_addin.udfs.arguments import (
    RATES_HELP,
    Model,
    RatesOrNone,
    SettingPairs,
    WhichPopulation,
    cached_rates,
    numbers,
    single,
    to_numbers,
)
from xl_addin.udfs.declaration import Argument, worksheet_function
from xl_addin.udfs.hedging import Liability, read_vector

WholeAge = Annotated[int, single("Age today, in whole years.", AGE.parse)]


def _read_correlations(rows: Rows) -> Floats:
    matrix = to_numbers(rows)
    if matrix.shape != (3, 3):
        raise InputError("this takes three rows of three. For one figure, use the setting 'rate correlation'.")
    return matrix


def _simulate(
    model: MortalityModel, age: int, settings: IndexPathSettings, *populations: Population
) -> tuple[RevaluedScenarios, int]:
    term = payment_years(age, settings.max_age or model.max_age)
    for population in populations:
        # Raises if the model does not cover these ages, or its survival curve turns upward within them.
        model.survival(age, np.array([float(term)]), population, 0.0)
    return ability(model, Revaluing).revalued(term, settings.scenarios, settings.seed), term


@worksheet_function(example='=LR_INDEX_PATHS(model, 65, "1%", {"scenarios",100})', heavy=True)
def LR_INDEX_PATHS(
    model: Model,
    age: WholeAge,
    rates: RatesOrNone = None,
    settings: SettingPairs = (),
    population: WhichPopulation = "reference",
) -> Floats:
    """The value index per survivor at the end of each future year: a row per scenario and a column per year.

    The model is Adaptive, or else joint-affine or an age-period-cohort one, which have no parameter error here. Real
    rates give the inflation-linked index. The settings are max age, scenarios and seed; calls with one seed share
    their scenarios.
    """
    chosen = IndexPathSettings.from_pairs(settings)
    mortality, term = _simulate(model, age, chosen, population)
    paths = (rates or UNDISCOUNTED).in_common_form().paths(term, chosen.scenarios, chosen.seed)
    return index_paths(mortality, [paths], age, term, population)[0]


@worksheet_function(example='=LR_INDEX_SWAPS(model, 65, "3%", "1%", {"scenarios",100})', heavy=True)
def LR_INDEX_SWAPS(
    model: Model,
    age: WholeAge,
    rates: Annotated[Rates, Argument(f"Nominal rates. {RATES_HELP}", cached_rates)],
    real_rates: Annotated[Rates, Argument("Real rates, in any of the same forms.", cached_rates)],
    settings: SettingPairs = (),
    correlations: Annotated[
        Floats | None,
        Argument("Three by three: the nominal factors' correlations (rows) with the real ones'.", _read_correlations),
    ] = None,
) -> Floats:
    """Spills a row per scenario: the present value per life of an inflation-linked book, then that of a swap on
    the survival, the nominal and the inflation-linked index.

    The columns feed LR_HEDGE_RATIO and LR_RISK_REDUCTION. The settings are lives, max age, scenarios and seed.
    Two rate models need the setting rate correlation, or else the correlations that the inflation-index job shows on
    its sheet Rate risk. The same rates twice give a book of level pensions.
    """
    check_not_swapped(rates, real_rates)
    chosen = IndexSwapSettings.from_pairs(settings)
    mortality, term = _simulate(model, age, chosen, "reference", "book")
    if correlations is not None and chosen.rate_correlation is not None:
        raise InputError("Both correlations and the setting 'rate correlation' are given. Clear one.")
    between = chosen.rate_correlation if correlations is None else correlations
    paths = paired_paths(rates, real_rates, between, term, chosen.scenarios, chosen.seed)
    valuation = value_linked_plan(mortality, Plan.of_one(age, term, chosen.lives), *paths)
    return np.column_stack([valuation.liability, valuation.instruments])


@worksheet_function(example="=LR_BASIS_REGIONS(liability, instruments, {0.5,0.9})", heavy=True)
def LR_BASIS_REGIONS(
    liability: Liability,
    hedge: Annotated[Floats, Argument("One index's or instrument's values in the same scenarios.", read_vector)],
    levels: Annotated[
        Floats | None, numbers("The shares of scenarios to enclose. Default 50%, 60%, 70%, 80% and 90%.", 0.01, 1)
    ] = None,
) -> list[list[float | str]]:
    """The corners of prediction regions for a liability and its minimum-variance hedge, both less their means.

    Each region is the convex hull of the scenarios nearest the centre by Mahalanobis distance. Plot the last two
    columns as a scatter chart with lines: a perfect hedge lies along the 45-degree line.
    """
    risk = BasisRisk.of(liability, hedge)
    regions = map(risk.region, LEVELS if levels is None else levels.ravel().tolist())
    rows = [[region.level, region.distance, *corner] for region in regions for corner in region.outline.tolist()]
    return [["level", "distance", "liability", "hedge"], *rows]
