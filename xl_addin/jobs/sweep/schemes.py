"""The sweeps of several schemes side by side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from lrcore.hedging.measures import MEASURES
from lrcore.studies.settings import Settings
from xl_addin.jobs.job import Outcome
from xl_addin.jobs.study.wording import measure_label
from xl_addin.jobs.text import percent, summary_text, text_table
from xl_addin.report import styles
from xl_addin.report.page import Axis, Chart, Page, column_series

TITLE = "Sensitivities of several schemes"
_HEADINGS = ("Scheme", "Best estimate", "As set", "Worst case", "Best case", "Risk measure")
_REMARK = replace(styles.LABEL, size=9, indent=1)


@dataclass(frozen=True)
class SweptScheme:
    """It has an `outcome`, or else an `error`. `saved` names any workbook that holds its results."""

    name: str
    outcome: Outcome | None = None
    error: str = ""
    saved: str = ""

    @property
    def cases(self) -> list[dict[str, Any]]:
        """Their figures, with the base first."""
        return [self.outcome.figures["base"], *self.outcome.figures["cases"]] if self.outcome else []

    def row(self) -> list[Any]:
        """By the summary's headings."""
        if not self.outcome:
            return [self.name, *[math.nan] * 4, "not run"]
        settings = self.outcome.settings.narrowed(Settings)
        shares = [
            case["risk_reduction"][settings.objective.replace("-", "_")] for case in self.cases if "error" not in case
        ]
        known = [share for share in shares if not math.isnan(share)] or [math.nan]
        measure = measure_label(settings.objective, settings.level)
        return [self.name, self.cases[0]["best_estimate"], shares[0], min(known), max(known), measure]


def _basis(schemes: Sequence[SweptScheme]) -> str:
    sources = [said.source for one in schemes if one.outcome for said in one.outcome.understood]
    simulated = " The data includes simulated figures." if any("simulated" in one for one in sources) else ""
    return f"Each scheme was swept on its own, and its own results have its settings, data and audit.{simulated}"


def _answer(schemes: Sequence[SweptScheme]) -> str:
    ran = sorted((one.row() for one in schemes if one.outcome), key=lambda row: row[2])
    if not ran:
        return "No scheme could be run."
    count = len(schemes) if len(ran) == len(schemes) else f"{len(ran)} of {len(schemes)}"
    return (
        f"Over {count} schemes as set, the hedge removes from {percent(ran[0][2])} of the risk ({ran[0][0]}) to "
        f"{percent(ran[-1][2])} ({ran[-1][0]})."
    )


def warnings(schemes: Sequence[SweptScheme]) -> list[str]:
    """Why any scheme was not run, and then the others' warnings: once if they all have it, or else by name."""
    own = {one.name: one.outcome.warnings for one in schemes if one.outcome}
    shared = [text for text in next(iter(own.values()), ()) if all(text in texts for texts in own.values())]
    return [
        *(f"{one.name} was not run. {one.error}" for one in schemes if one.error),
        *shared,
        *(f"{name}: {text}" for name, texts in own.items() for text in texts if text not in shared),
    ]


def summary(schemes: Sequence[SweptScheme]) -> str:
    rows = [
        [name, "" if math.isnan(best) else f"{best:,.{0 if best >= 1000 else 3}f}", *map(percent, shares), measure]
        for name, best, *shares, measure in (one.row() for one in schemes)
    ]
    return summary_text(TITLE, _basis(schemes), _answer(schemes), text_table([_HEADINGS, *rows]))


def pages(schemes: Sequence[SweptScheme]) -> list[Page]:
    page = Page("Summary", widths=(24, 16, 10, 10, 10, 26))
    page.opening(TITLE, _basis(schemes), _answer(schemes), warnings(schemes))
    page.heading(
        "The share of the risk removed", "A plan's best estimate is per life, and a member file's is its total."
    )
    body = page.table(
        _HEADINGS, [one.row() for one in schemes], [styles.LABEL, styles.RATIO, *[styles.PERCENT] * 3, _REMARK]
    )
    y = Axis("Risk removed", "0%", highest=1)
    page.chart(Chart("The hedge of each scheme", Axis("Scheme"), y, column_series(body, _HEADINGS[2:5], 2), "column"))
    page.heading("Each scheme's own workbook")
    page.remarks((one.name, one.saved or "none") for one in schemes)
    return [page, _cases(schemes)]


def _cases(schemes: Sequence[SweptScheme]) -> Page:
    page = Page("Cases", widths=(20, 20, 34, 16, 11, 11, 11, 11, 12), landscape=True)
    page.title(
        "Every case", "The figures after the best estimate are reductions in risk. A scheme's own workbook says more."
    )
    rows = [[one.name, case["section"], case["case"], *_figures(case)] for one in schemes for case in one.cases]
    headings = ["Scheme", "Section", "Case", "Best estimate", *MEASURES.values(), "Remarks"]
    page.table(
        headings, rows, [*[styles.LABEL] * 3, styles.RATIO, *[styles.PERCENT] * len(MEASURES), _REMARK], long=True
    )
    return page


def _figures(case: dict[str, Any]) -> list[Any]:
    if "error" in case:
        return [*[None] * (1 + len(MEASURES)), "not run"]
    return [case["best_estimate"], *case["risk_reduction"].values(), "warnings" if case["warnings"] else ""]
