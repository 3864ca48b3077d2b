"""Reading a study workbook: its Inputs sheet and its data sheets. Every later release must read these too."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from lrcore.base.declaration import Declared, spoken
from lrcore.base.errors import InputError, located
from lrcore.base.values import choice, is_blank, listed, name_key, shown, whole_number
from lrcore.data import Table
from xl_addin.books.host import Book, Fault, cell_at, find_sheet
from xl_addin.books.sheet_rows import laid_out
from xl_addin.cells import Rows
from xl_addin.formulas.areas import Area
from xl_addin.jobs.assumptions_input import ASSUMPTIONS
from xl_addin.jobs.catalogue import JOBS
from xl_addin.jobs.job import DataInput, Job
from xl_addin.jobs.model_input import PARAMETERS
from xl_addin.jobs.sweep.schemes import own_workbooks
from xl_addin.jobs.workbook.inputs import CHOSEN_ROW, INPUTS_SHEET, SOURCE_PREFIX, WORKBOOK_FORMAT

_UPGRADE = "Upgrade Longevity for Excel."


@dataclass(frozen=True)
class Entry:
    label: object
    value: Any
    cell: Area


@dataclass(frozen=True)
class InputsSheet:
    """The Inputs sheet: the job that the workbook belongs to, and the rows that may be settings."""

    job: Job
    entries: tuple[Entry, ...]
    height: int
    chosen: Entry | None = None
    has_assumptions: bool = False

    def entry(self, setting: str) -> Entry | None:
        if setting == CHOSEN_ROW:
            return self.chosen
        return next((entry for entry in self.entries if name_key(entry.label) == name_key(setting)), None)

    def given(self, job: Job) -> dict[str, Entry]:
        """What is set for `job`, which need not be the workbook's own. A row that is missing takes its default."""
        # A sweep's own settings may stand among a study's, which passes over them.
        extensions = [other for other in JOBS.values() if _keys(other) >= _keys(self.job)]
        optional = {key for other in extensions for key in _keys(other)} - _keys(self.job)
        given: dict[str, Entry] = {}
        for entry in self.entries:
            key = name_key(entry.label)
            if is_blank(entry.value) or key in optional - _keys(job):
                continue
            if key in _keys(self.job) - _keys(job):
                raise InputError(
                    f"This workbook is for '{self.job.name}', and '{job.name}' has no setting {shown(entry.label)}. "
                    f"Start from a workbook of its own: longevity new {job.name} --out FILE.xlsx"
                )
            with located(entry.cell.place):
                name = job.settings.name_of(entry.label)
                if name in given:
                    raise InputError(f"'{spoken(name)}' is also set in {given[name].cell.place}. Delete one.")
            given[name] = entry
        return given

    def settings(self, job: Job, flags: Mapping[str, Any]) -> Declared:
        given = {name: entry for name, entry in self.given(job).items() if name not in flags}
        for name, entry in given.items():
            _refuse_fault(entry.value, entry.cell)
            with located(f"{entry.cell.place} ({spoken(name)})"):
                job.settings.declared()[name].parse(entry.value)
        for name in flags:
            with located(f"This workbook is for '{job.name}'"):
                job.settings.name_of(spoken(name))
        values = {name: entry.value for name, entry in given.items()}
        chosen = {name: values[name] for name in self.chosen_names() if name in values}
        # Assumptions have another default, which must not overrule the model that the sheet shows.
        if self.has_assumptions and "model" in values:
            chosen["model"] = values["model"]
        return job.settings(**values, **flags).with_defaults_implied().with_given({**chosen, **flags})

    def chosen_names(self) -> list[str]:
        """The settings that count as given even at their defaults, which the sheet lists for all the others too."""
        if not self.chosen or is_blank(self.chosen.value):
            return []
        with located(self.chosen.cell.place):
            return [self.job.settings.name_of(label) for label in str(self.chosen.value).split(",") if label.strip()]


