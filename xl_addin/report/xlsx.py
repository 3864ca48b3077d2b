"""Pages as a new .xlsx file."""

import functools
import io
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from xl_addin.files import replacing
from xl_addin.formulas.areas import Area
from xl_addin.formulas.grammar import sheet_prefix
from xl_addin.report import printing, styles
from xl_addin.report.long_tables import Sheet, is_plain
from xl_addin.report.page import CHART_NAME, OWNER_NAME, ROW_POINTS, Axis, Block, Chart, Formula, Page, Validation
from xl_addin.report.styles import Style

_A4 = 9
_INCH = 72


def write_workbook(path: Path, pages: Sequence[Page]) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(workbook_content(pages))


def workbook_content(pages: Sequence[Page]) -> bytes:
    with io.BytesIO() as file:
        book = xlsxwriter.Workbook(file, {"in_memory": True})
        book.set_properties({"author": "Longevity for Excel"})
        book.set_size(2200, 1500)
        book.set_tab_ratio(80)
        formats = functools.cache(lambda style: book.add_format(_format(style)))
        charted = {one.y.sheet for page in pages for _, chart in page.charts for one in chart.series}
        for page in pages:
            _write_page(book, page, formats, page.name in charted)
        book.close()
        return file.getvalue()


def _write_page(book: Any, page: Page, formats: Callable[[Style], Any], is_charted: bool) -> None:
    sheet = book.add_worksheet(page.name, Sheet)
    sheet.hide_gridlines(2)
    for column, width in enumerate(page.widths):
        sheet.set_column(column, column, width)
    for row, height in page.heights.items():
        sheet.set_row(row, height)
    for block in page.blocks:
        looks = [formats(style) for style in block.styles]
        # A chart keeps a copy of its figures, which XlsxWriter takes from the cells that it wrote itself.
        if not is_charted and _ends_the_sheet(page, block) and is_plain(block):
            sheet.end_with(block, looks)
        else:
            _write_block(sheet, block, looks)
    for area, chart in page.charts:
        for row in range(area.top, area.top + area.height):
            sheet.set_row(row, ROW_POINTS)
        drawn = _chart(book, chart)
        drawn.chart_name = f"{CHART_NAME} {area.top + 1}"
        width = sum(round(7 * width) + 5 for width in page.widths[area.left : area.left + area.width])
        drawn.set_size({"width": width - 4, "height": area.height * ROW_POINTS * 4 / 3 - 4})
        # Set down a little, so that its border does not print at the foot of the page before.
        sheet.insert_chart(area.top, area.left, drawn, {"description": chart.title, "y_offset": 2})
    for validation in page.validations:
        sheet.data_validation(*validation.area.corners, _validation(validation))
    for area, limit in page.heat_maps:
        sheet.conditional_format(*area.corners, _heat_scale(limit))
    for name, area in page.names.items():
        book.define_name(name, f"={area.reference}")
    if page.hidden_column is not None:
        sheet.set_column(page.hidden_column, page.hidden_column, None, None, {"hidden": True})
    if page.owner:
        book.define_name(sheet_prefix(page.name) + OWNER_NAME, page.owner_mark)
        book.defined_names[-1][-1] = True  # Hidden, which XlsxWriter has no option for.
    _set_up_printing(sheet, page)


def _ends_the_sheet(page: Page, block: Block) -> bool:
    """Whether it is the body of the long table, with nothing beside or below it and no row of another height."""
    top = block.area.top
    if page.heading_row != top - 1:
        return False
    others = [*(one.area for one in page.blocks if one is not block), *(area for area, _ in page.charts)]
    return all(area.top + area.height <= top for area in others) and all(row < top for row in page.heights)


def _write_block(sheet: Any, block: Block, formats: list[Any]) -> None:
    if block.merged and block.area.width > 1:
        sheet.merge_range(*block.area.corners, "", formats[0])
    for row, values in enumerate(block.values, block.area.top):
        for column, (value, look) in enumerate(zip(values, formats, strict=True), block.area.left):
            if isinstance(value, str):
                sheet.write_string(row, column, value, look)
            elif isinstance(value, Formula):
                sheet.write_formula(row, column, value.text, look, value.value)
            elif value is None or math.isnan(value):
                sheet.write_blank(row, column, None, look)
            else:
                sheet.write_number(row, column, value, look)


