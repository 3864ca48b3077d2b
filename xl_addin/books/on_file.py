"""The macros' interface on a saved workbook, with no Excel."""

import os
import sys
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from lrcore.base.errors import Cancelled, InputError
from lrcore.base.progress import Progress, silent
from lrcore.data.formats.limits import MAX_FILE_BYTES, check_size
from lrcore.data.formats.workbooks import read_workbook
from xl_addin.books.sheet_rows import SheetRows, rectangle
from xl_addin.cells import Rows
from xl_addin.files import replacing
from xl_addin.formulas.areas import Area
from xl_addin.formulas.text import CellFormula, Name, as_typed, with_stored_spills
from xl_addin.report.page import Page
from xl_addin.report.xlsx import write_workbook
from xl_addin.xlsx_parts.attachments import check_removable, is_in_use
from xl_addin.xlsx_parts.graft import graft
from xl_addin.xlsx_parts.workbook import Workbook

# Several workbooks may be run at once, and must ask their questions in turn.
_TERMINAL = threading.Lock()


class FileBook:
    """Changes stay in memory until `save`, so a macro that fails leaves the file as it was."""

    calculates = False

    def __init__(self, path: Path, content: bytes | None = None) -> None:
        self.path = path
        self._original = _load(path) if content is None else content
        self.parts = Workbook(self._original, path.name)
        self._content: bytes | None = self._original

    def sheets(self) -> list[str]:
        return self.parts.sheet_names()

    def active_sheet(self) -> str:
        return self.parts.active_sheet

    def show(self, sheet: str) -> None:
        self._changing().activate(sheet)

    def calculate(self) -> None:
        """A file has the values that it was saved with."""

    def read(self, sheet: str) -> Rows:
        sheet = self.sheets()[self.parts.position(sheet) or 0]
        if sheet not in self.parts.worksheet_names():
            return ()
        self._content = self.content()
        (table,) = read_workbook(self._content, self.path.name, sheet)
        layout = replace(table, rows=())
        return SheetRows(rectangle(table), lambda: layout)

    def write(self, pages: Sequence[Page], order: Sequence[str]) -> None:
        graft(self._changing(), pages, order)

    def set_value(self, cell: Area, value: Any) -> None:
        self._changing().edit_sheet(cell.sheet).set_value(cell, value)

    def remove(self, sheet: str) -> None:
        check_removable(self.parts, sheet)
        self._changing().remove_sheet(sheet)

    def formulas(self, sheet: str, containing: str = "") -> list[CellFormula]:
        if sheet.casefold() not in map(str.casefold, self.parts.worksheet_names()):
            return []
        found, paths = self.parts.read_sheet(sheet).formulas(), self.parts.linked_workbooks()
        return [replace(one, text=as_typed(one.text, paths)) for one in found if containing in one.text.upper()]

    def enter(self, formula: CellFormula) -> None:
        stored = replace(formula, text=with_stored_spills(formula.text))
        self._changing().edit_sheet(formula.area.sheet).set_formula(stored)

    def names(self) -> list[Name]:
        paths = self.parts.linked_workbooks()
        return [replace(name, refers_to=as_typed(name.refers_to, paths)) for name in self.parts.names()]

    def define(self, name: Name) -> None:
        self._changing().define(replace(name, refers_to=with_stored_spills(name.refers_to)))

    def undefine(self, name: Name) -> None:
        """A name that is in use stays, so that what uses it works again if its sheet comes back."""
        if not is_in_use(self.parts, name.name):
            self._changing().undefine(name)

    def content(self) -> bytes:
        return self._content or self.parts.package.to_bytes(compressed=False)

    def save(self, path: Path | None = None) -> None:
        if path is None and _load(self.path) != self._original:
            raise InputError(f"{self.path} was saved by another program meanwhile, and is left alone. Run again.")
        content = self.parts.package.to_bytes()
        with replacing(path or self.path) as temporary:
            temporary.write_bytes(content)
        if path is None:
            self._original = content

    def _changing(self) -> Workbook:
        self._content = None
        self.parts.recalculate_on_load()
        return self.parts


def _load(path: Path) -> bytes:
    if not os.path.isfile(path):  # noqa: PTH113  (Path.is_file raises for a name that the system rejects.)
        raise InputError(f"{path}: the workbook was not found. Check its name and its folder.")
    try:
        check_size(path.name, path.stat().st_size, MAX_FILE_BYTES, "bytes")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Close it in Excel, or use a copy.") from None


@dataclass
class FileHost:
    """The answers to a macro's dialogs are given beforehand. Leave to replace something is asked at a terminal."""

    opened: FileBook | None = None
    destination: Path | None = None
    files: Sequence[Path] = ()
    choices: Sequence[str] = ()
    answer: bool = True
    progress: Progress = field(default=silent)
    spills: bool = True

    @property
    def book(self) -> FileBook:
        assert self.opened
        return self.opened

    def new_book(self, title: str, pages: Sequence[Page]) -> FileBook:
        assert self.destination
        if self.destination.exists():
            self.confirm(f"{self.destination} already exists.", "Choose another name.")
        write_workbook(self.destination, pages)
        self.opened = FileBook(self.destination)
        return self.opened

    def ask(self, question: str) -> bool:
        return self.answer

    def confirm(self, problem: str, remedy: str) -> None:
        if not (sys.stdin and sys.stdin.isatty()):
            raise InputError(f"{problem} {remedy}")
        whose = f"{self.opened.path}: " if self.opened else ""
        with _TERMINAL:
            print(f"{whose}{problem} Replace? [y/N] ", end="", file=sys.stderr, flush=True)
            if sys.stdin.readline().strip().casefold() not in ("y", "yes"):
                raise Cancelled(remedy)

    def choose(self, question: str, options: Sequence[str]) -> int:
        for choice in self.choices:
            if choice in options:
                return options.index(choice)
        raise Cancelled

    def ask_text(self, question: str) -> str:
        """A command takes such answers as flags."""
        raise Cancelled

    def pick_files(self, title: str) -> list[Path]:
        if not self.files:
            raise Cancelled
        return list(self.files)

    def pick_destination(self, title: str, suggestion: Path) -> Path:
        return self.destination or suggestion
