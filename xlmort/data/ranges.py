"""A range of cells read as a surface: wide, transposed or long, in any order, among titles, totals and notes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlmort.core.axes import Axis
from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, as_rows, text_of, trimmed
from xlmort.data.headers import measure_named
from xlmort.data.labels import MAX_AGE, YEARS, run_of
from xlmort.data.numerals import LARGEST, plain_numbers, read_numbers
from xlmort.data.pasted import after_changes_of_territory, split_lines
from xlmort.data.pivot import Selection, by_calendar_year, matrix_rows, selections
from xlmort.data.plausible import check_not_negative
from xlmort.data.series import FileSeries, choose, shortened
from xlmort.data.shapes import find_shape
from xlmort.data.stacked import PlainTable, find_panels
from xlmort.data.titles import title_kind
from xlmort.data.vocabulary import sex_words

__all__ = ["is_matrix", "matrix_rows", "measure_named", "read_numbers", "read_surface", "read_surfaces", "surface_in"]

_PLAIN_CORNERS = {measure.value: measure for measure in Measure} | dict.fromkeys(("", "Age", "age"), Measure.UNKNOWN)
_PICK = "Select just one, or pick it with option series or MORT_MATRIX"


def _clean_matrix(rows: Rows) -> Surface | None:
    """The quick way, for a matrix as we write it: single ages and years in order, and nothing but numbers."""
    measure = _PLAIN_CORNERS.get(text_of(rows[0][0]))
    if measure is None or len(rows) < 2 or not (years := run_of(rows[0][1:], YEARS)):
        return None
    labels = [row[0] for row in rows[1:]]
    if open_ended := len(labels) > 1 and type(labels[-2]) in (int, float) and labels[-1] == f"{labels[-2] + 1:g}+":
        labels[-1] = labels[-2] + 1
    if not (ages := run_of(labels, range(MAX_AGE + 1))):
        return None
    body = rows[1:]  # packed with its ages, as to slice each row takes a third as long again
    body[-1] = [labels[-1], *body[-1][1:]]
    values = plain_numbers(body)
    if values is None or (not np.vdot(values, values) <= LARGEST and (np.abs(values) > LARGEST).any()):
        return None
    return Surface(values[:, 1:], Axis(ages.starts, ages.widths, True) if open_ended else ages, years, measure)


class CleanMatrix(list[list[Any]]):
    """Rows that have been read the quick way already."""

    surface: Surface


def read_if_clean(rows: Rows) -> Rows:
    """The same cells, as a `CleanMatrix` if they are one, with no blank margin."""
    if (surface := _clean_matrix(rows) if min(len(rows), len(rows[0])) > 1 else None) is None:
        return rows
    clean = CleanMatrix(rows)
    clean.surface = surface
    return clean


def is_matrix(rows: Rows) -> bool:
    """Whether trimmed rows hold values by both age and year."""
    rows = split_lines(rows)
    if len(rows) > 1 and text_of(rows[0][0]) in _PLAIN_CORNERS and run_of(rows[0][1:], YEARS):
        return run_of([rows[1][0]], range(MAX_AGE + 1)) is not None or _has_matrix_shape(rows)
    return _has_matrix_shape(rows)


def _has_matrix_shape(rows: Rows) -> bool:
    tables = [panel.rows for panel in find_panels(rows) or () if panel.listed] or [rows]
    return bool(rows) and all((shape := find_shape(table)) is not None and shape.is_matrix for table in tables)


def _selections(rows: Rows) -> list[Selection]:
    if rows and [text_of(cell).casefold() for cell in rows[0][:2]] == ["item", "value"]:
        raise InputError("is a fit, not a matrix. FITTED_RATES and PROJECT_RATES give its rates.")
    rows = split_lines(rows)
    panels = [panel for panel in find_panels(rows) or () if panel.listed] or [PlainTable((), rows)]
    found = []
    for panel in panels:
        shape = find_shape(panel.rows) if rows else None
        if shape is None or not shape.is_matrix:
            raise InputError(
                "is not a matrix. Select ages down and years across, with both sets of labels, "
                "or columns headed Year and Age beside the values."
            )
        if shape.year is not None and title_kind(shape.title) == Measure.POPULATION:
            shape = after_changes_of_territory(shape, shape.year)[0]
        found += [replace(each, parts=(*panel.parts, *each.parts)) for each in selections(shape)]
    return found


def _surface(selection: Selection, signed: bool, per: float | None) -> Surface:
    surface = selection.surface()
    if not signed and surface.measure not in (Measure.IMPROVEMENT, Measure.RESIDUAL):
        check_not_negative(surface)
    labelled = selection.per * selection.titled_per(surface)
    if labelled != 1 and per not in (None, labelled):
        raise InputError(f"is labelled per {labelled:,}, but option per says {per:g}. Correct one of them.")
    surface = _divided(surface, per or labelled)
    return by_calendar_year(surface) if selection.shape.by_cohort else surface


def _divided(surface: Surface, per: float) -> Surface:
    return surface if per == 1 else surface.with_values(surface.values / per)


def _as_series(found: list[Selection], signed: bool, per: float | None) -> list[FileSeries]:
    def series(each: Selection) -> FileSeries:
        titled = sex_words(each.shape.title)
        tags = (*each.sexes, *(titled if len(titled) == 1 and len(found) == 1 else ()))
        return FileSeries(each.parts, lambda _: _surface(each, signed, per), each.measure, tags)

    return shortened([series(each) for each in found])


def read_surface(
    value: object,
    signed: bool = False,
    *,
    per: float | None = None,
    series: str | None = None,
    prefer: Sequence[Measure] = (),
) -> Surface:
    """A matrix with its labels. Negative values are refused unless it is `signed`.

    Values are divided by `per`. Among several series, `series` picks by name; else the first measure of `prefer`.
    """
    return surface_in(as_rows(value), signed, per, series, prefer)


def surface_in(rows: Rows, signed: bool, per: float | None, series: str | None, prefer: Sequence[Measure]) -> Surface:
    """As `read_surface`, for rows that are a rectangle already."""
    if isinstance(rows, CleanMatrix) and not series:
        surface: Surface | None = rows.surface
    else:
        rows = trimmed(rows)
        surface = _clean_matrix(rows) if rows and not series else None
    if surface:
        is_signed = signed or surface.measure in (Measure.IMPROVEMENT, Measure.RESIDUAL)
        return _divided(surface if is_signed else check_not_negative(surface), per or 1)
    found = _as_series(_selections(rows), signed, per)
    preferred = next(filter(None, ([each for each in found if each.measure is one] for one in prefer)), found)
    try:
        chosen = choose(preferred, series, "Name one" if series else _PICK)
    except InputError:
        if not series or preferred is found:
            raise
        chosen = choose(found, series, "Name one")
    content = chosen.read([])
    assert isinstance(content, Surface)
    return content


def read_surfaces(value: object, *, per: float | None = None) -> dict[str, Surface]:
    """Every series of a range by name: one for each population in its key columns, or for each column of values."""
    found = _as_series(_selections(trimmed(as_rows(value))), False, per)
    surfaces = {}
    for each in found:
        try:
            content = each.read([])
        except InputError as error:
            raise InputError(f"({each.name}) {error}" if each.name else str(error)) from None
        assert isinstance(content, Surface)
        surfaces[each.name or ", ".join(each.tags)] = content
    return surfaces
