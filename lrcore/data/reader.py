"""Deaths and exposures from a tidy table or a pair of HMD files."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from lrcore.data.experience import Experience
from lrcore.data.files import read_tables
from lrcore.data.table import Table
from lrcore.errors import InputError
from lrcore.values import Span, is_blank, name_key


def _cells(table: Table, column: str, wanted: dict[str, str | None]) -> dict[tuple[int, int], float]:
    top = next((i for i, row in enumerate(table.rows) if "age" in map(name_key, row)), 0)
    header = [name_key(cell) for cell in table.rows[top]]
    if not {"year", "age", column} <= set(header):
        raise InputError(f"{table.source} needs the columns year, age and {column}.")
    rows = [dict(zip(header, row, strict=False)) for row in table.rows[top + 1 :] if any(row)]
    for key in wanted.keys() & header:
        if wanted[key] is not None:
            rows = [row for row in rows if str(row[key]).removesuffix(".0") == wanted[key]]
        if len({row[key] for row in rows}) != 1:
            raise InputError(f"Set {key} to one that {table.source} holds.")
    return {
        (int(float(str(row["year"]))), int(float(str(row["age"]).rstrip("+")))): float(str(row[column]))
        for row in rows
        if not is_blank(row[column])
    }


def read_experience(
    sources: Sequence[Path | Table], *, name: str, sex: str | None = None, group: str | None = None
) -> Experience:
    tables = [source if isinstance(source, Table) else read_tables(source)[0] for source in sources]
    columns = ("deaths", "exposure") if len(tables) == 1 else (sex or "sex",) * 2
    parts = [_cells(tables[-i], columns[i], {"sex": sex, "group": group}) for i in (0, 1)]
    years, ages = (Span(min(axis), max(axis)) for axis in zip(*parts[0], *parts[1], strict=True))
    grids = np.full((2, years.size, ages.size), np.nan)
    for grid, part in zip(grids, parts, strict=True):
        for (year, age), value in part.items():
            grid[year - years.first, age - ages.first] = value
    return Experience(name, years, ages, grids[0], grids[1], " and ".join(t.source for t in tables))
