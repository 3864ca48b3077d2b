"""The one optimiser: damped Newton steps inside the null space of a predictor's constraints."""

from dataclasses import dataclass, replace

import numpy as np

from lrcore.arrays import Floats
from lrcore.mortality.apc import likelihood
from lrcore.mortality.apc.predictor import Effects, Predictor

MAX_STEPS = 200
# Convergence is judged on eta, not on the likelihood, which also levels off when a parameter is
# running away to infinity.
_SETTLED = 1e-8
_ETA_LIMIT = 40.0


@dataclass(frozen=True, eq=False)
class Maximum:
    parameters: Floats
    deviance: float
    steps: int
    converged: bool


@dataclass(frozen=True, eq=False)
class Problem:
    """A predictor and the cells (year, age) that it is fitted to."""

    predictor: Predictor
    deaths: Floats
    exposures: Floats
    offset: Floats

    def eta(self, parameters: Floats) -> Floats:
        return self.offset + self.predictor.effects(parameters).predictor()

    def expected(self, eta: Floats) -> Floats:
        return self.exposures * likelihood.death_rate(eta)

    def deviance(self, eta: Floats) -> float:
        if not np.abs(eta).max() < _ETA_LIMIT:
            return np.inf
        return float(likelihood.cell_deviances(self.deaths, self.expected(eta)).sum())

    def normal_equations(self, effects: Effects, weights: Floats, scores: Floats) -> tuple[Floats, Floats]:
        """J'WJ and J's for the Jacobian J of eta."""
        index, value = self.predictor.jacobian(effects)
        size = self.predictor.size
        pairs = (index[:, None] * size + index).ravel()
        matrix = np.bincount(pairs, (value[:, None] * (value * weights.ravel())).ravel(), size * size)
        vector = np.bincount(index.ravel(), (value * scores.ravel()).ravel(), size)
        return matrix.reshape(size, size).astype(np.float64), vector.astype(np.float64)

    def information(self, parameters: Floats) -> Floats:
        """The expected information, in the free directions."""
        scores, _, weights = likelihood.derivatives(self.eta(parameters), self.deaths, self.exposures)
        matrix, _ = self.normal_equations(self.predictor.effects(parameters), weights, scores)
        free = self.predictor.free_directions
        return free.T @ matrix @ free


def maximise(problem: Problem) -> Maximum:
    """The constrained maximum. A bilinear model can have several, so it takes the better of two starts."""
    predictor = problem.predictor
    if predictor.beta is not None:
        return _climb(problem, _least_squares_start(problem))
    even = replace(predictor, beta=np.full((1, predictor.ages.size), 1 / predictor.ages.size))
    simpler_models = [even]
    if predictor.cohorts:
        without_cohorts = replace(predictor.specification, cohort_constraints=0)
        simpler_models.append(replace(predictor, specification=without_cohorts, cohorts=None))
    maxima = []
    for simpler in simpler_models:
        start = simpler.effects(maximise(replace(problem, predictor=simpler)).parameters)
        maxima.append(_climb(problem, predictor.parameters(start)))
    return min(maxima, key=lambda maximum: (not maximum.converged, round(maximum.deviance, 6)))


def _least_squares_start(problem: Problem) -> Floats:
    predictor, free = problem.predictor, problem.predictor.free_directions
    weights = (problem.deaths + 0.25) * (problem.exposures > 0)
    target = likelihood.empirical_predictor(problem.deaths, problem.exposures) - problem.offset
    matrix, vector = problem.normal_equations(predictor.effects(np.zeros(predictor.size)), weights, weights * target)
    matrix = free.T @ matrix @ free
    return free @ np.linalg.solve(matrix + 1e-9 * np.eye(len(matrix)), free.T @ vector)


def _climb(problem: Problem, parameters: Floats) -> Maximum:
    eta = problem.eta(parameters)
    deviance = problem.deviance(eta)
    steps = 0
    while steps < MAX_STEPS and np.isfinite(deviance):
        steps += 1
        step = _newton_step(problem, parameters, eta)
        if step is None:
            break
        for halvings in range(30):
            trial = parameters + step / 2**halvings
            trial_eta = problem.eta(trial)
            trial_deviance = problem.deviance(trial_eta)
            # The allowance is rounding error, which near the top exceeds the true gain.
            if trial_deviance <= deviance + 1e-11 * (deviance + 100):
                break
        else:
            break
        moved = np.abs(trial_eta - eta).max()
        parameters, eta, deviance = trial, trial_eta, trial_deviance
        if halvings == 0 and moved < _SETTLED:
            return Maximum(parameters, deviance, steps, converged=True)
    return Maximum(parameters, deviance, steps, converged=False)


def _newton_step(problem: Problem, parameters: Floats, eta: Floats) -> Floats | None:
    """With the exact Hessian where that is concave, else without its bilinear part; None if singular."""
    predictor, free = problem.predictor, problem.predictor.free_directions
    scores, weights, _ = likelihood.derivatives(eta, problem.deaths, problem.exposures)
    matrix, gradient = problem.normal_equations(predictor.effects(parameters), weights, scores)
    candidates = [matrix]
    if predictor.beta is None:
        alpha_end, beta_end, kappa_end, _ = predictor.bounds
        bilinear = np.zeros_like(matrix)
        bilinear[beta_end:kappa_end, alpha_end:beta_end] = scores
        candidates.insert(0, matrix - bilinear - bilinear.T)
    for candidate in candidates:
        reduced = free.T @ candidate @ free
        try:
            np.linalg.cholesky(reduced)
            return free @ np.linalg.solve(reduced, free.T @ gradient)
        except np.linalg.LinAlgError:
            continue
    return None
