"""A sheet's long table written a column at a time, which is several times quicker than XlsxWriter's cell by cell.

The cells come out just as XlsxWriter would write them, and a test holds them to that.
"""

import math
from collections.abc import Sequence
from html import escape
from typing import Any

from xlsxwriter.worksheet import Worksheet

from lrcore.data.table import column_letters
from xl_addin.report.page import Block, Formula

_LONGEST_TEXT = 32_767


class Sheet(Worksheet):  # type: ignore[misc]
    _last_rows = ""

    def end_with(self, block: Block, formats: Sequence[Any]) -> None:
        """Write a block that `is_plain` as the sheet's last rows, which have the usual height."""
        top, left, bottom, right = block.area.corners
        rows = [str(row) for row in range(top + 1, bottom + 2)]
        columns = [
            self._cells(column_letters(column), rows, values, look._get_xf_index())
            for column, (values, look) in enumerate(zip(zip(*block.values, strict=True), formats, strict=True), left)
        ]
        each_row = zip(rows, map("".join, zip(*columns, strict=True)), strict=True)
        self._last_rows = "".join([f'<row r="{row}">{cells}</row>' for row, cells in each_row])
        self._check_dimensions(top, left)
        self._check_dimensions(bottom, right)

    def _cells(self, letters: str, rows: list[str], values: Sequence[Any], style: int) -> list[str]:
        return [
            f'<c r="{letters}{row}" s="{style}"><v>{value:.16G}</v></c>'
            if type(value) is float and value == value
            else f'<c r="{letters}{row}" s="{style}"{self._rest(value)}'
            for row, value in zip(rows, values, strict=True)
        ]

    def _rest(self, value: Any) -> str:
        if isinstance(value, str):
            return f' t="s"><v>{self.str_table._get_shared_string_index(value[:_LONGEST_TEXT])}</v></c>'
        if isinstance(value, Formula):
            return f"><f>{escape(value.text[1:], quote=False)}</f><v>{value.value}</v></c>"
        return "/>" if value is None or math.isnan(value) else f"><v>{value:.16G}</v></c>"

    def _write_rows(self) -> None:
        super()._write_rows()
        self.fh.write(self._last_rows)


def is_plain(block: Block) -> bool:
    """Whether it has rows, no infinity, and no formula but arithmetic: a function's name may need a prefix."""
    columns = list(zip(*block.values, strict=True))
    formulas = [cell for column in columns if Formula in set(map(type, column)) for cell in column]
    is_finite = all({math.inf, -math.inf}.isdisjoint(column) for column in columns)
    return bool(columns) and is_finite and all(map(_is_arithmetic, formulas))


def _is_arithmetic(cell: object) -> bool:
    return isinstance(cell, Formula) and cell.text[:1] == "=" and "(" not in cell.text and type(cell.value) is float
