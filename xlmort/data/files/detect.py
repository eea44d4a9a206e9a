"""From a path to the series in it, by the file's content rather than its name."""

import gzip
import io
import re
import zlib
from dataclasses import replace
from functools import partial
from pathlib import Path

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows
from xlmort.data.files import eurostat, generic, soa, wonder
from xlmort.data.files.eiopa import read_eiopa, sheets_to_read
from xlmort.data.files.hmd import read_hmd
from xlmort.data.files.limits import LARGEST_FILE, check_size
from xlmort.data.files.source import CellGrid, FileSource
from xlmort.data.files.text import decode, read_text
from xlmort.data.files.workbook import read_workbook
from xlmort.data.headers import measure_named
from xlmort.data.series import Content, FileSeries, shortened

_READERS = (eurostat.read_eurostat, wonder.read_wonder, soa.read_soa_csv, read_hmd, generic.read_generic)
_NO_TABLE = (
    "holds no table labelled by age or year. Put ages down and years across, "
    "or head the columns Year, Age and the name of the values."
)


def open_source(path: Path) -> FileSource:
    data = _contents(path)
    if data.startswith(b"PK"):
        sheets = read_workbook(data, sheets_to_read)
        return read_eiopa(sheets) or _workbook(sheets, path.name)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old .xls workbook, or has a password. Save it as .xlsx or CSV, with no password.")
    text = decode(data)
    if not text.strip():
        raise InputError("is empty.")
    if re.match(r"\s*<(!doctype html|html)", text, re.IGNORECASE):
        raise InputError("is a web page, not data: the site may have asked you to log in. Download it again.")
    if re.match(r"\s*<[?!A-Za-z]", text):
        return soa.read_xtbml(text)
    source = _sheet(read_text(text, path.name, _is_table))
    if source is None:
        raise InputError(_NO_TABLE)
    return source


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


def _workbook(sheets: dict[str, Rows], file_name: str) -> FileSource:
    """Every sheet's series, each named after its sheet too. A faulty sheet is refused only if it is chosen."""
    sources: dict[str, FileSource] = {}
    for name, rows in sheets.items():
        try:
            source = _sheet(CellGrid(rows, file_name))
        except InputError as error:
            source = FileSource("", [FileSeries((), partial(_refuse, error), Measure.UNKNOWN)])
        if source:
            sources[name] = source
    if not sources:
        raise InputError(_NO_TABLE)
    series = [_on_sheet(each, name) for name, source in sources.items() for each in source.series]
    descriptions = {source.description for source in sources.values()}
    january = any(source.first_of_january for source in sources.values())
    return FileSource(descriptions.pop() if len(descriptions) == 1 else "", shortened(series), january)


def _refuse(error: InputError, _: list[str]) -> Content:
    raise error


def _on_sheet(series: FileSeries, sheet: str) -> FileSeries:
    """A sheet called Deaths says what an unlabelled matrix on it holds."""
    measure = measure_named(sheet) if series.measure is Measure.UNKNOWN else series.measure
    if measure not in (Measure.DEATHS, Measure.EXPOSURE, Measure.POPULATION) and sheet.casefold() != measure:
        measure = series.measure

    def read(caveats: list[str]) -> Content:
        try:
            content = series.read(caveats)
        except InputError as error:
            raise InputError(f'(sheet "{sheet}") {error}') from None
        unlabelled = isinstance(content, Surface) and content.measure is Measure.UNKNOWN
        return content.with_values(content.values, measure) if isinstance(content, Surface) and unlabelled else content

    return replace(series, parts=(sheet, *series.parts), read=read, measure=measure)
