"""A plan and its instruments along every scenario, as cash flows and present values."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lrcore.arrays import Floats
from lrcore.cashflows.instruments import Instrument
from lrcore.cashflows.plan import Plan
from lrcore.mortality.model import Cohort
from lrcore.rates.curves import RateModel, Rates
from lrcore.scenarios.scenarios import Scenarios


def cohorts_of(plan: Plan, instruments: Sequence[Instrument]) -> list[Cohort]:
    return [*plan.cohorts, *(cohort for instrument in instruments for cohort in instrument.cohorts)]


def horizon(plan: Plan, instruments: Sequence[Instrument]) -> int:
    return max(cohort.term for cohort in cohorts_of(plan, instruments))


def present_value(cash_flows: Floats, discount: Floats) -> Floats:
    # Not a matrix product, whose rounding would depend on the number of scenarios.
    return (cash_flows * discount[..., : cash_flows.shape[-1]]).sum(axis=-1)


@dataclass(frozen=True, eq=False)
class Valuation:
    """Cash flows are by scenario and year; `instruments` holds present values by scenario and instrument."""

    liability_flows: Floats
    central_flows: Floats
    instrument_flows: tuple[Floats, ...]
    liability: Floats
    best_estimate: float
    instruments: Floats

    def yearly_deviations(self, weights: Floats) -> Floats:
        """The hedged position's cash flows less the central ones, over the plan's term."""
        net = self.liability_flows - self.central_flows
        for weight, flows in zip(weights, self.instrument_flows, strict=True):
            years = min(flows.shape[1], net.shape[1])
            net[:, :years] -= weight * flows[:, :years]
        return net


def value(plan: Plan, instruments: Sequence[Instrument], scenarios: Scenarios, rates: Rates) -> Valuation:
    years = horizon(plan, instruments)
    today = rates.discount(np.arange(1.0, years + 1))
    discount = (
        rates.simulate_discount(years, scenarios.count, scenarios.seed) if isinstance(rates, RateModel) else today
    )
    flows, central = plan.cash_flows(scenarios), plan.central_cash_flows(scenarios)
    receipts = tuple(instrument.cash_flows(scenarios) for instrument in instruments)
    return Valuation(
        flows,
        central,
        receipts,
        present_value(flows, discount),
        float(present_value(central, today)),
        np.column_stack([present_value(receipt, discount) for receipt in receipts]),
    )
