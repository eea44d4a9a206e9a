"""The only two things that the add-in's VBA calls, through xlwings' CallUDF.

Values cross raw: xlwings' own conversion would turn an error into a blank, and a row into a column.
"""

from typing import Any

import xlwings as xw

from xlmort.data.cells import CellError, Rows
from xlmort.functions import REGISTRY
from xlmort.functions.host_call import host_call
from xlmort.hosts.excel.com_values import ERROR_MARK, from_com, to_com
from xlmort.hosts.excel.refusals import REFUSALS, FormulaCell
from xlmort.hosts.excel.regional import Separators


@xw.func
@xw.arg("*sent", "raw")
@xw.ret("raw")
def call(*sent: Any) -> Rows:
    """A worksheet function. `sent` is its name, the calling cell's place as an array or "", and its arguments."""
    name, where, *given = sent
    place = FormulaCell(*where) if where else None
    arguments = [from_com(argument) for argument in given]
    if name == "XLMORT_ERROR" and place:
        return to_com(host_call(name, [REFUSALS.explained(place, rows) for rows in arguments]))
    result = _unreadable(str(name), given) or host_call(str(name), [_plain(rows) for rows in arguments])
    if place:
        REFUSALS.record(place, name, result)
    return to_com(result)


@xw.func
@xw.arg("*sent", "raw")
@xw.ret("raw")
def press(*sent: Any) -> Rows:
    """A ribbon button. `sent` is its id, Excel's Application, its separators, the selection, and the answers so far."""
    from xlwings._xlwindows import App as WindowsApp

    from xlmort.hosts.excel.buttons import Press, reply_to  # formulas need none of this

    button, application, separators, selection, *answers = sent
    app = xw.App(impl=WindowsApp(xl=application))
    return [reply_to(button, Press(app, Separators(*separators), selection or None, answers))]


def _plain(rows: Rows) -> Any:
    return rows[0][0] if len(rows) == 1 and len(rows[0]) == 1 else rows


def _unreadable(name: str, given: list[Any]) -> Rows | None:
    """The refusal of an argument that the VBA would not send."""
    for parameter, argument in zip(REGISTRY[name].parameters if name in REGISTRY else (), given, strict=False):
        if isinstance(argument, str) and argument.startswith(ERROR_MARK):
            return [[CellError(message=f"{name}: {parameter.name} {argument.removeprefix(ERROR_MARK)}")]]
    return None
