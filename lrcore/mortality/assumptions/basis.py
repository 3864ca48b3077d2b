"""Which row of the assumptions holds for a life at an age, and the q that it gives in a calendar year."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from lrcore.base.arrays import Flags, Floats, Integers
from lrcore.base.cohort import FINAL_AGE
from lrcore.base.errors import InputError
from lrcore.base.values import Span, name_key
from lrcore.data.days import to_nearest_month
from lrcore.data.rate_tables.rates import RatesByAge
from lrcore.mortality.assumptions.row import DEPENDANT, PENSIONER, SPOUSE, STATUSES, AssumptionRow
from lrcore.mortality.closure import closed
from lrcore.mortality.table.model import Improvements

NO_ROW = NO_CATEGORY = -1
# A table that stops before this age is for part of life, as an employees' is, and another row must take over.
CLOSED_FROM = 100


class Lives(NamedTuple):
    """Arrays that broadcast together, of places in SEXES, STATUSES and `Assumptions.categories`.

    A spouse has the member's yearly `pension` and `category`.
    """

    sex: Integers
    status: Integers
    pension: Floats
    category: Integers


@dataclass(frozen=True, eq=False)
class Assumption:
    """One row of the table, for one sex. `number` is the row's, as the user sees it."""

    number: int
    row: AssumptionRow
    sex: int
    table: RatesByAge
    scale: RatesByAge | None

    @property
    def ages(self) -> Span:
        """The lives' own ages that the table covers, once rated."""
        return Span(self.table.ages.first - self.row.age_rating, self.table.ages.last - self.row.age_rating)

    @property
    def is_for_life(self) -> bool:
        return self.table.ages.last >= CLOSED_FROM or bool((self.table.values[-1] == 1).all())

    @property
    def stops_short(self) -> bool:
        return self.table.ages.last < FINAL_AGE - 1 and bool((self.table.values[-1] < 1).any())

    @property
    def is_by_year(self) -> bool:
        return self.table.values.shape[1] > 1

    def matches(self, lives: Lives, categories: tuple[str, ...]) -> Flags:
        """In all but status."""
        row = self.row
        found = (lives.sex == self.sex) & (lives.pension >= (row.pension_from or 0))
        if row.pension_below is not None:
            found = found & (lives.pension < row.pension_below)
        return found & (lives.category == categories.index(name_key(row.category))) if row.category else found

    def death_probabilities(self, ages: Integers, years: Floats) -> Floats:
        """For the twelve months from each of `years`, which have the force of mortality of two calendar years."""
        first, share = np.floor(years).astype(np.int64), years % 1
        q = self._in_calendar_years(ages, first)
        if share.any():
            q = 1 - (1 - q) ** (1 - share) * (1 - self._in_calendar_years(ages, first + 1)) ** share
        return q

    def _in_calendar_years(self, ages: Integers, years: Integers) -> Floats:
        """NaN before the years of the table or the scale. Improvements go by the life's own age, unrated."""
        table, row, last = self.table, self.row, self.ages.last
        tabulated = np.minimum(ages, last)
        factors, columns = np.full(ages.shape, row.scaling), np.zeros(ages.shape, np.int64)
        if table.years and self.is_by_year:
            columns = np.minimum(years, table.years.last) - table.years.first
            factors[columns < 0] = np.nan
        if self.scale:
            assert row.base_year
            scale = Improvements(self.scale.ages, self.scale.years, self.scale.values)
            factors *= np.exp(scale.log_factors(tabulated, row.base_year, years - row.base_year))
        base = table.values[tabulated - self.ages.first, np.maximum(columns, 0)]
        # A q of 1 marks the end of life, which no scaling or improvement moves.
        return closed(np.where(base == 1, 1.0, np.minimum(base * factors, 1.0)), ages, last)


