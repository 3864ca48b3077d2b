"""The compiled payments, against the NumPy of one future."""

import numpy as np
import pytest

from lrcore.cashflows.members.pensions import Pensions
from lrcore.cashflows.members.reading import read_scheme
from lrcore.cashflows.settings import BucketSettings
from lrcore.data.table import Table
from lrcore.mortality.assumptions.reader import AssumptionsInput
from lrcore.scenarios.scaling import Rescaled
from lrcore.scenarios.views import AsAssumed

MEMBERS = (
    ("sex", "age", "pension", "retirement age", "spouse percentage", "guarantee left"),
    ("M", 61.25, 100, 65.5, 0.5, 5),
    ("F", 80.5, 300, None, 0.6, None),
    ("M", 118.75, 50, None, 1, None),
    ("F", 70, 200, None, 0, 2),
)
Q = (("age", "qx"), *((age, min(0.004 * 1.095 ** (age - 55), 1)) for age in range(50, 121)))
FACTORS = np.array([0.5, 1.0, 3.0])


@pytest.fixture(params=[1, 1.5], ids=["alike", "heavier once widowed"])
def scheme(request):
    rows = (("status", "table", "scaling"), ("dependant", "Base", request.param), (None, "Base", 1))
    assumptions = AssumptionsInput([Table(rows, "rows"), Table(Q, "q", sheet="Base")])
    return read_scheme(Table(MEMBERS, "members"), assumptions, BucketSettings(married=0.8))[1]


def test_expected_payments_in_each_scenario_are_those_of_that_future_alone(scheme):
    alone = [scheme.expected_cash_flows(Rescaled(AsAssumed(), FACTORS[[i]]))[0] for i in range(3)]
    assert scheme.expected_cash_flows(Rescaled(AsAssumed(), FACTORS)) == pytest.approx(np.array(alone), abs=1e-6)


def test_drawn_payments_average_to_the_expected_ones(scheme):
    pensions = Pensions.of(scheme.members, scheme.grid, False)
    survival = scheme.grid.survival(Rescaled(AsAssumed(), np.full(250, 3.0)), 250)
    generator = np.random.default_rng(1)
    drawn = np.concatenate([pensions.drawn(survival, generator) for _ in range(200)])
    expected = pensions.expected(scheme.grid.curves(Rescaled(AsAssumed(), FACTORS[[2]]))).sum(axis=0)
    errors = drawn.std(axis=0) / np.sqrt(len(drawn))
    assert (abs(drawn.mean(axis=0) - expected) < 4 * errors + 0.01).all()
