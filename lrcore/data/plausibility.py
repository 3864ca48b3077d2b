"""Signs that figures which read cleanly are not what they are taken for."""

import numpy as np

from lrcore.arrays import Flags, Floats
from lrcore.values import Span

# Multiples of a rough modern rate, wide enough for the richest scheme and for the nineteenth century.
_LOWEST_LEVEL, _HIGHEST_LEVEL = 0.05, 25.0
_FEWEST_DEATHS = 20


def hides_open_group(ages: Span, deaths: Floats, exposures: Floats, usable: Flags) -> bool:
    """Whether the last age outweighs the one before, as it does when it holds all older lives."""
    if ages.size < 2 or ages.last < 75:
        return False
    years = usable[:, -2:].all(axis=1)
    (deaths_before, deaths_last), (before, last) = (grid[years, -2:].sum(axis=0) for grid in (deaths, exposures))
    return bool(last > 1.1 * before and deaths_last > max(1.3 * deaths_before, _FEWEST_DEATHS))


def level_problem(ages: Span, deaths: Floats, exposures: Floats, usable: Flags) -> str | None:
    """Why the overall death rate is not that of any human population, if it is not."""
    rough_rates = np.minimum(0.004 + 0.01 * np.exp(0.1 * (np.array(ages.values) - 65.0)), 0.7)
    actual, exposure = deaths[usable].sum(), exposures[usable].sum()
    expected = (exposures * rough_rates)[usable].sum()
    opening = f"{actual:,.0f} deaths on an exposure of {exposure:,.0f} is implausibly"
    if actual > _FEWEST_DEATHS and actual > min(_HIGHEST_LEVEL * expected, 1.5 * exposure):
        return (
            f"{opening} many at ages {ages}. Check that deaths and exposures are not swapped, "
            "and that exposures are in years, not thousands."
        )
    if expected > _FEWEST_DEATHS and actual < _LOWEST_LEVEL * expected:
        return (
            f"{opening} few at ages {ages}. Check that the deaths are counts, not rates, "
            "and that exposures are in years of life, not days or amounts."
        )
    return None
