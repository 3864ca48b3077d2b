"""Maximum likelihood refits, started from the base fit.

Pseudo data lies close to the real data, so the base fit's inverse information is nearly every refit's
too. It serves as the initial matrix of BFGS, whose updates learn the difference. Each refit so reaches
the same maximum as Newton's method would, without forming or factoring a matrix.
"""

import numpy as np
from numpy.typing import NDArray

from lrcore.base.arrays import Floats, Integers
from lrcore.base.kernels.compiler import helper, kernel, reduction
from lrcore.base.kernels.rows import add_multiple, fill
from lrcore.mortality.apc.kernels.score import Layout, cell_scores, dot, gradient, predict

MAX_STEPS = 150
# Twice the log-likelihood still to be gained: parameters are then within 1e-6 standard errors of the maximum.
_TOLERANCE = 1e-12
# A parameter on its way to infinity keeps taking long steps after the likelihood has levelled off.
_LONGEST_LAST_STEP = 1e-3
_MEMORY = 60


@kernel
def refit(
    layout: Layout,
    start: Floats,
    inverse_information: NDArray[np.float32],
    constraints: Floats,
    exposures: Floats,
    deaths: Floats,
    offsets: Floats,
    betas: Floats,
    parameters: Floats,
    eta: Floats,
    steps: Integers,
) -> None:
    """Fill `parameters`, `eta` and `steps` for each row of `deaths`; steps is -1 where a refit fails.

    `offsets` and `betas` have a row per scenario, or one row for all.
    """
    vectors, cells = np.empty((4, layout.size)), np.empty(exposures.size)
    moves, changes = np.empty((_MEMORY, layout.size)), np.empty((_MEMORY, layout.size))
    weights, curvatures = np.empty(_MEMORY), np.empty(_MEMORY)
    by_age, single = np.empty(layout.years + layout.ages - 1), np.empty(layout.size, np.float32)
    slope, new_slope, direction, work = vectors[0], vectors[1], vectors[2], vectors[3]

    for scenario in range(deaths.shape[0]):
        theta, offset = parameters[scenario], offsets[scenario % offsets.shape[0]]
        estimated = layout.beta_end > layout.alpha_end
        beta = theta[layout.alpha_end : layout.beta_end] if estimated else betas[scenario % betas.shape[0]]
        fill(theta, start)
        steps[scenario] = -1
        pairs, length, gain = 0, 0.0, 0.0
        for step in range(MAX_STEPS):
            predict(layout, theta, beta, offset, eta[scenario], by_age)
            in_range = cell_scores(layout.link, eta[scenario], deaths[scenario], exposures, cells)
            gradient(layout, theta, beta, cells, new_slope, by_age)
            _project(constraints, new_slope)
            if step > 0:
                remaining = dot(new_slope, direction)
                if not (in_range and remaining > -0.8 * gain):
                    # Overshot: go back to where the slope along the step should be zero.
                    shorter = length * (max(gain / (gain - remaining), 0.1) if in_range else 0.1)
                    add_multiple(theta, shorter - length, direction)
                    length = shorter
                    continue
                if remaining < gain:
                    slot = pairs % _MEMORY
                    for i in range(layout.size):
                        moves[slot, i] = length * direction[i]
                        changes[slot, i] = slope[i] - new_slope[i]
                    curvatures[slot] = length * (gain - remaining)
                    pairs += 1
            fill(slope, new_slope)

            # The two-loop recursion of Nocedal (1980).
            fill(work, slope)
            oldest = max(pairs - _MEMORY, 0)
            for pair in range(pairs - 1, oldest - 1, -1):
                slot = pair % _MEMORY
                weights[slot] = dot(moves[slot], work) / curvatures[slot]
                add_multiple(work, -weights[slot], changes[slot])
            _multiply(inverse_information, work, single, direction)
            for pair in range(oldest, pairs):
                slot = pair % _MEMORY
                add_multiple(direction, weights[slot] - dot(changes[slot], direction) / curvatures[slot], moves[slot])
            _project(constraints, direction)

            gain, length = dot(slope, direction), 1.0
            if abs(gain) < _TOLERANCE:
                if in_range and dot(direction, direction) < _LONGEST_LAST_STEP**2:
                    steps[scenario] = step
                break
            if not gain > 0:
                break
            add_multiple(theta, length, direction)


@helper
def _project(constraints: Floats, vector: Floats) -> None:
    for row in range(constraints.shape[0]):
        add_multiple(vector, -dot(constraints[row], vector), constraints[row])


@reduction
def _multiply(matrix: NDArray[np.float32], vector: Floats, single: NDArray[np.float32], result: Floats) -> None:
    """In single precision, which halves the memory read. It sets the route to the maximum, not its place."""
    for i in range(vector.size):
        single[i] = vector[i]
    # Four rows at a time share each load of the vector. The last four may overlap the ones before.
    for block in range((result.size + 3) // 4):
        row = min(4 * block, result.size - 4)
        first = second = third = fourth = np.float32(0.0)
        for i in range(single.size):
            first += matrix[row, i] * single[i]
            second += matrix[row + 1, i] * single[i]
            third += matrix[row + 2, i] * single[i]
            fourth += matrix[row + 3, i] * single[i]
        result[row], result[row + 1], result[row + 2], result[row + 3] = first, second, third, fourth
