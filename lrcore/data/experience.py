"""Deaths and central exposures of one population, by year and age."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from lrcore.base.arrays import Flags, Floats
from lrcore.base.errors import InputError, keeping
from lrcore.base.frames import to_frame
from lrcore.base.values import Span, shown
from lrcore.data.faults import row_list
from lrcore.data.meanings import suggestion
from lrcore.data.plausible.experience import deaths_by_cell, deaths_in_all, hides_open_group, out_of_line

if TYPE_CHECKING:
    from pandas import DataFrame

UNNAMED = "Data"

_MOST_RUNS = 30


@dataclass(frozen=True, eq=False)
class Experience:
    """A full grid with a row per year and a column per age; NaN marks what the source lacks.

    `name` ("Book data") opens every message; `source` says where the figures came from.
    `origins` holds each cell's row in the source, or 0, so that a message can point at it;
    of two sources, `origin_source` names the one meant. `open_cells` marks groups such as 110+.
    `reading_warnings` are those of `warnings` that hold whatever is selected.
    """

    name: str
    years: Span
    ages: Span
    deaths: Floats
    exposures: Floats
    source: str = ""
    origins: Floats | None = field(default=None, repr=False)
    warnings: tuple[str, ...] = ()
    origin_source: str = field(default="", repr=False)
    open_cells: Flags | None = field(default=None, repr=False)
    reading_warnings: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        for label in ("deaths", "exposures"):
            values = np.array(getattr(self, label), dtype=np.float64, order="C")
            if values.shape != (self.years.size, self.ages.size):
                raise InputError(f"{self.name}: {label} need a row per year and a column per age.")
            if (faulty := (values < 0) | np.isinf(values)).any():
                place, cell, _ = self._first(faulty)
                raise InputError(f"{place}: {label} are negative or infinite at {cell}. Correct them.")
            values.setflags(write=False)
            object.__setattr__(self, label, values)

    @property
    def usable(self) -> Flags:
        """The cells that carry weight in a fit."""
        return np.isfinite(self.deaths) & (np.nan_to_num(self.exposures) > 0)

    @property
    def counted(self) -> tuple[Floats, Floats]:
        """The deaths and the exposures, with 0 in the cells that are not usable."""
        return np.where(self.usable, self.deaths, 0.0), np.where(self.usable, self.exposures, 0.0)

    @property
    def rates(self) -> Floats:
        """The crude central death rates, with NaN in the cells that are not usable."""
        return np.divide(self.deaths, self.exposures, out=np.full(self.deaths.shape, np.nan), where=self.usable)

    @property
    def content(self) -> Hashable:
        """Equal for data that has the same figures and warnings, from the same places."""
        figures = self.years, self.ages, self.deaths.tobytes(), self.exposures.tobytes()
        places = [None if grid is None else grid.tobytes() for grid in (self.origins, self.open_cells)]
        return figures, *places, self.name, self.source, self.origin_source, self.warnings, self.reading_warnings

    def select(self, ages: Span, years: Span) -> "Experience":
        """The part that a model is fitted to, with a warning that counts its unusable cells."""
        with keeping(self.reading_warnings):
            self._check_years(years)
            self._check_ages(ages, years)
        cells = years.within(self.years), ages.within(self.ages)
        part = replace(
            self,
            years=years,
            ages=ages,
            deaths=self.deaths[cells],
            exposures=self.exposures[cells],
            origins=None if self.origins is None else self.origins[cells],
            open_cells=None,
        )
        with keeping(self.reading_warnings):
            part._check_exposed()
            part._check_possible()
        found = (
            part._unusable_warning(),
            part._open_group_warning() if ages.last == self.ages.last else None,
            part._level_warning() or part._cell_warning(),
        )
        return replace(part, warnings=(*self.reading_warnings, *filter(None, found)))

    def table(self) -> list[list[object]]:
        """A tidy header and rows that read back unchanged: None if missing, "110+" for an open group."""
        rows: list[list[object]] = [["year", "age", "deaths", "exposure"]]
        grids = self.deaths.tolist(), self.exposures.tolist(), self._open.tolist()
        for year, *lines in zip(self.years.values, *grids, strict=True):
            for age, *pair, is_open in zip(self.ages.values, *lines, strict=True):
                figures = (None if value != value else value for value in pair)
                rows.append([year, f"{age}+" if is_open else age, *figures])
        return rows

    def to_frame(self) -> "DataFrame":
        """A row for each year and age, with its deaths and exposure, which `read_experience` takes back."""
        headings, *rows = self.table()
        return to_frame([dict(zip(map(str, headings), row, strict=True)) for row in rows])

    @property
    def _open(self) -> Flags:
        return np.zeros(self.deaths.shape, dtype=np.bool_) if self.open_cells is None else self.open_cells

    def _first(self, cells: Flags) -> tuple[str, str, tuple[int, int]]:
        """The first marked cell: its place in the source, its age and year, and its position."""
        i, j = map(int, np.argwhere(cells)[0])
        row = 0 if self.origins is None else int(self.origins[i, j])
        place = ", ".join(filter(None, (self.name, self.origin_source, f"row {row}"))) if row else self.name
        return place, f"age {self.ages.first + j} in {self.years.first + i}", (i, j)

    def _check_years(self, years: Span) -> None:
        if not self.years.covers(years):
            raise InputError(
                f"{self.name}: years {years} were asked for, but the data covers {self.years}. "
                f"Set the years to {_overlap(years, self.years)}."
            )

    def _check_ages(self, ages: Span, years: Span) -> None:
        open_ages = np.flatnonzero(self._open[years.within(self.years)].any(axis=0)) + self.ages.first
        single = Span(self.ages.first, int(open_ages[0]) - 1) if open_ages.size else self.ages
        if single.covers(ages):
            return
        remedy = f"Set ages to {_overlap(ages, single)}." if single.size else "Give data by single age."
        if self.ages.covers(ages):
            problem = f"ages {ages} include the open age group {single.last + 1}+, which is not a single age"
        else:
            problem = f"ages {ages} were asked for, but the data covers {self.ages}"
        raise InputError(f"{self.name}: {problem}. {remedy}")

    def _check_exposed(self) -> None:
        unexposed = (self.deaths > 0) & (self.exposures == 0)
        if unexposed.any():
            place, cell, position = self._first(unexposed)
            deaths, count = float(self.deaths[position]), int(unexposed.sum())
            others = f" (the first of {count} such cells)" if count > 1 else ""
            clear = _longest_run(~unexposed.any(axis=0), self.ages)
            noun = "death" if deaths == 1 else "deaths"
            raise InputError(
                f"{place}: {shown(deaths)} {noun} but no exposure at {cell}{others}. "
                f"Correct the row{f', or set ages to {clear}' if clear else ''}."
            )
        if not self.usable.any():
            raise InputError(
                f"{self.name}: there are no figures for ages {self.ages} in {self.years}. Choose other ages or years."
            )

    def _unusable_warning(self) -> str | None:
        unusable = ~self.usable
        if not unusable.any():
            return None
        count = int(unusable.sum())
        verb = "gets" if count == 1 else "get"
        warning = (
            f"{self.name}: {count:,} of {unusable.size:,} cells {verb} zero weight "
            f"for a missing figure or no exposure, starting with {self._first(unusable)[1]}."
        )
        # Pivot tables leave a nil blank, and leaving out the cells where nobody died overstates mortality.
        if (unusable & (self.exposures > 0)).any():
            warning += " Where blank deaths mean that nobody died, enter 0."
        return warning

    def _open_group_warning(self) -> str | None:
        if not hides_open_group(self.ages, self.deaths, self.exposures, self.usable):
            return None
        top = self.ages.last
        return (
            f"{self.name}: age {top} has more exposure and far more deaths than age {top - 1}, so it "
            f"probably stands for {top} and over. If so, set ages to {self.ages.first}-{top - 1}."
        )

    def _check_possible(self) -> None:
        deaths = self.deaths[self.usable].sum()
        if deaths_in_all(self.ages, self.exposures, self.usable).impossible(deaths):
            raise InputError(self._level_problem("impossibly"))
        impossible = deaths_by_cell(self.ages, self.exposures).impossible(self.deaths) & self.usable
        if impossible.any():
            remedy = "Correct the figures, or leave them blank if they are not known."
            raise InputError(self._level_warning() or f"{self._cell_problem(impossible, 'impossible')} {remedy}")

    def _level_warning(self) -> str | None:
        is_unlikely = deaths_in_all(self.ages, self.exposures, self.usable).unlikely(self.deaths[self.usable].sum())
        return self._level_problem("implausibly") if is_unlikely else None

    def _cell_warning(self) -> str | None:
        unlikely = deaths_by_cell(self.ages, self.exposures).unlikely(self.deaths) & self.usable
        unlikely |= out_of_line(self.ages, self.deaths, self.exposures, self.usable)
        return f"{self._cell_problem(unlikely, 'implausible')} Check the figures." if unlikely.any() else None

    def _level_problem(self, degree: str) -> str:
        deaths, exposure = (grid[self.usable].sum() for grid in (self.deaths, self.exposures))
        opening = f"{self.name}: {deaths:,.0f} deaths on an exposure of {exposure:,.0f} is {degree}"
        if deaths > deaths_in_all(self.ages, self.exposures, self.usable).highest_likely:
            return (
                f"{opening} many at ages {self.ages}. Check that deaths and exposures are not swapped, and that "
                f"exposures are in years, not thousands. {suggestion(scoped(self.name, 'exposures in thousands'))}"
            )
        example = scoped(self.name, f"exposures in {'days' if degree == 'impossibly' else 'months'}")
        return (
            f"{opening} few at ages {self.ages}. Check that the deaths are counts, not rates or thousands, and that "
            f"exposures are in years of life, not months, days or amounts. {suggestion(example)}"
        )

    def _cell_problem(self, cells: Flags, degree: str) -> str:
        place, cell, position = self._first(cells)
        problem = (
            f"{place}: {self.deaths[position]:,.6g} deaths on an exposure of {self.exposures[position]:,.6g} "
            f"at {cell} is {degree}."
        )
        if (count := int(cells.sum())) == 1:
            return problem
        where = "" if self.origins is None else f", in {row_list(self.origins[cells].astype(int).tolist(), _MOST_RUNS)}"
        return f"{problem} There are {count:,} such cells{where}."


def scoped(name: str, title: str) -> str:
    """An entry of `meanings` that gives a title to the reference or the book alone."""
    input = name.split()[0].casefold() if name.strip() else ""
    return f"{input}: title = {title}" if input in ("reference", "book") else f"title = {title}"


def _overlap(asked: Span, held: Span) -> Span:
    """What to suggest instead: as much of the request as the data holds, or else all the data."""
    common = asked.overlap(held)
    return common if common.size > 0 else held


def _longest_run(clear: Flags, ages: Span) -> Span | None:
    edges = np.flatnonzero(np.diff(clear, prepend=False, append=False)) + ages.first
    runs = [Span(int(start), int(stop) - 1) for start, stop in edges.reshape(-1, 2)]
    return max(runs, key=lambda run: run.size, default=None)
