"""The value-based index: what 1 a year in arrears is worth to a life of a given age."""

import math

import numpy as np

from lrcore.errors import InputError
from lrcore.mortality.model import MortalityModel, Population
from lrcore.rates.curves import Rates
from lrcore.values import shown


def index_value(
    model: MortalityModel,
    age: float,
    rates: Rates | None = None,
    max_age: float | None = None,
    start_age: float | None = None,
    risk_premium: float = 0.0,
    population: Population = "reference",
) -> float:
    """Payments fall yearly from a year after `start_age` (or today, if later) up to `max_age`."""
    max_age = model.max_age if max_age is None else max_age
    if max_age < age:
        raise InputError(f"Age {shown(age)} is above the maximum age, {shown(max_age)}. Lower it or raise max_age.")
    if start_age is not None and start_age > max_age:
        raise InputError(f"The start age {shown(start_age)} is above the maximum age, {shown(max_age)}. Lower it.")
    start = max(age, start_age or 0)
    times = start - age + np.arange(1.0, math.floor(max_age - start + 1e-9) + 1)
    if not times.size:
        return 0.0
    survival = model.survival(age, times, population, risk_premium)
    return float(survival @ rates.discount(times) if rates else survival.sum())
