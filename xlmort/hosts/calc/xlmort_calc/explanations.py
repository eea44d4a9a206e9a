"""XLMORT_ERROR in Calc, whose errors carry no message: the call is made again, or found among recent ones."""

from __future__ import annotations

import hashlib
import json
from collections import OrderedDict
from collections.abc import Callable, Container, Sequence
from typing import Any

from .formulas import Call, SheetScope, array_around, as_call, calls_in, literal, operands
from .values import read_cells
from .wire import MAX_CELLS, from_text, is_range_as_text, unpack

_UNKNOWN = object()  # an argument that only Calc can work out
_REMEMBERED = 2000
_DEEPEST = 20
_OFFERED = 3


def _errors_in(packed: Sequence[Any]) -> dict[tuple[int, int], dict[str, str]]:
    return {(i, j): cell for i, row in enumerate(packed[2]) for j, cell in enumerate(row) if type(cell) is dict}


def _messages_in(packed: Sequence[Any]) -> dict[tuple[int, int], str]:
    return {where: error.get("message", "") for where, error in _errors_in(packed).items()}


def _fingerprint(argument: Any) -> bytes:
    if is_range_as_text(argument):
        argument = from_text(argument)
    if isinstance(argument, list) and argument[:2] == [1, 1]:
        argument = unpack(argument)[0][0]
    return hashlib.sha256(json.dumps("" if argument is None else argument).encode()).digest()


class Explainer:
    def __init__(self, ask: Callable[[dict[str, Any]], list[Any]], functions: Container[str]) -> None:
        self._ask = ask
        self._functions = functions
        self._refusals: OrderedDict[tuple[Any, ...], dict[tuple[int, int], str]] = OrderedDict()

    def remember(self, name: str, arguments: Sequence[Any], result: Sequence[Any]) -> None:
        messages = _messages_in(result)
        if messages:
            key = (name, *map(_fingerprint, arguments))
            self._refusals.pop(key, None)
            self._refusals[key] = messages if len(messages) < 1000 else dict(list(messages.items())[:1000])
            if len(self._refusals) > _REMEMBERED:
                self._refusals.popitem(last=False)

    def with_message(self, document: Any, cells: Any, depth: int = 0) -> list[Any]:
        """A range, packed, whose first error has its message if xlmort made it."""
        packed = read_cells(cells)
        for (i, j), error in _errors_in(packed).items():
            error["message"] = self._message(document, cells.getCellByPosition(j, i), depth) if depth < _DEEPEST else ""
            if not error["message"] and (i, j) == (0, 0) and len(packed[2]) > 1:
                below = next(iter(packed[2][1]), "")
                error["message"] = below if str(below).partition(": ")[0] in self._functions else ""
            break
        return packed

    def _message(self, document: Any, cell: Any, depth: int) -> str:
        place, formula = SheetScope(document, cell.Spreadsheet), cell.getFormula()
        block, here = array_around(cell).RangeAddress, cell.CellAddress
        offset = (here.Row - block.StartRow, here.Column - block.StartColumn)
        calls = [call for call in calls_in(formula) if call.name in self._functions and call.name != "XLMORT_ERROR"]
        for call in reversed(calls):
            if message := self._refusal(place, call, offset if call is calls[-1] else (0, 0)):
                return message
        for operand in operands(formula):  # an error that an ordinary formula has passed on
            cells = place.cells(operand)
            for error in _errors_in(self.with_message(document, cells, depth + 1)).values() if cells else ():
                return error["message"]
        return ""

    def _refusal(self, place: SheetScope, call: Call, offset: tuple[int, int]) -> str:
        written, size = list(call.arguments if call.arguments != ("",) else ()), None
        last = as_call(written[-1]) if written else None
        if last is not None and last.name in ("XLMORT_SIZE", "XLMORT_INNER"):
            written.pop()
            size = [int(text) for text in last.arguments if text.isdigit()]
            size = size if len(size) == 2 and 0 < size[0] * size[1] <= MAX_CELLS else None
        arguments = [self._value(place, text) for text in written]
        if not any(argument is _UNKNOWN for argument in arguments):
            messages = _messages_in(self._ask({"name": call.name, "arguments": arguments, "size": size}))
            if offset in messages:
                return messages[offset]
        known = {i: _fingerprint(argument) for i, argument in enumerate(arguments) if argument is not _UNKNOWN}
        fitting: dict[str, None] = {}
        for (name, *seen), messages in reversed(self._refusals.items()):
            seen += [_fingerprint(None)] * len(arguments)
            if name == call.name and offset in messages and all(seen[i] == known[i] for i in known):
                fitting[messages[offset]] = None
        return " Or, as Calc does not say which call was this cell's: ".join(list(fitting)[:_OFFERED])

    def _value(self, place: SheetScope, expression: str) -> Any:
        call = as_call(expression)
        if call is not None and call.name == "XLMORT_CELLS":
            expression = call.arguments[0]
        if not expression or literal(expression) is not None:
            return literal(expression)
        cells = place.cells(expression)
        return _UNKNOWN if cells is None else read_cells(cells)
