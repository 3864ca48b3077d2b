"""The result sheets of swaps and caps."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.errors import InputError
from lrcore.base.values import Span
from lrcore.cashflows.contracts import SurvivorCall, SurvivorPut
from lrcore.mortality.abilities import Correlating, ability
from lrcore.mortality.gaussian.two_factor_fit import TwoFactorFit
from lrcore.studies.annuities.surplus import POSITIONS
from xl_addin.jobs.price.result import POSITION_LABELS, TITLE, Pricing
from xl_addin.jobs.trend_pages import show_trend
from xl_addin.report import styles
from xl_addin.report.charts import axis_over
from xl_addin.report.distributions import distribution
from xl_addin.report.page import Axis, Chart, Page, Series

_STATISTIC_LOOKS = (*[styles.VALUE] * 5, styles.PERCENT, styles.FINE_PERCENT)
# By the field of a case that varies: the sheet, a case's label, and the positions that get a chart.
_VARIATIONS: dict[str, tuple[str, Callable[[Any], str], tuple[str, ...]]] = {
    "risk_premium": ("By risk premium", lambda premium: f"Premium {premium:.4g}", POSITIONS),
    "term": ("By term", lambda term: f"{term} years", POSITIONS[1:]),
    "lives": ("By book size", lambda lives: "Infinite" if math.isinf(lives) else f"{lives:,} lives", POSITIONS),
}


def pages(result: Pricing) -> list[Page]:
    densities = Page("Densities", widths=(14,) * 6)
    densities.title("Densities of the surplus", f"The figures behind the charts. {result.chosen.origin}")
    variations = (_variation(result, name, densities) for name in _VARIATIONS)
    return [_summary(result, densities), _prices(result), *variations, _model(result), densities]


def _summary(result: Pricing, densities: Page) -> Page:
    page = Page("Summary")
    page.opening(TITLE, result.basis(), result.answer(), result.warnings)
    place = page.reserve()
    page.heading("Prices per policy", result.strike_note())
    price = {name: row["price"] for name, row in result.prices.items()}
    page.facts(
        [
            ("Best estimate", result.study.book.best_estimate, styles.VALUE, "The annuity with no risk premium."),
            ("Annuity", price["annuity"], styles.VALUE, "The single premium that each policy pays."),
            ("Swap", price["swap"], styles.VALUE, "The value of the margin in its fixed leg."),
            ("Cap", price["cap"], styles.VALUE, "Paid today, with strikes at the best estimate."),
        ]
    )
    page.heading(
        "Surplus per policy",
        "Premium less pensions, after the hedge and its cost. A loss is negative. The risk reduction is the share of "
        "the variance removed, and the standard error is that share's.",
    )
    rows = list(zip(result.statistic_labels(), *result.base.statistics.values(), strict=True))
    body = page.table(["", *POSITION_LABELS.values()], rows, [styles.LABEL, styles.VALUE])
    page.restyle_rows(body, _STATISTIC_LOOKS)
    page.names["surplus"] = body
    samples = {POSITION_LABELS[name]: outcome for name, outcome in result.base.outcomes.items()}
    page.chart(_density_chart(densities, "The surplus before and after hedging", samples), place)
    return page


def _prices(result: Pricing) -> Page:
    page = Page("Prices", widths=(16, *[17] * 5))
    page.title("Prices and sensitivities", result.basis())
    page.heading(
        "Per unit notional",
        "Strikes are the best estimates. Each row under the price is its derivative: a rise of 0.01 in what the row "
        "names adds about a hundredth of the figure. Factors and volatilities are the mortality model's.",
    )
    figures = list(result.prices["cap"])
    rows = [
        [figure.capitalize() if figure == "price" else f"By {figure}", *(row[figure] for row in result.prices.values())]
        for figure in figures
    ]
    headings = ["", *(f"{name.capitalize()}, {result.maturity(name)} years" for name in result.prices)]
    page.names["prices"] = page.table(headings, rows, [styles.LABEL, styles.FIGURE.showing("#,##0.0000")])

    place, pricer, book = page.reserve(), result.study.pricer(), result.study.book
    page.heading("Year by year", "The fixed rates give a forward no value today. The caplets add up to the cap.")
    years = np.arange(1.0, result.study.base.term + 1)
    central, outlook = book.central[: len(years)], pricer.law(len(years))
    columns = {
        "Best-estimate survival": central,
        "S-forward's fixed rate": outlook.expected(years),
        "q-forward's fixed rate": outlook.death_probability(years),
        "Caplet": pricer.price(SurvivorCall, years, central),
        "Floorlet": pricer.price(SurvivorPut, years, central),
    }
    body = page.table(["Year", *columns], np.transpose([years, *columns.values()]).tolist(), [styles.YEAR, styles.FINE])
    series = [Series(name, body.column(0), body.column(column)) for name, column in (("Caplet", 4), ("Floorlet", 5))]
    x = axis_over("Maturity in years", Span(0, len(years)))
    page.chart(Chart("Options struck at the best estimate", x, Axis("Price", "0.000", lowest=0), series), place)
    return page


def _variation(result: Pricing, name: str, densities: Page) -> Page:
    sheet, label, charted = _VARIATIONS[name]
    cases = {label(getattr(surplus.case, name)): surplus for surplus in result.variations[name]}
    page = Page(sheet, widths=(15, 14, *[11] * 7))
    page.title(f"The surplus per policy, {sheet.lower()}", f"All cases share their scenarios. {result.chosen.origin}")
    rows = [
        [case if position == POSITIONS[0] else "", POSITION_LABELS[position], *figures]
        for case, surplus in cases.items()
        for position, figures in surplus.statistics.items()
    ]
    page.table(["Case", "Book", *result.statistic_labels()], rows, [styles.LABEL, styles.LABEL, *_STATISTIC_LOOKS])
    for position in charted:
        samples = {case: surplus.outcomes[position] for case, surplus in cases.items()}
        page.chart(_density_chart(densities, f"{POSITION_LABELS[position]}, {sheet.lower()}", samples))
    return page


def _density_chart(page: Page, title: str, samples: dict[str, Floats]) -> Chart:
    """Its figures are added to `page`."""
    return distribution(page, title, "Surplus per policy", samples)


def _model(result: Pricing) -> Page:
    page, chosen = Page("Model", widths=(24, *[14] * 5)), result.chosen
    page.title("The model", chosen.origin)
    chosen.show_parameters(page)
    if chosen.fit and chosen.fit.trend:
        show_trend(page, chosen.fit.trend)
        _show_curves(page, chosen.fit, "Survival at the projected death rates", "Projected")
        return page
    # A model with no volatility, or of another kind, has no such table.
    with suppress(InputError):
        ages = np.arange(55.0, 96, 10)
        table = np.column_stack([ages, ability(chosen.model, Correlating).correlation(ages[:, None], ages)]).tolist()
        page.heading("Correlation between cohorts", "Of their changes in mortality at an instant, by age today.")
        page.table(["Age", *(f"{age:g}" for age in ages)], table, [styles.YEAR, styles.RATIO])
    if chosen.fit:
        _show_volatilities(page, chosen.fit)
        _show_curves(
            page, chosen.fit, f"Step 2: survival at the death rates of {chosen.fit.data.years.last}", "Observed"
        )
    return page


def _show_volatilities(page: Page, fit: TwoFactorFit) -> None:
    targets, statistics = fit.targets, fit.statistics()
    page.heading(
        "Step 1: the volatility of a year's change in the death rate",
        f"The variances' sum of squared errors is {statistics['variance_sum_of_squares']:.3g}.",
    )
    ages = targets.variance_ages
    volatilities = np.sqrt([targets.variances, fit.model.covariance(ages, ages)])
    page.table(["Age", "Observed", "Fitted"], np.transpose([ages, *volatilities]).tolist(), [styles.YEAR, styles.FINE])


def _show_curves(page: Page, fit: TwoFactorFit, heading: str, target: str) -> None:
    """`target` is the word for the curves that were fitted."""
    targets, statistics = fit.targets, fit.statistics()
    page.heading(
        heading,
        f"The sum of squared errors, over all the cohort ages, is {statistics['survival_sum_of_squares']:.3g}.",
    )
    place, series = page.reserve(), []
    for colour, age in zip(styles.SERIES_COLOURS, sorted({min(targets.curves), max(targets.curves)}), strict=False):
        observed = targets.curves[age]
        rows = np.transpose([age + 1 + np.arange(len(observed)), observed, targets.fitted(fit.model, age)]).tolist()
        body = page.table([f"From age {age} to", target, "Fitted"], rows, [styles.YEAR, styles.VALUE])
        series += [
            Series(f"{target} from {age}", body.column(0), body.column(1), "dots", colour),
            Series(f"Fitted from {age}", body.column(0), body.column(2), "line", colour),
        ]
    x = axis_over("Age", Span(min(targets.curves), fit.data.ages.last + 1))
    page.chart(Chart("Survival curves", x, Axis("Survival", "0%", 0, 1), series), place)
