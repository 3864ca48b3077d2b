"""Tables of q and of improvement rates, as people lay them out in cells."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from lrcore.arrays import Floats
from lrcore.data import Table
from lrcore.data.labels import Role, age_of, heading_of, year_of
from lrcore.data.numbers import is_missing, read_numbers
from lrcore.data.table import Column, Row, is_figure
from lrcore.errors import InputError
from lrcore.mortality.table.block import EVERY_AGE
from lrcore.mortality.table.model import Improvements
from lrcore.values import Span, is_blank, name_key, number, shown

_Numbered = list[tuple[int, Row]]


def read_q(table: Table) -> tuple[Span, Floats]:
    """Ages and q in two columns, or in a wider life table under the headings age and qx."""
    above, body = _split(table, _numbered(table.rows))
    roles = [heading.role if (heading := heading_of(cell)) else None for cell in (above[-1] if above else ())]
    if roles.count(Role.PROBABILITY) == 1:
        column = roles.index(Role.PROBABILITY)
    elif len(body[0][1]) != 2:
        raise table.error("there is no single column of q. Select two columns: the ages, then q for one sex.")
    elif above and name_key(above[-1][1]) in ("m", "mx"):
        raise table.error(f"{shown(above[-1][1])} is a central death rate. Convert it to q, as 1 - EXP(-m).")
    else:
        column = 1
    ages, values = _by_age(table, body, {column: "q"})
    return ages, values[:, 0]


def read_improvements(table: Table, base_year: int | None) -> Improvements:
    """One rate; ages and rates in two columns; or ages against calendar years, either way round."""
    rows = _numbered(table.rows)
    if len(rows) == 1 and len(rows[0][1]) == 1:
        return Improvements(EVERY_AGE, None, np.array([[number(rows[0][1][0])]]))
    if sum(_year(row[0]) is not None for _, row in rows) > 1:
        table = Table(tuple(zip_longest(*table.rows)), f"{table.source} (turned so that years run across)")
        rows = _numbered(table.rows)
    header = next((index for index, (_, row) in enumerate(rows) if any(map(_year, row[1:]))), None)
    if header is None:
        _, body = _split(table, rows)
        if len(body[0][1]) != 2:
            raise table.error("the rates have no years above them. Select ages and rates, or add a row of years.")
        ages, rates = _by_age(table, body, {1: "improvement"})
        return Improvements(ages, None, rates)
    _, body = _split(table, rows[header + 1 :])
    place, labels = rows[header]
    # Years headed in advance but left empty do not extend the rates.
    last = max((i for _, row in body for i, cell in enumerate(row) if i and not is_missing(cell)), default=1)
    years = [_year(label) for label in labels[1 : last + 1]]
    for step, year in enumerate(years):
        if year is None or year - step != years[0]:
            raise table.error(f"{shown(labels[step + 1])} breaks the run of years. Give every year, in order.", place)
    first = years[0] or 0
    # Rates up to the base year play no part, and published scales hold decades of them.
    start = min(max((base_year or 0) + 1 - first, 0), last - 1)
    ages, rates = _by_age(table, body, {i + 1: str(first + i) for i in range(start, last)})
    return Improvements(ages, Span(first + start, first + last - 1), rates)


def _year(cell: object) -> int | None:
    return year_of(cell) if is_figure(cell) else None


def _numbered(rows: Sequence[Row]) -> _Numbered:
    """The rows that hold anything, at one width."""
    filled = [(place, row) for place, row in enumerate(rows, 1) if not all(map(is_blank, row))]
    width = max((len(row) for _, row in filled), default=0)
    return [(place, (*row, *[None] * (width - len(row)))) for place, row in filled]


def _split(table: Table, rows: _Numbered) -> tuple[list[Row], _Numbered]:
    """Titles and headings, then the rows from the first that starts with a figure."""
    first = next((i for i, (_, row) in enumerate(rows) if is_figure(row[0]) or age_of(row[0])), None)
    if first is None:
        raise InputError("there are no ages in the first column. Select the ages together with the rates.")
    return [row for _, row in rows[:first]], rows[first:]


def _by_age(table: Table, body: _Numbered, headings: dict[int, str]) -> tuple[Span, Floats]:
    """The values (age, column) from the first row that has any to the last."""
    filled = [i for i, (_, row) in enumerate(body) if not all(is_missing(row[column]) for column in headings)]
    if not filled:
        raise table.error("the ages have no rates beside them. Fill them in, or select another range.")
    body = body[filled[0] : filled[-1] + 1]
    ages: list[int] = []
    for place, row in body:
        age = age_of(row[0])
        if age is None:
            raise table.error(f"{shown(row[0])} is not a whole age. Put single ages in the first column.", place)
        if ages and age.age != ages[-1] + 1:
            raise table.error(f"age {age.age} follows age {ages[-1]}. Give every age once, in rising order.", place)
        ages.append(age.age)
    places = [place for place, _ in body]
    columns = [Column(table, name, [row[index] for _, row in body], places) for index, name in headings.items()]
    values = np.column_stack(read_numbers(columns, percentages=True))
    for i, j in np.argwhere(np.isnan(values))[:1]:
        raise table.error(f"age {ages[i]} has no value under {columns[j].heading}. Fill it in.", places[i])
    return Span(ages[0], ages[-1]), values
