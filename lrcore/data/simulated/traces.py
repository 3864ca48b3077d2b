"""Telling the built-in simulated data from a user's own by its figures, and refusing a table that mixes the two.

A paste replaces only the cells that it covers, so rows of the example stay beneath it and columns beside it.
"""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from lrcore.base.errors import InputError
from lrcore.base.values import listed, name_key
from lrcore.data.faults import row_list
from lrcore.data.simulated.examples import Example, essence, examples, spellings
from lrcore.data.table import HEADER_SEARCH_ROWS, Row, Table, cell_at

# Someone who tries the example out changes a few cells, and no row beyond recognition.
MOST_EDITS, _MOST_EDITS_IN_A_ROW = 5, 2
# Rows, or values in a column, that a scheme much like the example could share with it by chance.
_MOST_BY_CHANCE = 4
# A column is the example's if that much of it is.
_NEARLY_ALL = 0.8
# Chances that real columns would agree so well: one that settles the matter, and one that is worth a warning.
_SETTLED, _DOUBTFUL = math.log(1e-6), math.log(0.02)
# The example starts in column A, and few sheets have had this many columns put before it.
_MOST_COLUMNS = 100
_START_AGAIN = "or clear the whole sheet and paste your data again, with its headings. Import data replaces it all."


class Finding(NamedTuple):
    """`doubt` is a warning of a likeness to the example that could be chance."""

    is_example: bool = False
    doubt: str = ""


def recognise(table: Table) -> Finding:
    """Whether the table is example data, whole, in part or rescaled. One that also holds other data is an error."""
    table = _trimmed(table)
    for example in examples():
        with suppress(InputError):
            if (unscaled := _unscaled(table, example)) and _as_it_stands(unscaled).is_example:
                return Finding(is_example=True)
    return _as_it_stands(table)


def _unscaled(table: Table, example: Example) -> Table | None:
    """The table with the example's own figures in each column that is a constant multiple of them, if it has one."""
    headings = (_headings_in(row, example) for row in table.rows[:HEADER_SEARCH_ROWS])
    places = next((places for places in headings if places.keys() >= set(example.keys)), None)
    if not places or sum(map(bool, table.rows)) > len(example.table) + HEADER_SEARCH_ROWS:
        return None
    rows = [list(row) for row in table.rows]
    keyed = [(row, tuple(essence(cell_at(row, places[key])) for key in example.keys)) for row in rows]
    known = [(row, example.by_keys[key]) for row, key in keyed if key in example.by_keys]
    for heading in (set(example.figures) - set(example.keys)) & places.keys():
        figures = [essence(cell_at(row, places[heading])) for row, _ in known]
        candidates = [[example.columns[heading][position] for position in positions] for _, positions in known]
        if all(figure in own for figure, own in zip(figures, candidates, strict=True)):
            continue
        for (row, _), original in zip(known, _originals(figures, candidates), strict=False):
            row[places[heading]] = original
    unscaled = Table(tuple(map(tuple, rows)), table.source)
    return unscaled if unscaled.rows != table.rows else None


def _originals(figures: Sequence[Any], candidates: Sequence[Sequence[Any]]) -> list[float]:
    """One of the candidates for each figure, such that one factor gives them all to within rounding. Or nothing."""
    if len(figures) <= _MOST_BY_CHANCE or not all(isinstance(figure, int | float) for figure in figures):
        return []
    decimals = next((places for places in (0, 1, 2, 4) if all(round(one, places) == one for one in figures)), 6)
    rounding, largest = 10.0**-decimals, max(figures, key=abs)
    # Figures hardly larger than their rounding are a multiple of anything.
    if abs(largest) < 20 * rounding:
        return []
    for factor in (largest / one for one in candidates[figures.index(largest)] if isinstance(one, int | float) and one):
        pairs = list(zip(figures, candidates, strict=True))
        if all(any(abs(factor * one - figure) <= rounding for one in own) for figure, own in pairs):
            return [min(own, key=lambda one: abs(factor * one - figure)) for figure, own in pairs]
    return []


def _as_it_stands(table: Table) -> Finding:
    doubt, marks = "", set[object]().union(*(example.positions for example in examples()))
    # One look at each row serves all the examples.
    marked = {number: row for number, row in enumerate(table.rows, 1) if not marks.isdisjoint(row)}
    for example in examples():
        matches, is_sure = _matching_rows(marked, example)
        if is_sure:
            _refuse_other_rows(table, example, matches)
            return Finding(is_example=True)
        if matches:
            doubt = f"{table.source}: the simulated example has the same figures as {row_list(matches)}."
        doubt = _check_columns(table, example) or doubt
    return Finding(doubt=doubt and f"{doubt} Check that nothing is left over from it.")


