"""What a formula needs that a copy for someone else will not have."""

import re
import tempfile
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Literal

from lrcore.base.errors import InputError
from xl_addin.formulas import text as formulas
from xl_addin.xlsx_parts.workbook import Workbook

Need = Literal["add-in", "private", "foreign"]

_VBA_FUNCTION = re.compile(r"^\s*(?:(?:Public|Private|Static)\s+)*Function\s+(\w+)", re.IGNORECASE | re.MULTILINE)


class Dependence:
    """Whether a formula needs the add-in, something private or something foreign, itself or through names.

    `is_private` says whether the text of a name or a rule itself holds something that must not travel.
    """

    def __init__(self, book: Workbook, private_sheets: Collection[str], is_private: Callable[[str], bool]) -> None:
        self._order, self._is_private = book.sheet_names(), is_private
        self._sheets = {sheet.casefold() for sheet in private_sheets}
        self._words: dict[Need, set[str]] = {
            "add-in": set(),
            "private": {
                table.get("displayName").casefold() for sheet in private_sheets for table in book.tables(sheet)
            },
            "foreign": _vba_functions(book),
        }
        # A copied sheet has local twins of the workbook's names, which mean nothing on the other sheets.
        names = [name for name in book.names() if name.sheet not in private_sheets]
        names = [name for name in names if not name.name.startswith("_xlnm.")]
        # A name may depend on another, so the search is repeated until it finds no more.
        found_more = True
        while found_more:
            found_more = False
            for name in names:
                for need in self.of_definition(name.refers_to):
                    found_more |= name.name.casefold() not in self._words[need]
                    self._words[need].add(name.name.casefold())

    def of(self, formula: str) -> set[Need]:
        words = formulas.words_in(formula) if any(self._words.values()) else set()
        direct = {
            "add-in": formulas.calls_add_in(formula),
            "private": bool(self._sheets and self._sheets & formulas.sheets_reached(formula, self._order)),
            "foreign": formulas.reaches_outside(formulas.without_add_in_link(formula)),
        }
        return {need for need, known in self._words.items() if direct[need] or words & known}

    def of_definition(self, formula: str) -> set[Need]:
        """The needs of a name or a rule. Unlike a cell's formula, it can be dropped for the constants that it holds."""
        return self.of(formula) | {"private"} if self._is_private(formula) else self.of(formula)


def _vba_functions(book: Workbook) -> set[str]:
    if not book.package.links(book.part, "vbaProject"):
        return set()
    from pyopenvba import ExcelFile
    from pyopenvba.exceptions import PyOpenVBAError

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "macros.xlsm")
        path.write_bytes(book.package.to_bytes(compressed=False))
        try:
            with ExcelFile(path) as file:
                code = "\n".join(file.vba_modules().values())
        except PyOpenVBAError:
            raise InputError(
                f"The macros of {book.package.source} cannot be read. Save a copy as xlsx, and hand that over."
            ) from None
    return {name.casefold() for name in _VBA_FUNCTION.findall(code)}
