"""A multi-country study's result sheets."""

from dataclasses import replace

import numpy as np

from lrcore.hedging.regions import LEVELS, Region
from lrcore.studies.index_hedges.multi_country import MultiCountry
from xl_addin.formulas.areas import Area
from xl_addin.jobs.mortality_inputs import fitted_note
from xl_addin.jobs.multi_country.wording import (
    LINK_HEADINGS,
    TITLE,
    answer,
    basis,
    cohort_label,
    discrete_notes,
    link_note,
    link_rows,
    ranking,
)
from xl_addin.report import styles
from xl_addin.report.charts import axis_over
from xl_addin.report.filter_pages import rate_pages
from xl_addin.report.model_pages import fit_pages
from xl_addin.report.page import Chart, Page, Series

# Tall enough for the line of perfect hedges to run at about 45 degrees.
_SQUARE_ROWS = 30
_READING = "Below the line the liability outruns the hedge; above it, the hedge outruns the liability."


def pages(study: MultiCountry) -> list[Page]:
    note = fitted_note(study.fitted)
    regions, comparison = _regions(study, note)
    rates = {"Rates fit": study.rates}
    if study.foreign_rates is not study.rates:
        rates["Foreign rates fit"] = study.foreign_rates
    return [_summary(study, comparison), regions, *fit_pages(study.fitted.fit, note), *rate_pages(rates)]


def _summary(study: MultiCountry, comparison: Chart) -> Page:
    page, book = Page("Summary", widths=(22, 14, 14, 15, 14, 18)), study.book
    page.opening(TITLE, basis(study), answer(study), study.warnings)
    page.chart(comparison, page.reserve(_SQUARE_ROWS))
    note = f"The closer a region keeps to the dashed line, the better the hedge. {_READING}"
    if len(study.leaders) > 1:
        note += " Regions of equally good indexes hide each other."
    page.paragraph(note, styles.NOTE)
    page.heading(
        "The domestic annuity", f"{cohort_label(book)}; 1 a year in arrears to age {study.fitted.model.max_age}."
    )
    page.facts(
        [
            ("Value today", book.today, styles.VALUE, "Per life."),
            ("Mean at the horizon", float(book.values.mean()), styles.VALUE, "Per survivor."),
            ("Standard deviation", float(book.values.std(ddof=1)), styles.VALUE, "At the horizon, before hedging."),
        ]
    )
    page.heading(
        "The foreign indexes",
        f"The reference data is the foreign population's, and the book the domestic. {ranking(study)}".strip(),
    )
    body = _index_table(page, study)
    page.names["hedge_ratio"], page.names["risk_reduction"] = body.column(2), body.column(5)
    if study.link_cases:
        page.heading("How sure is the link?", link_note(study))
        rows = [
            [label, case.correlation, case.removed, case.best_ratio, case.most_removed]
            for label, case in link_rows(study)
        ]
        page.table(LINK_HEADINGS, rows, [styles.LABEL, styles.VALUE, styles.PERCENT, styles.VALUE, styles.PERCENT])
    if discrete := study.discrete:
        reading, *doubts = discrete_notes(study, discrete)
        today = f"It values the domestic annuity at {discrete.book.today:.4f}."
        page.heading(f"The same hedges under {discrete.fitted.model.name}", f"{reading} {today}")
        page.warnings(doubts)
        _index_table(page, discrete)
    return page


def _index_table(page: Page, study: MultiCountry) -> Area:
    rows = [
        [
            cohort_label(one.index),
            one.index.today,
            one.risk.hedge_ratio,
            one.risk.hedge_ratio_error,
            one.risk.correlation,
            one.risk.reduction.share,
        ]
        for one in study.candidates
    ]
    return page.table(
        ["Cohort", "Index today", "Hedge ratio", "Standard error", "Correlation", "Variance removed"],
        rows,
        [styles.LABEL, *[styles.VALUE] * 4, styles.PERCENT],
    )


def _regions(study: MultiCountry, note: str) -> tuple[Page, Chart]:
    page = Page("Regions")
    page.title(
        "Prediction regions",
        "Each is the convex hull of the share of scenarios nearest the centre by Mahalanobis distance. "
        f"{_READING} {note}",
    )
    regions = {cohort_label(one.index): [one.risk.region(level) for level in LEVELS] for one in study.candidates}
    places = [page.reserve(_SQUARE_ROWS) for _ in regions]
    reach = max(float(np.abs(each[-1].outline).max()) for each in regions.values())
    x = axis_over("Domestic annuity, less its mean", np.array([-reach, reach]))
    y = replace(x, title="Hedge ratio x foreign index, less its mean")
    page.heading("The 45-degree line")
    line = page.table(
        ["End", "Annuity", "Hedge"],
        [["Lower", x.lowest, x.lowest], ["Upper", x.highest, x.highest]],
        [styles.LABEL, styles.VALUE],
    )
    perfect = Series("Perfect hedge", line.column(1), line.column(2), "dashed", styles.GREY)
    widest = []
    for (label, each), place in zip(regions.items(), places, strict=True):
        page.heading(f"Corners: {label.lower()}")
        outlines = zip(each, _corners(page, each), strict=True)
        series = [Series(f"{region.level:.0%}", area.column(2), area.column(3)) for region, area in outlines]
        page.chart(Chart(f"Hedged with the foreign index for {label.lower()}", x, y, [*series, perfect]), place)
        widest.append(replace(series[-1], name=label))
    return page, Chart(f"Where {LEVELS[-1]:.0%} of outcomes lie, for each foreign index", x, y, [*widest, perfect])


def _corners(page: Page, regions: list[Region]) -> list[Area]:
    body = page.table(
        ["Level", "Distance", "Annuity", "Hedge"],
        [[region.level, region.distance, *corner] for region in regions for corner in region.outline.tolist()],
        [styles.YEAR.showing("0%"), styles.RATIO, styles.VALUE],
    )
    sizes = [len(region.outline) for region in regions]
    return [body.rows(sum(sizes[:i]), size) for i, size in enumerate(sizes)]
