"""Which sheets hold members, and how that is known."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace

from xl_addin.formulas.areas import Area, enclosing, overlap, whole_sheet
from xl_addin.formulas.text import calls_add_in, sheets_in
from xl_addin.privacy.contents import Contents, private_inputs
from xl_addin.privacy.copies import identifying_cells, repeated_rows, rows_with_figures, text_cells
from xl_addin.privacy.headings import Announces
from xl_addin.privacy.identifiers import Identifiers, has_state_number, identifying_columns
from xl_addin.privacy.lists import (
    PeopleList,
    explained_lists,
    has_sexes,
    headed_lists,
    lists_in_one_column,
    sideways_lists,
    unheaded_list,
)
from xl_addin.privacy.readings import Calculation, Reading

NAMED_BY_USER = "you named it"


@dataclass(frozen=True)
class MemberSheets:
    """`reasons` says how each sheet is known to hold members, by its title. `typed` has array constants of members."""

    reasons: dict[str, str]
    identifiers: Identifiers
    typed: set[str]

    def is_in_formula(self, formula: str) -> bool:
        """Whether the formula's constants identify a member, or are a table of members."""
        return any(constant in formula for constant in self.typed) or self.identifiers.is_in_formula(formula)


def member_sheets(contents: Contents, keep: Collection[str], leave_out: Collection[str]) -> MemberSheets:
    """The sheets that hold members or repeat them, and the members' identifiers.

    The sheets to `keep` are judged like any other, but what is copied from them is not followed.
    """
    search = _Search(contents, {sheet.casefold() for sheet in keep})
    search.find_lists()
    for sheet in leave_out:
        search.leave_out(sheet.casefold())
    search.find_pasted_copies()
    search.find_calculated_copies()
    reasons = {title: search.reasons[sheet] for sheet, title in contents.titles.items() if sheet in search.reasons}
    return MemberSheets(reasons, search.identifiers, search.typed_members)


