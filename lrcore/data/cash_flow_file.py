"""A valuation system's expected payments by sex, age and year, in place of a member file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from lrcore.base.arrays import Flags, Floats, Integers
from lrcore.base.cohort import FINAL_AGE
from lrcore.base.errors import InputError
from lrcore.base.settings import MAX_AGE
from lrcore.data.amounts import yearly_amounts
from lrcore.data.categories import CATEGORY, categories_of
from lrcore.data.days import to_nearest_month
from lrcore.data.labels import YEARS
from lrcore.data.member_lives import first_alike
from lrcore.data.people import OTHER_SEX, SEX, SEXES, People, digest
from lrcore.data.people_headings import SPOUSE, Layout, key_of
from lrcore.data.plausible import ages
from lrcore.data.source import Source, Understood, report
from lrcore.data.unread import warn_of_unread

HEADINGS = ("sex", "age", "year", "payee", "expected amount", "pension from", "category")
PAYEES = ("member", "spouse")
# How far through its year each amount is paid.
TIMINGS = {"end": 1.0, "middle": 0.5, "start": 0.0}
_YEAR = r"(projection|payment|calendar)?year|t|time"
_FLOW = r"(expected|projected)(amount|payment|benefit|pension|cashflow)s?|cashflows?(amount)?"
_LAYOUT = Layout(
    "Cash flows",
    usual={
        "sex": rf"(member)?{SEX}",
        "age": r"(member|current)?age((as)?atvaluation(date)?|now|today)?",
        "year": _YEAR,
        "pension": _FLOW,
        "payee": "payee|paidto",
        "band": "pensionfrom",
        "category": CATEGORY,
    },
    others={"sex": OTHER_SEX, "pension": r"(amount|payment|benefit|pension)s?"},
    wanted="A cash-flow file needs the headings sex, age, year and expected amount.",
)
_FEWEST_YEARS = 3


class CashFlowFileError(InputError):
    """What was taken for a member file holds cash flows."""


@dataclass(frozen=True, eq=False, repr=False)
class CashFlowFile:
    """An entry for each kind of life and age, known by its first row. `own` and `spouses` are by (entry, anniversary).

    `band` is a pension within the entry's band, or NaN. `category` is as a member's.
    """

    rows: Integers
    sex: Integers
    age: Floats
    band: Floats
    category: Integers
    own: Floats
    spouses: Floats
    source: str
    header: int
    warnings: tuple[str, ...]

    @property
    def fingerprint(self) -> str:
        return digest([self.sex, self.age, self.band, self.category, self.own, self.spouses])


def holds_cash_flows(people: People) -> bool:
    """Whether a table that was opened as members has a row for each age and year instead."""
    unread = {_LAYOUT.recognise(heading.meaning or heading.text)[0]: heading for heading in people.unread}
    if "year" not in unread or "date of birth" in people:
        return False
    if "pension" not in people:
        return "pension" in unread
    if "age" not in people or "sex" not in people or people.identifiers:
        return False
    lives = list(zip(people.column("sex").cells, people.column("age").cells, strict=True))
    keys = zip(
        lives,
        *(people.cells_under(unread[name]) for name in ("year", "payee", "band", "category") if name in unread),
        strict=True,
    )
    return len(set(keys)) == len(people) >= _FEWEST_YEARS * len(set(lives))


def read_cash_flows(
    source: Source, timing: str, valuation_date: date | None, categories: Sequence[str] = ()
) -> CashFlowFile:
    """Each amount is shared between the anniversaries on either side of its time, in proportion to its nearness."""
    people = People(source, _LAYOUT)
    for field in ("sex", "age", "year", "pension"):
        people.require(field)
    people.reject_errors()
    numbers = people.numbers(("age", "year", "pension", "band"))
    band, category = np.nan_to_num(numbers["band"], nan=-1), categories_of(people, categories)
    for field, name in (("sex", "sex"), ("age", "age"), ("year", "year"), ("pension", "amount")):
        people.reject(~people.filled(field), f"the {name} is missing. Enter it.")
    sex, age, year = people.sexes("sex"), numbers["age"], numbers["year"]
    amount = yearly_amounts(people, "pension", numbers["pension"])
    is_spouses = people.coded("payee", _payee, "member or spouse", "{} X = spouse") == PAYEES.index("spouse")
    people.reject(
        ages.AGE.impossible(age), f"the age is below 0, or {FINAL_AGE} or more. Give that at the valuation date."
    )
    people.reject(amount < 0, "the amount is negative. Enter payments as positive figures.")
    people.reject(numbers["band"] < 0, "the pension from which the band starts is negative. Correct it.")
    time = _times(people, year, timing, valuation_date)
    people.raise_faults()
    if not amount.any():
        raise people.error("every amount is 0. Enter the expected payments.")
    if not people.unread and (categories or "category" not in people):
        people.query(
            first_alike(sex, age, band, category, year, is_spouses) != np.arange(len(people)),
            "an earlier row has the same sex, age and year. They are added up: delete one if it is a duplicate.",
        )
    warn_of_unread(people, ())

    paid = np.flatnonzero(amount)
    firsts, entry = np.unique(
        paid[first_alike(*(one[paid] for one in (sex, age, band, category)))], return_inverse=True
    )
    before, late = np.floor(time[paid]).astype(np.int64), time[paid] % 1
    flows = np.zeros((len(PAYEES), len(firsts), before.max() + 2))
    for anniversary, share in ((before, 1 - late), (before + 1, late)):
        np.add.at(flows, (is_spouses[paid].astype(np.int64), entry, anniversary), amount[paid] * share)
    report(source, _understood(people, sex, amount, is_spouses))
    own, spouses = flows
    return CashFlowFile(
        people.rows[firsts],
        sex[firsts].astype(np.int64),
        age[firsts],
        numbers["band"][firsts],
        category[firsts],
        own,
        spouses,
        people.source,
        people.header,
        tuple(people.warnings),
    )


def _payee(cell: object) -> int | None:
    if re.fullmatch(rf"(contingent)?{SPOUSE}|contingent|reversion(ary)?", key_of(cell)):
        return PAYEES.index("spouse")
    return PAYEES.index("member") if key_of(cell) in ("member", "members", "own") else None


def _times(people: People, year: Floats, timing: str, valuation_date: date | None) -> Floats:
    """The years from the valuation date to each payment. Years count from 1, or are calendar years."""
    people.reject(year % 1 > 0, "the year is not a whole number. Add up each year's payments.")
    if not (year >= YEARS.first).any():
        people.reject(
            (year < 0) | (year > MAX_AGE), f"the year is not from 0 to {MAX_AGE}. Count from the valuation date."
        )
        if timing != "end":
            people.reject(year == 0, "year 0 is the valuation date. Count the years from 1, or clear cash flow timing.")
        return year - 1 + TIMINGS[timing]
    if not valuation_date:
        raise people.error("calendar years need the date of the valuation. Set valuation date, as in 2024-12-31.")
    today = to_nearest_month(valuation_date)
    start, end = np.maximum(year - today, 0), year + 1 - today
    people.reject(
        (end <= 0) | (start > MAX_AGE),
        f"the calendar year is not within {MAX_AGE} years after the valuation date. Correct one, or delete the row.",
    )
    return start + TIMINGS[timing] * (end - start)


def _understood(people: People, sex: Floats, amount: Floats, is_spouses: Flags) -> Understood:
    """Totals over all ages, since the payments at one age may be one person's."""
    groups = [(name.capitalize(), sex == code) for code, name in enumerate(SEXES)]
    rows: list[list[str | float]] = [
        [name, int(chosen.sum()), float(amount[chosen & ~is_spouses].sum()), float(amount[chosen & is_spouses].sum())]
        for name, chosen in (*groups, ("All", people.counted))
    ]
    facts = [("Amount" if label == "Pension" else label, text) for label, text in people.column_facts()]
    headline = f"{len(people):,} rows, with payments of {amount.sum():,.0f} in all, undiscounted."
    headings = ("Sex", "Rows", "To members", "To spouses")
    return Understood("Cash flows", people.source, headline, facts, headings, rows, ("@", *["#,##0"] * 3))
