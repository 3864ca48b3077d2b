"""Lists of people on a sheet or in a text, known by their headings or by the look of their rows."""

import functools
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from lrcore.data.dates import date_of
from lrcore.data.labels import is_band, sex_of
from lrcore.data.meanings import Meanings
from lrcore.data.people import SEXES
from lrcore.data.table import Table
from xl_addin.cells import Rows
from xl_addin.formulas.areas import Area
from xl_addin.privacy.headings import FACTS, NAMING, Announces, kinds_of, may_name_people, names_people
from xl_addin.privacy.names import are_serial_numbers, has_title_or_initial, is_code, is_full_name, may_be_name, mostly

_SEPARATOR = re.compile(r"[,;|\t]|  +")
_DIGIT = re.compile(r"\d")
_FIGURE = re.compile(r"[£$€]?\d\S*")
_MOST_HEADINGS = 200
_FEWEST_BIRTHDAYS = 3
_YOUNGEST_AGE = 30
# Blank cells that may lie under a heading, as in a row of units, and the cells by which a column is judged.
_MOST_BLANKS, _SAMPLE = 3, 30
_MOST_SIGNATORIES = 3


@dataclass(frozen=True)
class PeopleList:
    """`area` is the cells that hold people, and `columns` has what each heading announces, by its column.

    For a text file that was pasted into one column, `fields` has each person's line taken apart.
    """

    area: Area
    columns: dict[int, Announces]
    fields: Rows = ()


def headed_lists(sheet: str, rows: Rows, *, groups_are_people: bool | None = None) -> Iterator[PeopleList]:
    """Each list that has a row of headings, wherever on the sheet.

    A table of sex, age and pension is taken for people unless it counts lives or has bands of ages.
    `groups_are_people` settles it for single ages, where the caller knows better.
    """
    found = dict(_heading_rows(rows, groups_are_people))
    # Each list runs to the next row of headings.
    for number, end in itertools.pairwise([*found, len(rows)]):
        columns = found[number]
        left, right = _filled_run(rows[number], min(columns), max(columns))
        # The last of two rows of headings has the people under it.
        if any(cell is not None for row in rows[number + 1 : end] for cell in row[left : right + 1]):
            yield PeopleList(Area(sheet, number + 1, left, end - number - 1, right - left + 1), columns)


def explained_lists(sheet: str, rows: Rows, stated: Meanings) -> list[PeopleList]:
    """The lists that a run finds once the user has said what their headings mean."""
    table, _ = stated.applied(Table(rows, sheet))
    # "column A = sex" gives any sheet that heading, so the cells under it have to agree.
    return [
        people
        for people in headed_lists(sheet, table.rows, groups_are_people=True)
        if all(
            any(sex_of(row[column]) for row in table.rows[people.area.top :])
            for column, kind in people.columns.items()
            if kind is Announces.SEX
        )
    ]


def _heading_rows(rows: Rows, groups_are_people: bool | None) -> Iterator[tuple[int, dict[int, Announces]]]:
    """The number of each row that heads a list of people, with what its headings announce by column."""

    @functools.cache
    def announced(cell: object) -> list[Announces]:
        return kinds_of(cell) if isinstance(cell, str) else []

    for number in _rows_that_stand_out(rows):
        above, row, below = rows[number - 1], rows[number], rows[number + 1]
        found = {column: announced(cell) for column, cell in enumerate(row) if isinstance(cell, str)}
        columns = {column: kinds[0] for column, kinds in found.items() if kinds}
        if not columns:
            continue
        kinds = {kind for column in columns for kind in found[column]}
        under = {column: _cells_under(rows, number, column) for column in columns}
        if _is_sign_off(kinds, max(map(len, under.values()))):
            continue
        has_bands = any(is_band(below[column]) for column, kind in columns.items() if kind is Announces.AGE)
        takes_groups = Announces.GROUP not in kinds if groups_are_people is None else groups_are_people
        has_single_lives = takes_groups and not has_bands and may_name_people(kinds)
        # "Surname" is enough by itself, unless it is one of a column of headings.
        is_roll = any(
            below[column] is not None and not announced(below[column]) and not announced(above[column])
            for column, kind in columns.items()
            if kind in NAMING
        )
        has_people_under = any(
            _are_people([cell for cell in under[column] if not announced(cell)], kind, kinds, _is_first(row, column))
            for column, kind in columns.items()
            if kind in NAMING or kind in (Announces.PERSON, Announces.LABEL)
        )
        if is_roll or has_single_lives or has_people_under or names_people(kinds):
            yield number, columns


