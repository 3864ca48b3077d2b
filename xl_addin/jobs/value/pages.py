"""A valuation's result sheets. They hold totals only."""

import numpy as np

from lrcore.base.values import Span
from lrcore.mortality.assumptions.reader import described
from lrcore.studies.value.sensitivities import RATE_STEP, zero_rates
from xl_addin.jobs.value.result import SEGMENT_HEADINGS, TITLE, Report
from xl_addin.report import styles
from xl_addin.report.charts import axis_over
from xl_addin.report.page import Axis, Chart, Formula, Page, Validation, column_series

_YEARS = styles.FIGURE.showing("0.0")
_RATE = styles.INPUT.showing("0.000%")


def pages(report: Report) -> list[Page]:
    cash_flows, chart = _cash_flows(report)
    return [_summary(report, chart), cash_flows]


def _money(report: Report) -> styles.Style:
    return styles.VALUE if report.decimals else styles.COUNT


def _summary(report: Report, chart: Chart) -> Page:
    page, money = Page("Summary", widths=(46, 15, 15, 15, 15, 15, 10)), _money(report)
    page.opening(TITLE, report.basis, report.answer, report.warnings)
    page.heading("Best estimate", f"Amounts are in the member file's currency. {report.benefits}")
    body = page.table(
        [*SEGMENT_HEADINGS, "Duration"], report.segments, [styles.LABEL, styles.COUNT, *[money] * 4, _YEARS]
    )
    page.names["value_best_estimate"] = body.row(body.height - 1).column(len(SEGMENT_HEADINGS) - 1)

    page.heading(
        "Sensitivities",
        "One change at a time. Mortality scales every q. Improvements change from the valuation date, at every age. "
        "Interest moves every zero rate, and inflation every forward rate, within any caps and floors.",
    )
    best = report.value.best_estimate
    rows = [[one.name, one.best_estimate, one.best_estimate - best, one.change] for one in report.sensitivities]
    signed = money.showing(f"+{money.number_format};-{money.number_format};0")
    looks = [styles.LABEL, money, signed, styles.FIGURE.showing("+0.0%;-0.0%;0.0%")]
    page.table(["Change", "Best estimate", "Difference", "As a share"], rows, looks)

    if report.expectancies:
        page.heading("Life expectancies", "In years, on a pensioner's mortality, with the improvements to come.")
        page.table(report.expectancy_headings, report.expectancies, [styles.LABEL, _YEARS])
    page.heading("Mortality", "For each life and age, the first of these that matches and has that age holds.")
    page.remarks((row.lives, f"{described(row)}.") for row in report.value.kinds.assumptions.as_given.values())
    page.chart(chart)
    return page


def _cash_flows(report: Report) -> tuple[Page, Chart]:
    """The payments, discounted by plain formulas on rates that a reader can change."""
    value, money = report.value, _money(report)
    page = Page("Cash flows", widths=(22, 16, 14, 14, 12, 12, 15))
    page.title(
        "Cash flows",
        "Change the yellow cells to discount the payments again: this sheet is plain Excel formulas and needs no "
        "add-in. Instalments are gathered at the anniversaries on either side, so year 0 has part of the first "
        f"year's. {report.note}",
    )
    flows, discount = value.cash_flows, value.discount
    rates = zero_rates(discount)
    present = Formula("=SUM(present_values)", float(flows @ discount))
    duration = Formula("=SUMPRODUCT(payment_years,present_values)/SUM(present_values)", value.duration)
    facts = page.facts(
        [
            ("Shift in interest", 0.0, _RATE, f"Added to every zero rate below: try {RATE_STEP:.1%}."),
            ("Present value", present, money, "On the rates of this sheet."),
            ("Best estimate", value.best_estimate, money, f"As run, at interest {report.settings.interest}."),
            ("Duration", duration, _YEARS, "Macaulay's, in years, on the rates of this sheet."),
        ]
    )
    own, spouses = (by_cohort.sum(axis=0) for by_cohort in value.flows_by_cohort)
    rows = []
    for year, row in enumerate(range(page.next_row + 2, page.next_row + 2 + len(flows))):
        total = Formula(f"=B{row}+C{row}", float(flows[year]))
        factor = Formula(f"=(1+E{row}+interest_shift)^(-A{row})", float(discount[year]))
        worth = Formula(f"=D{row}*F{row}", float(flows[year] * discount[year]))
        rows.append([year, float(own[year]), float(spouses[year]), total, float(rates[year]), factor, worth])
    headings = ["Year", "To members", "To spouses", "In all", "Zero rate", "Discount factor", "Present value"]
    body = page.table(headings, rows, [styles.YEAR, money, money, money, _RATE, styles.FINE, money])
    page.names |= {"interest_shift": facts.row(0), "rediscounted_value": facts.row(1)}
    page.names |= {"payment_years": body.column(0), "present_values": body.column(6)}
    page.validations += [
        Validation(facts.row(0), "A change such as 0.5% or -1%.", limits=(-0.2, 0.2)),
        Validation(body.column(4), "The annual effective rate from today to this year.", limits=(-0.2, 1)),
    ]

    # The last years' payments would be too small to see.
    last = max(int(np.flatnonzero(flows > flows.max() / 1000)[-1]), 1)
    series = column_series(body.rows(1, last), headings[1:4])
    x = axis_over("Years from the valuation date", Span(0, last))
    shown = series if spouses.any() else series[:1]
    return page, Chart("Expected payments year by year", x, Axis("Payments", "#,##0", lowest=0), shown)
