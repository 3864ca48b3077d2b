"""Plans and instruments from tables. What a table leaves out comes from the settings."""

from dataclasses import dataclass

from lrcore.cashflows.instruments import Instrument, LongevitySwap
from lrcore.cashflows.plan import Plan
from lrcore.errors import InputError
from lrcore.settings import catalogue
from lrcore.settings.declaration import Declared, one_of
from lrcore.settings.study import Settings
from lrcore.settings.tables import Cells, read_records


@dataclass(frozen=True, kw_only=True)
class PlanRow(Declared):
    age: int | None = catalogue.AGE.field()
    lives: float | None = catalogue.LIVES.field()
    term: int | None = catalogue.TERM.field()


@dataclass(frozen=True, kw_only=True)
class InstrumentRow(Declared):
    type: str | None = one_of(["swap"], "The kind of contract.", {"longevity swap": "swap"}).field()
    age: int | None = catalogue.AGE.field()
    term: int | None = catalogue.TERM.field()


def read_plan(rows: Cells, settings: Settings) -> Plan:
    records = read_records(PlanRow, rows)
    if len(records) != 1:
        raise InputError("give one cohort, under the headings age, lives and term.")
    _, row = records[0]
    return Plan(settings.age if row.age is None else row.age, row.term or settings.term, row.lives or settings.lives)


def read_instruments(rows: Cells, plan: Plan) -> tuple[Instrument, ...]:
    if len(rows) == 1 and len(rows[0]) == 1:
        rows = [["type"], rows[0]]
    instruments = []
    for place, row in read_records(InstrumentRow, rows):
        if row.type is None:
            raise InputError(f"row {place} has no type. Enter one, such as swap.")
        instruments.append(LongevitySwap(plan.age if row.age is None else row.age, row.term or plan.term))
    if not instruments:
        raise InputError("there are none. List them under the headings type, age and term.")
    return tuple(instruments)
