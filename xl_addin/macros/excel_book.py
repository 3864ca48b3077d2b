"""A workbook that is open in Excel, through xlwings. Whatever follows `.api` is Excel's own object model."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from lrcore.data.limits import MAX_CELLS, check_size
from lrcore.errors import InputError
from xl_addin.cells import COM_ERROR_BASE, ERROR_NAMES, Rows
from xl_addin.macros.excel_pages import write_pages
from xl_addin.macros.host import Fault
from xl_addin.report.page import Area, Page
from xl_addin.xlsx_parts.formulas import CellFormula, Name, area_at, sheet_name

# xlOpenXMLWorkbook and xlOpenXMLWorkbookMacroEnabled.
_SUFFIXES = {51: ".xlsx", 52: ".xlsm"}
# DISP_E_UNKNOWNNAME
_UNKNOWN_MEMBER = -2147352570


class ExcelBook:
    calculates = True

    def __init__(self, book: Any) -> None:
        self._book = book

    @property
    def path(self) -> Path:
        # A workbook in OneDrive or SharePoint has a web address instead.
        full_name = self._book.api.FullName
        return Path(self._book.name if "://" in full_name else full_name)

    def sheets(self) -> list[str]:
        return [sheet.name for sheet in self._book.sheets]

    def active_sheet(self) -> str:
        return self._book.api.ActiveSheet.Name

    def show(self, sheet: str) -> None:
        self._book.api.Activate()
        self._book.sheets[sheet].visible = True
        self._book.sheets[sheet].api.Activate()

    def calculate(self) -> None:
        self._book.app.calculate()

    def read(self, sheet: str) -> Rows:
        # xlwings' own `value` would turn errors into blanks. Value2 has numbers whole; only Value tells a date.
        cells = self._used(sheet)
        rows = zip(_rows(cells.Value2), _rows(cells.Value), strict=True)
        return tuple(tuple(map(_plain, raw, typed)) for raw, typed in rows)

    def write(self, pages: Sequence[Page], order: Sequence[str]) -> None:
        write_pages(self._book, pages, order)

    def set_value(self, cell: Area, value: Any) -> None:
        # After an apostrophe, Excel takes text as it stands.
        self._range(cell).api.Value2 = f"'{value}" if isinstance(value, str) else value

    def remove(self, sheet: str) -> None:
        self._book.sheets[sheet].delete()

    def formulas(self, sheet: str, containing: str = "") -> list[CellFormula]:
        found = {}
        for row, texts in enumerate(_rows(_formula2(self._used(sheet)))):
            for column, text in enumerate(texts):
                if isinstance(text, str) and text.startswith("=") and containing in text.upper():
                    area = Area(sheet, row, column)
                    cell = self._range(area).api
                    if cell.HasFormula and cell.HasArray and not cell.HasSpill:
                        area = area_at(sheet, cell.CurrentArray.Address)
                        found[area] = CellFormula(area, text, "array")
                    elif cell.HasFormula:
                        found[area] = CellFormula(area, text)
        return list(found.values())

    def enter(self, formula: CellFormula) -> None:
        cells, first = self._range(formula.area), self._range(formula.area.cell(0, 0))
        # Asked first, because xlwings would try for ever to set what an older Excel lacks.
        _formula2(first.api)
        # Only a spill needs room. Excel refuses a long array formula, and its cells must then be as they were.
        if formula.kind == "spill" and formula.area != formula.area.cell(0, 0):
            cells.clear_contents()
        if formula.kind == "array":
            cells.formula_array = formula.text
        elif formula.kind == "spill":
            first.formula2 = formula.text
        else:
            first.formula = formula.text

    def names(self) -> list[Name]:
        return [name for name, _ in self._names()]

    def define(self, name: Name) -> None:
        (self._book.sheets[name.sheet] if name.sheet else self._book).api.Names.Add(name.name, name.refers_to)

    def undefine(self, name: Name) -> None:
        for found, entry in self._names():
            if replace(found, refers_to=name.refers_to) == name:
                entry.Delete()

    def content(self) -> bytes:
        suffix = _SUFFIXES.get(self._book.api.FileFormat)
        if suffix is None:
            raise InputError(f"{self._book.name} is not an xlsx or xlsm workbook. Save it as one, and try again.")
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            copy = Path(folder, f"copy{suffix}")
            self._book.api.SaveCopyAs(str(copy))
            return copy.read_bytes()

    def _names(self) -> list[tuple[Name, Any]]:
        """Excel gives a local name as Sheet!name."""
        parts = [(entry.Name.rpartition("!"), entry) for entry in self._book.api.Names]
        return [(Name(name, entry.RefersTo, sheet_name(sheet)), entry) for (sheet, _, name), entry in parts]

    def _range(self, area: Area) -> Any:
        return self._book.sheets[area.sheet].range(area.address)

    def _used(self, sheet: str) -> Any:
        used = self._book.sheets[sheet].api.UsedRange
        height, width = used.Row + used.Rows.Count - 1, used.Column + used.Columns.Count - 1
        check_size(f"The sheet '{sheet}'", height * width, MAX_CELLS, "cells in use")
        return self._range(Area(sheet, 0, 0, height, width)).api


def _formula2(cells: Any) -> Any:
    from pywintypes import com_error

    try:
        return cells.Formula2
    except com_error as error:
        if error.hresult != _UNKNOWN_MEMBER:
            raise
        raise InputError("This Excel has no spilling formulas. Use Excel 2021 or later, or Microsoft 365.") from None


def _rows(values: Any) -> Rows:
    return values if isinstance(values, tuple) else ((values,),)


def _plain(raw: Any, typed: Any) -> Any:
    # Numbers arrive as floats, so an int is an error value.
    if type(raw) is int:
        return Fault(ERROR_NAMES.get(raw - COM_ERROR_BASE, "#ERROR"))
    if isinstance(typed, datetime):
        moment = datetime(*typed.timetuple()[:6])
        return moment if raw % 1 else moment.date()
    return None if raw == "" else raw
