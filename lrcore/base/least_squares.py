"""Least squares: bounded and from several fixed starts, so that a fit needs no seed; and sparse normal equations."""

from collections.abc import Callable, Iterable

import numpy as np
import scipy

from lrcore.base.arrays import Flags, Floats, Integers
from lrcore.base.errors import FitError
from lrcore.base.parallel import use_one_blas_thread

_STEP = 1e-6
# The polish takes differences wide enough that rounding hardly counts.
_WIDE_STEP, _NEWTON_STEPS = 1e-3, 4


def best_fit(
    residuals: Callable[[Floats], Floats], starts: Iterable[Floats], lowest: Floats, highest: Floats, what: str
) -> Floats:
    """The parameters with the least sum of squares among the searches that converge.

    `residuals` takes a row of parameters per trial and gives a row per trial. Scale both to about 1.
    """

    use_one_blas_thread()
    results = [
        scipy.optimize.least_squares(
            lambda point: residuals(point[None])[0],
            np.clip(start, lowest, highest),
            lambda point: _jacobian(residuals, point, _STEP),
            (lowest, highest),
            ftol=1e-10,
            xtol=1e-11,
            gtol=1e-11,
            max_nfev=600,
        )
        for start in starts
    ]
    converged = [result for result in results if result.success]
    if converged:
        return _polished(residuals, min(converged, key=lambda result: result.cost).x, lowest, highest)
    raise FitError(f"The fit of {what} did not converge. Check the data, or choose a range where it is smoother.")


def _jacobian(residuals: Callable[[Floats], Floats], point: Floats, step: float) -> Floats:
    steps = step * np.eye(len(point))
    above, below = np.split(residuals(np.vstack([point + steps, point - steps])), 2)
    return (above - below).T / (2 * step)


def _polished(residuals: Callable[[Floats], Floats], found: Floats, lowest: Floats, highest: Floats) -> Floats:
    """The point after Newton steps, which end at the same place on any computer, as a search does not."""

    def cost(point: Floats) -> float:
        return float(np.sum(residuals(point[None]) ** 2))

    def slope(point: Floats, step: float) -> Floats:
        return residuals(point[None])[0] @ _jacobian(residuals, point, step)

    point = np.where(found - lowest < _STEP, lowest, np.where(highest - found < _STEP, highest, found))
    free = (lowest < point) & (point < highest)
    if free.any():
        inverse = np.linalg.pinv(_curvature(residuals, point, free), 1e-12)
        for _ in range(_NEWTON_STEPS):
            # Richardson's extrapolation.
            point[free] -= inverse @ (4 * slope(point, _WIDE_STEP) - slope(point, 2 * _WIDE_STEP))[free] / 3
            point = np.clip(point, lowest, highest)
    return point if cost(point) <= cost(found) * (1 + 1e-10) else found


def _curvature(residuals: Callable[[Floats], Floats], point: Floats, free: Flags) -> Floats:
    """The second derivatives of half the sum of squares, in the free parameters."""
    here, moves = residuals(point[None])[0], _WIDE_STEP * np.eye(len(point))[free]
    bends = np.empty((len(moves), len(moves)))
    for i, move in enumerate(moves):
        pairs = move + moves[i:]
        above, below = np.split(residuals(np.vstack([point + pairs, point - pairs])), 2)
        bends[i, i:] = bends[i:, i] = (above + below - 2 * here) @ here / _WIDE_STEP**2
    own, jacobian = np.diag(bends) / 4, _jacobian(residuals, point, _STEP)[:, free]
    return jacobian.T @ jacobian + (bends - own - own[:, None]) / 2


def normal_equations(
    index: Integers, value: Floats, size: int, weights: Floats, scores: Floats
) -> tuple[Floats, Floats]:
    """J'WJ and J's, where each cell's row of J has a few `value`s, in the columns `index`: both are (term, cell)."""
    pairs = (index[:, None] * size + index).ravel()
    matrix = np.bincount(pairs, (value[:, None] * (value * weights.ravel())).ravel(), size * size)
    vector = np.bincount(index.ravel(), (value * scores.ravel()).ravel(), size)
    return matrix.reshape(size, size).astype(np.float64), vector.astype(np.float64)
