"""Whatever can stand for rates: one rate, a table of zero rates, or a rate model's block."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from lrcore.blocks import Block
from lrcore.errors import InputError, located
from lrcore.rates import cir, nelson_siegel, vasicek
from lrcore.rates.curves import Rates, ZeroCurve, flat_rate
from lrcore.values import choice, name_key, number

RATE_MODELS: dict[str, Callable[[Block], Rates]] = {vasicek.NAME: vasicek.read_vasicek, cir.NAME: cir.read_cir}
RATE_MODELS |= {name: partial(nelson_siegel.read_model, name) for name in nelson_siegel.NAMES}

_ASSIGNMENT = re.compile(r"([\w.]+)\s*=\s*([^\s,;=]+)[\s,;]*")
_ONE_LINE = re.compile(rf"([A-Za-z][\w-]*)[\s:,]+((?:{_ASSIGNMENT.pattern})+)")


def read_rates(rows: Sequence[Sequence[object]]) -> Rates:
    if len(rows) == 1 and len(rows[0]) == 1:
        value = rows[0][0]
        return read_rates(_unfolded(value)) if isinstance(value, str) and "=" in value else flat_rate(value)
    if any(name_key(row[0]) == "model" for row in rows):
        block = Block(rows)
        model = choice(block.value("model"), RATE_MODELS, "rate model")(block)
        block.finish()
        return model
    if len(rows[0]) != 2:
        raise InputError("give one rate, a rate model's block, or two columns: maturities in years, then zero rates.")
    headed = len(rows) > 1 and all(isinstance(cell, str) and cell.strip()[:1].isalpha() for cell in rows[0])
    maturities, rates = [], []
    for place, (maturity, rate) in list(enumerate(rows, 1))[headed:]:
        with located(f"row {place}"):
            maturities.append(number(maturity))
            rates.append(flat_rate(rate))
    return ZeroCurve(tuple(maturities), tuple(rates))


def _unfolded(text: str) -> list[tuple[str, str]]:
    """The rows of a block or curve that is written on one line, so that it fits in a setting."""
    line = _ONE_LINE.fullmatch(text.strip())
    if not line:
        raise InputError("write it as in 'Vasicek k=0.1 theta=4% sigma=1% r0=3%' or 'curve 1=2% 10=2.5% 30=3%'.")
    rows = _ASSIGNMENT.findall(line[2])
    return rows if name_key(line[1]) == "curve" else [("model", line[1]), *rows]


@dataclass(frozen=True)
class Interest:
    """Rates as a setting: what was written, and what it means."""

    cell: float | str
    rates: Rates = field(compare=False)

    def as_cell(self) -> float | str:
        return self.cell

    def __str__(self) -> str:
        return self.cell if isinstance(self.cell, str) else f"{self.cell * 100:.6g}%"


def interest(value: object) -> Interest:
    if isinstance(value, Interest):
        return value
    if isinstance(value, str) and "=" in value:
        return Interest(" ".join(value.split()), read_rates([[value]]))
    rate = flat_rate(value)
    return Interest(rate.as_cell(), rate)
