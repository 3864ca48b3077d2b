"""The settings that choose the data to fit, and those that make scenarios from any model."""

from dataclasses import dataclass

from lrcore.base.declaration import Declared, Setting, between, one_of
from lrcore.base.settings import SCENARIOS, SEED
from lrcore.base.values import span
from lrcore.data.table import text_of

SEX = one_of(
    ("male", "female", "total"),
    "The sex to take from data that holds several.",
    {"m": "male", "men": "male", "males": "male", "f": "female", "women": "female", "females": "female"},
    unset="asked for when needed",
)
GROUP = Setting("The group to take from book data that holds several.", text_of, unset="asked for when needed")
AGES = Setting("The ages to fit.", lambda value: span(value, "60-89"))
REFERENCE_YEARS = Setting(
    "The years of reference data to fit.",
    lambda value: span(value, "1980-2019"),
    unset="the latest 40, stopping at 2019 if the data ends in the pandemic",
)
BOOK_YEARS = Setting(
    "The years of book data to fit.",
    lambda value: span(value, "2001-2019"),
    unset="all that lie within the reference years",
)

BOOK_SPREAD = between(
    "Under Adaptive: the standard deviation of the book's mortality about the reference's at age 75, before any data.",
    0,
    1,
    unset="25%, as among England's deprivation quintiles",
)
SIMULATION = one_of(
    ("residual", "poisson", "parametric"),
    "The two bootstraps refit the model for every scenario; parametric ignores parameter error.",
)
NON_STATIONARY = one_of(("redraw", "keep"), "What to do with a refit whose book process is explosive.")


@dataclass(frozen=True, kw_only=True)
class SimulationSettings(Declared):
    scenarios: int = SCENARIOS.field(5000)
    simulation: str = SIMULATION.field("residual")
    seed: int = SEED.field(1)
    non_stationary: str = NON_STATIONARY.field("redraw", advanced=True)
