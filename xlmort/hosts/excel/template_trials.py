"""For the self-test: each template is calculated by this Excel, and compared with the values that xlmort stores."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any

from xlmort.data.cells import CellError, is_blank, shown
from xlmort.hosts.excel.com_values import from_com
from xlmort.workbooks.self_test import TOLERANCE, EarlierTest, without_results
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import Package

_SEPARATOR = re.compile(r"(?<=\d)[.,'\u2019\s](?=\d)")


def _agree(found: Any, stored: Any) -> bool:
    if isinstance(found, CellError) and isinstance(stored, CellError):
        return found.code == stored.code
    if type(found) is type(stored) is float:
        return math.isclose(found, stored, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    if type(found) is type(stored) is str:  # Excel writes a number in a sentence by the regional settings
        return _SEPARATOR.sub(".", found.strip()) == _SEPARATOR.sub(".", stored.strip())
    return (type(found) is type(stored) and found == stored) or (is_blank(found) and is_blank(stored))


def _words(cell: Any) -> str:
    return cell.code if isinstance(cell, CellError) else "blank" if is_blank(cell) else shown(cell)


def _differences(workbook: Any, stored: Package) -> Iterator[str]:
    for name, sheet in stored.sheets.items():
        rows, columns = zip(*sheet.cells, strict=True)
        area = Area(name, 1, 1, max(rows), max(columns))
        found = from_com(workbook.Worksheets(name).Range(area.a1).Value2)
        for row, pair in enumerate(zip(found, sheet.values(area), strict=True), 1):
            for column, (cell, expected) in enumerate(zip(*pair, strict=True), 1):
                if not _agree(cell, expected):
                    yield f"{name}!{Area(name, row, column).a1} is {_words(cell)}, not {_words(expected)}"


def _calculated_differences(workbook: Any, stored: Package) -> list[str]:
    try:
        workbook.Application.Calculate()
        return list(_differences(workbook, stored))
    finally:
        workbook.Close(False)


def trial(name: str, stored: Package, open_as_new: Callable[[str, bytes], Any]) -> EarlierTest:
    """Excel gets the file without its results, so that only its own calculation can agree. It is closed unsaved."""
    label, xlsx = f"Template {name}", without_results(stored.to_bytes())
    try:
        differences = _calculated_differences(open_as_new(name, xlsx), stored)
    except Exception as error:  # a file that Excel refuses is a finding, and the other tests must still run
        return EarlierTest(label, False, f"Excel could not open or calculate it: {error}")
    if not differences:
        return EarlierTest(label, True, "Excel calculated it afresh, and every cell has its stored value")
    return EarlierTest(label, False, f"Cells that differ: {len(differences):,}. " + "; ".join(differences[:3]))
