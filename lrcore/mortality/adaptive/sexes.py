"""Males and females: fitted apart, and projected with the shocks of one following the other's."""

from dataclasses import dataclass

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.progress import Progress
from lrcore.base.streams import following
from lrcore.mortality.adaptive import priors
from lrcore.mortality.adaptive.model import AdaptiveModel
from lrcore.mortality.settings import SimulationSettings
from lrcore.scenarios.scenarios import Scenarios


@dataclass(frozen=True, eq=False)
class SecondSex:
    leader: AdaptiveModel
    model: AdaptiveModel

    @property
    def level_correlations(self) -> dict[str, float]:
        return {"period": priors.SEXES_REFERENCE, "book": priors.SEXES_BOOK}

    def scenarios(self, horizon: int, settings: SimulationSettings, progress: Progress) -> Scenarios:
        def mixed(source: str, own: Floats, leading: Floats) -> Floats:
            correlation = self._correlation(source)
            return np.asarray(correlation * leading + np.sqrt(1 - correlation**2) * own)

        return self.model.scenarios(horizon, settings.scenarios, *following(settings.seed, mixed))

    def _correlation(self, source: str) -> Floats | float:
        if source.endswith("sizes"):
            return 1.0
        if source == "gap today":
            # What is left of the prior is shared, while each sex's Poisson noise is its own.
            return priors.SEXES_GAP * np.sqrt(_prior_left(self.leader) * _prior_left(self.model))
        return priors.SEXES_BOOK if source.startswith(("gap", "book")) else priors.SEXES_REFERENCE


def _prior_left(model: AdaptiveModel) -> Floats:
    """The share of each of the gap's states' variance that the data has not removed."""
    gap = model.gap.processes["gap"]
    before, after = np.diag(gap.prior.a_year_on().covariance), np.diag(gap.today.covariance)
    return np.minimum(np.divide(after, before, out=np.zeros_like(after), where=before > 0), 1)
