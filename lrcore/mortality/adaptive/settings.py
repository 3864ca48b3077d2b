"""The settings that decide an Adaptive model."""

from dataclasses import dataclass

from lrcore.base.declaration import Declared
from lrcore.base.values import Span
from lrcore.mortality.adaptive.priors import GAP_SPREAD
from lrcore.mortality.apc.assignments import YearWeights
from lrcore.mortality.apc.settings import CLOSURE, YEAR_WEIGHTS
from lrcore.mortality.settings import AGES, BOOK_SPREAD, BOOK_YEARS, GROUP, REFERENCE_YEARS, SEX


@dataclass(frozen=True, kw_only=True)
class AdaptiveSettings(Declared):
    sex: str | None = SEX.field()
    group: str | None = GROUP.field()
    ages: Span = AGES.field("60-89")
    reference_years: Span | None = REFERENCE_YEARS.field()
    book_years: Span | None = BOOK_YEARS.field()
    closure: bool = CLOSURE.field("no", advanced=True)
    year_weights: YearWeights | None = YEAR_WEIGHTS.field(advanced=True)
    book_spread: float | None = BOOK_SPREAD.field(advanced=True)

    @property
    def weights(self) -> YearWeights:
        return self.year_weights or YearWeights()

    @property
    def spread(self) -> float:
        return GAP_SPREAD if self.book_spread is None else self.book_spread

    @property
    def may_overrule_spread(self) -> bool:
        """Whether there is book data to set against a narrow spread."""
        return self.book_years is not None and self.spread < GAP_SPREAD
