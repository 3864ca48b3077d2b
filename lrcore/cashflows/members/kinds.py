"""The kinds of life that a scheme's assumptions tell apart, and the q that each is assumed to have."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lrcore.base.arrays import Floats, Integers
from lrcore.base.cohort import FINAL_AGE
from lrcore.data.members import Members
from lrcore.data.people import SEXES
from lrcore.mortality.assumptions.basis import NO_ROW, Assumptions, Lives
from lrcore.mortality.assumptions.row import DEFERRED, DEPENDANT, PENSIONER, SPOUSE, STATUSES

_WHO = ("deferred member", "pensioner", "spouse", "dependant")


class LifeKind(NamedTuple):
    """Places in SEXES, in STATUSES and among the bands; 1 more than that among the categories; and a whole age.

    A deferred member has a pensioner's mortality from the age `retirement`.
    """

    sex: Integers
    status: Integers
    band: Integers
    category: Integers
    retirement: Integers


@dataclass(frozen=True, eq=False)
class Kinds:
    """A kind is known by one number. `year` is the valuation date, as a calendar year and its fraction."""

    assumptions: Assumptions
    year: float

    def of(self, members: Members) -> tuple[Integers, Integers, Integers]:
        """Each member's kind, and their spouse's before and after their death. Without a spouse, all are alike."""
        band = np.searchsorted(self.assumptions.pension_limits, members.whole_pension, "right") - 1
        is_deferred = members.deferment > 0
        status = np.select([members.is_dependant, is_deferred], [DEPENDANT, DEFERRED], PENSIONER)
        retirement = np.where(is_deferred, np.floor(members.age + members.deferment + 0.5), 0).astype(np.int64)
        own = self.number(LifeKind(members.sex, status, band, members.category + 1, retirement))
        named = {one.row.status for one in self.assumptions.rows}

        def spouse(status: int) -> Integers:
            # Fewer kinds are quicker, so a status that no row names is a pensioner's from the start.
            statuses = np.full(len(members), status if STATUSES[status] in named else PENSIONER)
            kind = LifeKind(members.spouse_sex, statuses, band, members.category + 1, np.zeros_like(retirement))
            return np.where(members.has_spouse, self.number(kind), own)

        return own, spouse(SPOUSE), spouse(DEPENDANT)

    def number(self, kind: LifeKind) -> Integers:
        return np.asarray(np.ravel_multi_index(kind, self._shape))

    def kind(self, numbers: Integers) -> LifeKind:
        return LifeKind(*np.unravel_index(numbers, self._shape))

    def death_probabilities(self, numbers: Integers, ages: Integers) -> Floats:
        """By life and year from today, for lives of these kinds and whole ages. NaN where nothing is assumed."""
        times = np.arange(FINAL_AGE - ages.min())
        attained = np.minimum(ages[:, None] + times, FINAL_AGE)
        return self.assumptions.death_probabilities(self._lives(numbers, attained), attained, self.year + times)

    def rows_used(self, numbers: Integers, ages: Integers) -> tuple[set[int], set[int]]:
        """The numbers of the rows that hold for these lives at some age, and of those whose tables are extended."""
        attained = np.minimum(ages[:, None] + np.arange(FINAL_AGE - ages.min()), FINAL_AGE - 1)
        holding = self.assumptions.holding(self._lives(numbers, attained), attained)
        used, extended = set(), set()
        for place in np.unique(holding[holding != NO_ROW]).tolist():
            one = self.assumptions.rows[place]
            used.add(one.number)
            if attained[holding == place].max() > one.ages.last and one.stops_short:
                extended.add(one.number)
        return used, extended

    def why_unknown(self, number: int, age: int) -> str:
        """Why this kind of life has no q at this age, with the remedy. It gives away no member's age."""
        ages = np.arange(FINAL_AGE)[None]
        lives = self._lives(np.array([number]), ages)
        holding = self.assumptions.holding(lives, ages)[0]
        if holding[age] != NO_ROW:
            return (
                f"the table or improvements in row {self.assumptions.rows[holding[age]].number} of the assumptions "
                "start after the valuation date. Add the earlier years, or correct the date."
            )
        who = f"{SEXES[lives.sex[0, 0]]} {_WHO[lives.status[0, age]]}"
        if self.assumptions.categories or len(self.assumptions.pension_limits) > 1:
            who += " with that category and pension" if self.assumptions.categories else " with that pension"
        covered = np.flatnonzero(holding != NO_ROW)
        if not covered.size:
            return f"no row of the assumptions covers a {who}. Add one, or leave a row's sex or status blank."
        younger, older = covered[covered < age], covered[covered > age]
        limits = [f"above age {younger[-1]}" if younger.size else "", f"below age {older[0]}" if older.size else ""]
        return (
            f"no row of the assumptions covers a {who} {' and '.join(filter(None, limits))}. Add a row, under the "
            "others, whose table has those ages."
        )

    @property
    def _shape(self) -> tuple[int, ...]:
        bands, categories = len(self.assumptions.pension_limits), len(self.assumptions.categories)
        return len(SEXES), len(STATUSES), bands, categories + 1, FINAL_AGE + 1

    def _lives(self, numbers: Integers, ages: Integers) -> Lives:
        """As they are at `ages` (life, age)."""
        kind = self.kind(numbers[:, None])
        status = np.where((kind.status == DEFERRED) & (ages >= kind.retirement), PENSIONER, kind.status)
        return Lives(kind.sex, status, self.assumptions.pension_limits[kind.band], kind.category - 1)
