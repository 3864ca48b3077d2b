"""A job's figures and warnings as ranges of cells."""

import math
from collections.abc import Iterable, Iterator
from textwrap import wrap
from typing import Any

from lrcore.blocks import LONGEST_TEXT, remarks


def figure_rows(figures: dict[str, Any], warnings: Iterable[str]) -> list[list[Any]]:
    """Names and values. Nested keys are joined, and the items of a list are numbered from 1."""
    return [list(row) for row in (*remarks({}, warnings), *_flattened("", figures))]


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _flattened(f"{name} {key}".strip().replace("_", " "), item)
    else:
        yield name, "n/a" if value is None or (isinstance(value, float) and math.isnan(value)) else value


def text_rows(texts: Iterable[str], width: int) -> list[list[Any]]:
    """Notes to go under a table that is `width` columns wide."""
    return [[line, *[""] * (width - 1)] for text in texts for line in wrap(text, LONGEST_TEXT)]
