"""The notionals that minimise a risk measure."""

from dataclasses import dataclass

import numpy as np
import scipy

from lrcore.base.arrays import Flags, Floats, Integers
from lrcore.base.errors import InputError
from lrcore.base.parallel import use_one_blas_thread
from lrcore.base.streams import stream
from lrcore.hedging.measures import TAIL_MEASURES
from lrcore.hedging.position import Position
from lrcore.hedging.tail_search import minimise_shortfall, minimise_value_at_risk

# Directions in which standardised instruments move less than this count as collinear.
_COLLINEAR = 1e-7
_RESAMPLES = 20


@dataclass(frozen=True, eq=False)
class Bounds:
    """Each notional's limits, infinite where it has none."""

    lower: Floats
    upper: Floats

    @classmethod
    def open(cls, count: int) -> "Bounds":
        return cls(np.full(count, -np.inf), np.full(count, np.inf))

    def only(self, chosen: Integers) -> "Bounds":
        """With every other notional held at zero."""
        kept = np.isin(np.arange(len(self.lower)), chosen)
        return Bounds(np.where(kept, self.lower, 0.0), np.where(kept, self.upper, 0.0))


def _riskless(position: Position) -> Flags:
    return position.instruments.std(axis=0) <= 1e-12 * np.abs(position.instruments).max(axis=0)


def degenerate_instruments(position: Position) -> tuple[Flags, bool]:
    """Which instruments are riskless, and whether any of the others are collinear."""
    riskless = _riskless(position)
    risky = position.instruments[:, ~riskless]
    sizes = np.linalg.svd((risky - risky.mean(axis=0)) / risky.std(axis=0), compute_uv=False)
    return riskless, bool(sizes.size and sizes[-1] <= _COLLINEAR * sizes[0])


def optimal_notionals(position: Position, objective: str, level: float, bounds: Bounds | None = None) -> Floats:
    """The notionals that minimise the objective within the bounds.

    A riskless instrument gets no notional, and collinear ones share theirs in proportion to 1 / their risk.
    """
    bounds = bounds or Bounds.open(position.instruments.shape[1])
    spread = position.instruments.std(axis=0)
    free = ~_riskless(position) & (bounds.lower < bounds.upper)
    notionals = np.where(free, 0.0, np.clip(0.0, bounds.lower, bounds.upper))
    liability = position.hedged(notionals)
    unit = liability.std()
    if not free.any() or unit == 0:
        return np.clip(notionals, bounds.lower, bounds.upper)
    # In standard deviations, every tolerance below means the same whatever the currency.
    scale = unit / spread[free]
    use_one_blas_thread()
    notionals[free] = scale * _optimise(
        liability / unit,
        position.instruments[:, free] / spread[free],
        Bounds(bounds.lower[free] / scale, bounds.upper[free] / scale),
        objective,
        level,
    )
    return np.clip(notionals, bounds.lower, bounds.upper)


def _optimise(liability: Floats, instruments: Floats, bounds: Bounds, objective: str, level: float) -> Floats:
    root_count = np.sqrt(len(liability))
    left, sizes, right = np.linalg.svd((instruments - instruments.mean(axis=0)) / root_count, full_matrices=False)
    kept = sizes > _COLLINEAR * sizes[0]
    # Portfolios of the instruments that are uncorrelated and have unit variance.
    portfolios = right[kept].T / sizes[kept]
    exposure = left[:, kept].T @ (liability - liability.mean()) / root_count
    notionals = portfolios @ exposure
    if ((notionals < bounds.lower) | (notionals > bounds.upper)).any():
        design = sizes[kept, None] * right[kept]
        limits = bounds.lower, bounds.upper
        found = scipy.optimize.lsq_linear(design, exposure, limits, "bvls", tol=1e-14, max_iter=1000)
        # Exactly on its bound, or rounding could leave a trace of a contract that is not held.
        notionals = np.select([found.active_mask < 0, found.active_mask > 0], limits, found.x)
    if objective not in TAIL_MEASURES or (liability - instruments @ notionals).std() < 1e-9:
        return notionals
    bounded = np.isfinite(bounds.lower).any() or np.isfinite(bounds.upper).any()
    # Along a bound only single instruments can move, so they are then the directions to search.
    directions = np.eye(len(notionals)) if bounded else portfolios
    if bounded:
        least, most = bounds.lower - notionals, bounds.upper - notionals
    else:
        least, most = np.full(kept.sum(), -np.inf), np.full(kept.sum(), np.inf)
    search = minimise_shortfall if objective == "expected-shortfall" else minimise_value_at_risk
    move = search(liability - instruments @ notionals, instruments @ directions, least, most, level)
    return notionals + directions @ move


def notional_errors(
    position: Position, objective: str, level: float, seed: int, bounds: Bounds | None = None
) -> Floats:
    """Monte Carlo standard errors of the notionals, from optimising again on resampled scenarios.

    They are NaN where the scenarios are so few that some resample has no minimum.
    """
    generator, count = stream(seed, "notional error"), len(position.liability)
    try:
        repeats = [
            optimal_notionals(position.resampled(generator.integers(count, size=count)), objective, level, bounds)
            for _ in range(_RESAMPLES)
        ]
    except InputError:
        return np.full(position.instruments.shape[1], np.nan)
    return np.std(repeats, axis=0, ddof=1)
