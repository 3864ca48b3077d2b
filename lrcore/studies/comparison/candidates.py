"""Every model fitted to the same data under the same link, scored on the same cells, and held to its track record."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lrcore.base.arrays import Flags, Floats
from lrcore.base.errors import FitError, InputError
from lrcore.base.progress import Progress, silent
from lrcore.data import Experience
from lrcore.mortality.apc.fit import Fit
from lrcore.mortality.apc.improvement import HORIZON, Improvement, log_trend
from lrcore.mortality.apc.population_fit import PopulationFit, fit_population
from lrcore.mortality.apc.specification import FAMILIES
from lrcore.mortality.choice import MortalitySettings, choose_model
from lrcore.mortality.fitted import Fitted
from lrcore.mortality.life_table import AgeGroup, life_table
from lrcore.mortality.model import central
from lrcore.mortality.readers import Populations
from lrcore.mortality.years import choose_years
from lrcore.studies.comparison.backtest import ForecastError, backtest
from lrcore.studies.comparison.credibility import Evidence, evidence
from lrcore.studies.comparison.history import History
from lrcore.studies.comparison.projected import central_rates
from lrcore.studies.comparison.settings import CompareSettings
from lrcore.studies.comparison.track_record import TrackRecord, record_of


@dataclass(frozen=True, eq=False)
class Candidate:
    """`fitted` is what LR_FIT gives. `scored` is the same model on the cells that every candidate can use.

    A model with priors has no count of parameters, and so is not scored.
    """

    fitted: Fitted
    scored: PopulationFit | None
    improvement: Improvement
    backtest: ForecastError | None
    backtest_failure: str
    age: int

    @property
    def name(self) -> str:
        return self.fitted.model.name

    @property
    def warnings(self) -> tuple[str, ...]:
        """The fit's own, without those on a book, which a comparison does not have."""
        return (*self.fitted.fit.warnings, *self.fitted.unused)

    @cached_property
    def cohort_expectancy(self) -> float:
        return self._expectancy(AgeGroup(self.age))

    @cached_property
    def period_expectancies(self) -> Floats:
        """In each of the coming years."""
        return np.array([self._expectancy(AgeGroup(self.age, "period", year)) for year in range(HORIZON)])

    @property
    def improvement_gap(self) -> float:
        """Implied less historical improvement, at the age where they differ most."""
        gaps = np.nan_to_num(self.improvement.implied - self.improvement.historical)
        return float(gaps[abs(gaps).argmax()])

    def _expectancy(self, lives: AgeGroup) -> float:
        model = self.fitted.model
        return float(life_table(model, central(model, lives.horizon), lives).expectancies[0, 0])


