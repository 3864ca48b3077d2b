"""The main job: from deaths, exposures and settings to a hedge and its effectiveness."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lrcore.arrays import Floats
from lrcore.cashflows.instruments import Instrument, LongevitySwap
from lrcore.cashflows.plan import Plan
from lrcore.cashflows.valuation import Valuation, cohorts_of, horizon, value
from lrcore.data import Experience
from lrcore.errors import InputError
from lrcore.hedging.effectiveness import Reduction, assess, reduction_shares
from lrcore.hedging.measures import MEASURES, tail_size
from lrcore.hedging.optimise import optimal_weights, weight_errors
from lrcore.hedging.position import Position
from lrcore.mortality.apc.fit import Fit, fit
from lrcore.mortality.apc.projection import check_ages
from lrcore.progress import Progress, silent
from lrcore.scenarios.apc import simulate
from lrcore.scenarios.scenarios import Scenarios
from lrcore.settings.study import Settings

FEWEST_SCENARIOS = 20
# Enough to expose a flattered hedge, without doubling a long run.
MOST_FRESH_SCENARIOS = 5000
_THIN_TAIL = 10


@dataclass(frozen=True, eq=False)
class Study:
    """Amounts are per initial life, and risk measures go by the names of the `objective` setting.

    `settings` has the years that were fitted filled in. `fresh_reduction` is the same hedge on scenarios
    from the next seed, and `yearly_reduction` its effect on each year's cash flow.
    """

    settings: Settings
    fit: Fit
    plan: Plan
    instruments: tuple[Instrument, ...]
    scenarios: Scenarios
    valuation: Valuation
    hedge_ratio: Floats
    hedge_ratio_error: Floats
    risk_reduction: dict[str, Reduction]
    fresh_reduction: dict[str, Reduction]
    yearly_reduction: dict[str, Floats]
    warnings: tuple[str, ...]

    @property
    def best_estimate(self) -> float:
        return self.valuation.best_estimate


def run_study(
    reference: Experience, book: Experience, settings: Settings | None = None, *, progress: Progress = silent
) -> Study:
    """Fit, simulate, and hedge a single-cohort pension with a longevity swap (Li et al., 2017, section 4.1)."""
    settings = settings or Settings()
    if settings.scenarios < FEWEST_SCENARIOS:
        raise InputError(
            f"Setting 'scenarios': {settings.scenarios} is too few to measure risk. Use at least "
            f"{FEWEST_SCENARIOS}, and 5,000 for figures to rely on."
        )
    plan = Plan(settings.age, settings.term, settings.lives)
    instruments: tuple[Instrument, ...] = (LongevitySwap(settings.age, settings.term),)
    progress("Fitting", 0, 0)
    fitted = fit(reference, book, settings)
    for cohort in cohorts_of(plan, instruments):
        check_ages(settings, cohort)
    assert fitted.book
    settings = replace(settings, reference_years=fitted.reference.data.years, book_years=fitted.book.data.years)

    years = horizon(plan, instruments)
    scenarios = simulate(fitted, years, settings, progress)
    valuation = value(plan, instruments, scenarios, settings.interest.rates)
    position = _position(valuation)
    progress("Hedging", 0, 0)
    weights = optimal_weights(position, settings.objective, settings.level)
    reductions = assess(position.liability, position.hedged(weights), settings.level)

    fresh_settings = replace(settings, seed=settings.seed + 1, scenarios=min(settings.scenarios, MOST_FRESH_SCENARIOS))
    fresh = _position(value(plan, instruments, simulate(fitted, years, fresh_settings), settings.interest.rates))
    yearly = [np.ascontiguousarray(valuation.yearly_deviations(w).T) for w in (0 * weights, weights)]
    return Study(
        settings,
        fitted,
        plan,
        instruments,
        scenarios,
        valuation,
        weights,
        weight_errors(position, settings.objective, settings.level, settings.seed),
        reductions,
        assess(fresh.liability, fresh.hedged(weights), settings.level),
        reduction_shares(yearly[0], yearly[1], settings.level),
        (*fitted.warnings, *scenarios.warnings, *_warnings(position, reductions, settings)),
    )


def _position(valuation: Valuation) -> Position:
    return Position.about(valuation.liability, valuation.instruments, np.array([valuation.best_estimate]))


def _warnings(position: Position, reductions: dict[str, Reduction], settings: Settings) -> list[str]:
    warnings = []
    tail, _ = tail_size(settings.scenarios, settings.level)
    if tail < _THIN_TAIL:
        warnings.append(
            f"Value-at-risk and expected shortfall rest on the worst {tail} of {settings.scenarios:,} scenarios. "
            f"Use at least {math.ceil(round(_THIN_TAIL / (1 - settings.level), 6)):,} before relying on them."
        )
    offset, spread = position.liability.mean(), position.liability.std()
    if abs(offset) > (0.5 + 3 / math.sqrt(settings.scenarios)) * spread > 0:
        warnings.append(
            f"The scenarios' mean lies {abs(offset) / spread:.1f} standard deviations "
            f"{'above' if offset > 0 else 'below'} the best estimate, from which the tail measures are taken. "
            "Sparse data does this to a residual bootstrap: compare simulation poisson."
        )
    warnings += [
        f"{MEASURES[name]} is not above zero before hedging, so it has no reduction."
        for name, reduction in reductions.items()
        if math.isnan(reduction.share)
    ]
    return warnings
