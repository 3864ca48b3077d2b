"""Run study: a job on a workbook's own sheets."""

from collections.abc import Iterable, Mapping
from typing import Any

from lrcore.base.declaration import spoken
from lrcore.base.errors import InputError
from lrcore.base.memory import remembering
from lrcore.base.values import name_key
from lrcore.mortality.assumptions.names import names_in
from xl_addin.books.host import Book, Host, find_sheet
from xl_addin.cells import Rows
from xl_addin.formulas.areas import Area
from xl_addin.jobs.example_data import run_screened
from xl_addin.jobs.job import DataInput, Job, Outcome, Sources
from xl_addin.jobs.workbook.audit import AUDIT_SHEET, audit_page
from xl_addin.jobs.workbook.beside import as_guest, guest_name
from xl_addin.jobs.workbook.corrections import changes_of_method
from xl_addin.jobs.workbook.inputs import CHOSEN_ROW, INPUTS_SHEET, chosen_names
from xl_addin.macros.ownership import publish
from xl_addin.macros.study_sheets import InputsSheet, data_table, read_inputs
from xl_addin.report.audit_record import read_record
from xl_addin.report.page import Page


def run_button(host: Host, job: Job | None = None) -> str:
    """Run the study, and return no message: the summary sheet that comes up gives the answer."""
    with remembering():
        run_study(host, job)
    return ""


def run_study(
    host: Host, job: Job | None = None, flags: Mapping[str, Any] | None = None, files: Sources | None = None
) -> Outcome:
    """Run a job on the workbook, write its sheets, and return its outcome.

    Without `job`, the one that the workbook names. `flags` overrule its settings, and `files` are private inputs.
    """
    book, flags = host.book, flags or {}
    book.calculate()
    inputs = read_inputs(book)
    job = job or inputs.job
    is_guest = job is not inputs.job
    settings = inputs.settings(job, flags)
    audit_sheet = guest_name(job, AUDIT_SHEET) if is_guest else AUDIT_SHEET
    sheets = data_sheets(book, job)
    sources = read_sources(job, sheets, files or {})
    _check_nothing_was_left_out(book, job, audit_sheet, {*sources, *(i.name for i in job.inputs if i.sheet in sheets)})
    outcome = run_screened(job, settings, sources, host.progress)
    outcome = outcome.with_notices(_changes_since_last_run(book, job, audit_sheet))

    host.progress("Writing the sheets", 0, 0)
    pages = result_pages(job, outcome, is_guest)
    public = {item.sheet: sheets[item.sheet] for item in job.inputs if item.name in sources and not item.private}
    public |= {name: sheets[name] for item in job.inputs for name in named_sheets(item, sheets, sheets)}
    # Another job's flags stay off the Inputs sheet, which must go on describing the workbook's own results.
    pages.append(audit_page(job, outcome, pages, public, audit_sheet, flags if is_guest else None))
    changed = {} if is_guest else {name: settings.as_cells()[name] for name in flags}
    if newly_chosen := [name for name in chosen_names(settings, False) if name in changed]:
        changed[CHOSEN_ROW] = ", ".join(map(spoken, dict.fromkeys([*inputs.chosen_names(), *newly_chosen])))
    _confirm_formulas(host, inputs, changed)
    publish(host, job.name, pages, in_front=not is_guest, after="" if is_guest else INPUTS_SHEET)
    _store(book, inputs, changed)
    return outcome


def result_pages(job: Job, outcome: Outcome, is_guest: bool) -> list[Page]:
    return as_guest(job, outcome.pages()) if is_guest else outcome.pages()


def data_sheets(book: Book, job: Job) -> dict[str, Rows]:
    """The job's sheets that the workbook has, and those that they name."""
    sheets = {item.sheet: book.read(item.sheet) for item in job.inputs if find_sheet(book, item.sheet)}
    for item in job.inputs:
        sheets |= {name: book.read(name) for name in named_sheets(item, sheets, book.sheets())}
    return sheets


def named_sheets(item: DataInput, sheets: Mapping[str, Rows], candidates: Iterable[str]) -> list[str]:
    """Those of the `candidates` that the input's sheet names."""
    if not item.names_tables:
        return []
    named = set(map(name_key, names_in(sheets.get(item.sheet, ()))))
    return [sheet for sheet in candidates if name_key(sheet) in named and sheet != item.sheet]


def read_sources(job: Job, sheets: Mapping[str, Rows], files: Sources) -> Sources:
    if unknown := files.keys() - {item.name for item in job.inputs if item.private}:
        raise InputError(
            f"The data comes from the workbook's sheets. Leave out either the workbook or --{min(unknown)}."
        )
    sources = dict(files)
    for item in job.inputs:
        if item.name in files:
            continue
        if table := data_table(item, sheets.get(item.sheet, ())):
            named = [data_table(item.for_named(name), sheets[name]) for name in named_sheets(item, sheets, sheets)]
            sources[item.name] = [table, *filter(None, named)]
        elif item.required:
            problem = "is empty" if item.sheet in sheets else "is missing"
            raise InputError(f"The sheet '{item.sheet}' {problem}. {item.help} {_remedy(item.name, item.private)}")
    return sources


def _remedy(name: str, private: bool) -> str:
    flag = f", or give --{name.replace('_', '-')} FILE on the command line" if private else ""
    return f"Paste it there, or use Import data{flag}."


def _check_nothing_was_left_out(book: Book, job: Job, audit_sheet: str, present: set[str]) -> None:
    """Refuse a run without a private table that the last run used, which must not pass for 'not given'."""
    absent = [item for item in job.inputs if item.private and item.name not in present]
    record = read_record(audit_sheet, book.read(audit_sheet)) if absent and find_sheet(book, audit_sheet) else None
    for item in absent:
        if record and item.name in record.fingerprints:
            raise InputError(
                f"The last run used the sheet '{item.sheet}', which is private and was left out of this workbook. "
                f"Add a sheet of that name; left empty, it means none. {_remedy(item.name, True)}"
            )


def _changes_since_last_run(book: Book, job: Job, audit_sheet: str) -> list[str]:
    """A notice of each change to the job's method since the release that made the results being replaced."""
    try:
        record = read_record(audit_sheet, book.read(audit_sheet)) if find_sheet(book, audit_sheet) else None
    except InputError:
        # A damaged record must not stop the run that replaces it.
        return []
    if not record or record.job != job.name:
        return []
    return changes_of_method(record.corrections, job.name, record.fingerprints)


def _confirm_formulas(host: Host, inputs: InputsSheet, changed: Mapping[str, Any]) -> None:
    formulas = {formula.area.address for formula in host.book.formulas(INPUTS_SHEET)} if changed else set()
    for name in changed:
        if (entry := inputs.entry(name)) and entry.cell.address in formulas:
            host.confirm(
                f"{entry.cell.place} works out '{spoken(name)}' with a formula.",
                "Leave out the flag, or clear the cell.",
            )


def _store(book: Book, inputs: InputsSheet, changed: Mapping[str, Any]) -> None:
    """Write the changed settings, so that the Inputs sheet says what was run."""
    free_row = inputs.height
    for name, value in changed.items():
        if entry := inputs.entry(name):
            book.set_value(entry.cell, value)
        else:
            book.set_value(Area(INPUTS_SHEET, free_row, 0), spoken(name))
            book.set_value(Area(INPUTS_SHEET, free_row, 1), value)
            free_row += 1
