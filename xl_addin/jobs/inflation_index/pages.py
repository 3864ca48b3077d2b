"""An inflation-linked index study's result sheets."""

from dataclasses import replace

from lrcore.cashflows.linked_indexes import INDEXES
from lrcore.rates.nelson_siegel import FACTORS
from lrcore.studies.index_hedges.inflation_index import Comparison, InflationIndex
from xl_addin.formulas.areas import Area
from xl_addin.jobs.affine_inputs import data_note
from xl_addin.jobs.inflation_index.wording import (
    PARTS,
    RATES_CERTAIN,
    TITLE,
    answer,
    basis,
    cross_check_rows,
    explanation,
    size_label,
)
from xl_addin.report import styles
from xl_addin.report.distributions import distribution
from xl_addin.report.filter_pages import rate_pages
from xl_addin.report.model_pages import fit_pages
from xl_addin.report.page import Axis, Chart, Page, Series


def pages(study: InflationIndex) -> list[Page]:
    note = data_note(study.observations)
    return [
        _summary(study),
        _details(study),
        *_rate_risk(study),
        *(fit_pages(run.fitted.fit, note)[0] for run in study.runs.values()),
        *rate_pages({"Nominal rates fit": study.nominal, "Real rates fit": study.real}),
    ]


def _summary(study: InflationIndex) -> Page:
    page, lives = Page("Summary", widths=(28, 17, 17, 17, 17)), study.settings.lives
    hedges = study.as_given.by_size[lives]
    page.opening(TITLE, basis(study), f"{answer(study)}\n{explanation(study)}", study.warnings)
    place = page.reserve()
    page.heading("The book", f"Pensions of 1 a year in today's money, to age {study.observations.ages.last + 1}.")
    page.facts(
        [
            ("Best estimate", study.best_estimate, styles.VALUE, "Present value per life."),
            ("Standard deviation", study.as_given.sd(lives), styles.VALUE, "Before hedging."),
            ("From longevity alone", study.rates_certain.sd(lives), styles.VALUE, "The same, if rates were certain."),
            ("Mortality's share", study.mortality_share(lives), styles.PERCENT, "Of the variance before hedging."),
        ]
    )
    page.heading(
        "The swaps",
        "Each year the book receives the index and pays its central forecast. Each index values the reference's future "
        "pensions of 1 a year: undiscounted (survival), at nominal rates, or at real rates (inflation-linked).",
    )
    today = study.indexes_today
    body = page.table(
        ["Index", "Index today", "Notional per life", "Variance removed", "Standard error"],
        [
            [INDEXES[name], today[name], one.notional, one.variance.share, one.variance.standard_error]
            for name, one in hedges.items()
        ],
        [styles.LABEL, styles.VALUE, styles.VALUE, styles.PERCENT, styles.FINE_PERCENT],
    )
    page.names["hedge_ratio"], page.names["risk_reduction"] = body.column(2), body.column(3)
    page.heading("Variance removed, by book size")
    body = _removed(page, study.as_given)
    page.heading(
        RATES_CERTAIN, "The variance removed if today's forward rates come true, so that only lives are at risk."
    )
    page.names["rates_certain"] = _removed(page, study.rates_certain)
    series = [Series(label, body.column(0), body.column(i)) for i, label in enumerate(INDEXES.values(), 1)]
    page.chart(
        Chart("What each index hedges", Axis("Book"), Axis("Variance removed", "0%", 0, 1), series, "column"), place
    )
    return page


def _removed(page: Page, comparison: Comparison) -> Area:
    rows = [
        [size_label(lives), *(one.variance.share for one in hedges.values())]
        for lives, hedges in comparison.by_size.items()
    ]
    return page.table(["Book", *INDEXES.values()], rows, [styles.LABEL, styles.PERCENT])


def _details(study: InflationIndex) -> Page:
    page = Page("Hedges", widths=(42, 15, 15, 15, 15))
    page.title("The hedges in detail", basis(study))
    page.heading(
        "The variance by source",
        "Longevity is what the survival index removes, interest what the nominal index adds to that, and inflation "
        "what the inflation-linked index adds again.",
    )
    rows = [[size_label(lives), *study.as_given.split(lives).values()] for lives in study.as_given.by_size]
    page.table(["Book", *PARTS.values()], rows, [styles.LABEL, styles.PERCENT])
    for ending, comparison in (("", study.as_given), (", with rates certain", study.rates_certain)):
        page.heading(f"Notional per life{ending}")
        rows = [
            [size_label(lives), *(one.notional for one in hedges.values())]
            for lives, hedges in comparison.by_size.items()
        ]
        page.table(["Book", *INDEXES.values()], rows, [styles.LABEL, styles.VALUE])
        page.heading(
            f"If the model is wrong{ending}",
            "The variance removed when one mortality model sets the notional and the other makes the scenarios.",
        )
        rows = [[label, *shares] for label, shares in cross_check_rows(comparison)]
        page.table([size_label(study.settings.lives), *INDEXES.values()], rows, [styles.LABEL, styles.PERCENT])
    _distribution(page, study)
    return page


def _rate_risk(study: InflationIndex) -> list[Page]:
    """The sheet, if both sets of rates were fitted."""
    correlations = study.factor_correlations
    if correlations is None:
        return []
    page = Page("Rate risk", widths=(22, *[12] * 6))
    page.title("How rates move", basis(study))
    page.heading("Yearly volatility", "History's is that of the changes between month ends.")
    rows = [[name.replace("_", " ").capitalize(), *figures] for name, figures in study.rate_volatilities.items()]
    looks = [styles.LABEL, styles.YEAR.showing("0.00"), styles.FINE_PERCENT]
    page.table(["Rate", "Maturity in years", "History", "Model"], rows, looks)
    page.heading(
        "Correlations between the factors' shocks",
        "LR_INDEX_SWAPS takes the top right quarter, which is named rate_correlations, beside the two blocks.",
    )
    names = [f"{kind} {factor}" for kind in ("Nominal", "Real") for factor in FACTORS]
    rows = [[name, *row] for name, row in zip(names, correlations.tolist(), strict=True)]
    body = page.table(["Factor", *names], rows, [styles.LABEL, styles.RATIO])
    page.names["rate_correlations"] = replace(body.rows(0, 3), left=body.left + 4, width=3)
    return [page]


def _distribution(page: Page, study: InflationIndex) -> None:
    place, lives = page.reserve(), study.settings.lives
    liability = study.run.as_given.values[lives]
    outcomes = {"Unhedged": liability}
    for name, one in study.as_given.by_size[lives].items():
        outcomes[INDEXES[name]] = liability - (one.position.liability - one.outcomes)
    page.chart(
        distribution(page, "The liability before and after each hedge", "Present value per life", outcomes), place
    )
