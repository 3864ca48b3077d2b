"""The sheet that shows what a run understood of its inputs."""

from collections.abc import Sequence

from lrcore.data.source import Understood
from xl_addin.report import styles
from xl_addin.report.page import Page

SHEET = "Data as read"
_LABEL_WIDTH, _FIGURES_WIDTH, _NARROWEST = 22, 75, 12


def data_as_read_page(inputs: Sequence[Understood]) -> Page:
    columns = max(4, *(len(one.headings) - 1 for one in inputs))
    page = Page(SHEET, widths=(_LABEL_WIDTH, *[max(_FIGURES_WIDTH / columns, _NARROWEST)] * columns), is_record=True)
    note = "What the run understood of each input. Tie these figures to your own before you rely on it."
    is_simulated = any(one.is_simulated for one in inputs)
    page.title(SHEET, f"{note} The data includes simulated figures." if is_simulated else note)
    for one in inputs:
        page.heading(one.name, f"From {one.source}.")
        page.paragraph(one.headline)
        page.remarks(one.facts)
        if one.rows:
            formats = [*one.formats, *["General"] * len(one.headings)]
            looks = [
                styles.LABEL if column == 0 or _is_text(one, column) else styles.FIGURE.showing(formats[column])
                for column in range(len(one.headings))
            ]
            page.table(one.headings, one.rows, looks)
    return page


def _is_text(understood: Understood, column: int) -> bool:
    return all(isinstance(row[column], str | None) for row in understood.rows)
