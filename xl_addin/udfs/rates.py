"""Fitting a rate model, and reading yields and bond prices from any rates."""

from typing import Annotated

from lrcore.blocks import BlockRows
from lrcore.data import Table
from lrcore.rates.fitting import RATE_FITS, RateFit
from lrcore.values import choice
from xl_addin.udfs.arguments import SettingPairs, single, table
from xl_addin.udfs.declaration import worksheet_function


@worksheet_function(example='=LR_FIT_RATES("AFNS", yield_history)', heavy=True)
def LR_FIT_RATES(
    model_name: Annotated[RateFit, single("AFNS, DNS or Vasicek.", lambda name: choice(name, RATE_FITS, "rate model"))],
    history: Annotated[
        Table, table("Dates, then a column per maturity. Head the dates as in: date (zero, annual, percent).")
    ],
    settings: SettingPairs = (),
) -> BlockRows:
    """Fits an interest-rate model to a history of yields and spills its parameter block, with any warnings at the top.

    Pass the block to other functions as their rates. A fit that does not converge is an error.
    """
    return model_name(history, settings)
