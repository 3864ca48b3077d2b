"""A sweep's result sheets."""

from lrcore.hedging.measures import MEASURES
from xl_addin.jobs.sweep.wording import TITLE, Sweep, answer, basis, own_warnings, warnings
from xl_addin.report import styles
from xl_addin.report.page import Axis, Chart, Page, Series


def pages(sweep: Sweep) -> list[Page]:
    return [_summary(sweep), _cases(sweep), *_models(sweep)]


def _summary(sweep: Sweep) -> Page:
    page = Page("Summary", widths=(26, 10, 26, 10, 26))
    page.opening(TITLE, basis(sweep), answer(sweep), warnings(sweep))
    base = sweep.share(sweep.base)
    rows = [
        [name, 100 * (sweep.share(low) - base), low.case.label, 100 * (sweep.share(high) - base), high.case.label]
        for name, low, high in sweep.extremes()
    ]
    if rows:
        place = page.reserve(min(10 + 3 * len(rows) // 2, 40))
        page.heading("The range within each section", "In percentage points of risk reduction, from the base case.")
        points = styles.FIGURE.showing("+0.0;-0.0;0.0")
        headings = ["Section", "Worst", "In the case", "Best", "In the case"]
        body = page.table(headings, rows, [styles.LABEL, points, styles.REMARK, points, styles.REMARK])
        series = [Series("Worst case", body.column(0), body.column(1), colour=styles.ORANGE)]
        series.append(Series("Best case", body.column(0), body.column(3), colour=styles.NAVY))
        y = Axis("Change in the risk reduction, percentage points", "+0;-0;0")
        page.chart(Chart(f"What moves the reduction in {sweep.measure}", Axis("Section"), y, series, "bar"), place)
    return page


def _cases(sweep: Sweep) -> Page:
    page = Page("Cases", widths=(17, 28, 12, 10, 10, 10, 10, 10, 10, 10, 52), landscape=True, prints_whole=True)
    page.title(
        "Every case",
        f"The best estimate and the notional are {'per life' if sweep.liability.is_per_life else 'totals'}; the other "
        "figures are reductions in risk. "
        f"The standard error and the fresh figure are for {sweep.measure}. {sweep.note}",
    )
    rows: list[list[object]] = []
    objective = sweep.settings.objective
    for result in (sweep.base, *sweep.cases):
        named = [result.case.section, result.case.label]
        if result.error:
            rows.append([*named, *[None] * (4 + len(MEASURES)), f"Not run: {result.error}"])
            continue
        notional = result.hedge_ratio[0] if len(result.hedge_ratio) == 1 else "several"
        shares = [risk.share for risk in result.risk_reduction.values()]
        checks = result.risk_reduction[objective].standard_error, result.fresh_reduction[objective].share
        coherence = [result.coherence] if result.case.section in ("Base", "Time series") else []
        remark = " ".join([*coherence, *own_warnings(sweep, result)])
        rows.append([*named, result.best_estimate, notional, *shares, *checks, remark])
    headings = [
        "Section",
        "Case",
        "Best estimate",
        "Notional",
        *MEASURES.values(),
        "Standard error",
        "Fresh scenarios",
        "Remarks",
    ]
    looks = [
        styles.LABEL,
        styles.LABEL,
        styles.RATIO,
        styles.RATIO,
        *[styles.PERCENT] * 4,
        styles.FINE_PERCENT,
        styles.PERCENT,
        styles.REMARK,
    ]
    page.names["sweep_cases"] = page.table(headings, rows, looks, long=True)
    return page


def _models(sweep: Sweep) -> list[Page]:
    others = [r for r in sweep.cases if not r.error and [name for name, _ in r.case.changes] == ["model"]]
    if not others:
        return []
    page = Page("Models", widths=(18, 11, 13, 12, 11, 33))
    page.title("The models side by side", f"BIC is for both populations together; lower is better. {sweep.note}")
    rows = [
        [r.model, r.bic, r.best_estimate, r.risk_reduction["sd"].unhedged, sweep.share(r), r.coherence]
        for r in (sweep.base, *others)
    ]
    headings = ["Model", "BIC", "Best estimate", "Unhedged standard deviation", "Risk reduction", "Behaviour"]
    body = page.table(
        headings, rows, [styles.LABEL, styles.COUNT, styles.RATIO, styles.RATIO, styles.PERCENT, styles.REMARK]
    )
    series = [Series("Risk reduction", body.column(0), body.column(4))]
    page.chart(
        Chart(f"Reduction in {sweep.measure}", Axis("Model"), Axis("Risk reduction", "0%", highest=1), series, "column")
    )
    return [page]
