"""An Adaptive model from its estimates, whether just fitted or read from a block."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.values import Span
from lrcore.mortality.adaptive import priors
from lrcore.mortality.adaptive.model import AdaptiveModel
from lrcore.mortality.adaptive.population import Part, gap_functions, reference_functions
from lrcore.mortality.adaptive.process import HiddenProcess, Readings
from lrcore.mortality.adaptive.settings import AdaptiveSettings
from lrcore.timeseries.bank import Bank


@dataclass(frozen=True, eq=False)
class Estimates:
    """One population's effects by age and cohort, and each of its processes' readings."""

    base: Floats
    cohorts: Floats
    cohort_errors: Floats
    readings: Mapping[str, Readings]


def gap_years(settings: AdaptiveSettings) -> Span:
    """From the book's first year to the reference's last. Without a book, that last year alone."""
    assert settings.reference_years
    last = settings.reference_years.last
    return Span(settings.book_years.first if settings.book_years else last, last)


def born_in(years: Span, ages: Span) -> Span:
    return Span(years.first - ages.last, years.last - ages.first)


def build_model(settings: AdaptiveSettings, reference: Estimates, book: Estimates | None) -> AdaptiveModel:
    assert settings.reference_years
    ages, weights = settings.ages, settings.weights
    trends = {
        name: HiddenProcess(
            prior.bank(np.eye(1)),
            function[None],
            reference.readings[name],
            weights,
            1.0 if name == "level" else priors.PANDEMIC_SHARE,
        )
        for (name, prior), function in zip(priors.REFERENCE.items(), reference_functions(ages), strict=True)
    }
    book = book or _no_book(settings)
    gap = HiddenProcess(_gap_prior(settings), gap_functions(ages), book.readings["gap"], weights, priors.PANDEMIC_SHARE)
    born, book_born = born_in(settings.reference_years, ages), born_in(gap_years(settings), ages)
    return AdaptiveModel(
        settings,
        Part(
            "reference",
            reference.base,
            born,
            reference.cohorts,
            reference.cohort_errors,
            priors.REFERENCE_COHORTS,
            trends,
        ),
        Part("book", book.base, book_born, book.cohorts, book.cohort_errors, priors.BOOK_COHORTS, {"gap": gap}),
    )


def _no_book(settings: AdaptiveSettings) -> Estimates:
    nothing, unseen = np.zeros(settings.ages.size), np.full((1, 2), np.nan)
    readings = Readings(gap_years(settings), unseen, unseen, np.zeros(1))
    return Estimates(nothing, nothing, nothing + priors.BOOK_COHORTS.spread, {"gap": readings})


def _gap_prior(settings: AdaptiveSettings) -> Bank:
    stated, usual = (priors.GAP.bank(priors.gap_covariance(spread)) for spread in (settings.spread, priors.GAP_SPREAD))
    return stated.or_else(usual, priors.SPREAD_MISTAKEN) if settings.may_overrule_spread else stated
