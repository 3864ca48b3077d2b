"""From the bytes of a text file to cells: its encoding and its separator."""

import codecs
import csv
import io
import re
from collections import Counter

from lrcore.data.limits import MAX_CELLS, MAX_ROWS, check_size
from lrcore.data.table import Row, Table
from lrcore.errors import InputError

# UTF-32 comes first because its mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In order of preference: a comma also turns up inside the numbers of files that use the others.
_SEPARATORS = "\t;|,"
_DECLARED_SEPARATOR = re.compile(r'"?sep=([\t;|,])"?[\t;, ]*\n', re.IGNORECASE)
_SPACED_FIGURES = re.compile(r"\d {2,}\d|^\s*\d{4} \d{1,3}\+? \d")
_WEB_PAGE = re.compile(r"<(!doctype\s+html|html|head|body|form|script|table|meta)\b", re.IGNORECASE)
_LOGIN = re.compile(r"log ?[io]n|sign.?in|password", re.IGNORECASE)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")


def read_text(content: bytes, source: str) -> Table:
    text = _decoded(content, source).replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    _refuse_other_formats(text, source)
    check_size(source, text.count("\n"), MAX_ROWS, "rows")
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    rows = _split(text, separator, source)
    check_size(source, len(rows) * max(map(len, rows), default=0), MAX_CELLS, "cells")
    return Table(rows, source, separator=separator)


def _decoded(content: bytes, source: str) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    start = content[:400]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if encoding is None and len(start) / 3 < high_bytes.count(0) > 0.9 * start.count(0):
            encoding = name
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{source}: the file is damaged or cut short. Save it again as CSV.") from None
        # Code pages agree on digits and plain letters, so another one can only garble a label.
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _refuse_other_formats(text: str, source: str) -> None:
    start = text[:4000].lstrip()
    if not start and not text.strip():
        problem = "the file is empty. Save or download it again."
    elif start.startswith("<") and _WEB_PAGE.search(start) and _LOGIN.search(text):
        problem = "this is a saved login page, not data. Sign in to the website, then download the file again."
    elif start.startswith("<") and _WEB_PAGE.search(start):
        problem = (
            "this is a saved web page. Download the data file itself or, if Excel shows a table in it, "
            "save that as CSV or xlsx."
        )
    elif start.startswith("version https://git-lfs"):
        problem = "this is a placeholder for a large file. Download the file itself."
    elif start.startswith(("%PDF", "<?xml", "{", "[{", "[\n")) or _BINARY.search(start):
        problem = "this is neither a text table nor a workbook. Save the data as CSV or xlsx."
    else:
        return
    raise InputError(f"{source}: {problem}")


def _separator(text: str) -> str:
    """The separator that splits the most lines alike, or " " if none does."""
    lines = [line[:5000] for line in text[:100_000].split("\n") if line.strip()]
    lines = [line for line in lines[:: len(lines) // 100 + 1] if re.search(r"\d", line)] or lines[:100]
    agreement = {}
    for separator in _SEPARATORS:
        rows = [re.sub(r'"[^"]*"', "", line).split(separator) for line in lines]
        widths = Counter(len(row) for row in rows if len(row) > 1 and not _SPACED_FIGURES.search(row[0]))
        agreement[separator] = max(widths.values(), default=0)
    needed = max(0.7 * max(agreement.values()), 0.3 * len(lines))
    return next((separator for separator in _SEPARATORS if agreement[separator] >= needed), " ")


def _split(text: str, separator: str, source: str) -> tuple[Row, ...]:
    if '"' not in text:
        mark = None if separator == " " else separator
        return tuple([tuple(line.split(mark)) for line in text.removesuffix("\n").split("\n")])
    if separator == " ":
        text = "\n".join(line.strip().replace("\t", " ") for line in text.split("\n"))
    # Padding after a closing quotation mark is harmless, but strict reading would refuse it.
    text = re.sub(rf'" +(?=[{separator.strip()}\n])', '"', text)
    rows: list[Row] = []
    try:
        for row in csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True):
            rows.append(tuple(row))
    except csv.Error:
        raise InputError(
            f"{source}, row {len(rows) + 1}: a quotation mark is not closed at the end of its value. Correct the row."
        ) from None
    return tuple(rows)
