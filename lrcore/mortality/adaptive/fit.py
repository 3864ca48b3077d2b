"""From deaths and exposures to an Adaptive model."""

from dataclasses import dataclass, replace

import numpy as np

from lrcore.base.arrays import Floats, laid_on
from lrcore.base.errors import InputError, keeping
from lrcore.base.parallel import use_one_blas_thread
from lrcore.base.values import Span
from lrcore.data import Experience
from lrcore.mortality.adaptive import priors
from lrcore.mortality.adaptive.build import Estimates, build_model, gap_years
from lrcore.mortality.adaptive.cautions import cautions
from lrcore.mortality.adaptive.model import NAME, AdaptiveModel
from lrcore.mortality.adaptive.odd_years import odd_years
from lrcore.mortality.adaptive.population import gap_functions, reference_functions
from lrcore.mortality.adaptive.process import Readings
from lrcore.mortality.adaptive.settings import AdaptiveSettings
from lrcore.mortality.adaptive.surface import Surface, fit_surface
from lrcore.mortality.apc.likelihood import poisson_deviances, poisson_log_likelihoods
from lrcore.mortality.years import FEWEST_REFERENCE_YEARS, choose_years

_FEWEST_AGES = 5
# How far one year's level may lie from the others', for the first stage alone. The filters take this pull out again.
_REFERENCE_SWING, _BOOK_SWING = 1.0, 0.1
# The say of a pandemic year in the age and cohort effects.
_PANDEMIC_SAY = 0.1


@dataclass(frozen=True, eq=False)
class AdaptiveFit:
    """`data` and `fitted_deaths` go by population, and the second has 0 in cells without a figure."""

    model: AdaptiveModel
    data: dict[str, Experience]
    fitted_deaths: dict[str, Floats]
    warnings: tuple[str, ...]

    def statistics(self, population: str) -> dict[str, float]:
        """The Poisson log-likelihood and deviance of the fitted rates. With priors there is no count of parameters."""
        used = self.fitted_deaths[population] > 0
        deaths, fitted = self.data[population].deaths[used], self.fitted_deaths[population][used]
        return {
            "log_likelihood": float(poisson_log_likelihoods(deaths, fitted).sum()),
            "deviance": float(poisson_deviances(deaths, fitted).sum()),
            "cells": int(used.sum()),
        }


def fit(reference: Experience, book: Experience | None, settings: AdaptiveSettings) -> AdaptiveFit:
    """The reference's fit, and then the book's as a gap to the reference's fitted rates in each year."""
    if settings.ages.size < _FEWEST_AGES:
        raise InputError(f"Ages {settings.ages} are too few to fit. Set ages to {_FEWEST_AGES} or more.")
    use_one_blas_thread()
    with keeping(warning for data in (reference, book) if data for warning in data.reading_warnings):
        years = choose_years(reference, book, settings.reference_years, settings.book_years, [reference.years.last])
    settings = replace(settings, sex=None, group=None, reference_years=years.reference, book_years=years.book)
    data = {"reference": reference.select(settings.ages, years.reference)}
    if book and years.book:
        data["book"] = book.select(_shared_ages(book, settings.ages), years.book)
    warnings = (*years.warnings, *(warning for one in data.values() for warning in one.warnings))
    if "book" in data and data["book"].ages != settings.ages:
        warnings += (f"The book data has only ages {data['book'].ages}, and its gap is carried to the other ages.",)
    with keeping(warnings):
        estimates, rates = _fit_reference(data["reference"], settings)
        deaths: dict[str, Floats] = {"reference": rates * _grids(data["reference"], settings.ages, years.reference)[1]}
        gap = None
        if "book" in data:
            gap, deaths["book"], doubts = _fit_book(
                data["book"], rates[gap_years(settings).within(years.reference)], settings
            )
            warnings += doubts
    model = build_model(settings, estimates, gap)
    return AdaptiveFit(model, data, deaths, (*warnings, *cautions(model)))


def _shared_ages(book: Experience, ages: Span) -> Span:
    """A book need not have every age. Where it has none of them, `select` words the refusal."""
    shared = ages.overlap(book.ages)
    return shared if shared.size > 0 else ages


def _grids(data: Experience, ages: Span, years: Span) -> tuple[Floats, Floats]:
    """Deaths and exposures (year, age), with 0 where there is no figure."""
    deaths, exposures = (
        np.nan_to_num(laid_on(grid.T, (data.ages, data.years), (ages, years)).T) for grid in data.counted
    )
    return deaths, exposures


