"""A package seen as a workbook: its sheets, their order and the defined names."""

from collections.abc import Iterator
from contextlib import contextmanager

from lxml import etree

from xl_addin.formulas.text import Name, sheets_in, without_sheets
from xl_addin.xlsx_parts.mentions import mentions
from xl_addin.xlsx_parts.package import LINK_ID, MAIN, Element, Package, child, discard
from xl_addin.xlsx_parts.worksheet import Worksheet

_BEFORE_NAMES = "sheets functionGroups externalReferences"
# Where sheets and charts keep formulas, in any namespace.
FORMULA_TAGS = ("{*}f", "{*}formula", "{*}formula1", "{*}formula2")


class Workbook:
    """Sheets are found whatever the case of their names, as in Excel."""

    def __init__(self, content: bytes, source: str) -> None:
        self.package = Package(content, source)
        main = self.package.links("", "officeDocument")
        if not main or self.package.read(main[0].target).find(f"{MAIN}sheets") is None:
            raise self.package.unusable()
        self.part = main[0].target

    @property
    def root(self) -> Element:
        return self.package.read(self.part)

    def sheet_names(self) -> list[str]:
        return [entry.get("name") for entry in self._entries()]

    def worksheet_names(self) -> list[str]:
        """Without the sheets that are only a chart."""
        worksheets = {link.id for link in self.package.links(self.part, "worksheet")}
        return [entry.get("name") for entry in self._entries() if entry.get(LINK_ID) in worksheets]

    def position(self, sheet: str) -> int | None:
        names = [name.casefold() for name in self.sheet_names()]
        return names.index(sheet.casefold()) if sheet.casefold() in names else None

    def part_of(self, sheet: str) -> str:
        wanted = self._entries()[self.position(sheet)].get(LINK_ID)
        for link in self.package.links(self.part):
            if link.id == wanted:
                return link.target
        raise self.package.unusable()

    def read_sheet(self, sheet: str) -> Worksheet:
        return Worksheet(sheet, self.package.read(self.part_of(sheet)))

    def edit_sheet(self, sheet: str) -> Worksheet:
        self._forget_order_of_calculation()
        worksheet = Worksheet(sheet, self.package.edit(self.part_of(sheet)))
        worksheet.write_out_shared()
        return worksheet

    def add_sheet(self, sheet: str, part: str, position: int) -> None:
        number = max((int(entry.get("sheetId")) for entry in self._entries()), default=0) + 1
        link = self.package.link(self.part, "worksheet", part)
        with self._reordering() as entries:
            entries.insert(position, entries.makeelement(f"{MAIN}sheet", name=sheet, sheetId=str(number)))
            entries[position].set(LINK_ID, link)

    def remove_sheet(self, sheet: str) -> None:
        entry, gone = self._entries()[self.position(sheet)], {sheet.casefold()}
        self.package.unlink(self.part, entry.get(LINK_ID))
        with self._reordering():
            discard(entry)
        for mention in mentions(self.package):
            if "!" in mention.text and gone & sheets_in(mention.text):
                mention.reword(self.package, without_sheets(mention.text, gone))
        self.forget_contents()
        self._forget_order_of_calculation()

    def forget_contents(self) -> None:
        """Drop the list of sheets and names in the file's properties, which Excel writes afresh."""
        for link in self.package.links("", "extended-properties"):
            for titles in list(self.package.edit(link.target).iter("{*}HeadingPairs", "{*}TitlesOfParts")):
                discard(titles)

    @property
    def active_sheet(self) -> str:
        view, names = self.root.find(f"{MAIN}bookViews/{MAIN}workbookView"), self.sheet_names()
        return names[min(0 if view is None else int(view.get("activeTab", 0)), len(names) - 1)]

    def activate(self, sheet: str) -> None:
        """Select it alone: with several sheets selected, whatever is typed goes into them all."""
        position = self.position(sheet)
        self._entries()[position].attrib.pop("state", None)
        for view in self.package.edit(self.part).iter(f"{MAIN}workbookView"):
            view.set("activeTab", str(position))
            view.attrib.pop("firstSheet", None)
        for index, name in enumerate(self.sheet_names()):
            part = self.part_of(name)
            for view in self.package.read(part).iterfind(f"{MAIN}sheetViews/{MAIN}sheetView"):
                if (view.get("tabSelected") in ("1", "true")) != (index == position):
                    self.package.edit(part)
                    view.set("tabSelected", str(int(index == position)))

    def names(self) -> list[Name]:
        return [self._name(entry) for entry in self._name_entries()]

    def define(self, name: Name, hidden: bool = False) -> None:
        entry = self._entry_for(name)
        if entry is None:
            entries = child(self.package.edit(self.part), "definedNames", _BEFORE_NAMES)
            entry = etree.SubElement(entries, f"{MAIN}definedName", name=name.name)
        if name.sheet:
            entry.set("localSheetId", str(self.position(name.sheet)))
        if hidden:
            entry.set("hidden", "1")
        entry.text = name.refers_to.removeprefix("=")

    def undefine(self, name: Name) -> None:
        if (entry := self._entry_for(name)) is not None:
            self._discard_name(entry)

    def tables(self, sheet: str) -> list[Element]:
        return [self.package.read(link.target) for link in self.package.links(self.part_of(sheet), "table")]

    def external_parts(self) -> dict[str, str]:
        """The part that describes each linked file, by the number that formulas know the file by."""
        parts = {link.id: link.target for link in self.package.links(self.part, "externalLink")}
        entries = enumerate(self.root.iter(f"{MAIN}externalReference"), 1)
        return {str(number): parts[entry.get(LINK_ID)] for number, entry in entries if entry.get(LINK_ID) in parts}

    def linked_workbooks(self) -> dict[str, str]:
        """The path of each linked file, by that number."""
        return {
            number: link.target.removeprefix("file:///")
            for number, part in self.external_parts().items()
            for link in self.package.links(part)[:1]
        }

    @property
    def recalculates_on_load(self) -> bool:
        return any(entry.get("fullCalcOnLoad") in ("1", "true") for entry in self.root.iter(f"{MAIN}calcPr"))

    def recalculate_on_load(self) -> None:
        """The user's formulas still hold values from before the change."""
        child(self.package.edit(self.part), "calcPr", f"{_BEFORE_NAMES} definedNames").set("fullCalcOnLoad", "1")

    def _entries(self) -> Element:
        return self.root.find(f"{MAIN}sheets")

    def _name_entries(self) -> list[Element]:
        return list(self.root.iter(f"{MAIN}definedName"))

    def _name(self, entry: Element) -> Name:
        local = entry.get("localSheetId")
        return Name(entry.get("name"), f"={entry.text or ''}", self.sheet_names()[int(local)] if local else "")

    def _entry_for(self, name: Name) -> Element | None:
        self.package.edit(self.part)
        for entry in self._name_entries():
            found = self._name(entry)
            if (found.name.casefold(), found.sheet.casefold()) == (name.name.casefold(), name.sheet.casefold()):
                return entry
        return None

    def _discard_name(self, entry: Element) -> None:
        # An empty list of names is against the schema.
        discard(entry if len(entry.getparent()) > 1 else entry.getparent())

    @contextmanager
    def _reordering(self) -> Iterator[Element]:
        """Local names and the active tab know their sheet only by its position."""
        self.package.edit(self.part)
        owners, active = [(entry, self._name(entry).sheet) for entry in self._name_entries()], self.active_sheet
        yield self._entries()
        for entry, sheet in owners:
            if sheet and self.position(sheet) is None:
                self._discard_name(entry)
            elif sheet:
                entry.set("localSheetId", str(self.position(sheet)))
        visible = (entry.get("name") for entry in self._entries() if entry.get("state", "visible") == "visible")
        self.activate(active if self.position(active) is not None else next(visible, self.sheet_names()[0]))

    def _forget_order_of_calculation(self) -> None:
        # Excel rebuilds it, but calls a workbook damaged if it lists a cell that has lost its formula.
        for link in self.package.links(self.part, "calcChain"):
            self.package.unlink(self.part, link.id)
