"""A user's own table as a model, and life tables from any model."""

from typing import Annotated

from lrcore.blocks import BlockRows
from lrcore.data import Table
from lrcore.data.labels import YEARS
from lrcore.errors import located
from lrcore.mortality.table.block import table_rows
from lrcore.mortality.table.model import TableModel
from lrcore.mortality.table.ranges import read_improvements, read_q
from lrcore.values import number, whole_number
from xl_addin.udfs.arguments import single, table
from xl_addin.udfs.declaration import worksheet_function


def _year(value: object) -> int:
    return whole_number(value, *YEARS)


@worksheet_function(example='=LR_TABLE_MODEL(q_table, "1.5%", "95%", 2020, 2025)')
def LR_TABLE_MODEL(
    q_table: Annotated[Table, table("Ages and q in two columns, or a life table with ages first and a column qx.")],
    improvements: Annotated[
        Table | None, table("Yearly falls in q: one rate, ages and rates, or ages against calendar years.")
    ] = None,
    scaling: Annotated[float, single("What q is multiplied by, such as 95%. Default 1.", number)] = 1.0,
    base_year: Annotated[
        int | None, single("The year that the table describes. Default: the coming one.", _year)
    ] = None,
    valuation_year: Annotated[int | None, single("The year that starts today. Goes with base_year.", _year)] = None,
) -> BlockRows:
    """Turns your own table of q, with any improvement rates and scaling, into a parameter block.

    Pass the block to other functions as their model. A table that stops short is closed to age 120.
    """
    with located("q_table"):
        ages, q = read_q(q_table)
    with located("improvements"):
        rates = read_improvements(improvements, base_year) if improvements else None
    return table_rows(TableModel(ages, q, rates, scaling, base_year, valuation_year))
