"""Sums along a row of scenarios. A row that is read may have one entry, which then serves every scenario."""

from lrcore.base.arrays import Floats
from lrcore.base.kernels.compiler import helper


@helper
def fill(row: Floats, values: Floats) -> None:
    if values.size == row.size:
        for i in range(row.size):
            row[i] = values[i]
    else:
        value = values[0]
        for i in range(row.size):
            row[i] = value


@helper
def add_multiple(row: Floats, factor: float, values: Floats) -> None:
    if values.size == row.size:
        for i in range(row.size):
            row[i] += factor * values[i]
    else:
        product = factor * values[0]
        for i in range(row.size):
            row[i] += product


@helper
def add_product(row: Floats, one: Floats, other: Floats) -> None:
    if one.size == 1:
        add_multiple(row, one[0], other)
    elif other.size == 1:
        add_multiple(row, other[0], one)
    else:
        for i in range(row.size):
            row[i] += one[i] * other[i]
