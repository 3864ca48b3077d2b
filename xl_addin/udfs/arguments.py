"""The kinds of argument that worksheet functions share, each with its reader."""

import functools
import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import POPULATIONS, Population
from lrcore.base.declaration import Pairs
from lrcore.base.errors import InputError, located
from lrcore.base.settings import MAX_AGE
from lrcore.base.values import choice, number, shown
from lrcore.data.small_tables import read_pairs
from lrcore.mortality.catalogue import cached_model
from lrcore.mortality.model import MortalityModel
from lrcore.rates.catalogue import read_rates
from lrcore.rates.paths import Rates
from xl_addin.cells import Rows, position
from xl_addin.udfs.declaration import Argument
from xl_addin.udfs.example_data import unmixed_table


def to_numbers(rows: Rows | Floats) -> Floats:
    if isinstance(rows, np.ndarray):
        return rows
    array = np.empty((len(rows), len(rows[0])))
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            try:
                array[i, j] = number(cell)
            except InputError:
                if array.size == 1:
                    raise
                with located(position(rows, i, j)):
                    raise
    return array


def numbers(help: str, lowest: float = -math.inf, highest: float = math.inf) -> Argument:
    """A number, or a range of them that broadcasts."""

    def read(rows: Rows | Floats) -> Floats:
        array = to_numbers(rows)
        outside = (array < lowest) | (array > highest)
        if outside.any():
            i, j = np.argwhere(outside)[0]
            place = f"{position(rows, i, j)}: " if array.size > 1 else ""
            allowed = f"of {lowest:g} or more" if math.isinf(highest) else f"from {lowest:g} to {highest:g}"
            raise InputError(f"{place}{shown(array[i, j])} cannot be used. Enter a number {allowed}.")
        return array

    return Argument(help, read, broadcast=True, numeric=True)


def single(help: str, parse: Callable[[Any], Any]) -> Argument:
    def read(rows: Rows) -> Any:
        if len(rows) > 1 or len(rows[0]) > 1:
            raise InputError("this takes one value, not a range. Select a single cell.")
        return parse(rows[0][0])

    return Argument(help, read)


def cells(help: str) -> Argument:
    """A range that the function reads itself, because its meaning depends on other arguments."""
    return Argument(help, lambda rows: rows)


def table(help: str) -> Argument:
    return Argument(help, unmixed_table)


def each(function: Callable[..., float], *arrays: Floats | float | None) -> Floats:
    """`function` at every combination of broadcast arguments; one that is None is passed as None."""
    grid = np.broadcast(*(np.asarray(array, dtype=object) for array in arrays))
    return np.array([function(*values) for values in grid], dtype=np.float64).reshape(grid.shape)


Model = Annotated[MortalityModel, Argument("A parameter block, as LR_FIT returns, or a preset's name.", cached_model)]
Age = Annotated[Floats, numbers("Age today, at the model's valuation date.", 0, MAX_AGE)]
RiskPremium = Annotated[Floats | float, numbers("The market price of longevity risk. Default 0, the best estimate.")]
WhichPopulation = Annotated[
    Population, single("reference (default) or book.", lambda value: choice(value, POPULATIONS, "population"))
]
RATES_HELP = (
    "An annual effective rate, text such as 4% continuous, a maturity and zero rate table, or a rate model's block."
)
cached_rates = functools.lru_cache(maxsize=64)(read_rates)
AnyRates = Annotated[Rates, Argument(RATES_HELP, cached_rates)]
RatesOrNone = Annotated[Rates | None, Argument(f"{RATES_HELP} Default: no discounting.", cached_rates)]
SettingPairs = Annotated[Pairs, Argument("Settings in two columns: name and value.", read_pairs)]
