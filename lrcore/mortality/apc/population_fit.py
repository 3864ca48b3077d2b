"""One population's fit: the checks before it, and the statistics after it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lrcore.arrays import Floats
from lrcore.data import Experience
from lrcore.errors import FitError
from lrcore.mortality.apc import likelihood
from lrcore.mortality.apc.newton import Problem, maximise
from lrcore.mortality.apc.predictor import Effects, Predictor, cohort_positions
from lrcore.mortality.apc.specification import Specification
from lrcore.parallel import serial_linear_algebra
from lrcore.values import Span, listed


@dataclass(frozen=True, eq=False)
class PopulationFit:
    """A fit that converged: one that does not is a FitError."""

    data: Experience
    problem: Problem
    parameters: Floats
    steps: int
    warnings: tuple[str, ...]

    @cached_property
    def effects(self) -> Effects:
        return self.problem.predictor.effects(self.parameters)

    @cached_property
    def eta(self) -> Floats:
        return self.problem.eta(self.parameters)

    @cached_property
    def expected_deaths(self) -> Floats:
        return self.problem.expected(self.eta)

    @property
    def cell_count(self) -> int:
        return int(np.count_nonzero(self.problem.exposures))

    @property
    def parameter_count(self) -> int:
        return self.problem.predictor.free_directions.shape[1]

    @cached_property
    def log_likelihood(self) -> float:
        return likelihood.log_likelihood(self.problem.deaths, self.expected_deaths)

    @property
    def deviance(self) -> float:
        return self.problem.deviance(self.eta)

    @property
    def dispersion(self) -> float:
        return self.deviance / (self.cell_count - self.parameter_count)

    @property
    def aic(self) -> float:
        return 2 * self.parameter_count - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return self.parameter_count * math.log(self.cell_count) - 2 * self.log_likelihood

    @property
    def deviance_residuals(self) -> Floats:
        """By year and age; NaN in cells without weight."""
        deaths, expected = self.problem.deaths, self.expected_deaths
        residuals = np.sign(deaths - expected) * np.sqrt(likelihood.cell_deviances(deaths, expected))
        return np.where(self.problem.exposures > 0, residuals, np.nan)

    @property
    def standardised_residuals(self) -> Floats:
        return self.deviance_residuals / (math.sqrt(self.dispersion) or 1.0)

    def statistics(self) -> dict[str, float]:
        return {
            "log_likelihood": self.log_likelihood,
            "deviance": self.deviance,
            "dispersion": self.dispersion,
            "aic": self.aic,
            "bic": self.bic,
            "parameters": self.parameter_count,
            "cells": self.cell_count,
        }


def fit_population(
    specification: Specification, data: Experience, reference: PopulationFit | None = None
) -> PopulationFit:
    """Maximum likelihood on all of `data`; for a book, as a gap to the `reference` held fixed."""
    usable = data.usable
    warnings = list(data.warnings)
    cohorts = _estimable_cohorts(data) if specification.cohort_constraints else None
    if cohorts:
        born = np.subtract.outer(data.years.values, data.ages.values)
        outside = usable & ((born < cohorts.first) | (born > cohorts.last))
        if outside.any():
            warnings.append(
                f"{data.name}: {outside.sum()} cells have zero weight because their cohorts, outside "
                f"{cohorts}, have no deaths from which to estimate a cohort effect."
            )
        usable = usable & ~outside
    deaths, exposures = np.where(usable, data.deaths, 0.0), np.where(usable, data.exposures, 0.0)
    offset = reference.eta[data.years.within(reference.data.years)] if reference else np.zeros_like(deaths)
    beta = specification.fixed_beta(data.ages.values)
    if reference and specification.beta == "reference":
        beta = reference.effects.beta
    problem = Problem(Predictor(specification, data.ages, data.years, cohorts, beta), deaths, exposures, offset)

    with serial_linear_algebra():
        _check_enough_data(data.name, problem)
        maximum = maximise(problem)
        if not maximum.converged or not _identified(problem.information(maximum.parameters)):
            raise FitError(
                f"{data.name}: the fit to ages {data.ages} and years {data.years} did not converge in "
                f"{maximum.steps} steps, because the data does not pin down every parameter. "
                "Use other years, leave out ages with few deaths, or choose another model."
            )
    return PopulationFit(data, problem, maximum.parameters, maximum.steps, tuple(warnings))


def _estimable_cohorts(data: Experience) -> Span | None:
    born = np.subtract.outer(data.years.values, data.ages.values)[data.usable & (data.deaths > 0)]
    return Span(int(born.min()), int(born.max())) if born.size else None


def _check_enough_data(name: str, problem: Problem) -> None:
    """A parameter whose cells hold no deaths has its maximum at minus infinity: name it beforehand."""
    predictor, deaths = problem.predictor, problem.deaths
    totals = [("in", predictor.years, deaths.sum(axis=1), "Choose years that all have deaths")]
    if predictor.specification.alpha:
        totals.append(("at age", predictor.ages, deaths.sum(axis=0), "Narrow the ages or use M7-M5"))
    if predictor.cohorts:
        positions = cohort_positions(predictor.years, predictor.ages, predictor.cohorts)
        by_cohort = np.bincount(positions.ravel(), deaths.ravel())
        totals.append(("among those born in", predictor.cohorts, by_cohort, "Narrow the ages or the years"))
    for where, span, total, remedy in totals:
        empty = [str(span.first + i) for i in np.flatnonzero(total == 0)]
        if empty:
            named = listed(empty if len(empty) < 7 else [*empty[:5], f"{len(empty) - 5} more"])
            raise FitError(f"{name}: no deaths {where} {named}, so the model cannot be fitted. {remedy}.")
    cells, parameters = np.count_nonzero(problem.exposures), predictor.free_directions.shape[1]
    if cells <= parameters:
        raise FitError(f"{name}: {cells} usable cells are too few for {parameters} parameters. Use more ages or years.")


def _identified(information: Floats) -> bool:
    spread = np.sqrt(np.diag(information))
    return bool(spread.all() and np.linalg.eigvalsh(information / np.outer(spread, spread))[0] > 1e-13)
