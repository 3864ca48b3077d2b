"""Mortality beyond the ages of a model or table, up to age 120."""

import numpy as np

from lrcore.base.arrays import Floats, Integers, laid_on
from lrcore.base.cohort import FINAL_AGE, Cohort
from lrcore.base.errors import InputError
from lrcore.base.values import Span

# The curve is meant for the oldest ages. A table that stops before this one would be mostly closure.
YOUNGEST_CLOSURE = 85
_LIMIT_AGE = 130


def closure_powers(ages: Integers, last_age: int) -> Floats:
    """The powers of the same year's q at `last_age` that give q at older `ages`; 1 at the others.

    ln q is proportional to (130 - age)^2, the curve of Denuit and Goderniaux (2005), through that value.
    Nobody outlives the year of age 120.
    """
    beyond = ((_LIMIT_AGE - ages) / max(_LIMIT_AGE - last_age, 1)) ** 2
    return np.where(ages >= FINAL_AGE, 0.0, np.where(ages > last_age, beyond, 1.0))


def closed(probabilities: Floats, ages: Integers, last_age: int) -> Floats:
    """q at `ages`, where those above `last_age` come in holding the same year's q at `last_age`."""
    powers, result = closure_powers(ages, last_age), probabilities.copy()
    result[..., powers != 1] **= powers[powers != 1]
    return result


def check_ages(ages: Span, closure: bool, cohort: Cohort) -> None:
    needed = Span(cohort.age + cohort.start, cohort.age + cohort.term - 1)
    if needed.first >= ages.first and (needed.last <= ages.last or closure):
        return
    wider = Span(min(ages.first, needed.first), ages.last if closure else max(ages.last, needed.last))
    remedy = f"Choose an age from {ages.first}, or set ages to {wider}."
    if needed.first >= ages.first:
        shorten = (
            f"Shorten the term to {ages.last + 1 - cohort.age} or less, set" if needed.first <= ages.last else "Set"
        )
        remedy = f"{shorten} ages to {wider}, or set closure to yes, which extends mortality to age {FINAL_AGE}."
    raise InputError(
        f"Age {cohort.age} for a term of {cohort.term} needs mortality at ages {needed}, but the model "
        f"covers ages {ages}. {remedy}"
    )


def closure_warnings(ages: Span, closure: bool) -> list[str]:
    if not closure or ages.last >= YOUNGEST_CLOSURE:
        return []
    return [
        f"Mortality above age {ages.last} comes from the closure, which is meant for the oldest ages. "
        f"Fit ages up to {YOUNGEST_CLOSURE} or more."
    ]


def closed_grid(probabilities: Floats, own_ages: Span, first_year: int, ages: Span, years: Span) -> Floats:
    """q by age and year, from a model's own (year, age) closed to age 120; NaN where it has none."""
    held = Span(own_ages.first, ages.last), Span(first_year, first_year + len(probabilities) - 1)
    attained = np.array(held[0].values)
    at_each_age = probabilities[:, np.minimum(attained, own_ages.last) - own_ages.first]
    return laid_on(closed(at_each_age, attained, own_ages.last).T, held, (ages, years))
