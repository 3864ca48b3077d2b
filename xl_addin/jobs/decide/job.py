"""The job, and its results as --json prints them."""

from dataclasses import replace
from typing import Any

import numpy as np

from lrcore.base.progress import Progress
from lrcore.studies.decision.decide import Appraisal, Decision, decide
from lrcore.studies.decision.settings import DecisionSettings
from xl_addin.jobs.decide.pages import pages
from xl_addin.jobs.decide.wording import METHOD, TITLE, summary
from xl_addin.jobs.job import Outcome, Sources
from xl_addin.jobs.scheme.job import SCHEME
from xl_addin.jobs.study.inputs import study_inputs, study_outcome


def _run(settings: DecisionSettings, sources: Sources, progress: Progress) -> Outcome:
    inputs, lists = study_inputs(sources)
    decision = decide(inputs, settings, progress)
    outcome = study_outcome(decision.study, lists, figures(decision), summary(decision), lambda: pages(decision))
    return replace(outcome, warnings=decision.warnings)


def figures(decision: Decision) -> dict[str, Any]:
    return {
        "best_estimate": decision.study.best_estimate,
        "options": [
            {"name": one.name, **option_figures(decision, one), **_details(decision, one)} for one in decision.options
        ],
        "models_left_out": {one.name: one.objection for one in decision.other_models if one.objection},
    }


def option_figures(decision: Decision, option: Appraisal) -> dict[str, float | None]:
    run_off_relief, one_year_relief = decision.relief(option)
    return {
        "run_off_capital": option.run_off_capital,
        "one_year_capital": option.one_year_capital,
        "run_off_relief": run_off_relief,
        "one_year_relief": one_year_relief,
        "haircut": option.haircut,
        "risk_margin": option.risk_margin,
        "fair_value": option.fair_value,
        "premium": option.premium,
        "cost": option.cost,
        "break_even_cost": decision.break_even_cost(option),
        "risk_removed": option.removed,
        "least_removed": option.removed_range[0],
        "most_removed": option.removed_range[1],
    }


def _details(decision: Decision, option: Appraisal) -> dict[str, Any]:
    instruments = decision.study.portfolio.instruments
    contracts = [
        {"label": instruments[i].label, "notional": float(option.notionals[i]), "range": option.ranges[i].tolist()}
        for i in np.flatnonzero(option.notionals).tolist()
    ]
    return {"contracts": contracts, "removed_by_model": option.removed_elsewhere}


DECIDE = replace(
    SCHEME, name="decide", title=TITLE, own_settings=DecisionSettings, recipe=_run, method=METHOD, new_settings={}
)
