"""Birthdays and exact ages, for whole columns of dates."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from lrcore.base.arrays import Floats, Integers

# NaT marks a date that is not known.
Days = NDArray[np.datetime64]

_EPOCH = date(1970, 1, 1)


def as_days(dates: list[date | None]) -> Days:
    missing, epoch = np.iinfo(np.int64).min, _EPOCH.toordinal()
    return np.array([day.toordinal() - epoch if day else missing for day in dates], np.int64).view("M8[D]")


def calendar_years(days: Days) -> Integers:
    return days.astype("M8[Y]").astype(np.int64) + _EPOCH.year


def birthdays(born: Days, years: Integers | int) -> Days:
    """Those born on 29 February have their birthday on 1 March in other years."""
    month = born.astype("M8[M]")
    moved = month + (12 * (years - calendar_years(born))).astype("m8[M]")
    return moved.astype("M8[D]") + (born - month.astype("M8[D]"))


def exact_ages(born: Days, day: date) -> Floats:
    """Completed years, and the share of the days from the last birthday to the next. NaN where birth is unknown."""
    today, unknown = np.datetime64(day, "D"), np.isnat(born)
    born = np.where(unknown, today, born)
    year = day.year - (birthdays(born, day.year) > today)
    last, coming = birthdays(born, year), birthdays(born, year + 1)
    return np.where(unknown, np.nan, year - calendar_years(born) + (today - last) / (coming - last))


def decimal_years(days: Days) -> Floats:
    """The start of each day, where a day is 1/365 or 1/366 of its calendar year. NaN where it is unknown."""
    year = days.astype("M8[Y]")
    first, following = year.astype("M8[D]"), (year + np.timedelta64(1, "Y")).astype("M8[D]")
    return calendar_years(days) + (days - first) / (following - first)


def decimal_year(day: date) -> float:
    """The same for one day."""
    return float(decimal_years(np.array([day], "M8[D]"))[0])


def to_nearest_month(day: date) -> float:
    """The decimal year of the nearest start of a month, so that 31 December is 1 January."""
    return round(12 * decimal_year(day)) / 12
