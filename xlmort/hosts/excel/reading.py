"""What a ribbon action may see of the open workbook."""

from collections.abc import Sequence
from itertools import pairwise

import xlwings as xw

from xlmort.core.errors import InputError
from xlmort.data.cells import text_of
from xlmort.hosts.excel.com_values import from_com
from xlmort.workbooks.actions.dialogue import Selected
from xlmort.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area

MOST_CELLS = 2_000_000
_WHERE_TABLES_START = "A1:GR20"


def area_of(cells: xw.Range) -> Area:
    return Area(cells.sheet.name, cells.row, cells.column, *cells.shape)


def range_at(book: xw.Book, area: Area) -> xw.Range:
    return book.sheets[area.sheet].range(area.a1)


def picked_range(book: xw.Book, address: Sequence[str]) -> xw.Range:
    """From the workbook, sheet and address that the VBA sends."""
    book_name, sheet, cells = address
    if book_name != book.name:
        raise InputError(f"That range is in {book_name}. Copy it into {book.name} first.")
    if "," in cells or ";" in cells:
        raise InputError("Several separate ranges are selected. Select one rectangle, or one cell of a table.")
    return book.sheets[sheet].range(cells)


def read_selected(book: xw.Book, address: Sequence[str]) -> Selected:
    """One cell stands for the spill or the table around it, and whole columns or rows for their used part."""
    cells = picked_range(book, address)
    area, corner = area_of(cells), range_at(book, area_of(cells).cell()).api
    spill = None
    if corner.HasSpill:
        spill = area_of(cells.sheet.range(corner.SpillParent.SpillingToRange.Address))
    if area.height == area.width == 1:
        if not spill and cells.sheet.api.ProtectContents:
            raise InputError(f"{area.sheet} is protected, so Excel cannot find a table's edges. Select all of it.")
        area = spill or area_of(cells.current_region)
    used = area_of(cells.sheet.used_range)
    height = max(1, used.last_row - area.row + 1) if area.last_row == LAST_ROW else area.height
    width = max(1, used.last_column - area.column + 1) if area.last_column == LAST_COLUMN else area.width
    area = area.part(height=height, width=width)
    if height * width > MOST_CELLS:
        raise InputError(f"{area.a1} has more than {MOST_CELLS:,} cells. Select just the data.")
    formula = formula_in(book, spill or area_of(cells))
    return Selected(area, from_com(range_at(book, area).api.Value2), area == spill, formula)


def formula_in(book: xw.Book, area: Area) -> str:
    """Of its first cell, unless a protected sheet hides it."""
    cell = range_at(book, area.cell())
    return "" if cell.sheet.api.ProtectContents and cell.api.FormulaHidden else str(cell.api.Formula)


def tables_with_corner(book: xw.Book, corner: str) -> list[Area]:
    """Near the top of each sheet, the cells that hold just this word and have a label beside them."""
    found = []
    for sheet in book.sheets:
        for row, cells in enumerate(from_com(sheet.range(_WHERE_TABLES_START).api.Value2), 1):
            for column, (cell, beside) in enumerate(pairwise(cells), 1):
                if isinstance(cell, str) and cell.strip().casefold() == corner and text_of(beside)[:1].isdigit():
                    found.append(Area(sheet.name, row, column))
    return found
