"""A long table comes out as XlsxWriter writes it cell by cell."""

import io
import math
import re
from zipfile import ZipFile

import numpy as np
import pytest

from xl_addin.report import styles, xlsx
from xl_addin.report.long_tables import Sheet
from xl_addin.report.page import Formula, Page

CELLS = [1, 0.1 + 0.2, -1e-300, 1e22, np.float64(2.5), math.nan, None, "a < b & c", "", " =1+1", "é"]


def parts(rows):
    page = Page("It's long", widths=(10, 10, 10))
    page.title("A title", "A note.")
    page.table(["One", "Two", "Three"], rows, [styles.YEAR, styles.VALUE], long=True)
    with ZipFile(io.BytesIO(xlsx.workbook_content([page]))) as book:
        sheet, texts = (book.read(f"xl/{name}.xml").decode() for name in ("worksheets/sheet1", "sharedStrings"))
        looks = re.findall(
            r"<xf .*?(?:</xf>|/>(?=<xf|</cell))", book.read("xl/styles.xml").decode().split("<cellXfs")[1]
        )
    # Spans are an optional hint, and the styles are numbered in the order in which they are first asked for.
    sheet = re.sub(r' s="(\d+)"', lambda found: re.sub(r'Id="\d+"', "", looks[int(found[1])]), sheet)
    return re.sub(r' spans="[\d:]+"', "", sheet), texts


@pytest.mark.parametrize(("formula", "is_quick"), [("=A5-'It''s long'!$B$5*2&\"<\"", True), ("=SORT(A5:A6)", False)])
def test_the_cells_are_the_same_either_way(formula, is_quick, monkeypatch):
    rows, calls, end_with = [[i, cell, Formula(formula, i / 3)] for i, cell in enumerate(CELLS)], [], Sheet.end_with
    monkeypatch.setattr(Sheet, "end_with", lambda *arguments: calls.append(end_with(*arguments)))
    quick = parts(rows)
    monkeypatch.setattr(xlsx, "is_plain", lambda _: False)
    assert (quick, len(calls)) == (parts(rows), is_quick)
