"""The only things that the add-in's VBA calls, through xlwings' CallUDF.

Values cross raw: xlwings' own conversion would turn an error into a blank, and a row into a column.
"""

import gc
import inspect
from contextlib import suppress
from types import FrameType
from typing import Any

import xlwings as xw

from xlmort.data.cells import CellError, Rows
from xlmort.functions import REGISTRY
from xlmort.functions.host_call import call_with_warnings, host_call, warnings_text
from xlmort.hosts.date_system import in_date_system
from xlmort.hosts.excel import probes as probing
from xlmort.hosts.excel.com_values import ERROR_MARK, from_com, to_com
from xlmort.hosts.excel.refusals import REFUSALS, FormulaCell
from xlmort.hosts.excel.regional import Separators

_MAY_RESUME = inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR


@xw.func
@xw.arg("*sent", "raw")
@xw.ret("raw")
def call(*sent: Any) -> Rows:
    """A worksheet function. `sent` is its name, the calling cell's place as an array or "", and its arguments."""
    name, where, *given = sent
    place = FormulaCell(*where[:4]) if where else None
    if name == "XLMORT_ERROR" and place:
        return to_com(host_call(name, [REFUSALS.explained(place, rows) for rows in map(from_com, given)]))
    result = _answer(*sent)[0]
    if place:
        REFUSALS.record(place, name, result)
    return to_com(result)


@xw.func
@xw.arg("*sent", "raw")
@xw.ret("raw")
def warnings(*sent: Any) -> Rows:
    """The warnings of a worksheet function, one to a line. `sent` is as for `call`."""
    return [[warnings_text(_answer(*sent)[1])]]


@xw.func
@xw.arg("*sent", "raw")
@xw.ret("raw")
def probes(*sent: Any) -> Rows:
    """What to evaluate to hear the warnings of some formulas."""
    return [[probing.probes(str(sent[0]))]]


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


@xw.func
@xw.arg("*sent", "raw")
@xw.ret("raw")
def release(*sent: Any) -> Rows:
    """Lets go of Excel's objects after a press, as Excel cannot end while Python holds one.

    A cycle may hold one, and so may any exception that a library keeps: its traceback leads to the variables of every
    call that was under way, xlwings' own included. So this is a call of its own, made when those have ended.
    """
    for frame in [each for each in gc.get_objects() if type(each) is FrameType]:
        if not frame.f_code.co_flags & _MAY_RESUME:
            with suppress(RuntimeError):  # it is running
                frame.clear()
    gc.collect()
    return [[""]]


def _answer(name: Any, where: Any, *given: Any) -> tuple[Rows, tuple[str, ...]]:
    """A place ends with whether its workbook counts dates from 1904."""
    if refusal := _unreadable(str(name), given):
        return refusal, ()
    arguments = [_plain(from_com(argument)) for argument in given]
    system = "1904" if where and where[4] else "1900"
    return call_with_warnings(str(name), in_date_system(system, str(name), arguments))


def _plain(rows: Rows) -> Any:
    return rows[0][0] if len(rows) == 1 and len(rows[0]) == 1 else rows


def _unreadable(name: str, given: tuple[Any, ...]) -> Rows | None:
    """The refusal of an argument that the VBA would not send."""
    for parameter, argument in zip(REGISTRY[name].parameters if name in REGISTRY else (), given, strict=False):
        if isinstance(argument, str) and argument.startswith(ERROR_MARK):
            return [[CellError(message=f"{name}: {parameter.name} {argument.removeprefix(ERROR_MARK)}")]]
    return None
