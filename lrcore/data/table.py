"""Raw cells, wherever they came from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    rows: tuple[tuple[object, ...], ...]
    source: str
