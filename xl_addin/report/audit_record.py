"""What a run leaves for `longevity verify`: its figures, and a checksum for each cell. A stored format.

Checksums, not values, so that data which the user later deletes does not live on out of sight.
"""

import base64
import functools
import hashlib
import json
import re
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

from lrcore.base.errors import InputError
from xl_addin.report import styles
from xl_addin.report.page import Formula, Page

Cells = Sequence[Sequence[Any]]
# For each row, the marks of its cells with commas between.
Marks = list[str]

# The marks of a result sheet that are not checksums. A cell that the product left alone has none.
FIGURE, READERS_INPUT = "#", "?"
_PREFIX = "longevity record 1:"
_CELL_LENGTH = 30_000
# Asking whether a value is Real is slow, so the usual types come first.
_NUMBER = (float, int, Real)
_LITERAL = re.compile(r"(?=[\d.])(?<![\w$.])\d*\.?\d+(?:E[+-]?\d+)?")


@dataclass(frozen=True)
class Record:
    """`flags` are settings that were given for this run only. `inputs` and `results` go by sheet.

    `corrections` counts those of CORRECTIONS that its release had.
    """

    job: str
    version: str
    settings: dict[str, Any]
    flags: dict[str, Any]
    figures: dict[str, Any]
    fingerprints: dict[str, str]
    inputs: dict[str, Marks]
    results: dict[str, Marks]
    corrections: int = 0

    def as_cells(self) -> list[str]:
        text = base64.b64encode(zlib.compress(json.dumps(vars(self)).encode())).decode()
        return [_PREFIX + text[start : start + _CELL_LENGTH] for start in range(0, len(text), _CELL_LENGTH)]


def is_record_cell(cell: object) -> bool:
    """Whether it holds part of a record, in any release's format."""
    return isinstance(cell, str) and cell.startswith(_PREFIX[:-2])


def read_record(sheet: str, rows: Cells) -> Record | None:
    texts = [cell for row in rows for cell in row if is_record_cell(cell)]
    if not texts:
        return None
    if not texts[0].startswith(_PREFIX):
        raise InputError(f"The sheet '{sheet}' was written by a later release. Upgrade Longevity for Excel.")
    try:
        stored = json.loads(zlib.decompress(base64.b64decode("".join(text[len(_PREFIX) :] for text in texts))))
        return Record(**{field.name: stored[field.name] for field in fields(Record) if field.name in stored})
    except (ValueError, TypeError, zlib.error):
        raise InputError(
            f"The hidden column of the sheet '{sheet}' has been changed. Delete that sheet and run the study again."
        ) from None


def is_figure(value: object) -> bool:
    return isinstance(value, _NUMBER) and not isinstance(value, bool) and value == value


def _canonical(value: Any) -> str:
    """The same after any spreadsheet program has saved the cell, which may cost a number its last digits."""
    if is_figure(value):
        return _canonical_number(float(value) + 0)
    if isinstance(value, Formula):
        text = value.text.upper().replace("'", "").replace(" ", "").replace("_XLFN.", "")
        return _LITERAL.sub(lambda number: repr(float(number[0])), text)
    return "" if value is None or value != value else " ".join(str(value).split())


# Years and ages repeat all the way down a table.
@functools.lru_cache(maxsize=2**14)
def _canonical_number(number: float) -> str:
    as_saved = float(f"{number:.15g}")
    return f"{as_saved:.10g}"


def checksum(value: Any) -> str:
    return f"{zlib.crc32(_canonical(value).encode(errors='replace')):x}"


def fingerprint(rows: Cells) -> str:
    text = "\n".join("\t".join(map(_canonical, row)) for row in rows)
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def input_marks(rows: Cells) -> Marks:
    marks = [re.sub(r"(^|,)0(,0)*$", "", ",".join(map(checksum, row))) for row in rows]
    while marks and not marks[-1]:
        marks.pop()
    return marks


def result_marks(page: Page) -> Marks:
    """A result sheet's marks. A figure has no checksum, as another machine may differ in its last digits."""

    def marks(values: Sequence[Any], style: styles.Style) -> list[str]:
        if style.fill == styles.INPUT.fill:
            return [READERS_INPUT] * len(values)
        if page.is_record:
            return list(map(checksum, values))
        return [FIGURE if (type(one) is float and one == one) or is_figure(one) else checksum(one) for one in values]

    return [",".join(row) for row in _grid(page, marks, "")]


def page_figures(page: Page) -> list[float]:
    """Those that `result_marks` marks as figures, in reading order."""
    if page.is_record:
        return []
    cells = {(row, column): (value, style) for row, column, value, style in page.cells()}
    ordered = (cells[place] for place in sorted(cells))
    return [float(value) for value, style in ordered if is_figure(value) and style.fill != styles.INPUT.fill]


def page_rows(page: Page) -> Cells:
    return _grid(page, lambda values, _: values, None)


def _grid(page: Page, of_column: Callable[[Sequence[Any], styles.Style], Sequence[Any]], blank: Any) -> list[list[Any]]:
    """The page's rows, with what `of_column` makes of each block's columns."""
    rows: list[list[Any]] = []
    for block in (block for block in page.blocks if len(block.values)):
        columns = map(of_column, zip(*block.values, strict=True), block.styles)
        top, left = block.area.top, block.area.left
        rows += [[] for _ in range(top + len(block.values) - len(rows))]
        for row, cells in zip(rows[top : top + len(block.values)], zip(*columns, strict=True), strict=True):
            row += [blank] * (left - len(row))
            row[left : left + len(cells)] = cells
    return rows
