"""Which sheet, rows and columns of a source hold the rates that are wanted."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lrcore.base.errors import InputError
from lrcore.base.values import abridged, shown
from lrcore.data.labels import plain, sex_of
from lrcore.data.meanings import suggestion
from lrcore.data.numbers import is_missing
from lrcore.data.people import SEXES
from lrcore.data.rate_tables.labels import Quantity, has_capital, quantities_in, quantity_of, sex_in, single_year
from lrcore.data.rate_tables.layout import RateColumn, RateLayout, find_layout
from lrcore.data.source import Source, several_sheets, source_name, tables_of
from lrcore.data.table import text_of

_DEATH = re.compile("mortality|death|dying|life table", re.IGNORECASE)
_PEOPLE = re.compile("survivors|lives", re.IGNORECASE)


@dataclass(frozen=True)
class Request:
    """`input` is the source's name in the setting `meanings`, and `word` is what to call the column wanted.

    `sex` chooses where the source has both and the user has not said.
    """

    input: str
    word: str
    sex: str | None = None

    def title(self, meaning: str) -> str:
        """The sentence that suggests saying something of the whole table."""
        return suggestion(f"{self.input}: title = {meaning}")

    def sex_for(self, stated_title: str) -> str | None:
        return sex_in([stated_title]) or self.sex


def chosen_layout(source: Source, request: Request) -> RateLayout:
    """The one sheet with rates by age, cut down to the rows and columns of one sex."""
    tables = tables_of(source)
    layouts, errors = [], []
    for table in tables:
        try:
            if (layout := find_layout(table)) and (layout.figures or len(tables) == 1):
                layouts.append(layout)
        except InputError as error:
            errors.append(error)
    sex = request.sex_for(tables[0].stated_title if tables else "")
    layouts = [one for one in layouts if sex and sex_in([one.table.sheet, one.title]) == sex] or layouts
    if len(layouts) > 1:
        raise InputError(several_sheets([layout.table for layout in layouts], "rates"))
    # A faulty sheet must not hand over to the sheet beside it.
    if errors:
        raise errors[0]
    if not layouts:
        raise InputError(
            f"{source_name(source)}: there are no whole ages. Select the ages together with the rates, in two columns."
        )
    layout = layouts[0]
    if not layout.figures:
        raise layout.table.error("the ages have no rates beside them. Select two columns: the ages, then the rates.")
    for key in layout.keys:
        layout = _one_group(layout, key, request)
    own = [series for series in layout.figures if sex and sex_of_series(layout, series) == sex]
    others = [series for series in layout.figures if sex_of_series(layout, series) not in (None, sex)]
    return replace(layout, figures=tuple(one for one in layout.figures if one not in others)) if own else layout


def sex_of_series(layout: RateLayout, series: RateColumn) -> str | None:
    """The sex that a column's headings name. M is male only beside F."""
    if any(text.casefold() == "f" for one in layout.figures for text in one.originals):
        return next(filter(None, map(sex_of, series.originals)), None)
    is_total = any(len(text) > 1 and sex_of(text) == "total" for text in series.originals)
    return sex_in(series.texts) or ("total" if is_total else None)


def sex_read(layout: RateLayout, series: RateColumn) -> str | None:
    """The sex of the rates in a column, if anything says."""
    in_rows = [sex_of(layout.cells(key.index)[0]) for key in layout.keys]
    sex = sex_of_series(layout, series) or next(filter(None, in_rows), None) or layout.sex
    return None if sex == "total" else sex


def quantity(layout: RateLayout, series: RateColumn) -> Quantity | None:
    """What a column's headings say that it holds."""
    if series.stated and (stated := quantity_of(series.stated)):
        return stated
    texts = [text for text in reversed(series.originals) if not (text == "M" or sex_of(text) == "female")]
    found = [one for one in map(quantity_of, texts) if one]
    # "Survivors" and "Lives" also head the q of widows, and q weighted by lives.
    if found[:1] == [Quantity.L] and layout.starts_with_fraction(series) and _PEOPLE.search(series.name):
        return None
    if found and any(map(has_capital, texts)) and (found[0] == Quantity.L or len(layout.figures) > 1):
        is_all_capitals = all(one.name[0].isupper() for one in layout.figures) and len(layout.figures) < 3
        return found[0] if is_all_capitals or found[0] == Quantity.M else Quantity.OTHER
    return Quantity.IMPROVEMENT if Quantity.IMPROVEMENT in found else next(iter(found), None)


def is_titled_another_decrement(layout: RateLayout, series: RateColumn) -> bool:
    """Whether the title names withdrawal or the like, and nothing names death. A heading of qx would suit either."""
    names_death = _DEATH.search(" ".join([*layout.titles, *series.texts]))
    return not names_death and any(Quantity.DECREMENT in quantities_in(title) for title in layout.titles)


