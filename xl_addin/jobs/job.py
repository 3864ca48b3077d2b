"""A job: inputs and settings in, figures and sheets out. The command line and the ribbon both run these."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lrcore.data import Table
from lrcore.progress import Progress
from lrcore.settings.declaration import Declared
from xl_addin.jobs.catalogue import ENTRIES
from xl_addin.report.page import Page

# Each input's files or cells, by the input's name. An optional input that was not given is absent.
Sources = Mapping[str, Sequence[Path | Table]]


@dataclass(frozen=True)
class DataInput:
    """A table that a job reads: from files after --name, or from the sheet `sheet` of a workbook.

    A `private` table, such as members' records, is never copied into a workbook that may be passed on.
    """

    name: str
    sheet: str
    help: str
    headings: tuple[str, ...]
    required: bool = True
    most_files: int = 1
    private: bool = False


@dataclass(frozen=True)
class SourcedRows:
    """A heading row and the rows under it, and where they came from."""

    rows: Sequence[Sequence[Any]]
    source: str

    def as_table(self) -> Table:
        return Table(tuple(map(tuple, self.rows)), self.source)


@dataclass(frozen=True)
class Outcome:
    """Running the job on `settings` and `tables` gives the same `figures` again.

    `figures` is what --json prints, less the warnings. The first of `pages` is the summary.
    A private input is left out of `tables`; `fingerprints` has a digest of its content instead, by its name.
    """

    settings: Declared
    tables: dict[str, SourcedRows]
    figures: dict[str, Any]
    summary: str
    warnings: Sequence[str]
    pages: Callable[[], list[Page]]
    fingerprints: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Job:
    """`example` gives built-in simulated data for the inputs, to run with `example_settings`.

    `method` is for the audit sheet: the method's sources and limits, a paragraph each.
    """

    name: str
    title: str
    settings: type[Declared]
    inputs: tuple[DataInput, ...]
    run: Callable[[Any, Sources, Progress], Outcome]
    example: Callable[[Any], dict[str, SourcedRows]]
    example_settings: Mapping[str, Any] = field(default_factory=dict)
    method: tuple[str, ...] = ()

    @property
    def help(self) -> str:
        return ENTRIES[self.name].help

    def example_sources(self, settings: object) -> Sources:
        return {name: [rows.as_table()] for name, rows in self.example(settings).items()}
