"""One formula fills a grid: broadcasting of the arguments of a function that returns a value."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from xlmort.core.arrays import Ints
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, is_blank
from xlmort.functions.machinery.parameters import Parameter
from xlmort.functions.machinery.readers import Reader, Spread

MAX_GRID_CELLS = 250_000
_BLANK_LABEL = object()
_FEWEST_IN_BULK, _MOST_IN_BULK = 5, 128


@dataclass(frozen=True)
class BulkReader(Reader):
    """Reads a number of which the function can take many at once, beside an argument that is spread together.

    A grid may then pass a rising array in place of the number, and gets a row of results for each. If the function
    refuses the array, it is given fewer, and in the end one number at a time.
    """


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
    grid = _GridCalls(compute, parameters, fixed, height * width)
    by_name = {parameter.name: parameter for parameter in parameters}
    cases = {(len(rows), len(rows[0])) for name, rows in grids.items() if by_name[name].required}
    for name, rows in grids.items():
        shape = len(rows), len(rows[0])
        values = _read_cells(by_name[name], rows, shape in cases, options)
        grid.add(name, values, np.broadcast_to(np.arange(len(values)).reshape(shape), (height, width)).ravel())
    return grid.filled().reshape(height, width).tolist()


class _GridCalls:
    """Fills the cells of a grid, numbered along its rows, in as few calls as the function allows."""

    def __init__(
        self, compute: Callable[..., Any], parameters: Sequence[Parameter], fixed: Mapping[str, Any], size: int
    ) -> None:
        self._compute, self._fixed = compute, fixed
        self._together = next((each.name for each in parameters if each.spread is Spread.TOGETHER), None)
        self._bulk = next((each.name for each in parameters if isinstance(each.reader, BulkReader)), None)
        self._values: dict[str, list[Any]] = {}
        self._positions: dict[str, Ints] = {}
        self._results = np.empty(size, dtype=object)
        self._open = np.ones(size, dtype=bool)

    def add(self, name: str, values: list[Any], positions: Ints) -> None:
        """An argument's values, and which of them each cell takes. A blank label outranks the first refusal."""
        self._values[name], self._positions[name] = values, positions
        unusable = [value is _BLANK_LABEL or isinstance(value, InputError) for value in values]
        for cell in np.flatnonzero(np.array(unusable)[positions]).tolist():
            value = values[positions[cell]]
            if value is _BLANK_LABEL or self._open[cell]:
                self._results[cell] = "" if value is _BLANK_LABEL else value
            self._open[cell] = False

    def filled(self) -> np.ndarray:
        cells = np.flatnonzero(self._open)
        apart = [name for name in self._values if name != self._together]
        if self._bulk not in apart or not self._together:
            self._fill_apart(cells, apart)
            return self._results
        apart.remove(self._bulk)
        numbers = np.array([value if isinstance(value, int | float) else np.nan for value in self._values[self._bulk]])
        for group in self._groups(cells, apart):
            self._fill_in_bulk(group, numbers[self._positions[self._bulk][group]], apart)
        return self._results

    def _groups(self, cells: Ints, names: Sequence[str]) -> list[Ints]:
        """The cells that take the same value of each of these arguments. A grid has at most two shapes of range."""
        if not len(cells):
            return []
        keys = np.zeros(len(cells), dtype=np.int64)
        for name in {(len(self._values[name]), *self._positions[name][:2]): name for name in names}.values():
            keys = keys * len(self._values[name]) + self._positions[name][cells]
        order = np.argsort(keys, kind="stable")
        return np.split(cells[order], np.flatnonzero(np.diff(keys[order])) + 1)

    def _arguments(self, cell: int, names: Sequence[str]) -> dict[str, Any]:
        return {**self._fixed, **{name: self._values[name][self._positions[name][cell]] for name in names}}

    def _fill_apart(self, cells: Ints, apart: Sequence[str]) -> None:
        together = self._together
        for group in self._groups(cells, apart):
            arguments = self._arguments(group[0], apart)
            if together in self._values:
                arguments[together] = [self._values[together][i] for i in self._positions[together][group].tolist()]
            elif together:
                arguments[together] = [self._fixed[together]]
            self._results[group] = _results(self._compute, arguments, together, len(group))

    def _fill_in_bulk(self, cells: Ints, numbers: np.ndarray, apart: Sequence[str]) -> None:
        bulk, together = self._bulk, self._together
        assert bulk is not None and together is not None
        if len(cells) < _FEWEST_IN_BULK or len(distinct := np.unique(numbers)) < _FEWEST_IN_BULK:
            self._fill_apart(cells, [*apart, bulk])
            return
        places = self._positions[together][cells] if together in self._values else np.zeros_like(cells)
        used, columns = np.unique(places, return_inverse=True)
        if len(distinct) <= _MOST_IN_BULK:
            values = self._values.get(together) or [self._fixed[together]]
            arguments = {**self._arguments(cells[0], apart), bulk: distinct, together: [values[i] for i in used]}
            try:
                found = self._compute(**arguments)[np.searchsorted(distinct, numbers), columns]
            except InputError:
                pass  # find which of the numbers were at fault, so that the others keep their results
            else:
                self._results[cells] = found if np.isfinite(found).all() else [checked(value) for value in found]
                return
        lower = numbers < distinct[len(distinct) // 2]
        for half in (lower, ~lower):
            self._fill_in_bulk(cells[half], numbers[half], apart)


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
