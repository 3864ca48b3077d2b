"""Whatever points at cells and is not a cell's formula. Left pointing at nothing, it makes Excel offer a repair."""

import re
from collections.abc import Callable, Collection, Iterator
from html import unescape

from lrcore.base.errors import InputError
from xl_addin.formulas.grammar import sheet_prefix
from xl_addin.formulas.text import Name
from xl_addin.xlsx_parts.dependence import Dependence
from xl_addin.xlsx_parts.package import LINK_ID, MAIN, Element, Package, discard
from xl_addin.xlsx_parts.workbook import FORMULA_TAGS, Workbook

# Gives a formula with each A1# that no longer spills as a fixed range.
Reword = Callable[[str], str]

# The attributes by which shapes and form controls show cells, and the elements that repeat them in VML.
_CELL_LINKS = ("textlink", "fmlaLink", "fmlaRange", "fmlaTxbx", "fmlaGroup")
_VML_LINK = re.compile(rb"<(\w+:Fmla(?:Link|Range|Txbx|Group))>([^<]*)</\1>")
# A slicer or a timeline: the kind of link from its sheet, and that from the workbook to its cache.
_FILTERS = {"slicer": "slicerCache", "timeline": "timelineCache"}


def parts_under(package: Package, part: str) -> list[str]:
    """The part and all that it leads to. For a sheet, these are its tables, charts, notes and pivot caches."""
    existing, found = set(package.linked_parts()), [part]
    for source in found:
        found += [link.target for link in package.links(source) if link.target in existing - set(found)]
    return found


def refuse_lost_sources(book: Workbook, sheet: str, dependence: Dependence) -> None:
    """Refuse a chart, pivot table or linked picture of cells that cannot travel, as each keeps a copy of them."""
    for what, source in _sources(book.package, book.part_of(sheet)):
        needs = dependence.of(source)
        if "private" in needs:
            raise InputError(
                f"A {what} on the sheet '{sheet}' holds a copy of private records ({source}). Delete it, replace it "
                "with a plain picture or leave that sheet out, then hand over again."
            )
        if needs:
            raise InputError(
                f"A {what} on the sheet '{sheet}' shows {source}, which needs another workbook or an add-in. "
                "Break that link, or point it at cells of this workbook, then hand over again."
            )


def _sources(package: Package, sheet_part: str) -> Iterator[tuple[str, str]]:
    for part in parts_under(package, sheet_part):
        kind = package.type_of(part)
        if kind.endswith(("chart+xml", "chartex+xml")):
            yield from (("chart", source.text or "") for source in package.read(part).iter("{*}f"))
        elif kind.endswith("drawing+xml"):
            yield from (("picture", tool.get("cellRange", "")) for tool in package.read(part).iter("{*}cameraTool"))
        elif kind.endswith("pivotCacheDefinition+xml"):
            for source in package.read(part).iter(f"{MAIN}worksheetSource", f"{MAIN}rangeSet"):
                yield "pivot table", _place_of(source)


def _place_of(source: Element) -> str:
    """As a formula, for an element that has the attributes sheet and ref, or name."""
    place = source.get("name") or source.get("ref", "A1")
    return sheet_prefix(source.get("sheet")) + place if source.get("sheet") else place


def cut_from_sheet(book: Workbook, sheet: str, dependence: Dependence, reword: Reword) -> None:
    """Drop what has no value to keep and needs something that the copy lacks."""
    package, part = book.package, book.part_of(sheet)
    _cut_rules(package, part, dependence, reword)
    for link in package.links(part, "table"):
        _cut_column_formulas(package, link.target, dependence, reword)
    for link in list(package.read(part).iter(f"{MAIN}hyperlink")):
        if not link.get(LINK_ID) and dependence.of(link.get("location", "")):
            package.edit(part)
            _prune(link)
    for settings in package.read(part).findall(f"{MAIN}dataConsolidate"):
        if any(dependence.of(_place_of(source)) for source in settings.iter(f"{MAIN}dataRef")):
            package.edit(part)
            discard(settings)
    for link in package.links(part):
        if link.kind in ("drawing", "ctrlProp"):
            _cut_cell_links(package, link.target, dependence)
        elif link.kind == "vmlDrawing":
            _cut_vml_links(package, link.target, dependence)


def _cut_rules(package: Package, part: str, dependence: Dependence, reword: Reword) -> None:
    for rule in list(package.read(part).iter("{*}dataValidation", "{*}cfRule", "{*}sparkline")):
        texts = [formula for formula in rule.iter(*FORMULA_TAGS) if formula.text]
        for formula in texts:
            if (text := reword(formula.text)) != formula.text:
                package.edit(part)
                formula.text = text
        thresholds = [threshold.get("val", "") for threshold in rule.iter("{*}cfvo")]
        if any(map(dependence.of_definition, [*(formula.text for formula in texts), *thresholds])):
            package.edit(part)
            _prune(rule)
    for group in list(package.read(part).iter("{*}sparklineGroup")):
        if dependence.of(group.findtext("{*}f") or ""):
            package.edit(part)
            _prune(group)


