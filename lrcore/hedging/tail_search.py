"""Minimising a tail measure of residual - directions @ move, from a move of zero, within limits."""

import numpy as np
import scipy

from lrcore.base.arrays import Floats
from lrcore.base.errors import InputError
from lrcore.hedging.measures import tail_size, upper_percentile

# Inputs are in standard deviations of the liability, so no real hedge lies this far from the start.
_FAR = 1e3
_SPLIT = 8
_MOST_INTERVALS = 32
_SWEEPS = 3


def _unbounded() -> InputError:
    return InputError(
        "The risk falls without limit as a notional grows, because an instrument gains (or loses) in nearly "
        "every scenario. Measure each instrument from its own central value, use more scenarios, or set bounds."
    )


def minimise_shortfall(residual: Floats, directions: Floats, lower: Floats, upper: Floats, level: float) -> Floats:
    """The move with the least expected shortfall.

    It is found exactly, by the linear programme of Rockafellar and Uryasev (2000). Only scenarios that reach the tail
    constrain it, so it is solved on those and grown until none is missing.
    """
    size, _ = tail_size(len(residual), level)
    width = directions.shape[1]
    limits = list(zip(np.maximum(lower, -_FAR), np.minimum(upper, _FAR), strict=True))
    chosen = _worst(residual, 3 * size + 10 * width)
    while True:
        # The variables are the move, the tail's threshold, and each scenario's excess over it.
        dense = -np.column_stack([directions[chosen], np.ones(chosen.size)])
        solution = scipy.optimize.linprog(
            np.concatenate([np.zeros(width), [1.0], np.full(chosen.size, 1 / size)]),
            scipy.sparse.hstack([scipy.sparse.csr_matrix(dense), -scipy.sparse.identity(chosen.size)]),
            -residual[chosen],
            bounds=[*limits, (None, None), *[(0, None)] * chosen.size],
        )
        if not solution.success:
            raise InputError(f"Expected shortfall could not be minimised ({solution.message}). Use fewer instruments.")
        move, threshold = solution.x[:width], solution.x[width]
        outcomes = residual - directions @ move
        missing = np.setdiff1d(_worst(outcomes, 2 * size + 5 * width), chosen)
        if not (outcomes[missing] > threshold + 1e-10).any():
            if np.abs(move).max() > 0.99 * _FAR:
                raise _unbounded()
            return move
        chosen = np.concatenate([chosen, missing])


def _worst(outcomes: Floats, count: int) -> np.ndarray:
    count = min(count, len(outcomes))
    return np.argpartition(outcomes, -count)[-count:]


def minimise_value_at_risk(residual: Floats, directions: Floats, lower: Floats, upper: Floats, level: float) -> Floats:
    """The global minimum in one direction; in several, the result of taking each in turn, a local one."""
    width = directions.shape[1]
    move = np.zeros(width)
    for _ in range(_SWEEPS if width > 1 else 1):
        for i, direction in enumerate(np.ascontiguousarray(directions.T)):
            limits = lower[i] - move[i], upper[i] - move[i]
            step = _line_minimum(residual, direction, limits, level, refinements=9 if width == 1 else 3)
            move[i] += step
            residual = residual - step * direction
    return move


def _line_minimum(
    residual: Floats, direction: Floats, limits: tuple[float, float], level: float, refinements: int
) -> float:
    """The step along `direction` with the least percentile.

    By branch and bound: on an interval, the percentile of each scenario's least value is a floor.
    """
    size, weight = tail_size(len(residual), level)
    best_step, best = 0.0, float(upper_percentile(residual, size, weight))
    reach = []
    for sign, limit in ((1, -limits[0]), (-1, limits[1])):
        # The percentile is at least the least residual plus |step| x growth, which brackets the minimum.
        growth = float(upper_percentile(sign * direction, size, weight))
        if growth <= 0 and np.isinf(limit):
            raise _unbounded()
        reach.append(min(limit, (best - residual.min()) / growth) if growth > 0 else limit)
    residual, direction = _that_can_reach_the_tail(residual, direction, size + 1)
    starts, length = np.array([-reach[0]]), reach[0] + reach[1]
    for _ in range(refinements):
        length /= _SPLIT
        steps = starts[:, None] + length * np.arange(_SPLIT + 1)
        outcomes = residual - steps[..., None] * direction
        values = upper_percentile(outcomes, size, weight)
        if values.min() < best:
            best_step, best = float(steps.flat[values.argmin()]), float(values.min())
        least = np.minimum(outcomes[:, :-1], outcomes[:, 1:]).reshape(-1, len(residual))
        floors = upper_percentile(least, size, weight)
        promising = np.argsort(floors)[:_MOST_INTERVALS]
        promising = promising[floors[promising] < best]
        if not promising.size:
            break
        starts = steps[:, :-1].ravel()[promising]
        highest = residual + np.maximum(-starts.min() * direction, -(starts.max() + length) * direction)
        relevant = highest >= upper_percentile(least[promising], size, 0.0).min() - 1e-12
        residual, direction = residual[relevant], direction[relevant]
    return best_step


def _that_can_reach_the_tail(residual: Floats, direction: Floats, tail: int) -> tuple[Floats, Floats]:
    """Without most of the scenarios that `tail` others are worse than, whatever the step.

    Those start lower than the worst few hundred, and move less either way than `tail` of them.
    """
    worst = _worst(residual, 20 * tail)
    if worst.size == residual.size:
        return residual, direction
    moves = np.sort(direction[worst])
    is_kept = (direction < moves[tail - 1]) | (direction > moves[-tail])
    is_kept[worst] = True
    return residual[is_kept], direction[is_kept]
