"""The worksheet functions. From Python they take cell values: numbers, text, None and lists of rows."""

from xl_addin.udfs.hedging import LR_HEDGE_RATIO, LR_RISK_REDUCTION
from xl_addin.udfs.mortality import LR_FIT, LR_INDEX, LR_SURVIVAL
from xl_addin.udfs.rates import LR_FIT_RATES
from xl_addin.udfs.simulation import LR_SIMULATE, LR_SIMULATION_NOTES
from xl_addin.udfs.why import LR_WHY

__all__ = [
    "LR_FIT",
    "LR_FIT_RATES",
    "LR_HEDGE_RATIO",
    "LR_INDEX",
    "LR_RISK_REDUCTION",
    "LR_SIMULATE",
    "LR_SIMULATION_NOTES",
    "LR_SURVIVAL",
    "LR_WHY",
]