class _Search:
    """Sheets are in lower case. The first reason that is found for a sheet stands."""

    def __init__(self, contents: Contents, keep: set[str]) -> None:
        self._contents, self._keep = contents, keep
        self._member_cells: dict[str, list[Area]] = defaultdict(list)
        # Columns in which a value picks out one member.
        self._keys: list[Area] = []
        self.reasons: dict[str, str] = {}
        self.identifiers = Identifiers(contents.own_words)
        # Constants with no text are positions or sizes, as in CHOOSECOLS(table, {1,4,5}), and with no figure headings.
        constants = (constant for one in contents.calculations for constant in one.typed_members)
        self.typed_members = {constant for constant in constants if '"' in constant and re.search(r"\d", constant)}

    def mark(self, area: Area, reason: str) -> None:
        self.reasons.setdefault(area.sheet, reason)
        if area.sheet not in self._keep:
            # What a file remembers of another workbook is read without its gaps, so places on it mean nothing.
            is_own = area.sheet in self._contents.titles
            self._member_cells[area.sheet].append(area if is_own else whole_sheet(area.sheet))

    def find_lists(self) -> None:
        """Marks the lists of members, and learns their identifiers."""
        found = [pair for sheet in self._contents.rows for pair in self._lists_on(sheet)]
        found += self._lists_in_use()
        found += self._sources_of([people.area for people, _ in found])
        learnt: list[Area] = []
        for people, reason in found:
            area = people.area
            self.mark(area, reason)
            is_known = not people.columns and any(one.sheet == area.sheet and overlap(one, area) for one in learnt)
            if area.sheet not in self._keep and not is_known:
                self._learn(people)
                learnt.append(area)

    def leave_out(self, sheet: str) -> None:
        """Marks a sheet that the user named, and learns its identifiers if it has names, codes or numbers."""
        people, rows = PeopleList(whole_sheet(sheet), {}), self._contents.rows[sheet]
        # The labels on a sheet of fees or drafts would otherwise be taken for surnames.
        if sheet not in self.reasons and (identifying_columns(people, rows) or has_sexes(rows)):
            self._learn(people)
        self.mark(people.area, NAMED_BY_USER)

    def _learn(self, people: PeopleList) -> None:
        area = people.area
        rows = self._contents.rows[area.sheet]
        self.identifiers.learn(people, rows)
        births = [column for column, kind in people.columns.items() if kind is Announces.BIRTH]
        for column in [*identifying_columns(people, rows), *births]:
            self._keys.append(replace(area, left=column, width=1))

    def _lists_on(self, sheet: str) -> Iterator[tuple[PeopleList, str]]:
        """Each list of people on the sheet, with the reason for taking it as one."""
        contents, rows = self._contents, self._contents.rows[sheet]
        is_input = self._is_private_input(sheet)
        # A run may have read any table that the reader of members accepts. A job's public data it did not.
        groups_are_people = None
        if sheet in contents.data:
            groups_are_people = False
        elif is_input or (contents.private_meanings and sheet not in contents.study):
            groups_are_people = True
        headed = list(headed_lists(sheet, rows, groups_are_people=groups_are_people))
        if groups_are_people:
            for stated in filter(None, contents.private_meanings):
                headed = headed or explained_lists(sheet, rows, stated)
        pasted = list(lists_in_one_column(sheet, rows))
        if is_input:
            lists = [*headed, *pasted] or [PeopleList(whole_sheet(sheet), {})]
            yield from ((people, "it is a study's sheet of members or records, or a copy of one") for people in lists)
            return
        for people in headed:
            yield people, f"row {people.area.top} has the headings of a list of people"
        for people in pasted:
            yield people, f"from {_address(people.area)} down, each cell is a line of a list of people"
        if headed:
            return
        if sheet not in contents.study:
            for people in sideways_lists(sheet, rows):
                yield people, f"{_address(people.area.cell(0, -1))} starts the headings of a person's details"
        if unheaded := unheaded_list(sheet, rows):
            yield unheaded, f"from row {unheaded.area.top + 1} it has sexes and dates of birth"
        if cells := [Area(sheet, i, j) for i, j, text in text_cells(rows) if has_state_number(text)]:
            reason = f"{_address(cells[0])} has a national insurance or social security number"
            yield PeopleList(_rows_of(cells), {}), reason

    def _is_private_input(self, sheet: str) -> bool:
        """Whether it is a study's sheet of members or records.

        That shows in its name, or in the title and the defined name that New study and Import data leave on it.
        """
        private = {item.sheet.casefold() for item in private_inputs()}
        if re.sub(r"^\[\d+\]| \(\d+\)$", "", sheet) in private:
            return True
        rows, names = self._contents.rows[sheet], self._contents.names
        title = str(rows[0][0]).casefold() if rows and rows[0] else ""
        ranges = (name.refers_to for name in names if name.name.casefold() == title.replace(" ", "_"))
        return title in private and any(sheet in sheets_in(text) for text in ranges)

    def _lists_in_use(self) -> Iterator[tuple[PeopleList, str]]:
        """Each range that a function reads as members or records, with the reason."""
        for calculation in self._contents.calculations:
            for reading in calculation.readings:
                area = reading.area
                if reading.as_members and area.height * area.width > 1 and area.sheet in self._contents.rows:
                    yield PeopleList(area, {}), f"{self._place(calculation.area)} reads members or records from it"

    def _sources_of(self, lists: list[Area]) -> Iterator[tuple[PeopleList, str]]:
        """The cells from which formulas fill those lists, row by row or by looking up. One cell is a mere setting."""
        contents = self._contents
        feeding = defaultdict(list)
        for calculation in contents.calculations:
            if not any(map(calls_add_in, calculation.texts)):
                feeding[calculation.area.sheet].append(calculation)
        # Each source joins the list that is being walked, so that its own sources are found too.
        for area in lists:
            reached = [one for one in feeding[area.sheet] if overlap(one.area, area)]
            feeding[area.sheet] = [one for one in feeding[area.sheet] if not overlap(one.area, area)]
            sources = _by_column(reading.area for one in reached for reading in one.readings if _spans(reading, one))
            for source in sources:
                if source.sheet in contents.rows and (source.sheet == area.sheet or source.sheet not in contents.study):
                    lists.append(source)
                    if source.sheet != area.sheet:
                        yield PeopleList(source, {}), f"the members on '{self._title(area.sheet)}' are taken from it"

    def find_pasted_copies(self) -> None:
        """Marks the sheets that repeat, as values, members or most of a sheet that is left out."""
        contents, identifiers = self._contents, self.identifiers
        originals = {
            title: set(rows_with_figures(contents.rows[sheet]).values())
            for sheet, title in contents.titles.items()
            if sheet in self.reasons and sheet not in self._keep
        }
        for sheet in contents.titles.keys() - self.reasons.keys():
            rows = contents.rows[sheet]
            if cells := [Area(sheet, i, j) for i, j in identifying_cells(rows, identifiers)]:
                self.mark(_rows_of(cells), f"{_address(cells[0])} has a member's name or number")
            elif cells := [Area(sheet, i, 0) for i, row in enumerate(rows) if identifiers.is_members_row(row)]:
                self.mark(_rows_of(cells), f"row {cells[0].top + 1} repeats a member's details")
            elif sheet not in contents.study:
                for title, original in originals.items():
                    if cells := [Area(sheet, i, 0) for i in repeated_rows(rows, original)]:
                        self.mark(_rows_of(cells), f"most of its rows are also on '{title}'")

    def find_calculated_copies(self) -> None:
        """Marks formulas that give a figure for each member or for one, and then the formulas that repeat those."""
        waiting = []
        for calculation in self._contents.calculations:
            is_typed = not self.typed_members.isdisjoint(calculation.typed_members)
            if is_typed or any(map(self.identifiers.is_in_formula, calculation.texts)):
                self.mark(calculation.area, f"the formula in {_address(calculation.area)} has members typed into it")
            else:
                waiting.append(calculation)
        totals = self._totals(waiting)
        while True:
            showing = {one: source for one in waiting if (source := self._shown(one, totals))}
            if not showing:
                return
            for calculation, source in showing.items():
                reason = f"{_address(calculation.area)} can show single members from '{self._title(source.sheet)}'"
                self.reasons.setdefault(calculation.area.sheet, reason)
            for area in _by_column(calculation.area for calculation in showing):
                self.mark(area, "")
            waiting = [calculation for calculation in waiting if calculation not in showing]

    def _totals(self, calculations: list[Calculation]) -> dict[str, list[Area]]:
        """The cells among the members that are only totals of them, such as a sum under the last row."""
        totals: dict[str, list[Area]] = defaultdict(list)
        waiting = [one for one in calculations if self._holds_members(one.area)]
        while found := {one for one in waiting if self._is_total(one, totals)}:
            for calculation in found:
                totals[calculation.area.sheet].append(calculation.area)
            waiting = [one for one in waiting if one not in found]
        return totals

    def _is_total(self, calculation: Calculation, totals: dict[str, list[Area]]) -> bool:
        reads_members = any(self._holds_members(reading.area) for reading in calculation.readings)
        return reads_members and not self._shown(calculation, totals)

    def _shown(self, calculation: Calculation, totals: dict[str, list[Area]]) -> Area | None:
        """Members' cells that the formula reads without adding them up, or by which it picks one member."""
        for reading in calculation.readings:
            area = reading.area
            if reading.is_matched and any(area.sheet == key.sheet and overlap(area, key) for key in self._keys):
                return area
            is_open = not reading.is_totalled and self._holds_members(area)
            if is_open and not any(enclosing(total, area) == total for total in totals[area.sheet]):
                return area
        return None

    def _holds_members(self, area: Area) -> bool:
        return any(overlap(area, cells) for cells in self._member_cells.get(area.sheet, ()))

    def _title(self, sheet: str) -> str:
        return self._contents.titles.get(sheet, sheet)

    def _place(self, area: Area) -> str:
        return replace(area.cell(0, 0), sheet=self._title(area.sheet)).place


def _spans(reading: Reading, calculation: Calculation) -> bool:
    """Whether several rows are read, or the one that is level with the formula, as in a list of one member."""
    return reading.area.height > 1 or reading.area.top == calculation.area.top


def _by_column(areas: Iterable[Area]) -> list[Area]:
    """The areas, with those that start in one column of one sheet joined."""
    joined: dict[tuple[str, int], Area] = {}
    for area in areas:
        key = area.sheet, area.left
        joined[key] = enclosing(joined.get(key, area), area)
    return list(joined.values())


def _rows_of(cells: list[Area]) -> Area:
    """The whole rows from the first cell's to the last's."""
    return whole_sheet(cells[0].sheet).rows(cells[0].top, cells[-1].top - cells[0].top + 1)


def _address(area: Area) -> str:
    return area.cell(0, 0).address.replace("$", "")
