"""Assumptions as plain tables that read back the same, for a workbook that must stand on its own."""

import hashlib
from typing import NamedTuple

import numpy as np

from lrcore.base.declaration import spoken
from lrcore.data.people import digest
from lrcore.data.rate_tables.rates import RatesByAge
from lrcore.mortality.assumptions.basis import Assumptions
from lrcore.mortality.assumptions.row import AssumptionRow

HEADINGS = tuple(map(spoken, AssumptionRow.declared()))
Cells = list[list[object]]
# A digest keeps six decimals, and rates have more.
_MILLION = 1e6


class StoredTable(NamedTuple):
    """`origin` is the text that named it."""

    rows: Cells
    origin: str


def stored(assumptions: Assumptions) -> tuple[Cells, dict[str, StoredTable]]:
    """The rows under their headings, and the tables that they name.

    The tables are numbered, since a name may be too long for a sheet, or speak of units that have been applied.
    """
    rows = assumptions.as_given.values()
    names: dict[str | None, str] = {}
    tables = {}
    for word, heading, texts in (
        ("Table", "q", [row.table for row in rows]),
        ("Scale", "improvement", [row.improvements for row in rows]),
    ):
        for number, text in enumerate((text for text in dict.fromkeys(texts) if text in assumptions.tables), 1):
            assert text
            names[text] = f"{word} {number}"
            tables[names[text]] = StoredTable(_cells(dict(assumptions.tables[text]), heading), text)
    cells: Cells = [[*HEADINGS, "note"]]
    for row in rows:
        renamed = {"table": names[row.table], "improvements": names.get(row.improvements, row.improvements)}
        note = "; ".join(text for text in (row.table, row.improvements) if text and names.get(text, text) != text)
        cells.append([*(row.as_cells() | renamed).values(), note or None])
    return cells, tables


def fingerprint(assumptions: Assumptions) -> str:
    """Of the rows and their rates, whatever the tables are called and wherever they were read from."""
    parts = []
    for one in assumptions.rows:
        row = {**one.row.as_cells(), "sex": one.sex, "table": None, "improvements": None}
        parts.append(repr([f"{cell:.12g}" if isinstance(cell, float) else cell for cell in row.values()]))
        for rates in filter(None, (one.table, one.scale)):
            years = rates.years if rates.years and rates.years.size > 1 else ()
            parts.append(digest([np.array([*rates.ages, *years]), rates.values * _MILLION]))
    return hashlib.sha256("\n".join(parts).encode(errors="replace")).hexdigest()


def _cells(by_sex: dict[str, RatesByAge], heading: str) -> Cells:
    """A row for each age, and a column for each year. Where the sexes differ, each has its rows."""
    first, *others = by_sex.values()
    is_shared = all(one.ages == first.ages and np.array_equal(one.values, first.values) for one in others)
    columns = list(first.years.values) if first.years and first.years.size > 1 else [heading]
    if is_shared:
        return [
            ["age", *columns],
            *([age, *q] for age, q in zip(first.ages.values, first.values.tolist(), strict=True)),
        ]
    cells: Cells = [["sex", "age", *columns]]
    for sex, rates in by_sex.items():
        cells += [[sex, age, *q] for age, q in zip(rates.ages.values, rates.values.tolist(), strict=True)]
    return cells
