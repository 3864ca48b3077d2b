"""A cash-flow file as a liability, and a member file's payments as such a file."""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.cohort import FINAL_AGE, Cohort
from lrcore.base.errors import InputError
from lrcore.cashflows.members.amounts import CohortAmounts
from lrcore.cashflows.members.guarantees import Guarantees
from lrcore.cashflows.members.kinds import Kinds
from lrcore.cashflows.members.liability import Scheme
from lrcore.cashflows.members.pensions import Pensions, R
from lrcore.cashflows.settings import BucketSettings
from lrcore.data.cash_flow_file import HEADINGS, PAYEES, CashFlowFile
from lrcore.data.increases import Increase
from lrcore.data.members import Members
from lrcore.data.people import SEXES
from lrcore.data.tranches import Rises, Tranches
from lrcore.scenarios.scenarios import Futures
from lrcore.scenarios.views import AsAssumed

# No survivor is taken to be paid more than this many times an age's largest yearly payment, growing at this rate.
_MOST_PER_SURVIVOR, _FASTEST_GROWTH = 5.0, 0.06
_MOST_UNEXPLAINED = 0.03
# An age's pensions are taken to be deferred until they reach this share of their largest yearly payment.
_IN_PAYMENT = 0.25


class ProjectedScheme(Scheme):
    """Each amount is paid in proportion to the survivors, so that on the central projection it is just as given.

    `members` has an entry for each sex and age, which stands for its share of the lives, all with equal pensions.
    """

    has_pensions = False

    def __init__(self, file: CashFlowFile, settings: BucketSettings, youngest: int, kinds: Kinds | None) -> None:
        assert settings.lives
        self._file, self._lives = file, settings.lives
        married = np.take(settings.married_by_sex, file.sex)
        # Where the file does not part them, the settings say how much of each amount is the spouse's.
        self._reversion = married * (0.0 if file.spouses.any() else settings.spouse_percentage)
        entries = _entries(file, settings.lives, settings.spouse_age_gap, self._reversion)
        super().__init__(entries, settings, youngest, 0, kinds)

    def expecting(self, central: Futures) -> "ProjectedScheme":
        if self.grid.kinds:
            return self
        other = copy(self)
        other._share_out(central)
        return other

    @property
    def description(self) -> str:
        return f"the cash flows of {self._lives:,.0f} lives"

    @property
    def fingerprint(self) -> str:
        return self._file.fingerprint

    @property
    def has_own_level(self) -> bool:
        return True

    def pensions(self) -> list[tuple[Cohort, float]]:
        raise InputError("A cash-flow file has no pensions to match one to one. Choose the strategy optimise.")

    def _sum_up(self, members: Members) -> None:
        """Without assumptions, the amounts wait for the model's central projection."""
        self.members = members
        if self.grid.kinds:
            self._share_out(AsAssumed())

    def _share_out(self, central: Futures) -> None:
        grid, members = self.grid, self.members
        curves, times = grid.curves(central), grid.years + 1
        nothing, entries = np.zeros((len(members), times)), np.arange(len(members))
        unsure = Guarantees(entries[:0], entries[:0], nothing[:0])
        reversions = Pensions(nothing, nothing + 1, unsure, members.married, *grid.places(members))
        most = _MOST_PER_SURVIVOR * members.pension[:, None] * (1 + _FASTEST_GROWTH) ** np.arange(times)
        alive, widowed = reversions.member.survival(curves), reversions.expected(curves)
        in_own = self._reversion[:, None]
        shared, unexplained = [], nothing
        for flows, chance in ((self._file.own, alive + in_own * widowed), (self._file.spouses, widowed)):
            flows = _up_to(flows, times)
            is_possible = flows < most * chance
            shared.append(np.divide(flows, chance, out=np.where(flows > 0, most, 0.0), where=is_possible))
            unexplained = unexplained + np.where(is_possible, 0.0, flows - most * chance * (flows > 0))
        if unexplained.sum() > _MOST_UNEXPLAINED * (self._file.own.sum() + self._file.spouses.sum()):
            raise InputError(
                f"Cash flows, {self._file.source}: much is paid when hardly anyone of that age could be alive. Give "
                "the age at the valuation date, not the age when paid, and say what is the spouses', by "
                "a column payee or the setting spouse percentage."
            )
        # What no survivor could account for, such as a much younger spouse's pension, is paid for certain.
        certain = Guarantees(entries, np.zeros_like(entries), unexplained)
        self._all = replace(reversions, own=shared[0], reversion=in_own * shared[0] + shared[1], guaranteed=certain)
        self._largest = Pensions.of(members[:0], grid, in_advance=False)
        self.amounts = self._by_cohort = CohortAmounts.of(grid, self._all)
        self._covariances, self.due_now = {}, self.amounts.due_now

    def _of_others(self, work: Callable[[Pensions], R]) -> Iterator[R]:
        """For sampling risk: n equal lives vary as one life with their total over the root of n."""
        whole, root = self._all, np.sqrt(self.members.lives)[:, None]
        nothing_sure = self._largest.guaranteed
        yield work(replace(whole, own=whole.own / root, reversion=whole.reversion / root, guaranteed=nothing_sure))


