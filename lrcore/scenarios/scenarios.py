"""What every simulation yields, whatever the model."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from lrcore.mortality.model import Futures


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Simulated futures beside the central projection, which has one scenario.

    `redrawn` counts explosive refits that were replaced, `kept_non_stationary` those that were not,
    and `failed_refits` those replaced because they did not converge.
    """

    simulated: Futures
    central: Futures
    count: int
    seed: int
    redrawn: int = 0
    kept_non_stationary: int = 0
    failed_refits: int = 0
    warnings: tuple[str, ...] = ()


@runtime_checkable
class Simulating(Protocol):
    """A model that makes its own scenarios, from its parameters alone."""

    def scenarios(self, horizon: int, count: int, seed: int) -> Scenarios: ...
