import numpy as np
import pytest
from statsmodels.tsa.api import VAR, AutoReg

from lrcore.timeseries.autoregression import ARIMA_110, BOOK_PROCESSES, RANDOM_WALK_WITH_DRIFT, estimate

SERIES = np.cumsum(np.random.default_rng(3).normal(size=(30, 2)), axis=0) @ [[1, 0.001], [0.3, 0.002]]
CALM = np.zeros((1, 6, 2))


@pytest.mark.parametrize(("name", "order", "trend"), [("ar1", 1, "c"), ("ar2", 2, "c"), ("ar1-trend", 1, "ct")])
def test_vector_autoregressions_equal_statsmodels(name, order, trend):
    ours, theirs = estimate(BOOK_PROCESSES[name], SERIES), VAR(SERIES).fit(order, trend=trend)
    assert ours.lags == pytest.approx(np.hstack(theirs.coefs))
    assert ours.covariance == pytest.approx(theirs.sigma_u)
    assert ours.largest_root == pytest.approx(1 / np.abs(theirs.roots).min())
    assert ours.extend(SERIES, CALM)[0] == pytest.approx(theirs.forecast(SERIES[-order:], 6))


def test_arima_equals_statsmodels():
    series = SERIES[:, :1]
    ours, theirs = estimate(ARIMA_110, series), AutoReg(np.diff(series[:, 0]), 1).fit()
    assert [ours.constant[0], ours.lags[0, 0]] == pytest.approx(theirs.params)
    assert ours.covariance[0, 0] == pytest.approx(theirs.sigma2 * 28 / 26)
    assert ours.extend(series, CALM[..., :1])[0, :, 0] == pytest.approx(series[-1] + theirs.forecast(6).cumsum())


def test_random_walks_use_the_moments_of_the_differences():
    steps = np.diff(SERIES, axis=0)
    drifting, driftless = estimate(RANDOM_WALK_WITH_DRIFT, SERIES), estimate(BOOK_PROCESSES["rw"], SERIES)
    assert drifting.covariance == pytest.approx(np.cov(steps.T))
    assert drifting.extend(SERIES, CALM)[0, -1] == pytest.approx(SERIES[-1] + 6 * steps.mean(axis=0))
    assert driftless.covariance == pytest.approx(steps.T @ steps / 29)
    assert driftless.extend(SERIES, CALM)[0, -1] == pytest.approx(SERIES[-1])


def test_simulated_paths_have_the_forecast_covariance():
    shocks = np.random.default_rng(1).normal(size=(100_000, 6, 2))
    paths = estimate(BOOK_PROCESSES["ar2"], SERIES).extend(SERIES, shocks)
    assert np.cov(paths[:, -1].T) == pytest.approx(VAR(SERIES).fit(2).mse(6)[-1], rel=0.03)


@pytest.mark.parametrize("process", [*BOOK_PROCESSES.values(), ARIMA_110])
def test_a_batch_equals_its_members(process):
    batch = np.stack([SERIES, SERIES[::-1]])
    shocks = np.random.default_rng(1).normal(size=(2, 4, 2))
    alone = estimate(process, batch[1]).extend(batch[1], shocks[1:])
    assert estimate(process, batch).extend(batch, shocks)[1:] == pytest.approx(alone)


def test_a_constant_series_stays_constant():
    series = np.full((10, 2), 0.25)
    assert estimate(BOOK_PROCESSES["ar1"], series).extend(series, CALM + 1) == pytest.approx(0.25)
