"""From the Assumptions table, and the tables that it names, to assumptions."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from lrcore.base.errors import InputError, located
from lrcore.base.values import Span, name_key, shown
from lrcore.data.meanings import suggestion
from lrcore.data.people import SEXES
from lrcore.data.rate_tables.improvements import read_improvement_scale
from lrcore.data.rate_tables.mortality import read_mortality_table
from lrcore.data.rate_tables.rates import RatesByAge
from lrcore.data.small_tables import declared_rows, small_table
from lrcore.data.source import Input, Source, Understood, origin_of, report, source_name, tables_of
from lrcore.data.table import Table
from lrcore.mortality.assumptions.basis import Assumption, Assumptions
from lrcore.mortality.assumptions.names import Shelf, is_one_rate, names_in, split_name, unstacked
from lrcore.mortality.assumptions.row import AssumptionRow

_NAME = "Assumptions"
_USUAL_SCALINGS = (0.5, 2.0)
_LONGEST_RUN_OFF = 40
_SUGGESTION = re.compile(re.escape(suggestion("EXAMPLE")).replace("EXAMPLE", "(.*?)"))


class AssumptionsInput:
    """Assumptions that are yet to be read, since which years are wanted depends on the settings."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._sources = sources
        self._read: dict[int | None, Assumptions] = {}

    def since(self, year: int | None) -> Assumptions:
        """As `read_assumptions` gives them, read once for each year."""
        if year not in self._read:
            self._read[year] = read_assumptions(self._sources, year)
        return self._read[year]


def read_assumptions(sources: Sequence[Source], since: int | None = None) -> Assumptions:
    """The assumptions in the first source. Any others are sheets that it may name.

    `since` is the first calendar year for which q will be wanted. A scale's years are read back to it, or else to
    the base year.
    """
    source, *sheets = sources
    origin = origin_of(source)
    with located(_NAME):
        own, stacked = unstacked(_own_table(source))
        shelf = Shelf.around(origin) if isinstance(origin, Path) else Shelf([], None)
    named = _NamedTables(shelf.with_sheets([*stacked, *(tables_of(origin_of(sheet))[0] for sheet in sheets)]))
    with located(f"{_NAME}, {own.source}"):
        records = declared_rows(AssumptionRow, small_table(own).rows)
        if not records:
            raise InputError("there is no row under the headings. Add one for each kind of life, with its table.")
        earliest = min([row.base_year for _, row in records if row.base_year] + [since or math.inf])
        rows, warnings = [], []
        for number, row in records:
            with located(f"row {number}"):
                _check(row)
                for sex in [row.sex] if row.sex else SEXES:
                    one = _assumption(number, row, sex, named, None if math.isinf(earliest) else int(earliest))
                    rows.append(_with_base_year(one))
                    warnings += [f"{_NAME}, row {number}: {doubt}" for doubt in _doubts(one, since)]
    found = Assumptions(tuple(rows), own.source, (*dict.fromkeys([*warnings, *named.warnings]),), named.read)
    for said in (_understood(found), *named.understood):
        report(source, said)
    return found


def _own_table(source: Source) -> Table:
    """Of a workbook, the sheet Assumptions, or else the one with a column headed table."""
    tables = tables_of(source)
    if len(tables) == 1:
        return tables[0]
    likely = [table for table in tables if name_key(table.sheet) == name_key(_NAME)]
    likely = likely or [table for table in tables if names_in(table.rows)]
    if len(likely) != 1:
        name = source_name(source)
        raise InputError(f"{name} has no sheet named {_NAME}. Name the sheet after the file, as in {name}#Sheet1.")
    return likely[0]


def _check(row: AssumptionRow) -> None:
    if not row.table:
        raise InputError("the table is missing. Enter the name of its sheet, or of its file.")
    if row.pension_below is not None and row.pension_below <= (row.pension_from or 0):
        raise InputError("no pension is both from and below these amounts. Swap them, or clear one.")
    if row.improvements and not row.base_year and not _is_nil(row.improvements):
        raise InputError("improvements run from the year that the table describes. Enter it under base year.")


def _is_nil(text: str) -> bool:
    return name_key(text) in ("none", "nil", "0", "0%", "0.0%", "0.00%")


class _NamedTables:
    """Each table is read once for each sex. `read` has them by the text that named them."""

    def __init__(self, shelf: Shelf) -> None:
        self._shelf = shelf
        self._tables: dict[str, Input] = {}
        self.read: dict[str, dict[str, RatesByAge]] = {}
        self.warnings: list[str] = []
        self.understood: list[Understood] = []

    def rates(self, text: str, sex: str, word: str, since: int | None = None) -> RatesByAge:
        """The table of q or, if `word` is improvement, the scale."""
        key = f"{word} {text}"
        if key not in self._tables:
            if text in self.read:
                raise InputError(f"{shown(text)} is named both as a table and as improvements. Correct one.")
            self._tables[key] = self._shelf.find(*split_name(text, word))
        by_sex, source = self.read.setdefault(text, {}), self._tables[key]
        if sex not in by_sex:
            try:
                if word == "q":
                    by_sex[sex] = read_mortality_table(source, sex=sex)
                else:
                    by_sex[sex] = read_improvement_scale(source, since, sex=sex)
            except InputError as error:
                raise InputError(_SUGGESTION.sub(lambda found: _in_brackets(text, found[1]), str(error))) from None
            if unused := [entry for entry in source.meanings.entries if entry not in source.meanings_used()]:
                raise InputError(
                    f"nothing in {shown(text)} is headed {shown(unused[0].subject)}. Correct the brackets."
                )
            self.warnings += [f"{_NAME}, {shown(text)}: {doubt}" for doubt in by_sex[sex].warnings]
            self.warnings += source.warnings()
            self.understood += [replace(said, name=f"{said.name} {shown(text)}") for said in source.account()]
        return by_sex[sex]


