"""One formula fills a grid: broadcasting of the arguments of a function that returns a value."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, is_blank
from xlmort.functions.machinery.parameters import Parameter
from xlmort.functions.machinery.readers import Spread

MAX_GRID_CELLS = 250_000
_BLANK_LABEL = object()


def is_grid(parameter: Parameter, rows: Rows) -> bool:
    """Whether this argument is several values to broadcast."""
    if parameter.spread is Spread.NONE or parameter.reader is None or (len(rows), len(rows[0])) == (1, 1):
        return False
    return not (parameter.reader.is_one_value and parameter.reader.is_one_value(rows))


def _shape(grids: Mapping[str, Rows]) -> tuple[int, int]:
    shapes = {name: (len(rows), len(rows[0])) for name, rows in grids.items()}
    distinct = set(shapes.values())
    column_with_row = len(distinct) == 2 and min(distinct)[0] == 1 and max(distinct)[1] == 1
    if len(distinct) > 1 and not column_with_row:
        sizes = ", ".join(f"{name} is {height} by {width}" for name, (height, width) in shapes.items())
        raise InputError(f"the ranges do not fit together: {sizes}. Give equal shapes, or a column and a row.")
    height, width = max(shape[0] for shape in distinct), max(shape[1] for shape in distinct)
    if height * width > MAX_GRID_CELLS:
        raise InputError(f"the grid has {height * width:,} cells, over the limit of {MAX_GRID_CELLS:,}. Select fewer.")
    return height, width


def _read_cells(parameter: Parameter, rows: Rows, paired: bool, options: Mapping[str, Any]) -> list[Any]:
    """Each cell's value or refusal. A blank is a blank label, unless it is an optional entry in a list of cases."""
    values: list[Any] = []
    for cell in chain.from_iterable(rows):
        if is_blank(cell):
            values.append(parameter.default if paired and not parameter.required else _BLANK_LABEL)
            continue
        try:
            values.append(parameter.read_cell(cell, options))
        except InputError as error:
            values.append(error)
    return values


def checked(value: Any) -> Any:
    """One result as a plain number or text, or its refusal."""
    if isinstance(value, str | InputError):
        return value
    if math.isfinite(value):
        return float(value)
    return InputError("the result is not a finite number. Check the size of the inputs.")


def fill_grid(
    compute: Callable[..., Any],
    parameters: Sequence[Parameter],
    grids: Mapping[str, Rows],
    fixed: Mapping[str, Any],
    options: Mapping[str, Any],
) -> Rows:
    """Rows of results, with an InputError in the place of each refused cell. `fixed` holds the other arguments."""
    height, width = _shape(grids)
    by_name = {parameter.name: parameter for parameter in parameters}
    cases = {(len(rows), len(rows[0])) for name, rows in grids.items() if by_name[name].required}
    values, positions = {}, {}
    for name, rows in grids.items():
        shape = len(rows), len(rows[0])
        values[name] = _read_cells(by_name[name], rows, shape in cases, options)
        places = np.arange(len(values[name])).reshape(shape)
        positions[name] = np.broadcast_to(places, (height, width)).ravel().tolist()

    results: list[Any] = [None] * (height * width)
    for name, read in values.items():
        if unusable := {i for i, value in enumerate(read) if value is _BLANK_LABEL or isinstance(value, InputError)}:
            for cell, i in enumerate(positions[name]):
                if i in unusable and (read[i] is _BLANK_LABEL or results[cell] is None):
                    results[cell] = "" if read[i] is _BLANK_LABEL else read[i]

    together = next((parameter.name for parameter in parameters if parameter.spread is Spread.TOGETHER), None)
    apart = [name for name in grids if name != together]
    calls: dict[tuple[int, ...], list[int]] = defaultdict(list)
    keys = zip(*(positions[name] for name in apart), strict=True) if apart else [()] * len(results)
    for cell, key in enumerate(keys):
        if results[cell] is None:
            calls[key].append(cell)

    for key, cells in calls.items():
        arguments = {**fixed, **{name: values[name][i] for name, i in zip(apart, key, strict=True)}}
        if together and together in grids:
            arguments[together] = [values[together][positions[together][cell]] for cell in cells]
        elif together:
            arguments[together] = [fixed[together]]
        for cell, result in zip(cells, _results(compute, arguments, together, len(cells)), strict=True):
            results[cell] = result
    return [results[start : start + width] for start in range(0, len(results), width)]


def _results(compute: Callable[..., Any], arguments: dict[str, Any], together: str | None, count: int) -> list[Any]:
    try:
        result = compute(**arguments)
    except InputError as error:
        if together is None or count == 1:
            return [error] * count
        # Find which of the values was at fault, so that the others keep their results.
        return [_results(compute, {**arguments, together: [one]}, together, 1)[0] for one in arguments[together]]
    if together is None:
        return [checked(result)]
    if isinstance(result, np.ndarray) and np.isfinite(result).all():
        return result.tolist()
    return [checked(value) for value in result]
