"""Columns of dates. Day-first or month-first is settled once, from all the values, and never guessed."""

import functools
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta

from lrcore.data.numbers import is_missing
from lrcore.data.table import Column, text_of

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: n for n, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}
_TIME = re.compile(r"(?:[T ]|:(?=\d\d:\d\d:))\d{1,2}:\d\d.*$")
_PARTS = re.compile(r"(\w+?)(?:st|nd|rd|th)?[-/., ]+(\w+?)(?:st|nd|rd|th)?[-/., ]+(\d+)")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)")
_RUN_TOGETHER = re.compile(r"(\d\d?)([a-z]{3,9})(\d+)")
# Excel counts a 29 February 1900 that never was, so its day numbers are true from 61 onwards.
EXCEL_EPOCH, _EXCEL_DAYS = date(1899, 12, 30), range(61, 110_000)
_YEAR_FIRST = "Write dates with the full year first, as in 1955-03-31."


# A column of dates is looked over several times.
@functools.lru_cache(maxsize=2**15, typed=True)
def date_parts(cell: object) -> tuple[str, ...]:
    """The three parts of what may be a date, as written; or none."""
    text = _TIME.sub("", text_of(cell)).casefold()
    match = _COMPACT.fullmatch(text) or _PARTS.fullmatch(text) or _RUN_TOGETHER.fullmatch(text)
    return match.groups() if match else ()


def readings(cell: object) -> tuple[date | None, date | None]:
    """A cell's date if days come first, and if months do. Two-digit years have no reading."""
    if isinstance(cell, date):
        day = date(cell.year, cell.month, cell.day)
        return day, day
    parts = date_parts(cell)
    if not parts:
        return None, None
    first, second, third = parts
    if len(first) == 4 and first.isdecimal():
        return (_date(first, second, third),) * 2
    day_first, month_first = _date(third, second, first), _date(third, first, second)
    if first.isdecimal() and second.isdecimal():
        return day_first, month_first
    return (day_first or month_first,) * 2


def date_of(cell: object) -> date | None:
    """A cell's date, with the day first where it reads both ways."""
    day_first, month_first = readings(cell)
    return day_first or month_first


def read_dates(
    columns: Sequence[Column], *, day_first: bool | None = None, order_remedy: str = _YEAR_FIRST
) -> list[list[date | None]]:
    """The dates of columns from one table, with None for what is missing. Numbers are Excel's days.

    `order_remedy` is what to tell the user when every date reads both ways.
    """
    known = {cell: _cell_readings(cell) for column in columns for cell in dict.fromkeys(column.cells)}
    if day_first is None:
        day_first = next((bool(day) for day, month in known.values() if bool(day) != bool(month)), None)
    problems = {
        cell: problem
        for cell, pair in known.items()
        if not is_missing(cell) and (problem := _problem(*pair, day_first, order_remedy))
    }
    for column in columns if problems else ():
        for position, cell in enumerate(column.cells):
            if cell in problems:
                column.reject(position, problems[cell])
    known |= dict.fromkeys(problems, (None, None))
    return [[known[cell][0 if day_first else 1] for cell in column.cells] for column in columns]


def _cell_readings(cell: object) -> tuple[date | None, date | None]:
    if isinstance(cell, float | int) and _EXCEL_DAYS.start <= cell < _EXCEL_DAYS.stop:
        return (EXCEL_EPOCH + timedelta(int(cell)),) * 2
    return readings(cell)


def _problem(by_day: date | None, by_month: date | None, day_first: bool | None, order_remedy: str) -> str | None:
    if not by_day and not by_month:
        return f"is not a date with a four-digit year. {_YEAR_FIRST}"
    if day_first is None:
        return None if by_day == by_month else f"could have the day or the month first. {order_remedy}"
    if not (by_day if day_first else by_month):
        return f"does not have the {'day' if day_first else 'month'} first, as other dates do. {_YEAR_FIRST}"
    return None


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) == 4:
        with suppress(ValueError, OverflowError):
            return date(int(year), _MONTH_NUMBERS.get(month) or int(month), int(day))
    return None
