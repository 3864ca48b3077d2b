"""Where a table keeps its years, ages and figures: a long table, or a matrix in either direction."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from lrcore.base.errors import InputError
from lrcore.base.values import abridged, is_blank, listed, shown
from lrcore.data.experience_tables import eurostat
from lrcore.data.experience_tables.header_rows import (
    KEYS,
    is_key,
    other_words,
    rows_of_units,
    second_header_rows,
    subject,
)
from lrcore.data.labels import (
    DEATH_ROLES,
    EXPOSURE_ROLES,
    Age,
    Role,
    age_in_months_of,
    age_of,
    is_band,
    is_total,
    measured_heading_of,
    sex_of,
    words,
    year_of,
)
from lrcore.data.meanings import Stated, as_in_file, suggestion
from lrcore.data.multipliers import mortality_unit
from lrcore.data.people import SEXES
from lrcore.data.table import HEADER_SEARCH_ROWS, Row, Table, cell_at, column_letters, find_header, is_figure, text_of
from lrcore.data.titles import COHORT, LIFE_TABLE, Origin, Title, read_title
from lrcore.data.units import Unit

AGES_IN_MONTHS = re.compile(r"\bages?\W+((is|are) )?(in )?(completed )?months\b", re.IGNORECASE)
_BY_BIRTH = r"(by|and) (year of birth|birth year|(birth )?cohort)"
_UNIT_COLUMN = re.compile(r"units?(ofmeasure(ment)?)?|unitmeasure|scalarfactor|scale")


@dataclass(frozen=True)
class Series:
    """A column of figures, with whatever its heading fixes."""

    index: int
    role: Role
    sex: str | None = None
    year: int | None = None
    age: Age | None = None


@dataclass(frozen=True)
class ExperienceLayout:
    """`header` indexes the table's rows, and `keys` gives the columns that label each row.

    `unit_rows` index the rows beside the header that give each column's unit, and `words_rows` those under it
    that continue it.
    """

    table: Table
    header: int
    title: Title
    keys: dict[Role, int]
    series: tuple[Series, ...]
    unit_rows: tuple[int, ...] = ()
    words_rows: tuple[int, ...] = ()
    is_eurostat: bool = False

    @property
    def headings(self) -> Row:
        return self.table.rows[self.header]

    @property
    def roles(self) -> set[Role]:
        return {series.role for series in self.series}

    @property
    def unread(self) -> list[int]:
        """The columns that hold neither labels nor figures."""
        read = {*self.keys.values(), *(one.index for one in self.series)}
        return [index for index in range(len(self.headings)) if index not in read]

    @property
    def unit_column(self) -> int | None:
        """The column that gives each row's unit, as statistical offices' tables have."""
        names = ("".join(words(heading)) for heading in self.headings)
        return next((index for index, name in enumerate(names) if _UNIT_COLUMN.fullmatch(name)), None)

    @cached_property
    def has_ages_in_months(self) -> bool:
        if Role.AGE not in self.keys:
            return False
        index = self.keys[Role.AGE]
        # A matrix's corner may give the unit of its figures instead.
        if is_key(self.headings[index]) and any(unit.duration.name == "months" for unit in self.units(index)):
            return True
        # "Exposure by age in months" may be said of either, but only months run past any human age.
        below = (cell_at(row, index) for row in self.table.rows[self.header + 1 :])
        is_said = AGES_IN_MONTHS.search(self.title.text(*Origin)) is not None
        return is_said and any(age_in_months_of(cell) and not age_of(cell) for cell in below)

    def units(self, index: int) -> list[Unit]:
        """What a column's heading and the rows of units say of it."""
        cells = (cell_at(self.table.rows[row], index) for row in (self.header, *self.unit_rows))
        return [unit for unit in map(mortality_unit, cells) if unit.names]

    def headings_of(self, role: Role) -> list[str]:
        return [str(self.headings[one.index]) for one in self.series if one.role == role]

    def subject(self, index: int) -> str:
        return subject(self.headings, index)

    def column_name(self, index: int) -> str:
        written = as_in_file(cell_at(self.headings, index))
        return f"the column {shown(written)}" if written else f"column {column_letters(index)}"

    def error(self, message: str) -> InputError:
        return self.table.error(message, self.header + 1)


def find_layout(table: Table) -> ExperienceLayout | None:
    """The table's layout, or None if no row is a header. A header that is there but unusable is an error."""
    if plain := eurostat.unpacked(table):
        layout = find_layout(plain)
        return layout and replace(layout, is_eurostat=True)
    header = find_header(table, _is_header)
    if header is None:
        return None
    across = _axis(table.rows[header])
    below = second_header_rows(table, header)
    unit_rows = () if across else rows_of_units(table, header, below)
    above = [row for index, row in enumerate(table.rows[:header]) if index not in unit_rows]
    beside = [other_words(table.rows[index], index in unit_rows) for index in below]
    if across:
        beside.append(tuple(cell for cell in table.rows[header][:1] if not is_key(cell) and not is_figure(cell)))
    title = read_title(table, above, beside)
    if title.objection:
        raise table.error(title.objection)
    if _is_life_table(table.rows[header]):
        raise table.error(LIFE_TABLE)
    if across and title.says(_BY_BIRTH) and not title.says("calendar years?"):
        raise table.error(f"{COHORT} {suggestion('title = by calendar year')}")
    layout = _matrix(table, header, title, across) if across else _long(table, header, title)
    return replace(layout, table=_with_merged_labels(layout), unit_rows=unit_rows, words_rows=tuple(below))