@dataclass(frozen=True, eq=False)
class Comparison:
    """`candidates` are in order of BIC, best first, and then those without one.

    `failures` holds the reason for each model that has no fit.
    """

    settings: CompareSettings
    candidates: tuple[Candidate, ...]
    failures: dict[str, str]
    record: TrackRecord
    year_warnings: tuple[str, ...]

    @property
    def data(self) -> Experience:
        return self.candidates[0].fitted.data["reference"]

    @property
    def cell_count(self) -> int:
        first = self.candidates[0]
        return first.scored.cell_count if first.scored else int(self.data.usable.sum())

    @cached_property
    def evidence(self) -> Evidence:
        return evidence(self.data, self.settings.age, self.settings.of_models.weights)

    def objection(self, candidate: Candidate) -> str:
        """Why its projection is not credible, or nothing if it is."""
        return self.evidence.objection(candidate.cohort_expectancy, candidate.improvement)

    def crps(self, candidate: Candidate) -> float:
        return self.record.tally(candidate.name)["crps"]

    @cached_property
    def by_forecasts(self) -> list[Candidate]:
        """Best first: by CRPS, then by out-of-sample error where there is none, and then by BIC."""

        def misses(candidate: Candidate) -> tuple[float, float]:
            error = candidate.backtest.error if candidate.backtest else math.inf
            return math.inf if math.isnan(crps := self.crps(candidate)) else crps, error

        return sorted(self.candidates, key=misses)

    @cached_property
    def best(self) -> Candidate:
        """The best forecaster among the credible models, or among all if none is credible."""
        return next((each for each in self.by_forecasts if not self.objection(each)), self.by_forecasts[0])

    @property
    def chosen(self) -> Candidate:
        return next((each for each in self.candidates if each.name == self.settings.chosen_model), self.best)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Those of the comparison, and of the chosen model's fit. The other models' are in their notes."""
        chosen, warnings = self.chosen, []
        if self.settings.chosen_model in self.failures:
            warnings.append(f"{self.settings.chosen_model} has no fit, so {chosen.name} is shown in its place.")
        if objection := self.objection(chosen):
            remedy = f"Clear the chosen model to see {self.best.name}."
            if self.objection(self.best):
                remedy = "Nor is any other model's here. Try more models, or other reference years."
            warnings.append(f"The projection of {chosen.name} is not credible. {objection} {remedy}")
        warnings += [*self.year_warnings, *chosen.warnings, *self.record.warnings]
        refitted = [one.name for one in self.candidates if one.scored and one.scored is not one.fitted.fit.reference]
        if refitted:
            warnings.append(
                f"Models with a cohort effect leave out corner cells. So that likelihoods compare, those of "
                f"{', '.join(refitted)} are from fits to the same {self.cell_count:,} cells."
            )
        return tuple(warnings)

    def notes(self, candidate: Candidate) -> list[str]:
        notes = [warning for warning in candidate.warnings if warning not in self.warnings]
        if not candidate.backtest:
            notes.append(f"No out-of-sample test: {candidate.backtest_failure}")
        return notes


def compare(data: Experience, settings: CompareSettings, progress: Progress = silent) -> Comparison:
    years = choose_years(data, None, settings.reference_years, None, settings.of_models.weights.years)
    settings = replace(settings, reference_years=years.reference)
    fits, failures = [], {}
    for done, name in enumerate(settings.model_names):
        progress("Fitting", done, len(settings.model_names))
        try:
            fits.append(choose_model(name, Populations(data), settings.of_models, given=()))
        except InputError as error:
            failures[name] = str(error)
    common = np.all([one.fit.reference.weights > 0 for one in fits if one.model.name in FAMILIES], axis=0)
    candidates = []
    for done, fitted in enumerate(fits):
        progress("Testing out of sample", done, len(fits))
        try:
            candidates.append(_candidate(fitted, common, settings))
        except FitError as error:
            failures[fitted.model.name] = str(error)
    if not candidates:
        raise FitError(f"No model could be fitted. {next(iter(failures.values()))}")
    candidates.sort(key=lambda candidate: candidate.scored.bic if candidate.scored else math.inf)
    history = History(data, None, settings.of_record.narrowed(MortalitySettings))
    record = record_of([each.name for each in candidates], history, settings.past_dates, settings.age, progress)
    return Comparison(settings, tuple(candidates), failures, record, years.warnings)


def _candidate(fitted: Fitted, common: Flags, settings: CompareSettings) -> Candidate:
    name, data = fitted.model.name, fitted.data["reference"]
    if name in FAMILIES:
        scored, improvement = _on_cells(fitted.fit, common), fitted.fit.improvement
    else:
        scored, improvement = None, _improvement(fitted, settings)
    try:
        test, failure = backtest(name, data, settings.of_models, settings.holdout_years), ""
    except InputError as error:
        test, failure = None, str(error)
    return Candidate(fitted, scored, improvement, test, failure, settings.age)


def _on_cells(fit: Fit, cells: Flags) -> PopulationFit:
    if fit.reference.cell_count == cells.sum():
        return fit.reference
    data = replace(fit.reference.data, deaths=np.where(cells, fit.reference.data.deaths, np.nan))
    return fit_population(fit.model.family.reference, data, settings=fit.model.settings)


def _improvement(fitted: Fitted, settings: CompareSettings) -> Improvement:
    """From the first projected year, since the last fitted one may hold passing noise."""
    data = fitted.data["reference"]
    first, later = central_rates(fitted.model, data.ages, (0, HORIZON))
    historical = -np.expm1(log_trend(data, settings.of_models.weights.over(data.years)))
    return Improvement(data.ages, historical, 1 - (later / first) ** (1 / HORIZON))


HEADINGS = {
    "parameters": "Free parameters",
    "log_likelihood": "Log-likelihood",
    "bic": "BIC",
    "out_of_sample_error": "Out-of-sample error",
    "actual_to_forecast": "Actual to forecast deaths",
    "improvement_gap": "Widest improvement gap",
    "cohort_expectancy": "Cohort life expectancy",
}


def scores(candidate: Candidate) -> dict[str, float]:
    """By the keys of HEADINGS; NaN where there is no BIC, or there was no out-of-sample test."""
    scored, test = candidate.scored, candidate.backtest
    return {
        "parameters": scored.parameter_count if scored else math.nan,
        "log_likelihood": scored.log_likelihood if scored else math.nan,
        "bic": scored.bic if scored else math.nan,
        "out_of_sample_error": test.error if test else math.nan,
        "actual_to_forecast": test.actual_to_forecast if test else math.nan,
        "improvement_gap": candidate.improvement_gap,
        "cohort_expectancy": candidate.cohort_expectancy,
    }
