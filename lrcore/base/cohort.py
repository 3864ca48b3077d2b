"""The lives whose mortality is asked for."""

from dataclasses import dataclass, field
from typing import Literal

from lrcore.base.errors import InputError

Population = Literal["reference", "book"]
POPULATIONS: dict[str, Population] = {"reference": "reference", "book": "book"}
# Nobody outlives this year of age.
FINAL_AGE = 120


@dataclass(frozen=True, order=True)
class Cohort:
    """Lives aged `age` at the valuation date, followed from `start` years after it until `term` years.

    `sex` is empty where the study has one population of each kind. Lives on a scheme's own assumptions have
    `assumed`, their q for each year from today, around which a model supplies only the uncertainty.
    """

    age: int
    term: int
    start: int = 0
    sex: str = ""
    assumed: tuple[float, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if not 0 <= self.start < self.term:
            raise InputError(f"A term of {self.term} leaves no year after year {self.start}. Lengthen it.")

    def reaches(self, age: int) -> int:
        """The years from today until it is of this age, held between its start and its term."""
        return min(max(age - self.age, self.start), self.term)
