"""The data as it stood at past dates, and the settings that a user would have had then."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from lrcore.base.errors import InputError
from lrcore.base.values import Span
from lrcore.data import Experience
from lrcore.mortality.apc.assignments import YearWeights
from lrcore.mortality.choice import MortalitySettings, choose_model
from lrcore.mortality.fitted import Fitted
from lrcore.mortality.readers import Populations
from lrcore.mortality.years import FEWEST_BOOK_YEARS, FEWEST_REFERENCE_YEARS

S = TypeVar("S", bound=MortalitySettings)

YEARS_APART = 5
_BOOK_WINDOW = 20


def moved_back(settings: S, years: Span) -> S:
    """The settings for a fit to the earlier `years`. The trend window moves back too, so that the rule is the same."""
    assert settings.reference_years
    by, trend = settings.reference_years.last - years.last, settings.trend_years
    weights = tuple((year, weight) for year, weight in settings.weights.weights if year in years.values)
    return replace(
        settings,
        reference_years=years,
        year_weights=YearWeights(weights) if weights else None,
        trend_years=trend and Span(max(trend.first - by, years.first), max(trend.last - by, years.first)),
    )


@dataclass(frozen=True, eq=False)
class History:
    """The data that past fits may use, and today's `settings`, whose reference years give the length of each fit."""

    reference: Experience
    book: Experience | None
    settings: MortalitySettings

    @property
    def years(self) -> Span:
        """Those of a fit today."""
        assert self.settings.reference_years
        return self.settings.reference_years

    @property
    def last_year(self) -> int:
        """The last that forecasts are held to."""
        years = self.years.overlap(self.book.years) if self.book else self.years
        weighted = np.flatnonzero(self.settings.weights.over(years))
        return years.first + int(weighted[-1]) if weighted.size else years.last

    @property
    def fewest_years(self) -> int:
        """A fit to under half as many years as today's would be a test of another method."""
        return max(self.years.size // 2, FEWEST_REFERENCE_YEARS)

    def fitted_years(self, date: int) -> Span:
        return Span(max(date - self.years.size + 1, self.reference.years.first), date)

    def dates(self, most: int) -> list[int]:
        """The latest years, YEARS_APART apart, that have enough data up to them; earliest first."""
        earliest = self.reference.years.first + self.fewest_years - 1
        if self.book:
            earliest = max(earliest, self.book.years.first + FEWEST_BOOK_YEARS - 1)
        return sorted(range(self.last_year - YEARS_APART, earliest - 1, -YEARS_APART)[:most])

    def fitted_at(self, name: str, date: int) -> Fitted:
        """The model as it would have been fitted at the end of the year `date`. It is given no later data."""
        years, ages = self.fitted_years(date), self.settings.ages
        book = None
        if self.book:
            book = self.book.select(ages, Span(max(date - _BOOK_WINDOW + 1, self.book.years.first, years.first), date))
        populations = Populations(self.reference.select(ages, years), book)
        return choose_model(name, populations, moved_back(self.settings, years), given=())

    def for_dates(self, most: int) -> tuple["History", list[str]]:
        """The part that so many dates need, and warnings on its years before today's fit.

        Early years that cannot be used, as where they have an open age group, cut the history short.
        """
        ages, dates = self.settings.ages, self.dates(most)
        today = self.reference.select(ages, self.years)
        part, refusal = today, []
        for years in self._longest_first(dates[0]) if dates else ():
            try:
                part = self.reference.select(ages, years)
                break
            except InputError as error:
                refusal = [f"The track record uses no data before {years.first + 1}. {error}"]
        earlier = [f"In the track record's years: {one}" for one in part.warnings if one not in today.warnings]
        return replace(self, reference=part), [*refusal, *earlier]

    def _longest_first(self, date: int) -> Iterator[Span]:
        for first in range(self.fitted_years(date).first, self.years.first):
            yield Span(first, self.years.last)
