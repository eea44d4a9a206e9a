"""The worksheets of .xls, .xlsb and .ods files, read by calamine.

Calamine lays a sheet out as one rectangle, so a small file with one far cell could fill the memory. The extent of the
zipped formats is therefore measured first. An .xls sheet has at most 65,536 rows of 256 cells.
"""

import io
import struct
import zipfile
from collections.abc import Callable, Iterator
from xml.parsers import expat

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows
from xlmort.data.files.limits import check_cells

_ROW_RECORD, _VALUE_RECORDS = 0, range(2, 12)  # of the binary format, MS-XLSB


def other_sheets(data: bytes, pick: Callable[[dict[str, bool]], list[str]]) -> dict[str, Rows]:
    import python_calamine as calamine

    if data.startswith(b"PK"):
        total = 0
        for height, width in _extents(data):
            check_cells(total := total + height * width, height)
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        worksheets = [each for each in book.sheets_metadata if each.typ == calamine.SheetTypeEnum.WorkSheet]
        sheets, total = {}, 0
        for name in pick({each.name: each.visible == calamine.SheetVisibleEnum.Visible for each in worksheets}):
            sheet = book.get_sheet_by_name(name)
            height, width = (last + 1 for last in sheet.end or (-1, -1))
            check_cells(total := total + height * width, height)
            sheets[name] = [list(row) for row in sheet.to_python(skip_empty_area=False)] if height else []
        return sheets
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException:  # a panic in calamine is no Exception
        raise InputError(
            "is a damaged workbook, or has a password. Save it as .xlsx or CSV, with no password."
        ) from None


def _extents(data: bytes) -> Iterator[tuple[int, int]]:
    """The rows and columns, from A1 to the last value, of each sheet."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            if name == "content.xml":
                yield from _ods_extents(archive.read(name))
            elif name.startswith("xl/worksheets/") and name.endswith(".bin") and "binaryIndex" not in name:
                yield _xlsb_extent(archive.read(name))


def _ods_extents(content: bytes) -> list[tuple[int, int]]:
    extents = [(0, 0)]
    rows = columns = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal rows, columns
        if tag == "table:table":
            extents.append((0, 0))
            rows = 0
        elif tag == "table:table-row":
            rows, columns = rows + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            columns += int(attributes.get("table:number-columns-repeated", 1))
            if "table:formula" in attributes or any(name.startswith("office:") for name in attributes):
                extents[-1] = (rows, max(extents[-1][1], columns))

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.Parse(content, True)
    return extents


def _xlsb_extent(content: bytes) -> tuple[int, int]:
    at = row = height = width = 0

    def number() -> int:
        """Seven bits to a byte, for as long as the eighth is set."""
        nonlocal at
        value = shift = 0
        while True:
            value, shift, at = value | (content[at] & 0x7F) << shift, shift + 7, at + 1
            if content[at - 1] < 0x80 or shift == 28:
                return value

    while at < len(content):
        kind, size = number(), number()
        if kind == _ROW_RECORD:
            row = struct.unpack_from("<I", content, at)[0]
        elif kind in _VALUE_RECORDS:
            height, width = max(height, row + 1), max(width, struct.unpack_from("<I", content, at)[0] + 1)
        at += size
    return height, width
