"""Each member's instalments, gathered at the anniversaries of the valuation date.

An instalment is split between the anniversaries on either side, in proportion to its nearness to each. So discounted
survival is linear within a year, which for a level pension is Woolhouse's formula to two terms.
"""

from typing import NamedTuple

import numpy as np
import scipy

from lrcore.base.arrays import Floats, Integers
from lrcore.cashflows.members.guarantees import Guarantees
from lrcore.data.member_lives import first_alike
from lrcore.data.members import Members

# So that an instalment which falls on an anniversary is not moved across it by rounding.
_TINY = 1e-9


class Payments(NamedTuple):
    """By (member, time). `own` is due if the member is then alive, and leaves out what is `guaranteed`.

    `reversion` is due if the member has died, before retirement or after, and there is a spouse who is alive.
    """

    own: Floats
    reversion: Floats
    guaranteed: Guarantees


def payments(members: Members, years: int, in_advance: bool) -> Payments:
    """What is due at times 0 to `years`."""
    streams = _Streams(members, years)
    tranches, leading = members.tranches, streams.leading
    pensions = streams.yearly(tranches.pension)
    own = _gathered(pensions, leading.frequency, leading.deferment, in_advance)
    reversions = streams.yearly(tranches.pension * tranches.spouse_share)
    reversion = _gathered(reversions, leading.frequency, np.zeros(len(leading)), in_advance)

    chosen = np.flatnonzero(leading.guarantee)
    sure = leading[chosen]
    guaranteed = _gathered(pensions[chosen], sure.frequency, sure.deferment, in_advance, sure.guarantee)
    own[chosen] -= guaranteed
    return Payments(
        streams.by_member(own), streams.by_member(reversion), Guarantees.of(sure.owner, sure.deferment, guaranteed)
    )


class _Streams:
    """A member's tranches that are paid on the same days are one stream, whose `leading` tranche gives its dates."""

    def __init__(self, members: Members, years: int) -> None:
        tranches = self._tranches = members.tranches
        first = first_alike(tranches.guarantee, tranches.frequency, tranches.deferment, tranches.owner)
        leaders, self._stream = np.unique(first, return_inverse=True)
        self.leading, self._members = tranches[leaders], len(members)
        rules, places = np.unique([tranches.increase, tranches.revaluation], return_inverse=True)
        self._increase, self._revaluation = places.reshape(2, -1)
        self._growth = np.ones((len(rules), years + 2))
        self._growth[:, 1:] = np.cumprod(1 + members.rises.yearly(rules, years + 1), axis=1)

    def yearly(self, pensions: Floats) -> Floats:
        """The tranches' `pensions` as they stand in each year, added up: (stream, year).

        The rise at the end of the year of retirement is part revaluation and part increase, by time.
        """
        if (self._increase == self._revaluation).all():
            return self._grown(pensions, self._increase)
        last = self._growth.shape[1] - 2
        year = np.minimum(np.floor(self._tranches.deferment + _TINY), last).astype(np.int64)
        fraction = np.clip(self._tranches.deferment - year, 0, 1)

        def at_retirement(rules: Integers) -> Floats:
            return self._growth[rules, year] ** (1 - fraction) * self._growth[rules, year + 1] ** fraction

        rebased = pensions * at_retirement(self._revaluation) / at_retirement(self._increase)
        has_retired = np.arange(last + 1) > self.leading.deferment[:, None] + _TINY
        return np.where(has_retired, self._grown(rebased, self._increase), self._grown(pensions, self._revaluation))

    def by_member(self, amounts: Floats) -> Floats:
        if len(amounts) == self._members:
            return amounts
        return np.add.reduceat(amounts, np.searchsorted(self.leading.owner, np.arange(self._members)))

    def _grown(self, pensions: Floats, rules: Integers) -> Floats:
        shape = (len(self.leading), len(self._growth))
        return scipy.sparse.csr_array((pensions, (self._stream, rules)), shape=shape) @ self._growth[:, :-1]


def _gathered(
    pensions: Floats, frequency: Floats, start: Floats, in_advance: bool, end: Floats | None = None
) -> Floats:
    """The amounts by (stream, time), from the yearly pensions by (stream, year) that are paid from `start` to `end`."""
    end = np.full(len(start), np.inf) if end is None else end
    # Most streams are in payment, and so share their days with many others.
    distinct, which = np.unique(first_alike(frequency, start, end), return_inverse=True)
    early, late = _shares(frequency[distinct], start[distinct], end[distinct], pensions.shape[1], in_advance)
    # In place, since a new array of this size costs more than the arithmetic.
    amounts, carried = early[which], late[which]
    amounts *= pensions
    carried *= pensions
    amounts[:, 1:] += carried[:, :-1]
    return amounts


def _shares(frequency: Floats, start: Floats, end: Floats, years: int, in_advance: bool) -> tuple[Floats, Floats]:
    """The shares of each year's pension that are gathered at its beginning and at its end: (stream, year)."""

    def paid_by(periods: Floats) -> Floats:
        return np.maximum(np.ceil(periods - _TINY) if in_advance else np.floor(periods + _TINY), 0)

    frequency = frequency[:, None]
    periods = (np.arange(years + 1.0) - start[:, None]) * frequency
    # Instalments are numbered from retirement. This is the first that belongs to each year.
    first = np.minimum(paid_by(periods), paid_by((end - start)[:, None] * frequency)) + (0 if in_advance else 1)
    total = np.diff(first) / frequency
    lateness = np.clip((first[:, :-1] + first[:, 1:] - 1 - 2 * periods[:, :-1]) / (2 * frequency), 0, 1)
    return total * (1 - lateness), total * lateness