def _cut_column_formulas(package: Package, table: str, dependence: Dependence, reword: Reword) -> None:
    """A table repeats the formulas of its calculated columns and of its row of totals."""
    for formula in list(package.read(table).iter(f"{MAIN}calculatedColumnFormula", f"{MAIN}totalsRowFormula")):
        text = formula.text or ""
        if dependence.of_definition(text):
            package.edit(table)
            if formula.tag == f"{MAIN}totalsRowFormula":
                formula.getparent().attrib.pop("totalsRowFunction", None)
            discard(formula)
        elif reword(text) != text:
            package.edit(table)
            formula.text = reword(text)


def _cut_cell_links(package: Package, part: str, dependence: Dependence) -> None:
    for shape in package.read(part).iter("{*}*"):
        for attribute in _CELL_LINKS:
            if shape.get(attribute) and dependence.of(shape.get(attribute)):
                package.edit(part)
                del shape.attrib[attribute]


def _cut_vml_links(package: Package, part: str, dependence: Dependence) -> None:
    """By pattern, because Excel's VML is not always well-formed XML."""

    def kept(link: re.Match[bytes]) -> bytes:
        return b"" if dependence.of(unescape(link[2].decode(errors="replace"))) else link[0]

    package.put(part, _VML_LINK.sub(kept, package.content(part)))


def refuse_lost_slicers(book: Workbook, removed: Collection[str]) -> None:
    """Refuse a slicer that would be left without the table or the pivot tables that it filters."""
    staying = [sheet for sheet in book.sheet_names() if sheet not in removed]
    package, numbers = book.package, _sheet_numbers(book, staying)
    tables = {table.get("id") for sheet in staying for table in book.tables(sheet)}
    shown = _shown_caches(book, staying)
    for _, cache in _filter_caches(book):
        root = package.read(cache)
        targets = [table.get("tableId") in tables for table in root.iter("{*}tableSlicerCache")]
        targets += [pivot.get("tabId") in numbers for pivot in root.iter("{*}pivotTable")]
        if root.get("name") in shown and targets and not any(targets):
            raise InputError(
                f"A slicer or timeline on the sheet '{shown[root.get('name')]}' filters a sheet that is left out. "
                "Delete it, then hand over again."
            )


def drop_unused_caches(book: Workbook) -> None:
    """Drop the caches of pivot tables and slicers that have outlived the sheets that showed them."""
    package, sheets = book.package, book.sheet_names()
    shown, numbers = _shown_caches(book, sheets), _sheet_numbers(book, sheets)
    for link_id, cache in _filter_caches(book):
        if (name := package.read(cache).get("name")) not in shown:
            _unlink(book, link_id)
            book.undefine(Name(name, ""))
        for pivot in list(package.read(cache).iter("{*}pivotTable")):
            if pivot.get("tabId") not in numbers:
                package.edit(cache)
                _prune(pivot)
    used = {part for sheet in sheets for part in parts_under(package, book.part_of(sheet))}
    for link in package.links(book.part, "pivotCacheDefinition"):
        if link.target not in used:
            _unlink(book, link.id)


def reset_custom_views(book: Workbook) -> None:
    """A custom view knows the sheet that it opens on by its number."""
    active = book.root.find(f"{MAIN}sheets")[book.position(book.active_sheet)].get("sheetId")
    for view in book.package.edit(book.part).iter(f"{MAIN}customWorkbookView"):
        if view.get("activeSheetId") not in _sheet_numbers(book, book.sheet_names()):
            view.set("activeSheetId", active)


def slicer_caches(book: Workbook, sheet: str) -> list[str]:
    """The parts that hold the items of the sheet's slicers and timelines. Only the workbook links to them."""
    shown = _shown_caches(book, [sheet])
    return [cache for _, cache in _filter_caches(book) if book.package.read(cache).get("name") in shown]


def _filter_caches(book: Workbook) -> list[tuple[str, str]]:
    return [(link.id, link.target) for link in book.package.links(book.part) if link.kind in _FILTERS.values()]


def _shown_caches(book: Workbook, sheets: Collection[str]) -> dict[str, str]:
    """The sheet that has a slicer or timeline, by the name of its cache."""
    return {
        control.get("cache"): sheet
        for sheet in sheets
        for kind in _FILTERS
        for link in book.package.links(book.part_of(sheet), kind)
        for control in book.package.read(link.target).iter(f"{{*}}{kind}")
    }


def _sheet_numbers(book: Workbook, sheets: Collection[str]) -> set[str]:
    return {entry.get("sheetId") for entry in book.root.find(f"{MAIN}sheets") if entry.get("name") in sheets}


def _unlink(book: Workbook, link_id: str) -> None:
    book.package.unlink(book.part, link_id)
    for entry in [entry for entry in book.package.edit(book.part).iter("{*}*") if entry.get(LINK_ID) == link_id]:
        _prune(entry)


def _prune(element: Element) -> None:
    """Remove it, and any list that would be left empty, which is against the schema."""
    parent = element.getparent()
    is_last = not any(other is not element and other.tag == element.tag for other in parent)
    if is_last and parent.getparent() is not None:
        _prune(parent)
        return
    if parent.get("count"):
        parent.set("count", str(len(parent) - 1))
    discard(element)
