"""From a path to the series in it, by the file's content rather than its name."""

import gzip
import io
import re
import zlib
from dataclasses import replace
from functools import partial
from pathlib import Path

from xlmort.core.choices import choice_of
from xlmort.core.errors import InputError, about
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, is_blank
from xlmort.data.files import eurostat, generic, soa, wonder
from xlmort.data.files.eiopa import read_eiopa, sheets_to_read
from xlmort.data.files.hmd import read_hmd
from xlmort.data.files.limits import LARGEST_FILE, check_size
from xlmort.data.files.source import CellGrid, FileSource
from xlmort.data.files.text import decode, read_text
from xlmort.data.files.workbook import OLE_SIGNATURE, read_workbook
from xlmort.data.headers import measure_named, per_named
from xlmort.data.hints import FileHints, HintNeeded
from xlmort.data.labels import age_in
from xlmort.data.numerals import looks_numeric
from xlmort.data.published import refuse
from xlmort.data.select_headers import SelectRows
from xlmort.data.series import Content, FileSeries, shortened

_READERS = (eurostat.read_eurostat, wonder.read_wonder, soa.read_soa_csv, read_hmd, generic.read_generic)
_NO_TABLE = (
    "holds no table labelled by age or year. Put ages down and years across, or head the columns Year, Age and the "
    "name of the values. Or point to the ages and numbers with --sheet and --range, and name them with --measure."
)


def open_source(path: Path, hints: FileHints = FileHints()) -> FileSource:
    with about("--select"):
        select = None if hints.select is None else choice_of(SelectRows, hints.select)
    per = None if per_named(hints.measure) == 1 else per_named(hints.measure)
    data = _contents(path)
    if data.startswith((b"PK", OLE_SIGNATURE)):
        sheets = read_workbook(data, sheets_to_read, hints.sheet, hints.range)
        grids = {
            name: CellGrid(_pointed(rows, hints), path.name, select=select, per=per) for name, rows in sheets.items()
        }
        return read_eiopa(sheets) or _workbook(grids)
    if hints.sheet is not None:
        raise InputError("is not a workbook, and has no sheets. Leave --sheet out.")
    text = decode(data)
    if not text.strip():
        raise InputError("is empty.")
    if re.match(r"\s*<(!doctype html|html)", text, re.IGNORECASE):
        raise InputError("is a web page, not data: the site may have asked you to log in. Download it again.")
    if re.match(r"\s*<[?!A-Za-z]", text):
        if hints.range:
            raise InputError("is XML, and has no cells. Leave --range out.")
        return soa.read_xtbml(text, select)
    grid = read_text(text, path.name, _is_table, hints.range)
    source = _sheet(replace(grid, rows=_pointed(grid.rows, hints), select=select, per=per))
    if source is None:
        raise HintNeeded(_NO_TABLE, "range")
    return source


def has_cells(path: Path) -> bool:
    """Whether a file can be opened as sheets or lines, so that a range could be named in it."""
    try:
        data = _contents(path)
        return data.startswith((b"PK", OLE_SIGNATURE)) or bool(re.match(r"\s*[^<\s]", decode(data[:4000])))
    except InputError:
        return False


def _pointed(rows: Rows, hints: FileHints) -> Rows:
    """In a range that the user has pointed to, the first column holds the ages, whatever heads it."""
    if not hints.range or len(rows) < 2 or _is_table(rows):
        return rows
    top = next((i for i, row in enumerate(rows) if age_in(row[0])), None)
    if top == 0:
        return [["Age", *(f"column {j}" for j in range(2, len(rows[0]) + 1))], *rows]
    return rows if top is None else [*rows[: top - 1], ["Age", *rows[top - 1][1:]], *rows[top:]]


def _contents(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError("is a folder. Give a file in it." if path.is_dir() else "is not there. Check its path.")
        check_size(path.stat().st_size, LARGEST_FILE)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be opened: {error.strerror}.") from None
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(LARGEST_FILE + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError("is a damaged .gz file. Download it again.") from None
        check_size(len(data), LARGEST_FILE, "unpacks to")
    return data


def _is_table(rows: Rows) -> bool:
    known = eurostat.header_row(rows) is not None or wonder.header_row(rows) is not None or soa.is_soa_csv(rows)
    return known or generic.is_table(rows)


def _sheet(sheet: CellGrid) -> FileSource | None:
    source = next(filter(None, (read(sheet) for read in _READERS)), None) if sheet.rows else None
    if source is None or not source.series:
        return None
    return replace(source, description="; ".join(filter(None, [source.description, *sheet.caveats])))


def _workbook(sheets: dict[str, CellGrid]) -> FileSource:
    """Every sheet's series, each named after its sheet too. A faulty sheet is refused only if it is chosen."""
    sources: dict[str, FileSource] = {}
    for name, grid in sheets.items():
        try:
            source = _sheet(grid)
        except InputError as error:
            source = FileSource("", [FileSeries((), partial(refuse, error), Measure.UNKNOWN)])
        if source:
            sources[name] = source
    if not sources:
        raise HintNeeded(_NO_TABLE, "range")
    series = [_on_sheet(each, name) for name, source in sources.items() for each in source.series]
    descriptions = {source.description for source in sources.values()}
    january = any(source.first_of_january for source in sources.values())
    unread = [name for name, grid in sheets.items() if name not in sources and _is_mostly_numbers(grid.rows)]
    facts = [descriptions.pop() if len(descriptions) == 1 else ""]
    facts += [f"no table by age or year was found on {', '.join(unread[:10])}"] if unread else []
    return FileSource("; ".join(filter(None, facts)), shortened(series), january)


def _is_mostly_numbers(rows: Rows) -> bool:
    cells = [cell for row in rows[:200] for cell in row if not is_blank(cell)]
    return 2 * sum(map(looks_numeric, cells)) > len(cells)


def _on_sheet(series: FileSeries, sheet: str) -> FileSeries:
    """A sheet called Deaths says what an unlabelled matrix on it holds."""
    measure = measure_named(sheet) if series.measure is Measure.UNKNOWN else series.measure
    if measure not in (Measure.DEATHS, Measure.EXPOSURE, Measure.POPULATION) and sheet.casefold() != measure:
        measure = series.measure

    def read(caveats: list[str]) -> Content:
        try:
            content = series.read(caveats)
        except InputError as error:
            error.args = (f'(sheet "{sheet}") {error}',)
            raise
        unlabelled = isinstance(content, Surface) and content.measure is Measure.UNKNOWN
        return content.with_values(content.values, measure) if isinstance(content, Surface) and unlabelled else content

    return replace(series, parts=(sheet, *series.parts), read=read, measure=measure)
