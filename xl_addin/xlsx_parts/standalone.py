"""Cutting a workbook loose from add-ins, macros, other files and sheets that must not travel."""

import re
import tempfile
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

from lrcore.errors import InputError
from xl_addin.report.page import Area
from xl_addin.xlsx_parts import formulas
from xl_addin.xlsx_parts.formulas import CellFormula, Name
from xl_addin.xlsx_parts.package import MAIN, discard
from xl_addin.xlsx_parts.workbook import FORMULA_TAGS, Workbook

_PLAIN_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_CANNOT_STRIP = {
    "connections": "data connections. Delete them under Data > Queries & Connections",
    "xlMacrosheet": "an Excel 4 macro sheet. Delete it",
    "xlIntlMacrosheet": "an Excel 4 macro sheet. Delete it",
    "control": "ActiveX controls. Delete them",
    "oleObject": "embedded or linked objects. Replace them with pictures",
    "package": "embedded documents. Replace them with pictures",
}
_VBA_FUNCTION = re.compile(r"^\s*(?:(?:Public|Private|Static)\s+)*Function\s+(\w+)", re.IGNORECASE | re.MULTILINE)


@dataclass
class Removed:
    """`formulas` and `names` are as a user would type them, and can be put back. `lost` are values for good."""

    formulas: list[CellFormula] = field(default_factory=list)
    names: list[Name] = field(default_factory=list)
    lost: list[Area] = field(default_factory=list)
    from_private: list[Area] = field(default_factory=list)
    macros: bool = False


class _Dependence:
    """Whether a formula needs the add-in, a private sheet or something foreign, itself or through names."""

    def __init__(self, book: Workbook, private_sheets: Collection[str]) -> None:
        self._sheets = {sheet.casefold() for sheet in private_sheets}
        tables = [link.target for sheet in private_sheets for link in book.package.links(book.part_of(sheet), "table")]
        self._words = {
            "add-in": set(),
            "private": {book.package.read(table).get("displayName").casefold() for table in tables},
            "foreign": _vba_functions(book),
        }
        names, size = book.names(), -1
        while size < (size := sum(map(len, self._words.values()))):
            for name in names:
                for need in self.of(name.refers_to) if not name.name.startswith("_xlnm.") else ():
                    self._words[need].add(name.name.casefold())

    def of(self, formula: str) -> set[str]:
        words = formulas.words_in(formula) if any(self._words.values()) else set()
        direct = {
            "add-in": formulas.calls_add_in(formula),
            "private": bool(self._sheets and self._sheets & formulas.sheets_in(formula)),
            "foreign": formulas.reaches_outside(formulas.without_add_in_link(formula)),
        }
        return {need for need, known in self._words.items() if direct[need] or words & known}


def make_standalone(book: Workbook, private_sheets: Collection[str]) -> Removed:
    dependence, paths = _Dependence(book, private_sheets), book.linked_workbooks()
    _refuse_private_copies(book, dependence)

    def typed(formula: str) -> str:
        return formulas.as_typed(formulas.without_add_in_link(formula), paths)

    sheets = [sheet for sheet in book.worksheet_names() if sheet not in private_sheets]
    found = {sheet: [(f, dependence.of(f.text)) for f in book.read_sheet(sheet).formulas()] for sheet in sheets}
    frozen = [formula.area for pairs in found.values() for formula, needs in pairs if needs]
    spills = {replace(area.cell(0, 0), sheet=area.sheet.casefold()): area for area in frozen}
    removed = Removed()
    for sheet, pairs in found.items():
        changes = [(f, needs, formulas.without_spills(f.text, sheet, spills)) for f, needs in pairs]
        changes = [(f, needs, text) for f, needs, text in changes if needs or text != f.text]
        worksheet = book.edit_sheet(sheet) if changes else None
        for formula, needs, text in changes:
            assert worksheet
            if needs:
                worksheet.keep_values(formula.area)
            else:
                worksheet.reword(formula.area, text)
            if "foreign" in needs and "add-in" not in needs:
                removed.lost.append(formula.area)
            else:
                removed.formulas.append(replace(formula, text=typed(formula.text)))
            removed.from_private += [formula.area] * ("private" in needs)
        _drop_rules(book, sheet, dependence, spills)
    for name in book.names():
        needs, text = dependence.of(name.refers_to), formulas.without_spills(name.refers_to, name.sheet, spills)
        if needs:
            book.undefine(name)
        elif text != name.refers_to:
            book.define(replace(name, refers_to=text))
        if ("add-in" in needs or text != name.refers_to or needs == {"private"}) and not name.name.startswith("_xl"):
            removed.names += [replace(name, refers_to=typed(name.refers_to))] * (name.sheet not in private_sheets)
    for sheet in private_sheets:
        book.remove_sheet(sheet)
    removed.macros = _drop_macros_and_links(book)
    _refuse_leftovers(book)
    _blank_unused_strings(book)
    return removed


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


