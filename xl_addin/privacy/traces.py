"""The last check on a finished copy: every part of the file, searched for what identifies a member."""

import re
from collections.abc import Callable, Iterator
from html import unescape
from typing import NamedTuple

from xl_addin.formulas.text import sheets_in, texts_in
from xl_addin.privacy.headings import are_peoples_headings
from xl_addin.privacy.identifiers import Identifiers, has_state_number
from xl_addin.report.audit_record import is_record_cell
from xl_addin.xlsx_parts.loose_ends import parts_under, slicer_caches
from xl_addin.xlsx_parts.mentions import FORMULA_ELEMENTS
from xl_addin.xlsx_parts.package import MAIN, Element, Package, discard
from xl_addin.xlsx_parts.workbook import Workbook

# What a user calls a part, by a word in its content type, and a place in a sheet, by its element.
_PARTS = {
    "comments": "a note or comment",
    "chart": "a chart",
    "pivot": "a pivot table",
    "slicer": "a slicer",
    "drawing": "a text box, shape or picture",
    "image": "a picture",
    "table": "a table's filter or headings",
}
_ELEMENTS = {
    "autoFilter": "a filter",
    "customSheetViews": "a custom view",
    "dataValidations": "a validation rule",
    "headerFooter": "the header or footer",
    "hyperlinks": "a hyperlink",
    "scenarios": "a scenario",
}
# These are searched apart, so that the message can say which cell, sheet or name it is.
_SEARCHED_APART = ("sheetData", "sheets", "definedNames")
# Others hold addresses and sizes, which can look like a member's number.
_WORDED_ATTRIBUTES = {
    *("name", "displayName", "caption", "title", "descr", "alt", "display", "tooltip", "comment", "description"),
    *("prompt", "promptTitle", "error", "errorTitle", "totalsRowLabel", "v", "n", "c", "val", "stringValue1"),
}
# Text in these comes in runs, which may split a name.
_PARAGRAPHS = {"text", "p", "si", "is"}
# Where a number by itself was typed by someone, and is no size or plotted value.
_TYPED = {"title", "subject", "description", "keywords", "lpwstr", "oddHeader", "oddFooter"}
_FILTERS = ("filter", "customFilter")
_MEASURED_ATTRIBUTES = {"v", "n", "c", "val"}
_PROPERTIES = ("core-properties", "extended-properties", "custom-properties")
_PRINTABLE = re.compile(rb"(?:[ -~]\x00){4,}")
_ESCAPE = re.compile(r"_x[0-9A-F]{4}_|&[A-Z]")


class Trace(NamedTuple):
    """`sheet` is empty for what belongs to the whole workbook."""

    sheet: str
    what: str

    def __str__(self) -> str:
        return f"{self.what} on the sheet '{self.sheet}'" if self.sheet else self.what


def clear_properties(book: Workbook, identifiers: Identifiers) -> bool:
    """Whether any of the document's properties, such as its title, identified a member and was removed."""
    package, cleared = book.package, False
    for link in package.links(""):
        if link.kind in _PROPERTIES:
            for entry in list(package.read(link.target)):
                if _identifies(entry, identifiers.is_likely):
                    package.edit(link.target)
                    discard(entry)
                    cleared = True
    return cleared


def find_traces(book: Workbook, identifiers: Identifiers) -> list[Trace]:
    """Where members are still identified."""
    package, test, traces, seen = book.package, identifiers.is_likely, [], set()
    shared = [link.target for link in package.links(book.part, "sharedStrings")]
    strings = [_joined(entry) for part in shared for entry in package.read(part).iterchildren(f"{MAIN}si")]
    for sheet in book.sheet_names():
        parts = [*parts_under(package, book.part_of(sheet)), *slicer_caches(book, sheet)]
        seen.update(parts)
        if test(sheet):
            traces.append(Trace(sheet, "the tab's name"))
        if cell := _first_cell(package.read(parts[0]), strings, test):
            traces.append(Trace(sheet, f"the cell {cell}"))
        traces += [Trace(sheet, what) for part in parts for what in _places_in(package, part, test)]
    traces += _traces_in_names(book, test)
    for part in package.linked_parts():
        if part not in seen and part not in shared:
            # Fonts and styles have names such as Light and Good.
            is_design = package.type_of(part).endswith(("styles+xml", "theme+xml"))
            places = _places_in(package, part, identifiers.is_certain if is_design else test)
            traces += [Trace("", what) for what in places]
    return list(dict.fromkeys(traces))


