"""Hand over: a copy for someone who has neither Python nor the add-in."""

from collections.abc import Sequence

from lrcore.data.layouts import abridged
from lrcore.data.table import NOT_CALCULATED
from lrcore.errors import InputError
from xl_addin.cells import Rows
from xl_addin.files import check_output
from xl_addin.jobs.catalogue import JOBS
from xl_addin.macros.host import Fault, Host, cell_at, find_sheet
from xl_addin.macros.on_file import FileBook
from xl_addin.macros.ownership import placed, sheets_of
from xl_addin.macros.saved_formulas import SAVED_OWNER, SAVED_SHEET, SavedFormula, read_saved, saved_page
from xl_addin.report.page import Area
from xl_addin.xlsx_parts.formulas import calls_add_in
from xl_addin.xlsx_parts.standalone import Removed, make_standalone


def hand_over(host: Host) -> str:
    book = host.book
    destination = host.pick_destination("Hand over", book.path.with_name(f"{book.path.stem} (handed over).xlsx"))
    check_output(destination, ".xlsx", [book.path])
    if destination.exists():
        host.confirm(f"{destination} already exists.", "Choose another name.")
    book.calculate()
    host.progress("Making the copy", 0, 0)
    copy = FileBook(book.path, book.content())
    may_be_stale = copy.parts.recalculates_on_load and not book.calculates
    if find_sheet(copy, SAVED_SHEET) and not sheets_of(copy, SAVED_OWNER):
        raise InputError(f"The copy needs a sheet named '{SAVED_SHEET}', and you have one of your own. Rename it.")
    waiting, waiting_names = read_saved(copy)
    private = _private_sheets(copy)
    values = {sheet: copy.read(sheet) for sheet in copy.sheets() if copy.formulas(sheet) and sheet not in private}

    removed = make_standalone(copy.parts, private)
    faults = _faults([*(one.area for one in removed.formulas), *removed.lost], values)
    saved = {one.formula.area.cell(0, 0): one for one in waiting}
    saved |= {one.area.cell(0, 0): SavedFormula.on_sheet(one, values[one.area.sheet]) for one in removed.formulas}
    notes = _notes(removed, private, faults, may_be_stale)
    if saved or notes or removed.names:
        page = saved_page(list(saved.values()), [*waiting_names, *removed.names], notes)
        copy.write([page], placed(copy.sheets(), [page.name]))
    copy.show(find_sheet(copy, "Summary") or copy.active_sheet())
    copy.save(destination)
    count = sum(calls_add_in(formula.text) for formula in removed.formulas)
    replaced = [f"LR_ formulas replaced by their values: {count:,}. Make live brings them back."] * bool(count)
    return " ".join([f"Saved {destination}, which needs no add-in.", *replaced, *notes])


def _private_sheets(book: FileBook) -> list[str]:
    """Whichever job the workbook names: another may have been run on it, or its Inputs sheet may be gone."""
    names = {item.sheet.casefold() for job in JOBS.values() for item in job.inputs if item.private}
    private = [sheet for sheet in book.sheets() if sheet.casefold() in names]
    if private == book.sheets():
        raise InputError(f"{book.path.name} holds only private records. Run the study first.")
    return private


def _faults(areas: Sequence[Area], values: dict[str, Rows]) -> list[Area]:
    faults = [area for area in areas if isinstance(cell_at(values[area.sheet], area.top, area.left), Fault)]
    for area in faults:
        if values[area.sheet][area.top][area.left].what in (NOT_CALCULATED, "#NAME?"):
            raise InputError(
                f"{area.cell(0, 0).place} has no value to keep, because its formula was not calculated with the "
                "add-in. Open the workbook in Excel with the add-in, press Make live, and hand over from there."
            )
    return faults


def _notes(removed: Removed, private: Sequence[str], faults: Sequence[Area], may_be_stale: bool) -> list[str]:
    notes = [f"The sheet '{sheet}' holds private records and was left out." for sheet in private]
    for areas, note in (
        (removed.from_private, "Values worked out from those records remain in {}: check that they may be passed on."),
        (removed.lost, "Formulas on other workbooks, add-ins or macros are now values for good, in {}."),
        (faults, "Error values were kept in {}."),
    ):
        if areas:
            notes.append(note.format(abridged([area.place for area in areas])))
    if removed.macros:
        notes.append("The workbook's macros were left out.")
    if may_be_stale and (removed.formulas or removed.lost):
        notes.append(
            "The workbook was changed after Excel last calculated it, so the values that replace formulas may be "
            "out of date. To be sure, hand over from Excel."
        )
    return notes
