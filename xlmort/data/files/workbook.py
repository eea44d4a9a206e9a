"""The worksheets of an .xlsx file, as values."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, trimmed
from xlmort.data.files.limits import LARGEST_UNPACKED, check_cells, check_size

_NO_VALUE = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


def read_workbook(data: bytes, wanted: Callable[[list[str]], list[str]]) -> dict[str, Rows]:
    """The trimmed cells of those visible sheets that `wanted` picks by name."""
    try:
        _inspect(data)
        return _sheets(data, wanted)
    except (InputError, MemoryError):
        raise
    except Exception:  # zipfile, zlib, the XML parsers and openpyxl each have their own ways to fail
        raise InputError("is a damaged workbook. Open it in Excel and save it again.") from None


def _inspect(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("is an archive, but not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV.")
        check_size(sum(part.file_size for part in archive.infolist()), LARGEST_UNPACKED, "unpacks to")
        for part in (part for part in archive.infolist() if part.filename.endswith((".xml", ".rels"))):
            with archive.open(part) as file:
                content = file.read(part.file_size)
            if b"<!DOCTYPE" in content or b"<!DOCTYPE" in content[:4000].replace(b"\0", b""):
                raise InputError("declares XML entities, which are never expanded. Save it again in Excel.")
            if part.filename.startswith("xl/worksheets/") and (match := _NO_VALUE.search(content)):
                raise InputError(
                    f"has a formula with no saved value, in cell {match[1].decode()}. Open it in Excel and save it."
                )


def _sheets(data: bytes, wanted: Callable[[list[str]], list[str]]) -> dict[str, Rows]:
    import openpyxl

    sheets = {}
    cells = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        names = wanted([sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"])
        for sheet in (book[name] for name in names):
            sheet.reset_dimensions()  # the stated extent is often wrong
            rows: Rows = []
            width = 0
            for number, row in enumerate(sheet.iter_rows(values_only=True)):
                if row.count(None) < len(row):
                    rows.append(list(row))
                    width = max(width, len(row))
                check_cells(cells + width * len(rows), number)
            cells += width * len(rows)
            sheets[sheet.title] = trimmed([row + [None] * (width - len(row)) for row in rows])
        book.close()
    return {name: rows for name, rows in sheets.items() if rows}
