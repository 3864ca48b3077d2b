"""Pensions summed by cohort, so that the work for each scenario does not grow with the members."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy

from lrcore.base.arrays import Floats, Integers
from lrcore.cashflows.members.grid import Grid, Survival
from lrcore.cashflows.members.pensions import Pensions, widowhood_chances


@dataclass(frozen=True, eq=False)
class CohortAmounts:
    """`own` is by cohort and time, and `reversion` by the grid's couples and time.

    `guaranteed` is a sparse array by (time of vesting x cohort, time).
    """

    grid: Grid
    own: Floats
    reversion: Floats
    guaranteed: Any

    @classmethod
    def none(cls, grid: Grid) -> Self:
        own, reversion = (np.zeros((size, grid.years + 1)) for size in (len(grid.cohorts), len(grid.couples.member)))
        return cls(grid, own, reversion, scipy.sparse.csr_array((own.size, grid.years + 1)))

    @classmethod
    def of(cls, grid: Grid, pensions: Pensions) -> Self:
        amounts = cls.none(grid)
        _add(amounts.own, pensions.own, pensions.member.weights())
        couples = grid.couples_of(pensions.member, pensions.spouse, pensions.dependant)
        _add(amounts.reversion, pensions.reversion, [(place, share * pensions.married) for place, share in couples])
        if not pensions.guaranteed:
            return amounts
        return replace(amounts, guaranteed=pensions.guaranteed.by_cohort(pensions.member, len(grid.cohorts)))

    @property
    def due_now(self) -> float:
        return float(self.own[:, 0].sum() + self.guaranteed[:, [0]].sum())

    @property
    def arrays(self) -> tuple[Any, ...]:
        """All that its payments depend on, beside the grid's cohorts."""
        return self.own, self.grid.couples, self.reversion, self._guarantees

    def __add__(self, other: Self) -> Self:
        own, reversion = self.own + other.own, self.reversion + other.reversion
        return replace(self, own=own, reversion=reversion, guaranteed=self.guaranteed + other.guaranteed)

    def expected(self, survival: Survival) -> Floats:
        """Payments by scenario and time."""
        # Imported here because it brings in numba.
        from lrcore.cashflows.members.kernels import add_expected

        vesting, cohort, amounts = self._guarantees
        flows = amounts.T @ survival.table[survival.rows[cohort, vesting]]
        add_expected(*survival, self.own, np.array(self.grid.couples, np.int64), self.reversion, flows)
        return flows.T

    def by_cohort(self, curves: Floats) -> tuple[Floats, Floats]:
        """Expected payments to members and to their spouses by (member's cohort, time), from survival likewise."""
        member, spouse, dependant = self.grid.couples
        widowed = widowhood_chances(curves[member], curves[spouse], curves[dependant])
        to_spouses = np.zeros(curves.shape)
        np.add.at(to_spouses, member, self.reversion * widowed)
        to_members = self.own * curves
        vesting, cohort, amounts = self._guarantees
        np.add.at(to_members, cohort, curves[cohort, vesting][:, None] * amounts)
        return to_members, to_spouses

    @cached_property
    def _guarantees(self) -> tuple[Integers, Integers, Floats]:
        """Each time of vesting and cohort that has guaranteed amounts, and those by time."""
        used = np.unique(self.guaranteed.nonzero()[0])
        vesting, cohort = np.divmod(used, len(self.grid.cohorts))
        return vesting, cohort, self.guaranteed[used].toarray()


def _add(totals: Floats, amounts: Floats, weights: Sequence[tuple[Integers, Floats]]) -> None:
    """Add each member's `amounts` to the rows of `totals` that `weights` give, in those shares."""
    places, shares = (np.concatenate(parts) for parts in zip(*weights, strict=True))
    used, rows = np.unique(places, return_inverse=True)
    members = np.tile(np.arange(len(amounts)), len(weights))
    totals[used] += scipy.sparse.csr_array((shares, (rows, members)), shape=(len(used), len(amounts))) @ amounts
