"""Deaths and central exposures of one population, from whatever files or ranges hold them."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from lrcore.base.errors import InputError, located
from lrcore.base.frames import frame_rows, is_frame
from lrcore.base.values import is_blank, listed, shown
from lrcore.data.experience import UNNAMED, Experience, scoped
from lrcore.data.experience_tables.conversions import CONVERSIONS, central, check_rates, mid_year
from lrcore.data.experience_tables.figures import Grids, read_grids
from lrcore.data.experience_tables.pairs import check_same_population, coverage_warnings, extent
from lrcore.data.experience_tables.populations import AbsentSexError, Wanted
from lrcore.data.experience_tables.sources import Part, find_parts
from lrcore.data.experience_tables.summary import understood
from lrcore.data.experience_tables.units import in_plain_figures
from lrcore.data.labels import AGES, SEX_SPELLINGS, YEARS, Role, sex_of
from lrcore.data.meanings import meanings as parsed_meanings
from lrcore.data.meanings import refuse_unused, suggestion
from lrcore.data.source import Input, Source, origin_of, report
from lrcore.data.table import Table
from lrcore.data.titles import Origin

if TYPE_CHECKING:
    from pandas import DataFrame

    Given: TypeAlias = Source | str | DataFrame

_OTHER_AGES = r"(nearest|next) birthday|age (nearest|next)"
_AMOUNTS = r"by amounts?|amounts? (weighted|basis)|weighted by (pension|amount)s?"


def read_experience(
    sources: "Given | Sequence[Given]",
    *,
    name: str = UNNAMED,
    sex: str | None = None,
    group: str | None = None,
    meanings: str | None = None,
) -> Experience:
    """Deaths and exposures from one tidy table, or from a source of each. docs/data-formats.md lists the forms.

    A source is a path, as text too, or a DataFrame. `name` ("Reference data" or "Book data") opens every message.
    `meanings` is the text of that setting.
    """
    read = [_source(one) for one in (sources if isinstance(sources, list | tuple) else [sources])]
    if len(read) not in (1, 2):
        raise InputError(f"{name}: {len(read)} sources were given. Give one table, or two: deaths then exposures.")
    if sex is not None and sex_of(sex) is None:
        raise InputError(f"{name}: {shown(sex)} is not a sex. Set sex to {listed(SEX_SPELLINGS)}.")
    wanted = Wanted(sex_of(sex), None if is_blank(group) else group, not name.startswith("Reference"))
    if meanings:
        read = [*_explained(read, name, meanings)]
    try:
        return _read(read, name, wanted)
    except InputError as error:
        # Every message from below opens with its file or range, which continues the place.
        raise type(error)(f"{name}, {error}") from None


def _source(given: object) -> Source:
    if is_frame(given):
        return Table(frame_rows(given), "the DataFrame")
    if isinstance(given, str | os.PathLike):
        return Path(given)
    if not isinstance(given, Table | Input):
        raise InputError(f"A {type(given).__name__} is not a source of data. Give a file's path, or a DataFrame.")
    return given


def _explained(sources: Sequence[Source], name: str, text: str) -> list[Input]:
    """The sources with those of the user's meanings that are for them, each of which must find something."""
    with located("Setting 'meanings'"):
        own = parsed_meanings(text).of(name.casefold().removesuffix(" data"))
    # Whatever the data is called, its title is read as a book's is.
    own = replace(own, input="book")
    inputs = [Input(origin_of(source), own) for source in sources]
    with located(name):
        refuse_unused(entry for entry in own.entries if not any(entry in one.meanings_used() for one in inputs))
    return inputs


