"""Deaths and central exposures of one population, by year and age."""

from dataclasses import dataclass, field

import numpy as np

from lrcore.arrays import Flags, Floats
from lrcore.errors import InputError
from lrcore.values import Span


@dataclass(frozen=True, eq=False)
class Experience:
    """A full grid with a row per year and a column per age; NaN marks what the source lacks.

    `name` ("Book data") opens every message; `source` says where the figures came from.
    `origins` holds each cell's row in the source, or 0, so that a message can point at it.
    """

    name: str
    years: Span
    ages: Span
    deaths: Floats
    exposures: Floats
    source: str = ""
    origins: Floats | None = field(default=None, repr=False)
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for label in ("deaths", "exposures"):
            values = np.array(getattr(self, label), dtype=np.float64, order="C")
            if values.shape != (self.years.size, self.ages.size):
                raise InputError(f"{self.name}: {label} need a row per year and a column per age.")
            values.setflags(write=False)
            object.__setattr__(self, label, values)

    @property
    def usable(self) -> Flags:
        """The cells that carry weight in a fit."""
        return np.isfinite(self.deaths) & (np.nan_to_num(self.exposures) > 0)

    def select(self, ages: Span, years: Span) -> "Experience":
        """The part that a model is fitted to, with a warning that counts its unusable cells."""
        cells = years.within(self.years), ages.within(self.ages)
        return Experience(self.name, years, ages, self.deaths[cells], self.exposures[cells], self.source)

    def table(self) -> list[list[object]]:
        """A tidy header and rows, with None for what is missing."""
        rows: list[list[object]] = [["year", "age", "deaths", "exposure"]]
        for i, year in enumerate(self.years.values):
            for j, age in enumerate(self.ages.values):
                pair = self.deaths[i, j], self.exposures[i, j]
                rows.append([year, age, *(None if np.isnan(value) else float(value) for value in pair)])
        return rows
