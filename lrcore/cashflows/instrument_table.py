"""Instruments from a table, or one of the usual sets by name."""

import math
from dataclasses import dataclass

import numpy as np

from lrcore.base.cohort import Cohort
from lrcore.base.declaration import Declared, Setting, whole
from lrcore.base.errors import InputError, located
from lrcore.base.settings import AGE, MAX_AGE, TERM
from lrcore.base.values import Span, name_key, number, shown, span
from lrcore.cashflows.contracts import LongevitySwap, QForward, SForward
from lrcore.cashflows.deals import USUAL_SPREAD_TERM, CallSpread, Deal
from lrcore.cashflows.instruments import INSTRUMENTS, Instrument, instrument_kind
from lrcore.cashflows.liability import Liability
from lrcore.data.labels import sex_of
from lrcore.data.people import SEXES
from lrcore.data.small_tables import Cells, declared_rows
from lrcore.data.table import text_of
from lrcore.hedging.optimise import Bounds

HEDGES = ("swap", "bucket-swaps", "s-forwards", "q-forwards", "key-q-forwards")
MOST_INSTRUMENTS = 200
_KEY_YEARS = 5


def _terms(value: object) -> Span:
    ranged = isinstance(value, Span) or (isinstance(value, str) and "-" in value.strip()[1:])
    return Span(*map(TERM.parse, span(value, "1-25") if ranged else (value, value)))


def _sex(value: object) -> str:
    if (sex := sex_of(value)) not in SEXES:
        raise InputError(f"{shown(value)} is not a sex. Enter male or female.")
    return str(sex)


def _point(value: object) -> float:
    if (point := number(value)) < 0 or (point >= 1 and "%" in str(value)):
        raise InputError(
            f"{shown(value)} is neither a percentile below 100% nor an amount. For no limit, leave it blank."
        )
    return point


@dataclass(frozen=True, kw_only=True)
class InstrumentRow(Declared):
    noun = "column"

    type: str | None = Setting(
        "The kind of contract.", lambda value: instrument_kind(value).name, tuple(INSTRUMENTS)
    ).field()
    age: int | None = AGE.field()
    term: Span | None = Setting("The year of the last payment; 1-25 gives one contract for each.", _terms).field()
    start: int | None = whole("For a delayed start, the years until it.", 0, MAX_AGE).field()
    strike: float | None = Setting("An option's strike.", number).field()
    lower: float | None = Setting("The least notional per life.", number).field()
    upper: float | None = Setting("The greatest notional per life.", number).field()
    sex: str | None = Setting("For members, whose index it follows.", _sex).field()
    attachment: float | None = Setting("Where a call spread starts: a percentile or an amount.", _point).field()
    exhaustion: float | None = Setting("Where a call spread stops: a percentile or an amount.", _point).field()
    premium: float | None = Setting("For decide, the quote: an amount or a share of the best estimate.", number).field()
    option: str | None = Setting("For decide, a label that groups rows into one option.", text_of).field()


@dataclass(frozen=True)
class Defaults:
    """What the settings supply: the usual set to take, a cohort for a contract without one, and the model's ages."""

    hedge: str | None
    cohort: Cohort
    ages: Span


def read_instruments(rows: Cells | None, liability: Liability, defaults: Defaults) -> tuple[list[Instrument], Bounds]:
    """The instruments and their notionals' bounds. One cell may name a usual set, or a type."""
    if named := usual_set(rows, liability, defaults.hedge):
        if defaults.hedge not in (None, named):
            raise InputError(f"they are {named}, but the setting 'hedge' is {defaults.hedge}. Clear the setting.")
        usual = _usual(named, liability, defaults.cohort)
        return usual, Bounds(np.full(len(usual), liability.lowest_notional), np.full(len(usual), np.inf))
    if defaults.hedge:
        raise InputError(
            f"the setting 'hedge' is {defaults.hedge}, and a table lists instruments too. Clear one of them."
        )
    instruments: list[Instrument] = []
    limits: list[tuple[float, float]] = []
    for place, row in listed_rows(rows, liability):
        upper = math.inf if row.upper is None else row.upper
        lower = min(liability.lowest_notional, upper) if row.lower is None else row.lower
        with located(f"row {place}"):
            if lower > upper:
                raise InputError("the lower bound is above the upper bound. Swap them.")
            made = _from_row(row, liability, defaults)
        instruments += made
        limits += [(lower, upper)] * len(made)
    if not 0 < len(instruments) <= MOST_INSTRUMENTS:
        raise InputError(
            f"there are {len(instruments)}. List from 1 to {MOST_INSTRUMENTS}, under the headings type, age and term."
        )
    return instruments, Bounds(*np.array(limits).T)