def _refuse_private_copies(book: Workbook, dependence: _Dependence) -> None:
    """Charts and pivot tables keep their own copy of the cells that they show."""
    for part in book.package.linked_parts():
        kind, sources = book.package.type_of(part), []
        if kind.endswith(("chart+xml", "chartex+xml")):
            sources = [source.text or "" for source in book.package.read(part).iter("{*}f")]
        elif kind.endswith("pivotCacheDefinition+xml"):
            ranges = book.package.read(part).iter(f"{MAIN}worksheetSource", f"{MAIN}rangeSet")
            sources = [source.get("name") or Area(source.get("sheet", ""), 0, 0).reference for source in ranges]
        for source in sources:
            if "private" in dependence.of(source):
                raise InputError(
                    f"A chart or pivot table holds a copy of private records ({source}). "
                    "Delete it or replace it with a picture, then hand over again."
                )


def _drop_rules(book: Workbook, sheet: str, dependence: _Dependence, spills: dict[Area, Area]) -> None:
    """Validation and conditional formats have no values to keep."""
    part = book.part_of(sheet)
    for rule in list(book.package.read(part).iter("{*}dataValidation", "{*}cfRule")):
        texts = [formula for formula in rule.iter(*FORMULA_TAGS) if formula.text]
        for formula in texts:
            if (text := formulas.without_spills(formula.text, sheet, spills)) != formula.text:
                book.package.edit(part)
                formula.text = text
        if any(dependence.of(formula.text) for formula in texts):
            book.package.edit(part)
            # Lists that would be left empty go too.
            while not [other for other in rule.getparent() if other is not rule and other.tag == rule.tag]:
                if rule.getparent().getparent() is None:
                    break
                rule = rule.getparent()
            if rule.getparent().get("count"):
                rule.getparent().set("count", str(len(rule.getparent()) - 1))
            discard(rule)


def _drop_macros_and_links(book: Workbook) -> bool:
    package = book.package
    had_macros = bool(package.links(book.part, "vbaProject"))
    for part in ("", book.part):
        for link in package.links(part):
            if link.kind in ("vbaProject", "externalLink", "extensibility", "userCustomization", "thumbnail"):
                package.unlink(part, link.id)
    for references in package.edit(book.part).findall(f"{MAIN}externalReferences"):
        discard(references)
    package.set_type(book.part, _PLAIN_WORKBOOK)
    package.forget_type("application/vnd.ms-office.vbaProject")
    for part in list(package.linked_parts()):
        # Buttons and shapes name the macro that they run.
        if part.endswith((".vml", ".xml")) and re.search(rb'FmlaMacro>| macro="[^"]', content := package.content(part)):
            content = re.sub(rb"<(\w+):FmlaMacro>[^<]*</\1:FmlaMacro>", b"", content)
            package.put(part, re.sub(rb'(<[^<>]*) macro="[^"]+"', rb"\1", content))
    return had_macros


def _refuse_leftovers(book: Workbook) -> None:
    for part in book.package.linked_parts():
        for link in book.package.links(part):
            problem = _CANNOT_STRIP.get(link.kind)
            if link.external and link.kind != "hyperlink":
                problem = f"a chart, picture or pivot table that is linked to {link.target}. Break that link"
            if problem:
                raise InputError(f"{book.package.source} has {problem} in a copy, and hand that copy over.")
        if book.package.type_of(part).endswith("chart+xml"):
            for source in book.package.read(part).iter("{*}f"):
                if formulas.reaches_outside(source.text or ""):
                    raise InputError(f"A chart shows cells of another workbook ({source.text}). Break that link first.")


def _blank_unused_strings(book: Workbook) -> None:
    """The text of deleted cells would otherwise stay in the file."""
    used = set()
    for sheet in book.worksheet_names():
        cells = book.read_sheet(sheet).root.iterfind(f".//{MAIN}c[@t='s']")
        used |= {int(cell.findtext(f"{MAIN}v") or -1) for cell in cells}
    for link in book.package.links(book.part, "sharedStrings"):
        for index, entry in enumerate(book.package.edit(link.target).iterchildren(f"{MAIN}si")):
            if index not in used:
                entry[:] = [entry.makeelement(f"{MAIN}t")]
