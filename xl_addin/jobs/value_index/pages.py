"""The result sheets of the value-based index."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from lrcore.base.blocks import heading
from lrcore.base.values import Span
from lrcore.mortality.gaussian.cohort_correlation import BENCHMARK, WINDOW
from lrcore.mortality.gaussian.cohort_fit import CohortFit, fitted_survival
from lrcore.mortality.gaussian.cohort_trend_fit import CohortTrendFit
from lrcore.rates import vasicek
from lrcore.rates.vasicek_fit import VasicekFit, price_errors
from xl_addin.formulas.areas import Area
from xl_addin.jobs.trend_pages import show_trend
from xl_addin.jobs.value_index.result import HEDGES, TITLE, ValueIndex, size_text
from xl_addin.report import styles
from xl_addin.report.charts import axis_over
from xl_addin.report.page import Axis, Chart, Page, Series
from xl_addin.report.styles import Style


def pages(result: ValueIndex) -> list[Page]:
    history = [_history(result)] if result.history else []
    analysis = [_analysis(result, result.past)] if result.past else []
    return [_summary(result), *history, _swaps(result), *analysis, _models(result)]


def _table(page: Page, rows: Sequence[Sequence[Any]], looks: Sequence[Style]) -> Area:
    return page.table([text.capitalize() for text in rows[0]], rows[1:], looks)


def _summary(result: ValueIndex) -> Page:
    page = Page("Summary", widths=(24, *[15] * 5))
    page.opening(TITLE, result.basis(), result.answer(), result.warnings)
    place = page.reserve()
    page.heading("The index", "The best-estimate value of 1 a year in arrears.")
    rows = [[result.index_label(age), value] for age, value in result.index.items()]
    page.names["value_index"] = page.table(["Cohort", "Value"], rows, [styles.LABEL, styles.VALUE]).column(1)
    page.heading(
        "Hedge efficiency",
        "The share of the standard deviation that a notional of 1 per life removes. The index swap passes on interest "
        "and longevity risk; the S-forward, longevity risk alone.",
    )
    rows = [
        [size_text(lives), swap.unhedged, swap.share, swap.standard_error, forward.share, forward.standard_error]
        for lives, hedges in result.efficiency.items()
        for swap, forward in [hedges.values()]
    ]
    names = list(HEDGES.values())
    body = page.table(
        ["Book", "Unhedged standard deviation per life", names[0], "Standard error", names[1], "Standard error"],
        rows,
        [styles.LABEL, styles.VALUE, *[styles.PERCENT, styles.FINE_PERCENT] * 2],
    )
    page.names["hedge_efficiency"] = body
    series = [Series(name, body.column(0), body.column(2 + 2 * i)) for i, name in enumerate(names)]
    page.chart(
        Chart("Hedge efficiency by book size", Axis("Book"), Axis("Efficiency", "0%", highest=1), series, "column"),
        place,
    )
    return page


def _history(result: ValueIndex) -> Page:
    page = Page("History", widths=(14, 14, 18, 14, 18, 14))
    page.title(
        "The index at each quarter end",
        f"Each date has its own short rate. The cohort reaches {result.book.age} on the last date, and its index is "
        f"deferred until then. {result.basis()}",
    )
    place, (headings, *rows) = page.reserve(), result.history
    years = np.array([_as_year(date.fromisoformat(row[0])) for row in rows])
    cells = [
        [*(np.nan if cell == "" else cell for cell in row), year]
        for row, year in zip(rows, years.tolist(), strict=True)
    ]
    two_places = styles.FIGURE.showing("0.00")
    looks = [styles.LABEL, styles.FINE_PERCENT, styles.VALUE, two_places, styles.VALUE, two_places]
    body = _table(page, [[*headings, "year"], *cells], looks)
    series = [Series(headings[i].capitalize(), body.column(5), body.column(i)) for i in (2, 4)]
    x = axis_over("Year", Span(int(years[0]), int(years[-1]) + 1))
    y = axis_over("Value of 1 a year", np.array([[row[2], row[4]] for row in cells]))
    page.chart(Chart("The value-based index", x, y, series), place)
    return page


def _as_year(day: date) -> float:
    return day.year + day.timetuple().tm_yday / 366


def _swaps(result: ValueIndex) -> Page:
    page = Page("Interest-rate swaps", widths=(14, 18, 18, 18, 18))
    page.title(
        "Swaps that leave only mortality risk",
        "In each year the provider receives the fixed rate on the notional and pays the floating rate. The next "
        f"notional is this one with its interest, less the expected payment. {result.basis()}",
    )
    place = page.reserve()
    body = _table(page, result.schedule.table(), [styles.YEAR, styles.VALUE, styles.FINE_PERCENT, styles.VALUE])
    x, series = axis_over("Year", Span(0, body.height)), [Series("Notional", body.column(0), body.column(1))]
    page.chart(Chart("Notional per life", x, Axis("Notional", "0", lowest=0), series), place)
    return page


def _analysis(result: ValueIndex, past: CohortFit) -> Page:
    page, tables = Page("Data analysis", widths=(12,) * 13, landscape=True), result.analysis
    page.widths = page.widths[: max(len(table[0]) for table in tables.values())]
    page.title("Yearly changes in death rates along past cohorts", f"From {past.data.source}, {past.data.years}.")
    for name, note in (("drift", "The mean change."), ("volatility", "The standard deviation of the change.")):
        page.heading(name.capitalize(), note)
        _table(page, tables[name], [styles.LABEL, styles.FINE])
    page.heading("Principal components", "The share of the cohorts' variance that each explains.")
    _table(page, tables["components"], [styles.YEAR, styles.PERCENT])
    if losses := result.correlation_losses:
        page.heading(
            f"Correlations over {WINDOW} years",
            "The simulated ones are of the model as Chang and Sherris (2018) fit it to these cohorts. The loss is the "
            f"squared distance to the observed correlation's 95% interval. It totals {losses['with_restarts']:.3f} if "
            f"the restart at each age group counts as a change, as in the paper, {losses['without_restarts']:.3f} if "
            f"not, and {losses['benchmark']:.3f} for a constant {BENCHMARK}.",
        )
        _table(page, tables["correlation"], [*[styles.YEAR] * 3, styles.VALUE])
    return page


def _models(result: ValueIndex) -> Page:
    page = Page("Models", widths=(24, *[14] * 5))
    page.title("The models", result.basis())
    result.chosen.show_parameters(page)
    if result.rate_fit:
        _show_rate_fit(page, result.rate_fit)
    fit = result.chosen.fit
    if fit and fit.trend:
        show_trend(page, fit.trend)
        _show_generations(page, fit)
    elif fit:
        _show_cohort_fit(page, fit)
    return page


def _show_rate_fit(page: Page, fit: VasicekFit) -> None:
    error = fit.statistics()["root_mean_square_error"]
    page.heading("Rate model", f"The root mean square error in the discount factors is {error:.5f}.")
    rows = [*heading(vasicek.NAME), *fit.model.rows()]
    page.names["rate_model"] = page.table(["name", "value"], rows, [styles.LABEL, styles.FIGURE])
    terms, observed, errors = price_errors(fit.model, fit.history)
    shares = np.abs(errors / observed)
    table = np.transpose([terms, np.nanmean(shares, axis=0), np.nanmax(shares, axis=0)]).tolist()
    page.table(
        ["Maturity in years", "Mean error", "Largest error"], table, [styles.YEAR.showing("0.00"), styles.FINE_PERCENT]
    )


def _show_generations(page: Page, fit: CohortTrendFit) -> None:
    last = fit.data.ages.last + 1
    page.heading("The generations", "The model's survival curves against the trend's.")
    rows = []
    for age, errors in fit.errors.items():
        projected = float(fit.trend.survival(age)[-1])
        rows.append([age, projected, projected + float(errors[-1]), float(np.abs(errors).max())])
    headings = ["Age today", f"Trend's survival to {last}", "Model's", "Largest error at any age"]
    page.table(headings, rows, [styles.YEAR, styles.VALUE])


def _show_cohort_fit(page: Page, fit: CohortFit) -> None:
    cohorts = fit.cohorts
    page.heading(
        "Errors in survival from the start of each age group",
        f"Fitted over observed, less 1. The weighted error is {fit.statistics()['weighted_error']:.5f}.",
    )
    place, names = page.reserve(), [f"Born {year}" for year in cohorts.born]
    page.widths = (*page.widths, *[14] * (len(names) + 1 - len(page.widths)))
    errors = fitted_survival(fit.model, cohorts) / cohorts.survival() - 1
    rows = np.column_stack([cohorts.ages.values, errors.T]).tolist()
    body = page.table(["To the end of age", *names], rows, [styles.YEAR, styles.FINE_PERCENT])
    series = [Series(name, body.column(0), body.column(i)) for i, name in enumerate(names, 1)]
    page.chart(Chart("Errors in fitted survival", axis_over("Age", cohorts.ages), Axis("Error", "0%"), series), place)
