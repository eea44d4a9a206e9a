"""Python's own objects as cells: pandas, dictionaries, results and the engine's types."""

from collections.abc import Mapping
from dataclasses import is_dataclass
from enum import Enum
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from xlmort.core.axes import Window
from xlmort.core.errors import InputError, about
from xlmort.data.cells import HOST_TYPES, Rows, as_rows
from xlmort.functions.machinery.options import KeywordOptions, Option
from xlmort.functions.machinery.readers import Reader, Spread, read_list, read_window
from xlmort.functions.machinery.results import has_layout, to_cells

_LABEL_COLUMNS = frozenset({"age", "year", "born", "term", "cohort", "policy year", "policy_year"})


def _iso_dates(frame: pd.DataFrame) -> pd.DataFrame:
    """Columns of dates as ISO text, which is far quicker to hash and to read than a Timestamp in every cell."""
    dated = [j for j, kind in enumerate(frame.dtypes) if kind.kind == "M"]
    frame = frame.copy(deep=False) if dated else frame
    for j in dated:
        days = frame.iloc[:, j].dt.tz_localize(None).to_numpy().astype("datetime64[D]")
        frame.isetitem(j, np.where(np.isnat(days), "", np.datetime_as_string(days)).astype(object))
    return frame


def _has_row_numbers(frame: pd.DataFrame) -> bool:
    """Whether the index is what filtering or sorting has left of the row numbers, as the labels are in columns."""
    if frame.index.names != [None] or frame.index.dtype.kind not in "iu":
        return False
    names = [str(name).casefold() for name in frame.columns]
    holds_records = not any(name[:1].isdigit() for name in names) and any(k.kind not in "iuf" for k in frame.dtypes)
    return (holds_records and len(names) > 1) or not _LABEL_COLUMNS.isdisjoint(names)


def _mapping_cells(value: Mapping[Any, Any]) -> Rows:
    from xlmort.functions.machinery.registry import REGISTRY

    parts = list(value.values())
    if parts and all(isinstance(part, pd.DataFrame) or has_layout(part) for part in parts):
        return REGISTRY["STACK_POPULATIONS"](*(each for pair in value.items() for each in pair))
    if parts and all(np.ndim(part) == 1 for part in parts):
        return cells_of(pd.DataFrame(value))
    return as_rows([list(pair) for pair in value.items()])


def _engine_cells(value: Any) -> Rows:
    from xlmort.pricing.discount import Extrapolation, FlatRate, Interpolation, SpotCurve

    if isinstance(value, Window):
        return as_rows(value.only or (value.first, value.last))
    if isinstance(value, FlatRate):
        return [[value.rate]]
    if isinstance(value, SpotCurve):
        if (value.interpolation, value.extrapolation) != (Interpolation.LOG_LINEAR, Extrapolation.FORWARD):
            raise InputError("is a curve with its own interpolation or extrapolation. Give those as options.")
        return [["Term", "spot"], *np.column_stack((value.terms, value.rates)).tolist()]
    if not has_layout(value):
        raise InputError(f"is a {type(value).__name__}, which has no form as cells. Give a table or a number.")
    return to_cells(value)


def cells_of(value: Any) -> Rows:
    """Any argument as a range, with its labels."""
    if type(value) in HOST_TYPES:
        return as_rows(value)
    if value is pd.NA or value is pd.NaT:
        return [[None]]
    if isinstance(value, pd.Series):
        value = value.rename("spot").rename_axis("Term") if names_a_curve(value) else value
        value = value.to_frame()
    if isinstance(value, pd.DataFrame):
        return as_rows(_iso_dates(value.reset_index(drop=True) if _has_row_numbers(value) else value))
    if isinstance(value, pd.Index | pd.api.extensions.ExtensionArray):
        return unlabelled(pd.Series(value))
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind == "M":
        return unlabelled(pd.DataFrame(np.atleast_1d(value)))
    if isinstance(value, Enum):
        return [[value.value]]
    if isinstance(value, Mapping):
        return _mapping_cells(value)
    if isinstance(value, set | frozenset):
        return as_rows(sorted(value))
    if isinstance(getattr(type(value), "rows", None), property):  # a fit from `xlmort.lc_fit`, or a file's series
        return value.rows
    return _engine_cells(value) if is_dataclass(value) else as_rows(value)


def unlabelled(value: pd.Series | pd.DataFrame) -> Rows:
    """The values alone."""
    return as_rows(as_rows(_iso_dates(pd.DataFrame(value).reset_index(drop=True)))[1:])


def names_a_curve(value: pd.Series | pd.DataFrame) -> bool:
    """A Series counts if it is called spot and has terms of its own, or is indexed by term and has no other name."""
    if isinstance(value, pd.DataFrame):
        return any(str(name).casefold() in ("term", "spot") for name in (*value.index.names, *value.columns))
    if str(value.index.name).casefold() == "term":
        return value.name is None or str(value.name).casefold() == "spot"
    return str(value.name).casefold() == "spot" and value.index.name is None and 0 not in value.index


def may_be_one_value(value: pd.Series | pd.DataFrame, reader: Reader) -> bool:
    """Whether an argument that broadcasts would take this, with its labels, as one thing: a spot curve."""
    return reader.is_one_value is not None and reader.is_one_value(cells_of(value))


def argument_cells(value: Any, reader: Reader | None, spread: Spread, others: Mapping[str, Any]) -> Rows:
    """One argument as cells. Where it is for values, not for a table, a Series' index is no part of it."""
    if reader is None or not isinstance(value, pd.Series | pd.DataFrame):
        return cells_of(value)
    if reader.takes_frame and isinstance(value, pd.DataFrame):
        return [[value.reset_index(drop=value.index.names == [None])]]
    if spread is not Spread.NONE:
        shares_index = any(
            isinstance(other, pd.Series) and other is not value and other.index.equals(value.index)
            for other in others.values()
        )
        is_table = may_be_one_value(value, reader) and (names_a_curve(value) or not shares_index)
    else:
        lists = reader.read is read_window or (isinstance(reader.read, partial) and reader.read.func is read_list)
        is_table = (reader.takes_range and not lists) or (names_a_curve(value) and may_be_one_value(value, reader))
    return cells_of(value) if is_table else unlabelled(value)


def options_by_keyword(given: Mapping[str, Any], known: Mapping[str, Option]) -> KeywordOptions:
    options = KeywordOptions()
    for name, value in given.items():
        with about(f"option {name}"):
            options[name] = argument_cells(value, known[name].reader if name in known else None, Spread.NONE, {})
    return options
