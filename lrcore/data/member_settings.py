"""The settings that say what a member file leaves unsaid."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from lrcore.base.arrays import Floats
from lrcore.base.declaration import Declared, Setting, between, one_of
from lrcore.base.errors import InputError
from lrcore.base.values import name_key, shown
from lrcore.data.dates import read_dates
from lrcore.data.increases import Increase, increase_of
from lrcore.data.plausible.increases import HIGHEST_INCREASE, LOWEST_INCREASE
from lrcore.data.table import Column, Table, is_figure

LONGEST_GUARANTEE = 30
FREQUENCIES = {
    "yearly": 1,
    "half-yearly": 2,
    "quarterly": 4,
    "four-weekly": 13,
    "monthly": 12,
    "fortnightly": 26,
    "weekly": 52,
}
_FREQUENCY_WORDS = {name_key(name): count for name, count in FREQUENCIES.items()} | {
    **dict.fromkeys(("annual", "annually", "a", "y"), 1),
    **dict.fromkeys(("semiannual", "semiannually", "h"), 2),
    **{"4weekly": 13, "lunar": 13, "biweekly": 26, "mthly": 12, "qtrly": 4},
    **{"year": 1, "quarter": 4, "month": 12, "week": 52},
    **{"perannum": 1, "peryear": 1, "perquarter": 4, "permonth": 12, "perweek": 52},
    **{"q": 4, "m": 12, "w": 52},
}


def payments_a_year(value: object) -> int | None:
    key = name_key(value).removesuffix(".0")
    counts = {str(count): count for count in (*FREQUENCIES.values(), 3, 6)}
    return _FREQUENCY_WORDS.get(key) or counts.get(key)


def _frequency(value: object) -> int:
    if count := payments_a_year(value):
        return count
    raise InputError(
        f"{shown(value)} is not a frequency. Enter the payments a year, such as 1, 4 or 12, or a word such as monthly."
    )


def _date(value: object) -> date:
    try:
        ((day,),) = read_dates([Column(Table((), ""), "", [value], [1])])
    except InputError:
        day = None
    if day is None or not 1910 <= day.year <= 2200:
        raise InputError(f"{shown(value)} is not a clear date. Write the full year first, as in 2024-12-31.")
    return day


def a_date(help: str, unset: str) -> Setting:
    return Setting(help, _date, unset=unset)


def _increase(value: object) -> Increase | float:
    """A linked increase, or else a fixed rate."""
    rule = increase_of(value) if isinstance(value, str) and not is_figure(value) else value
    if isinstance(rule, Increase) and rule.index:
        return rule
    if rule is None and not is_figure(value):
        raise InputError(f"{shown(value)} is not an increase. Write it as 3%, RPI, CPI max 5%, LPI5 or LPI(0,2.5).")
    return between("", LOWEST_INCREASE, HIGHEST_INCREASE).parse(rule.fixed if isinstance(rule, Increase) else value)


DATE_ORDER = one_of(
    ("day-first", "month-first"), "How to read a date such as 01/02/1955.", unset="as the other dates show"
)
_VALUATION_DATE = a_date("The date of the member file, which dates of birth need.", "where the projection starts")
_INCREASE = Setting(
    "The yearly increase of a pension that has none of its own, such as 3% or LPI5.", _increase, percentage=True
)
_REVALUATION = Setting(
    "The yearly rise of a deferred pension that has no revaluation of its own, such as 3% or CPI max 5%.",
    _increase,
    unset="its increase",
    percentage=True,
)
_GUARANTEE = between(
    "For how many years from retirement a pension is paid even after death, for a member who has no such figure.",
    0,
    LONGEST_GUARANTEE,
    percentage=False,
)
_FREQUENCY = Setting("Payments a year, for a member who has no frequency.", _frequency)
_TIMING = one_of(("arrears", "advance"), "Whether each payment ends or starts its period.")
_SPOUSE_PERCENTAGE = between("The spouse's share of the pension, for a member who has no such figure.", 0, 1)
_MARRIED = between("The chance that a member has a spouse today, where the spouse's age is not given.", 0, 1)
_MARRIED_FEMALES = between("The same chance for a female member.", 0, 1, unset="as married")
_AGE_GAP = between("How much older a husband is than his wife, where the spouse's age is not given.", -20, 20, False)
_YOUNGER_LIVES = one_of(
    ("refuse", "extend"),
    "Whether a life younger than the model's ages is a fault, or mortality is extended down to it.",
)


@dataclass(frozen=True, kw_only=True)
class MemberSettings(Declared):
    """What a member file leaves unsaid."""

    valuation_date: date | None = _VALUATION_DATE.field()
    increase: Increase | float = _INCREASE.field(0.0)
    revaluation: Increase | float | None = _REVALUATION.field()
    guarantee: float = _GUARANTEE.field(0.0)
    frequency: int = _FREQUENCY.field(12)
    timing: str = _TIMING.field("arrears")
    spouse_percentage: float = _SPOUSE_PERCENTAGE.field(0.0)
    married: float = _MARRIED.field(1.0)
    married_females: float | None = _MARRIED_FEMALES.field()
    spouse_age_gap: float = _AGE_GAP.field(3.0)
    younger_lives: str = _YOUNGER_LIVES.field("refuse")
    date_order: str | None = DATE_ORDER.field(advanced=True)

    @property
    def married_by_sex(self) -> tuple[float, float]:
        """The chance of a spouse for a male member, and for a female one."""
        return self.married, self.married if self.married_females is None else self.married_females

    def linked_rises(self, rule: Increase) -> Floats | None:
        """The expected rise in each future year, or None. Prices are rates, so `BenefitSettings` supplies them."""
        return None

    def doubts_about(self, linked: Sequence[Increase]) -> list[str]:
        """Warnings about the settings for prices, in a file that has these linked increases."""
        return []
