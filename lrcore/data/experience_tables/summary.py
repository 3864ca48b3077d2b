"""What was understood of deaths and exposures, for the user to tie to their own totals."""

from collections.abc import Iterator, Sequence

from lrcore.base.values import Span, shown
from lrcore.data.experience import Experience
from lrcore.data.experience_tables.figures import Grids
from lrcore.data.experience_tables.sources import Part
from lrcore.data.experience_tables.units import PlainFigures
from lrcore.data.faults import row_list
from lrcore.data.labels import Role
from lrcore.data.source import Understood

_BAND = 10


def understood(
    data: Experience, parts: Sequence[Part], figures: Sequence[Grids], plain: Sequence[PlainFigures]
) -> Understood:
    firsts = range(data.ages.first // _BAND * _BAND, data.ages.last + 1, _BAND)
    bands = [Span(max(first, data.ages.first), min(first + _BAND - 1, data.ages.last)) for first in firsts]
    rows = [_row(f"{band.first} to {band.last}", data, band) for band in bands]
    deaths, exposure = _totals(data, data.ages)
    return Understood(
        name=data.name,
        source=data.source,
        headline=f"{deaths:,.0f} deaths on {exposure:,.0f} years of exposure, at ages {data.ages} in {data.years}.",
        facts=tuple(dict.fromkeys(_facts(data, parts, figures, plain))),
        headings=("Ages", "Deaths", "Central exposure, years", "Deaths per 1,000 years"),
        rows=(*rows, _row("All", data, data.ages)),
        formats=("@", "#,##0", "#,##0", "#,##0.0"),
    )


def _totals(data: Experience, band: Span) -> tuple[float, float]:
    ages = band.within(data.ages)
    deaths, exposure = (grid[:, ages].sum() for grid in data.counted)
    return float(deaths), float(exposure)


def _row(label: str, data: Experience, band: Span) -> tuple[str, float, float, float | None]:
    deaths, exposure = _totals(data, band)
    return label, deaths, exposure, 1000 * deaths / exposure if exposure else None


def _facts(
    data: Experience, parts: Sequence[Part], figures: Sequence[Grids], plain: Sequence[PlainFigures]
) -> Iterator[tuple[str, str]]:
    for label, part, one, quantity in zip(("Deaths", "Exposures"), parts, figures, plain, strict=True):
        where = f"{one.columns[part.columns]} of {part.layout.table.source}"
        yield label, f"From {where}, read as {quantity.meaning} {quantity.units or 'as they stand'}."
    for side, one in zip(("deaths", "exposures"), figures, strict=True):
        layout = one.layout
        source = f", {side}" if figures[0] is not figures[1] else ""
        keys = [f"{role} from {layout.column_name(index)}" for role, index in layout.keys.items()]
        months = " Ages are in months." if layout.has_ages_in_months else ""
        yield f"Labels{source}", f"The {', '.join(keys)}.{months}"
        yield f"Rows used{source}", _rows_used(one)
        if one.left_out:
            yield f"Rows left out{source}", f"Totals, notes and unknown ages or years: {row_list(one.left_out)}."
    if unusable := int((~data.usable).sum()):
        yield "Cells left out", f"{unusable:,} of {data.usable.size:,} lack deaths or exposure, and are in no total."


def _rows_used(figures: Grids) -> str:
    chosen = [figures.sex, figures.group and f"{Role.GROUP} {shown(figures.group)}"]
    population = f", for {' and '.join(filter(None, chosen))}" if any(chosen) else ""
    triangles = " The two Lexis triangles of each year and age are added." if figures.has_triangles else ""
    return f"{figures.rows_used:,} of {figures.rows_held:,}{population}.{triangles}"
