"""Bounded least squares from several fixed starts, so that a fit needs no seed."""

from collections.abc import Callable, Iterable

import numpy as np
import scipy

from lrcore.arrays import Floats
from lrcore.errors import FitError
from lrcore.parallel import serial_linear_algebra

_STEP = 1e-6


def best_fit(
    residuals: Callable[[Floats], Floats], starts: Iterable[Floats], lowest: Floats, highest: Floats, what: str
) -> Floats:
    """The parameters with the least sum of squares among the searches that converge.

    `residuals` takes a row of parameters per trial and gives a row per trial. Scale both to about 1.
    """

    def jacobian(point: Floats) -> Floats:
        steps = _STEP * np.eye(len(point))
        above, below = np.split(residuals(np.vstack([point + steps, point - steps])), 2)
        return (above - below).T / (2 * _STEP)

    with serial_linear_algebra():
        results = [
            scipy.optimize.least_squares(
                lambda point: residuals(point[None])[0],
                np.clip(start, lowest, highest),
                jacobian,
                (lowest, highest),
                ftol=1e-10,
                xtol=1e-11,
                gtol=1e-11,
                max_nfev=600,
            )
            for start in starts
        ]
    converged = [result for result in results if result.success]
    if not converged:
        raise FitError(f"The fit of {what} did not converge. Check the data, or choose a range where it is smoother.")
    return min(converged, key=lambda result: result.cost).x
