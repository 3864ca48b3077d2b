"""Whether a projection is credible beside the latest death rates and the improvement that the data showed."""

from dataclasses import dataclass

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import FINAL_AGE
from lrcore.data import Experience
from lrcore.mortality.apc.assignments import YearWeights
from lrcore.mortality.apc.fit import Fit
from lrcore.mortality.apc.improvement import TOLERATED_GAP, Improvement, log_trend
from lrcore.mortality.closure import closed
from lrcore.mortality.life_table import AgeGroup, closed_table, life_table
from lrcore.mortality.years import PANDEMIC

# Improvement is measured over all the fitted years, and over so many of the latest.
RECENT_YEARS = (20, 10)
# Years by which a hard or a mild winter moves even a large nation's period expectancy.
_PASSING_NOISE = 0.2
_USUAL_AGE = 65


def period_expectancies(age: int, rates: Floats) -> Floats:
    """For each row of death rates from `age` upwards; NaN where the row gives none."""
    # A year without deaths at the last age gives the closure nothing to start from.
    return np.where(rates[:, -1] > 0, closed_table(age, -np.expm1(-rates)).expectancies[:, 0], np.nan)


@dataclass(frozen=True)
class ExpectancyRange:
    """The period expectancy `observed` in `year`, and the cohort expectancies that are credible beside it.

    Those run from half the slowest improvement that the data showed to the fastest, give or take chance.
    """

    year: int
    observed: float
    lowest: float
    highest: float

    def against(self, expectancy: float) -> str:
        """What speaks against a cohort expectancy outside the range."""
        if expectancy > self.highest:
            return f"past improvement supports at most {self.highest:.2f}"
        if expectancy < self.observed:
            return f"{self.observed:.2f} was already observed in {self.year}"
        return f"past improvement supports at least {self.lowest:.2f}"


@dataclass(frozen=True, eq=False)
class Evidence:
    """`paces` are yearly improvements (span of years, age), and `pace_errors` the standard errors of the longest's.

    Without a complete year there is no `expectancy`.
    """

    paces: Floats
    pace_errors: Floats
    expectancy: ExpectancyRange | None

    def objection(self, cohort_expectancy: float, improvement: Improvement) -> str:
        """Why such a projection is not credible, or nothing if it is."""
        found, limits = [], self.expectancy
        if limits and not limits.lowest <= cohort_expectancy <= limits.highest:
            found.append(f"expects {cohort_expectancy:.2f} years, where {limits.against(cohort_expectancy)}")
        implied = improvement.implied
        nearest = np.clip(implied, np.fmin.reduce(self.paces), np.fmax.reduce(self.paces))
        gaps = np.nan_to_num(abs(implied - nearest) - 2 * self.pace_errors)
        if gaps[worst := int(gaps.argmax())] > TOLERATED_GAP:
            bound = "at least" if implied[worst] < nearest[worst] else "at most"
            found.append(
                f"improves by {implied[worst]:.1%} a year at age {improvement.ages.first + worst}, where the data "
                f"showed {bound} {nearest[worst]:.1%}"
            )
        return f"It {', and '.join(found)}." if found else ""


def evidence(data: Experience, age: int, year_weights: YearWeights) -> Evidence:
    """What the fitted years show, leaving out the pandemic's."""
    years = np.array(data.years.values)
    weights = year_weights.over(data.years) * ~np.isin(years, PANDEMIC.values)
    last = years[weights > 0].max(initial=data.years.first)
    spans = (data.years.size, *RECENT_YEARS)
    paces = -np.expm1([log_trend(data, weights * (years > last - span)) for span in spans])
    errors = _pace_errors(data.counted[0] * weights[:, None])

    older = slice(age - data.ages.first, None)
    rates = data.rates[:, older]
    observed = period_expectancies(age, rates)
    complete = np.flatnonzero(np.isfinite(observed) & (weights > 0))
    if not complete.size:
        return Evidence(paces, errors, None)
    row = complete[-1]
    # An age with too few deaths to show a pace is taken not to improve.
    own_paces, elapsed = np.nan_to_num(paces[:, older]), data.years.last + 1 - years[row]
    continued = [_cohort_expectancy(age, rates[row], pace, elapsed) for pace in own_paces]
    halved = [_cohort_expectancy(age, rates[row], pace / 2, elapsed) for pace in own_paces]
    chance = max(_PASSING_NOISE, 2 * _standard_error(age, rates[row], data.deaths[row, older]))
    latest = float(observed[row])
    lowest, highest = min(*halved, *continued) - chance, max(latest, *continued) + chance
    return Evidence(paces, errors, ExpectancyRange(int(years[row]), latest, lowest, highest))


def _pace_errors(deaths: Floats) -> Floats:
    """The Poisson standard error of each age's trend in ln m, from deaths by year and age; at most 1."""
    time = np.arange(len(deaths))[:, None]
    mean_time = (deaths * time).sum(axis=0) / np.maximum(deaths.sum(axis=0), 1)
    return np.maximum((deaths * (time - mean_time) ** 2).sum(axis=0), 1) ** -0.5


def _cohort_expectancy(age: int, rates: Floats, pace: Floats, elapsed: int) -> float:
    """If `rates`, which were seen `elapsed` years before the first, go on falling at this pace."""
    ages = np.arange(age, FINAL_AGE)
    fitted = np.minimum(ages - age, rates.size - 1)
    q = -np.expm1(-rates[fitted] * (1 - pace[fitted]) ** (elapsed + ages - age))
    return float(closed_table(age, closed(q[None], ages, age + rates.size - 1)).expectancies[0, 0])


def _standard_error(age: int, rates: Floats, deaths: Floats) -> float:
    """Of a period expectancy: each age's rate is moved in turn by its own Poisson error."""
    moved = rates + np.diag(rates / np.sqrt(np.maximum(deaths, 1)))
    return float(np.linalg.norm(period_expectancies(age, moved) - period_expectancies(age, rates[None])))


def objection_to(fit: Fit) -> str:
    """Why the fit's projection is not credible on its own data, or nothing if it is."""
    model = fit.model.closed()
    lives = AgeGroup(min(max(_USUAL_AGE, model.ages.first), model.ages.last))
    expectancy = float(life_table(model, model.central(lives.horizon), lives).expectancies[0, 0])
    return evidence(fit.reference.data, lives.age, model.settings.weights).objection(expectancy, fit.improvement)
