"""Settings and lists of things, as ranges of cells or small files."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import TypeVar

from lrcore.base.declaration import Declared, Pairs, spoken
from lrcore.base.errors import InputError, located
from lrcore.base.values import is_blank, listed, name_key
from lrcore.data import Table
from lrcore.data.meanings import suggestion
from lrcore.data.numbers import read_numbers
from lrcore.data.source import Source, source_name, tables_of
from lrcore.data.table import Column, is_figure, text_of

D = TypeVar("D", bound=Declared)
Cells = Sequence[Sequence[object]]
_REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments")


def read_pairs(rows: Cells) -> Pairs:
    """Names and values in two columns, with or without headings, such as an Inputs sheet has for its groups."""
    pairs = []
    for place, row in enumerate(rows, 1):
        name, value, *rest = (*row, None)
        is_title = name_key(name) in ("setting", "name") or name_key(name).endswith("settings")
        if all(map(is_blank, row)) or (is_title and name_key(value) == "value"):
            continue
        if is_blank(name) or not all(map(is_blank, rest)):
            raise InputError(f"row {place} is not a name and a value. Select two columns: names, then values.")
        pairs.append((name, value))
    return tuple(pairs)


def small_table(source: Source) -> Table:
    """A file's one table with its figures read as numbers, under the file's own decimal mark."""
    tables = tables_of(source)
    if len(tables) > 1:
        tables = [table for table in tables if table.rows]
    if len(tables) != 1:
        sheets = listed(table.sheet for table in tables) if tables else "none with data"
        name = source_name(source)
        raise InputError(f"{name}: name one sheet, as in {name}#Sheet1. It has {sheets}.")
    table = tables[0]
    if not table.separator:
        return table
    rows: list[list[object]] = [[text_of(cell) for cell in row] for row in table.rows]
    places = [(i, j) for i, row in enumerate(rows) for j, cell in enumerate(row) if is_figure(cell)]
    figures = Column(table, "its heading", [rows[i][j] for i, j in places], [i + 1 for i, _ in places])
    for (i, j), value in zip(places, read_numbers([figures], percentages=True)[0].tolist(), strict=True):
        rows[i][j] = value
    return replace(table, rows=tuple(map(tuple, rows)), separator="")


def headed_rows(names: Sequence[str], rows: Cells) -> list[tuple[int, Sequence[object]]]:
    """The filled rows with their numbers, from the first that has one of `names`. Those above are titles."""
    known = set(map(name_key, names))
    filled = [(place, row) for place, row in enumerate(rows, 1) if not all(map(is_blank, row))]
    start = next((i for i, (_, row) in enumerate(filled) if not known.isdisjoint(map(name_key, row))), None)
    if start is None:
        raise InputError(f"there is no row of headings. Add one, from {listed(names[:8], 'and')}.")
    return filled[start:]


def declared_rows(kind: type[D], rows: Cells) -> list[tuple[int, D]]:
    """Each row as a `kind`, with its number, from a heading row and a row each, or from names and values."""
    (first, heading), *body = headed_rows([spoken(name) for name in kind.declared()], rows)
    known = {name_key(name) for name in kind.declared()}
    if len(heading) == 2 and name_key(heading[1]) not in known and all(name_key(row[0]) in known for _, row in body):
        return [(first, kind.from_pairs(read_pairs(rows[first - 1 :])))]
    with located("the heading row"):
        labels = [label for label in heading if not is_blank(label) and name_key(label) not in _REMARKS]
        try:
            kind.given((label, None) for label in labels)
        except InputError as error:
            unknown = [text_of(label) for label in labels if name_key(label) not in known]
            raise InputError(f"{error} {suggestion(f'{unknown[0]} = ignore')}" if unknown else str(error)) from None
    records = []
    for place, row in body:
        with located(f"row {place}"):
            records.append((place, kind.from_pairs(labelled(heading, row))))
    return records


def labelled(heading: Sequence[object], row: Sequence[object]) -> list[tuple[object, object]]:
    """A row's filled cells, each with its heading, less any remarks."""
    cells = [(label, value) for label, value in zip_longest(heading, row) if not is_blank(value)]
    if any(is_blank(label) for label, _ in cells):
        raise InputError("a value has no heading above it. Add the heading, or clear the cell.")
    return [(label, value) for label, value in cells if name_key(label) not in _REMARKS]
