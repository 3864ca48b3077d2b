"""The data's own levels, improvements and ratios, before any model."""

import numpy as np

from lrcore.mortality.apc.cautions import modelling_advice
from lrcore.mortality.apc.fit import Fit
from lrcore.mortality.patterns import HEADINGS, mortality_patterns
from xl_addin.report import styles
from xl_addin.report.charts import axis_over
from xl_addin.report.page import Chart, Page, Series


def patterns_page(fit: Fit, note: str) -> Page:
    everything = [mortality_patterns(fit.reference.data, book.data) for book in fit.books]
    page = Page("Experience", widths=(12, *[17] * max(5, len(everything[0].bands))))
    page.title("Mortality levels and improvements", f"Within a band, ages are weighted by the book's exposures. {note}")
    for name, book, patterns in zip(list(fit.populations)[1:], fit.books, everything, strict=True):
        page.heading(f"{name.capitalize()} against the reference, {patterns.years}", modelling_advice(book.data))
        looks = [styles.LABEL, styles.VALUE, styles.PERCENT, styles.VALUE, styles.PERCENT, styles.RATIO]
        page.table(HEADINGS, patterns.rows(), looks)
        place = page.reserve()
        labels = [f"Ages {band}" for band in patterns.bands]
        rows = np.column_stack([patterns.years.values, patterns.ratios]).tolist()
        body = page.table(["Year", *labels], rows, [styles.YEAR, styles.RATIO])
        series = [Series(label, body.column(0), body.column(i)) for i, label in enumerate(labels, 1)]
        x, y = axis_over("Year", patterns.years), axis_over("Book q over reference q", patterns.ratios)
        page.chart(Chart("Book-to-reference ratio of mortality", x, y, series), place)
    return page
