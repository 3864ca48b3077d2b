"""The layouts that yields come in: a row per date, or EIOPA's column per currency."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from lrcore.arrays import Floats
from lrcore.data.dates import read_dates, readings
from lrcore.data.numbers import read_numbers
from lrcore.data.table import Column, Row, Table, cells_below, check_alignment, find_header, is_figure, text_of
from lrcore.data.yields_quotes import Quotation
from lrcore.errors import located
from lrcore.values import choice, is_blank, shown

_LONGEST_MATURITY = 150
_TERM = re.compile(r"(?:^|[^\w.])(\d+(?:\.\d+)?)[ -]?(?:(y|yrs?|years?)|(m|mos?|months?)|(w|wks?|weeks?))\b")
_FRED_PAR = re.compile(r"(?:dgs|dfii|gs|fii|wgs|wfii)(\d+)(mo?|yr)?")
_FED_ZERO = re.compile(r"(?:threefy|sveny|tipsy)(\d+)")
_RBA = re.compile(r"fzc[ydf](\d+)d")
_EIOPA = re.compile(r"[A-Z]+_(\d\d?)_(\d\d?)_(\d{4})_[A-Z]+_LLP_")
_TREASURY = ({"3 Mo", "6 Mo", "1 Yr", "2 Yr", "3 Yr", "5 Yr", "7 Yr", "10 Yr"}, {"5 YR", "7 YR", "10 YR"})
_US_PAR = Quotation("par", "semiannual", "percent")


@dataclass(frozen=True, eq=False)
class Quotes:
    """Figures by date and maturity as one table has them, with what it says of their quotation."""

    source: str
    dates: list[date]
    maturities: list[float]
    values: Floats
    quotation: Quotation


def maturity_of(heading: object) -> float | None:
    """In years, from a heading such as 10, 3 Mo, 0.25yr or DFII10."""
    text = text_of(heading).casefold()
    if re.fullmatch(r"\d{1,3}(\.\d+)?", text):
        return float(text)
    if match := _FRED_PAR.fullmatch(text):
        return int(match[1]) / (12 if match[2] in ("m", "mo") else 1)
    if match := _FED_ZERO.fullmatch(text):
        return float(match[1])
    if match := _RBA.fullmatch(text):
        return int(match[1]) / 100
    if match := _TERM.search(re.sub(r"(\d),(\d)", r"\1.\2", text)):
        return float(match[1]) / (1 if match[2] else 12 if match[3] else 52)
    return None


def _is_header(row: Row) -> bool:
    filled = [cell for cell in row if not is_blank(cell)]
    others = [cell for cell in filled if maturity_of(cell) is None]
    # A row of yields has a date, which may be Excel's number for one.
    dated = any(any(readings(cell)) or is_figure(cell) for cell in others)
    return len(row) > 1 and 2 * len(others) <= len(filled) + 1 and len(others) < len(filled) and not dated


def history_header(table: Table) -> int | None:
    return find_header(table, _is_header)


def read_history(table: Table, header: int) -> Quotes:
    """A column of dates and one for each maturity. Columns of remarks are passed over."""
    headings, cells = table.rows[header], cells_below(table, header)
    terms = [j for j, heading in enumerate(headings) if maturity_of(heading) is not None]
    named = (j for j, heading in enumerate(headings) if j not in terms and "date" in text_of(heading).casefold())
    when = next(named, terms[0] - 1)
    if when < 0:
        raise table.error("there is no column of dates. Add one, headed date.", header + 1)
    places = [j for j in range(len(cells)) if j in terms or (j > when and any(map(is_figure, cells[j])))]
    kept = [i for i in range(len(cells[0])) if not all(is_blank(cells[j][i]) for j in places)]
    rows = [header + 2 + i for i in kept]
    check_alignment(table, header, rows)
    names = [text_of(headings[j]) if j < len(headings) else "" for j in (when, *places)]
    dated, *columns = (
        Column(table, shown(name), [cells[j][i] for i in kept], rows)
        for name, j in zip(names, (when, *places), strict=True)
    )
    maturities = []
    for name in names[1:]:
        maturity = maturity_of(name)
        if maturity is None or maturity > _LONGEST_MATURITY or maturity in maturities:
            raise table.error(
                f"the heading {shown(name)} is not a maturity of its own. Give each column of yields a different "
                "one, such as 3m or 10y, and remove other columns.",
                header + 1,
            )
        maturities.append(maturity)
    values = np.column_stack(read_numbers(columns, percentages=True))
    quotation = _quotation(table, header, names)
    if _has_percent_signs(columns, values):
        quotation = Quotation(quotation.kind, quotation.compounding, "decimal")
    is_simulated = any("simulated" in text_of(cell).casefold() for row in table.rows[:header] for cell in row)
    return Quotes(table.source + ", simulated" * is_simulated, _dates(dated), maturities, values, quotation)


def _has_percent_signs(columns: list[Column], values: Floats) -> bool:
    signed = np.array([[isinstance(cell, str) and "%" in cell for cell in column.cells] for column in columns]).T
    if signed.any() and (bare := ~signed & (np.nan_to_num(values) != 0)).any():
        i, j = np.argwhere(bare)[0]
        raise columns[j].error(i, f"{shown(columns[j].cells[i])} has no % sign, as other yields do. Add it.")
    return bool(signed.any())


def _dates(column: Column) -> list[date]:
    dates: dict[date, int] = {}
    for position, day in enumerate(read_dates([column])[0]):
        if day is None:
            raise column.error(position, "these yields have no date. Enter it, or delete the row.")
        if day in dates:
            raise column.error(position, f"{day} is also in row {dates[day]}. Keep one row for each date.")
        dates[day] = column.rows[position]
    return list(dates)


def _quotation(table: Table, header: int, headings: list[str]) -> Quotation:
    """The nearer to the figures a statement stands, the more it counts."""
    above = [text_of(cell) for row in table.rows[:header] for cell in row]
    quotation = Quotation()
    for other in (
        Quotation.stated_in(headings[:1]),
        Quotation.stated_in(headings[1:]),
        Quotation.stated_in(above),
        _publishers_quotation(headings[1:]),
        Quotation.stated_in([table.source]),
    ):
        quotation = quotation.completed_by(other)
    return quotation


def _publishers_quotation(headings: list[str]) -> Quotation:
    codes = [heading.casefold() for heading in headings]
    if all(map(_FRED_PAR.fullmatch, codes)) or any(names <= set(headings) for names in _TREASURY):
        return _US_PAR
    if all(map(_FED_ZERO.fullmatch, codes)):
        return Quotation("zero", "continuous", "percent")
    if all(map(_RBA.fullmatch, codes)):
        return Quotation({"y": "zero", "d": "discount", "f": "forward"}[codes[0][3]], "continuous", "percent")
    return Quotation()


def eiopa_header(table: Table) -> int | None:
    """The row of curve codes, which hold the date."""
    return next((i for i, row in enumerate(table.rows[:5]) if i and any(_EIOPA.match(text_of(c)) for c in row)), None)


def read_eiopa(table: Table, header: int, curve: str | None) -> Quotes:
    codes = {j: match for j, cell in enumerate(table.rows[header]) if (match := _EIOPA.match(text_of(cell)))}
    names = {text_of(table.rows[header - 1][j]): j for j in codes}
    if curve is None and len(names) > 1:
        raise table.error(f"this holds {len(names)} curves. Set curve to one of them, such as {next(iter(names))}.")
    with located(table.source):
        place = min(codes) if curve is None else choice(curve, names, "curve")
    cells = cells_below(table, header)
    terms = {i: term for i, cell in enumerate(cells[min(codes) - 1]) if (term := maturity_of(cell))}
    name = text_of(table.rows[header - 1][place])
    column = Column(table, shown(name), [cells[place][i] for i in terms], [header + 2 + i for i in terms])
    day, month, year = map(int, codes[place].groups())
    values = np.array(read_numbers([column], percentages=True))
    quotation = Quotation("zero", "annual", "decimal")
    return Quotes(f"{table.source}, {name}", [date(year, month, day)], list(terms.values()), values, quotation)
