"""The Explain error button."""

from collections.abc import Sequence

from xlmort.core.errors import InputError
from xlmort.data.cells import CellError
from xlmort.hosts.excel.com_values import from_com
from xlmort.hosts.excel.press import Press
from xlmort.hosts.excel.reading import area_of, formula_in, picked_range, range_at, read_selected
from xlmort.hosts.excel.refusals import FORGOTTEN, REFUSALS, FormulaCell
from xlmort.workbooks.addin_link import ADDIN_FILE
from xlmort.xlsx.addresses import Area

_EXCELS_OWN = {
    "#NAME?": "Excel does not know a name in the formula. If it shows a path to xlmort.xlam, use Repair links. "
    "Otherwise check the spelling, put text in quotes, and enter the formula again.",
    "#SPILL!": "The result has no room. Clear the cells below and to the right of it, or move the formula.",
    "#REF!": "The formula refers to cells that were deleted, or with # to a cell that does not spill.",
}
_NOT_OURS = "No xlmort function made it in this cell. Formulas, Error Checking, Trace Error finds where it starts."


def explain_error(press: Press) -> str:
    """The first error in the selection, or in the table around a selected cell; then the selection's warnings."""
    if not press.selection:
        raise InputError("Select the cell that shows an error, or whose warnings you want.")
    said = _explanation(press, press.selection)
    warnings = press.app.api.Run(f"'{ADDIN_FILE}'!XLMORT_WARNINGS", picked_range(press.book, press.selection).api)
    if not isinstance(warnings, str):  # Excel has still to calculate the cell
        return said or "The selection shows no error."
    lines = [f"Warning: {line}" for line in warnings.splitlines()]
    return "\n\n".join([said, *lines] if said else lines) or "The selection shows no error, and has no warning."


def _explanation(press: Press, selection: Sequence[str]) -> str:
    cell = area_of(picked_range(press.book, selection)).cell()
    error = _error_at(press, cell)
    if error is None:
        selected = read_selected(press.book, selection)
        errors = (
            (selected.area.cell(down, across), value)
            for down, row in enumerate(selected.rows)
            for across, value in enumerate(row)
            if isinstance(value, CellError)
        )
        cell, error = next(errors, (cell, None))
    if error is None:
        return ""
    if error.code != "#VALUE!":
        return f"{cell.a1} shows {error.code}. {_EXCELS_OWN.get(error.code, _NOT_OURS)}"
    native = range_at(press.book, cell).api
    place = FormulaCell(f"[{press.book.name}]{cell.sheet}", cell.row, cell.column, formula_in(press.book, cell))
    if REFUSALS.message_at(place) in ("", FORGOTTEN):  # calculated before this Python started
        (native.SpillParent if native.HasSpill else native).Calculate()
    if _error_at(press, cell) is None:
        return f"{cell.a1} has been calculated again, and now shows no error."
    message = REFUSALS.message_at(place)
    return f"{cell.a1}: {message}" if message not in ("", FORGOTTEN) else f"{cell.a1} shows #VALUE!. {_NOT_OURS}"


def _error_at(press: Press, cell: Area) -> CellError | None:
    value = from_com(range_at(press.book, cell).api.Value2)[0][0]
    return value if isinstance(value, CellError) else None
