"""One population's figures from one table, checked and placed by year and age."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lrcore.arrays import Flags, Floats, Integers
from lrcore.data.body import Body, read_body
from lrcore.data.labels import AGES, YEARS, Role
from lrcore.data.layouts import Layout, Series, grouped
from lrcore.data.numbers import read_numbers
from lrcore.data.populations import Wanted, choose_group, choose_sex, read_groups, read_sexes
from lrcore.data.table import Column, text_of
from lrcore.values import listed, shown

_SIMULATED = re.compile(r"(?<!not )(?<![a-z])(simulated|synthetic)", re.IGNORECASE)
_STRAY_YEAR_GAP = 10


@dataclass(frozen=True)
class Figures:
    """Grids over all of YEARS and AGES, so that two tables line up whatever each covers."""

    layout: Layout
    values: dict[Role, Floats]
    rows: Floats
    is_open: Flags
    sex: str | None
    group: str | None
    is_simulated: bool
    warnings: tuple[str, ...]


def read_figures(layout: Layout, roles: Sequence[Role], wanted: Wanted) -> Figures:
    body = read_body(layout)
    series = [one for one in layout.series if one.role in roles]
    _check_single_ages(body, series)
    chosen, sex, group = _choose_rows(body, wanted)
    if sexes := list(dict.fromkeys(one.sex for one in series if one.sex)):
        sex = choose_sex(layout.table, sexes, Wanted(sex or wanted.sex, None, False))
        series = [one for one in series if one.sex == sex]
    _check_columns(layout, series, roles, sex)

    columns = [body.column(one.index) for one in series]
    has_rates = bool({Role.RATE, Role.PROBABILITY} & {*roles, layout.title.role})
    shape = (YEARS.size, AGES.size)
    grids = {role: np.full(shape, np.nan) for role in roles}
    rows, is_open = np.zeros(shape), np.zeros(shape, dtype=np.bool_)
    chosen_rows = np.array(body.rows)[chosen]
    for one, column, values in zip(series, columns, read_numbers(columns, percentages=has_rates), strict=True):
        _check_not_negative(column, values)
        years = body.years[chosen] + (one.year or 0)
        ages = body.ages[chosen] + (one.age.age if one.age else 0)
        cells = years - YEARS.first, ages - AGES.first
        grids[one.role][cells] = values[chosen]
        rows[cells] = chosen_rows
        is_open[cells] = body.is_open[chosen] | bool(one.age and one.age.is_open)
    _check_stray_years(layout, rows)
    return Figures(layout, grids, rows, is_open, sex, group, _is_simulated(body), body.warnings)


def _choose_rows(body: Body, wanted: Wanted) -> tuple[Flags, str | None, str | None]:
    table, keys = body.layout.table, body.layout.keys
    none: tuple[list[str], Integers] = [], np.zeros(len(body.rows), dtype=np.int64)
    sexes, sex_codes = read_sexes(body.column(keys[Role.SEX])) if Role.SEX in keys else none
    groups, group_codes = read_groups(body.column(keys[Role.GROUP])) if Role.GROUP in keys else none
    _check_duplicates(body, group_codes * (len(sexes) + 1) + sex_codes)
    sex = choose_sex(table, sexes, wanted) if sexes else None
    group = choose_group(table, groups, wanted)
    chosen = (sex_codes == (sexes.index(sex) if sex else 0)) & (group_codes == (groups.index(group) if group else 0))
    if not chosen.any():
        raise table.error(f"group {shown(group)} has no rows for sex '{sex}'. Change group or sex.")
    return chosen, sex, group


def _check_duplicates(body: Body, populations: Integers) -> None:
    keys = (populations * (YEARS.last + 1) + body.years) * AGES.size + body.ages
    order = np.argsort(keys, kind="stable")
    repeats = order[1:][np.diff(keys[order]) == 0]
    if not repeats.size:
        return
    layout, second = body.layout, int(repeats.min())
    first = int(np.argmax(keys == keys[second]))
    labels = ((Role.AGE, body.ages), (Role.YEAR, body.years))
    place = " in ".join(
        f"{'age ' * (role == Role.AGE)}{values[second]}" for role, values in labels if role in layout.keys
    )
    remedy = "Delete one of the two, add them up, or tell them apart in a column headed 'sex' or 'group'."
    known = {one.index for one in layout.series} | set(layout.keys.values())
    for index, heading in enumerate(layout.headings):
        cells = body.cells[index]
        is_label = index not in known and 2 * len(set(cells)) <= len(cells)
        if is_label and cells[first] != cells[second]:
            remedy = (
                f"They differ under {shown(heading)}: if that column tells populations apart, "
                "head it 'group' or 'sex', or keep the rows of one population."
            )
            break
    raise layout.table.error(f"{place} is a duplicate of row {body.rows[first]}. {remedy}", body.rows[second])


def _check_columns(layout: Layout, series: Sequence[Series], roles: Sequence[Role], sex: str | None) -> None:
    seen: dict[object, Series] = {}
    for one in series:
        first = seen.setdefault((one.role, one.year, one.age and one.age.age), one)
        if first is not one:
            names = listed((shown(layout.headings[each.index]) for each in (first, one)), "and")
            raise layout.error(
                f"columns {first.index + 1} and {one.index + 1} ({names}) give the same thing twice. "
                "Keep one, or give each its own heading, such as 'male deaths' and 'female deaths'."
            )
    for role in roles:
        if all(one.role != role for one in series):
            raise layout.error(f"there is no column of {role} for sex '{sex}'. Add one headed '{sex} {role}'.")


def _check_not_negative(column: Column, values: Floats) -> None:
    if (values < 0).any():
        position = int(np.argmax(values < 0))
        raise column.error(
            position,
            f"{shown(values[position])} under {column.heading} is negative. "
            "Correct it, or leave it blank if it is not known.",
        )


def _check_single_ages(body: Body, series: Sequence[Series]) -> None:
    """Bands are often labelled by their first age alone."""
    ages = sorted({one.age.age for one in series if one.age} or set(body.ages.tolist()))
    if len(ages) > 2 and 2 * np.isin(np.diff(ages), (5, 10)).sum() > len(ages) - 1:
        raise body.layout.table.error(grouped("age", ", ".join(map(str, ages[-3:]))))


def _check_stray_years(layout: Layout, rows: Floats) -> None:
    """A mistyped year would stretch the data, and with it the years fitted by default."""
    counts = np.count_nonzero(rows, axis=1)
    years = np.flatnonzero(counts)
    for end, neighbour in ((0, 1), (-1, -2)) if len(years) > 2 else ():
        year = years[end]
        if counts[year] == 1 < counts[years[neighbour]] and abs(year - years[neighbour]) > _STRAY_YEAR_GAP:
            raise layout.table.error(
                f"this is the only row for {year + YEARS.first}, and the nearest other year is "
                f"{years[neighbour] + YEARS.first}. Correct the year, or delete the row.",
                int(rows[year].max()),
            )


def _is_simulated(body: Body) -> bool:
    layout = body.layout
    texts = [body.remarks, *(text_of(cell) for row in layout.table.rows[: layout.header] for cell in row)]
    numeric = {one.index for one in layout.series} | {layout.keys.get(Role.YEAR), layout.keys.get(Role.AGE)}
    for index, cells in enumerate(body.cells):
        labels = set() if index in numeric else {str(cell).strip().casefold() for cell in set(cells)}
        # A column headed "simulated" may say that the data is not.
        is_denied = bool(labels) and labels <= {"no", "n", "false", "0", "0.0"}
        if not is_denied:
            texts += [*labels, *map(text_of, layout.headings[index : index + 1])]
    return _SIMULATED.search("\n".join(texts)) is not None