def cash_flow_rows(scheme: Scheme) -> list[list[object]]:
    """The payments on the scheme's assumptions as a cash-flow file, under its headings. They can point to people."""
    grid, kinds = scheme.grid, scheme.grid.kinds
    assert kinds
    kind, limits = kinds.kind(grid.kind_numbers), kinds.assumptions.pension_limits.tolist()
    # Those who are nearly 120 have a share in that age, at which all that is paid is paid today.
    keys = np.column_stack([kind.sex, kind.category, kind.band, np.minimum(grid.ages, FINAL_AGE - 1)])
    groups, group = np.unique(keys, axis=0, return_inverse=True)
    flows = np.zeros((len(groups), len(PAYEES), grid.years + 1))
    by_cohort = scheme.amounts.by_cohort(grid.curves(AsAssumed()))
    np.add.at(flows, group.ravel(), np.stack(by_cohort, axis=1))
    labels = ["", *kinds.assumptions.category_labels]
    rows: list[list[object]] = [list(HEADINGS)]
    for place, payee, year in np.argwhere(flows > 0).tolist():
        sex, category, band, age = groups[place].tolist()
        amount = float(flows[place, payee, year])
        rows.append([SEXES[sex], age, year, PAYEES[payee], amount, limits[band], labels[category]])
    idle = {"pension from": len(limits) == 1, "category": len(labels) == 1}
    return [[cell for heading, cell in zip(HEADINGS, row, strict=True) if not idle.get(heading)] for row in rows]


def _entries(file: CashFlowFile, lives: float, age_gap: float, reversion: Floats) -> Members:
    """The lives are shared among the ages by their largest yearly payments, which stand for their pensions."""
    count, largest = len(file.rows), (file.own + file.spouses).max(axis=1)
    starts = np.argmax(file.own >= _IN_PAYMENT * file.own.max(axis=1, keepdims=True), axis=1)
    deferment = np.clip(starts - 1.0, 0, FINAL_AGE - 1 - np.floor(file.age))
    share = reversion + file.spouses.max(axis=1) / largest
    spouse_sex = np.where(share > 0, 1 - file.sex, file.sex)
    level, none = np.zeros(count, np.int64), np.zeros(count)
    return Members(
        rows=file.rows,
        sex=file.sex,
        age=file.age,
        pension=largest,
        deferment=deferment,
        spouse_share=share,
        married=np.ones(count),
        spouse_sex=spouse_sex,
        spouse_age=np.clip(file.age + age_gap * (file.sex - spouse_sex), 0, FINAL_AGE - 1),
        is_dependant=np.zeros(count, np.bool_),
        category=file.category,
        lives=lives * largest / largest.sum(),
        whole_pension=np.where(np.isnan(file.band), largest.sum() / lives, file.band),
        tranches=Tranches(np.arange(count), file.rows, largest, deferment, level, level, none, none + 1, share),
        rises=Rises((Increase(),), {}),
    )


def _up_to(flows: Floats, times: int) -> Floats:
    """At so many anniversaries. Anything later, when everyone is over 120, falls on the last."""
    padded = np.pad(flows, ((0, 0), (0, max(times - flows.shape[1], 0))))
    return np.column_stack([padded[:, : times - 1], padded[:, times - 1 :].sum(axis=1)])
