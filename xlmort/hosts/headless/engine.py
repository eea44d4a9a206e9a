"""formualizer, which evaluates ordinary formulas: loading a workbook's values into it, and values to and from it."""

import weakref
from collections.abc import Callable
from datetime import date, time, timedelta
from itertools import chain
from typing import Any, cast

import formualizer

from xlmort.core.errors import InputError
from xlmort.data.cells import CellError, Rows
from xlmort.hosts.headless.lifting import engine_settings, lift

_CODES = {
    "Null": "#NULL!", "Div": "#DIV/0!", "Value": "#VALUE!", "Ref": "#REF!", "Name": "#NAME?", "Num": "#NUM!",
    "Na": "#N/A", "Spill": "#SPILL!", "Calc": "#CALC!",
}  # fmt: skip
_PLAIN = {float, str, bool, int, type(None)}
_KINDS = {code: kind for kind, code in _CODES.items()}
_ERRORS = {kind: CellError(code) for kind, code in _CODES.items()}


def from_engine(value: Any) -> Any:
    if type(value) in _PLAIN:
        return value
    if type(value) is dict:
        return _ERRORS.get(value["kind"], _ERRORS["Value"])
    if isinstance(value, list):
        if set(map(type, chain.from_iterable(value))) <= _PLAIN:
            return value
        return [
            row if set(map(type, row)) <= _PLAIN else [c if type(c) in _PLAIN else from_engine(c) for c in row]
            for row in value
        ]
    if isinstance(value, date | time | timedelta):
        from openpyxl.utils.datetime import to_excel  # slow to import, and seldom needed

        return float(to_excel(value))
    return value


def to_engine(rows: Rows) -> Rows:
    if CellError not in set(map(type, chain.from_iterable(rows))):
        return rows
    return [
        [{"type": "Error", "kind": _KINDS[c.code]} if type(c) is CellError else c for c in row]
        if CellError in map(type, row)
        else row
        for row in rows
    ]


def as_result(rows: Rows) -> Any:
    """What a function hands back to the engine: one value, or rows."""
    cells = to_engine(rows)
    return cells[0][0] if len(cells) == len(cells[0]) == 1 else cells


def _weakly(method: Callable[..., Any]) -> Callable[..., Any]:
    """A method for the engine to call. Python cannot collect a cycle through the engine, which would leak it whole."""
    reference = weakref.WeakMethod(method)
    return lambda *arguments: cast(Callable[..., Any], reference())(*arguments)


def load_engine(values: bytes, keep: Callable[..., Any], call: Callable[..., Any]) -> Any:
    """An engine on `Package.values_only()`, with the methods that serve XLMORT.KEEP and XLMORT.CALL."""
    try:
        engine = formualizer.Workbook.from_bytes(values, config=engine_settings())
    except Exception as error:
        raise InputError(f"could not be loaded for calculation ({error}). Save it again as .xlsx.") from None
    engine.register_function("XLMORT.KEEP", _weakly(keep), min_args=2)
    engine.register_function("XLMORT.CALL", _weakly(call), min_args=3)
    engine.register_function("XLMORT.LIFT", lift, min_args=2)
    return engine


def evaluate_all(engine: Any) -> None:
    """The engine gives up on a whole workbook over one reference to another."""
    try:
        engine.evaluate_all()
    except (formualizer.ExcelEvaluationError, RuntimeError) as error:
        raise InputError(f"could not be calculated ({error}). Calculate it in Excel or Calc.") from None
