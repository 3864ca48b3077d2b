"""The losses of an ordinary year, for the risk margin, where the coming year brings several years' news."""

from dataclasses import replace

from lrcore.base.errors import InputError
from lrcore.base.values import Span
from lrcore.hedging.position import Position
from lrcore.mortality.years import PANDEMIC
from lrcore.studies.capital.assessment import one_year
from lrcore.studies.comparison.history import moved_back
from lrcore.studies.decision.other_models import MOST_SCENARIOS, with_contracts_of
from lrcore.studies.decision.todays_curve import unhedged_study
from lrcore.studies.setup import set_up
from lrcore.studies.study import Study


def ordinary_year(study: Study) -> Position | str | None:
    """The one-year losses on the data up to the last year that was calm and that the book has too, or why there are
    none. None if the data ends there anyway.
    """
    settings = study.settings
    reference, book = settings.reference_years, settings.book_years
    if not study.sexes.leader.data or not reference:
        return None
    last = min(reference.last, book.last) if book else reference.last
    last = PANDEMIC.first - 1 if last in PANDEMIC.values else last
    if last == reference.last:
        return None
    try:
        earlier = replace(
            moved_back(settings, Span(reference.first, last)),
            book_years=book and Span(book.first, last),
            scenarios=min(settings.scenarios, MOST_SCENARIOS),
        )
        setup = with_contracts_of(study, set_up(study.setup.inputs.to_fit(), earlier))
        year = one_year(unhedged_study(setup))
    except InputError as error:
        return str(error)
    return year.hedged.position if year else None
