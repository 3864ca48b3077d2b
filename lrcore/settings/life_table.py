"""The settings behind a percentile of a life table."""

from dataclasses import dataclass

from lrcore.settings import catalogue
from lrcore.settings.declaration import Declared


@dataclass(frozen=True, kw_only=True)
class PercentileSettings(Declared):
    scenarios: int = catalogue.SCENARIOS.field(5000)
    seed: int = catalogue.SEED.field(1)
