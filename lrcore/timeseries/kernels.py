"""Fitting and extending a batch of autoregressions, in compiled loops."""

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.kernels.compiler import helper, kernel
from lrcore.base.kernels.rows import add_multiple, add_product, fill

# A regressor that moves less than this is rounding noise, as when the book is the reference itself.
_NO_MOVEMENT = 1e-7


@kernel
def regress(
    columns: Floats, counted: Floats, observations: float, has_constant: bool, coefficients: Floats, squares: Floats
) -> None:
    """Weighted least squares on each series' `columns` (series, equation, column): the regressors, then the responses.

    It fills `coefficients` (series, constant and regressors, response) and the errors' `squares` and cross products.
    """
    equations, size = columns.shape[1:]
    width = coefficients.shape[1] - 1
    means, gram, centred = np.empty(size), np.empty((width, size)), np.empty((size, equations))
    for series in range(len(columns)):
        # Centring takes the constant out of the normal equations and keeps them well conditioned.
        for column in range(size):
            total = weight = 0.0
            for row in range(equations):
                total += counted[row] * columns[series, row, column]
                weight += counted[row]
            means[column] = total / weight if has_constant else 0.0
            for row in range(equations):
                centred[column, row] = columns[series, row, column] - means[column]
        for i in range(width):
            for column in range(size):
                gram[i, column] = _weighted_sum(counted, centred[i], centred[column])
            if gram[i, i] < observations * _NO_MOVEMENT**2:
                gram[i, i] += 1
        _eliminate(gram)
        for response in range(size - width):
            constant = means[width + response]
            for i in range(width):
                slope = coefficients[series, 1 + i, response] = gram[i, width + response]
                constant -= slope * means[i]
                add_multiple(centred[width + response], -slope, centred[i])
            coefficients[series, 0, response] = constant
            for other in range(response + 1):
                total = _weighted_sum(counted, centred[width + response], centred[width + other])
                squares[series, response, other] = squares[series, other, response] = total


@helper
def _weighted_sum(weights: Floats, one: Floats, other: Floats) -> float:
    total = 0.0
    for i in range(weights.size):
        total += weights[i] * one[i] * other[i]
    return total


@helper
def _eliminate(equations: Floats) -> None:
    """Leave the solutions in the columns beyond the square. That is positive definite, and so needs no pivoting."""
    for i in range(len(equations)):
        pivot = equations[i, i]
        for column in range(equations.shape[1]):
            equations[i, column] /= pivot
        for other in range(len(equations)):
            if other != i:
                add_multiple(equations[other], -equations[other, i], equations[i])


@kernel
def fill_paths(constant: Floats, trend: Floats, lower: Floats, lags: Floats, shocks: Floats, paths: Floats) -> None:
    """Fill `paths` (time, factor, scenario) after the points that it starts with, a step for each of `shocks`.

    `lower` is the Cholesky factor of the noise's covariance. Every array has the scenario last.
    """
    steps, factors = shocks.shape[:2]
    order = len(paths) - steps
    for step in range(steps):
        for i in range(factors):
            row = paths[order + step, i]
            fill(row, constant[i])
            add_multiple(row, step + 1.0, trend[i])
            for j in range(i + 1):
                add_product(row, lower[i, j], shocks[step, j])
            for lag in range(order):
                for j in range(factors):
                    add_product(row, lags[i, lag * factors + j], paths[order + step - 1 - lag, j])
