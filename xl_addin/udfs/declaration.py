"""One declaration per worksheet function: its signature, its help and how its cells are read."""

import functools
import gc
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.errors import InputError, located
from lrcore.base.memory import remembering
from lrcore.base.values import listed
from xl_addin.cells import NUM_ERROR, CellError, Rows, is_range, plain_numbers, to_rows
from xl_addin.udfs.meanings import with_meanings_applied


@dataclass(frozen=True)
class Argument:
    """Annotates a parameter with its help and with the reader that turns its cells into a value.

    Arguments that `broadcast` are arrays that combine as in Excel: a column with a row gives a table.
    A `numeric` argument's reader may be handed an array in place of rows.
    """

    help: str
    read: Callable[[Any], Any]
    broadcast: bool = False
    numeric: bool = False


@dataclass(frozen=True)
class Parameter:
    name: str
    argument: Argument
    optional: bool


@dataclass(frozen=True)
class WorksheetFunction:
    """All that the add-in, the function wizard and the reference need to know of a function."""

    name: str
    summary: str
    details: str
    example: str
    parameters: tuple[Parameter, ...]
    heavy: bool
    call: Callable[..., Any]


FUNCTIONS: dict[str, WorksheetFunction] = {}


def worksheet_function(*, example: str, heavy: bool = False) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Register a function and make it take and return cell values.

    The docstring's first paragraph is the wizard's description; the rest goes to the reference.
    `heavy` marks a function that fits, simulates or optimises.
    """

    def declare(function: Callable[..., Any]) -> Callable[..., Any]:
        signature = inspect.signature(function)
        parameters = tuple(
            Parameter(name, get_args(declared.annotation)[1], declared.default is not declared.empty)
            for name, declared in signature.parameters.items()
        )

        @functools.wraps(function)
        def call(*args: Any, **kwargs: Any) -> Any:
            cells = signature.bind_partial(*args, **kwargs).arguments
            with remembering():
                return _to_cells(function(**with_meanings_applied(_read_arguments(parameters, cells))))

        summary, _, details = inspect.cleandoc(function.__doc__ or "").partition("\n\n")
        FUNCTIONS[function.__name__] = WorksheetFunction(
            function.__name__, " ".join(summary.split()), details, example, parameters, heavy, call
        )
        return call

    return declare


def _read_arguments(parameters: tuple[Parameter, ...], cells: dict[str, Any]) -> dict[str, Any]:
    # Every argument is searched for error values first, so that one is passed on whatever else is wrong.
    ranges: dict[str, Rows | Floats] = {}
    for parameter in parameters:
        given = cells.get(parameter.name)
        array = plain_numbers(given) if parameter.argument.numeric else None
        with located(parameter.name):
            ranges[parameter.name] = to_rows(given) if array is None else array
    values, shapes, selected = {}, {}, {}
    for parameter in parameters:
        name = parameter.name
        if not len(ranges[name]):
            if parameter.optional:
                continue
            raise InputError(f"{name} is empty. It needs: {parameter.argument.help}")
        with located(name):
            values[name] = parameter.argument.read(ranges[name])
        if parameter.argument.broadcast and is_range(cells[name]):
            shapes[name] = values[name].shape
            selected[name] = len(cells[name]), len(cells[name][0]) if is_range(cells[name][0]) else 1
        elif parameter.argument.broadcast:
            values[name] = values[name].reshape(())
    _check_shapes(shapes)
    _check_blanks_are_not_filled(shapes, selected)
    return values


def _check_shapes(shapes: dict[str, tuple[int, ...]]) -> None:
    try:
        np.broadcast_shapes(*shapes.values())
    except ValueError:
        sizes = listed((f"{name} is {rows} by {columns}" for name, (rows, columns) in shapes.items()), "and")
        raise InputError(
            f"The ranges do not match: {sizes}. Use ranges of one size, or a column and a row for a table."
        ) from None


def _check_blanks_are_not_filled(shapes: dict[str, tuple[int, ...]], selected: dict[str, tuple[int, int]]) -> None:
    """A range that trimming has left with one row or column would lend its values to its blank cells."""
    result = np.broadcast_shapes(*shapes.values())
    for name, shape in shapes.items():
        for line, filled, size, needed in zip(("row", "column"), shape, selected[name], result, strict=True):
            if filled == 1 and size > 1 and needed > 1:
                raise InputError(
                    f"{name} is blank after its first {line}, and another range goes on. "
                    f"Fill in the rest, or select only that {line}."
                )


def _to_cells(result: Any) -> Any:
    if isinstance(result, str):
        return result
    if isinstance(result, list | tuple):
        return [list(row) for row in result]
    numbers = np.asarray(result, dtype=np.float64)
    if not np.isfinite(numbers).all():
        raise CellError("The result is not a finite number. Check the size of the inputs.", NUM_ERROR)
    if numbers.ndim == 0:
        return float(numbers)
    # The collector would scan the growing list of rows over and over, which takes far longer than making it.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return np.atleast_2d(numbers).tolist()
    finally:
        if collecting:
            gc.enable()
