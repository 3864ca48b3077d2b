"""Hedge ratios and risk reduction, on scenarios from here or from any other system."""

import math
from typing import Annotated

from lrcore.base.arrays import Floats
from lrcore.base.errors import InputError
from lrcore.hedging.effectiveness import reduction_shares
from lrcore.hedging.measures import MEASURES, confidence_level, measure_name
from lrcore.hedging.optimise import optimal_notionals
from lrcore.hedging.position import Position
from xl_addin.cells import Rows
from xl_addin.udfs.arguments import single, to_numbers
from xl_addin.udfs.declaration import Argument, worksheet_function


def read_vector(rows: Rows | Floats) -> Floats:
    if len(rows) > 1 and len(rows[0]) > 1:
        raise InputError(f"this takes one column or one row, not {len(rows)} by {len(rows[0])}. Select one.")
    return to_numbers(rows).ravel()


_MEASURES_HELP = "variance (default), sd, value-at-risk or expected-shortfall."
Liability = Annotated[Floats, Argument("The liability's present values, one per scenario.", read_vector, numeric=True)]
Instruments = Annotated[
    Floats,
    Argument("Present values per unit notional: a row per scenario, a column each.", to_numbers, numeric=True),
]
Level = Annotated[float, single("The confidence level of the tail measures. Default 99.5%.", confidence_level)]
Centre = Annotated[
    Floats | None,
    Argument(
        "The liability's best estimate, from which the tail is measured; then each instrument's, if not 0. "
        "Default: the sample means.",
        read_vector,
    ),
]


def to_position(liability: Floats, instruments: Floats, centre: Floats | None) -> Position:
    along_rows = len(instruments) != len(liability) and instruments.shape[1] == len(liability)
    return Position.about(liability, instruments.T if along_rows else instruments, centre)


@worksheet_function(example='=LR_HEDGE_RATIO(liability, instruments, "sd")', heavy=True)
def LR_HEDGE_RATIO(
    liability: Liability,
    instruments: Instruments,
    objective: Annotated[str, single(f"What to minimise: {_MEASURES_HELP}", measure_name)] = "variance",
    level: Level = 0.995,
    centre: Centre = None,
) -> Floats:
    """The notionals that minimise the risk of liability - notionals x instruments, in a row.

    A riskless instrument gets 0, and instruments that move as one share their notional.
    """
    return optimal_notionals(to_position(liability, instruments, centre), objective, level)


@worksheet_function(example='=LR_RISK_REDUCTION(liability, instruments, 0.9, "sd")', heavy=True)
def LR_RISK_REDUCTION(
    liability: Liability,
    instruments: Instruments,
    weights: Annotated[
        Floats | None, Argument("A notional per instrument. Default: the best for this measure.", read_vector)
    ] = None,
    measure: Annotated[str, single(f"The risk measure: {_MEASURES_HELP}", measure_name)] = "variance",
    level: Level = 0.995,
    centre: Centre = None,
) -> float:
    """The share of the liability's risk that a hedge removes: 1 - hedged risk / unhedged risk."""
    position = to_position(liability, instruments, centre)
    if weights is None:
        weights = optimal_notionals(position, measure, level)
    share = float(reduction_shares(position.liability, position.hedged(weights), level)[measure])
    if math.isnan(share):
        raise InputError(
            f"The liability's {MEASURES[measure].lower()} is not above zero, so there is nothing to reduce. "
            "Check its scenarios and the centre."
        )
    return share