def _format(style: Style) -> dict[str, Any]:
    options = {
        "num_format": style.number_format,
        "font_size": style.size,
        "bold": style.bold,
        "font_color": style.colour,
        "bg_color": style.fill,
        "align": style.align,
        "indent": style.indent,
        "valign": "vcenter",
        "text_wrap": style.wrap,
        "bottom": int(style.ruled),
        "bottom_color": styles.RULE_COLOUR,
    }
    return {name: value for name, value in options.items() if value}


def _chart(book: Any, chart: Chart) -> Any:
    drawn = book.add_chart({"type": chart.kind, **({"subtype": "straight"} if chart.kind == "scatter" else {})})
    for index, series in enumerate(chart.series):
        colour = series.colour or styles.SERIES_COLOURS[index % len(styles.SERIES_COLOURS)]
        # XlsxWriter reads a name that looks like a reference as one, and a leading space stops that.
        name = f" {series.name}" if "!" in series.name else series.name
        options: dict[str, Any] = {"name": name, "categories": _cells(series.x), "values": _cells(series.y)}
        if chart.kind != "scatter":
            options |= {"fill": {"color": colour}, "gap": 60, "overlap": 100 if chart.kind == "bar" else 0}
        elif series.mark == "dots":
            marker = {"type": "circle", "size": series.dot_size, "fill": {"color": colour}, "border": {"color": colour}}
            options |= {"line": {"none": True}, "marker": marker}
        else:
            dashes = "dash" if series.mark == "dashed" else "solid"
            options["line"] = {"color": colour, "width": 1.75, "dash_type": dashes}
        drawn.add_series(options)
    drawn.set_title({"name": chart.title, "name_font": {"size": 12, "color": styles.NAVY}})
    if chart.kind == "bar":
        drawn.set_y_axis(_axis(chart.x, gridlines=False) | {"reverse": True})
        drawn.set_x_axis(_axis(chart.y, gridlines=True) | {"label_position": "high"})
    else:
        drawn.set_x_axis(_axis(chart.x, gridlines=False) | ({"crossing": "min"} if chart.kind == "scatter" else {}))
        drawn.set_y_axis(_axis(chart.y, gridlines=True))
    drawn.set_legend({"position": "bottom"} if len(chart.series) > 1 else {"none": True})
    drawn.set_chartarea({"border": {"color": styles.RULE_COLOUR}})
    return drawn


def _cells(area: Area) -> list[Any]:
    return [area.sheet, *area.corners]


def _axis(axis: Axis, gridlines: bool) -> dict[str, Any]:
    return {
        "name": axis.title,
        "name_font": {"size": 10, "bold": False, "color": styles.GREY},
        "num_format": axis.number_format,
        "min": axis.lowest,
        "max": axis.highest,
        "label_position": "low",
        "line": {"color": styles.GREY},
        "major_gridlines": {"visible": gridlines, "line": {"color": styles.RULE_COLOUR, "width": 0.5}},
    }


def _validation(validation: Validation) -> dict[str, Any]:
    options: dict[str, Any] = {"validate": "any", "input_message": validation.message[:255]}
    if validation.choices:
        options |= {"validate": "list", "source": list(validation.choices)}
    elif validation.limits:
        lowest, highest = validation.limits
        options |= {"validate": "decimal", "criteria": "between", "minimum": lowest, "maximum": highest}
        options["error_message"] = f"Enter a number from {lowest:,g} to {highest:,g}."
    return options


def _heat_scale(limit: float) -> dict[str, Any]:
    options: dict[str, Any] = {"type": "3_color_scale"}
    for end, value, colour in zip(("min", "mid", "max"), (-limit, 0, limit), styles.HEAT_COLOURS, strict=True):
        options |= {f"{end}_type": "num", f"{end}_value": value, f"{end}_color": colour}
    return options


def _set_up_printing(sheet: Any, page: Page) -> None:
    sheet.set_paper(_A4)
    if page.landscape:
        sheet.set_landscape()
    side, edge = printing.SIDE_MARGIN / _INCH, {"margin": printing.EDGE_MARGIN / _INCH, "scale_with_doc": False}
    sheet.set_margins(side, side, printing.TOP_MARGIN / _INCH, printing.BOTTOM_MARGIN / _INCH)
    printout = printing.printout(page)
    sheet.fit_to_pages(1, 1 if printout.is_shrunk else 0)
    sheet.set_footer("&L{}&R{}".format(*printing.FOOTER), edge)
    sheet.set_h_pagebreaks(list(printout.breaks))
    if printout.head:
        sheet.print_area(*printout.head.corners)
        sheet.set_header(f"&C{printout.header}", edge)
    if page.heading_row is not None:
        sheet.freeze_panes(page.heading_row + 1, 0)
        sheet.repeat_rows(page.heading_row)