def _trimmed(table: Table) -> Table:
    """One stray cell can stretch a sheet to a million rows or 16,000 columns."""
    rows = table.rows
    if max(map(len, rows), default=0) > _MOST_COLUMNS:
        rows = tuple(row[:_MOST_COLUMNS] for row in rows)
    return Table(rows if all(map(any, rows)) else tuple(row if any(row) else () for row in rows), table.source)


def _matching_rows(rows: dict[int, Row], example: Example) -> tuple[dict[int, int], bool]:
    """The example's position for each row that is one of its own, by row number, and whether chance is ruled out."""
    matches, is_sure, first_marks = {}, False, example.positions.keys()
    for number, row in rows.items():
        if first_marks.isdisjoint(row):
            continue
        held = set(map(essence, row))
        for position in _candidates(row, example):
            count = len(example.marks) - _lacking(held, example, position, example.marks)
            if count >= example.needed:
                matches[number] = position
                is_sure |= example.sure is not None and count >= example.sure
    # Neighbours in the example that are neighbours here too.
    is_run = any(matches.get(number + 1) == position + 1 for number, position in matches.items())
    return matches, is_sure or is_run or len(matches) > _MOST_BY_CHANCE


def _candidates(row: Row, example: Example) -> list[int]:
    return [position for cell in row for position in example.positions.get(cell, ())]


def _lacking(held: set[Hashable], example: Example, position: int, headings: Sequence[str]) -> int:
    cells = (example.columns[heading][position] for heading in headings)
    return sum(cell is not None and held.isdisjoint(spellings(cell)) for cell in cells)


def _foreign(row: Row, example: Example, position: int) -> int:
    """How many of the row's figures the example's row does not have."""
    # A nil takes a figure away, as a blank does.
    known = spellings(0).union(*map(spellings, example.table[position + 1]))
    return sum(essence(cell) not in known for cell in row if _has_digit(cell))


def _has_digit(cell: object) -> bool:
    return cell is not None and any(map(str.isdigit, str(cell)))


def _headings_in(row: Row, example: Example) -> dict[str, int]:
    """The column of each of the example's headings. Of two alike it is the later: a paste starts at the left."""
    keys = {name_key(cell): column for column, cell in enumerate(row) if isinstance(cell, str)}
    return {heading: keys[name_key(heading)] for heading in example.columns if name_key(heading) in keys}


def _refuse_other_rows(table: Table, example: Example, matches: dict[int, int]) -> None:
    changed = []
    for number, row in enumerate(table.rows, 1):
        if number in matches:
            # A range that leaves columns out only lacks figures, and a column of workings only adds some.
            lacks = _lacking(set(map(essence, row)), example, matches[number], example.figures)
            is_changed = bool(lacks and _foreign(row, example, matches[number]))
        else:
            is_data = sum(map(_has_digit, row)) > 1 and len(_headings_in(row, example)) < 2
            is_changed = is_data and all(_foreign(row, example, position) for position in _candidates(row, example))
        if is_changed:
            changed.append(number)
    if len(changed) <= MOST_EDITS:
        edits = [_edits(table.rows[number - 1], example) for number in changed]
        if sum(edits) <= MOST_EDITS and max(edits, default=0) <= _MOST_EDITS_IN_A_ROW:
            return
    if whole := matches.keys() - set(changed):
        raise table.error(
            f"the simulated example is still in {_places(sorted(whole))}, mixed with other data in {_places(changed)}. "
            f"Delete the example's rows, and any of its columns that are left beside yours, {_START_AGAIN}"
        )
    _check_columns(table, example)
    raise table.error(
        f"figures of the simulated example are mixed with other data in {_places(sorted(matches))}. "
        f"Delete the example's columns, {_START_AGAIN}"
    )


def _places(rows: Sequence[int]) -> str:
    """The first few runs of rows, in words. Sorting scatters rows, and a dialog has room for only so many."""
    starts = [i for i in range(1, len(rows)) if rows[i] > rows[i - 1] + 1]
    if len(starts) < 6:
        return row_list(rows)
    return f"{row_list(rows[: starts[5]])} and {len(rows) - starts[5]:,} further down"


