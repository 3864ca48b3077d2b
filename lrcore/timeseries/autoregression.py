"""Vector autoregressions, of which every process in Li et al. (2017), section 6, is a special case.

Series have the shape (..., time, factor). Leading axes hold bootstrap refits, so the base fit and
thousands of refits go through the same code.
"""

from dataclasses import dataclass

import numpy as np

from lrcore.arrays import Floats

# A regressor that moves less than this is rounding noise, as when the book is the reference itself.
_NO_MOVEMENT = 1e-7


@dataclass(frozen=True)
class Process:
    """y(t) = constant + trend t + sum of lag matrices x earlier y + noise, on levels or on differences."""

    name: str
    description: str
    order: int = 0
    differenced: bool = False
    constant: bool = True
    trend: bool = False

    def shortest_series(self, factors: int) -> int:
        """The length that leaves a noise covariance of full rank."""
        regressors = self.constant + self.trend + self.order * factors
        return self.differenced + self.order + regressors + factors


RANDOM_WALK_WITH_DRIFT = Process("rw-drift", "random walk with drift", differenced=True)
ARIMA_110 = Process("arima110", "ARIMA(1,1,0)", order=1, differenced=True)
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
        shift = np.broadcast_to(np.eye(size - factors, size), (*batch, size - factors, size))
        return np.abs(np.linalg.eigvals(np.concatenate([self.lags, shift], axis=-2))).max(axis=-1)

    def extend(self, series: Floats, shocks: Floats) -> Floats:
        """The values that follow `series`, given standard normal `shocks` (scenario, step, factor)."""
        scenarios, steps, factors = shocks.shape
        elapsed = np.arange(1.0, steps + 1)[:, None]
        future = shocks @ np.swapaxes(_cholesky(self.covariance), -1, -2)
        future += self.constant[..., None, :] + self.trend[..., None, :] * elapsed
        order = self.process.order
        if order:
            past = np.diff(series, axis=-2) if self.process.differenced else series
            recent = np.broadcast_to(past[..., -order:, :], (scenarios, order, factors))
            path = np.concatenate([recent, future], axis=1)
            oldest_first = np.concatenate(np.split(self.lags, order, axis=-1)[::-1], axis=-1)
            for step in range(steps):
                state = path[:, step : step + order].reshape(scenarios, -1)
                path[:, step + order] += np.einsum("...ij,...j->...i", oldest_first, state)
            future = path[:, order:]
        return series[..., -1:, :] + np.cumsum(future, axis=1) if self.process.differenced else future


def estimate(process: Process, series: Floats) -> Autoregression:
    """Least squares, equation by equation, with the unbiased noise covariance."""
    values = np.diff(series, axis=-2) if process.differenced else series
    *batch, length, factors = values.shape
    count = length - process.order
    response = values[..., process.order :, :]
    columns = [values[..., process.order - lag : length - lag, :] for lag in range(1, process.order + 1)]
    if process.trend:
        columns.append(np.broadcast_to(np.arange(1.0 - count, 1)[:, None], (*batch, count, 1)))
    regressors = np.concatenate([response[..., :0], *columns], axis=-1)
    width = regressors.shape[-1]

    # Centring takes the constant out of the normal equations and keeps them well conditioned.
    response_mean = response.mean(axis=-2, keepdims=True) * process.constant
    regressor_mean = regressors.mean(axis=-2, keepdims=True) * process.constant
    response, regressors = response - response_mean, regressors - regressor_mean
    transposed = np.swapaxes(regressors, -1, -2)
    gram = transposed @ regressors
    still = np.diagonal(gram, axis1=-2, axis2=-1) < count * _NO_MOVEMENT**2
    slopes = np.linalg.solve(gram + still[..., None] * np.eye(width), transposed @ response)
    noise = response - regressors @ slopes
    return Autoregression(
        process,
        constant=(response_mean - regressor_mean @ slopes)[..., 0, :],
        trend=slopes[..., -1, :] if process.trend else np.zeros((*batch, factors)),
        lags=np.swapaxes(slopes[..., : process.order * factors, :], -1, -2),
        covariance=np.swapaxes(noise, -1, -2) @ noise / (count - width - process.constant),
    )


def _cholesky(covariance: Floats) -> Floats:
    """A lower factor that, unlike NumPy's, accepts factors with no noise of their own."""
    lower = np.zeros_like(covariance)
    for j in range(covariance.shape[-1]):
        rest = covariance[..., j:, j] - (lower[..., j:, :j] * lower[..., j : j + 1, :j]).sum(axis=-1)
        noisy = rest[..., :1] > 1e-14 * covariance[..., j : j + 1, j]
        lower[..., j:, j] = noisy * rest / np.sqrt(np.where(noisy, rest[..., :1], 1.0))
    return lower
