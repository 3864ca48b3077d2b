"""exp, expm1 and log1p without branches or library calls, so that loops over cells vectorise.

All are accurate to a few units in the last place.
"""

import math

import numpy as np

from lrcore.base.kernels.compiler import elementary

_LN2 = math.log(2)
# ln 2 in two parts, the first short enough that its product with a small integer is exact.
_LN2_HIGH = 0.6931471803691238
_LN2_LOW = 1.9082149292705877e-10
# Adding this rounds to an integer and leaves that integer in the low bits.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
_EXPM1_SERIES = tuple(1 / math.factorial(n) for n in range(14, 0, -1))
_ATANH_SERIES = tuple(2 / n for n in range(19, 0, -2))


@elementary
def polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Highest power first, and an even number of them. Two interleaved sums halve the wait for each product."""
    odd, even, square = coefficients[0], coefficients[1], x * x
    for i in range(2, len(coefficients), 2):
        odd, even = odd * square + coefficients[i], even * square + coefficients[i + 1]
    return odd * x + even


@elementary
def exp(x: float) -> float:
    """For |x| below 700."""
    shifted = x * (1 / _LN2) + _ROUNDER
    halvings = shifted - _ROUNDER
    power_of_two = np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)
    return polynomial(_EXP_SERIES, x - halvings * _LN2_HIGH - halvings * _LN2_LOW) * power_of_two


@elementary
def expm1(x: float) -> float:
    """For |x| below 700. Near 0 it is the series of exp without its first term, so that nothing cancels."""
    return x * polynomial(_EXPM1_SERIES, x) if abs(x) < _LN2 / 2 else exp(x) - 1


@elementary
def log1p(x: float) -> float:
    """For x of 0 or more: ln(1 + x) = k ln 2 + 2 atanh(z), with 2^k the power of two nearest 1 + x."""
    exponent = np.float64((1 + x) * math.sqrt(2.0)).view(np.int64) >> 52
    power_of_two = np.int64(exponent << 52).view(np.float64)
    k = np.int64(exponent - 1023 + _ROUNDER_BITS).view(np.float64) - _ROUNDER
    z = (x + (1 - power_of_two)) / (x + (1 + power_of_two))
    return k * _LN2 + z * polynomial(_ATANH_SERIES, z * z)
