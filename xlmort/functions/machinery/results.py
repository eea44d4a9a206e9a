"""From what the engine returns to cells. A layout registers its own type with `to_cells`."""

import importlib
import math
import pkgutil
from dataclasses import is_dataclass
from enum import Enum
from functools import singledispatch
from numbers import Real
from typing import Any

import numpy as np

from xlmort.core.errors import InputError
from xlmort.core.named_columns import NamedColumns, is_frame
from xlmort.core.surface import Surface
from xlmort.data.cells import Rows
from xlmort.data.ranges import matrix_rows
from xlmort.functions import layouts
from xlmort.functions.machinery.grid import checked


def _cell(value: Any) -> Any:
    if type(value) is float and math.isfinite(value):
        return value
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return "" if math.isnan(value) else checked(value)
    if isinstance(value, Enum):
        return value.value
    return "" if value is None else value


def _load_layout_of(kind: type) -> bool:
    """Modules load on first use, and a function need not import the layout of its result."""
    names = [module.name for module in pkgutil.walk_packages(layouts.__path__, f"{layouts.__name__}.")]
    likeliest = layouts.__name__ + kind.__module__.removeprefix("xlmort")
    for name in sorted(names, key=lambda name: name != likeliest):
        importlib.import_module(name)
        if to_cells.dispatch(kind) is not to_cells.dispatch(object):
            return True
    return False


def has_layout(value: object) -> bool:
    """Whether `to_cells` knows this as one of the engine's types."""
    kind = type(value)
    return is_dataclass(value) and (to_cells.dispatch(kind) is not to_cells.dispatch(object) or _load_layout_of(kind))


@singledispatch
def to_cells(result: Any) -> Any:
    """A scalar, or a rectangle of rows with "" for a blank."""
    if is_frame(result):  # its index is left out
        return _rows([list(result.columns), *result.to_numpy(dtype=object, na_value=math.nan).tolist()])
    if not isinstance(result, str | Real | np.ndarray | InputError) and _load_layout_of(type(result)):
        return to_cells(result)
    value = checked(result)
    if isinstance(value, InputError):
        raise value
    return value


@to_cells.register(list)
def _rows(result: Rows) -> Rows:
    width = max(map(len, result))
    return [[*map(_cell, row), *[""] * (width - len(row))] for row in result]


@to_cells.register(dict)
def _table(result: NamedColumns) -> Rows:
    columns = (column.tolist() if isinstance(column, np.ndarray) else column for column in result.values())
    return _rows([list(result), *map(list, zip(*columns, strict=True))])


@to_cells.register
def _matrix(result: Surface) -> Rows:
    if (infinite := np.isinf(result.values)).any():
        raise InputError(f"the result is too large at {result.place(infinite)}. Check the size of the inputs.")
    return matrix_rows(result)
