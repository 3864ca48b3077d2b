"""What a user should know of an Adaptive model before relying on it."""

import numpy as np

from lrcore.base.values import listed
from lrcore.mortality.adaptive.findings import of_states
from lrcore.mortality.adaptive.model import AdaptiveModel
from lrcore.mortality.adaptive.priors import GAP_AGE, LEVEL, PANDEMIC_SHOCKS
from lrcore.mortality.closure import closure_warnings

_NOTABLE_DOUBT = 0.05


def cautions(model: AdaptiveModel) -> list[str]:
    """Those that bear on the reference's own figures."""
    named, warnings = dict(model.settings.weights.weights), []
    if years := [str(year) for year in PANDEMIC_SHOCKS if year in model.years.values and year not in named]:
        warnings.append(
            f"Deaths in {listed(years, 'and')} are taken as mostly a passing effect of the pandemic, so they move the "
            "projection little. Set year weights to choose otherwise."
        )
    if years := [str(year) for year in PANDEMIC_SHOCKS if named.get(year)]:
        warnings.append(
            f"The year weights count {listed(years, 'and')} against an ordinary year, so the pandemic moves the "
            "projection more than if they were left out of that setting."
        )
    return warnings + closure_warnings(model.ages, model.settings.closure)


def book_cautions(model: AdaptiveModel) -> list[str]:
    """Those that bear on the book's figures alone."""
    _, doubt = of_states(model.gap.processes["gap"].today, [LEVEL])

    if not model.settings.book_years:
        return [
            f"There is no book data, so the book has the reference's mortality give or take {doubt:.0%}, and "
            "drifts from it as real subpopulations do. No index hedges that. Give book data or, if you know that it "
            "is nearer the reference's, set book spread."
        ]
    if model.settings.may_overrule_spread and _is_overruled(model):
        return [f"The book's data is at odds with a book spread of {model.settings.spread:.0%}, and prevails over it."]
    if doubt > _NOTABLE_DOUBT:
        return [
            f"The book's data gives its mortality only to within {doubt:.0%} at age {GAP_AGE}. No index hedges that."
        ]
    return []


def one_year_cautions(model: AdaptiveModel) -> list[str]:
    """Those on a year of data that has more, or less, to tell than usual."""
    year, book_years, warnings = model.valuation_year, model.settings.book_years, []
    if model.years.last in PANDEMIC_SHOCKS:
        warnings.append(
            f"The data for {year} will show how much of the pandemic lasts, so it brings more than a year's news. That "
            "raises the one-year figures. For an ordinary year, end the reference years in 2019."
        )
    if not book_years:
        warnings.append(
            "Without book data a year brings no news of the book's gap, so the one-year figures leave it out."
        )
    elif book_years.last < model.years.last:
        warnings.append(
            f"The book's data ends in {book_years.last}, so that for {year} brings {year - book_years.last} years of "
            "news about it at once. That raises the one-year figures."
        )
    return warnings


def _is_overruled(model: AdaptiveModel) -> bool:
    stated, usual = np.split(model.gap.processes["gap"].history[-1].weights, 2)
    return bool(usual.sum() > stated.sum())
