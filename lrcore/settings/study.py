"""The settings of a basis-risk study."""

from dataclasses import dataclass

from lrcore.rates.catalogue import Interest
from lrcore.settings import catalogue
from lrcore.settings.fit import FitSettings


@dataclass(frozen=True, kw_only=True)
class Settings(FitSettings):
    """Each takes what a user would type, such as ages="60-89" or level="99.5%"."""

    age: int = catalogue.AGE.field(65)
    term: int = catalogue.TERM.field(25)
    lives: float = catalogue.LIVES.field(100_000)
    interest: Interest = catalogue.INTEREST.field(0.01)
    scenarios: int = catalogue.SCENARIOS.field(5000)
    simulation: str = catalogue.SIMULATION.field("residual")
    objective: str = catalogue.OBJECTIVE.field("value-at-risk")
    level: float = catalogue.LEVEL.field(0.995)
    non_stationary: str = catalogue.NON_STATIONARY.field("redraw")
    seed: int = catalogue.SEED.field(1)