def usual_set(rows: Cells | None, liability: Liability, hedge: str | None) -> str | None:
    """The name of the usual set that is asked for, or None if the rows list instruments."""
    if rows is None:
        return hedge or liability.usual_hedge
    return {name_key(name): name for name in HEDGES}.get(name_key(rows[0][0])) if _is_one_cell(rows) else None


def listed_rows(rows: Cells | None, liability: Liability) -> list[tuple[int, InstrumentRow]]:
    """The table's rows with their numbers, or none where a usual set is asked for."""
    if rows is None or usual_set(rows, liability, None):
        return []
    return list(declared_rows(InstrumentRow, [["type"], rows[0]] if _is_one_cell(rows) else rows))


def lacks_a_term(rows: Cells | None) -> bool:
    """Whether any instrument takes its term from the liability."""
    return rows is None or _is_one_cell(rows) or any(row.term is None for _, row in declared_rows(InstrumentRow, rows))


def _is_one_cell(rows: Cells) -> bool:
    return len(rows) == 1 and len(rows[0]) == 1


def _from_row(row: InstrumentRow, liability: Liability, defaults: Defaults) -> list[Instrument]:
    if row.type is None:
        raise InputError("the type is missing. Enter one, such as swap.")
    kind = instrument_kind(row.type)
    optional = {"strike": row.strike, "start": row.start or None, "age": row.age}
    for column, value in (optional | {"attachment": row.attachment, "exhaustion": row.exhaustion}).items():
        if value is not None and column not in kind.columns:
            raise InputError(f"a {row.type} has no {column}. Clear that cell.")
    if row.strike is not None and not 0 <= row.strike <= 1:
        raise InputError("the strike is a probability. Enter one from 0 to 1.")
    if issubclass(kind, Deal):
        return _deals(row, kind, liability)
    cohort = liability.index_cohort(row.age, _sex_for(row, liability.sexes), defaults.cohort)
    start = cohort.start if row.start is None else row.start
    terms = row.term.values if row.term else [cohort.term]
    if terms[0] <= start and "age" in kind.columns:
        raise InputError(f"it would start after year {start} but end in year {terms[0]}. Lengthen the term.")
    start = start if "start" in kind.columns else 0
    return [kind(cohort.age, term, start, row.strike, cohort.sex).on_ages(defaults.ages) for term in terms]


def _deals(row: InstrumentRow, kind: type[Deal], liability: Liability) -> list[Instrument]:
    if row.sex:
        raise InputError(f"a {row.type} covers both sexes. Clear the sex.")
    if not issubclass(kind, CallSpread):
        if row.term:
            raise InputError(f"an {row.type} runs until the last pension is paid. Clear the term.")
        return [kind(0, liability.horizon, of=liability)]
    terms = row.term.values if row.term else [min(USUAL_SPREAD_TERM, liability.horizon)]
    if terms[-1] > liability.horizon:
        raise InputError(f"the last pension is paid in year {liability.horizon}. Shorten the term to that or less.")
    return [kind(0, term, of=liability, attachment=row.attachment, exhaustion=row.exhaustion) for term in terms]


def _sex_for(row: InstrumentRow, sexes: list[str]) -> str:
    if row.sex in sexes or (row.sex is None and len(sexes) == 1):
        return row.sex or sexes[0]
    if row.sex is None:
        raise InputError("the sex is missing, and the members are of both. Enter male or female under the heading sex.")
    if sexes == [""]:
        raise InputError(
            "only a member file has its sexes apart. Clear the sex, and choose the data's in the settings."
        )
    raise InputError(f"no member or spouse is {row.sex}, so that index hedges nothing. Delete the row.")


def _usual(name: str, liability: Liability, otherwise: Cohort) -> list[Instrument]:
    if name == "bucket-swaps":
        return [LongevitySwap(one.age, one.term, one.start, sex=one.sex) for one in liability.buckets(otherwise)]
    made: list[Instrument] = []
    for sex in liability.sexes:
        main = liability.index_cohort(None, sex, otherwise)
        years = range(main.start + 1, main.term + 1)
        if name == "swap":
            made.append(LongevitySwap(main.age, main.term, main.start, sex=sex))
        elif name == "s-forwards":
            made += [SForward(main.age, year, main.start, sex=sex) for year in years]
        else:
            keys = years[_KEY_YEARS::_KEY_YEARS] or years[-1:]
            made += [QForward(main.age, year, sex=sex) for year in (years if name == "q-forwards" else keys)]
    return made
