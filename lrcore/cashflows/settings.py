"""The settings that describe a liability."""

from dataclasses import dataclass, replace

from lrcore.base.cohort import POPULATIONS, Population
from lrcore.base.declaration import Declared, between, one_of, whole
from lrcore.base.settings import AGE, LIVES, MAX_AGE, TERM
from lrcore.cashflows.indexation import BenefitSettings
from lrcore.data.cash_flow_file import TIMINGS

DEFAULT_LIVES = 100_000
_LIVES = replace(LIVES, unset=f"{DEFAULT_LIVES:,}, or as many as a plan table has")
_CASH_FLOW_LIVES = replace(
    LIVES, help="For a cash-flow file: how many equal pensions would have its sampling risk.", unset="a file needs it"
)
EITHER_LIVES = replace(_LIVES, help=f"{LIVES.help} A cash-flow file needs it too.")
_CASH_FLOW_TIMING = one_of(TIMINGS, "When in each year the amounts of a cash-flow file are paid.")
_SCALING_ERROR = between(
    "How far the scheme's mortality may be from its assumptions, as exposures reports it: a standard deviation.", 0, 0.5
)
START_AGE = whole("For a deferred pension, the age a year before the first payment.", 0, MAX_AGE, "not deferred")
_POPULATION = one_of(POPULATIONS, "Whose mortality the members have.", unset="the book's, if the model has one")
_BUCKET_YEARS = whole("The width of the age buckets, each of which has a swap for each sex.", 1, MAX_AGE)
_SWAP_TERM = whole("The swaps' term in years.", 1, MAX_AGE)


@dataclass(frozen=True, kw_only=True)
class PlanSettings(Declared):
    age: int = AGE.field(65)
    term: int = TERM.field(25)
    start_age: int | None = START_AGE.field()
    lives: float | None = _LIVES.field()


@dataclass(frozen=True, kw_only=True)
class CashFlowSettings(Declared):
    """Those for a cash-flow file, given in place of members."""

    lives: float | None = _CASH_FLOW_LIVES.field(advanced=True)
    cash_flow_timing: str = _CASH_FLOW_TIMING.field("end", advanced=True)


@dataclass(frozen=True, kw_only=True)
class BucketSettings(CashFlowSettings, BenefitSettings):
    """A member file, and the swaps that hedge it unless others are listed."""

    scaling_error: float = _SCALING_ERROR.field(0.0)
    bucket_years: int = _BUCKET_YEARS.field(10)
    swap_term: int = _SWAP_TERM.field(40)


@dataclass(frozen=True, kw_only=True)
class ValueSettings(BenefitSettings):
    population: Population | None = _POPULATION.field()
