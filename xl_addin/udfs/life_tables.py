"""A user's own table as a model, and life tables from any model."""

import functools
from contextlib import suppress
from dataclasses import replace
from typing import Annotated

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.blocks import BlockRows
from lrcore.base.cohort import FINAL_AGE
from lrcore.base.declaration import Pairs
from lrcore.base.errors import InputError, located
from lrcore.base.values import choice, is_blank, name_key, number, shown, whole_number
from lrcore.data import Table
from lrcore.data.labels import YEARS
from lrcore.data.rate_tables.improvements import read_improvement_scale
from lrcore.data.rate_tables.mortality import read_mortality_table
from lrcore.data.rate_tables.rates import RatesByAge
from lrcore.data.small_tables import read_pairs
from lrcore.mortality.choice import choose_model
from lrcore.mortality.life_table import BASES, AgeGroup, Basis, LifeTable, life_table
from lrcore.mortality.model import MortalityModel, central
from lrcore.mortality.readers import Populations
from lrcore.mortality.table.from_tables import table_model
from lrcore.studies.settings import Settings
from xl_addin.cells import Rows
from xl_addin.udfs.arguments import Model, WhichPopulation, each, numbers, single, table
from xl_addin.udfs.declaration import Argument, worksheet_function
from xl_addin.udfs.results import refuse_idle
from xl_addin.udfs.studies import settings_beside_model

_YEARS_BACK = 20
_MOST_YEARS_AHEAD = 100
_YEARS_AHEAD_HELP = "How many years from today the life has that age. Default 0."
_PERCENTILE_HELP = "A percentile over simulated futures, such as 99.5%. Default: the central projection."


def _read_settings(rows: Rows) -> Pairs:
    """The settings. A study's range serves too: what it says of the plan and the hedge has no bearing here."""
    pairs = read_pairs(rows)
    given = Settings.given(pairs)
    if Settings(**given).simulation != "parametric" and "simulation" in given:
        raise InputError("these percentiles are parametric. Set simulation to parametric, or run the job compare.")
    return pairs


WhichBasis = Annotated[
    Basis,
    single(
        "cohort (default) follows the life through future improvement; period keeps one year's rates.",
        lambda value: choice(value, BASES, "basis"),
    ),
]
Simulation = Annotated[
    Pairs,
    Argument("For a percentile: scenarios, seed, jumps and structural changes, as names and values.", _read_settings),
]


def _read_meanings(rows: Rows) -> Pairs:
    """The text of the setting alone, or a range of settings that has it."""
    if len(rows[0]) == 1:
        return (("meanings", "; ".join(str(cell) for (cell,) in rows if not is_blank(cell))),)
    pairs = read_pairs(rows)
    for name, _ in pairs:
        if name_key(name) != "meanings":
            raise InputError(f"{shown(name)} has no effect on a table. Give meanings alone.")
    return pairs


def _year(value: object) -> int:
    return whole_number(value, *YEARS)


def _scale(improvements: Table, base_year: int | None, sex: str | None) -> RatesByAge:
    """With the years just before the base year, which past deaths need, unless they have gaps."""
    if base_year:
        with suppress(InputError):
            return read_improvement_scale(improvements, base_year - _YEARS_BACK, sex=sex)
    return read_improvement_scale(improvements, base_year, sex=sex)


@worksheet_function(example='=LR_TABLE_MODEL(q_table, "1.5%", "95%", 2020, 2025)')
def LR_TABLE_MODEL(
    q_table: Annotated[Table, table("Ages and q in two columns, a life table, or q by age and calendar year.")],
    improvements: Annotated[
        Table | None, table("Yearly falls in q: one rate, ages and rates, or ages against calendar years.")
    ] = None,
    scaling: Annotated[float, single("What q is multiplied by, such as 95%. Default 1.", number)] = 1.0,
    base_year: Annotated[
        int | None, single("The year that the table describes. Default: the coming one.", _year)
    ] = None,
    valuation_year: Annotated[int | None, single("The year that starts today. Goes with base_year.", _year)] = None,
    settings: Annotated[
        Pairs, Argument("The setting meanings, or its text alone, such as Males = q per 1,000.", _read_meanings)
    ] = (),
) -> BlockRows:
    """Turns your own table of q, with any improvement rates and scaling, into a parameter block.

    Pass the block to other functions as their model. A table that stops short is closed to age 120. Select the
    headings and titles too: the units that they state are applied, and the block's last rows say how.
    """
    with located("q_table"):
        rates = read_mortality_table(q_table)
    with located("improvements"):
        scale = _scale(improvements, base_year, rates.sex) if improvements else None
    return table_model(rates, scale, scaling, base_year, valuation_year).rows()


