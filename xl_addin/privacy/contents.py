"""A workbook as the search for members sees it: values, formulas, and which sheets the product wrote."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lrcore.base.errors import InputError
from lrcore.base.values import name_key
from lrcore.data.meanings import Meanings, meanings
from lrcore.mortality.assumptions.names import names_in
from xl_addin.books.host import cell_at
from xl_addin.books.on_file import FileBook
from xl_addin.books.saved_formulas import SAVED_SHEET, read_saved
from xl_addin.books.sheet_rows import with_strays_below
from xl_addin.cells import Rows
from xl_addin.formulas.areas import area_at
from xl_addin.formulas.text import Name, calls_add_in
from xl_addin.jobs.catalogue import JOBS
from xl_addin.jobs.job import DataInput
from xl_addin.jobs.workbook.audit import AUDIT_SHEET
from xl_addin.jobs.workbook.inputs import INPUTS_SHEET
from xl_addin.privacy.identifiers import words_of
from xl_addin.privacy.readings import Calculation, FormulaReader, SheetTable
from xl_addin.report.audit_record import Record, checksum, read_record
from xl_addin.report.page import OWNER_NAME
from xl_addin.xlsx_parts.package import MAIN, Element
from xl_addin.xlsx_parts.workbook import Workbook

# The Inputs sheet has a setting's name, its value and its help.
_OWN_COLUMNS = 3


@dataclass(frozen=True)
class Contents:
    """Sheets are in lower case, and `titles` has each as the user wrote it.

    `rows` also has what the file remembers of other workbooks' sheets, under names such as "[1]members".
    `study` is the sheets that verify needs, and `data` those of them that a job reads as public data.
    `private_meanings` has, for each private input that a run read, what the user said that its headings mean.
    """

    titles: dict[str, str]
    rows: dict[str, Rows]
    calculations: list[Calculation]
    names: list[Name]
    study: set[str]
    data: set[str]
    own_words: set[str]
    private_meanings: list[Meanings]


def read_contents(book: FileBook) -> Contents:
    parts = book.parts
    titles = {sheet.casefold(): sheet for sheet in book.sheets() if sheet.casefold() != SAVED_SHEET.casefold()}
    rows = {key: with_strays_below(book.read(sheet)) for key, sheet in titles.items()}
    # In a copy that was handed over before, the saved formulas still say what the values are.
    waiting, waiting_names = read_saved(book)
    worksheets = [sheet for sheet in parts.worksheet_names() if sheet.casefold() in titles]
    found = [formula for sheet in worksheets for formula in parts.read_sheet(sheet).formulas()]
    found += [one.formula for one in waiting if one.formula.area.sheet.casefold() in titles]
    names = [*parts.names(), *waiting_names]
    uses_add_in = any(map(calls_add_in, [*(one.text for one in found), *(name.refers_to for name in names)]))
    reader = FormulaReader(book.sheets(), names, _tables(parts), _private_arguments() if uses_add_in else {})

    records = list(_records(titles, rows))
    inputs = [item for job in JOBS.values() for item in job.inputs]
    data = {item.sheet.casefold() for item in inputs if not item.private}
    named = {
        name_key(name) for item in inputs if item.names_tables for name in names_in(rows.get(item.sheet.casefold(), ()))
    }
    private_sheets = {item.sheet.casefold() for item in private_inputs()}
    data |= {sheet for sheet in rows.keys() - private_sheets if name_key(sheet) in named}
    written = {INPUTS_SHEET.casefold(), *_owned(names), *(sheet.casefold() for one in records for sheet in one.results)}
    is_study = bool(records) or (INPUTS_SHEET.casefold() in rows and any(name.name == "settings" for name in names))
    needed = written | data if is_study else _owned(names)
    study = needed & rows.keys()
    private = {item.name for item in private_inputs()}
    private_meanings = [
        meanings(record.settings.get("meanings") or "").of(name)
        for record in records
        for name in private & record.fingerprints.keys()
    ]
    return Contents(
        titles=titles,
        rows=rows | dict(_linked_sheets(parts)),
        calculations=reader.calculations(found),
        names=names,
        study=study,
        data=data & rows.keys(),
        own_words={word for text in _own_texts(rows, study, records) for word in words_of(text)},
        private_meanings=private_meanings,
    )


def private_inputs() -> list[DataInput]:
    """The inputs of every job that hold members or records."""
    return [item for job in JOBS.values() for item in job.inputs if item.private]


def _private_arguments() -> dict[str, set[int]]:
    """The positions of each function's members or records, which have the names of the jobs' private inputs."""
    from xl_addin.udfs.declaration import FUNCTIONS

    private = {item.name for item in private_inputs()}
    return {
        name: {position for position, parameter in enumerate(function.parameters) if parameter.name in private}
        for name, function in FUNCTIONS.items()
    }


def _records(titles: dict[str, str], rows: dict[str, Rows]) -> Iterator[Record]:
    for key, sheet in titles.items():
        try:
            record = read_record(sheet, rows[key]) if sheet.startswith(AUDIT_SHEET) else None
        except InputError:
            # Verify reports a damaged record. Without it, the search is only more wary of the result sheets.
            continue
        if record:
            yield record


def _owned(names: Sequence[Name]) -> set[str]:
    """The result sheets. A copy of one has the original's mark, and is the user's."""
    marks = (name for name in names if name.name == OWNER_NAME)
    return {mark.sheet.casefold() for mark in marks if mark.refers_to.casefold().endswith(f':{mark.sheet}"'.casefold())}


def _own_texts(rows: dict[str, Rows], study: set[str], records: Sequence[Record]) -> set[str]:
    """The texts that the product wrote. On a result sheet, the audit record tells that from the user's remarks."""
    marks = {sheet.casefold(): lines for record in records for sheet, lines in record.results.items()}
    texts = set(study)
    for sheet in study:
        if sheet not in marks:
            texts |= {cell for row in rows[sheet] for cell in row[:_OWN_COLUMNS] if isinstance(cell, str)}
        for row, line in enumerate(marks.get(sheet, ())):
            for column, mark in enumerate(line.split(",")):
                if isinstance(cell := cell_at(rows[sheet], row, column), str) and mark == checksum(cell):
                    texts.add(cell)
    return texts


def _tables(book: Workbook) -> dict[str, SheetTable]:
    tables = {}
    for sheet in book.worksheet_names():
        for root in book.tables(sheet):
            columns = tuple(column.get("name", "") for column in root.iter(f"{MAIN}tableColumn"))
            tables[root.get("displayName").casefold()] = SheetTable(area_at(sheet.casefold(), root.get("ref")), columns)
    return tables


def _linked_sheets(book: Workbook) -> Iterator[tuple[str, Rows]]:
    for number, part in book.external_parts().items():
        root = book.package.read(part)
        cached = {data.get("sheetId"): data for data in root.iter(f"{MAIN}sheetData")}
        for position, name in enumerate(root.iter(f"{MAIN}sheetName")):
            rows = _cached_rows(cached[str(position)]) if str(position) in cached else ()
            yield f"[{number}]{name.get('val', '')}".casefold(), rows


def _cached_rows(data: Element) -> Rows:
    """The values of another workbook's sheet, without the empty rows and columns, which the cache leaves out."""
    lines = [
        {re.sub(r"\d", "", cell.get("r", "")): cell.findtext(f"{MAIN}v") for cell in row.iter(f"{MAIN}cell")}
        for row in data.iter(f"{MAIN}row")
    ]
    columns = sorted({letters for line in lines for letters in line}, key=lambda letters: (len(letters), letters))
    return tuple(tuple(line.get(letters) for letters in columns) for line in lines)
