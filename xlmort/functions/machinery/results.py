"""From what the engine returns to cells. A layout registers its own type with `to_cells`."""

import math
from enum import Enum
from functools import singledispatch
from typing import Any

import numpy as np
import pandas as pd

from xlmort.core.errors import InputError
from xlmort.core.surface import Surface
from xlmort.data.cells import Rows
from xlmort.data.ranges import matrix_rows
from xlmort.functions.machinery.grid import checked


def _cell(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return "" if math.isnan(value) else checked(value)
    if isinstance(value, Enum):
        return value.value
    return "" if value is None or value is pd.NA else value


@singledispatch
def to_cells(result: Any) -> Any:
    """A scalar, or a rectangle of rows with "" for a blank."""
    value = checked(result)
    if isinstance(value, InputError):
        raise value
    return value


@to_cells.register(list)
def _rows(result: Rows) -> Rows:
    width = max(map(len, result))
    return [[*map(_cell, row), *[""] * (width - len(row))] for row in result]


@to_cells.register
def _table(result: pd.DataFrame) -> Rows:
    """The header and the rows; the index is left out."""
    return _rows([list(result.columns), *result.to_numpy(dtype=object).tolist()])


@to_cells.register
def _matrix(result: Surface) -> Rows:
    if (infinite := np.isinf(result.values)).any():
        raise InputError(f"the result is too large at {result.place(infinite)}. Check the size of the inputs.")
    return matrix_rows(result)
