"""The two capital figures of a study's liability, before and after its hedge."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import FINAL_AGE
from lrcore.base.progress import Progress, silent
from lrcore.hedging.effectiveness import standard_error
from lrcore.hedging.hedge import Hedged, hedge
from lrcore.hedging.position import Position
from lrcore.mortality.fitted import Recalibrated
from lrcore.studies.capital.revaluation import SHOCK, after_a_year, expected_year, shocked
from lrcore.studies.study import Study

_MEASURE = "value-at-risk"
_NOTABLE_DRIFT = 0.1
FIGURE_HEADINGS = ("Unhedged", "Standard error", "Hedged", "Standard error", "Reduction", "Standard error")


class Figure(NamedTuple):
    """Each with its Monte Carlo standard error, which is NaN for the shock."""

    unhedged: float
    unhedged_error: float
    hedged: float
    hedged_error: float
    reduction: float
    reduction_error: float


def _value_at_risk(hedged: Hedged) -> Figure:
    risk = hedged.reduction[_MEASURE]
    before, after = (
        standard_error(one, _MEASURE, hedged.risk.level) for one in (hedged.position.liability, hedged.outcomes)
    )
    return Figure(risk.unhedged, before, risk.hedged, after, risk.share, risk.standard_error)


@dataclass(frozen=True, eq=False)
class OneYear:
    """`refit_drift` is the unhedged loss in a year with just the expected deaths; the losses include it.

    They also include `scaling`, which is what any scaling error adds in each scenario.
    """

    hedged: Hedged
    refit_drift: float
    refits: Recalibrated
    scaling: Floats | None = None

    @property
    def losses(self) -> tuple[Floats, Floats]:
        """By scenario: unhedged, then hedged."""
        return self.hedged.position.liability, self.hedged.outcomes

    def drift_warnings(self, form: str = ",.0f", unit: str = "") -> list[str]:
        if abs(self.refit_drift) <= _NOTABLE_DRIFT * self.hedged.reduction[_MEASURE].unhedged:
            return []
        return [
            f"Refitting to a year with just the expected deaths moves the liability by {self.refit_drift:+{form}}"
            f"{unit}, and the one-year figures include that. It is a change of basis rather than a risk: "
            "compare another model or other years."
        ]


@dataclass(frozen=True, eq=False)
class Capital:
    """Amounts are present values, in the study's units. A loss is positive.

    There is no `year` under a model that cannot be fitted again.
    """

    study: Study
    shock: Position
    year: OneYear | None

    @cached_property
    def figures(self) -> dict[str, Figure]:
        """`run_off` is the study's own value-at-risk, over the whole term."""
        before, after = float(self.shock.liability[0]), float(self.shock.hedged(self.study.hedge_ratio)[0])
        reduction = 1 - after / before if before > 0 else math.nan
        return {
            "shock": Figure(before, math.nan, after, math.nan, reduction, math.nan),
            "one_year": _value_at_risk(self.year.hedged) if self.year else Figure(*[math.nan] * len(Figure._fields)),
            "run_off": _value_at_risk(self.study.hedged),
            **{name: Figure(risk, math.nan, risk, math.nan, 0.0, math.nan) for name, risk in self._scaling.items()},
        }

    @property
    def _scaling(self) -> dict[str, float]:
        """The value-at-risk from a scaling error alone, which the other figures include."""
        found = {}
        if self.year and self.year.scaling is not None:
            found["scaling_one_year"] = float(np.quantile(self.year.scaling, self.study.settings.level))
        if alone := self.study.scaling_alone:
            found["scaling_run_off"] = alone.value_at_risk
        return found

    @property
    def labels(self) -> dict[str, str]:
        measure = f"{self.study.settings.level * 100:.10g}% value-at-risk"
        return {
            "shock": f"Solvency II {SHOCK:.0%} shock",
            "one_year": f"One-year {measure}",
            "run_off": f"Whole-term {measure}",
            "scaling_one_year": "The scaling alone, one year",
            "scaling_run_off": "The scaling alone, whole term",
        }

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        study, warnings = self.study, []
        last_age = max(cohort.age + cohort.term for cohort in study.portfolio.liability.cohorts)
        if last_age < FINAL_AGE - 10:
            warnings.append(
                f"Payments stop at age {last_age}, so this is less than the capital for pensions paid for life. "
                f"For those, set closure to yes and pay up to age {FINAL_AGE}."
            )
        if self.year:
            warnings += self._year_warnings(self.year)
        else:
            warnings.append(
                "There is no one-year figure, which needs a model that can be fitted again to a further year: "
                "Adaptive, or an age-period-cohort model such as M7-M5 with its data."
            )
        return (*study.warnings, *warnings)

    def _year_warnings(self, year: OneYear) -> Iterator[str]:
        one_year, run_off, refits = self.figures["one_year"], self.figures["run_off"], year.refits
        form, unit = (".4f", " per life") if self.study.portfolio.liability.is_per_life else (",.0f", "")
        yield from year.drift_warnings(form, unit)
        yield from refits.warnings
        if one_year.hedged - run_off.hedged > 2 * math.hypot(one_year.hedged_error, run_off.hedged_error):
            yield (
                "The hedged one-year figure is above the whole term's. One year's deaths can move a refitted book "
                "process further than the book itself is likely to move. Compare other book years or processes."
            )
        if explosive := int(refits.explosive.sum()):
            others = year.hedged.outcomes[~refits.explosive]
            without = f"{np.quantile(others, self.study.settings.level):{form}}" if others.size else "undefined"
            yield (
                f"{explosive:,} of {refits.explosive.size:,} one-year refits have an explosive book process. They are "
                f"kept, as they are part of the tail that is being measured. Without them the hedged figure would be "
                f"{without}."
            )
        if refits.failed:
            yield f"{refits.failed:,} one-year refits did not converge, and their deaths were drawn again."


def assess_capital(study: Study, progress: Progress = silent) -> Capital:
    """The shock and the one-year value-at-risk."""
    return Capital(study, shocked(study), one_year(study, progress))


def one_year(study: Study, progress: Progress = silent) -> OneYear | None:
    """The losses in the first year of the study's own scenarios, or None if a model cannot be fitted again."""
    refits = study.sexes.recalibrated(study.simulation.own, study.portfolio.horizon, progress)
    if not refits:
        return None
    position, scaling = after_a_year(study, refits.simulated)
    hedged = hedge(position, study.hedged.risk, study.hedge_ratio)
    return OneYear(hedged, expected_year(study, refits.central), refits, scaling)