def _edits(row: Row, example: Example) -> int:
    """The fewest cells in which the row differs from one of the example's."""
    held, headings = set(map(essence, row)), list(example.columns)
    lacking = [_lacking(held, example, position, headings) for position in range(len(example.table) - 1)]
    nearest = lacking.index(min(lacking))
    return min(lacking[nearest], _foreign(row, example, nearest))


def _check_columns(table: Table, example: Example) -> str:
    """A doubt, if columns that have the example's headings look like its own. An error if they surely are."""
    doubt = ""
    for index, row in enumerate(table.rows[:HEADER_SEARCH_ROWS]):
        places = _headings_in(row, example)
        if places.keys().isdisjoint([*example.drawn, *(group[-1] for group in example.rare)]):
            continue
        filled = (number for number in range(index + 2, len(table.rows) + 1) if table.rows[number - 1])
        numbers = list(islice(filled, len(example.table) - 1))
        if not numbers:
            continue
        rows = [table.rows[number - 1] for number in numbers]
        columns = {heading: [essence(cell_at(cells, place)) for cells in rows] for heading, place in places.items()}
        # A table with no figures but the group's is a part of the example, and mixes it with nothing.
        width = max(sum(map(_has_digit, cells)) for cells in rows[:HEADER_SEARCH_ROWS])
        rare = [group[-1] for group in example.rare if width > len(group) and _has_rare_values(columns, example, group)]
        drawn, log_chance = _drawn_alike(columns, example)
        left = [
            f"'{heading}'" for heading in places if heading in rare or (heading in drawn and log_chance < _DOUBTFUL)
        ]
        columns_word = "columns" if len(left) > 1 else "column"
        what = f"the {columns_word} {listed(left, 'and')} in {_places(numbers)}" if left else ""
        if rare or log_chance < _SETTLED:
            raise table.error(
                f"the simulated example is still in {what}, beside other data. Delete what is not yours, {_START_AGAIN}"
            )
        if left:
            doubt = f"{table.source}: the simulated example has the same values as {what}."
    return doubt


def _has_rare_values(columns: dict[str, list[Hashable]], example: Example, group: Sequence[str]) -> bool:
    if not columns.keys() >= set(group):
        return False
    values = {cells for cells in zip(*(columns[heading] for heading in group), strict=True) if None not in cells}
    shared = values & set(zip(*(example.essences(heading) for heading in group), strict=True))
    return len(shared) > _MOST_BY_CHANCE and len(shared) >= _NEARLY_ALL * len(values)


def _drawn_alike(columns: dict[str, list[Hashable]], example: Example) -> tuple[list[str], float]:
    """The columns that hold the example's first rows, and the log of the chance that real ones would.

    The chance is the highest that independent rows could give, so columns of one value are no evidence.
    """
    ours = {heading: columns[heading] for heading in example.drawn if heading in columns}
    count = max(map(len, ours.values()), default=0)
    theirs = {heading: example.essences(heading)[:count] for heading in ours}

    def joint(source: dict[str, list[Hashable]], headings: Sequence[str]) -> list[tuple[Hashable, ...]]:
        return list(zip(*(source[heading] for heading in headings), strict=True))

    def agreeing(headings: Sequence[str]) -> list[tuple[Hashable, ...]]:
        pairs = zip(joint(ours, headings), joint(theirs, headings), strict=True)
        return [cells for cells, others in pairs if cells == others]

    # A cell or two may have been changed since.
    in_order = [heading for heading in ours if len(agreeing([heading])) >= count - min(count // 20, MOST_EDITS)]
    found = [(in_order, _log_chance_of_order(agreeing(in_order)))]
    # After a sort, only the number of rows of each kind is left. What a paste leaves is on the right.
    in_number = [heading for heading in ours if Counter(ours[heading]) == Counter(theirs[heading])]
    for headings in (in_number[first:] for first in range(len(in_number))):
        if Counter(rows := joint(ours, headings)) == Counter(joint(theirs, headings)):
            log_orders = math.lgamma(count + 1) - sum(math.lgamma(size + 1) for size in Counter(rows).values())
            found.append((headings, _log_chance_of_order(rows) + log_orders))
    headings, log_chance = min(found, key=lambda pair: pair[1])
    # Simulated tables of every length start with the same sexes, which settle the retirement ages.
    return ([], 0.0) if headings in (["sex"], ["sex", "retirement age"]) else (headings, log_chance)


def _log_chance_of_order(rows: Sequence[Hashable]) -> float:
    return sum(size * math.log(size / len(rows)) for size in Counter(rows).values())
