"""The built-in simulated tables, with what tells each from real data, and their cells in a form that survives saving.

Workbooks of every release hold these figures, so a table that the product stops offering stays in this list.
"""

import functools
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import product
from typing import Any

from lrcore.base.values import is_blank
from lrcore.data.dates import EXCEL_EPOCH
from lrcore.data.people import SEXES
from lrcore.data.simulated.experience import simulated_experience
from lrcore.data.simulated.members import simulated_members, simulated_records
from lrcore.data.simulated.yields import simulated_yields

_ISO_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[ T]00:00:00)?")
_YEAR_LAST_DATE = re.compile(r"(\d\d?)[/.-](\d\d?)[/.-](\d{4})")
_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?")


@functools.lru_cache(maxsize=2**14)
def essence(cell: object) -> Hashable:
    """What is left of a cell whichever program saved it. A date loses the order of its day and month."""
    if is_blank(cell):
        return None
    if isinstance(cell, int | float):
        return round(cell, 9)
    text = str(cell).strip()
    if _NUMBER.fullmatch(text):
        return round(float(text.replace(",", ".")), 9)
    if found := _ISO_DATE.fullmatch(text):
        return int(found[1]), *sorted((int(found[2]), int(found[3])))
    if found := _YEAR_LAST_DATE.fullmatch(text):
        return int(found[3]), *sorted((int(found[1]), int(found[2])))
    return text.casefold()


@functools.lru_cache(maxsize=2**14)
def spellings(cell: object) -> frozenset[Hashable]:
    """The essences that a cell of an example can have: a worksheet function gets a date as Excel's count of days."""
    if isinstance(cell, str) and _ISO_DATE.fullmatch(cell):
        return frozenset([essence(cell), (date.fromisoformat(cell) - EXCEL_EPOCH).days])
    return frozenset([essence(cell)])


@dataclass(frozen=True)
class Example:
    """A heading row and the rows under it. The other fields name columns.

    A row is recognised by the first of its `marks` and `needed` of them in all; `sure` of them rule out chance.
    `figures` are those that make the row what it is. Each group in `rare` takes values that real data seldom does.
    The `keys` stay as they are when someone rescales the figures.
    The `drawn` columns may have common values, but in an order and in numbers that chance would not repeat.
    """

    table: Sequence[Sequence[object]]
    marks: tuple[str, ...]
    needed: int
    sure: int | None
    figures: tuple[str, ...]
    rare: tuple[tuple[str, ...], ...]
    keys: tuple[str, ...]
    drawn: tuple[str, ...] = ()
    _essences: dict[str, list[Hashable]] = field(default_factory=dict)

    @functools.cached_property
    def columns(self) -> dict[str, Sequence[object]]:
        return {str(heading): cells for heading, *cells in zip(*self.table, strict=True)}

    def essences(self, heading: str) -> list[Hashable]:
        if heading not in self._essences:
            self._essences[heading] = list(map(essence, self.columns[heading]))
        return self._essences[heading]

    @functools.cached_property
    def by_keys(self) -> dict[tuple[Hashable, ...], list[int]]:
        """The positions of the rows, by every spelling of their keys."""
        positions: dict[tuple[Hashable, ...], list[int]] = {}
        for position, cells in enumerate(zip(*(self.columns[key] for key in self.keys), strict=True)):
            for key in product(*map(spellings, cells)):
                positions.setdefault(key, []).append(position)
        return positions

    @functools.cached_property
    def positions(self) -> dict[object, list[int]]:
        """The rows' positions by their first mark, as a workbook or text file may hold it, so that none is parsed."""
        positions: dict[object, list[int]] = {}
        for position, value in enumerate(self.columns[self.marks[0]]):
            for form in _forms(value):
                positions.setdefault(form, []).append(position)
        return positions


def _forms(value: Any) -> set[object]:
    """A number, and its texts: in full, to Excel's 15 digits and to two places, with a point or a comma."""
    full = str(value)
    if full[-3:-2] == "." and len(full) < 16:
        # The commonest by far, whose three texts are one.
        return {value, full, full.replace(".", ",")}
    short, padded = f"{value:.15g}", f"{value:.2f}"
    texts = {short, full, *([padded] if float(padded) == value else [])}
    return {value, float(short), *texts, *(text.replace(".", ",") for text in texts)}


@functools.cache
def examples() -> tuple[Example, ...]:
    # The worksheet functions' examples have 100 records, which are not the first 100 of the full table.
    people = (simulated_members(), simulated_records(), simulated_records(100))
    return (*map(_people, people), _experience(), *(_yields(history.table()) for history in simulated_yields()))


def _people(table: Sequence[Sequence[object]]) -> Example:
    # Identifiers are numbered in order, as a real scheme's may be.
    drawn = tuple(str(heading) for heading in table[0] if heading != "member")
    figures = tuple(heading for heading in drawn if heading == "pension" or "date" in heading)
    marks = ("pension", "date of birth", "member")
    rare, keys = (("pension",),), ("date of birth",)
    return Example(table, marks, needed=2, sure=3, figures=figures, rare=rare, keys=keys, drawn=drawn)


def _experience() -> Example:
    tables = [data.table() for sex in SEXES for data in simulated_experience(sex)]
    table = [tables[0][0], *(row for one in tables for row in one[1:])]
    marks = ("exposure", "deaths", "year", "age")
    rare = (("exposure",), ("year", "age", "deaths"))
    return Example(table, marks, needed=4, sure=None, figures=marks, rare=rare, keys=("year", "age"))


def _yields(table: Sequence[Sequence[object]]) -> Example:
    maturities = tuple(map(str, table[0][1:]))
    marks = ("10y", *(maturity for maturity in maturities if maturity != "10y"))
    rare = tuple((one,) for one in maturities)
    return Example(table, marks, needed=3, sure=4, figures=maturities, rare=rare, keys=(str(table[0][0]),))
