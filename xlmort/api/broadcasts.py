"""Arguments that hold many values: matching their labels, and giving the result the same."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows
from xlmort.functions.machinery.python_values import may_be_one_value, names_a_curve
from xlmort.functions.machinery.readers import Spread
from xlmort.functions.machinery.registry import WorksheetFunction


def labelled_arguments(function: WorksheetFunction, given: Mapping[str, Any]) -> dict[str, pd.Series | pd.DataFrame]:
    """The pandas objects that broadcast, each in the order of the first, as pandas itself would pair them."""
    found: dict[str, Any] = {}
    doubtful = []
    for parameter in function.parameters:
        value = given.get(parameter.name)
        if parameter.spread is Spread.NONE or not parameter.reader or not isinstance(value, pd.Series | pd.DataFrame):
            continue
        if may_be_one_value(value, parameter.reader):
            if names_a_curve(value) or isinstance(value, pd.DataFrame):
                continue
            doubtful.append(parameter.name)
        found[parameter.name] = value
    if doubtful and len(found) == 1:
        raise InputError(
            f'{function.name}: {doubtful[0]} has an index that could be the terms of a curve. Name the Series "spot" '
            "if it is one, or give its .to_numpy() for a result at each rate."
        )
    first = next(iter(found), "")
    for name, value in found.items():
        index = found[first].index
        if not value.index.equals(index):
            if len(value) != len(index) or not value.index.is_unique or not index.isin(value.index).all():
                raise InputError(
                    f"{function.name}: {name} and {first} have different indexes. Take them from one DataFrame, or "
                    "give one as .to_numpy() to pair them by position."
                )
            found[name] = value.loc[index]
    return found


def grid_of(name: str, rows: Rows, varying: Mapping[str, Any], labelled: Mapping[str, Any]) -> Any:
    """pandas if any argument was, else an array. One refused cell refuses the call, as a NaN could be summed past."""
    first = next(iter(labelled.values()), None)
    index = first.index if first is not None and len(first) == len(rows) else None
    refused = [(i, cell) for i, row in enumerate(rows) for cell in row if isinstance(cell, InputError) or cell == ""]
    if refused:
        i, error = refused[0]
        if not isinstance(error, InputError):  # a sheet gives a blank for a blank
            blank = " or ".join(each for each, value in varying.items() if np.any(pd.isna(value))) or "an argument"
            error = InputError(f"{name.upper()}: {blank} has a missing value. Fill it in, or drop that row.")
        place = f"position {i}" if index is None else f"index {index.tolist()[i]!r}"
        others = f", and {len(refused) - 1:,} more" if len(refused) > 1 else ""
        raise InputError(f"{error} (At {place}{others}.)")
    values: np.ndarray = np.array(rows)
    is_flat = values.shape[1] == 1 and all(np.ndim(value) < 2 for value in varying.values())
    if first is None:
        return values[:, 0] if is_flat else values
    if is_flat:
        return pd.Series(values[:, 0], index=index, name=name)
    return pd.DataFrame(values, index=index, columns=_columns(varying, values.shape[1]))


def _columns(varying: Mapping[str, Any], width: int) -> pd.Index | None:
    for name, value in varying.items():
        if isinstance(value, pd.DataFrame) and value.shape[1] == width:
            return value.columns
        if np.shape(value) == (1, width):
            return pd.Index(np.ravel(value), name=name)
    return None
