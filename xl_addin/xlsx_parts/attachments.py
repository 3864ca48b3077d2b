"""What a user has tied to a sheet that is about to be rewritten or deleted. It goes on working, or the change stops."""

import re
from dataclasses import replace
from typing import Any

from lxml import etree

from lrcore.base.errors import InputError
from lrcore.base.values import is_blank
from xl_addin.formulas.areas import Area, area_at
from xl_addin.formulas.grammar import sheet_prefix
from xl_addin.formulas.text import sheets_in, spans_in, words_in
from xl_addin.report.page import Page
from xl_addin.xlsx_parts.mentions import mentions
from xl_addin.xlsx_parts.package import LINK_ID, MAIN, Element, discard
from xl_addin.xlsx_parts.workbook import Workbook

# By the kind of link from the sheet. These cannot outlive its cells.
_FRAGILE = {
    "pivotTable": "a pivot table",
    "slicer": "a slicer",
    "timeline": "a timeline",
    "queryTable": "a query",
    "tableSingleCells": "XML mappings",
    "control": "an ActiveX control",
    "oleObject": "an embedded object",
    "package": "an embedded document",
}
_KEEP = "rename the sheet to keep it as it is, and run again. Nothing was changed."


def check_rewritable(book: Workbook, sheet: str) -> None:
    for link in book.package.links(book.part_of(sheet)):
        if what := _FRAGILE.get(link.kind):
            raise InputError(f"The sheet '{sheet}' has {what}, which would be lost. Move it elsewhere, or {_KEEP}")


def check_removable(book: Workbook, sheet: str) -> None:
    """Refuse to delete a sheet if what is tied to it could not show #REF!, as a formula or chart does."""
    check_rewritable(book, sheet)
    tied = [f"your table {table.get('displayName')} is on it" for table in book.tables(sheet)]
    if any(sheet.casefold() in sheets for sheets in _pivot_sheets(book)):
        tied.append("a pivot table reads it")
    texts = {mention.text for mention in mentions(book.package) if "!" in mention.text}
    ends = {end for text in texts for span in spans_in(text) for end in span.split(":")}
    if sheet.casefold() in ends:
        tied.append("a formula reads a run of sheets that starts or ends with it")
    if any(sheet.casefold() in sheets_in(formula) for formula in _control_formulas(book)):
        tied.append("a form control is linked to it")
    if tied:
        raise InputError(f"This run would delete the sheet '{sheet}', and {tied[0]}. Remove that, or {_KEEP}")


def is_in_use(book: Workbook, name: str) -> bool:
    """Whether a formula, chart, rule, pivot table or other name needs the defined name."""
    texts = {mention.text for mention in mentions(book.package)} | {one.get("name", "") for one in _pivot_sources(book)}
    key = name.casefold()
    return any(key in words_in(text) for text in texts if key in text.casefold())


def carry_tables(book: Workbook, page: Page, new: Element) -> None:
    """Lay each of the sheet's tables over the new cells that have its headings, in `new`, the sheet's new XML."""
    tables = book.tables(page.name)
    if not tables:
        return
    cells = {(row, column): value for row, column, value, _ in page.cells() if not is_blank(value)}
    listed, taken = etree.Element(f"{MAIN}tableParts", count=str(len(tables))), set[tuple[int, int]]()
    for link in book.package.links(book.part_of(page.name), "table"):
        table = book.package.edit(link.target)
        area = None if book.package.links(link.target) else _new_area(book, page.name, table, cells)
        if area is None or (area.top, area.left) in taken:
            raise InputError(
                f"Your table {table.get('displayName')} at {area_at(page.name, table.get('ref')).place} would be "
                "lost, because the sheet is rewritten and the table has headings, formulas or totals of its own. "
                f"Move it to another sheet, or choose Table Design > Convert to Range, or {_KEEP}"
            )
        taken |= {(area.top, area.left + column) for column in range(area.width)}
        # The new rows are neither filtered nor sorted.
        for state in list(table.iter(f"{MAIN}filterColumn", f"{MAIN}sortState")):
            discard(state)
        for element in (table, *table.iterfind(f"{MAIN}autoFilter")):
            element.set("ref", area.address.replace("$", ""))
        etree.SubElement(listed, f"{MAIN}tablePart", {LINK_ID: link.id})
    new.insert(len(new) - len(new.findall(f"{MAIN}extLst")), listed)


def _new_area(book: Workbook, sheet: str, table: Element, cells: dict[tuple[int, int], Any]) -> Area | None:
    """None unless the new cells have all the table's headings, in the same columns, and it adds nothing to them."""
    has_formulas = table.find(f".//{MAIN}calculatedColumnFormula") is not None
    if has_formulas or table.get("totalsRowCount", "0") != "0" or table.get("headerRowCount") == "0":
        return None
    old = area_at(sheet, table.get("ref"))
    headings = [column.get("name") for column in table.iter(f"{MAIN}tableColumn")]
    columns = range(old.left, old.left + old.width)
    tops = [row for row in {row for row, _ in cells} if [cells.get((row, column)) for column in columns] == headings]
    if len(tops) > 1:
        tops = [row for row in tops if row == old.top]
    if not tops:
        return None
    top, height = tops[0], 1
    while any((top + height, column) in cells for column in columns):
        height += 1
    # A table that ran to the last row of the figures does so again. One that stopped short keeps its length.
    if book.read_sheet(sheet).has_values(old.row(old.height)):
        height = min(height, old.height)
    return replace(old, top=top, height=height) if height > 1 else None


def _pivot_sources(book: Workbook) -> list[Element]:
    """Those in this workbook."""
    caches = (book.package.read(link.target) for link in book.package.links(book.part, "pivotCacheDefinition"))
    sources = (source for cache in caches for source in cache.iter(f"{MAIN}worksheetSource", f"{MAIN}rangeSet"))
    return [source for source in sources if not source.get(LINK_ID)]


def _pivot_sheets(book: Workbook) -> list[set[str]]:
    """The sheets that each pivot table reads, directly or through a name, in lower case."""
    names = {name.name.casefold(): name.refers_to for name in book.names()}
    return [
        sheets_in(names.get(source.get("name", "").casefold()) or sheet_prefix(source.get("sheet", "")))
        for source in _pivot_sources(book)
    ]


def _control_formulas(book: Workbook) -> list[str]:
    # Excel's VML is not always well-formed XML.
    drawings = (book.package.content(part) for part in book.package.linked_parts() if part.endswith(".vml"))
    return [text.decode(errors="replace") for vml in drawings for text in re.findall(rb":Fmla\w+>([^<]+)</", vml)]
