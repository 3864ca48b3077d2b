"""The improvement that a model implies, beside the improvement that the data showed."""

from dataclasses import dataclass

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.values import Span
from lrcore.data import Experience
from lrcore.mortality.apc.model import ApcModel

HORIZON = 25
# On England and Wales males to 2013, M7 stays well inside this and CAE+Cohorts is far outside it.
TOLERATED_GAP = 0.02


@dataclass(frozen=True, eq=False)
class Improvement:
    """Yearly falls in the reference's death rate, by age: the past trend and the next 25 years' average."""

    ages: Span
    historical: Floats
    implied: Floats

    def warnings(self, model_name: str) -> list[str]:
        gaps = np.nan_to_num(np.abs(self.implied - self.historical))
        worst = int(gaps.argmax())
        if gaps[worst] <= TOLERATED_GAP:
            return []
        return [
            f"{model_name} projects improvement of {self.implied[worst]:.1%} a year at age "
            f"{self.ages.first + worst}, where the data showed {self.historical[worst]:.1%}. "
            "Compare another model before relying on the best estimate."
        ]


def compare_improvement(model: ApcModel, data: Experience) -> Improvement:
    jump_off, years = model.reference.jump_off, model.valuation_year + HORIZON - 1 - model.reference.years.last
    start = model.link.rate(model.reference.predictor()[-1] + (0.0 if jump_off is None else jump_off))
    end = model.link.rate(model.central(HORIZON).eta(model.ages.values, HORIZON - 1, "reference")[0])
    trend = log_trend(data, model.settings.weights.over(data.years))
    return Improvement(model.ages, -np.expm1(trend), 1 - (end / start) ** (1 / years))


def log_trend(data: Experience, year_weights: Floats) -> Floats:
    """The slope of each age's log crude rate on time, weighted by deaths; NaN without two years' deaths."""
    deaths, _ = data.counted
    logs = np.log(np.divide(deaths, data.exposures, out=np.ones_like(deaths), where=deaths > 0))
    weights = deaths * year_weights[:, None]
    time = np.arange(data.years.size)[:, None]
    centred = time - (weights * time).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-300)
    spread = (weights * centred**2).sum(axis=0)
    return (weights * centred * logs).sum(axis=0) / np.where(spread > 1e-9, spread, np.nan)
