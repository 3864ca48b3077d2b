"""A bank of Kalman filters that differ in how noisy they take a process to be, weighed by Bayes' rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist

import numpy as np

from lrcore.base.arrays import Floats, scenario_last
from lrcore.base.gaussian import cholesky
from lrcore.timeseries.autoregression import carried

_NEGLIGIBLE = 1e-6


@dataclass(frozen=True, eq=False)
class Bank:
    """What is believed of a hidden state that each year becomes `transition` @ state + independent normal shocks.

    Each member of the bank has its own `shocks`, as standard deviations (member, state), and so its own `means`
    (member, state) and `covariances`. `log_weights` are each member's log prior plus its log-likelihood so far.
    Once it has seen a value for each scenario, `means` and `log_weights` have the scenario as their first axis.
    """

    transition: Floats
    shocks: Floats
    means: Floats
    covariances: Floats
    log_weights: Floats

    @property
    def size(self) -> int:
        return len(self.transition)

    @property
    def weights(self) -> Floats:
        weights = np.exp(self.log_weights - self.log_weights.max(axis=-1, keepdims=True))
        return np.asarray(weights / weights.sum(axis=-1, keepdims=True))

    @property
    def log_likelihood(self) -> float:
        """Of all that it has seen, averaged over the members by their priors."""
        return float(np.logaddexp.reduce(self.log_weights))

    @property
    def mean(self) -> Floats:
        return np.asarray(np.einsum("...m,...ms->...s", self.weights, self.means))

    @property
    def covariance(self) -> Floats:
        """Within the members and between them."""
        apart = self.means - self.mean
        return np.asarray(np.tensordot(self.weights, self.covariances + apart[:, :, None] * apart[:, None, :], 1))

    @property
    def typical_shocks(self) -> Floats:
        """The root mean square of each state's shock over the members."""
        return np.sqrt(self.weights @ self.shocks**2)

    def a_year_on(self) -> "Bank":
        added = self.shocks[:, :, None] ** 2 * np.eye(self.size)
        covariances = self.transition @ self.covariances @ self.transition.T + added
        return replace(self, means=self.means @ self.transition.T, covariances=covariances)

    def having_seen(self, loading: Floats, value: Floats | float, variance: Floats | float) -> "Bank":
        """The bank after seeing `loading` @ state through an independent error of this variance."""
        shared = self.covariances @ loading
        spread = shared @ loading + variance
        gain = shared / spread[:, None]
        surprise = np.asarray(value)[..., None] - self.means @ loading
        return replace(
            self,
            means=self.means + surprise[..., None] * gain,
            covariances=self.covariances - gain[:, :, None] * shared[:, None, :],
            log_weights=self.log_weights - (np.log(2 * math.pi * spread) + surprise**2 / spread) / 2,
        )

    def knowing(self, states: Sequence[int]) -> "Bank":
        """The bank with no doubt left that these states are at their means."""
        is_known = np.isin(np.arange(self.size), states)
        means = np.where(is_known, self.mean, self.means)
        return replace(self, means=means, covariances=self.covariances * np.outer(~is_known, ~is_known))

    def without_unlikely(self) -> "Bank":
        """The bank without the members that have less than a millionth of the weight."""
        kept = self.weights >= _NEGLIGIBLE
        return Bank(
            self.transition, self.shocks[kept], self.means[kept], self.covariances[kept], self.log_weights[kept]
        )

    def or_else(self, other: "Bank", chance: float) -> "Bank":
        """One bank with the members of both, in which those of `other` have this chance and come last."""
        return Bank(
            self.transition,
            np.concatenate([self.shocks, other.shocks]),
            np.concatenate([self.means, other.means]),
            np.concatenate([self.covariances, other.covariances]),
            np.concatenate([self.log_weights + math.log(1 - chance), other.log_weights + math.log(chance)]),
        )

    def paths(self, choice: Floats, start: Floats, steps: Floats) -> Floats:
        """Future states (scenario, year, state), each scenario under a member and a present state of its own.

        The arguments are standard normals: (scenario), (scenario, state) and (scenario, year, state).
        """
        member = np.searchsorted(self._thresholds, choice)
        state = self.means[member] + np.einsum("nst,nt->ns", self._roots[member], start)
        shocks = scenario_last(steps) * self.shocks[member].T
        return carried(self.transition, state, shocks.transpose(2, 0, 1))

    def expected_path(self, state: Floats, years: int) -> Floats:
        """The states (scenario, year, state) that follow from `state` (scenario, state) without further shocks."""
        return carried(self.transition, state, np.zeros((years, self.size, len(state))).transpose(2, 0, 1))

    @cached_property
    def _thresholds(self) -> Floats:
        """The values of a standard normal that part the members, in proportion to their weights."""
        chances = np.clip(np.cumsum(self.weights)[:-1], 1e-300, 1 - 1e-16)
        return np.array([NormalDist().inv_cdf(chance) for chance in chances.tolist()])

    @cached_property
    def _roots(self) -> Floats:
        return cholesky(self.covariances)
