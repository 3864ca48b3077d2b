"""A sheet as plain data, laid out from top to bottom. Rows and columns count from 0.

Text is always written as text: only a Formula is a formula.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from textwrap import wrap
from typing import Any, Literal

import numpy as np

from xl_addin.formulas.areas import Area
from xl_addin.report import styles
from xl_addin.report.styles import Style

ROW_POINTS = 15.0
CHART_ROWS = 15
# Stored in workbooks: the names that tell our charts and our sheets from the user's.
CHART_NAME = "Longevity chart"
OWNER_NAME = "longevity_owner"


@dataclass(frozen=True)
class Formula:
    """A native formula and the value that it has, for readers that do not recalculate."""

    text: str
    value: float | str


@dataclass(frozen=True)
class Block:
    """Values with a style per column; or, if `merged`, one value across the area. NaN shows as a blank."""

    area: Area
    values: Sequence[Sequence[Any]]
    styles: Sequence[Style]
    merged: bool = False


@dataclass(frozen=True)
class Series:
    name: str
    x: Area
    y: Area
    mark: Literal["line", "dashed", "dots"] = "line"
    colour: str | None = None

    @property
    def dot_size(self) -> int:
        """In points. A lone dot has to be found by its colour."""
        return 10 if self.y.height == self.y.width == 1 else 3


def column_series(body: Area, names: Iterable[str], first: int = 1) -> list[Series]:
    """A series for each name, from the table's column `first` onwards, against its column 0."""
    return [Series(name, body.column(0), body.column(i)) for i, name in enumerate(names, first)]


@dataclass(frozen=True)
class Axis:
    title: str
    number_format: str = "General"
    lowest: float | None = None
    highest: float | None = None


@dataclass(frozen=True)
class Chart:
    """For columns and bars, `x` is the axis of the categories."""

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    kind: Literal["scatter", "column", "bar"] = "scatter"


@dataclass(frozen=True)
class Validation:
    """A drop-down of `choices`, or else a number within `limits`."""

    area: Area
    message: str
    choices: tuple[str, ...] = ()
    limits: tuple[float, float] | None = None


