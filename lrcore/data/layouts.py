"""Where a table keeps its years, ages and figures: a long table, or a matrix in either direction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from lrcore.data.labels import (
    EXPOSURE_ROLES,
    Age,
    Role,
    age_of,
    heading_of,
    is_band,
    is_total,
    sex_of,
    words,
    year_of,
)
from lrcore.data.table import HEADER_SEARCH_ROWS, Row, Table, find_header, is_figure, text_of
from lrcore.data.titles import LIFE_TABLE, Title, read_title
from lrcore.errors import InputError
from lrcore.values import is_blank, listed, shown

_KEYS = (Role.YEAR, Role.AGE, Role.SEX, Role.GROUP)


@dataclass(frozen=True)
class Series:
    """A column of figures, with whatever its heading fixes."""

    index: int
    role: Role
    sex: str | None = None
    year: int | None = None
    age: Age | None = None


@dataclass(frozen=True)
class Layout:
    """`header` indexes the table's rows, and `keys` gives the columns that label each row."""

    table: Table
    header: int
    title: Title
    keys: dict[Role, int]
    series: tuple[Series, ...]

    @property
    def headings(self) -> Row:
        return self.table.rows[self.header]

    @property
    def roles(self) -> set[Role]:
        return {series.role for series in self.series}

    def error(self, message: str) -> InputError:
        return self.table.error(message, self.header + 1)


def find_layout(table: Table) -> Layout | None:
    """None if no row is a header. A header that is there but unusable is an error."""
    header = find_header(table, _is_header)
    if header is None:
        return None
    title = read_title(table, header)
    if title.objection:
        raise table.error(title.objection)
    if _is_life_table(table.rows[header]):
        raise table.error(LIFE_TABLE)
    across = _axis(table.rows[header])
    return _matrix(table, header, title, across) if across else _long(table, header, title)


def names_deaths_and_exposures(table: Table) -> bool:
    header = find_header(table, _is_header)
    roles = set() if header is None else _roles(table.rows[header])
    return Role.DEATHS in roles and not roles.isdisjoint(EXPOSURE_ROLES)


def no_header_error(table: Table) -> InputError:
    """The likeliest reason why a table has no header with years and ages."""
    top = table.rows[:HEADER_SEARCH_ROWS]
    if all(is_blank(cell) for row in table.rows for cell in row):
        return table.error("there is no data. Give a table with the columns year, age, deaths and exposure.")
    if any(map(_is_life_table, top)):
        return table.error(LIFE_TABLE)
    remedy = "a header row with year, age, deaths and exposure"
    for index, row in enumerate(top[:20]):
        if sum(bool({"entry", "exit", "birth", "dob"} & set(words(cell))) for cell in row) > 1:
            return table.error(
                f"these are records of individual lives. Give totals by year and age, under {remedy}.",
                index + 1,
            )
    best = max(range(len(top)), key=lambda index: len(_roles(top[index])))
    if len(roles := _roles(top[best])) > 1:
        absent = [role for role in (Role.YEAR, Role.AGE) if role not in roles]
        return table.error(missing_column(listed(absent), top[best]), best + 1)
    return table.error(f"no header was found in the first {HEADER_SEARCH_ROWS} rows. Add {remedy}.")


def missing_column(name: str, headings: Row) -> str:
    found = abridged([shown(cell) for cell in headings if not is_blank(cell)])
    return f"there is no {name} column among {found}. Add it, or rename the column that holds it."


def grouped(what: str, example: str) -> str:
    return (
        f"the {what}s are grouped ({example}), and the models need single {what}s. "
        f"Give the data by single {what}; in the Human Mortality Database those are the 1x1 files."
    )


def abridged(names: Sequence[str], most: int = 12) -> str:
    return listed([*names[: most - 1], f"{len(names) - most + 1} more"] if len(names) > most else names, "and")


def _roles(row: Row) -> set[Role]:
    return {heading.role for heading in map(heading_of, row) if heading}


def _is_life_table(row: Row) -> bool:
    names = {text_of(cell).casefold() for cell in row}
    return {"lx", "qx"} <= names and not _roles(row) & {Role.INITIAL, Role.POPULATION} and "deaths" not in names


def _is_header(row: Row) -> bool:
    return {Role.YEAR, Role.AGE} <= _roles(row) or _axis(row) is not None


