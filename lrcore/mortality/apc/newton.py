"""The one optimiser: damped Newton steps inside the null space of a predictor's constraints."""

from dataclasses import dataclass, replace

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.least_squares import normal_equations
from lrcore.mortality.apc.likelihood import Link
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
    link: Link

    def eta(self, parameters: Floats) -> Floats:
        return self.offset + self.predictor.effects(parameters).predictor()

    def expected(self, eta: Floats) -> Floats:
        return self.link.expected(eta, self.exposures)

    def deviance(self, eta: Floats) -> float:
        if not np.abs(eta).max() < _ETA_LIMIT:
            return np.inf
        return float(self.link.deviances(eta, self.deaths, self.exposures).sum())

    def normal_equations(self, effects: Effects, weights: Floats, scores: Floats) -> tuple[Floats, Floats]:
        """J'WJ and J's for the Jacobian J of eta."""
        return normal_equations(*self.predictor.jacobian(effects), self.predictor.size, weights, scores)

    def information(self, parameters: Floats) -> Floats:
        """The expected information, in the free directions."""
        scores, _, weights = self.link.derivatives(self.eta(parameters), self.deaths, self.exposures)
        matrix, _ = self.normal_equations(self.predictor.effects(parameters), weights, scores)
        free = self.predictor.free_directions
        return free.T @ matrix @ free


def maximise(problem: Problem) -> Maximum:
    """The constrained maximum. A bilinear model can have several, so it takes the better of two starts."""
    if problem.predictor.beta is not None:
        return _climb(problem, _least_squares_start(problem))
    free_trend = problem.predictor.specification.cohort_constraints == 1
    starts = _ridge_starts(problem) if free_trend else _simpler_starts(problem)
    maxima = [_climb(problem, start) for start in starts]
    return min(maxima, key=lambda maximum: (not maximum.converged, round(maximum.deviance, 6)))


def _simpler_starts(problem: Problem) -> list[Floats]:
    """The fits with an even beta and with no cohort effect."""
    predictor = problem.predictor
    models = [replace(predictor, beta=np.full((1, predictor.ages.size), 1 / predictor.ages.size))]
    if predictor.cohorts:
        without_cohorts = replace(predictor.specification, cohort_constraints=0)
        models.append(replace(predictor, specification=without_cohorts, cohorts=None))
    fits = (model.effects(maximise(replace(problem, predictor=model)).parameters) for model in models)
    return [predictor.parameters(effects) for effects in fits]


def _ridge_starts(problem: Problem) -> list[Floats]:
    """A start on each ridge of the likelihood.

    With a free cohort trend the likelihood is two long ridges, and no climb crosses from one to the other. They lie
    either side of the cohort effect carrying all the improvement.
    """
    predictor = problem.predictor
    fixed = replace(predictor, specification=replace(predictor.specification, cohort_constraints=2))
    level = maximise(replace(problem, predictor=fixed)).parameters
    improvement = np.diff(problem.eta(level).mean(axis=1)).mean()
    _, _, first_cohort, size = predictor.bounds
    trend = np.zeros(size)
    trend[first_cohort:] = 4 * improvement * np.arange(size - first_cohort)
    trend[first_cohort:] -= trend[first_cohort:].mean()
    offset = problem.offset + predictor.effects(trend).cohort_term()
    return [level, trend + maximise(replace(problem, predictor=fixed, offset=offset)).parameters]


def _least_squares_start(problem: Problem) -> Floats:
    predictor, free = problem.predictor, problem.predictor.free_directions
    weights = (problem.deaths + 0.25) * (problem.exposures > 0)
    target = problem.link.crude_predictor(problem.deaths, problem.exposures) - problem.offset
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
    """The step, by the exact Hessian where that is concave and else without its bilinear part; None if singular."""
    predictor, free = problem.predictor, problem.predictor.free_directions
    scores, weights, _ = problem.link.derivatives(eta, problem.deaths, problem.exposures)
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
