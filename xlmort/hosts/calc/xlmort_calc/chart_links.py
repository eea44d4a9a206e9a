"""Keeping a template's charts live when a sheet is inserted, moved or deleted.

Calc then points each series at the right cells, but listens for changes on the wrong sheet, so the chart is never drawn
again. A series that is given its cells anew listens in the right place.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import unohelper
from com.sun.star.util import XModifyListener

_CHART_SHEET = "Chart data"  # by which a template is known


def _labelled_sequences(chart: Any) -> Iterator[Any]:
    diagram = chart.FirstDiagram
    for system in diagram.CoordinateSystems if diagram else ():
        if categories := system.getAxisByDimension(0, 0).ScaleData.Categories:
            yield categories
        for kind in system.ChartTypes:
            for series in kind.DataSeries:
                yield from series.DataSequences


def _link_again(chart: Any) -> None:
    def renewed(sequence: Any) -> Any:
        fresh = chart.DataProvider.createDataSequenceByRangeRepresentation(sequence.SourceRangeRepresentation)
        fresh.Role, fresh.IncludeHiddenCells = sequence.Role, sequence.IncludeHiddenCells
        return fresh

    def is_in_cells(sequence: Any) -> bool:
        can_be_read = chart.DataProvider.createDataSequenceByRangeRepresentationPossible
        return sequence is not None and can_be_read(sequence.SourceRangeRepresentation)

    for each in _labelled_sequences(chart):
        if is_in_cells(each.Values):
            each.setValues(renewed(each.Values))
        if is_in_cells(each.Label):
            each.setLabel(renewed(each.Label))
    chart.setModified(True)  # its cells are now out of date, and pass on no change until drawing has read them


class _OnChange(unohelper.Base, XModifyListener):
    def __init__(self, names: tuple[str, ...]) -> None:
        self._names = names

    def modified(self, event: Any) -> None:
        sheets = event.Source.Sheets
        if (names := sheets.ElementNames) != self._names:
            self._names = names
            for chart in (each.EmbeddedObject for sheet in sheets for each in sheet.Charts):
                if not chart.hasInternalDataProvider():
                    _link_again(chart)

    def disposing(self, _event: Any) -> None:
        """There is nothing to release."""


def keep_charts_live(document: Any) -> None:
    """Other workbooks are left alone."""
    if document.Sheets.hasByName(_CHART_SHEET):
        document.addModifyListener(_OnChange(document.Sheets.ElementNames))
