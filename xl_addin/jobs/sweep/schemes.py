"""The sweeps of several schemes side by side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from lrcore.base.values import listed, named_unless_shared
from lrcore.data.table import cell_at
from lrcore.hedging.measures import MEASURES
from lrcore.studies.settings import Settings
from xl_addin.jobs.job import Outcome
from xl_addin.jobs.study.wording import measure_label
from xl_addin.jobs.text import percent, summary_text, text_table
from xl_addin.report import styles
from xl_addin.report.page import Axis, Chart, Page, Series

TITLE = "Sensitivities of several schemes"
_HEADINGS = ("Scheme", "Best estimate", "As set", "Standard error", "Lowest", "Highest", "Risk measure")
_NOTE = "Each scheme was swept on its own. Its own results have its hedge, settings, data and audit."
_OWN_WORKBOOKS = "The schemes' own workbooks"


@dataclass(frozen=True)
class SweptScheme:
    """It has an `outcome`, or else an `error`. `saved` names any workbook that holds its results."""

    name: str
    outcome: Outcome | None = None
    error: str = ""
    saved: Path | None = None

    @property
    def cases(self) -> list[dict[str, Any]]:
        """Their figures, with the base first."""
        return [self.outcome.figures["base"], *self.outcome.figures["cases"]] if self.outcome else []

    @property
    def basis(self) -> str:
        if not self.outcome:
            return "Not run."
        settings = self.outcome.settings.narrowed(Settings)
        day = self.outcome.settings.as_cells().get("valuation_date")
        is_simulated = any(said.is_simulated for said in self.outcome.understood)
        return (
            f"{settings.model}; interest {settings.interest}{f'; valued at {day}' if day else ''}; "
            f"{settings.scenarios:,} scenarios a case.{' Its data includes simulated figures.' * is_simulated}"
        )

    def row(self) -> "_Row":
        if not self.outcome:
            return _Row(self.name)
        settings = self.outcome.settings.narrowed(Settings)
        key, base = settings.objective.replace("-", "_"), self.cases[0]
        shares = [case["risk_reduction"][key] for case in self.cases if "error" not in case]
        known = [share for share in shares if not math.isnan(share)] or [math.nan]
        error, measure = base["risk_reduction_standard_error"][key], measure_label(settings.objective, settings.level)
        return _Row(self.name, base["best_estimate"], shares[0], error, min(known), max(known), measure)


class _Row(NamedTuple):
    """By the summary's headings."""

    name: str
    best_estimate: float = math.nan
    share: float = math.nan
    standard_error: float = math.nan
    lowest: float = math.nan
    highest: float = math.nan
    measure: str = "not run"


def own_workbooks(summary: Sequence[Sequence[Any]]) -> list[str]:
    """The files that an overview names, from the rows of its sheet Summary. Any other sheet names none."""
    firsts = [cell_at(row, 0) for row in summary]
    if firsts[:1] != [TITLE] or _OWN_WORKBOOKS not in firsts:
        return []
    return [str(name) for name in firsts[firsts.index(_OWN_WORKBOOKS) + 1 :] if name]


def _answer(schemes: Sequence[SweptScheme]) -> str:
    ran = sorted((one.row() for one in schemes if one.outcome), key=lambda row: row.share)
    if not ran:
        return "No scheme could be run."
    least, most = ran[0], ran[-1]
    count = len(schemes) if len(ran) == len(schemes) else f"{len(ran)} of {len(schemes)}"
    if len({row.measure for row in ran}) > 1:
        return f"{count} schemes were run. They measure risk in different ways, so do not rank them by this table."
    removed = f"{percent(least.share)} of the {least.measure.lower()}"
    if least is most:
        return f"Only {least.name} could be run. As set, its hedge removes {removed}."
    return (
        f"Over {count} schemes as set, the hedge removes from {removed} ({least.name}) to "
        f"{percent(most.share)} ({most.name})."
    )


def warnings(schemes: Sequence[SweptScheme]) -> list[str]:
    """Why any scheme was not run, and then the others' warnings: once if they all have it, or else by name."""
    errors = {one.error: [other.name for other in schemes if other.error == one.error] for one in schemes if one.error}
    return [
        *(f"{listed(names, 'and')} could not be run. {error}" for error, names in errors.items()),
        *named_unless_shared({one.name: one.outcome.warnings for one in schemes if one.outcome}),
    ]


def summary(schemes: Sequence[SweptScheme]) -> str:
    rows = [
        [name, "" if math.isnan(best) else f"{best:,.{0 if best >= 1000 else 3}f}", *map(percent, shares), measure]
        for name, best, *shares, measure in (one.row() for one in schemes)
    ]
    return summary_text(TITLE, _NOTE, _answer(schemes), text_table([_HEADINGS, *rows]))


def pages(schemes: Sequence[SweptScheme]) -> list[Page]:
    page = Page("Summary", widths=(26, 15, 9, 9, 9, 9, 22))
    page.opening(TITLE, _NOTE, _answer(schemes), warnings(schemes))
    page.heading(
        "The share of the risk removed",
        "The lowest and highest are among a scheme's cases, and the standard error is Monte Carlo's. A plan's best "
        "estimate is per life, and a member file's is its total.",
    )
    body = page.table(
        _HEADINGS, [one.row() for one in schemes], [styles.LABEL, styles.RATIO, *[styles.PERCENT] * 4, styles.REMARK]
    )
    y = Axis("Risk removed", "0%", highest=1)
    series = [Series(_HEADINGS[place], body.column(0), body.column(place)) for place in (2, 4, 5)]
    page.chart(Chart("The hedge of each scheme", Axis("Scheme"), y, series, "column"))
    page.heading("What each rests on")
    page.remarks((one.name, one.basis) for one in schemes)
    page.heading(_OWN_WORKBOOKS)
    for saved in filter(None, (one.saved for one in schemes)):
        page.paragraph(saved.name)
    return [page, _cases(schemes)]


def _cases(schemes: Sequence[SweptScheme]) -> Page:
    page = Page("Cases", widths=(18, 14, 26, 15, 10, 10, 10, 10, 48), landscape=True)
    page.title(
        "Every case", "The figures after the best estimate are reductions in risk. A scheme's own workbook says more."
    )
    rows = [[one.name, *_case_row(case, one.cases[0])] for one in schemes for case in one.cases]
    headings = ["Scheme", "Section", "Case", "Best estimate", *MEASURES.values(), "Remarks"]
    page.table(
        headings, rows, [*[styles.LABEL] * 3, styles.RATIO, *[styles.PERCENT] * len(MEASURES), styles.REMARK], long=True
    )
    return page


def _case_row(case: dict[str, Any], base: dict[str, Any]) -> list[Any]:
    named = case["section"], case["case"]
    if "error" in case:
        return [*named, *[None] * (1 + len(MEASURES)), f"Not run: {case['error']}"]
    own_warnings = " ".join(text for text in case["warnings"] if text not in base["warnings"])
    return [*named, case["best_estimate"], *case["risk_reduction"].values(), own_warnings]