def read_inputs(book: Book) -> InputsSheet:
    """The Inputs sheet, with names in column A and values in B. A row without a value sets nothing."""
    sheet = find_sheet(book, INPUTS_SHEET)
    if sheet is None:
        if (summary := find_sheet(book, "Summary")) and (own := own_workbooks(book.read(summary))):
            raise InputError(f"{book.path.name} only sets schemes side by side. Use their own: {listed(own, 'and')}.")
        raise InputError(
            f"{book.path.name} has no sheet named {INPUTS_SHEET}, so it is not a study workbook. "
            "Start one with New study, or with: longevity new --out FILE.xlsx"
        )
    rows = book.read(sheet)
    entries = [Entry(row[0], cell_at(rows, i, 1), Area(sheet, i, 1)) for i, row in enumerate(rows) if row]
    about = {name_key(entry.label): entry for entry in entries if not is_blank(entry.value)}
    if stored := about.get("format"):
        with located(stored.cell.place):
            if whole_number(stored.value, 1, 10**6) > WORKBOOK_FORMAT:
                raise InputError(
                    f"the workbook is in format {shown(stored.value)}, and this release reads up to "
                    f"{WORKBOOK_FORMAT}. {_UPGRADE}"
                )
    job = JOBS["study"]
    if named := about.get("job"):
        with located(named.cell.place):
            job = choice(named.value, JOBS, "job")
    settings = (
        entry
        for entry in entries
        if name_key(entry.label) not in ("job", "format", CHOSEN_ROW) and name_key(entry.value) != "value"
    )
    chosen = next((entry for entry in entries if name_key(entry.label) == CHOSEN_ROW), None)
    given = {
        item.name for item in job.inputs if item.name in (ASSUMPTIONS.name, PARAMETERS.name) and has_data(book, item)
    }
    return InputsSheet(job, tuple(settings), len(rows), chosen, given == {ASSUMPTIONS.name})


def data_table(item: DataInput, rows: Rows) -> Table | None:
    """The sheet's table with Excel's row numbers, or None if it holds only what New study put there."""
    refuse_faults(item.sheet, rows)
    source, top = f"sheet '{item.sheet}'", 0
    if cell_at(rows, 0, 0) == item.sheet and _count(rows[0]) == 1:
        top = 1
        if len(rows) > 1 and _count(rows[1]) == 1 and isinstance(note := rows[1][0], str):
            is_source = note.startswith(SOURCE_PREFIX)
            # A remark of the user's own, such as "in thousands", is for the reader to see.
            if is_source or note == item.help or _is_empty(item, rows[2:]):
                top = 2
            if is_source:
                source += f" from {note.removeprefix(SOURCE_PREFIX)}"
    if _is_empty(item, rows[top:]):
        return None
    return laid_out(Table(((None,) * len(rows[0]),) * top + rows[top:], source, sheet=item.sheet), rows)


def has_data(book: Book, item: DataInput) -> bool:
    with suppress(InputError):
        return bool(find_sheet(book, item.sheet) and data_table(item, book.read(item.sheet)))
    return True


def refuse_faults(sheet: str, rows: Rows) -> None:
    for number, row in enumerate(rows):
        if Fault in map(type, row):
            for column, value in enumerate(row):
                _refuse_fault(value, Area(sheet, number, column))


def _refuse_fault(value: object, cell: Area) -> None:
    if isinstance(value, Fault):
        remedy = "Correct it, or clear it" if value.what.startswith("#") else "Open the workbook in Excel and save it"
        raise InputError(f"{cell.place} holds {value}. {remedy}, and run again.")


def _is_empty(item: DataInput, rows: Rows) -> bool:
    headings = {name_key(heading) for heading in item.headings}
    filled = [row for row in rows if _count(row)]
    return len(filled) < 2 and all(is_blank(cell) or name_key(cell) in headings for row in filled for cell in row)


def _count(row: tuple[Any, ...]) -> int:
    return sum(not is_blank(cell) for cell in row)


def _keys(job: Job) -> set[str]:
    return {name_key(name) for name in job.settings.declared()}
