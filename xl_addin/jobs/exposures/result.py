"""An investigation of members' records, and its figures in words."""

import math
from dataclasses import dataclass

from lrcore.data.people import SEXES
from lrcore.mortality.assumptions.basis import Assumptions
from lrcore.studies.exposures.expected import ALL, ActualExpected, Ratio, Scalings
from lrcore.studies.exposures.exposures import UNDATED, Exposures
from lrcore.studies.exposures.scaling import INTERVAL
from xl_addin.jobs.text import percent, summary_text, text_table

TITLE = "Deaths and exposures"
METHOD = (
    "Exposure is central, by age last birthday and calendar year. A life is observed from the start of its entry date "
    "to the end of its date of exit or death, and a day is 1/365 or 1/366 of its year. Ages are taken as exact.",
    "Expected deaths are the exposure times the force of mortality: the reference data's deaths over its exposure, or "
    "-ln(1 - q) of a model. A ratio's standard error is what Poisson deaths would give if the basis were right.",
    "The scaling's interval allows for overdispersion: Pearson's statistic on the deaths within each year, and any "
    "further variance between years. Credibility is Buhlmann's, with the setting basis error as the doubt before the "
    "records are seen. The same scaling holds at every age and in every year.",
    "Amounts weight each life by one pension throughout. Deaths that have happened but are not yet reported are not "
    "allowed for.",
)


@dataclass(frozen=True, eq=False)
class Investigation:
    """`origin` is where the expected rates came from, and `averaging` says what was done to thin cells."""

    source: str
    lives: int
    observed: Exposures
    comparison: ActualExpected | None
    origin: str
    averaging: str
    warnings: tuple[str, ...]
    scalings: Scalings | None
    assumptions: Assumptions | None

    @property
    def note(self) -> str:
        years = "" if self.observed.years == UNDATED else f", {self.observed.years}"
        expected = f" Expected: {self.origin}." if self.comparison else ""
        return f"Records: {self.source}{years}.{expected}"

    @property
    def answer(self) -> str:
        deaths, exposure = self.observed.deaths.sum(), self.observed.exposure.sum()
        found = f"{self.lives:,} lives gave {deaths:,.0f} deaths in {exposure:,.1f} years of exposure"
        if not self.comparison:
            return f"{found}."
        total = self.comparison.rows[0]
        amounts = "" if math.isnan(total.by_amounts.ratio) else f" and {_ratio(total.by_amounts)} by amounts"
        return f"{found}: actual over expected is {_ratio(total.by_lives)} by lives{amounts}.{self._scaling}"

    @property
    def _scaling(self) -> str:
        if not self.scalings:
            return ""
        found, weighting = self.scalings.rows[0], "amounts" if self.scalings.by_amounts else "lives"
        text = (
            f" Allowing for overdispersion, the {INTERVAL:.0%} interval by {weighting} "
            f"is {percent(found.lower)} to {percent(found.upper)}. With a credibility of {found.credibility:.0%}, the "
            f"scaling is {percent(found.scaling)}."
        )
        if not self.assumptions:
            return text
        return (
            f"{text} To use it, multiply each scaling in the assumptions by {found.scaling:.3f}, and in the scheme's "
            f"study set scaling error to {percent(found.error)}."
        )

    def rescaled(self) -> list[tuple[str, float, float]]:
        """Each row of any assumptions, with its scaling and the one to enter."""
        if not (self.assumptions and self.scalings):
            return []
        rows, factor = self.assumptions.as_given, self.scalings.rows[0].scaling
        return [(row.lives, row.scaling, row.scaling * factor) for row in rows.values()]

    def totals(self) -> list[tuple[str, float, float, float, float]]:
        """For each sex: deaths, exposure, and actual over expected by lives and by amounts."""
        ratios = {
            row.sex: (row.by_lives.ratio, row.by_amounts.ratio)
            for row in (self.comparison.rows if self.comparison else ())
            if row.ages == ALL and row.year == ALL
        }
        rows = []
        for sex, deaths, exposure in zip(SEXES, self.observed.deaths, self.observed.exposure, strict=True):
            by_lives, by_amounts = ratios.get(sex, (math.nan, math.nan))
            if exposure.sum():
                rows.append((f"{sex.capitalize()}s", float(deaths.sum()), float(exposure.sum()), by_lives, by_amounts))
        return rows

    @property
    def headings(self) -> list[str]:
        """Of those totals that there are."""
        ratios = ["A/E by lives", "A/E by amounts"] if self.observed.has_amounts else ["A/E by lives"]
        return ["Sex", "Deaths", "Years of exposure", *(ratios if self.comparison else [])]

    @property
    def summary(self) -> str:
        rows = [
            [sex, f"{deaths:,.0f}", f"{exposure:,.1f}", percent(lives), percent(amounts)][: len(self.headings)]
            for sex, deaths, exposure, lives, amounts in self.totals()
        ]
        return summary_text(TITLE, f"{self.note} {self.averaging}", self.answer, text_table([self.headings, *rows]))


def _ratio(ratio: Ratio) -> str:
    return f"{percent(ratio.ratio)} (standard error {100 * ratio.error:.1f} points)"
