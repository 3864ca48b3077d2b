"""Each model fitted at past dates, and its forecasts of an annuity's value held to what happened."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import Cohort, Population
from lrcore.base.declaration import no_effect
from lrcore.base.errors import InputError
from lrcore.base.progress import Progress, silent
from lrcore.base.settings import LAST_SEED
from lrcore.base.streams import stream
from lrcore.base.values import Span, listed
from lrcore.data import Experience
from lrcore.mortality.catalogue import KINDS
from lrcore.mortality.choice import MortalitySettings
from lrcore.mortality.years import FEWEST_BOOK_YEARS, choose_years
from lrcore.studies.comparison.history import YEARS_APART, History
from lrcore.studies.comparison.projected import death_rates
from lrcore.studies.comparison.scoring import Score, tally
from lrcore.studies.comparison.settings import TrackRecordSettings

INTEREST, LONGEST_TERM = 0.01, 20
_FEW_DATES = 3


def annuity(rates: Floats) -> Floats:
    """The value at INTEREST of 1 a year in arrears, along death rates whose last axis is the year."""
    discount = (1 + INTEREST) ** -np.arange(1.0, rates.shape[-1] + 1)
    return np.exp(-np.cumsum(rates, axis=-1)) @ discount


def least_variance_ratio(liability: Floats, index: Floats) -> float:
    covariance = np.cov(liability, index)
    return float(covariance[0, 1] / covariance[1, 1])


@dataclass(frozen=True, eq=False)
class RealCohort:
    """One cohort's own cells. A year's deaths count by its weight, and not at all where there is no figure."""

    deaths: Floats
    exposures: Floats
    weights: Floats

    @classmethod
    def of(cls, data: Experience, date: int, cohort: Cohort, settings: MortalitySettings) -> "RealCohort":
        years, steps = Span(date + 1, date + cohort.term), np.arange(cohort.term)
        cells = years.first - data.years.first + steps, cohort.age - data.ages.first + steps
        usable = data.usable[cells]
        weights = usable * settings.weights.over(years)
        if not weights.any():
            raise InputError(f"{data.name}: those aged {cohort.age} in {years.first} have no figures with weight.")
        return cls(np.where(usable, data.deaths[cells], 0.0), np.where(usable, data.exposures[cells], 1.0), weights)

    @property
    def outcome(self) -> float:
        return float(annuity(self.weights * self.deaths / self.exposures))

    def forecast(self, rates: Floats, generator: np.random.Generator) -> Floats:
        """The annuity in each scenario as it would be observed, with Poisson deaths on the real exposures."""
        return annuity(self.weights * generator.poisson(rates * self.exposures) / self.exposures)


def term_at(history: History, date: int, age: int) -> int:
    return min(LONGEST_TERM, history.last_year - date, history.settings.ages.last + 1 - age)


def score_at(name: str, history: History, date: int, age: int) -> Score:
    """The model's forecast, from the end of the year `date`, of the annuity of those then aged `age`.

    With a book, it is of the book's annuity less the multiple of the reference's that the model says is best.
    """
    fitted, cohort = history.fitted_at(name, date), Cohort(age, term_at(history, date, age))
    # Each date has its own random numbers, so that their errors average out.
    settings = replace(history.settings.updated(fitted.settings), seed=(history.settings.seed + date) % LAST_SEED)
    futures = fitted.scenarios(cohort.term, settings).simulated

    def forecast_and_outcome(data: Experience, population: Population) -> tuple[Floats, float]:
        real = RealCohort.of(data, date, cohort, settings)
        generator = stream(settings.seed, f"observed {population} deaths")
        return real.forecast(death_rates(futures, cohort, population), generator), real.outcome

    index, index_outcome = forecast_and_outcome(history.reference, "reference")
    if not history.book:
        return Score.of(index, index_outcome)
    liability, outcome = forecast_and_outcome(history.book, "book")
    ratio = least_variance_ratio(liability, index)
    return Score.of(liability - ratio * index, outcome - ratio * index_outcome)


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """`scores` and `failures` go by model, then by date. `dates` are those at which some model has a score."""

    history: History
    age: int
    dates: list[int]
    scores: dict[str, dict[int, Score]]
    failures: dict[str, dict[int, str]]
    warnings: tuple[str, ...]

    def tally(self, name: str) -> dict[str, float]:
        """A model that lacks a date has no mean CRPS, which would not compare with the others'."""
        figures = tally(list(self.scores[name].values()))
        return figures if figures["cases"] == len(self.dates) else figures | {"crps": math.nan}

    def notes(self, name: str) -> list[str]:
        missed = [date for date in self.dates if date in self.failures[name]]
        if not missed:
            return []
        return [f"No mean CRPS, for lack of a forecast from {listed(missed, 'and')}. {self.failures[name][missed[0]]}"]

    @property
    def all_notes(self) -> list[str]:
        return [f"{name}: {note}" for name in self.scores for note in self.notes(name)]