def _cells_under(rows: Rows, number: int, column: int) -> list[object]:
    """The first run of filled cells under a heading, which may start a few rows down."""
    cells: list[object] = []
    for distance, row in enumerate(rows[number + 1 : number + 1 + _SAMPLE], 1):
        if row[column] is not None:
            cells.append(row[column])
        elif distance > _MOST_BLANKS:
            break
    return cells


def _is_first(row: Sequence[object], column: int) -> bool:
    return column == 0 or row[column - 1] is None


def _is_sign_off(kinds: set[Announces], people: int) -> bool:
    """Whether the table only says who did and checked the work."""
    has_facts = bool(kinds & (FACTS | {Announces.VALUE}))
    return Announces.ROLE in kinds and not has_facts and people <= _MOST_SIGNATORIES


def _are_people(cells: Sequence[object], kind: Announces, kinds: set[Announces], is_first: bool) -> bool:
    """Whether the cells under a heading of this `kind` are people, given the `kinds` of all the row's headings.

    The less that the headings say, the more the cells must look like people and unlike schemes or funds.
    """
    many = _MOST_SIGNATORIES + 1
    has_money = bool(kinds & {Announces.PENSION, Announces.AMOUNT, Announces.VALUE})
    if kind is Announces.LABEL:
        has_life = bool(kinds & {Announces.SEX, Announces.AGE}) and Announces.GROUP not in kinds
        if has_life and has_money:
            return mostly(may_be_name, cells, 1) or mostly(is_code, cells, 1)
        return mostly(is_full_name if has_life else has_title_or_initial, cells, many)
    if kind is Announces.PERSON and not (has_money or kinds & FACTS):
        return mostly(is_full_name, cells, many)
    # Further along a row of cash flows, "Member" and "Spouse" head amounts.
    are_numbers = is_first and are_serial_numbers(cells, many)
    return are_numbers or mostly(may_be_name, cells, 1) or mostly(is_code, cells, 1)


def _rows_that_stand_out(rows: Rows) -> Iterator[int]:
    """The numbers of the rows that may be headings.

    The last cannot be, nor can one with figures in the same cells as the two rows above, which is in a table's body.
    """
    previous: list[bool] = []
    before_previous: list[bool] = []
    for number, row in enumerate(rows[:-1]):
        figures = [has_figure(cell) for cell in row]
        is_in_body = any(figures) and figures == previous and figures == before_previous
        if not is_in_body:
            yield number
        before_previous, previous = previous, figures


def has_figure(cell: object) -> bool:
    """Whether the cell is a number or a date, or text with a digit."""
    return bool(_DIGIT.search(cell)) if isinstance(cell, str) else cell is not None


def _filled_run(row: Sequence[object], left: int, right: int) -> tuple[int, int]:
    """The first and last column of the table, which may have other headings on either side."""
    while left > 0 and row[left - 1] is not None:
        left -= 1
    while right + 1 < len(row) and row[right + 1] is not None:
        right += 1
    return left, right


def lists_in_one_column(sheet: str, rows: Rows) -> Iterator[PeopleList]:
    """Each list that is a text file pasted into one column."""
    for column, cells in enumerate(zip(*rows, strict=True)):
        for people in lists_in_lines(cells):
            yield replace(people, area=replace(people.area, sheet=sheet, left=column, width=1))


