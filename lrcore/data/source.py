"""What a reader is given, and how it says what it understood."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from lrcore.base.values import abridged, shown
from lrcore.data.files import read_tables
from lrcore.data.meanings import Meaning, Meanings
from lrcore.data.table import Table


@dataclass(frozen=True)
class Understood:
    """What a reader made of an input, for the user to tie to their own totals. It never shows a single person.

    `headline` is one sentence, for the terminal. `facts` are labels and sentences: the columns used, their units, the
    rows left out. `rows` are totals or sample rates under `headings`, with an Excel number format for each column.
    """

    name: str
    source: str
    headline: str
    facts: Sequence[tuple[str, str]] = ()
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[str | float | None]] = ()
    formats: Sequence[str] = ()

    @property
    def is_simulated(self) -> bool:
        return "simulated" in self.source.casefold()


@dataclass(eq=False)
class Input:
    """A file or range of one run, with what the user says it means and what its reader made of it."""

    origin: Path | Table
    meanings: Meanings = field(default_factory=Meanings)
    understood: list[Understood] = field(default_factory=list)
    _warnings: dict[str, tuple[str, ...]] = field(default_factory=dict, init=False)

    def __getstate__(self) -> dict[str, object]:
        """Without the file's other sheets, which may hold members' names and must not go to a cluster's worker."""
        return {name: value for name, value in vars(self).items() if name != "_explained"}

    def tables(self) -> list[Table]:
        tables = [table for table, _ in self._explained] if self.meanings else tables_of(self.origin)
        self._warnings = {table.source: table.warnings for table in tables}
        return tables

    def warnings(self) -> list[str]:
        """Those about the file itself: of the sheets that were understood, if the reader has said which."""
        used = [source for source in self._warnings if any(source in said.source for said in self.understood)]
        return [warning for source in used or self._warnings for warning in self._warnings[source]]

    def meanings_used(self) -> set[Meaning]:
        return {entry for _, used in self._explained for entry in used} if self.meanings else set()

    def account(self) -> list[Understood]:
        """What the reader understood, with the meanings that it was helped by."""
        used = self.meanings_used()
        stated = Meanings(tuple(entry for entry in self.meanings.entries if entry in used))
        facts = [("Meanings applied", str(stated))] if stated else []
        return [replace(said, facts=[*said.facts, *facts]) for said in self.understood]

    @cached_property
    def _explained(self) -> list[tuple[Table, set[Meaning]]]:
        return [self.meanings.applied(table) for table in tables_of(self.origin)]


Source = Path | Table | Input


def tables_of(source: Source) -> list[Table]:
    """One table for a range or a text file, and one for each sheet of a workbook."""
    if isinstance(source, Input):
        return source.tables()
    return [source] if isinstance(source, Table) else read_tables(source)


def origin_of(source: Source) -> Path | Table:
    return source.origin if isinstance(source, Input) else source


def source_name(source: Source) -> str:
    origin = origin_of(source)
    return origin.source if isinstance(origin, Table) else origin.name


def several_sheets(tables: Sequence[Table], wanted: str) -> str:
    """The problem and its remedy, where each of these sheets of one workbook could hold what is `wanted`."""
    file = tables[0].source.removesuffix(f"#{tables[0].sheet}")
    return (
        f"{file}: the sheets {abridged([shown(table.sheet) for table in tables])} could each hold the {wanted}. "
        f'Name the sheet after the file, as in "{tables[0].source}".'
    )


def report(source: Source, understood: Understood) -> None:
    """Keep what was understood for the run's results. A plain file or range belongs to no run."""
    if isinstance(source, Input) and understood not in source.understood:
        source.understood.append(understood)