@worksheet_function(example='=LR_LIFE_TABLE(model, 65, "period", 10)', heavy=True)
def LR_LIFE_TABLE(
    model: Model,
    age: Annotated[int, single("The table's first age.", lambda value: whole_number(value, 0, FINAL_AGE))],
    basis: WhichBasis = "cohort",
    years_ahead: Annotated[int, single(_YEARS_AHEAD_HELP, lambda value: whole_number(value, 0, _MOST_YEARS_AHEAD))] = 0,
    percentile: Annotated[float | None, single(_PERCENTILE_HELP, number)] = None,
    population: WhichPopulation = "reference",
    settings: Simulation = (),
) -> list[list[object]]:
    """Spills a life table up to age 120: q, survivors, deaths and the complete expectation of life.

    The last column says whether an age comes from the model or from the closure. With a percentile, each cell is
    that percentile of its own figure, so a high one shows high q and also long lives.
    """
    result = _table(model, AgeGroup(age, basis, years_ahead, population), percentile, settings)
    figures = result.q, result.survivors, result.survivors * result.q, result.expectancies
    columns = [_summarised(figure, percentile).tolist() for figure in figures]
    sources = ["model" if x <= result.last_modelled else "closure" for x in result.ages.values]
    return [
        ["age", "qx", "lx", "dx", "ex", "source"],
        *map(list, zip(result.ages.values, *columns, sources, strict=True)),
    ]


@worksheet_function(example='=LR_EXPECTANCY(model, 65, "cohort", 0, {0.05,0.5,0.95}, "book", settings)', heavy=True)
def LR_EXPECTANCY(
    model: Model,
    age: Annotated[Floats, numbers("A whole age.", 0, FINAL_AGE)],
    basis: WhichBasis = "cohort",
    years_ahead: Annotated[Floats | float, numbers(_YEARS_AHEAD_HELP, 0, _MOST_YEARS_AHEAD)] = 0.0,
    percentile: Annotated[Floats | None, numbers(_PERCENTILE_HELP)] = None,
    population: WhichPopulation = "reference",
    settings: Simulation = (),
) -> Floats:
    """The complete expectation of life, on a cohort or a period basis, with mortality closed to age 120.

    Percentiles are of the expectancy over simulated futures, not of one person's lifetime. Except under Adaptive,
    they take the model's parameters as known; the job compare adds parameter error.
    """

    @functools.cache
    def expectancies(x: float, ahead: float) -> Floats:
        with located("age"):
            whole_age = whole_number(x, 0, FINAL_AGE)
        with located("years_ahead"):
            lives = AgeGroup(whole_age, basis, whole_number(ahead, 0, _MOST_YEARS_AHEAD), population)
        return _table(model, lives, percentile, settings).expectancies[:, 0].copy()

    return each(lambda x, ahead, p: float(_summarised(expectancies(x, ahead), p)), age, years_ahead, percentile)


def _table(model: MortalityModel, lives: AgeGroup, percentile: Floats | float | None, pairs: Pairs) -> LifeTable:
    given = Settings.given(pairs)
    settings = replace(settings_beside_model(Settings, pairs), simulation="parametric")
    fitted = choose_model(model, Populations(), settings, given)
    refuse_idle(fitted.unused)
    closed = fitted.model.closed()
    if percentile is None:
        return life_table(closed, central(closed, lives.horizon), lives)
    return life_table(closed, closed.scenarios(lives.horizon, settings.scenarios, settings.seed).simulated, lives)


def _summarised(by_scenario: Floats, percentile: float | None) -> Floats:
    if percentile is not None and not 0 < percentile < 1:
        raise InputError(f"percentile: {shown(percentile)} is not between 0 and 1. Enter one such as 95% or 0.95.")
    return by_scenario[0] if percentile is None else np.quantile(by_scenario, percentile, axis=0)
