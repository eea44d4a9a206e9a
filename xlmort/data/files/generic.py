"""Any table labelled by age or year, long or wide, and the tables that xlmort itself writes."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from xlmort.core.errors import InputError
from xlmort.core.model_warnings import collected
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, is_blank, text_of
from xlmort.data.columns import table_body
from xlmort.data.files.source import CellGrid, FileSource
from xlmort.data.headers import canonical, kind_named
from xlmort.data.labels import age_in
from xlmort.data.numerals import MISSING_IN_FILES, Notation, looks_numeric, read_numbers
from xlmort.data.pivot import Selection, column_name, matrix_rows, series_in
from xlmort.data.plausible import check_not_negative
from xlmort.data.published import published_series
from xlmort.data.select_headers import find_select
from xlmort.data.select_rows import SELECT_CORNER
from xlmort.data.series import Content, FileSeries
from xlmort.data.shapes import Shape, find_shape
from xlmort.data.stacked import find_panels
from xlmort.data.titles import title_kind
from xlmort.data.vocabulary import OTHER_KINDS

_COHORT_FILE = re.compile(r"(?:^|\W)c(?:Mx|Exposures)_\d+x\d|[mfb]ltcoh_\d+x\d")  # the HMD's own file names
_OTHER_COLUMNS = frozenset({"ax", "dx", "nlx", "tx", "a(x)", "d(x)", "M(x)", "nx", "12ax"})
_SSA_TITLE = "United States life table functions"


def notation_of(sheet: CellGrid) -> Notation:
    return Notation(MISSING_IN_FILES, sheet.delimiter, per=sheet.per)


def is_table(rows: Rows) -> bool:
    try:
        with collected():
            return _own_table(rows) is not None or bool(
                find_shape(rows) or find_select(rows) or find_panels(rows) or find_shape(table_body(rows))
            )
    except InputError:
        return True


def read_matrix_of(selection: Selection, caveats: list[str], measure: Measure | None = None) -> Content:
    """A surface; or rows with their own corner, for a cohort table or a life table's other columns."""
    surface = selection.surface()
    surface = surface.with_values(surface.values / selection.per, measure)
    if np.isnan(surface.values).all():
        raise InputError("has no numbers in that series: every value is missing.")
    may_be_signed = surface.measure is Measure.UNKNOWN and np.nanmax(surface.values) < 100
    if not may_be_signed and surface.measure not in (Measure.IMPROVEMENT, Measure.RESIDUAL):
        check_not_negative(surface)
    elif may_be_signed and (negative := surface.values < 0).any():
        caveats.append(f"it has negative values, as at {surface.place(negative)}")
    if selection.per != 1:
        caveats.append(f"divided by {selection.per:,}")
    header = selection.names[0]
    corner = column_name(header) if is_other_column(header) else None
    if surface.measure is Measure.UNKNOWN:
        kind = kind_named(header) or title_kind(selection.shape.title)
        corner = corner or (kind if kind in (*OTHER_KINDS, "px", "dx") else None)
    if (per := selection.titled_per(surface)) != 1 and surface.measure is Measure.IMPROVEMENT:
        surface = surface.with_values(surface.values / per)
    elif per != 1:
        corner = f"{surface.measure.value} per {per}"
    if selection.shape.by_cohort:
        caveats.append("the years are years of birth")
        return matrix_rows(surface, f"cohort_{corner or surface.measure.value}")
    return matrix_rows(surface, corner) if corner else surface


def is_other_column(header: object) -> bool:
    """Whether it is a life table's column for which there is no Measure."""
    return canonical(header) in _OTHER_COLUMNS


def shaped_series(shape: Shape, sheet: CellGrid, measure: Measure | None = None) -> list[FileSeries]:
    """`measure` is given where a title says what every column holds."""
    series = series_in(shape, notation_of(sheet), partial(read_matrix_of, measure=measure))
    other = [any(map(is_other_column, each.parts[-1:])) for each in series]
    return [
        replace(each, measure=None if is_other else measure or each.measure) if each.measure else each
        for each, is_other in zip(series, other, strict=True)
    ]


def read_generic(sheet: CellGrid) -> FileSource | None:
    if (table := _own_table(sheet.rows)) is not None:
        return FileSource("", [FileSeries((), partial(_numbers_under_header, table, sheet))])
    if published := published_series(sheet.rows, notation_of(sheet), sheet.select, read_matrix_of):
        lines = [[text_of(cell) for cell in row if not is_blank(cell)] for row in sheet.rows[:3]]
        return FileSource(next((line[0] for line in lines if len(line) == 1 and line[0][:4] != "sep="), ""), published)
    shape = find_shape(sheet.rows) or find_shape(table_body(sheet.rows))
    if shape is None:
        return None
    lines = [[text_of(cell) for cell in row if not is_blank(cell)] for row in shape.titles]
    title = next((line[0] for line in lines if len(line) == 1 and not line[0].startswith("sep=")), "")
    if _COHORT_FILE.search(sheet.file_name):
        shape = replace(shape, titles=[["(cohort 1x1)"]])
    series = shaped_series(shape, sheet)
    if title.startswith(_SSA_TITLE):
        sex = [text_of(row[0]) for row in shape.titles if canonical(row[0]) in ("male", "female")]
        series = [replace(each, tags=(*each.tags, *sex)) for each in series]
        return FileSource(", ".join(["US Social Security Administration: " + title, *sex]), series)
    return FileSource(title, series)


def _own_table(rows: Rows) -> Rows | None:
    """A select table, a spot curve, or two bare columns of ages and numbers."""
    if len(rows[0]) < 2 or not any(canonical(row[0]) in ("selectqx", "term") for row in rows[:20]):
        bare = len(rows[0]) == 2 and len(rows) > 2 and all(age_in(row[0]) and looks_numeric(row[1]) for row in rows)
        return [["Age", "value"], *rows] if bare else None
    table = table_body(rows)
    header = [text_of(cell).casefold() for cell in table[0]]
    return table if len(table) > 1 and (header[0] == SELECT_CORNER or header == ["term", "spot"]) else None


def _numbers_under_header(table: Rows, sheet: CellGrid, _: list[str]) -> Rows:
    header, *body = table
    labelled = [j for j, name in enumerate(header) if canonical(name) in ("age", "selectqx", "ultimateage")]
    block = [[None if j in labelled else cell for j, cell in enumerate(row)] for row in body]
    values = read_numbers(block, lambda i, j: f"{text_of(body[i][0])} under {text_of(header[j])}", notation_of(sheet))
    cells = np.where(np.isnan(values), "", values.astype(object)).tolist()
    for row, read in zip(body, cells, strict=True):
        for j in labelled:
            read[j] = _label(row[j])
    return [[*map(_label, header)], *cells]


def _label(cell: object) -> int | str:
    text = text_of(cell)
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else text


def read_wide(rows: Rows, notation: Notation, measure: Measure, caveats: list[str]) -> Surface:
    """A matrix that a reader has put together, with ages down and years across."""
    shape = Shape([], rows[0], rows[1:], age=0, across=tuple(range(1, len(rows[0]))))
    surface = read_matrix_of(Selection(shape, None, (), notation), caveats, measure)
    assert isinstance(surface, Surface)
    return surface
