"""A member file as a liability, with sampling risk that follows the pensions."""

import hashlib
import math
from collections.abc import Callable, Hashable, Iterator
from copy import copy
from dataclasses import astuple, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import Cohort, Population
from lrcore.base.gaussian import cholesky
from lrcore.base.parallel import in_parallel, use_one_blas_thread
from lrcore.base.settings import MAX_AGE
from lrcore.base.streams import BATCH, batches, normals, stream
from lrcore.cashflows.liability import Liability
from lrcore.cashflows.members.amounts import CohortAmounts
from lrcore.cashflows.members.buckets import Bucket, buckets_of, index_cohort
from lrcore.cashflows.members.grid import Grid, Survival
from lrcore.cashflows.members.kinds import Kinds
from lrcore.cashflows.members.pensions import Pensions, R, in_chunks
from lrcore.cashflows.settings import BucketSettings
from lrcore.data.members import Members
from lrcore.data.people import digest
from lrcore.scenarios.kept import kept
from lrcore.scenarios.scenarios import Futures, World
from lrcore.scenarios.views import some_scenarios

DRAWN_MEMBERS = 500


class Scheme(Liability):
    """Amounts are totals. `due_now` is the part of the first year's payments that is gathered at time 0.

    The largest `drawn` pensions are simulated life by life. The others are many and small: they have their exact
    expected payments in each scenario, and normal sampling error with its covariance on the central projection.
    `youngest` is the first age of the index. With `kinds`, the lives are on the scheme's own assumptions.
    Unless it `has_pensions`, those of `members` are only weights.
    """

    is_per_life = False
    has_pensions = True
    usual_hedge = "bucket-swaps"
    # Neighbouring swaps move almost as one, so without a floor they would be set against each other.
    lowest_notional = 0.0

    def __init__(
        self,
        members: Members,
        settings: BucketSettings,
        youngest: int,
        drawn: int = DRAWN_MEMBERS,
        kinds: Kinds | None = None,
    ) -> None:
        self._settings, self._youngest, self._drawn = settings, youngest, drawn
        self.grid = Grid(members, kinds=kinds)
        self._sum_up(members)

    def paying(self, members: Members) -> "Scheme":
        """The scheme with other increases for the same lives."""
        other = copy(self)
        other._sum_up(members)
        return other

    def _sum_up(self, members: Members) -> None:
        self.members, grid, drawn = members, self.grid, self._drawn
        order = np.argsort(-members.pension, kind="stable")
        self._largest = Pensions.of(members[order[:drawn]], grid, self._settings.timing == "advance")
        self._others = members[order[drawn:]]
        self._by_cohort = sum(self._of_others(partial(CohortAmounts.of, grid)), CohortAmounts.none(grid))
        self.amounts = self._by_cohort + CohortAmounts.of(grid, self._largest)
        self._covariances: dict[bytes, tuple[Floats, Floats]] = {}
        self.due_now = self.amounts.due_now

    @property
    def description(self) -> str:
        return f"{len(self.members):,} members"

    @property
    def fingerprint(self) -> str:
        """Of the members, with what any assumptions take from them."""
        own = self.members.fingerprint
        if not self.grid.kinds:
            return own
        return digest([np.frombuffer(own.encode(), np.uint8), self.members.is_dependant, self.members.category])

    @property
    def lives(self) -> float:
        return round(self.members.lives.sum())

    @property
    def effective_members(self) -> float:
        """How many equal pensions would carry the same sampling risk, other things being equal."""
        return float(self.members.pension.sum() ** 2 / (self.members.pension**2 / self.members.lives).sum())

    @property
    def cohorts(self) -> tuple[Cohort, ...]:
        return tuple(filter(None, self.grid.cohorts))

    @cached_property
    def age_buckets(self) -> list[Bucket]:
        return buckets_of(self.members, self._settings.bucket_years, self._settings.swap_term, self._youngest)

    def buckets(self, otherwise: Cohort) -> list[Cohort]:
        return [bucket.cohort for bucket in self.age_buckets]

    def pensions(self) -> list[tuple[Cohort, float]]:
        """The members' pensions by bucket, so that no notional shows one person's."""
        return [(bucket.cohort, bucket.pensions) for bucket in self.age_buckets]

    def index_cohort(self, age: int | None, sex: str, otherwise: Cohort) -> Cohort:
        """The cohort that a contract on this age follows. Without an age, it has that sex's mean age by pension."""
        if age is None:
            whole = buckets_of(self.members, MAX_AGE, self._settings.swap_term, self._youngest)
            age = next((bucket.cohort.age for bucket in whole if bucket.cohort.sex == sex), otherwise.age)
        return index_cohort(age, sex, self._settings.swap_term, self._youngest)

    def expected_cash_flows(self, futures: Futures, population: Population = "book") -> Floats:
        count = len(futures.death_probabilities(replace(self.cohorts[0], term=1), population))
        if count == 1:
            # So that a valuation, which has one future, needs nothing compiled.
            return np.sum(self.amounts.by_cohort(self.grid.curves(futures, population)), axis=(0, 1))[None, 1:]
        return self._in_batches(futures, count, population, lambda _, alive: self.amounts.expected(alive)[:, 1:])

    def cash_flows(self, world: World) -> Floats:
        noise = cholesky(self._covariance(world)[0])

        def flows(batch: int, survival: Survival) -> Floats:
            largest = self._largest.drawn(survival, stream(world.seed, "largest pensions", batch))
            shocks = normals(world.seed, "other pensions", batch, self.grid.years, 1)[: len(largest), :, 0]
            return (largest + self._by_cohort.expected(survival))[:, 1:] + shocks @ noise.T

        # Neither interest nor the hedge bears on them, so a run that changes only those finds them made.
        version = _content((astuple(self._largest), self._by_cohort.arrays, noise)), self.grid.cohorts, world.seed
        drawn = partial(self._in_batches, world.simulated, world.count, "book", flows)
        return kept(world.simulated, Scheme, "cash flows", drawn, version)

    def value_a_year_on(self, revised: World) -> Floats:
        """The present value by scenario, once the first year's deaths are known.

        The first year's luck is valued on the central projection: life by life for the largest, else as normal.
        """
        curves, discount = self.grid.curves(revised.central), revised.todays_discount[: self.grid.years]
        chances, gains = self._largest.first_year(curves, discount)
        others = self._of_others(lambda pensions: pensions.first_year(curves, discount))
        spread = math.sqrt(sum(float((chance * gain**2).sum()) for chance, gain in others))

        def luck(batch: int) -> Floats:
            generator = stream(revised.seed, "first year's deaths", batch)
            draws = generator.random((BATCH, chances.shape[1]))
            outcome = (draws >= chances[0]).astype(np.int64) + (draws >= chances[0] + chances[1])
            return np.take_along_axis(gains, outcome, axis=0).sum(axis=1) + spread * generator.standard_normal(BATCH)

        drawn = np.concatenate([luck(batch) for batch in batches(revised.count)])[: revised.count]
        return super().value_a_year_on(revised) + drawn

    def sampling_sd(self, world: World) -> float:
        """The standard deviation that sampling gives the present value, on the central projection."""
        discount = world.todays_discount[: self.grid.years]
        return math.sqrt(max(float(discount @ sum(self._covariance(world)) @ discount), 0))

    def _of_others(self, work: Callable[[Pensions], R]) -> Iterator[R]:
        return in_chunks(self._others, self.grid, self._settings.timing == "advance", work)

    def _covariance(self, world: World) -> tuple[Floats, Floats]:
        """The covariance of the yearly payments to the others, and that of those to the largest."""
        curves = self.grid.curves(world.central)
        if (key := curves.tobytes()) not in self._covariances:
            nothing = np.zeros((self.grid.years + 1,) * 2)
            others = sum(self._of_others(lambda pensions: pensions.covariance(curves)), nothing)
            self._covariances[key] = others[1:, 1:], self._largest.covariance(curves)[1:, 1:]
        return self._covariances[key]

    def _in_batches(
        self, futures: Futures, count: int, population: Population, flows: Callable[[int, Survival], Floats]
    ) -> Floats:
        """Every batch's `flows`, joined. It takes a batch's number and its survival."""

        def of_batch(batch: int) -> Floats:
            rows = slice(batch * BATCH, min((batch + 1) * BATCH, count))
            return flows(batch, self.grid.survival(some_scenarios(futures, rows), rows.stop - rows.start, population))

        use_one_blas_thread()
        return np.concatenate(list(in_parallel(of_batch, batches(count))))


def _content(arrays: Any) -> Hashable:
    """Of an array, or of tuples of them to any depth."""
    if isinstance(arrays, tuple):
        return tuple(map(_content, arrays))
    return arrays.shape, hashlib.sha256(arrays.tobytes()).digest()
