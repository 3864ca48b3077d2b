"""Vector autoregressions, of which every process in Li et al. (2017), section 6, is a special case.

Series have the shape (..., time, factor). Leading axes hold bootstrap refits, so the base fit and
thousands of refits go through the same code.
"""

import math
from dataclasses import dataclass

import numpy as np

from lrcore.base.arrays import Floats, scenario_last
from lrcore.base.errors import FitError
from lrcore.base.gaussian import cholesky
from lrcore.timeseries.weights import equation_weights, smoothed


@dataclass(frozen=True)
class Process:
    """y(t) = constant + trend t + sum of lag matrices x earlier y + noise, on levels or on differences."""

    name: str
    description: str
    order: int = 0
    differenced: bool = False
    constant: bool = True
    trend: bool = False
    independent: bool = False

    def shortest_series(self, factors: int) -> int:
        """The length that leaves a noise covariance of full rank."""
        regressors = self.constant + self.trend + self.order * factors
        return self.differenced + self.order + regressors + factors


RANDOM_WALK_WITH_DRIFT = Process("rw-drift", "random walk with drift", differenced=True)
ARIMA_110 = Process("arima110", "ARIMA(1,1,0)", order=1, differenced=True)
WHITE_NOISE = Process("white-noise", "independent errors about a constant")
REFERENCE_PROCESSES = {
    process.name: process
    for process in (
        RANDOM_WALK_WITH_DRIFT,
        Process("independent-rw", "independent random walks with drift", differenced=True, independent=True),
        ARIMA_110,
    )
}
BOOK_PROCESSES = {
    process.name: process
    for process in (
        Process("ar1", "autoregression of order 1", order=1),
        Process("ar2", "autoregression of order 2", order=2),
        Process("rw", "random walk without drift", differenced=True, constant=False),
        Process("ar1-trend", "autoregression of order 1 with a linear trend", order=1, trend=True),
    )
}


@dataclass(frozen=True, eq=False)
class Autoregression:
    """A fitted process. Time is counted from the series' last point.

    `lags[..., i, j]` is the weight in factor i's equation of entry j of (y(t-1), y(t-2), ...).
    """

    process: Process
    constant: Floats
    trend: Floats
    lags: Floats
    covariance: Floats

    @property
    def largest_root(self) -> Floats:
        """The modulus of the companion matrix's largest eigenvalue: below 1 when stationary."""
        *batch, factors, size = self.lags.shape
        if size == 0:
            return np.zeros(batch)
        if self.lags.shape[-2:] == (2, 2):
            # The usual book's. The quadratic formula is many times quicker than a general eigenvalue routine.
            (a, b), (c, d) = np.moveaxis(self.lags, (-2, -1), (0, 1))
            middle, spread = (a + d) / 2, np.emath.sqrt(((a - d) / 2) ** 2 + b * c)
            return np.maximum(abs(middle + spread), abs(middle - spread))
        shift = np.broadcast_to(np.eye(size - factors, size), (*batch, size - factors, size))
        return np.abs(np.linalg.eigvals(np.concatenate([self.lags, shift], axis=-2))).max(axis=-1)

    @property
    def long_run_mean(self) -> Floats:
        """The level that it settles about: for a differenced process, its eventual drift."""
        factors = self.constant.shape[-1]
        total = self.lags.reshape(*self.lags.shape[:-1], self.process.order, factors).sum(axis=-2)
        return np.linalg.solve(np.eye(factors) - total, self.constant[..., None])[..., 0]

    def noise(self, series: Floats) -> Floats:
        """The errors of every point of `series` that has enough before it."""
        response, regressors = _regression(self.process, series)
        slopes = np.concatenate([self.lags, self.trend[..., None]], axis=-1)[..., : regressors.shape[-1]]
        return response - self.constant[..., None, :] - regressors @ np.swapaxes(slopes, -1, -2)

    def extend(self, series: Floats, shocks: Floats) -> Floats:
        """The values that follow `series`, given standard normal `shocks` (scenario, step, factor)."""
        # Imported here because it brings in numba.
        from lrcore.timeseries.kernels import fill_paths

        def by_scenario(matrices: Floats) -> Floats:
            return scenario_last(matrices if matrices.ndim == 3 else matrices[None])

        (scenarios, steps, factors), order = shocks.shape, self.process.order
        paths = np.empty((order + steps, factors, scenarios))
        if order:
            recent = series[..., -order - self.process.differenced :, :]
            paths[:order] = by_scenario(np.diff(recent, axis=-2) if self.process.differenced else recent)
        constant, trend = (scenario_last(np.atleast_2d(one)) for one in (self.constant, self.trend))
        lower, lags = by_scenario(cholesky(self.covariance)), by_scenario(self.lags)
        fill_paths(constant, trend, lower, lags, scenario_last(shocks), paths)
        future = paths[order:]
        if self.process.differenced:
            future = by_scenario(series[..., -1:, :]) + np.cumsum(future, axis=0)
        return future.transpose(2, 0, 1)


