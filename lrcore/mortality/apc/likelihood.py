"""Links between the predictor eta and deaths. A cell without weight has zero deaths and zero exposure."""

import math

import numpy as np

from lrcore.base.arrays import Floats

_log_gamma = np.vectorize(math.lgamma, otypes=[np.float64])


def poisson_deviances(deaths: Floats, expected: Floats) -> Floats:
    excess = np.divide(deaths - expected, expected, out=np.zeros_like(expected), where=deaths > 0)
    return np.maximum(2 * (deaths * np.log1p(np.maximum(excess, -1 + 1e-16)) - (deaths - expected)), 0.0)


def poisson_log_likelihoods(deaths: Floats, expected: Floats) -> Floats:
    """With constants. The gamma function allows fractional deaths."""
    return deaths * np.log(expected) - expected - _log_gamma(deaths + 1)


class Link:
    """Poisson deaths on central exposures, with eta the logit of q: Li et al. (2017), equations (A5) to (A10)."""

    name = "logit-poisson"
    code = 0  # How the kernels know it.

    def rate(self, eta: Floats) -> Floats:
        return np.logaddexp(0.0, eta)

    def probability(self, eta: Floats) -> Floats:
        # The floor keeps exp finite on explosive paths.
        return 1 / (1 + np.exp(-np.maximum(eta, -700.0)))

    def predictor(self, rate: Floats) -> Floats:
        return np.log(np.expm1(rate))

    def exposures(self, deaths: Floats, central: Floats) -> Floats:
        """The exposures that the other methods take."""
        return central

    def crude_predictor(self, deaths: Floats, exposures: Floats) -> Floats:
        """Each cell's own eta; one with no deaths counts as having a quarter."""
        rate = np.where(deaths > 0, deaths, 0.25) / np.where(exposures > 0, exposures, 10.0)
        return self.predictor(np.minimum(rate, 5.0))

    def expected(self, eta: Floats, exposures: Floats) -> Floats:
        return exposures * self.rate(eta)

    def derivatives(self, eta: Floats, deaths: Floats, exposures: Floats) -> tuple[Floats, Floats, Floats]:
        """Each cell's score by eta, and its observed and expected information."""
        probability = self.probability(eta)
        ratio = probability / self.rate(eta)
        score = deaths * ratio - exposures * probability
        return score, deaths * ratio**2 - score * (1 - probability), exposures * probability * ratio

    def deviances(self, eta: Floats, deaths: Floats, exposures: Floats) -> Floats:
        return poisson_deviances(deaths, self.expected(eta, exposures))

    def log_likelihoods(self, eta: Floats, deaths: Floats, exposures: Floats) -> Floats:
        """With constants, for cells with exposure."""
        return poisson_log_likelihoods(deaths, self.expected(eta, exposures))


class LogPoisson(Link):
    name = "log-poisson"
    code = 1

    def rate(self, eta: Floats) -> Floats:
        return np.exp(np.minimum(eta, 700.0))

    def probability(self, eta: Floats) -> Floats:
        return -np.expm1(-self.rate(eta))

    def predictor(self, rate: Floats) -> Floats:
        return np.log(rate)

    def derivatives(self, eta: Floats, deaths: Floats, exposures: Floats) -> tuple[Floats, Floats, Floats]:
        expected = self.expected(eta, exposures)
        return deaths - expected, expected, expected


class LogitBinomial(Link):
    """On initial exposures, taken as the central ones plus half the deaths."""

    name = "logit-binomial"
    code = 2

    def exposures(self, deaths: Floats, central: Floats) -> Floats:
        return np.maximum(central + deaths / 2, deaths)

    def crude_predictor(self, deaths: Floats, exposures: Floats) -> Floats:
        share = np.where(deaths > 0, deaths, 0.25) / np.where(exposures > 0, exposures, 10.0)
        return self.predictor(-np.log1p(-np.minimum(share, 0.99)))

    def expected(self, eta: Floats, exposures: Floats) -> Floats:
        return exposures * self.probability(eta)

    def derivatives(self, eta: Floats, deaths: Floats, exposures: Floats) -> tuple[Floats, Floats, Floats]:
        expected = self.expected(eta, exposures)
        information = expected * self.probability(-eta)
        return deaths - expected, information, information

    def deviances(self, eta: Floats, deaths: Floats, exposures: Floats) -> Floats:
        survivors = poisson_deviances(exposures - deaths, self.expected(-eta, exposures))
        return super().deviances(eta, deaths, exposures) + survivors

    def log_likelihoods(self, eta: Floats, deaths: Floats, exposures: Floats) -> Floats:
        # The binomial coefficient is taken on rounded counts, as StMoMo takes it.
        lives, dead = np.round(exposures), np.round(deaths)
        ways = _log_gamma(lives + 1) - _log_gamma(dead + 1) - _log_gamma(lives - dead + 1)
        return deaths * eta - exposures * self.rate(eta) + ways


LINKS = {link.name: link for link in (Link(), LogPoisson(), LogitBinomial())}
