"""The study's own liability along the one future that the assumptions describe."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.declaration import Declared, whole
from lrcore.base.progress import Progress, silent
from lrcore.cashflows.indexation import BenefitSettings
from lrcore.cashflows.liability import present_value
from lrcore.cashflows.members.kinds import Kinds
from lrcore.cashflows.members.liability import Scheme
from lrcore.cashflows.members.reading import read_scheme
from lrcore.cashflows.settings import BucketSettings, CashFlowSettings
from lrcore.data.members import MemberFile
from lrcore.data.source import Source
from lrcore.mortality.assumptions.reader import AssumptionsInput
from lrcore.rates.catalogue import INTEREST, Interest
from lrcore.rates.paths import Rates
from lrcore.scenarios.scenarios import Futures, Scenarios, World
from lrcore.scenarios.views import AsAssumed

_EXPECTANCY_AGE = whole("The age at which life expectancies are disclosed.", 40, 90)


@dataclass(frozen=True, kw_only=True)
class DisclosureSettings(CashFlowSettings, BenefitSettings):
    """All but the interest, which a worksheet function takes as an argument."""

    expectancy_age: int = _EXPECTANCY_AGE.field(65)


@dataclass(frozen=True, kw_only=True)
class _Discounting(Declared):
    interest: Interest = INTEREST.field(0.01)


@dataclass(frozen=True, kw_only=True)
class ValuationSettings(DisclosureSettings, _Discounting):
    """The member settings of a scheme study, and its interest."""


@dataclass(frozen=True, eq=False, repr=False)
class SchemeValue:
    """Cash flows and `discount` are by anniversary of the valuation date, from that date itself."""

    file: MemberFile
    scheme: Scheme
    rates: Rates
    settings: DisclosureSettings

    @property
    def kinds(self) -> Kinds:
        assert self.scheme.grid.kinds
        return self.scheme.grid.kinds

    @cached_property
    def discount(self) -> Floats:
        future = Scenarios(AsAssumed(), AsAssumed(), 1, 1)
        return np.append(1.0, World.of(future, self.rates.paths(self.scheme.grid.years, 1, 1)).todays_discount)

    @cached_property
    def best_estimate(self) -> float:
        return self.value_of(self.scheme, AsAssumed())

    @cached_property
    def flows_by_cohort(self) -> tuple[Floats, Floats]:
        """To members, and to their spouses: (member's cohort, time)."""
        return self.scheme.amounts.by_cohort(self.scheme.grid.curves(AsAssumed()))

    @cached_property
    def cash_flows(self) -> Floats:
        return np.append(self.scheme.due_now, self.scheme.expected_cash_flows(AsAssumed())[0])

    @property
    def duration(self) -> float:
        """Macaulay's: the mean time of payment by present value, in years."""
        return float(np.arange(len(self.discount)) @ (self.cash_flows * self.discount)) / self.best_estimate

    def value_of(self, scheme: Scheme, futures: Futures) -> float:
        return scheme.due_now + float(present_value(scheme.expected_cash_flows(futures)[0], self.discount[1:]))


def value_scheme(
    members: Source,
    assumptions: AssumptionsInput,
    rates: Rates,
    settings: DisclosureSettings,
    progress: Progress = silent,
) -> SchemeValue:
    progress("Reading the members", 0, 0)
    return SchemeValue(*read_scheme(members, assumptions, settings.narrowed(BucketSettings)), rates, settings)
