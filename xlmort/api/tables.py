"""Results as pandas objects, which plot themselves as an actuary would draw them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.plotting import PlotAccessor

from xlmort.data.cells import Rows

_TWO_LABELS = (["Factor", "Level"],)


class _Plotter(PlotAccessor):
    """`plot()` and `plot(ax=...)` draw xlmort's chart; any other call is pandas' own."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if args or set(kwargs) - {"ax"}:
            return super().__call__(*args, **kwargs)
        from xlmort.api.plots import plot_result

        return plot_result(self._parent, kwargs.get("ax"))  # type: ignore[attr-defined]


class ResultTable(pd.DataFrame):
    """A DataFrame whose index is the result's labels. Every function takes it, or any DataFrame laid out like it."""

    @property
    def plot(self) -> PlotAccessor:
        return _Plotter(self)


class ResultStatistics(pd.Series):
    """A Series of statistics by name, such as `best_estimate` and `p99.5`."""

    @property
    def plot(self) -> PlotAccessor:
        return _Plotter(self)

    def __repr__(self) -> str:
        return in_lines(self)


def in_lines(items: pd.Series) -> str:
    """Each number to its own precision, where pandas would give a count and a standard error the same form."""

    def shown(value: object) -> str:
        if not isinstance(value, float):
            return str(value)
        return f"{value:,.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"

    width = max(len(str(name)) for name in items.index)
    return "\n".join(f"{name!s:<{width}}  {shown(value)}" for name, value in items.items())


def column_of(cells: Sequence[Any]) -> Any:
    """Cells as an array: whole numbers, numbers with NaN for blanks, or else as they are."""
    kinds = set(map(type, cells))
    if kinds <= {int} or kinds == {bool}:
        return np.array(cells)
    if kinds <= {int, float}:
        return np.array(cells, dtype=float)
    if not any(isinstance(cell, str | Exception) and cell != "" for cell in cells):
        return np.array([np.nan if cell in ("", None) else cell for cell in cells], dtype=float)
    return np.array(cells if kinds == {str} else [np.nan if cell == "" else cell for cell in cells], dtype=object)


def _label_columns(header: list[Any]) -> int:
    """The first column labels the rows; so do a stack's ages, a factor's levels, and whatever a study is cut by."""
    if header[:2] in _TWO_LABELS or (header[0] == "Population" and len(header) > 2 and not isinstance(header[2], str)):
        return 2
    if "deaths" in header[1:] and header[header.index("deaths") :][:2] == ["deaths", "exposure"]:
        return header.index("deaths")
    return int(len(header) > 1 and header[:2] != ["deaths", "exposure"])


def index_of(cells: Sequence[Any], name: Any) -> pd.Index:
    values = column_of(cells)
    whole = values.dtype.kind == "f" and bool((values == values.round()).all() and (abs(values) < 2**53).all())
    return pd.Index(values.astype(np.int64) if whole else values, name=name)


def table_of(rows: Rows, index: pd.Index | None = None) -> ResultTable:
    """A header and rows, indexed by their own labels, or with every column kept if `index` is given."""
    header, columns = rows[0], list(zip(*rows[1:], strict=True)) or [()] * len(rows[0])
    labels = _label_columns(header) if index is None else 0
    if labels:
        levels = [index_of(cells, name) for name, cells in zip(header[:labels], columns, strict=False)]
        index = levels[0] if labels == 1 else pd.MultiIndex.from_arrays(levels)
    table = ResultTable(dict(enumerate(map(column_of, columns[labels:]))), index=index)
    table.columns = index_of(header[labels:], None)
    return table


def statistics_of(rows: Rows) -> ResultStatistics:
    names, values = zip(*rows[1:], strict=True)
    return ResultStatistics(column_of(values), index=pd.Index(names, name=rows[0][0]), name=rows[0][1])
