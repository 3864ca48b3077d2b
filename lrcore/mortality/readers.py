"""The reference and book data that any model is fitted to, read as the settings choose."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from lrcore.base.cohort import Population
from lrcore.base.errors import InputError
from lrcore.data import Experience, read_experience
from lrcore.data.experience import UNNAMED
from lrcore.data.experience_tables.populations import AbsentSexError
from lrcore.data.source import Input, Source
from lrcore.data.table import Table

Sources = Sequence[Source]
Books = Experience | Sequence[Experience]


def read_reference(sources: Sources, sex: str | None) -> Experience:
    return read_experience(sources, name="Reference data", sex=sex)


def read_book(sources: Sources, sex: str | None, group: str | None) -> Experience:
    return read_experience(sources, name="Book data", sex=sex, group=group)


class Populations:
    """The reference and the book, as files and ranges or already read. Either may be absent.

    Each sex and group is read once, when it is first asked for.
    """

    def __init__(self, reference: Sources | Experience | None = None, book: Sources | Books | None = None) -> None:
        self._reference, self._book = _listed(reference, "Reference data"), _listed(book, "Book data")
        self.read: dict[tuple[Population, str | None, str | None], Experience] = {}
        self._absent: dict[tuple[Population, str | None, str | None], str] = {}
        # The latest fits, by their settings.
        self.fits: dict[object, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        """A cluster's worker needs the data, and makes its own fits."""
        return vars(self) | {"fits": {}}

    @property
    def has_reference(self) -> bool:
        return bool(self._reference)

    @property
    def has_book(self) -> bool:
        return bool(self._book)

    @property
    def is_read(self) -> bool:
        """Whether the data came already read, so that no setting can choose another part of it."""
        return any(isinstance(one, Experience) for one in self._reference)

    def without_book(self) -> "Populations":
        alone = copy.copy(self)
        alone._book, alone.fits = [], {}
        return alone

    def reference(self, sex: str | None) -> Experience:
        return self._one("reference", self._reference, sex, None)

    def books(self, sex: str | None, groups: Sequence[str | None]) -> list[Experience]:
        """One for each group, or none without book data. Data that is already read is taken as it is."""
        if already := [one for one in self._book if isinstance(one, Experience)]:
            return already
        return [self._one("book", self._book, sex, group) for group in groups if self._book]

    def _one(self, population: Population, given: list[Any], sex: str | None, group: str | None) -> Experience:
        if isinstance(given[0], Experience):
            return given[0]
        if (key := (population, sex, group)) in self._absent:
            raise AbsentSexError(self._absent[key])
        if key not in self.read:
            try:
                self.read[key] = (
                    read_reference(given, sex) if population == "reference" else read_book(given, sex, group)
                )
            except AbsentSexError as error:
                self._absent[key] = str(error)
                raise
        return self.read[key]


def _listed(given: object, name: str) -> list[Any]:
    """Data that was read without a name takes that of its part here."""
    if given is None:
        return []
    items = list(given) if isinstance(given, list | tuple) else [given]
    for one in items:
        if not isinstance(one, Experience | Path | Table | Input):
            raise InputError(f"{name}: a {type(one).__name__} was given. Pass it through read_experience first.")
    return [replace(one, name=name) if isinstance(one, Experience) and one.name == UNNAMED else one for one in items]
