"""Settings and lists of things, as ranges of cells."""

from collections.abc import Sequence
from typing import TypeVar

from lrcore.errors import InputError, located
from lrcore.settings.declaration import Declared, Pairs
from lrcore.values import is_blank, name_key

D = TypeVar("D", bound=Declared)
Cells = Sequence[Sequence[object]]


def read_pairs(rows: Cells) -> Pairs:
    """Names and values in two columns, with or without a heading."""
    pairs = []
    for place, row in enumerate(rows, 1):
        name, value, *rest = (*row, None)
        if all(map(is_blank, row)) or (name_key(name) in ("setting", "name") and name_key(value) == "value"):
            continue
        if is_blank(name) or not all(map(is_blank, rest)):
            raise InputError(f"row {place} is not a name and a value. Select two columns: names, then values.")
        pairs.append((name, value))
    return tuple(pairs)


def read_records(kind: type[D], rows: Cells) -> list[tuple[int, D]]:
    """With their row numbers: a heading row and one record a row, or a single record as names and values."""
    filled = [(place, row) for place, row in enumerate(rows, 1) if not all(map(is_blank, row))]
    if not filled:
        return []
    (first, heading), *body = filled
    known = {name_key(name) for name in kind.declared()}
    if len(heading) == 2 and name_key(heading[1]) not in known and all(name_key(row[0]) in known for _, row in body):
        return [(first, kind.from_pairs(read_pairs(rows)))]
    with located("the heading row"):
        kind.given((label, None) for label in heading if not is_blank(label))
    records = []
    for place, row in body:
        with located(f"row {place}"):
            cells = [(label, value) for label, value in zip(heading, row, strict=False) if not is_blank(value)]
            if any(is_blank(label) for label, _ in cells):
                raise InputError("a value has no heading above it. Add the heading, or clear the cell.")
            records.append((place, kind.from_pairs(cells)))
    return records
