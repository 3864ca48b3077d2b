"""Figures as the terminal and a summary's sentences show them."""

import math
from collections.abc import Sequence
from textwrap import fill

WIDTH = 96


def percent(share: float, decimals: int = 1) -> str:
    return "n/a" if math.isnan(share) else f"{share:.{decimals}%}"


def level_text(level: float) -> str:
    return f"{level * 100:.10g}%"


def text_table(rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Aligned columns: the first `left` to the left, the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  "
        + "   ".join(
            cell.ljust(w) if i < left else cell.rjust(w) for i, (cell, w) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )


def summary_text(title: str, basis: str, answer: str, *tables: str) -> str:
    return "\n\n".join([f"{title}\n{fill(basis, WIDTH)}", fill(answer, WIDTH), *tables])
