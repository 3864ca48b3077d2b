"""The worksheet functions. From Python they take cell values: numbers, text, None and lists of rows."""

from xl_addin.udfs.compare import LR_COMPARE
from xl_addin.udfs.hedging import LR_HEDGE_RATIO, LR_RISK_REDUCTION
from xl_addin.udfs.index_hedges import LR_BASIS_REGIONS, LR_INDEX_PATHS, LR_INDEX_SWAPS
from xl_addin.udfs.life_tables import LR_EXPECTANCY, LR_LIFE_TABLE, LR_TABLE_MODEL
from xl_addin.udfs.mortality import LR_FIT, LR_INDEX, LR_SURVIVAL
from xl_addin.udfs.pricing import LR_CAPLET, LR_IMPLIED_PREMIUM, LR_PRICE, LR_SENSITIVITIES, LR_SURPLUS
from xl_addin.udfs.rates import LR_BOND_PRICE, LR_FIT_RATES, LR_ZERO_CURVE, LR_ZERO_YIELD
from xl_addin.udfs.simulation import LR_SIMULATE, LR_SIMULATION_NOTES
from xl_addin.udfs.value_index import LR_COHORT_ANALYSIS, LR_COHORT_CORRELATION, LR_INDEX_HISTORY, LR_SWAP_NOTIONALS
from xl_addin.udfs.why import LR_WHY

__all__ = [
    "LR_BASIS_REGIONS",
    "LR_BOND_PRICE",
    "LR_CAPLET",
    "LR_COHORT_ANALYSIS",
    "LR_COHORT_CORRELATION",
    "LR_COMPARE",
    "LR_EXPECTANCY",
    "LR_FIT",
    "LR_FIT_RATES",
    "LR_HEDGE_RATIO",
    "LR_IMPLIED_PREMIUM",
    "LR_INDEX",
    "LR_INDEX_HISTORY",
    "LR_INDEX_PATHS",
    "LR_INDEX_SWAPS",
    "LR_LIFE_TABLE",
    "LR_PRICE",
    "LR_RISK_REDUCTION",
    "LR_SENSITIVITIES",
    "LR_SIMULATE",
    "LR_SIMULATION_NOTES",
    "LR_SURPLUS",
    "LR_SURVIVAL",
    "LR_SWAP_NOTIONALS",
    "LR_TABLE_MODEL",
    "LR_WHY",
    "LR_ZERO_CURVE",
    "LR_ZERO_YIELD",
]
