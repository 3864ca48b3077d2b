"""Each model as a short specification of its predictor.

eta(x, t) = offset + alpha(x) + sum over i of beta_i(x) kappa_i(t) + gamma(t - x)
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lrcore.arrays import Floats

AgeFunction = Callable[[Floats], Floats]


def level(ages: Floats) -> Floats:
    return np.ones_like(ages)


def slope(ages: Floats) -> Floats:
    return ages - ages.mean()


def curvature(ages: Floats) -> Floats:
    return slope(ages) ** 2 - ages.var()


@dataclass(frozen=True)
class Specification:
    """One population's predictor.

    `beta` is fixed functions of age, or one profile that is "estimated" (summing to 1) or taken from the
    "reference". With an alpha, each kappa sums to 0. The cohort effect, if `cohort_constraints` is not 0,
    is orthogonal to that many powers of the year of birth: 1, c, c^2.
    """

    beta: tuple[AgeFunction, ...] | Literal["estimated", "reference"]
    alpha: bool = False
    cohort_constraints: int = 0

    @property
    def factors(self) -> int:
        return 1 if isinstance(self.beta, str) else len(self.beta)

    def fixed_beta(self, ages: range) -> Floats | None:
        """The loadings (factor, age), where they do not depend on any data."""
        if isinstance(self.beta, str):
            return None
        return np.array([function(np.array(ages, dtype=np.float64)) for function in self.beta])


@dataclass(frozen=True)
class Family:
    """The reference's predictor, and that of the book's gap to it."""

    name: str
    reference: Specification
    book: Specification


# Li et al. (2017), equations (A1), (A2), (A16) and (A17).
FAMILIES = {
    family.name: family
    for family in (
        Family(
            "M7-M5",
            reference=Specification((level, slope, curvature), cohort_constraints=3),
            book=Specification((level, slope)),
        ),
        Family(
            "CAE+Cohorts",
            reference=Specification("estimated", alpha=True, cohort_constraints=2),
            book=Specification("reference", alpha=True),
        ),
    )
}
