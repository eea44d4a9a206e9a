"""Charts of results, by matplotlib, which is an optional extra."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats

try:
    from matplotlib import pyplot
except ModuleNotFoundError as error:
    raise ModuleNotFoundError('plotting needs matplotlib. Run: pip install "matplotlib>=3.8"') from error

_BLUE = "#1F4E99"
_PERCENTILE = re.compile(r"p(\d+(?:\.\d+)?)")
_LEADING_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_RATES = ("mx", "qx")
_SIGNED = ("improvement", "residual")
_MOST_LINES = 6


def _positions(labels: pd.Index) -> Floats:
    """Where each label stands on an axis: 99 for "99+", 5 for "5-9", and NaN for a word such as "Total"."""
    if labels.dtype.kind in "iuf":
        return labels.to_numpy(dtype=float)
    return np.array([float(found[0]) if (found := _LEADING_NUMBER.match(str(each))) else np.nan for each in labels])


def _percentiles(names: pd.Index) -> dict[float, str]:
    return dict(sorted((float(found[1]), found[0]) for name in names if (found := _PERCENTILE.fullmatch(str(name)))))


def _plot_statistics(items: pd.Series, ax: Any) -> None:
    if len(levels := _percentiles(items.index)) > 1:
        ax.plot(items[list(levels.values())].to_numpy(dtype=float), list(levels), "o-", color=_BLUE, label="simulated")
        if "best_estimate" in items:
            ax.axvline(items["best_estimate"], color="grey", linestyle="--", label="best estimate")
        ax.set(xlabel="Value", ylabel="Percentile")
        ax.legend(frameon=False)
    else:
        numbers = pd.to_numeric(items, errors="coerce").dropna()
        ax.bar_label(ax.barh([str(name) for name in numbers.index], numbers, color=_BLUE), fmt="%.5g", padding=2)
        ax.invert_yaxis()


def _plot_matrix(table: pd.DataFrame, ax: Any) -> None:
    measure, ages, values = str(table.index.names[-1]), _positions(table.index.get_level_values(-1)), table.to_numpy()
    if measure in _SIGNED and table.index.nlevels == 1:
        limit = np.nanpercentile(abs(values), 99)
        mesh = ax.pcolormesh(_positions(table.columns), ages, values, cmap="RdBu_r", vmin=-limit, vmax=limit)
        ax.figure.colorbar(mesh, ax=ax, label=measure)
        ax.set(xlabel="Year", ylabel="Age")
        return
    if table.index.nlevels > 1:  # a stack: each population in its last year
        for name, own in table.groupby(level=0, sort=False):
            last = own.dropna(axis=1, how="all").iloc[:, -1]
            ax.plot(_positions(own.index.get_level_values(-1)), last, label=f"{name}, {last.name}")
    else:
        for j in np.unique(np.linspace(0, values.shape[1] - 1, _MOST_LINES).round().astype(int)):
            ax.plot(ages, values[:, j], label=str(table.columns[j]))
    ax.set(xlabel="Age", ylabel=measure, yscale="log" if measure in _RATES else "linear")
    ax.legend(frameon=False)


def _plot_columns(table: pd.DataFrame, ax: Any) -> None:
    """The first column of numbers, with its interval or its fan of percentiles."""
    numbers = table.select_dtypes("number")
    if numbers.columns.empty:
        raise TypeError("this table has no column of numbers to plot")
    main = next((name for name in ("ratio", "multiplier", "Value", "Reserve") if name in numbers), numbers.columns[0])
    x = _positions(table.index.to_flat_index())
    if np.isnan(x).sum() > 1 or not table.index.is_unique:  # names, not ages or years
        names = [" ".join(map(str, each)) if isinstance(each, tuple) else str(each) for each in table.index]
        ax.barh(range(len(names)), numbers[main], color=_BLUE, tick_label=names)
        ax.set(xlabel=main)
        ax.invert_yaxis()
        return
    levels = list(_percentiles(numbers.columns).values())
    bands = [(levels[i], levels[-1 - i]) for i in range(len(levels) // 2)]
    for low, high in bands or [("lower", "upper")] * ("lower" in numbers and "upper" in numbers):
        ax.fill_between(x, numbers[low], numbers[high], color=_BLUE, alpha=0.18, linewidth=0, label=f"{low} to {high}")
    ax.plot(x, numbers[main], color=_BLUE, label=str(main))
    if "crude" in numbers:
        ax.plot(x, numbers["crude"], ".", color="grey", label="crude")
    ax.set(xlabel=table.index.name, ylabel=main, yscale="log" if main in _RATES else "linear")
    if len(ax.get_legend_handles_labels()[1]) > 1:
        ax.legend(frameon=False)


def plot_result(result: pd.DataFrame | pd.Series, ax: Any = None) -> Any:
    """Draws a table or statistics, and gives the axes."""
    ax = ax or pyplot.subplots(layout="constrained")[1]
    if isinstance(result, pd.Series):
        _plot_statistics(result, ax)
    elif not np.isnan(_positions(result.columns)).any():
        _plot_matrix(result, ax)
    else:
        _plot_columns(result, ax)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def plot_parameters(title: str, sections: Mapping[str, pd.DataFrame]) -> Any:
    """A panel for each parameter, with a line for each population, and gives the figure."""
    panels: dict[str, list[pd.Series]] = defaultdict(list)
    for label in ("Age", "Year", "Cohort"):
        for name, values in sections[label].items() if label in sections else ():
            if not str(name).startswith("last_rate"):
                panels[str(name).partition(":")[0]].append(values)
    across = min(len(panels), 3)
    down = math.ceil(len(panels) / across)
    figure = pyplot.figure(figsize=(3.6 * across, 2.9 * down), layout="constrained")
    figure.suptitle(title)
    for place, (name, lines) in enumerate(panels.items(), 1):
        ax = figure.add_subplot(down, across, place, title=name, xlabel=lines[0].index.name)
        for line in lines:
            ax.plot(_positions(line.index), line.to_numpy(), label=str(line.name).partition(":")[2])
        if len(lines) > 1:
            ax.legend(frameon=False)
        ax.spines[["top", "right"]].set_visible(False)
    return figure
