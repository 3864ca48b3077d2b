"""Mortality models side by side: their fits, and their forecasts from past dates."""

import functools
from dataclasses import astuple
from textwrap import wrap
from typing import Annotated

from lrcore.base.blocks import LONGEST_TEXT
from lrcore.base.errors import InputError
from lrcore.data import Table
from lrcore.mortality.readers import read_book, read_reference
from lrcore.studies.comparison import scoring
from lrcore.studies.comparison.candidates import HEADINGS, Candidate, compare, scores
from lrcore.studies.comparison.settings import CompareSettings, TrackRecordSettings
from lrcore.studies.comparison.track_record import term_at, track_record
from xl_addin.jobs.compare.wording import verdict
from xl_addin.udfs.arguments import SettingPairs, table
from xl_addin.udfs.declaration import worksheet_function
from xl_addin.udfs.example_data import example_warnings
from xl_addin.udfs.results import blank_for_nan, with_notes, with_warnings

Reference = Annotated[Table, table("Data with the headings year, age, deaths and exposure.")]


@worksheet_function(example='=LR_COMPARE(reference, {"holdout years",5;"past dates",2})', heavy=True)
def LR_COMPARE(reference: Reference, settings: SettingPairs = ()) -> list[list[object]]:
    """Fits the standard single-population models and Adaptive, and spills a row for each, lowest BIC first.

    The note says whether a model's projection is credible, and which of those that are has the best track record.
    A model that cannot be fitted has the reason in its row. Adaptive has no BIC, and comes last. Warnings follow.
    """
    return _rows(reference, CompareSettings.from_pairs(settings))


@functools.lru_cache(maxsize=8)
def _rows(reference: Table, settings: CompareSettings) -> list[list[object]]:
    comparison = compare(read_reference([reference], settings.sex), settings)

    def row(candidate: Candidate) -> list[object]:
        return [candidate.name, *blank_for_nan(scores(candidate).values()), verdict(comparison, candidate)]

    rows: list[list[object]] = [["Model", *HEADINGS.values(), "Note"]]
    rows += [row(each) for each in comparison.candidates if each.scored]
    for name, reason in comparison.failures.items():
        parts = wrap(f"No fit. {reason}", LONGEST_TEXT)
        rows += [["" if i else name, *[""] * len(HEADINGS), part] for i, part in enumerate(parts)]
    rows += [row(each) for each in comparison.candidates if not each.scored]
    notes = [f"{each.name}: {note}" for each in comparison.candidates for note in comparison.notes(each)]
    return with_warnings(rows, [*comparison.warnings, *notes, *comparison.record.all_notes])


@worksheet_function(example='=LR_TRACK_RECORD(reference, {"models","Lee-Carter, Adaptive";"past dates",3})', heavy=True)
def LR_TRACK_RECORD(
    reference: Reference,
    settings: SettingPairs = (),
    book: Annotated[Table | None, table("A book's data, to test forecasts of its hedged annuity instead.")] = None,
) -> list[list[object]]:
    """Fits models at past dates, and spills how their forecasts of an annuity's value stood against what happened.

    First comes a row for each model, with its coverage and mean CRPS, then a row for each forecast, then any warnings.
    The settings are models, past dates, age, and those that fit and simulate a model in a study.
    """
    return _record_rows(reference, TrackRecordSettings.from_pairs(settings), book)


@functools.lru_cache(maxsize=8)
def _record_rows(reference: Table, settings: TrackRecordSettings, book: Table | None) -> list[list[object]]:
    if settings.group and not book:
        raise InputError("The setting 'group' chooses from the book data, and there is none. Give it, or remove that.")
    book_data = read_book([book], settings.sex, settings.group) if book else None
    record = track_record(read_reference([reference], settings.sex), book_data, settings)
    forecasts: list[list[object]] = [["Model", "Data up to", "Years forecast", *scoring.SCORE_HEADINGS]]
    for name, own in record.scores.items():
        forecasts += [[name, date, term_at(record.history, date, record.age), *astuple(own[date])] for date in own]
    tallies = [[name, *blank_for_nan(record.tally(name).values())] for name in record.scores]
    padded = with_notes(forecasts[:1], [["Model", *scoring.HEADINGS.values()], *tallies, []])[1:]
    warnings = [*example_warnings(reference=reference, book=book), *record.warnings, *record.all_notes]
    return with_warnings([*padded, *forecasts], warnings)