def _read(sources: Sequence[Source], name: str, wanted: Wanted) -> Experience:
    parts = first, second = find_parts(sources, wanted.sex)
    if first.layout is second.layout:
        top = bottom = read_grids(first.layout, (first.columns, second.columns), wanted)
    else:
        top, bottom = (read_grids(part.layout, (part.columns,), wanted) for part in parts)
    files = " and ".join(dict.fromkeys(part.layout.table.source for part in parts))
    of_files = dict.fromkeys(warning for part in parts for warning in part.layout.table.warnings)
    notes = [*of_files, *top.warnings, *bottom.warnings]
    if top is not bottom:
        notes += check_same_population(top, bottom, files)
    counts, risk = in_plain_figures(parts, (top, bottom), name)
    for part, figures, quantity in zip(parts, (top, bottom), (counts, risk), strict=True):
        source = part.layout.table.source
        found = (*_sex_warnings(figures, wanted, name), *_title_warnings(part), *quantity.warnings())
        notes += [f"{source}: {warning}" for warning in found]
    notes += [f"{files}: {CONVERSIONS[one.meaning]}" for one in (counts, risk) if one.meaning in CONVERSIONS]
    title = second.layout.title
    if title.is_stated_year_start or title.is_stated_year_end:
        risk = mid_year(risk, title.is_stated_year_end)
        days = "31 December and the last year's" if title.is_stated_year_end else "1 January and the next year's"
        notes.append(f"{files}: each year's exposure is the mean of its population on {days}.")
    check_rates(top, counts, risk, name)
    deaths, exposures = central(counts, bottom, risk)

    has_data = np.isfinite(deaths) & ((exposures > 0) | ((exposures == 0) & (deaths > 0)))
    if not has_data.any():
        raise InputError(
            f"{files}: no year and age has both deaths and an exposure. "
            "Check that both are filled in, for the same years and ages."
        )
    if top is not bottom:
        if np.array_equal(top.values[first.columns], bottom.values[second.columns], equal_nan=True):
            raise InputError(f"{files}: both hold the same figures. Give the deaths, then the exposures.")
        notes += coverage_warnings(top, bottom, counts.values, risk.values, files)
    years, ages = extent(has_data.any(axis=1), YEARS), extent(has_data.any(axis=0), AGES)
    cells = years.within(YEARS), ages.within(AGES)
    warnings = tuple(f"{name}, {note}" for note in dict.fromkeys(notes))
    data = Experience(
        name,
        years,
        ages,
        deaths[cells],
        exposures[cells],
        _description(files, top, bottom, risk.meaning),
        origins=bottom.rows[cells].copy(),
        warnings=warnings,
        origin_source="" if top is bottom else second.layout.table.source,
        open_cells=(top.is_open | bottom.is_open)[cells].copy(),
        reading_warnings=warnings,
    )
    report(sources[0], understood(data, parts, (top, bottom), (counts, risk)))
    return data


def _sex_warnings(figures: Grids, wanted: Wanted, name: str) -> Iterator[str]:
    """A table that says that it is for another sex is refused, unless only a line of credit says so."""
    title = figures.layout.title
    if not wanted.sex or figures.sex or title.sex in (None, wanted.sex):
        return
    problem = f"{title.sex_origin} says {title.sex}, but sex is {wanted.sex}."
    if title.sex_origin != Origin.CREDIT:
        remedy = suggestion(scoped(name, "both sexes" if wanted.sex == "total" else f"{wanted.sex}s"))
        raise AbsentSexError(f"{figures.layout.table.source}: {problem} Change sex, or give other data. {remedy}")
    yield f"{problem} Check the data."


def _title_warnings(part: Part) -> Iterator[str]:
    layout = part.layout
    if layout.title.says(_OTHER_AGES) and not layout.title.says("last birthday"):
        yield (
            "the title gives ages at the nearest or next birthday, but they are taken as ages last birthday, "
            "which understates mortality. Give the figures by age last birthday."
        )
    headings = " ".join(layout.headings_of(part.columns))
    if re.search("[\u00a3$\u20ac]", headings) or (layout.title.says(_AMOUNTS) and not layout.title.says("lives")):
        yield (
            "the figures seem to be amounts of money, but they are taken as lives, which understates sampling risk. "
            "Give deaths and exposures by lives."
        )


def _description(files: str, top: Grids, bottom: Grids, exposed: Role) -> str:
    details = [
        top.layout.title.population or bottom.layout.title.population,
        top.sex or bottom.sex,
        top.group and f"group {top.group}",
        "mid-year population as exposure" if exposed == Role.POPULATION else None,
        "simulated" if top.is_simulated or bottom.is_simulated else None,
    ]
    # A results workbook's sheet already says these of its source.
    new = [detail for detail in details if detail and not re.search(rf"[(;,] ?{re.escape(detail)}[;)]", files)]
    return f"{files} ({'; '.join(new)})" if new else files