def _with_merged_labels(layout: ExperienceLayout) -> Table:
    """A merged year or sex holds for all its rows. Merged figures are not repeated, which would count them twice."""
    labels = tuple(merged for merged in layout.table.merged if all(i in layout.keys.values() for i in merged.columns))
    return replace(layout.table, merged=labels).with_merged_repeated(layout.header + 1)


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
        return table.error(missing_column(listed(absent), top[best], absent[0] if absent else Role.YEAR), best + 1)
    return table.error(f"no header was found in the first {HEADER_SEARCH_ROWS} rows. Add {remedy}.")


def missing_column(name: str, headings: Row, meaning: str) -> str:
    found = abridged([shown(cell) for cell in headings if not is_blank(cell)])
    problem = f"there is no {name} column among {found}. Add it, or rename the column that holds it."
    unread = [index for index, cell in enumerate(headings) if not is_blank(cell) and not measured_heading_of(cell)]
    if not unread:
        return problem
    # An example that dropped the heading's unit would lose it.
    names = mortality_unit(headings[unread[0]]).names
    units = "".join(f" {name}" if name.startswith(("a ", "per ", "every ")) else f" in {name}" for name in names)
    return f"{problem} {suggestion(f'{subject(headings, unread[0])} = {meaning}{units}')}"


def grouped(what: str, example: str) -> str:
    return (
        f"the {what}s are grouped ({example}), and the models need single {what}s. "
        f"Give the data by single {what}; in the Human Mortality Database those are the 1x1 files."
    )


def _roles(row: Row) -> set[Role]:
    return {heading.role for heading in map(measured_heading_of, row) if heading}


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
        found = [index for index, cell in enumerate(headings) if measured_heading_of(cell) == (role, None)]
        found = [index for index in found if isinstance(headings[index], Stated)] or found
        found = [index for index in found if not mortality_unit(headings[index]).names] or found
        # The plain name beats a synonym: "age" beside "age group", or "year" beside "period".
        found = [index for index in found if words(headings[index]) == [role]] or found
        if role == Role.GROUP and len(found) > 1:
            found = [max(found, key=lambda index: len({row[index : index + 1] for row in table.rows[header:]}))]
        if len(found) > 1:
            names = listed((shown(headings[index]) for index in found), "and")
            remedy = suggestion(f"{subject(headings, found[-1])} = ignore")
            raise table.error(f"the columns {names} each give the {role}. Keep one of them. {remedy}", header + 1)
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
        if sex_of(cell) in SEXES and len(text_of(cell)) > 1 and measured_heading_of(heading) is None
    ]


def _long(table: Table, header: int, title: Title) -> ExperienceLayout:
    keys = _keys(table, header, KEYS)
    headings = list(map(measured_heading_of, table.rows[header]))
    series = [Series(i, *heading) for i, heading in enumerate(headings) if heading and heading.role not in KEYS]
    if header and Role.SEX not in keys:
        series = _with_sexes_above(series, table.rows[header - 1])
    # "Total deaths" names a sex only beside columns for the other sexes.
    if Role.SEX in keys or all(one.sex in (None, "total") for one in series if one.role != Role.UNNAMED):
        by_sex = Role.SEX not in keys
        series = [one if by_sex and one.role == Role.UNNAMED else _sexless(one) for one in series]
    return ExperienceLayout(table, header, title, keys, _preferred(series, table.rows[header]))


def _with_sexes_above(series: list[Series], above: Row) -> list[Series]:
    """The columns with their sexes from a row such as "Males, , Females, ", each holding up to the next label."""
    labels = {index: sex_of(cell) for index, cell in enumerate(above) if not is_blank(cell)}
    starts = {index for index, sex in labels.items() if sex}
    if len({labels[index] for index in starts}) < 2 or not starts <= {one.index for one in series}:
        return series
    nearest = [max((index for index in labels if index <= one.index), default=-1) for one in series]
    return [replace(one, sex=one.sex or labels.get(index)) for one, index in zip(series, nearest, strict=True)]


def _preferred(series: Sequence[Series], headings: Row) -> tuple[Series, ...]:
    """Of the columns that could give the same thing, the one that the user named, or else those without a unit."""

    def rank(one: Series) -> int:
        heading = headings[one.index]
        return 0 if isinstance(heading, Stated) else 2 if mortality_unit(heading).names else 1

    def rivals(one: Series) -> list[Series]:
        side = next((roles for roles in (DEATH_ROLES, EXPOSURE_ROLES) if one.role in roles), (one.role,))
        same_side = [other for other in series if other.role in side and other.sex == one.sex]
        return [other for other in same_side if other.role == one.role or rank(other) == 0]

    return tuple(one for one in series if rank(one) == min(map(rank, rivals(one))))


def _sexless(series: Series) -> Series:
    return replace(series, sex=None) if series.sex == "total" else series


def _matrix(table: Table, header: int, title: Title, across: Role) -> ExperienceLayout:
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
            raise table.error(missing_column(down, headings, down), header + 1)
        keys[down] = free[-1]
    used = {one.index for one in series} | set(keys.values())
    for index in range(series[0].index, len(headings)):
        is_inside = index < series[-1].index or not is_blank(headings[index])
        if index not in used and is_inside and not is_total(headings[index]):
            below = (row[index] for row in table.rows[header + 1 :] if index < len(row))
            if any(map(is_figure, below)):
                raise table.error(
                    f"column {index + 1} holds figures under {shown(headings[index])}, which is no {across}. "
                    f"Correct the heading, or delete the column. {suggestion(f'{subject(headings, index)} = ignore')}",
                    header + 1,
                )
    return ExperienceLayout(table, header, title, keys, series)
