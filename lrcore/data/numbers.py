"""Columns of numbers. The decimal mark is settled once, from all the values, and never guessed."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from types import NoneType
from typing import cast

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.data.table import Column, Percentage, text_of

_MISSING = frozenset({"", ".", "..", "...", ":", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none"})
_DASHES = frozenset("-\u2013\u2014")
_ENOUGH_PROOFS = 5
_OTHER_MARK = {".": ",", ",": "."}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3} ?%?")


def _pattern(mark: str) -> re.Pattern[str]:
    thousands = rf"[{_OTHER_MARK[mark]} '\u2019]"
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{thousands}\d{{3}})+"
    if mark == ".":
        whole += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # lakhs and crores
    return re.compile(rf"([-+]?)(?=[{mark}]?\d)({whole})?(?:[{mark}](\d*))?([eE][-+]?\d{{1,3}})? ?(%?)")


_NUMBER = {mark: _pattern(mark) for mark in ".,"}


def is_missing(cell: object) -> bool:
    return text_of(cell).casefold() in _MISSING


def read_numbers(
    columns: Sequence[Column], *, percentages: bool = False, below_a_thousand: bool = False
) -> list[Floats]:
    """The values of columns from one table, with NaN for what is missing.

    Figures that are `below_a_thousand` by their nature have no thousands to mark, so 5.125 and 5,125 are decimals.
    """
    mark = _decimal_mark(columns, below_a_thousand)
    return [_values(column, mark, percentages) for column in columns]


def _marked_values(columns: Sequence[Column]) -> Iterator[tuple[list[str], Column, int]]:
    """Each text with a point or a comma, after the decimal marks under which it is a number."""
    for column in columns:
        for position, cell in enumerate(column.cells):
            if isinstance(cell, str) and ("." in cell or "," in cell):
                text = text_of(cell).replace("\u2212", "-")
                yield [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)], column, position


def _decimal_mark(columns: Sequence[Column], below_a_thousand: bool) -> str:
    """The mark shown by the values that can be read in only one way."""
    proofs: list[str] = []
    doubtful: list[tuple[Column, int]] = []
    for marks, column, position in _marked_values(columns):
        if len(marks) == 2 and below_a_thousand:
            proofs.append("." if "." in text_of(column.cells[position]) else ",")
        elif len(marks) == 2:
            doubtful.append((column, position))
        else:
            proofs += marks
        if len(proofs) == _ENOUGH_PROOFS:
            break
    # One mistyped "1,23" must not turn a whole column of 37,667s into decimals.
    if len(proofs) == _ENOUGH_PROOFS or len(doubtful) <= 10 * len(proofs):
        return max(".,", key=proofs.count)
    column, position = doubtful[0]
    if column.table.separator == ",":
        return "."
    if thousands := next(filter(None, map(_evident_thousands_mark, columns)), None):
        return _OTHER_MARK[thousands]
    raise column.error(
        position,
        f"the mark in {column.quote(position)} could separate decimals or "
        "thousands. Save the data as numbers in an xlsx workbook, or without thousands separators and "
        "with two or four decimals.",
    )


def _evident_thousands_mark(column: Column) -> str | None:
    """The mark that must be for thousands, if any: beside a bare 987, 1,230 has one, or 987 would be 987,000."""
    texts = [text_of(cell) for cell in column.cells if isinstance(cell, str)]
    if any(text.isdecimal() and 1 < len(text) < 4 for text in texts):
        return next((text[-4] for text in texts if text.endswith("0") and _EITHER_WAY.fullmatch(text)), None)
    return None


def _values(column: Column, mark: str, percentages: bool) -> Floats:
    cells = column.cells
    kinds = set(map(type, cells))
    # float() alone is many times faster, but would also take TRUE, "1_0" and "inf".
    has_no_text = kinds <= {float, int, Percentage, NoneType}
    if has_no_text or (kinds == {str} and mark == "." and "_" not in "".join(cast(Sequence[str], cells))):
        with suppress(ValueError, OverflowError):
            values = np.array(cells, dtype=np.float64)
            if (~np.isinf(values) if has_no_text else np.isfinite(values)).all():
                return values
    # A text is read once, however often it comes. One that is faulty has to be rejected in each of its rows.
    known: dict[object, float] = {None: math.nan, "": math.nan}
    found = []
    for position, cell in enumerate(cells):
        if (value := known.get(cell)) is None:
            value = _value(column, position, mark, percentages)
            if type(cell) is str and not math.isnan(value):
                known[cell] = value
        found.append(value)
    return np.array(found)


def _value(column: Column, position: int, mark: str, percentages: bool) -> float:
    cell = column.cells[position]
    if isinstance(cell, float) and not math.isinf(cell):
        return cell
    text = text_of(cell).replace("\u2212", "-")
    if text.casefold() in _MISSING:
        return math.nan
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    remedy = "is not a number. Correct it, or leave it blank if it is not known."
    if match := _NUMBER[mark if isinstance(cell, str) else "."].fullmatch(text):
        sign, whole, decimals, exponent, percent = match.groups("")
        digits = f"{sign}0{''.join(filter(str.isdecimal, whole))}.{decimals}0{exponent}"
        value = float(Decimal(digits).scaleb(-2)) if percent else float(digits)
        if math.isfinite(value) and (percentages or not percent):
            return value
    elif _NUMBER[_OTHER_MARK[mark]].fullmatch(text):
        usual = "point" if mark == "." else "comma"
        remedy = f"does not fit the decimal {usual} of other values. Use one decimal mark throughout."
    elif text in _DASHES:
        remedy = "could mean nil or not known. Enter 0, or leave it blank if it is not known."
    column.reject(position, remedy)
    return math.nan
