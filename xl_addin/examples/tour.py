"""A workbook with every function's example as values, which Make live turns into formulas."""

from dataclasses import replace
from typing import Any

import numpy as np

from lrcore.data.simulated.members import VALUATION_DATE, simulated_members
from xl_addin.books.saved_formulas import SavedFormula, saved_page
from xl_addin.formulas.grammar import substitute
from xl_addin.formulas.text import CellFormula
from xl_addin.report import styles
from xl_addin.report.page import Axis, Chart, Page, column_series
from xl_addin.udfs import LR_EXPECTANCY, LR_SURVIVAL
from xl_addin.udfs.declaration import FUNCTIONS, WorksheetFunction
from xl_addin.udfs.examples import EXAMPLE_RANGES, data_by_sex, example_arguments, example_range, formula_arguments

_SIMULATED = "All data is simulated."
# A result that is longer or wider than this, or has long notes, gets a sheet to itself.
_SHORT_ROWS, _SHORT_WIDTHS = 16, (34, *[15] * 7)
# These functions' own examples are kept small for the self-test, and so too small for the risk figures they show.
_FULLER_EXAMPLES = {
    "LR_BACKTEST": "=LR_BACKTEST(reference, book, risk_settings)",
    "LR_CAPITAL": '=LR_CAPITAL("M7-M5", , "swap", capital_settings, reference, book)',
    "LR_SCHEME": "=LR_SCHEME(pensioners, reference_by_sex, book_by_sex, dated_settings)",
    "LR_DECIDE": "=LR_DECIDE(pensioners, reference_by_sex, book_by_sex, dated_settings)",
    "LR_STUDY": "=LR_STUDY(reference, book, risk_settings)",
    "LR_SWEEP": '=LR_SWEEP(reference, book, {"lives";"5000|infinite"}, risk_settings)',
}
_RISK_SETTINGS: list[list[Any]] = [["scenarios", 2000.0], ["interest", 0.01]]


def _named_ranges() -> dict[str, list[list[Any]]]:
    headings, *members = simulated_members()
    # The data starts at age 60, which a younger spouse must have reached too.
    pensioners = [row for row in members if str(row[headings.index("date of birth")]) < "1955"]
    return {name: example_range(name) for name in EXAMPLE_RANGES} | {
        "risk_settings": _RISK_SETTINGS,
        "capital_settings": [*_RISK_SETTINGS, ["closure", "yes"], ["term", 55.0]],
        "dated_settings": [*_RISK_SETTINGS, ["simulation", "parametric"], ["valuation date", VALUATION_DATE]],
        "pensioners": [headings, *pensioners],
        "book_by_sex": data_by_sex(1),
    }


def tour_pages() -> list[Page]:
    short = Page("Examples", widths=_SHORT_WIDTHS, landscape=True)
    short.title("Examples", f"Each result is where its formula spills. {_SIMULATED}")
    pages, saved, places = [short], [], {}
    ranges = _named_ranges()
    for name, function in sorted(FUNCTIONS.items()):
        formula = _FULLER_EXAMPLES.get(name, function.example)
        result = function.call(*formula_arguments(formula, ranges.__getitem__))
        rows = result if isinstance(result, list) else [[result]]
        page = short
        wordy = any(isinstance(cell, str) and len(cell) > 45 for row in rows for cell in row[1:])
        if wordy or len(rows) > _SHORT_ROWS or len(rows[0]) > len(_SHORT_WIDTHS):
            page = _page_for(name, rows)
            page.title(name, _SIMULATED)
            pages.append(page)
        else:
            page.heading(name)
        saved.append(_example(page, function, formula, rows))
        places[name] = page.name
    return [_summary(places), *pages, *_range_pages(ranges), saved_page(saved, [], [])]


def _example(page: Page, function: WorksheetFunction, example: str, rows: list[list[Any]]) -> SavedFormula:
    page.paragraph(function.summary, styles.NOTE)
    page.paragraph(example, replace(styles.TEXT, bold=True))
    formula = substitute(r",\s+", lambda _: ",", example)
    return SavedFormula.over(CellFormula(page.grid(rows, styles.FIGURE), formula), rows)


def _page_for(name: str, rows: list[list[Any]]) -> Page:
    widths = [min(max(14, *map(_width, column)), 44) for column in zip(*rows, strict=True)]
    widths += [14] * int(max(90 - sum(widths), 0) // 14)
    return Page(name, widths=widths, landscape=sum(widths) > 115)


def _width(cell: object) -> int:
    return len(f"{cell:,.2f}" if isinstance(cell, float) else str(cell)) + 2


def _range_pages(ranges: dict[str, list[list[Any]]]) -> list[Page]:
    pages = []
    for name, rows in ranges.items():
        page = _page_for(f"Range {name}", rows)
        page.title(f"The range {name}", _SIMULATED)
        page.names[name] = page.grid(rows, replace(styles.INPUT, fill=None))
        pages.append(page)
    return pages


def _summary(places: dict[str, str]) -> Page:
    page = Page("Summary", widths=(25, 24, 48))
    page.title("A tour of the worksheet functions", f"{_SIMULATED} With the add-in, Make live enters every formula.")
    model, terms = example_range("model"), np.arange(0.0, 26)
    ((low, middle, high),) = LR_EXPECTANCY(*example_arguments(FUNCTIONS["LR_EXPECTANCY"]))
    page.paragraph(
        f"Each of the {len(places)} functions has a worked example here. In the simulated scheme that most of them "
        f"use, a man of 65 can expect {middle:.1f} more years, with a 90% interval of {low:.1f} to {high:.1f}.",
        styles.ANSWER,
    )
    page.gap()
    place = page.reserve()
    rows = [(name, sheet, FUNCTIONS[name].summary) for name, sheet in places.items()]
    page.table(["Function", "On the sheet", "What it does"], rows, [styles.LABEL])
    page.heading("The chart's figures", "From LR_SURVIVAL.")
    curves = [LR_SURVIVAL(model, 65, terms, None, population) for population in ("reference", "book")]
    body = page.table(
        ["Age", "Nation", "Scheme"], np.column_stack([65 + terms, *curves]).tolist(), [styles.YEAR, styles.PERCENT]
    )
    series = column_series(body, ("Nation", "Scheme"))
    page.chart(Chart("Projected survival from 65", Axis("Age", "0", 65, 90), Axis("Alive", "0%", 0, 1), series), place)
    return page
