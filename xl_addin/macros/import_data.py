"""Import data: a file into one of the study's data sheets."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from typing import Any

from lrcore.data import Table, read_experience, read_tables, source_file
from lrcore.data.numbers import read_numbers
from lrcore.data.table import Column, check_alignment, find_header, text_of
from lrcore.errors import InputError, located
from lrcore.values import is_blank, name_key
from xl_addin.jobs.job import DataInput, SourcedRows
from xl_addin.jobs.mortality_inputs import BOOK, REFERENCE, experience_rows
from xl_addin.macros.host import Host
from xl_addin.macros.on_file import FileBook
from xl_addin.macros.ownership import confirm_names, placed
from xl_addin.macros.study_sheets import Inputs, has_data, read_inputs, refuse_faults
from xl_addin.report.inputs import data_page

# Codes such as 007, and those too long for a number to hold, stay text.
_CODE = re.compile(r"0\d+|\d{16,}")


def import_data(host: Host) -> str:
    book = host.book
    inputs = read_inputs(book)
    item = _wanted(host, inputs)
    several = ": one table, or deaths and exposures together" * (item.most_files == 2)
    paths = host.pick_files(f"{item.sheet}{several}")
    if len(paths) > item.most_files:
        raise InputError(f"{len(paths)} files were chosen, but {item.sheet} takes at most {item.most_files}.")
    host.progress("Reading", 0, 0)
    tables = [_table(host, path) for path in paths]
    if item.headings == REFERENCE.headings:
        table, warnings = _experience(item, tables, inputs)
    elif len(tables) == 1:
        table, warnings = _plain(item, tables[0]), ()
    else:
        raise InputError(f"The sheet '{item.sheet}' holds one table. Put the files together, and import that.")
    if has_data(book, item):
        host.confirm(f"The sheet '{item.sheet}' already holds data.", "Rename the sheet to keep it.")
    page = data_page(item, table)
    confirm_names(host, [page], [item.sheet.casefold()])
    book.write([page], placed(book.sheets(), [page.name]))
    book.show(page.name)
    return "\n\n".join([f"{len(table.rows) - 1:,} rows from {table.source} are now on '{item.sheet}'.", *warnings])


def _wanted(host: Host, inputs: Inputs) -> DataInput:
    """The data sheet that is showing, or else the one that the user names."""
    items, active = inputs.job.inputs, host.book.active_sheet().casefold()
    if not items:
        raise InputError(f"{inputs.job.title} takes no data. Its settings are all on the Inputs sheet.")
    for item in items:
        if item.sheet.casefold() == active or len(items) == 1:
            return item
    return items[host.choose("Which sheet is the data for?", [item.sheet for item in items])]


def _table(host: Host, path: Path) -> Table:
    tables = [table for table in read_tables(path) if table.rows]
    if not tables:
        raise InputError(f"{path.name} is empty. Choose the file that holds the data.")
    names = [table.sheet for table in tables]
    table = tables[host.choose(f"Which sheet of {path.name} holds the data?", names) if len(tables) > 1 else 0]
    if table.sheet and source_file(path).suffix.lower() in (".xlsx", ".xlsm"):
        with located(path.name):
            refuse_faults(table.sheet, FileBook(source_file(path)).read(table.sheet))
    return table


def _experience(item: DataInput, tables: list[Table], inputs: Inputs) -> tuple[SourcedRows, Sequence[str]]:
    settings = inputs.settings(inputs.job, {})
    sex, group = getattr(settings, "sex", None), getattr(settings, "group", None) if item.name == BOOK.name else None
    try:
        data = read_experience(tables, name=item.sheet, sex=sex, group=group)
    except InputError as error:
        # A file picker gives no say in the order, and the reader refuses two files that are the wrong way round.
        try:
            data = read_experience(tables[::-1], name=item.sheet, sex=sex, group=group)
        except InputError:
            raise error from None
    return experience_rows(data, sex, group), data.warnings


def _plain(item: DataInput, table: Table) -> SourcedRows:
    """The rows from the heading down. What stood above it joins the source."""
    known = {name_key(heading) for heading in item.headings}
    header = find_header(table, lambda row: any(name_key(cell) in known for cell in row))
    if header is None:
        header = next((i for i, row in enumerate(table.rows) if sum(not is_blank(c) for c in row) > 1), 0)
    numbers = [
        number for number, row in enumerate(table.rows, 1) if number > header + 1 and not all(map(is_blank, row))
    ]
    if not numbers:
        raise table.error("there are no rows under the headings. Choose the file that holds the data.")
    check_alignment(table, header, numbers)
    columns = list(zip_longest(table.rows[header], *(table.rows[number - 1] for number in numbers)))
    typed = [[heading, *_typed(Column(table, text_of(heading), cells, numbers))] for heading, *cells in columns]
    title = " ".join(text_of(cell) for row in table.rows[:header] for cell in row if not is_blank(cell))
    return SourcedRows(list(zip(*typed, strict=True)), f"{table.source} ({title[:300]})" if title else table.source)


def _typed(column: Column) -> Sequence[Any]:
    """A text file's column as numbers, if that is all it holds. The job judges anything else when it runs."""
    if column.table.separator and not any(_CODE.fullmatch(text_of(cell)) for cell in column.cells):
        with suppress(InputError):
            (values,) = read_numbers([column])
            return [
                cell if value != value else value for cell, value in zip(column.cells, values.tolist(), strict=True)
            ]
    return column.cells