def _traces_in_names(book: Workbook, test: Callable[[str], bool]) -> Iterator[Trace]:
    """The defined names that identify a member, each by its cells, because a message must not quote it."""
    for entry in book.root.iter(f"{MAIN}definedName"):
        if not entry.get("name").startswith("_xl") and _identifies(entry, test):
            named = sheets_in(entry.text or "")
            sheet = next((sheet for sheet in book.sheet_names() if sheet.casefold() in named), "")
            yield Trace(sheet, f"the defined name for ={entry.text}")


def _first_cell(sheet: Element, strings: list[str], test: Callable[[str], bool]) -> str | None:
    """The address of the first cell whose text passes the test."""
    cleared = set()
    for cell in sheet.iterfind(f"{MAIN}sheetData/{MAIN}row/{MAIN}c[@t]"):
        text = _cell_text(cell, strings)
        if text not in cleared and not is_record_cell(text) and test(text):
            return cell.get("r", "")
        cleared.add(text)
    return None


def _cell_text(cell: Element, strings: list[str]) -> str:
    """Its text, whether that is shared, a formula's result or kept in the cell."""
    value: str | None = cell.findtext(f"{MAIN}v")
    if value and cell.get("t") == "s":
        return strings[int(value)]
    if value and cell.get("t") == "str":
        return value
    return "".join(map(_joined, cell.iterfind(f"{MAIN}is")))


def _places_in(package: Package, part: str, test: Callable[[str], bool]) -> Iterator[str]:
    """What a user calls each place in the part whose text passes the test."""
    kind = f"{package.type_of(part).rpartition('.')[2]} {part}".casefold()
    what = next((what for word, what in _PARTS.items() if word in kind), f"the file's part {part}")
    if any(link.external and test(link.target) for link in package.links(part)):
        yield "a hyperlink"
    if not part.casefold().endswith(".xml"):
        if any(map(test, _loose_texts(part, package.content(part)))):
            yield what
        return
    root = package.read(part)
    if root.tag in (f"{MAIN}worksheet", f"{MAIN}workbook"):
        for element in root.iterchildren("{*}*"):
            if _name(element) not in _SEARCHED_APART and _identifies(element, test):
                yield _ELEMENTS.get(_name(element), f"a rule or setting ({_name(element)})")
    elif _identifies(root, test) or are_peoples_headings(_pivot_fields(root)):
        yield what


def _pivot_fields(root: Element) -> list[str]:
    """The headings in a pivot table's cache, which keeps every row of its source, also after that is deleted."""
    return [field.get("name", "") for field in root.iter(f"{MAIN}cacheField")]


def _identifies(root: Element, test: Callable[[str], bool]) -> bool:
    """Whether any text in or under the element passes the test."""
    texts: set[str] = set()
    for element in root.iter("{*}*"):
        if any(map(has_state_number, element.attrib.values())):
            return True
        texts.update(_own_texts(element))
    return any(test(_ESCAPE.sub(" ", text)) for text in texts)


def _own_texts(element: Element) -> Iterator[str]:
    """The words and typed numbers in the element's attributes and text."""
    name, text = _name(element), element.text or ""
    for key, value in element.items():
        is_measure = key in _MEASURED_ATTRIBUTES and name not in _FILTERS and _is_whole_number(value)
        if key in _WORDED_ATTRIBUTES and not is_measure:
            yield value
    if name in FORMULA_ELEMENTS:
        yield from texts_in(text)
    elif name in _PARAGRAPHS:
        yield _joined(element)
    elif name in _TYPED or not _is_whole_number(text):
        yield text
    if name == "txBody":
        # A list in a text box has a paragraph for each line.
        yield "\n".join(map(_joined, element.iterchildren("{*}p")))
    elif name == "cat":
        # A chart's categories are labels, also where they are numbers.
        yield from (value.text or "" for value in element.iter("{*}v"))


def _is_whole_number(text: str) -> bool:
    return text.lstrip("-").isdecimal()


def _loose_texts(part: str, content: bytes) -> list[str]:
    """The text in old-style shapes, which need not be well-formed XML, and in pictures that are drawn as vectors."""
    if part.casefold().endswith((".vml", ".svg")):
        texts = re.findall(r">([^<>]*[^\W\d][^<>]*)<", content.decode(errors="replace"))
        return [unescape(text) for text in texts]
    if part.casefold().endswith(".emf"):
        return [text.decode("utf-16-le") for text in _PRINTABLE.findall(content)]
    return []


def _joined(element: Element) -> str:
    """Its text, with the runs of different fonts put together."""
    return "".join(run.text or "" for run in element.iter("{*}t")) or element.text or ""


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]
