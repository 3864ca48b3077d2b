"""The settings that turn members' records into deaths and exposures."""

from dataclasses import dataclass
from datetime import date

from lrcore.base.declaration import Declared, Implied, between, whole
from lrcore.base.errors import InputError
from lrcore.data.labels import YEARS
from lrcore.data.member_settings import DATE_ORDER, a_date

_START_DATE = a_date("The first day of the investigation.", "each record's entry")
_END_DATE = a_date("The last day of the investigation, which a record without an exit needs.", "each record's exit")
_YEAR = whole("The calendar year that records with ages but no dates stand for.", *YEARS, unset="by age alone")
_FEWEST_LIVES = whole("Cells with fewer lives are averaged, so that none shows a person. 1 averages none.", 1, 100)
_OVERDISPERSION = between(
    "How many times Poisson's the variance of deaths is.", 1, 20, percentage=False, unset="measured on the records"
)
_BASIS_ERROR = between(
    "How far the scheme's mortality may be from the expected basis before its records are seen: a standard deviation.",
    0.01,
    1,
)


@dataclass(frozen=True, kw_only=True)
class RecordSettings(Declared):
    start_date: date | None = _START_DATE.field()
    end_date: date | None = _END_DATE.field()
    year: int | None = _YEAR.field()
    date_order: str | None = DATE_ORDER.field(advanced=True)

    def __post_init__(self, _implied: Implied | None) -> None:
        super().__post_init__(_implied)
        if self.start_date and self.end_date and self.end_date < self.start_date:
            raise InputError("The setting 'end date' is before 'start date'. Swap them.")


@dataclass(frozen=True, kw_only=True)
class ScalingSettings(RecordSettings):
    overdispersion: float | None = _OVERDISPERSION.field()
    basis_error: float = _BASIS_ERROR.field(0.15)


@dataclass(frozen=True, kw_only=True)
class ExposureSettings(ScalingSettings):
    fewest_lives: int = _FEWEST_LIVES.field(3)
