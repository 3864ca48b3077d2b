"""The settings of a decision: a scheme study's, and those of the risk margin."""

from dataclasses import dataclass

from lrcore.base.declaration import between
from lrcore.mortality.adaptive.model import NAME as ADAPTIVE
from lrcore.mortality.choice import MODEL
from lrcore.studies.settings import SchemeSettings

_COST_OF_CAPITAL = between("The yearly cost of holding capital, for the risk margin.", 0, 1)
_TAPER = between("In the risk margin, each year's capital counts for this share of the year before's.", 0, 1)
_TAPER_FLOOR = between("The least that a year's capital counts for under the taper.", 0, 1)


@dataclass(frozen=True, kw_only=True)
class DecisionSettings(SchemeSettings):
    model: str = MODEL.field(ADAPTIVE)
    cost_of_capital: float = _COST_OF_CAPITAL.field(0.06)
    taper: float = _TAPER.field(1.0, advanced=True)
    taper_floor: float = _TAPER_FLOOR.field(0.0, advanced=True)
