"""A surface's predictor and death probabilities, in compiled loops along the scenarios."""

from lrcore.base.arrays import Floats, Integers
from lrcore.base.kernels.compiler import kernel
from lrcore.base.kernels.elementary import exp, expm1
from lrcore.base.kernels.rows import add_multiple, add_product, fill

# Keeps exp finite on explosive paths.
_LIMIT = 690.0


@kernel
def fill_predictor(
    by_age: Floats, functions: Floats, factors: Floats, cohorts: Floats, ages: Integers, times: Integers, eta: Floats
) -> None:
    """Fill a row of `eta` (cell, scenario) for each of these positions among the ages and years."""
    for cell in range(len(ages)):
        age, time, row = ages[cell], times[cell], eta[cell]
        fill(row, cohorts[time + len(by_age) - 1 - age])
        add_multiple(row, 1.0, by_age[age])
        for factor in range(len(functions)):
            add_product(row, functions[factor, age], factors[time, factor])


@kernel
def fill_probabilities(
    by_age: Floats,
    functions: Floats,
    factors: Floats,
    cohorts: Floats,
    is_logit: bool,
    ages: Integers,
    times: Integers,
    powers: Floats,
    log_oldest: Floats,
    q: Floats,
) -> None:
    """Fill `q` likewise, from the logit of q or else ln m.

    The cells after those of `ages` are the closure's: the last age's q, whose logs by year are given, to each power.
    """
    fill_predictor(by_age, functions, factors, cohorts, ages, times, q)
    for cell in range(len(ages)):
        row = q[cell]
        for i in range(row.size):
            row[i] = exp(min(max(row[i], -_LIMIT), _LIMIT))
        if is_logit:
            for i in range(row.size):
                row[i] /= 1 + row[i]
        else:
            for i in range(row.size):
                row[i] = -expm1(-min(row[i], _LIMIT))
    for cell in range(len(ages), len(q)):
        row, power, logs = q[cell], powers[cell - len(ages)], log_oldest[times[cell]]
        for i in range(row.size):
            row[i] = exp(power * logs[i])
