"""Some members' pensions: their expected payments, the covariance of those, and a draw of who is paid.

Given a future of mortality, all lives are independent, a couple's too.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.parallel import in_parallel, use_one_blas_thread
from lrcore.base.streams import BATCH
from lrcore.cashflows.members.grid import Grid, Places, Survival
from lrcore.cashflows.members.guarantees import Guarantees
from lrcore.cashflows.members.payments import payments
from lrcore.data.members import Members

R = TypeVar("R")

_CHUNK = 5000


@dataclass(frozen=True, eq=False, repr=False)
class Pensions:
    """Amounts are by member and time. A spouse has the `dependant`'s survival from the anniversary after the death.

    `own` leaves out what is `guaranteed`.
    """

    own: Floats
    reversion: Floats
    guaranteed: Guarantees
    married: Floats
    member: Places
    spouse: Places
    dependant: Places

    @classmethod
    def of(cls, members: Members, grid: Grid, in_advance: bool) -> "Pensions":
        return cls(
            *payments(members, grid.years, in_advance),
            members.married,
            *grid.places(members),
        )

    def expected(self, curves: Floats) -> Floats:
        """Expected payments by (member, time), from survival by (cohort, time)."""
        alive = self.member.survival(curves)
        expected = self.own * alive + sum(share * paid for share, paid in self._widowhood(curves, alive))
        return expected + self.guaranteed.expected(alive) if self.guaranteed else expected

    def covariance(self, curves: Floats) -> Floats:
        """The covariance of the total payments at each pair of times."""
        alive = self.member.survival(curves)
        widowhood = self._widowhood(curves, alive)
        mean = self.own * alive + sum(share * paid for share, paid in widowhood)
        # For the earlier time in rows: a spouse who is already widowed then has the reversion in place of the pension.
        products = (self.own - mean).T @ mean
        for share, paid in widowhood:
            products += ((self.reversion - self.own) * share).T @ paid
        covariance = np.triu(products) + np.triu(products, 1).T
        return covariance + self.guaranteed.covariance(alive, self.own, widowhood) if self.guaranteed else covariance

    def drawn(self, survival: Survival, generator: np.random.Generator) -> Floats:
        """Total payments (scenario, time) with every life drawn."""
        # Imported here because it brings in numba.
        from lrcore.cashflows.members.kernels import add_drawn

        (members, times), count = self.own.shape, survival.table.shape[1]
        lives = self.member, self.spouse, self.dependant
        cohorts = np.array([(one.younger, one.older) for one in lives], np.int64).transpose(2, 0, 1).copy()
        fractions = np.column_stack([one.fraction for one in lives])
        married, own, reversion = (
            np.require(one, np.float64, ["C", "W"]) for one in (self.married, self.own, self.reversion)
        )
        last_alive, flows = np.empty((members, count), np.int64), np.zeros((times, count))
        uniforms = generator.random((5, BATCH, members))
        add_drawn(*survival, cohorts, fractions, married, own, reversion, uniforms, last_alive, flows)
        return flows.T + self.guaranteed.drawn(last_alive.T)

    def first_year(self, curves: Floats, discount: Floats) -> tuple[Floats, Floats]:
        """The chance of each outcome of the first year, and what it adds to the present value: (outcome, member).

        The member lives, dies leaving a spouse, or dies leaving none. A spouse's death is no news while they live.
        """
        alive = self.member.survival(curves)
        lives, leaves_spouse = alive[:, 1], self.married * self.spouse.survival(curves)[:, 1]
        widowhood = self._widowhood(curves, alive)
        soon = sum((share[:, 1:2] * paid for share, paid in widowhood), np.zeros_like(alive))
        later = self.own * alive + sum(share * paid for share, paid in widowhood) - soon
        if_alive = _over(later[:, 1:] @ discount, lives) + self.guaranteed.at_stake(alive, discount)
        if_widowed = _over(soon[:, 1:] @ discount, (1 - lives) * leaves_spouse)
        chances = np.stack([lives, (1 - lives) * leaves_spouse, (1 - lives) * (1 - leaves_spouse)])
        values = np.stack([if_alive, if_widowed, np.zeros(len(lives))])
        return chances, values - (chances * values).sum(axis=0)

    @property
    def _changes_on_death(self) -> bool:
        return bool((self.spouse.younger != self.dependant.younger).any())

    def _widowhood(self, curves: Floats, alive: Floats) -> list[tuple[Floats, Floats]]:
        """Pairs by (member, time), whose products add up to the spouse's expected payments.

        Each has the `widowed_share`, and the payments to a spouse who was a dependant from the start.
        """
        amounts = self.reversion * self.married[:, None]
        if not self._changes_on_death:
            return [(1 - alive, amounts * self.spouse.survival(curves))]
        return [
            (widowed_share(alive, curves[before], curves[after]), amounts * share[:, None] * curves[after])
            for (before, share), (after, _) in zip(self.spouse.weights(), self.dependant.weights(), strict=True)
        ]


def widowed_share(member: Floats, spouse: Floats, dependant: Floats) -> Floats:
    """The chance that the member is dead and the spouse alive, over a dependant's survival. All are by (life, time).

    A spouse who lives to the anniversary after the member's death goes on from there as a dependant.
    """
    deaths = -np.diff(member, axis=1, prepend=1.0)
    return np.cumsum(deaths * _over(spouse, dependant), axis=1)


def widowhood_chances(member: Floats, spouse: Floats, dependant: Floats) -> Floats:
    """That chance itself. Year by year, so that it holds even where no dependant would have lived so long."""
    chances = (-np.diff(member, axis=1, prepend=1.0) * spouse).T.copy()
    for time, living in enumerate(_over(dependant[:, 1:], dependant[:, :-1]).T, 1):
        chances[time] += chances[time - 1] * living
    return chances.T


def in_chunks(members: Members, grid: Grid, in_advance: bool, work: Callable[[Pensions], R]) -> Iterator[R]:
    """`work` on the pensions of some members at a time, so that memory does not grow with members times years."""
    chunks = (members[start : start + _CHUNK] for start in range(0, len(members), _CHUNK))
    use_one_blas_thread()
    return in_parallel(lambda chunk: work(Pensions.of(chunk, grid, in_advance)), chunks)


def _over(amounts: Floats, chances: Floats) -> Floats:
    """Nought where there is no chance."""
    return np.divide(amounts, chances, out=np.zeros_like(amounts), where=chances > 0)
