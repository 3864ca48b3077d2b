"""A study in words, for the terminal and the summary sheet alike."""

import math

from lrcore.hedging.measures import MEASURES, TAIL_MEASURES
from lrcore.study import Study
from xl_addin.jobs.text import level_text, percent, summary_text, text_table

TITLE = "Basis-risk study"
_SIMULATIONS = {"residual": "residual bootstrap", "poisson": "Poisson bootstrap", "parametric": "parametric"}


def data_note(study: Study) -> str:
    assert study.fit.book
    reference, book = study.fit.reference.data, study.fit.book.data
    return f"Reference: {reference.source}, {reference.years}. Book: {book.source}, {book.years}."


def basis(study: Study) -> str:
    settings = study.settings
    return (
        f"{data_note(study)} {settings.model}, ages {settings.ages}; {settings.scenarios:,} "
        f"{_SIMULATIONS[settings.simulation]} scenarios, seed {settings.seed}; interest {settings.interest}; "
        f"valued at 1 January {study.fit.model.valuation_year}."
    )


def measure_label(name: str, level: float) -> str:
    return f"{level_text(level)} {MEASURES[name].lower()}" if name in TAIL_MEASURES else MEASURES[name]


def answer(study: Study) -> str:
    objective = study.settings.objective
    reduction = study.risk_reduction[objective]
    return (
        f"For {study.plan.description}, a {study.settings.term}-year index swap with a notional of "
        f"{study.hedge_ratio[0]:.3f} per life removes {percent(reduction.share)} of the "
        f"{measure_label(objective, study.settings.level).lower()} (Monte Carlo standard error "
        f"{100 * reduction.standard_error:.2f} points; {percent(study.fresh_reduction[objective].share)} on "
        "fresh scenarios)."
    )


def summary(study: Study) -> str:
    facts = [["Best estimate", f"{study.best_estimate:.4f}", "per life, for a pension of 1 a year"]]
    for instrument, weight, error in zip(study.instruments, study.hedge_ratio, study.hedge_ratio_error, strict=True):
        total = "" if math.isinf(study.plan.lives) else f"; {weight * study.plan.lives:,.0f} in all"
        facts.append([instrument.label, f"{weight:.4f}", f"notional per life (standard error {error:.4f}){total}"])
    if study.settings.simulation != "parametric":
        facts.append(["Refits redrawn", f"{study.scenarios.redrawn:,}", "for an explosive book process"])
    risks = [["Risk per life", "Unhedged", "Hedged", "Reduction", "Std error", "Fresh"]]
    for name, reduction in study.risk_reduction.items():
        shares = (
            percent(reduction.share),
            percent(reduction.standard_error, 2),
            percent(study.fresh_reduction[name].share),
        )
        risks.append(
            [
                measure_label(name, study.settings.level),
                f"{reduction.unhedged:.4f}",
                f"{reduction.hedged:.4f}",
                *shares,
            ]
        )
    return summary_text(TITLE, basis(study), answer(study), text_table(facts, left=3), text_table(risks))
