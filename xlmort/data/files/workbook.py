"""The worksheets of a workbook, as values."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable

from xlmort.core.errors import InputError, suggest
from xlmort.data.cells import Rows
from xlmort.data.files.cut_out import cut_out, rectangle
from xlmort.data.files.limits import LARGEST_UNPACKED, check_cells, check_size
from xlmort.data.files.other_workbooks import other_sheets
from xlmort.data.hints import HintNeeded

_NO_VALUE = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # an .xls file, or any workbook with a password


def read_workbook(
    data: bytes, wanted: Callable[[list[str]], list[str]], sheet: str | None = None, cells: str | None = None
) -> dict[str, Rows]:
    """The trimmed cells of one `sheet`, or else of the visible sheets that `wanted` picks. `cells` is a range."""

    def pick(visible: dict[str, bool]) -> list[str]:
        names = wanted([name for name, shown in visible.items() if shown])
        if sheet is not None:
            names = [name for name in visible if name.strip().casefold() == sheet.strip().casefold()][:1]
            if not names:
                raise HintNeeded(f'has no sheet "{sheet[:40]}". {suggest(sheet, visible)}', "sheet", tuple(visible))
        if cells and len(names) > 1:
            cure = f"Name one with --sheet: {'; '.join(names[:30])}."
            raise HintNeeded(f"has {len(names)} sheets on which that range could lie. {cure}", "sheet", tuple(names))
        return names

    try:
        if data.startswith(OLE_SIGNATURE) or not _inspect(data):
            sheets = other_sheets(data, pick)
        else:
            sheets = _xlsx_sheets(data, pick)
    except (InputError, MemoryError):
        raise
    except Exception:  # zipfile, zlib, the XML parsers and the readers each have their own ways to fail
        raise InputError("is a damaged workbook. Open it in Excel and save it again.") from None
    kept = {name: cut_out(rows, cells) if cells else rectangle(rows) for name, rows in sheets.items()}
    return {name: rows for name, rows in kept.items() if rows}


def _inspect(data: bytes) -> bool:
    """Refuses an archive that is too large or unsafe. The result is whether it is an .xlsx workbook."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}.isdisjoint(archive.namelist()):
            raise InputError("is an archive, but not a workbook. Unpack it, or save it as .xlsx or CSV.")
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
        return "xl/workbook.xml" in archive.namelist()


def _xlsx_sheets(data: bytes, pick: Callable[[dict[str, bool]], list[str]]) -> dict[str, Rows]:
    """Rows keep their numbers: a blank one is an empty list."""
    import openpyxl

    sheets = {}
    cells = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        for name in pick({sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}):
            sheet = book[name]
            sheet.reset_dimensions()  # the stated extent is often wrong
            rows: Rows = []
            width = filled = 0
            for number, row in enumerate(sheet.iter_rows(values_only=True)):
                rows.append(list(row) if row.count(None) < len(row) else [])
                width, filled = max(width, len(rows[-1])), filled + bool(rows[-1])
                check_cells(cells + width * filled, number)
            cells += width * filled
            sheets[name] = rows
        book.close()
    return sheets
