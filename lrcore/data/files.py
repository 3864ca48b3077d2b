"""From a file on disk to tables of raw cells."""

import csv
from pathlib import Path

from lrcore.data.table import Table
from lrcore.errors import InputError


def source_file(path: Path) -> Path:
    return path if path.exists() else Path(str(path).rpartition("#")[0] or path)


def read_tables(path: Path) -> list[Table]:
    if not path.is_file():
        raise InputError(f"{path} was not found. Check the name and the folder.")
    if path.suffix == ".xlsx":
        from python_calamine import CalamineWorkbook

        book = CalamineWorkbook.from_path(path)
        sheets = (book.get_sheet_by_name(name).to_python() for name in book.sheet_names)
        return [Table(tuple(map(tuple, rows)), path.name) for rows in sheets]
    lines = path.read_text(encoding="utf-8-sig").splitlines()
    rows = csv.reader(lines) if "," in lines[-1] else map(str.split, lines)
    return [Table(tuple(map(tuple, rows)), path.name)]
