"""The inflation-linked index study as a job."""

import math
from typing import Any

from lrcore.base.progress import Progress
from lrcore.data.simulated.yields import simulated_yields
from lrcore.hedging.hedge import Hedged
from lrcore.mortality.readers import Populations
from lrcore.studies.index_hedges.inflation_index import Comparison, InflationIndex, study_indexes
from lrcore.studies.index_hedges.settings import InflationIndexSettings
from xl_addin.jobs.affine_inputs import AFFINE_METHOD, RATES_METHOD, affine_figures, observed_rows
from xl_addin.jobs.inflation_index.pages import pages
from xl_addin.jobs.inflation_index.wording import TITLE, summary
from xl_addin.jobs.job import Job, Outcome, SourcedRows, Sources
from xl_addin.jobs.mortality_inputs import BOOK, REFERENCE, simulated_rows
from xl_addin.jobs.rate_inputs import rate_figures, rate_input, unused_rate_settings

_NOMINAL = rate_input("interest", "yields", "Nominal yields")
_REAL = rate_input("real_interest", "real_yields", "Real yields")


def _run(settings: InflationIndexSettings, sources: Sources, progress: Progress) -> Outcome:
    progress("Fitting the rates", 0, 0)
    nominal, real = _NOMINAL.read(settings, sources), _REAL.read(settings, sources)
    study = study_indexes(Populations(sources[REFERENCE.name], sources[BOOK.name]), nominal, real, settings, progress)
    tables = observed_rows(study.observations, settings) | _NOMINAL.rows(nominal.history) | _REAL.rows(real.history)
    return Outcome(
        study.settings,
        tables,
        _figures(study),
        summary(study),
        study.warnings,
        lambda: pages(study),
        unused=unused_rate_settings(settings, nominal, real),
    )


def _example(settings: InflationIndexSettings) -> dict[str, SourcedRows]:
    tables = simulated_rows(settings.sex)
    for rates, history in zip((_NOMINAL, _REAL), simulated_yields(), strict=True):
        tables |= {} if rates.is_given(settings, {}) else rates.rows(history)
    return tables


def _figures(study: InflationIndex) -> dict[str, Any]:
    affine = (affine_figures(run.fitted.fit) for run in study.runs.values())
    lives, correlations = study.settings.lives, study.factor_correlations
    return {
        "valuation_year": study.observations.valuation_year,
        "best_estimate": study.best_estimate,
        "indexes_today": study.indexes_today,
        "longevity_sd": study.rates_certain.sd(lives),
        **_comparison_figures(study.as_given),
        "joint_affine": next(filter(None, affine), {}),
        "rates": rate_figures(study.nominal),
        "real_rates": rate_figures(study.real),
        "mortality_share": study.mortality_share(lives),
        "rates_certain": _comparison_figures(study.rates_certain),
        "rate_correlations": [] if correlations is None else correlations.tolist(),
        "rate_volatilities": {name: one._asdict() for name, one in study.rate_volatilities.items()},
    }


def _comparison_figures(comparison: Comparison) -> dict[str, Any]:
    return {
        "books": [
            {
                "lives": "infinite" if math.isinf(lives) else lives,
                "sd": comparison.sd(lives),
                **_hedge_figures(hedges),
                "split": comparison.split(lives),
            }
            for lives, hedges in comparison.by_size.items()
        ],
        "cross_check": [
            {"scenarios_from": name, "notional_from": setter, **_hedge_figures(hedges)}
            for name, by_setter in comparison.cross_check.items()
            for setter, hedges in by_setter.items()
        ],
    }


def _hedge_figures(hedges: dict[str, Hedged]) -> dict[str, dict[str, float]]:
    return {
        "hedge_ratio": {name: one.notional for name, one in hedges.items()},
        "variance_reduction": {name: one.variance.share for name, one in hedges.items()},
        "variance_reduction_standard_error": {name: one.variance.standard_error for name, one in hedges.items()},
    }


INFLATION_INDEX = Job(
    "inflation-index",
    TITLE,
    InflationIndexSettings,
    (REFERENCE, BOOK, _NOMINAL.table, _REAL.table),
    _run,
    _example,
    method=(
        "The three indexes, the annually settled swap and the split of its risk reduction follow Krahe, Sherris, "
        "Villegas and Ziveyi (2019). Payments are discounted along each scenario's own rates, and inflation is the "
        "nominal less the real short rate. The book's assets are left out.",
        AFFINE_METHOD,
        "M7-M5 (Li, Li, Tickle and Tan, 2017) is fitted to the same data and simulated parametrically.",
        RATES_METHOD,
    ),
)