def _in_brackets(text: str, example: str) -> str:
    """What takes the place of a pointer to the setting `meanings`, which cannot tell one named table from another."""
    entries = [re.sub(r"^(table|improvements): ", "", entry) for entry in example.split("; ")]
    # The row's own sex chooses between the sexes.
    entries = [entry for entry in entries if not re.fullmatch("title = (fe)?males", entry)] or entries
    said = re.sub(r"^([^;]*) = (q|improvement)$", r"\1", "; ".join(entries))
    return f"Say so in brackets after its name, as in '{split_name(text)[0]} [{said}]'."


def _assumption(number: int, row: AssumptionRow, sex: str, named: _NamedTables, since: int | None) -> Assumption:
    assert row.table
    table, scale = named.rates(row.table, sex, "q"), None
    if row.improvements and not _is_nil(row.improvements):
        if is_one_rate(row.improvements):
            scale = read_improvement_scale(Table(((row.improvements,),), "improvements"))
        else:
            scale = named.rates(row.improvements, sex, "improvement", since)
    if scale and scale.years and row.base_year and scale.years.first > row.base_year + 1:
        raise InputError(
            f"the improvements start in {scale.years.first}, but a table for {row.base_year} needs them from "
            f"{row.base_year + 1}. Add the missing years, or correct the base year."
        )
    if (table.values[-1] == 0).any():
        raise InputError(f"q is 0 at the table's last age, {table.ages.last}. End it at its last real rate.")
    return Assumption(number, row, SEXES.index(sex), table, scale)


def _with_base_year(one: Assumption) -> Assumption:
    """Beside improvements, a table of several years gives only the base year's q."""
    table, year = one.table, one.row.base_year
    if not (one.scale and one.is_by_year and table.years and year):
        return one
    if year not in table.years.values:
        raise InputError(
            f"the table has q for {table.years}, and none for the base year, {year}. Choose one of those, or clear "
            "the improvements, since such a table has its own."
        )
    column = table.values[:, [year - table.years.first]]
    return replace(one, table=replace(table, years=Span(year, year), values=column))


def _doubts(one: Assumption, since: int | None) -> Iterator[str]:
    row, table, sex = one.row, one.table, SEXES[one.sex]
    for what, rates in (("table is", table), ("improvements are", one.scale)):
        if rates and rates.sex not in (None, sex):
            yield f"the {what} for {rates.sex}s, but the row is for {sex}s{'' if row.sex else ' too'}. Check the sex."
    if one.scale and one.scale.years is None:
        yield from one.scale.warnings
    if not _USUAL_SCALINGS[0] <= row.scaling <= _USUAL_SCALINGS[1]:
        yield f"a scaling of {row.scaling:.0%} is unusual. Check it."
    if row.base_year and not row.improvements:
        yield (
            "the base year has no effect without improvements."
            if one.is_by_year
            else ("there is a base year, but no improvements, so mortality never changes. If that is meant, enter 0%.")
        )
    if table.years and one.is_by_year and one.scale:
        yield f"the improvements apply to the table's q for {row.base_year}. Its other years are unused."
    elif table.years and one.is_by_year and since and table.years.last < since + _LONGEST_RUN_OFF:
        yield f"the table's years end in {table.years.last}. Later years take its q, with no more improvement."
    elif table.years and one.scale and row.base_year != table.years.first:
        yield f"the table is headed {table.years.first}, but the base year is {row.base_year}. Check the year."


def _understood(assumptions: Assumptions) -> Understood:
    rows = assumptions.as_given
    facts = [(f"Row {number}", f"{row.lives}: {described(row)}.") for number, row in rows.items()]
    count = f"{len(rows)} rows" if len(rows) > 1 else "1 row"
    return Understood(_NAME, assumptions.source, f"{count}.", facts)


def described(row: AssumptionRow) -> str:
    """A row's mortality in words."""
    rating = f", age {row.age_rating:+d}" if row.age_rating else ""
    improved = ", with no improvements beyond any in the table"
    if row.improvements and not _is_nil(row.improvements):
        is_fraction = is_one_rate(row.improvements) and "%" not in row.improvements
        scale = f"{float(row.improvements) * 100:.10g}%" if is_fraction else row.improvements
        improved = f", improved from {row.base_year} by {scale}"
    return f"{row.scaling * 100:.10g}% of the table {row.table}{rating}{improved}"
