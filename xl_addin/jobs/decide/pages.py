"""A decision's sheets: the trustees' paper, and the workings behind it."""

import math
from copy import deepcopy
from dataclasses import replace

import numpy as np

from lrcore.studies.decision.decide import Appraisal, Decision
from lrcore.studies.decision.other_models import model_name
from xl_addin.formulas.areas import Area
from xl_addin.jobs.decide.wording import (
    MOST_ON_PAPER,
    SOURCES,
    TITLE,
    answer,
    caveats,
    held,
    odds,
    scope,
    warnings_for_trustees,
    what_it_is,
)
from xl_addin.jobs.scheme.pages import pages_of_fits
from xl_addin.jobs.study.wording import basis
from xl_addin.report import styles
from xl_addin.report.page import Axis, Chart, Formula, Page, Series
from xl_addin.report.printing import printout

_SHARE = styles.PERCENT.showing("0%")
# A quote is an amount or, below 1, a share of the best estimate.
_QUOTE = styles.INPUT.showing("[>=1]#,##0;[<=-1]-#,##0;0.00%")
_LEAST_ON_PAPER, _LEAST_DESCRIBED = 5, 2
# The job may yet put a warning about its inputs under the title.
_ROOM_FOR_A_NOTICE = "word " * 40


def pages(decision: Decision) -> list[Page]:
    return [*_on_two_pages(decision), _models(decision), *pages_of_fits(decision.study)]


def _on_two_pages(decision: Decision) -> tuple[Page, Page]:
    """The fullest paper that fits, and its figures. Descriptions give way first, then options, then warnings."""
    count = len(decision.warnings)
    lengths = [(MOST_ON_PAPER, described, count) for described in range(MOST_ON_PAPER, _LEAST_DESCRIBED, -1)]
    lengths += [(options, _LEAST_DESCRIBED, count) for options in range(MOST_ON_PAPER, _LEAST_ON_PAPER, -1)]
    lengths += [(_LEAST_ON_PAPER, _LEAST_DESCRIBED, warnings) for warnings in range(count, -1, -1)]
    for options, described, warnings in lengths:
        figures = Page("Figures", widths=(30, *[15] * 7), landscape=True)
        paper = _paper(decision, figures, options, described, warnings)
        with_notice = deepcopy(paper)
        with_notice.notice([_ROOM_FOR_A_NOTICE])
        if printout(with_notice).page_count <= 2:
            break
    return paper, figures


def _paper(decision: Decision, figures: Page, most_options: int, most_described: int, most_warnings: int) -> Page:
    study, shown = decision.study, decision.options[: 1 + most_options]
    page = Page("Summary", widths=(20, 13, 10, 15, 13, 13, 13))
    page.opening(TITLE, scope(decision), answer(decision, most_described), ())
    others = len(decision.options) - len(shown)
    page.heading(
        "The options side by side",
        f"Risk left is the extra cost of a {odds(study.settings.level)} outcome. Break-even cost is what the saving "
        "in capital is worth. Cost is the quote, which you may change in its yellow cell, less what the hedge is "
        f"expected to pay back.{f' The sheet Figures has {others} more.' if others else ''}",
    )
    costs = _options_table(page, decision, shown)
    place = page.reserve()
    page.chart(_chart(shown, _figures(figures, decision, costs)), place)
    described = shown[: 1 + most_described]
    others = len(decision.options) - len(described)
    page.heading("What each option is", f"The sheet Figures has the contracts of the other {others}." if others else "")
    page.remarks((option.name, what_it_is(decision, option)) for option in described[1:])
    _risk_left(page, decision, described)
    page.heading("Before relying on this")
    for caveat in caveats(decision):
        page.paragraph(caveat)
    page.warnings(warnings_for_trustees(decision, most_warnings))
    page.paragraph(basis(study), styles.NOTE)
    return page


def _options_table(page: Page, decision: Decision, options: tuple[Appraisal, ...]) -> Area:
    """Write the table, whose costs follow the quotes, and return the costs' area."""
    first_row, rows = page.next_row + 2, []
    for row, option in enumerate(options, first_row):
        worth, cost = decision.break_even_cost(option), option.cost
        quote, fair_value = f"E{row}", f"INDEX(fair_value,{row - first_row + 1})"
        amount = f"IF(ABS({quote})<1,{quote}*best_estimate,{quote})"
        gain = "" if cost is None or math.isnan(worth) else worth - cost
        rows.append(
            [
                option.name,
                option.run_off_capital,
                option.removed,
                worth,
                None if option is decision.unhedged else option.premium,
                0.0
                if option is decision.unhedged
                else Formula(
                    f'=IF(ISNUMBER({quote}),{amount}-{fair_value},"no quote")', "no quote" if cost is None else cost
                ),
                Formula(f'=IF(COUNT(D{row},F{row})=2,D{row}-F{row},"")', gain),
            ]
        )
    whole = replace(styles.COUNT, align="right")
    looks = [styles.LABEL, whole, _SHARE, whole, _QUOTE, whole]
    headings = ["Option", "Risk left", "Risk removed", "Break-even cost", "Quote", "Cost", "Under break-even by"]
    body = page.table(headings, rows, looks)
    page.names["quote"] = body.column(4)
    return body.column(5)


