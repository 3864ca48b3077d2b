"""Names for the array types used throughout, and grids by age and year."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lrcore.base.values import Span

# Always double precision; NumPy's stubs lose track of that in most arithmetic.
Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


def laid_on(values: Floats, own: tuple[Span, Span], wanted: tuple[Span, Span]) -> Floats:
    """A grid over the `own` ages and years, moved onto the `wanted` ones, with NaN where it has no figure."""
    result = np.full([span.size for span in wanted], np.nan)
    ages, years = own[0].overlap(wanted[0]), own[1].overlap(wanted[1])
    if ages.size > 0 and years.size > 0:
        result[ages.within(wanted[0]), years.within(wanted[1])] = values[ages.within(own[0]), years.within(own[1])]
    return result


def sums_by(places: Integers, values: Floats, size: int) -> Floats:
    """The sum of the values at each of `size` places."""
    return np.bincount(places, values, size).astype(np.float64)


def scenario_last(array: Floats) -> Floats:
    """As kernels take it: with its first axis last, so that their loops run along the scenarios."""
    return np.require(array.transpose(*range(1, array.ndim), 0), np.float64, ["C", "W"])
