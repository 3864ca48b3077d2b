"""Males and females: fitted apart, and projected together with their shocks correlated as their residuals are."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.progress import Progress
from lrcore.base.streams import following
from lrcore.mortality.apc.fit import Fit
from lrcore.mortality.apc.model import ApcModel
from lrcore.mortality.apc.simulation import bootstrap_scenarios
from lrcore.mortality.settings import SimulationSettings
from lrcore.scenarios.scenarios import Scenarios
from lrcore.timeseries.dependence import correlated, shock_correlation

# A pandemic or a change of pace comes to both sexes at once.
_SHARED = ("structural changes", "jumps")


@dataclass(frozen=True, eq=False)
class SecondSex:
    leader: Fit
    fit: Fit

    @cached_property
    def _residuals(self) -> dict[str, tuple[Floats, Floats]]:
        """By source of noise: the follower's and the leader's (time, factor), over the same times."""
        leader, follower = _residuals(self.leader.model), _residuals(self.fit.model)
        return {source: (follower[source], leader[source]) for source in leader if source in follower}

    @property
    def level_correlations(self) -> dict[str, float]:
        return {
            source: float(shock_correlation(one[:, :1], other[:, :1])[0, 0])
            for source, (one, other) in self._residuals.items()
        }

    def scenarios(self, horizon: int, settings: SimulationSettings, progress: Progress) -> Scenarios:
        correlations = {source: shock_correlation(*pair) for source, pair in self._residuals.items()}
        correlations["drift"] = correlations["period"]

        def mixed(source: str, own: Floats, leading: Floats) -> Floats:
            if source in _SHARED:
                return leading
            return correlated(own, leading, correlations[source]) if source in correlations else own

        own_seed, draw = following(settings.seed, mixed)
        if settings.simulation == "parametric":
            return self.fit.model.scenarios(horizon, settings.scenarios, own_seed, draw)
        return bootstrap_scenarios(self.fit, horizon, replace(settings, seed=own_seed), progress, draw)


def _residuals(model: ApcModel) -> dict[str, Floats]:
    """The time series' residuals, by the names under which the model asks for shocks."""
    reference, trend = model.reference, model.settings.trend_years or model.reference.years
    kept = slice(max(trend.first - reference.years.first, 0), trend.last - reference.years.first + 1)
    residuals = {"period": model.period_process.noise(reference.kappa[kept])}
    if model.cohort_process:
        residuals["cohort"] = model.cohort_process.noise(reference.gamma[:, None])
    if book := model.book:
        years = book.effects.years.within(reference.years)
        leader = 0.0 if book.slope is None else book.slope * reference.kappa[years]
        noise = book.process.noise(book.effects.kappa - leader)
        if book.correlation is not None:
            # The part that follows the reference's shocks already moves with the other sex's.
            common = model.period_process.noise(reference.kappa[: years.stop])[-len(noise) :]
            noise, common = noise[-len(common) :], common - common.mean(axis=0)
            noise = noise - common @ np.linalg.lstsq(common, noise, rcond=None)[0]
        residuals["book"] = noise
    return residuals