def lists_in_lines(lines: Sequence[object]) -> Iterator[PeopleList]:
    """Each list whose lines have commas, semicolons, bars, tabs or runs of spaces between the fields."""
    split = {
        number: [field.strip(' "\r') or None for field in _SEPARATOR.split(line.strip())]
        for number, line in enumerate(lines)
        if isinstance(line, str) and _SEPARATOR.search(line)
    }
    if len(split) < 2:
        return
    width = min(max(map(len, split.values())), _MOST_HEADINGS)
    blanks = (None,) * width
    rows = tuple((*split.get(number, ()), *blanks)[:width] for number in range(max(split) + 1))
    # A long column of "Surname, Forename" is slow to search for headings. Without figures, they must be near the top.
    has_figures = any(_DIGIT.search(str(lines[number])) for number in split)
    if not has_figures and not any(headed_lists("", rows[: min(split) + _SAMPLE])):
        return
    lists = [people for people in headed_lists("", rows) if _are_records(split, people.area.top - 1)]
    if not lists and (unheaded := unheaded_list("", rows)):
        lists = [unheaded]
    for people in lists:
        yield replace(people, fields=rows[people.area.top : people.area.top + people.area.height])


def _are_records(split: dict[int, list[str | None]], number: int) -> bool:
    """Whether the lines under the headings in line `number` are records, unlike sentences that have commas."""
    following = [split[line] for line in range(number + 1, number + 1 + _SAMPLE) if line in split]
    full = [fields for fields in following if len(fields) >= len(split[number])]
    has_figures = any(_FIGURE.fullmatch(field or "") for fields in full for field in fields)
    return len(full) > len(following) / 2 and (has_figures or len(full) > _MOST_SIGNATORIES)


def sideways_lists(sheet: str, rows: Rows) -> Iterator[PeopleList]:
    """Each list with its headings down a column, such as one member's statement."""
    width = len(rows[0]) if rows else 0
    for column in range(width - 1):
        for run in _runs_of_labels(rows, column):
            found = {number: kinds_of(rows[number][column]) for number in run[:_MOST_HEADINGS]}
            kinds = set().union(*found.values())
            headings = [number for number in found if found[number]]
            is_whole_person = {Announces.SEX, Announces.AGE, Announces.PENSION} <= kinds or names_people(kinds)
            # A column of notes on what the headings mean has no figure or date beside it.
            if is_whole_person and any(_is_fact(rows[number][column + 1]) for number in headings):
                height = headings[-1] - headings[0] + 1
                yield PeopleList(Area(sheet, headings[0], column + 1, height, width - column - 1), {})


def _runs_of_labels(rows: Rows, column: int) -> Iterator[list[int]]:
    """For each unbroken run of text down the column, the numbers of its rows that have something beside the text."""
    for is_text, run in itertools.groupby(range(len(rows)), key=lambda number: isinstance(rows[number][column], str)):
        if is_text:
            yield [number for number in run if rows[number][column + 1] is not None]


def _is_fact(cell: object) -> bool:
    return not isinstance(cell, str) or day_of(cell) is not None


def unheaded_list(sheet: str, rows: Rows) -> PeopleList | None:
    """The rows that have a sex and what looks like an adult's date of birth, if there are several."""
    texts = {cell for row in rows for cell in row if isinstance(cell, str) and len(cell) <= len("female")}
    sexes = {text for text in texts if sex_of(text) in SEXES}
    if not sexes:
        return None
    latest = date.today().year - _YOUNGEST_AGE
    born: dict[int, date] = {}
    for number, row in enumerate(rows):
        if sexes.intersection(row) and (early := [day for day in map(day_of, row) if day and day.year <= latest]):
            born[number] = min(early)
    # National data by year, quarter or month has its dates at one end of a month.
    birthdays = {day for day in born.values() if 1 < day.day < 28}
    if len(birthdays) < _FEWEST_BIRTHDAYS:
        return None
    return PeopleList(Area(sheet, min(born), 0, max(born) - min(born) + 1, len(rows[0])), {})


def has_sexes(rows: Rows) -> bool:
    """Whether some column has a sex in most of its first rows."""
    for cells in zip(*rows[:_SAMPLE], strict=True):
        sexes = [cell for cell in cells if sex_of(cell) in SEXES]
        if len(sexes) > len(cells) / 2:
            return True
    return False


def day_of(cell: object) -> date | None:
    """The date that a cell holds as a date or as text, with days first where it reads both ways."""
    may_be_date = isinstance(cell, date) or (isinstance(cell, str) and cell[:1].isdecimal())
    return date_of(cell) if may_be_date else None
