"""A sweep in words."""

import math
from dataclasses import dataclass

from lrcore.cashflows.liability import Liability
from lrcore.hedging.measures import MEASURES
from lrcore.studies.settings import Settings
from lrcore.studies.sweep.run import CaseResult
from xl_addin.jobs.study.wording import measure_label
from xl_addin.jobs.text import percent, summary_text, text_table

TITLE = "Sensitivities"


@dataclass(frozen=True)
class Sweep:
    settings: Settings
    liability: Liability
    note: str
    base: CaseResult
    cases: list[CaseResult]

    @property
    def measure(self) -> str:
        return measure_label(self.settings.objective, self.settings.level).lower()

    def share(self, result: CaseResult) -> float:
        return math.nan if result.error else result.risk_reduction[self.settings.objective].share

    def extremes(self) -> list[tuple[str, CaseResult, CaseResult]]:
        """Each section's worst and best case, the base among them, with the widest range first."""
        sections: dict[str, list[CaseResult]] = {}
        for result in self.cases:
            if not math.isnan(self.share(result)):
                sections.setdefault(result.case.section, [self.base]).append(result)
        ranges = [(name, min(rows, key=self.share), max(rows, key=self.share)) for name, rows in sections.items()]
        return sorted(ranges, key=lambda one: self.share(one[1]) - self.share(one[2]))


def basis(sweep: Sweep) -> str:
    settings = sweep.settings
    return (
        f"{sweep.note} Base: {sweep.liability.description}; {sweep.base.model}, ages {settings.ages}; interest "
        f"{settings.interest}; {settings.scenarios:,} scenarios a case, seed {settings.seed}."
    )


def answer(sweep: Sweep) -> str:
    error = sweep.base.risk_reduction[sweep.settings.objective].standard_error
    text = (
        f"As set, the hedge removes {percent(sweep.share(sweep.base))} of the {sweep.measure} (Monte Carlo standard "
        f"error {100 * error:.2f} points)."
    )
    if sweep.base.scaling_sd:
        text += f" The scaling error alone has a standard deviation of {sweep.base.scaling_sd:,.0f}, which it leaves."
    if not (extremes := sweep.extremes()):
        return text
    worst = min((low for _, low, _ in extremes), key=sweep.share)
    best = max((high for _, _, high in extremes), key=sweep.share)
    count = sum(not result.error for result in sweep.cases)
    return (
        f"{text} Over {count} other case{'s' * (count > 1)} it removes from "
        f"{percent(sweep.share(worst))} ({worst.case.label}) to {percent(sweep.share(best))} ({best.case.label})."
    )


def warnings(sweep: Sweep) -> list[str]:
    failed = [result for result in sweep.cases if result.error]
    count = [f"{len(failed)} of {len(sweep.cases)} cases could not be run; each one's row says why."] if failed else []
    return [*sweep.base.warnings, *count]


def own_warnings(sweep: Sweep, result: CaseResult) -> list[str]:
    """Those that the base does not have too."""
    return [warning for warning in result.warnings if warning not in sweep.base.warnings]


def summary(sweep: Sweep) -> str:
    rows = [["Case", "Best estimate", "Reduction: VaR", "ES", "SD", "Variance", ""]]
    notes: list[str] = []
    for result in (sweep.base, *sweep.cases):
        remarks = [result.error] if result.error else own_warnings(sweep, result)
        notes += [f"[{len(notes) + 1}] {' '.join(remarks)}"] if remarks else []
        figures = ["failed", *[""] * len(MEASURES)]
        if not result.error:
            figures = [
                f"{result.best_estimate:,.{3 if sweep.liability.is_per_life else 0}f}",
                *(percent(risk.share) for risk in result.risk_reduction.values()),
            ]
        rows.append([result.case.label, *figures, f"[{len(notes)}]" if remarks else ""])
    return summary_text(TITLE, basis(sweep), answer(sweep), text_table(rows), *(["\n".join(notes)] if notes else []))