def carried(transition: Floats, start: Floats, shocks: Floats) -> Floats:
    """The states (scenario, step, state) after `start`, when each is `transition` @ the last, plus its `shocks`."""
    nothing = np.zeros(len(transition))
    process = Autoregression(BOOK_PROCESSES["ar1"], nothing, nothing, transition, np.eye(len(transition)))
    return process.extend(start[:, None], shocks)


def estimate(process: Process, series: Floats, weights: Floats | None = None) -> Autoregression:
    """The process fitted by least squares, with the unbiased noise covariance. `weights` are by time."""
    # Imported here because it brings in numba.
    from lrcore.timeseries.kernels import regress

    weights = np.ones(series.shape[-2]) if weights is None else weights
    counted: Floats
    if process.differenced and not process.order:
        # A random walk bridges the years that count for less, so that the change across them is not lost.
        response, regressors = _regression(process, smoothed(series, weights, drifting=process.constant))
        counted, observations = np.ones(len(weights) - 1), weights.sum() - 1
    else:
        response, regressors = _regression(process, series)
        counted = equation_weights(weights, process.order + process.differenced)
        observations = counted.sum()
    (*batch, equations, factors), width = response.shape, regressors.shape[-1]
    count = math.prod(batch)
    columns = np.ascontiguousarray(np.concatenate([regressors, response], axis=-1))
    coefficients, squares = np.empty((*batch, 1 + width, factors)), np.empty((*batch, factors, factors))
    regress(
        columns.reshape(count, equations, width + factors),
        counted.astype(np.float64),
        float(observations),
        process.constant,
        coefficients.reshape(count, 1 + width, factors),
        squares.reshape(count, factors, factors),
    )
    if not np.isfinite(coefficients).all():
        raise FitError(f"The series is too regular for the process {process.name}. Choose another.")
    constant, slopes = coefficients[..., 0, :], coefficients[..., 1:, :]
    covariance = squares / (observations - width - process.constant)
    return Autoregression(
        process,
        constant,
        trend=slopes[..., -1, :] if process.trend else np.zeros_like(constant),
        lags=np.swapaxes(slopes[..., : process.order * factors, :], -1, -2),
        covariance=covariance * np.eye(factors) if process.independent else covariance,
    )


def _regression(process: Process, series: Floats) -> tuple[Floats, Floats]:
    """Each equation's response, and its lags and time as regressors."""
    values = np.diff(series, axis=-2) if process.differenced else series
    *batch, length, _ = values.shape
    response = values[..., process.order :, :]
    columns = [values[..., process.order - lag : length - lag, :] for lag in range(1, process.order + 1)]
    if process.trend:
        count = length - process.order
        columns.append(np.broadcast_to(np.arange(1.0 - count, 1)[:, None], (*batch, count, 1)))
    return response, np.concatenate([response[..., :0], *columns], axis=-1)
