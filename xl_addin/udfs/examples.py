"""The ranges that the functions' examples name, made from the built-in simulated data."""

import functools
from collections.abc import Callable
from typing import Any

from lrcore.base.values import Span
from lrcore.data.people import SEXES
from lrcore.data.simulated.experience import simulated_experience
from lrcore.data.simulated.members import END_DATE, simulated_records
from lrcore.data.simulated.yields import simulated_yields
from lrcore.mortality.years import REFERENCE_WINDOW
from xl_addin.formulas.grammar import split_at
from xl_addin.udfs.declaration import FUNCTIONS, WorksheetFunction


@functools.cache
def example_range(name: str) -> list[list[Any]]:
    return EXAMPLE_RANGES[name]()


def _data(index: int, sex: str = "male") -> list[list[Any]]:
    data = simulated_experience(sex)[index]
    years = Span(max(data.years.first, data.years.last - REFERENCE_WINDOW + 1), data.years.last)
    return data.select(Span(60, 89), years).table()


def data_by_sex(index: int) -> list[list[Any]]:
    """Both sexes in one table: the reference's if `index` is 0, and the book's if it is 1."""
    rows = [[*row, sex] for sex in SEXES for row in _data(index, sex)[1:]]
    return [[*_data(index)[0], "sex"], *rows]


def _scenarios() -> list[list[float]]:
    return FUNCTIONS["LR_SIMULATE"].call(*example_arguments(FUNCTIONS["LR_SIMULATE"]))


EXAMPLE_RANGES: dict[str, Callable[[], list[list[Any]]]] = {
    "reference": lambda: _data(0),
    "book": lambda: _data(1),
    "model": lambda: FUNCTIONS["LR_FIT"].call("M7-M5", example_range("reference"), example_range("book")),
    "yield_history": lambda: simulated_yields()[0].table(),
    "q_table": lambda: [["age", "q"], *([float(age), 0.006 * 1.11 ** (age - 60)] for age in range(60, 101))],
    "reference_by_sex": lambda: data_by_sex(0),
    "members": lambda: [["sex", "age", "pension"], *(["MF"[i % 2], 62.0 + i, 1000.0 * (20 - i)] for i in range(20))],
    "assumptions": lambda: FUNCTIONS["LR_ASSUMPTIONS"].call(*example_arguments(FUNCTIONS["LR_ASSUMPTIONS"])),
    "scheme_settings": lambda: [["scenarios", 250.0], ["simulation", "parametric"]],
    "records": lambda: simulated_records(100),
    "record_settings": lambda: [["end date", END_DATE]],
    "plan": lambda: [["age", "lives", "term"], [65.0, 100000.0, 25.0]],
    "settings": lambda: [["scenarios", 250.0], ["interest", 0.01]],
    "liability": lambda: [row[:1] for row in _scenarios()],
    "instruments": lambda: [row[1:] for row in _scenarios()],
}


def example_arguments(function: WorksheetFunction) -> list[Any]:
    """The cell values that Excel would pass for the function's example."""
    return formula_arguments(function.example, example_range)


def formula_arguments(formula: str, named_range: Callable[[str], list[list[Any]]]) -> list[Any]:
    """The cell values that Excel would pass for a formula that is one call."""
    inside = formula.partition("(")[2].removesuffix(")")
    return [_value(text, named_range) for text in split_at(",", inside)]


def _value(text: str, named_range: Callable[[str], list[list[Any]]]) -> Any:
    if not text:
        return None
    if text.startswith('"'):
        return text[1:-1]
    if text.startswith("{"):
        return [[_value(item, named_range) for item in split_at(",", row)] for row in split_at(";", text[1:-1])]
    return named_range(text) if text[0].isalpha() else float(text)