def _axis(row: Row) -> Role | None:
    """Whether years or ages run across this row. A row of counts may hold a few by chance."""
    filled = [cell for cell in row if not is_blank(cell)]
    figures = sum(map(is_figure, filled))
    roles = _roles(row)
    years = [year for year in map(year_of, filled) if year]
    ages = [age.age for age in map(age_of, filled) if age]
    for role, other, values in ((Role.YEAR, Role.AGE, years), (Role.AGE, Role.YEAR, ages)):
        steps = [abs(after - before) for before, after in pairwise(values)]
        is_run = len(values) >= figures and 2 * steps.count(1) > len(steps)
        if len(values) > 1 and role not in roles and other in roles and 2 * len(values) >= len(filled) - 2:
            return role
        if is_run and 2 * len(values) > len(filled) and (len(values) > 2 or role == Role.YEAR):
            return role
    return Role.AGE if sum(is_band(cell) and len(text_of(cell)) < 9 for cell in filled) > 2 and roles else None


def _keys(table: Table, header: int, roles: Sequence[Role]) -> dict[Role, int]:
    headings = table.rows[header]
    keys = {}
    for role in roles:
        found = [index for index, cell in enumerate(headings) if heading_of(cell) == (role, None)]
        # The plain name beats a synonym: "age" beside "age group", or "year" beside "period".
        found = [index for index in found if words(headings[index]) == [role]] or found
        if role == Role.GROUP and len(found) > 1:
            found = [max(found, key=lambda index: len({row[index : index + 1] for row in table.rows[header:]}))]
        if len(found) > 1:
            names = listed((shown(headings[index]) for index in found), "and")
            raise table.error(f"the columns {names} each give the {role}. Keep one of them.", header + 1)
        if role == Role.SEX and not found:
            found = _unnamed_sex_columns(table, header)
        if found:
            keys[role] = found[0]
    return keys


def _unnamed_sex_columns(table: Table, header: int) -> list[int]:
    """A column that opens with "female" gives the sex under any heading. A bare F may mean false."""
    first = next((row for row in table.rows[header + 1 :] if any(map(is_figure, row))), ())
    return [
        index
        for index, (heading, cell) in enumerate(zip(table.rows[header], first, strict=False))
        if sex_of(cell) in ("male", "female") and len(text_of(cell)) > 1 and heading_of(heading) is None
    ]


def _long(table: Table, header: int, title: Title) -> Layout:
    keys = _keys(table, header, _KEYS)
    headings = list(map(heading_of, table.rows[header]))
    series = [Series(i, *heading) for i, heading in enumerate(headings) if heading and heading.role not in _KEYS]
    # "Total deaths" names a sex only beside columns for the other sexes.
    if Role.SEX in keys or all(one.sex in (None, "total") for one in series if one.role != Role.UNNAMED):
        by_sex = Role.SEX not in keys
        series = [one if by_sex and one.role == Role.UNNAMED else _sexless(one) for one in series]
    return Layout(table, header, title, keys, tuple(series))


def _sexless(series: Series) -> Series:
    return replace(series, sex=None) if series.sex == "total" else series


def _matrix(table: Table, header: int, title: Title, across: Role) -> Layout:
    headings = table.rows[header]
    down = Role.AGE if across == Role.YEAR else Role.YEAR
    if band := next(filter(is_band, headings), None):
        raise table.error(grouped(across, shown(band)), header + 1)
    labelled = year_of if across == Role.YEAR else age_of
    if labelled(headings[0]) is not None and down not in _roles(headings):
        # R, and any file aligned with spaces, leaves out the empty corner.
        headings = ("", *headings)
        table = replace(table, rows=(*table.rows[:header], headings, *table.rows[header + 1 :]))
    series = tuple(
        Series(index, Role.UNNAMED, year=year_of(cell))
        if across == Role.YEAR
        else Series(index, Role.UNNAMED, age=age_of(cell))
        for index, cell in enumerate(headings)
        if labelled(cell) is not None
    )
    if not series:
        raise table.error(grouped(across, "see the headings"), header + 1)
    keys = _keys(table, header, (down, Role.SEX, Role.GROUP))
    if down not in keys:
        free = [index for index in range(series[0].index) if index not in keys.values()]
        if not free:
            raise table.error(missing_column(down, headings), header + 1)
        keys[down] = free[-1]
    used = {one.index for one in series} | set(keys.values())
    for index in range(series[0].index, len(headings)):
        is_inside = index < series[-1].index or not is_blank(headings[index])
        if index not in used and is_inside and not is_total(headings[index]):
            below = (row[index] for row in table.rows[header + 1 :] if index < len(row))
            if any(map(is_figure, below)):
                raise table.error(
                    f"column {index + 1} holds figures under {shown(headings[index])}, which is no {across}. "
                    "Correct the heading, or delete the column.",
                    header + 1,
                )
    return Layout(table, header, title, keys, series)