def _say(years: Span, settings: AdaptiveSettings) -> Floats:
    weights = dict.fromkeys(priors.PANDEMIC_SHOCKS, _PANDEMIC_SAY) | dict(settings.weights.weights)
    # A year without weight keeps a trace, so that its own rates are still fitted for the book to be set against.
    own = np.array([max(weights.get(year, 1.0), 1e-4) for year in years.values])
    return own * np.maximum(0.5 ** ((years.last - np.array(years.values)) / priors.HALF_LIFE), 0.01)


def _fit_reference(data: Experience, settings: AdaptiveSettings) -> tuple[Estimates, Floats]:
    """The estimates, and the fitted death rates (year, age), which are 0 in a year with too few figures."""
    deaths, exposures = _grids(data, data.ages, data.years)
    functions = reference_functions(data.ages)
    is_read = np.count_nonzero(exposures, axis=1) >= _FEWEST_AGES
    _check_reference(data, is_read, settings)
    # A smooth curve to start from, which the age effects correct.
    totals = deaths.sum(axis=0) + 0.5, exposures.sum(axis=0)
    seen = totals[1] > 0
    curve = np.polynomial.Polynomial.fit(np.flatnonzero(seen), np.log(totals[0][seen] / totals[1][seen]), 2)
    start = curve(np.arange(data.ages.size))
    surface = fit_surface(
        deaths,
        exposures * np.exp(start),
        _say(data.years, settings),
        functions,
        priors.REFERENCE_AGES,
        priors.REFERENCE_COHORTS,
        np.eye(len(functions)),
        _REFERENCE_SWING,
    )
    values, errors = np.full((2, data.years.size, len(functions)), np.nan)
    for year in np.flatnonzero(is_read):
        weighted = functions * surface.precisions[year]
        covariance = np.linalg.inv(weighted @ functions.T)
        values[year], errors[year] = covariance @ weighted @ surface.readings[year], np.sqrt(np.diag(covariance))
    readings = {name: Readings(data.years, values[:, [i]], errors[:, [i]]) for i, name in enumerate(priors.REFERENCE)}
    rates = np.exp(start + surface.log_ratio) * is_read[:, None]
    return Estimates(start + surface.ages, surface.cohorts, surface.cohort_errors, readings), rates


def _check_reference(data: Experience, is_read: Floats, settings: AdaptiveSettings) -> None:
    weights = settings.weights
    weights.check_within(data.years)
    if np.count_nonzero(is_read * weights.over(data.years)) < FEWEST_REFERENCE_YEARS:
        raise InputError(
            f"{data.name}: the years {data.years} are too few, as {NAME} needs at least {FEWEST_REFERENCE_YEARS} with "
            f"weight and with figures for {_FEWEST_AGES} ages. Widen the reference years, or supply a longer history."
        )


def _fit_book(data: Experience, rates: Floats, settings: AdaptiveSettings) -> tuple[Estimates, Floats, tuple[str, ...]]:
    """The estimates, the fitted deaths in the cells of `data`, and warnings. `rates` are the reference's."""
    years, functions = gap_years(settings), gap_functions(settings.ages)
    deaths, exposures = _grids(data, settings.ages, years)
    expected = exposures * rates
    doubts = odd_years(
        data.name, years, (deaths * (expected > 0)).sum(axis=1), expected.sum(axis=1), settings.year_weights
    )
    surface = fit_surface(
        deaths * (expected > 0),
        expected,
        _say(years, settings),
        functions,
        priors.BOOK_AGES,
        priors.BOOK_COHORTS,
        # With few deaths, the readings are only good near the gap that they are taken at: its most probable one.
        priors.gap_covariance(max(settings.spread, priors.GAP_SPREAD)),
        _BOOK_SWING,
    )
    readings = _gap_readings(surface, functions[1], years)
    fitted = (expected * np.exp(surface.log_ratio))[data.years.within(years), data.ages.within(settings.ages)]
    return Estimates(surface.ages, surface.cohorts, surface.cohort_errors, {"gap": readings}), fitted, doubts


def _gap_readings(surface: Surface, decades: Floats, years: Span) -> Readings:
    """Each year's weighted regression on age: the gap at the mean age, and its slope where there are several ages."""
    values, errors = np.full((2, years.size, 2), np.nan)
    centres = np.zeros(years.size)
    for year, (readings, precisions) in enumerate(zip(surface.readings, surface.precisions, strict=True)):
        if not precisions.any():
            continue
        centres[year] = np.average(decades, weights=precisions)
        values[year, 0], errors[year, 0] = np.average(readings, weights=precisions), precisions.sum() ** -0.5
        if np.ptp(decades[precisions > 0]):
            apart = decades - centres[year]
            information = precisions @ apart**2
            values[year, 1], errors[year, 1] = precisions @ (apart * readings) / information, information**-0.5
    return Readings(years, values, errors, centres)