@dataclass
class Page:
    """`widths` are in characters. `heat_maps` shade an area from blue at minus its limit to red at plus.

    `owner` is the job or macro that may rewrite the sheet without asking; a sheet without one is the user's.
    A page that `is_record` describes files which a later run may not have, so `verify` does not work it out again.
    `tables` are kept whole on paper. Of bulk only the head prints, unless the page is a summary or `prints_whole`.
    """

    name: str
    widths: Sequence[float] = (32, 13, 13, 13, 13, 13)
    landscape: bool = False
    blocks: list[Block] = field(default_factory=list)
    heights: dict[int, float] = field(default_factory=dict)
    charts: list[tuple[Area, Chart]] = field(default_factory=list)
    validations: list[Validation] = field(default_factory=list)
    heat_maps: list[tuple[Area, float]] = field(default_factory=list)
    names: dict[str, Area] = field(default_factory=dict)
    heading_row: int | None = None
    next_row: int = 0
    owner: str = ""
    hidden_column: int | None = None
    is_record: bool = False
    tables: list[Area] = field(default_factory=list)
    prints_whole: bool = False

    @property
    def owner_mark(self) -> str:
        """It holds the sheet's name, so a sheet that the user copies or renames becomes theirs."""
        return f'="{self.owner}:{self.name}"'

    @property
    def is_summary(self) -> bool:
        return any(block.styles[0] == styles.ANSWER for block in self.blocks)

    def cells(self) -> Iterator[tuple[int, int, Any, Style]]:
        """Row, column, value and style."""
        for block in self.blocks:
            for row, values in enumerate(block.values, block.area.top):
                for column, (value, style) in enumerate(zip(values, block.styles, strict=True), block.area.left):
                    yield row, column, value, style

    def title(self, text: str, note: str = "") -> None:
        self.heights[self.next_row] = 28
        self.blocks.append(Block(self._take(1), [[text]], [styles.TITLE]))
        if note:
            self.paragraph(note, styles.NOTE)
        self.gap()

    def opening(self, title: str, basis: str, answer: str, warnings: Sequence[str]) -> None:
        """What every summary starts with. Any lines of `answer` after the first are set beneath it."""
        self.title(title, basis)
        headline, *further = answer.splitlines()
        self.paragraph(headline, styles.ANSWER)
        for line in further:
            self.paragraph(line)
        self.warnings(warnings)

    def heading(self, text: str, note: str = "") -> None:
        self.heights[self.next_row] = 20
        self.blocks.append(Block(self._take(1), [[text]], [styles.HEADING]))
        if note:
            self.paragraph(note, styles.NOTE)

    def paragraph(self, text: str, style: Style = styles.TEXT) -> None:
        area = self._take(1, len(self.widths))
        self._make_room(area.top, text, style, sum(self.widths), padding=8 if style.fill else 2)
        self.blocks.append(Block(area, [[text]], [style], merged=True))

    def warnings(self, warnings: Sequence[str]) -> None:
        for warning in warnings:
            self.paragraph(f"Warning: {warning}", styles.WARNING)
        self.gap()

    def notice(self, warnings: Sequence[str]) -> None:
        """Put warnings in the gap under the title of a finished page, where they move no figure."""
        if not warnings:
            return
        earlier = [block for block in self.blocks if block.styles[0] is styles.NOTICE]
        texts = [*(block.values[0][0] for block in earlier), *(f"Warning: {warning}" for warning in warnings)]
        self.blocks = [block for block in self.blocks if block not in earlier]
        areas = [*(block.area for block in self.blocks), *(area for area, _ in self.charts)]
        used = {row for area in areas for row in range(area.top, area.top + area.height)}
        end, self.next_row = self.next_row, min(set(range(self.next_row + 1)) - used)
        self.paragraph(" ".join(texts), styles.NOTICE)
        self.next_row = max(end, self.next_row)

    def gap(self) -> None:
        self.next_row += 1

    def facts(self, rows: Iterable[tuple[str, Any, Style, str]], headings: Sequence[str] = ()) -> Area:
        """Write a label, a value and a note to a row, under any three `headings`, and return the values' area."""
        start = self.next_row
        if headings:
            left = replace(styles.COLUMN_HEADING, align="left")
            looks = [left, styles.COLUMN_HEADING, replace(left, indent=1)]
            self.blocks.append(Block(self._take(1, 3), [headings], looks))
        top = self.next_row
        for label, value, style, note in rows:
            area = self._take(1, 2)
            self.blocks.append(Block(area, [[label, value]], [styles.LABEL, style.sized_for(_largest([value]))]))
            beside = Area(self.name, area.top, 2, 1, len(self.widths) - 2)
            self.blocks.append(
                Block(beside, [[note]], [replace(styles.NOTE, ruled=True, align="left", indent=1)], merged=True)
            )
            self._make_room(area.top, label, styles.LABEL, self.widths[0])
            self._make_room(area.top, note, styles.NOTE, sum(self.widths[2:]) - 2)
        values = Area(self.name, top, 1, self.next_row - top)
        self._end_table(start)
        return values

    def remarks(self, rows: Iterable[tuple[str, str]]) -> None:
        """A label and a sentence to a row."""
        top = self.next_row
        for label, text in rows:
            area = self._take(1)
            self.blocks.append(Block(area, [[label]], [styles.LABEL]))
            beside = Area(self.name, area.top, 1, 1, len(self.widths) - 1)
            self.blocks.append(Block(beside, [[text]], [styles.LABEL], merged=True))
            self._make_room(area.top, label, styles.LABEL, self.widths[0])
            self._make_room(area.top, text, styles.LABEL, sum(self.widths[1:]))
        self._end_table(top)

    def table(
        self,
        headings: Sequence[Any],
        rows: Sequence[Sequence[Any]],
        looks: Sequence[Style],
        long: bool = False,
    ) -> Area:
        """Write a table, and return its body's area.

        A `long` table's headings stay in view and print on every page. The last of `looks` serves any further columns.
        """
        looks = [*looks, *[looks[-1]] * (len(headings) - len(looks))]
        columns = list(zip(*rows, strict=True)) or [()] * len(looks)
        looks = [
            look.sized_for(_largest(cells)) if look.is_for_small else look
            for look, cells in zip(looks, columns, strict=True)
        ]
        head = self._take(1, len(headings))
        heading_styles = [replace(styles.COLUMN_HEADING, align=look.align, indent=look.indent) for look in looks]
        self.blocks.append(Block(head, [headings], heading_styles))
        body = self._take(len(rows), len(headings))
        self.blocks.append(Block(body, rows, looks))
        for column, (heading, look) in enumerate(zip(headings, looks, strict=True)):
            self._make_room(head.top, heading, styles.COLUMN_HEADING, self.widths[column])
            if look.wrap:
                for row, values in enumerate(rows, body.top):
                    self._make_room(row, values[column], look, self.widths[column])
        if long:
            self.heading_row = head.top
        self._end_table(head.top)
        return body

    def grid(self, rows: Sequence[Sequence[Any]], look: Style) -> Area:
        """Cells as they come: text wraps, and each number shows what its size calls for."""
        area = self._take(len(rows), len(rows[0]))
        numeric = [
            2 * sum(isinstance(cell, int | float) for cell in column) >= len(rows) for column in zip(*rows, strict=True)
        ]
        text = replace(look, wrap=True)
        headed = len(rows) > 1 and all(isinstance(cell, str) for cell in rows[0])
        for index, row in enumerate(rows):
            looks = [
                replace(
                    text if isinstance(cell, str | None) else look.showing(_digits(cell)),
                    align="right" if right else "left",
                    bold=headed and not index,
                    indent=int(not right and column > 0),
                )
                for column, (cell, right) in enumerate(zip(row, numeric, strict=True))
            ]
            self.blocks.append(Block(area.row(index), [row], looks))
            for cell, width in zip(row, self.widths, strict=False):
                self._make_room(area.top + index, cell, text, width)
        self._end_table(area.top)
        return area

    def restyle_rows(self, body: Area, looks: Sequence[Style]) -> None:
        """Give each row of the table just added a style of its own, after its label."""
        table = self.blocks.pop()
        for row, (values, look) in enumerate(zip(table.values, looks, strict=True)):
            self.blocks.append(Block(body.row(row), [values], [table.styles[0], *[look] * (body.width - 1)]))

    def reserve(self, rows: int = CHART_ROWS) -> Area:
        """Room for a chart whose figures come further down."""
        area = self._take(rows, len(self.widths))
        self.gap()
        return area

    def chart(self, chart: Chart, place: Area | None = None) -> None:
        self.charts.append((place or self.reserve(), chart))

    def _end_table(self, top: int) -> None:
        self.tables.append(Area(self.name, top, 0, self.next_row - top, len(self.widths)))
        self.gap()

    def _take(self, height: int, width: int = 1) -> Area:
        area = Area(self.name, self.next_row, 0, height, width)
        self.next_row += height
        return area

    def _make_room(self, row: int, text: object, style: Style, width: float, padding: float = 0) -> None:
        # Excel does not size rows for merged cells, nor any row until it is edited.
        if isinstance(text, str):
            lines = len(wrap(text, max(math.floor(width * (10.6 if style.bold else 11.4) / style.size), 1)))
            height = lines * style.size * 1.36 + padding
            if height > self.heights.get(row, ROW_POINTS):
                self.heights[row] = math.ceil(height)


def _largest(cells: Sequence[Any]) -> float:
    values = [cell.value if isinstance(cell, Formula) else cell for cell in cells]
    sizes = np.abs([value for value in values if isinstance(value, float)])
    return float(sizes[np.isfinite(sizes)].max(initial=0.0))


def _digits(number: float) -> str:
    if float(number).is_integer():
        return "0"
    if abs(number) >= 100:
        return "#,##0.00"
    return "0.0000" if abs(number) >= 0.001 else "0.00E+00"
