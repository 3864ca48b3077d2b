"""Choosing one sex and one group from a table that may hold several."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lrcore.base.arrays import Integers
from lrcore.base.errors import InputError
from lrcore.base.values import abridged, name_key, shown
from lrcore.data.labels import SEX_SPELLINGS, sex_of
from lrcore.data.meanings import suggestion
from lrcore.data.table import Column, Table, text_of


class AbsentSexError(InputError):
    """The data is sound, but holds only other sexes."""


@dataclass(frozen=True)
class Wanted:
    """The user's choice. Only the book has a setting for its group."""

    sex: str | None
    group: str | None
    has_group_setting: bool


def read_sexes(column: Column, subject: str) -> tuple[list[str], Integers]:
    """The sexes in a column, and each row's position among them. `subject` names it in `meanings`."""
    names = {}
    for cell in dict.fromkeys(column.cells):
        if (sex := sex_of(cell)) is None:
            raise column.error(
                column.cells.index(cell),
                f"{shown(cell)} under {column.heading} is not a sex. Enter male, female or total (or M, F "
                f"or T) on every row. {suggestion(_sex_example(column, subject))}",
            )
        names[cell] = sex
    return _coded(column, names)


def _sex_example(column: Column, subject: str) -> str:
    """Meanings for the codes that are not understood. Which is which, only the user knows."""
    codes = sorted({text_of(cell) for cell in set(column.cells) if sex_of(cell) is None} - {""}) or ["blank"]
    stated = {sex_of(cell) for cell in set(column.cells)}
    sexes = [sex for sex in SEX_SPELLINGS if sex not in stated] or ["total"]
    return "; ".join(f"{subject} {code} = {sex}" for code, sex in zip(codes, sexes, strict=False))


def read_groups(column: Column) -> tuple[list[str], Integers]:
    """The groups in a column, and each row's position among them. An empty column has none."""
    spellings: dict[str, str] = {}
    names = {cell: spellings.setdefault(_key(cell), text_of(cell)) for cell in dict.fromkeys(column.cells)}
    if "" in spellings and len(spellings) > 1:
        position = next(i for i, cell in enumerate(column.cells) if not names[cell])
        raise column.error(position, f"{column.heading} is blank. Fill in the group on every row.")
    groups, codes = _coded(column, names)
    return list(filter(None, groups)), codes


def choose_sex(table: Table, sexes: Sequence[str], wanted: Wanted) -> str:
    if wanted.sex in sexes or (wanted.sex is None and len(sexes) == 1):
        return wanted.sex or sexes[0]
    held = abridged(sexes)
    if wanted.sex is None:
        raise table.error(f"there are figures for {held}. Set sex to one of them.")
    raise AbsentSexError(
        f"{table.source}: there are no figures for sex '{wanted.sex}', only for {held}. "
        "Change sex, or add those figures."
    )


def choose_group(table: Table, groups: Sequence[str], wanted: Wanted, spare: str | None) -> str | None:
    """The group wanted. `spare` is a column that is not read, which may hold the groups."""
    if not groups:
        if wanted.group is None:
            return None
        raise table.error(
            f"group is set to {shown(wanted.group)}, but the data has no groups. "
            "Leave group out, or head the column that holds them 'group'."
            + (f" {suggestion(f'{spare} = group')}" if spare else "")
        )
    held = abridged([shown(group) for group in groups])
    if wanted.group is None:
        if len(groups) == 1:
            return groups[0]
        remedy = "Set group to one of them." if wanted.has_group_setting else "Keep one and delete the others."
        raise table.error(f"there are {len(groups)} groups: {held}. {remedy}")
    key = _key(wanted.group)
    # "1" also finds "1 most deprived".
    matches = [group for group in groups if _key(group) == key] or [
        group for group in groups if key.isdecimal() and _key(group.split()[0]) == key
    ]
    if len(matches) != 1:
        raise table.error(f"there is no group {shown(wanted.group)}, only {held}. Set group to one of them.")
    return matches[0]


def _key(group: object) -> str:
    text = text_of(group)
    number = re.fullmatch(r"0*(-?\d+)(?:[.,]0{1,2})?", text)
    # A hyphen between digits tells "1-2" from "12".
    return number[1] if number else name_key(re.sub(r"(?<=\d)[-_ ]+(?=\d)", "~", text))


def _coded(column: Column, names: dict[object, str]) -> tuple[list[str], Integers]:
    positions = {name: position for position, name in enumerate(dict.fromkeys(names.values()))}
    codes = {cell: positions[name] for cell, name in names.items()}
    return list(positions), np.fromiter(map(codes.__getitem__, column.cells), np.int64, len(column.cells))