def record_of(names: Sequence[str], history: History, most: int, age: int, progress: Progress = silent) -> TrackRecord:
    """The record of these models at the `most` latest dates that the history allows, which may be none."""
    history, warnings = history.for_dates(most)
    tried = history.dates(most)
    scores: dict[str, dict[int, Score]] = {name: {} for name in names}
    failures: dict[str, dict[int, str]] = {name: {} for name in names}
    for done, (name, date) in enumerate(product(names, tried)):
        progress("Forecasting from past dates", done, len(names) * len(tried))
        try:
            scores[name][date] = score_at(name, history, date, age)
        except InputError as error:
            failures[name][date] = str(error)
    dates = [date for date in tried if any(date in own for own in scores.values())]
    if lost := [date for date in tried if date not in dates]:
        warnings.append(f"No model gives a forecast from {listed(lost, 'or')}. {failures[names[0]][lost[0]]}")
    if not tried:
        warnings.append(_too_short(history))
    elif 0 < len(dates) < _FEW_DATES:
        warnings.append(f"The track record has forecasts from {listed(dates, 'and')} only, so it says little.")
    return TrackRecord(history, age, dates, scores, failures, tuple(warnings))


def _too_short(history: History) -> str:
    book = f", and {FEWEST_BOOK_YEARS + YEARS_APART} of book data," if history.book else ""
    return (
        f"There is no track record, which needs {history.fewest_years + YEARS_APART} years of reference data{book} "
        f"up to {history.last_year}. Supply a longer history."
    )


def track_record(reference: Experience, book: Experience | None, settings: TrackRecordSettings) -> TrackRecord:
    """The record of any models that can be fitted. Data that allows none is refused."""
    years = choose_years(reference, None, settings.reference_years, None, settings.weights.years)
    own = replace(settings.narrowed(MortalitySettings), reference_years=years.reference)
    settings.weights.check_within(reference.years)
    if book:
        shared = book.years.overlap(Span(reference.years.first, years.reference.last))
        book = book.select(settings.ages, shared if shared.size > 0 else years.reference)
    names = settings.model_names(bool(book))
    record = record_of(names, History(reference, book, own), settings.past_dates, settings.age)
    if not record.dates:
        raise InputError(" ".join(record.warnings))
    of_data = (*reference.select(settings.ages, years.reference).warnings, *(book.warnings if book else ()))
    return replace(record, warnings=(*years.warnings, *of_data, *record.warnings, *_idle(names, settings)))


def _idle(names: Sequence[str], settings: TrackRecordSettings) -> list[str]:
    """A warning, for each model, of the changed settings that only other models take."""
    of_a_fit = {setting for kind in KINDS.values() for setting in kind.settings.declared()} - {"age", "seed", "group"}
    changed = [setting for setting in settings.changed() if setting in of_a_fit]
    warnings = []
    for name in names:
        idle = [setting for setting in changed if setting not in KINDS[name].settings.declared()]
        warnings += no_effect(idle, f"on the {name} model")
    return warnings
