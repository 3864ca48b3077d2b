"""How a model serves a member file, whose date and ages are not the model's own."""

from datetime import date

from lrcore.base.cohort import FINAL_AGE, Population
from lrcore.base.errors import InputError
from lrcore.data.days import decimal_year
from lrcore.data.member_settings import MemberSettings
from lrcore.mortality.model import MortalityModel, central, first_age, own_population
from lrcore.scenarios.views import Viewpoint

_LONGEST_WAIT = 50


def viewpoint(model: MortalityModel, settings: MemberSettings, population: Population | None = None) -> Viewpoint:
    """The members' view of the model.

    By default the members have the book's mortality, or the reference's if the model has no book.
    """
    elapsed = _years_elapsed(model.valuation_year, settings.valuation_date)
    view = Viewpoint(population or own_population(model), elapsed, first_age=first_age(model))
    if settings.younger_lives != "extend" or not model.ages or not model.ages.first:
        return view
    return view.extended_below(model.ages.first, min(model.ages.last, FINAL_AGE - 1), central(model, elapsed + 1))


def _years_elapsed(model_year: int | None, valuation_date: date | None) -> int:
    """From the start of the model's projection to the 1 January nearest the valuation date."""
    if model_year is None or valuation_date is None:
        return 0
    elapsed = round(decimal_year(valuation_date)) - model_year
    if not 0 <= elapsed <= _LONGEST_WAIT:
        raise InputError(
            f"The valuation date is {valuation_date}, but the projection of mortality starts on 1 January "
            f"{model_year}. Choose a date in the {_LONGEST_WAIT} years from then, or fit to earlier years."
        )
    return elapsed
