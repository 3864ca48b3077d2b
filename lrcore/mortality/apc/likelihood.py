"""Poisson deaths on central exposures with m = ln(1 + e^eta), so that eta is the logit of q.

Li et al. (2017), equations (A5) to (A10). A cell without weight has zero deaths and zero exposure.
"""

import math

import numpy as np

from lrcore.arrays import Floats


def death_rate(eta: Floats) -> Floats:
    return np.logaddexp(0.0, eta)


def death_probability(eta: Floats) -> Floats:
    # The floor keeps exp finite on explosive paths.
    return 1 / (1 + np.exp(-np.maximum(eta, -700.0)))


def empirical_predictor(deaths: Floats, exposures: Floats) -> Floats:
    """The crude eta of each cell, nudged so that empty cells are finite."""
    return np.log(np.expm1(np.minimum((deaths + 0.25) / (exposures + 0.5), 5.0)))


def derivatives(eta: Floats, deaths: Floats, exposures: Floats) -> tuple[Floats, Floats, Floats]:
    """Each cell's score by eta, and its observed and expected information."""
    rate, probability = death_rate(eta), death_probability(eta)
    ratio = probability / rate
    score = deaths * ratio - exposures * probability
    return score, deaths * ratio**2 - score * (1 - probability), exposures * probability * ratio


def cell_deviances(deaths: Floats, expected: Floats) -> Floats:
    dead = deaths > 0
    excess = np.divide(deaths - expected, expected, out=np.zeros_like(expected), where=dead)
    return np.maximum(2 * (deaths * np.log1p(np.maximum(excess, -1 + 1e-16)) - (deaths - expected)), 0.0)


def log_likelihood(deaths: Floats, expected: Floats) -> float:
    """With its constants; the gamma function extends the factorial to fractional deaths."""
    saturated = math.fsum(d * math.log(d) - d - math.lgamma(d + 1) for d in deaths[deaths > 0].tolist())
    return saturated - float(cell_deviances(deaths, expected).sum()) / 2
