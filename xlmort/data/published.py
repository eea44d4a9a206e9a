"""The series in a publisher's sheet, whether it is a file or a pasted range."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows
from xlmort.data.columns import table_body
from xlmort.data.numerals import Notation
from xlmort.data.pivot import Selection, matrix_rows, series_in
from xlmort.data.select_headers import SelectRows, find_select
from xlmort.data.select_layouts import read_select
from xlmort.data.series import Content, FileSeries, choose, shortened
from xlmort.data.shapes import find_shape
from xlmort.data.stacked import PlainTable, find_panels

MatrixReader = Callable[[Selection, list[str]], Content]


def published_series(
    rows: Rows, notation: Notation, select: SelectRows | None, matrix: MatrixReader
) -> list[FileSeries]:
    """The series of a select table or of a sheet with stacked headers or several tables. Others give none."""
    layout = find_select(rows)
    if layout is not None and layout.is_alone:
        return [FileSeries((), lambda _: read_select(layout, select, notation))]
    series = [
        replace(
            each, parts=(*panel.parts, *each.parts), tags=(*each.tags, *panel.tags), listed=each.listed and panel.listed
        )
        for panel in find_panels(rows) or ()
        for each in _panel_series(panel, notation, select, matrix)
    ]
    if layout is not None and not series:
        return [FileSeries((), lambda _: read_select(layout, select, notation))]
    return shortened(series)


def _panel_series(
    panel: PlainTable, notation: Notation, select: SelectRows | None, matrix: MatrixReader
) -> list[FileSeries]:
    """A faulty table is refused only if it is chosen."""
    try:
        if layout := find_select(panel.rows):
            return [FileSeries((), lambda _: read_select(layout, select, notation))]
        if (shape := find_shape(panel.rows)) is None:
            raise InputError("has a table whose ages and headers cannot be told apart. Point to it with --range.")
        series = series_in(shape, notation, matrix)
        return [replace(each, parts=()) for each in series] if len(series) == 1 else series
    except InputError as error:
        return [FileSeries((), partial(refuse, error))]


def refuse(error: InputError, _: list[str]) -> Content:
    raise error


def plain_table(
    rows: Rows, series: str | None = None, select: SelectRows | None = None, per: float | None = None
) -> Rows:
    """One table by age, or one select table, out of a pasted range. A range that is plain already is unchanged."""
    found = published_series(rows, Notation(per=per), select, _as_rows)
    if not found and series and (shape := find_shape(rows) or find_shape(table_body(rows))):
        found = series_in(shape, Notation(), _as_rows)
    if not found:
        if series:
            raise InputError(f'has no series "{series[:60]}". Leave option series out.')
        return rows
    content = choose(found, series, "Name one in option series").read([])
    assert isinstance(content, list)
    return content


def _as_rows(selection: Selection, _: list[str]) -> Rows:
    surface = selection.surface()
    per = selection.per * selection.titled_per(surface)
    return matrix_rows(surface, f"{'cohort_' * selection.shape.by_cohort}{surface.measure}{f' per {per}' * (per != 1)}")
