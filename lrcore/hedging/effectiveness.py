"""How much of each risk a hedge removes (Li et al., 2017, section 3.7), and how surely that is known."""

import math
from dataclasses import dataclass

import numpy as np

from lrcore.base.arrays import Flags, Floats
from lrcore.hedging.measures import MEASURES, risks, tail_size


@dataclass(frozen=True)
class Reduction:
    """`share` is 1 - hedged / unhedged, and NaN where there was no risk to remove."""

    unhedged: float
    hedged: float
    share: float
    standard_error: float


def reduction_shares(unhedged: Floats, hedged: Floats, level: float) -> dict[str, Floats]:
    """The share of each measure removed, for deviations from the central estimate with scenarios on the last axis.

    It is NaN where there was no risk, as where all scenarios agree and any spread is rounding.
    """
    before, after = risks(unhedged, level), risks(hedged, level)
    varies = np.ptp(unhedged, axis=-1) > 0
    return {name: 1 - after[name] / np.where(varies & (before[name] > 0), before[name], np.nan) for name in MEASURES}


def assess(unhedged: Floats, hedged: Floats, level: float) -> dict[str, Reduction]:
    """The reduction in each measure. Standard errors are the delta method's, for the notionals as given."""
    before, after = risks(unhedged, level), risks(hedged, level)
    pull_before, pull_after = _influences(unhedged, level), _influences(hedged, level)
    reductions = {}
    for name in MEASURES:
        risk, left = float(before[name]), float(after[name])
        share = error = math.nan
        if risk > 0:
            share = 1 - left / risk
            influence = (pull_after[name] - left / risk * pull_before[name]) / risk
            error = float(influence.std(ddof=1)) / math.sqrt(len(hedged))
        reductions[name] = Reduction(risk, left, share, error)
    return reductions


def standard_error(outcomes: Floats, measure: str, level: float) -> float:
    """The Monte Carlo error of one risk measure."""
    return float(_influences(outcomes, level)[measure].std(ddof=1)) / math.sqrt(len(outcomes))


def _influences(outcomes: Floats, level: float) -> dict[str, Floats]:
    """Each scenario's first-order effect on each measure, up to a constant."""
    count = len(outcomes)
    size, _ = tail_size(count, level)
    ordered = np.sort(outcomes)
    edge = count - 1 - size
    # The spacing of the neighbours within about two standard errors of the percentile gives 1 / density.
    reach = math.ceil(2 * math.sqrt(size * (1 - size / count)))
    low, high = max(edge - reach, 0), min(edge + reach, count - 1)
    sparsity = (ordered[high] - ordered[low]) / (high - low) * count
    squares = (outcomes - outcomes.mean()) ** 2
    return {
        "variance": squares,
        "sd": squares / (2 * outcomes.std() or 1.0),
        "value-at-risk": _is_in_tail(outcomes, ordered[edge], size) * sparsity,
        "expected-shortfall": np.maximum(outcomes - ordered[edge], 0) * count / size,
    }


def _is_in_tail(outcomes: Floats, edge: float, size: int) -> Flags:
    """Which are the worst `size`. The best hedge leaves some tied at the `edge`, and rounding must not choose."""
    rounding = 1e-11 * outcomes.std()
    is_in = outcomes > edge + rounding
    is_in[np.flatnonzero(abs(outcomes - edge) <= rounding)[: size - is_in.sum()]] = True
    return is_in