def _figures(page: Page, decision: Decision, costs: Area) -> Area:
    """Write the sheet of figures, and return the chart's: the share removed and the cost, by option."""
    page.title("The figures behind the paper", basis(decision.study))
    page.names["best_estimate"] = page.facts([("Best estimate", decision.study.best_estimate, styles.COUNT, "")])
    page.heading("Capital", "The haircut is the share of the run-off relief that basis risk takes away.")
    rows = [
        [one.name, one.run_off_capital, one.one_year_capital, *decision.relief(one), one.haircut]
        for one in decision.options
    ]
    headings = ["Option", "Run-off capital", "One-year capital", "Run-off relief", "One-year relief", "Haircut"]
    page.table(headings, rows, [styles.LABEL, *[styles.COUNT] * 4, styles.PERCENT])

    page.heading(
        "Price",
        "Fair value is what the hedge is expected to pay. Charted is the quoted cost, or else the break-even one.",
    )
    priced = []
    for index, one in enumerate(decision.options):
        worth, charted = decision.break_even_cost(one), None
        if index < costs.height:
            cost = costs.row(index).reference
            charted = Formula(
                f"=IF(ISNUMBER({cost}),{cost},C{page.next_row + 2 + index})",
                np.nan_to_num(worth if one.cost is None else one.cost),
            )
        priced.append([one.name, one.risk_margin, worth, one.fair_value, one.fair_value + worth, one.removed, charted])
    headings = ["Option", "Risk margin", "Break-even cost", "Fair value", "Break-even quote", "Risk removed", "Charted"]
    body = page.table(headings, priced, [styles.LABEL, *[styles.COUNT] * 4, styles.PERCENT, styles.COUNT])
    page.names["fair_value"] = body.column(3)
    off_paper = decision.options[costs.height :]
    if quoted := [[one.name, one.premium, one.cost] for one in off_paper if one.premium is not None]:
        page.heading("Quotes that are not on the paper")
        page.table(["Option", "Quote", "Cost"], quoted, [styles.LABEL, styles.COUNT])

    page.heading(
        "Contracts", "Any one notional may lie in its range, and the hedge still comes within a point of these."
    )
    for name in dict.fromkeys(row[0] for row in held(decision)):
        own = [row[1:] for row in held(decision) if row[0] == name]
        page.table([name, "Notional", "From", "To"], own, [styles.LABEL, styles.NOTIONAL])
    return replace(body, left=5, width=2)


def _chart(options: tuple[Appraisal, ...], points: Area) -> Chart:
    series = [Series(one.name, points.cell(i, 0), points.cell(i, 1), "dots") for i, one in enumerate(options)]
    lowest = 0 if all(one.removed >= 0 for one in options) else None
    x = Axis("Share of the risk removed", "0%", lowest, 1)
    return Chart("Cost against risk removed (break-even cost, if no quote)", x, Axis("Cost", "#,##0"), series)


def _risk_left(page: Page, decision: Decision, options: tuple[Appraisal, ...]) -> None:
    splits = {one.name: decision.risk_left(one) for one in options[1:]}
    splits = {name: split for name, split in splits.items() if not math.isnan(split["sampling"])}
    if not splits:
        return
    sources = [source for source in SOURCES if any(abs(split.get(source, 0)) > 0.005 for split in splits.values())]
    page.heading("What risk is left, and why", "Each cause's share of the variance. A full indemnity swap leaves none.")
    rows = [[name, *(split[source] for source in sources)] for name, split in splits.items()]
    page.table(["Option", *(SOURCES[source] for source in sources)], rows, [styles.LABEL, _SHARE])


def _models(decision: Decision) -> Page:
    hedges, settings = decision.options[1:], decision.study.settings
    page = Page("Models", widths=(38, *[14] * max(len(hedges), 4)))
    page.title(
        "The same contracts under other models",
        "The share of the run-off capital that each option removes, with the same notionals. The other models have at "
        "most 2,000 scenarios, so a few points' difference is chance.",
    )
    rows = [[model_name(settings.model, settings.book_process), *(one.removed for one in hedges)]]
    rows += [[name, *(one.removed_elsewhere[name] for one in hedges)] for name in decision.unhedged.removed_elsewhere]
    page.table(["Model", *(one.name for one in hedges)], rows, [styles.LABEL, styles.PERCENT])
    if left_out := [(one.name, one.objection) for one in decision.other_models if one.objection]:
        page.heading("Left out")
        page.remarks(left_out)
    return page