def year_key(layout: RateLayout) -> RateColumn | None:
    """The column of calendar years, in a table with a row for each age and year."""
    key = next((key for key in layout.keys if single_year(layout.cells(key.index)[0])), None)
    if key is None:
        return None
    # One cohort's table has a new year with each age, and is a table by age alone.
    ages, years = (set(layout.cells(column.index)) for column in (layout.ages[0], key))
    return None if len(ages) == len(years) == len(layout.body) > 1 else key


def by_year(layout: RateLayout, candidates: Sequence[RateColumn], request: Request) -> list[RateColumn]:
    """The columns of a grid in order of year, or none if the columns are not years."""
    dated = [series for series in candidates if series.year]
    if len({series.year for series in dated}) < min(2, len(candidates)) or not dated:
        return []
    sexes = {sex_of_series(layout, series) for series in dated}
    if len(sexes) > 1:
        raise layout.table.error(f"it has rates for each sex. Select those of one. {request.title('males')}")
    ordered = list(candidates) if (dated[0].year or 0) <= (dated[-1].year or 0) else list(reversed(candidates))
    for step, series in enumerate(ordered):
        if series.year is None or series.year - step != ordered[0].year:
            meaning = request.word if series.year else "ignore"
            # A last column of "ultimate" or "long-term" rates is that of the next year and all after it.
            if series.year is None and step == len(ordered) - 1:
                meaning = str((ordered[0].year or 0) + step)
            raise layout.table.error(
                f"{shown(series.name)} breaks the run of years. Give every year in order, or name one column. "
                + suggestion(naming(layout, series, meaning, request))
            )
    return ordered


def only(layout: RateLayout, candidates: Sequence[RateColumn], request: Request, word: str = "") -> RateColumn:
    """The one column that there is, or else a refusal that asks which. `word` is for what the first one holds."""
    if len(candidates) == 1:
        return candidates[0]
    sexes = [sex_of_series(layout, series) for series in candidates]
    if len(set(sexes)) == len(sexes) and {"male", "female"} <= set(sexes):
        example = f"{request.input}: title = males"
    else:
        example = naming(layout, candidates[0], word or request.word, request)
    raise layout.table.error(
        f"there is no single column of {request.word}: {abridged([shown(one.name) for one in candidates])} could each "
        f"be meant. Select the ages and one of them, or name it. {suggestion(example)}"
    )


def naming(layout: RateLayout, series: RateColumn, meaning: str, request: Request) -> str:
    """The entries of `meanings` that give one column a meaning."""
    sex = sex_of_series(layout, series)
    own_sex = tuple(one for one in layout.figures if sex_of_series(layout, one) == sex)
    subject = _subject(layout, series)
    if sex in SEXES and subject != (within_sex := _subject(replace(layout, figures=own_sex), series)):
        return f"{request.input}: {within_sex} = {meaning}; {request.input}: title = {sex}s"
    return f"{request.input}: {subject} = {meaning}"


def _subject(layout: RateLayout, series: RateColumn) -> str:
    """A column's own heading if no other has it, or else its letter."""
    others = {text.casefold() for one in layout.figures if one != series for text in one.originals}
    own = [text for text in series.originals[-1:] if text and text.casefold() not in others and ";" not in text]
    return own[0] if own else f"column {series.letter}"


def _one_group(layout: RateLayout, key: RateColumn, request: Request) -> RateLayout:
    """The rows with one label in a column such as sex, where several tables are stacked."""
    labels = ["" if is_missing(cell) else text_of(cell) for cell in layout.cells(key.index)]
    distinct = list(dict.fromkeys(labels))
    dates = year_key(layout)
    places = set(zip(layout.cells(layout.ages[0].index), layout.cells((dates or layout.ages[0]).index), strict=True))
    # Remarks beside some ages divide nothing.
    if key == dates or len(distinct) == 1 or "" in distinct or len(places) == len(labels):
        return layout
    stated = f" {plain(layout.table.stated_title)} "
    sex = request.sex_for(layout.table.stated_title)
    wanted = [one for one in distinct if (sex and sex_of(one) == sex) or f" {plain(one)} " in stated]
    if len(wanted) != 1:
        raise layout.table.error(
            f"it has rates for each of {abridged([shown(label) for label in distinct])} under {shown(key.name)}. "
            f"Select those of one. {request.title(sex_of(distinct[0]) or distinct[0])}"
        )
    return replace(layout, body=[row for row, label in zip(layout.body, labels, strict=True) if label == wanted[0]])