@dataclass(frozen=True, eq=False)
class Assumptions:
    """`rows` are in the table's order, with one for each sex that a row is for.

    `source` names the table in messages, and `warnings` are from reading it. `tables` has each name's rates by sex.
    """

    rows: tuple[Assumption, ...]
    source: str
    warnings: tuple[str, ...] = ()
    tables: Mapping[str, Mapping[str, RatesByAge]] = field(default_factory=dict)

    @property
    def as_given(self) -> dict[int, AssumptionRow]:
        """The table's own rows by their numbers, each once."""
        return {one.number: one.row for one in self.rows}

    @property
    def categories(self) -> tuple[str, ...]:
        """The labels that the rows name, without case, spaces or hyphens."""
        return tuple(dict.fromkeys(name_key(one.row.category) for one in self.rows if one.row.category))

    @property
    def category_labels(self) -> list[str]:
        """The same, as they were written."""
        written = {name_key(one.row.category): one.row.category for one in reversed(self.rows) if one.row.category}
        return [written[key] for key in self.categories]

    @property
    def pension_limits(self) -> Floats:
        """The pensions at which a band starts, from 0."""
        limits = [limit or 0.0 for one in self.rows for limit in (one.row.pension_from, one.row.pension_below)]
        return np.unique([0.0, *limits])

    def year_at(self, day: date | None) -> float:
        """The calendar year and its fraction, to the nearest month."""
        if day:
            return to_nearest_month(day)
        if any(one.scale or one.is_by_year for one in self.rows):
            raise self.error("mortality changes with the calendar year. Set valuation date, as in 2024-12-31.")
        return 0.0

    def holding(self, lives: Lives, ages: Integers) -> Integers:
        """The place in `rows` of the first that matches each life and covers its whole age, or else NO_ROW.

        A spouse or dependant has a pensioner's, unless a row for their own status would do. Beyond every table's
        ages, the table that runs furthest holds, if it is one for the whole of life.
        """
        shape = np.broadcast_shapes(ages.shape, *(column.shape for column in lives))
        matching = [one.matches(lives, self.categories) for one in self.rows]

        def first_of(places: list[int], covers: Callable[[Assumption], Flags]) -> Integers:
            usable = {place: matching[place] & covers(self.rows[place]) for place in places}
            has_own = np.zeros(shape, np.bool_)
            for place in places:
                if stated := self.rows[place].row.status:
                    has_own |= usable[place] & (lives.status == STATUSES.index(stated))
            status = np.where(np.isin(lives.status, (SPOUSE, DEPENDANT)) & ~has_own, PENSIONER, lives.status)
            found = np.full(shape, NO_ROW)
            for place in reversed(places):
                stated = self.rows[place].row.status
                is_for_status = status == STATUSES.index(stated) if stated else np.ones(shape, np.bool_)
                found[usable[place] & is_for_status] = place
            return found

        everyone = list(range(len(self.rows)))
        within = first_of(everyone, lambda one: (one.ages.first <= ages) & (ages <= one.ages.last))
        whole = sorted((i for i in everyone if self.rows[i].is_for_life), key=lambda i: -self.rows[i].ages.last)
        return np.where(within == NO_ROW, first_of(whole, lambda one: ages > one.ages.last), within)

    def death_probabilities(self, lives: Lives, ages: Integers, years: Floats | Integers) -> Floats:
        """q for each life at a whole age, in the year that starts at `years`, which may be before the base year.

        All the arguments broadcast. It is NaN where no row holds, or its table or scale starts after that year.
        """
        holding, ages, years = np.broadcast_arrays(self.holding(lives, ages), ages, years)
        q = np.where(ages >= FINAL_AGE, 1.0, np.nan)
        for place in np.unique(holding[holding != NO_ROW]).tolist():
            own = holding == place
            q[own] = self.rows[place].death_probabilities(ages[own], years[own].astype(np.float64))
        return q

    def error(self, message: str) -> InputError:
        return InputError(f"Assumptions, {self.source}: {message}")
