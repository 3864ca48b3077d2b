"""The cohorts, of one kind and whole age, between which a scheme's lives lie."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lrcore.base.arrays import Floats, Integers
from lrcore.base.cohort import FINAL_AGE, Cohort, Population
from lrcore.cashflows.members.kinds import Kinds
from lrcore.data.faults import Faults
from lrcore.data.members import Members
from lrcore.data.people import SEXES
from lrcore.scenarios.scenarios import Futures

_AGES = FINAL_AGE + 1
_CHUNK = 100_000
# The rows of survival that all cohorts share: after their last year, and at time 0.
_NOBODY, _EVERYONE = 0, 1


@dataclass(frozen=True, eq=False)
class Places:
    """A life aged x + f has 1 - f of the survival of cohort x, and f of that of cohort x + 1."""

    younger: Integers
    older: Integers
    fraction: Floats

    def survival(self, curves: Floats) -> Floats:
        """Survival by (life, time), from that by (cohort, time)."""
        fraction = self.fraction[:, None]
        return (1 - fraction) * curves[self.younger] + fraction * curves[self.older]

    def weights(self) -> tuple[tuple[Integers, Floats], ...]:
        return (self.younger, 1 - self.fraction), (self.older, self.fraction)


class Couples(NamedTuple):
    """Cohorts: the member's, and the spouse's before and after the member's death. They are in the members' order."""

    member: Integers
    spouse: Integers
    dependant: Integers


class Survival(NamedTuple):
    """Survival by scenario, in the row of `table` that `rows` gives for each cohort and time, up to its term."""

    table: Floats
    rows: Integers
    terms: Integers


class Grid:
    """Nobody is alive beyond `last_ages`, which has an age for each sex.

    Without assumptions' `kinds`, a life's kind is its sex. `kind_numbers` and `ages` are the cohorts'. Those that have
    no year left to live are None among `cohorts`.
    """

    def __init__(
        self, members: Members, last_ages: tuple[int, int] = (FINAL_AGE, FINAL_AGE), kinds: Kinds | None = None
    ) -> None:
        self.kinds, self._members = kinds, members
        lives = self._lives(members)
        self._keys = np.unique(np.concatenate([np.unique(keys) for one in lives for keys in _keys(*one)]))
        self.kind_numbers, self.ages = np.divmod(self._keys, _AGES)
        sexes = kinds.kind(self.kind_numbers).sex if kinds else self.kind_numbers
        terms = self._terms = np.maximum(np.array(last_ages)[sexes] - self.ages, 0).astype(np.int64)
        assumed = self._assumed(kinds) if kinds else np.zeros((len(terms), 0))
        self.cohorts = [
            Cohort(age, term, 0, SEXES[sex], tuple(q[:term])) if term else None
            for sex, age, term, q in zip(sexes, self.ages.tolist(), terms.tolist(), assumed.tolist(), strict=True)
        ]
        self.years = max(1, int(terms.max()))

    def places(self, members: Members) -> tuple[Places, Places, Places]:
        """Of the members, of their spouses while they live, and of their spouses afterwards."""
        member, spouse, dependant = (
            Places(np.searchsorted(self._keys, younger), np.searchsorted(self._keys, older), age % 1)
            for kind, age in self._lives(members)
            for younger, older in [_keys(kind, age)]
        )
        return member, spouse, dependant

    @cached_property
    def couples(self) -> Couples:
        """Each combination that some member has a share in."""
        return Couples(*np.unravel_index(self._couple_keys, (len(self.cohorts),) * 3))

    def couples_of(self, member: Places, spouse: Places, dependant: Places) -> list[tuple[Integers, Floats]]:
        """Each member's four places among `couples`, with their shares."""
        found = self._combinations(member, spouse, dependant)
        return [(np.searchsorted(self._couple_keys, keys), share) for keys, share in found]

    def survival(self, futures: Futures, count: int, population: Population = "book") -> "Survival":
        # Imported here because it brings in numba.
        from lrcore.cashflows.members.kernels import accumulate

        table = np.empty((2 + int(self._terms.sum()), count))
        table[_NOBODY], table[_EVERYONE] = 0, 1
        for first, cohort in zip(self._rows[:, 1].tolist(), self.cohorts, strict=True):
            if cohort:
                table[first : first + cohort.term] = futures.death_probabilities(cohort, population).T
        survival = Survival(table, self._rows, self._terms)
        accumulate(*survival)
        return survival

    def curves(self, future: Futures, population: Population = "book") -> Floats:
        """Survival by (cohort, time) in one future, such as the central projection."""
        dying = np.ones((len(self.cohorts), self.years + 1))
        dying[:, 0] = 0
        for row, cohort in zip(dying, self.cohorts, strict=True):
            if cohort:
                row[1 : cohort.term + 1] = future.death_probabilities(cohort, population)
        return np.cumprod(1 - dying, axis=1)

    def refuse(self, reasons: dict[int, str]) -> None:
        """Raise an error that names the members who, or whose spouses, lie in a cohort that has one of `reasons`."""
        faults, places = Faults("Members"), self.places(self._members) if reasons else ()
        for reason in dict.fromkeys(reasons.values()):
            cohorts = [place for place, own in reasons.items() if own == reason]
            is_hit = [np.isin(lives.younger, cohorts) | np.isin(lives.older, cohorts) for lives in places]
            faults.add(self._members.rows[is_hit[0]], reason)
            faults.add(self._members.rows[np.any(is_hit[1:], axis=0) & ~is_hit[0]], f"for the spouse, {reason}")
        faults.raise_any()

    def _lives(self, members: Members) -> list[tuple[Integers, Floats]]:
        kinds = self.kinds.of(members) if self.kinds else (members.sex, members.spouse_sex, members.spouse_sex)
        return list(zip(kinds, (members.age, members.spouse_age, members.spouse_age), strict=True))

    def _assumed(self, kinds: Kinds) -> Floats:
        """q by cohort and year."""
        q = kinds.death_probabilities(self.kind_numbers, self.ages)
        reasons = {}
        for place in np.flatnonzero(np.isnan(q).any(axis=1)).tolist():
            age = int(self.ages[place] + np.isnan(q[place]).argmax())
            reasons[place] = kinds.why_unknown(int(self.kind_numbers[place]), age)
        self.refuse(reasons)
        return q

    @cached_property
    def _rows(self) -> Integers:
        times, terms = np.arange(self.years + 1), self._terms[:, None]
        rows = np.where(times <= terms, _EVERYONE + np.cumsum(terms, axis=0) - terms + times, _NOBODY)
        rows[:, 0] = _EVERYONE
        return rows

    @cached_property
    def _couple_keys(self) -> Integers:
        found = [
            np.unique(keys)
            for start in range(0, len(self._members), _CHUNK)
            for keys, _ in self._combinations(*self.places(self._members[start : start + _CHUNK]))
        ]
        return np.unique(np.concatenate(found))

    def _combinations(self, member: Places, spouse: Places, dependant: Places) -> list[tuple[Integers, Floats]]:
        size = len(self.cohorts)
        return [
            ((own * size + before) * size + after, share * spouse_share)
            for own, share in member.weights()
            for (before, spouse_share), (after, _) in zip(spouse.weights(), dependant.weights(), strict=True)
        ]


def _keys(kind: Integers, age: Floats) -> tuple[Integers, Integers]:
    """Numbers for the cohorts on either side of each life."""
    return kind * _AGES + np.floor(age).astype(np.int64), kind * _AGES + np.ceil(age).astype(np.int64)
