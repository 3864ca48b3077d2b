"""A plan from a table of cohorts, or from the settings alone."""

import math
from dataclasses import dataclass, replace

from lrcore.base.declaration import Declared, Setting, spoken, whole
from lrcore.base.errors import InputError, located
from lrcore.base.settings import AGE, LIVES, MAX_AGE, TERM
from lrcore.base.values import number, shown
from lrcore.cashflows.plan import Pensioners, Plan
from lrcore.cashflows.settings import DEFAULT_LIVES, START_AGE, PlanSettings
from lrcore.data.amounts import Bearing, noted_units
from lrcore.data.faults import row_list
from lrcore.data.people_headings import line_of
from lrcore.data.small_tables import Cells, declared_rows, headed_rows

_MOST_ROWS = 2000
_LARGEST_RELATIVE_PENSION = 10


def _pension(value: object) -> float:
    if (amount := number(value)) <= 0:
        raise InputError(f"{shown(amount)} is not a pension. Enter an amount above 0.")
    return amount


def _lives(value: object) -> float:
    return 0 if value in (0, "0") else LIVES.parse(value)


@dataclass(frozen=True, kw_only=True)
class PlanRow(Declared):
    noun = "column"

    age: int | None = AGE.field()
    lives: float | None = Setting("The number of lives today.", _lives).field()
    term: int | None = TERM.field()
    last_age: int | None = whole("The age of the last payment.", 1, MAX_AGE).field()
    start_age: int | None = START_AGE.field()
    pension: float | None = Setting("Each life's yearly pension.", _pension).field()
    entrants: int = whole("The lives who join at this age in every later year.", 0, 10**9).field(0)


def read_plan(rows: Cells | None, settings: PlanSettings) -> Plan:
    """The plan in a table, or else the settings' one cohort.

    What a row leaves out comes from the settings. The setting `lives`, if given, scales a table to that total.
    """
    records = [(1, PlanRow())] if rows is None else declared_rows(PlanRow, rows)
    if not 0 < len(records) <= _MOST_ROWS:
        raise InputError(
            f"it has {len(records):,} rows. Give from 1 to {_MOST_ROWS:,}, under the headings age and lives."
        )
    _refuse_units(rows or [])
    _refuse_blank_pensions(records)
    parts: list[tuple[Pensioners, float]] = []
    for place, row in records:
        with located(f"row {place}" if rows else "The settings"):
            cohorts = _cohorts(row, settings, alone=len(records) == 1)
        parts += [(part, row.pension or 1.0) for part in cohorts if part.lives]
    today = sum(part.lives for part, _ in parts if not part.joins)
    if not today:
        raise InputError("it has no lives today. Enter some under the heading lives.")
    if math.isinf(today):
        if len(parts) > 1:
            raise InputError(
                "infinite lives leave the cohorts' shares unknown. Give numbers, and set lives to infinite."
            )
        ((part, pension),) = parts
        return Plan((replace(part, lives=settings.lives or today),), (pension,))
    scale = (settings.lives or today) / today
    scaled = [
        replace(part, lives=scale if math.isinf(scale) else max(round(part.lives * scale), 1)) for part, _ in parts
    ]
    return Plan(tuple(scaled), tuple(pension * part.lives / today for part, pension in parts))


def _refuse_units(rows: Cells) -> None:
    """Refuse a title that states a unit, since a plan has whole lives and yearly pensions."""
    header = headed_rows([spoken(name) for name in PlanRow.declared()], rows)[0][0] if rows else 1
    for place, row in enumerate(rows[: header - 1], 1):
        # "Lives in thousands" names no money, and is as much a unit.
        line = line_of(tuple(row)).casefold().replace("lives", "amounts")
        for scale, period, bearing in noted_units([line]):
            if bearing != Bearing.POSSIBLE and (scale or period.factor != 1):
                raise InputError(
                    f"row {place} states a unit ({scale.name or period.name}). Give whole lives and yearly pensions, "
                    "and delete the unit."
                )


def _refuse_blank_pensions(records: list[tuple[int, PlanRow]]) -> None:
    """Refuse a blank beside amounts of money. It is 1, which makes sense only beside relative sizes such as 1.2."""
    blank = [place for place, row in records if row.pension is None and (row.lives != 0 or row.entrants)]
    if blank and any(row.pension and row.pension > _LARGEST_RELATIVE_PENSION for _, row in records):
        raise InputError(
            f"{row_list(blank)}: the pension is blank, but other rows have amounts. Enter it in every row."
        )


def _cohorts(row: PlanRow, settings: PlanSettings, alone: bool) -> list[Pensioners]:
    """Today's lives, then each later year's entrants, all paid no longer than today's."""
    if not alone and (row.age is None or row.lives is None):
        raise InputError("each cohort needs its age and its lives. Fill in both.")
    age = settings.age if row.age is None else row.age
    lives = (settings.lives or DEFAULT_LIVES) if row.lives is None else row.lives
    limits = [limit for limit in (row.term, row.last_age and row.last_age - age) if limit is not None]
    # Without a limit of their own, cohorts share the last age that the settings imply.
    term = min(limits, default=settings.term if alone else settings.age + settings.term - age)
    if term < 1:
        raise InputError(f"age {age} is not below the last age, {age + term}. Give a later one under 'last age'.")
    start_age = (settings.start_age or 0) if row.start_age is None else row.start_age
    return [
        Pensioners(age - joins, term, row.entrants if joins else lives, max(start_age - age + joins, 0), joins)
        for joins in range(term if row.entrants else 1)
        if not joins or start_age - age + joins < term
    ]
