"""The UNO service that Calc calls. It has a method for each function, and holds no actuarial code."""

from __future__ import annotations

import json
import re
from collections import deque
from functools import partial
from pathlib import Path
from typing import Any

import uno
import unohelper

from .blanks import BlankOrZeroError, find_blanks
from .calc_functions import CalcFunctions
from .explanations import Explainer
from .link import WorkerError, WorkerLink
from .opening import calculate_on_opening
from .replay import Answer, Replay, Services
from .values import TooLargeError, lone_value, read_argument, read_cells, write_apart, write_result
from .wire import MAX_CELLS, WORTH_KEEPING, as_text, is_range_as_text, refusal, unpack

SETTINGS = json.loads(Path(__file__).with_name("settings.json").read_text(encoding="utf-8"))
FUNCTIONS = SETTINGS["functions"]
_SIZE = re.compile(r"XLMORT_SIZE\((?:(\d{1,7}); (\d{1,7}))?\)")
_INNER = "XLMORT_INNER()"
_LONGEST_TEXT = 32_767


class Session:
    """What lasts while Calc is open: the worker."""

    def __init__(self) -> None:
        self._link = WorkerLink(SETTINGS["python"])
        self._access: Any = None
        self._held_text: Any = ()
        self._recent: deque[tuple[list[Any], str]] = deque(
            maxlen=8
        )  # large ranges, as comparing is quicker than writing

    def size(self, _document: Any, rows: Any, columns: Any) -> Any:
        """Text that `call` knows, and refuses if it is no size."""
        self._held_text = ()
        if rows is None and columns is None:
            return (("XLMORT_SIZE()",),)
        height, width = (int(n) if type(n) is float and 1 <= n < 10_000_000 else 0 for n in (rows, columns))
        return ((f"XLMORT_SIZE({height}; {width})",),)

    def text(self, _document: Any) -> Any:
        """It is given once, so that a formula whose own call Calc did not make cannot get another's."""
        text, self._held_text = self._held_text, ()
        return text

    def version(self, _document: Any) -> str:
        return self._link.ask({"name": "XLMORT_VERSION", "arguments": []})[2][0][0]

    def start(self, context: Any) -> None:
        if self._access is None:
            self._access = context.ServiceManager.createInstance("com.sun.star.sheet.FunctionAccess")
            calculate_on_opening(context)

    def _ask(self, request: dict[str, Any]) -> Answer:
        try:
            reply = self._link.ask(request)
        except WorkerError as error:
            message = f"{request['name']}: {error}"
            return Answer(_refused(message, request.get("size")), [f"The warnings are not known. {error}"])
        return Answer(reply[:3], reply[3:])

    def call(self, name: str, document: Any, *values: Any) -> Any:
        given = list(values)
        for position, (_, _, is_array) in enumerate(FUNCTIONS[name][: len(given)]):
            if is_array and not is_range_as_text(lone := lone_value(given[position])):
                given[position] = lone  # Calc has put it in an array, even if it is a blank that it gives as zero
        while given and given[-1] is None:
            given.pop()
        last = lone_value(given[-1]) if given else None
        sized = _SIZE.fullmatch(last) if isinstance(last, str) else None
        if sized or last == _INNER:
            given.pop()
        size = [int(sized[1]), int(sized[2])] if sized and sized[1] else None
        if size and not 0 < size[0] * size[1] <= MAX_CELLS:
            return write_result(_refused(f"{name}: give XLMORT_SIZE the rows and columns of the formula's range."))
        result = self._calculate(document, name, given, size).result
        if sized:
            numbers, self._held_text = write_apart(result)
            return numbers
        return ((as_text(result),),) if last == _INNER else write_result(result)

    def _calculate(self, document: Any, name: str, values: list[Any], size: Any, doubts: bool = True) -> Answer:
        """With `doubts`, a zero among the values may stand for a blank."""
        parameters = FUNCTIONS[name]
        arguments = [read_argument(value) for value in values]
        zeros = [
            i
            for i, (_, blank_is_zero, _) in enumerate(parameters[: len(values)])
            if values[i] == 0 and not blank_is_zero
        ]
        try:
            for position in (
                find_blanks(document, name, values, zeros) if doubts and zeros and _is_open(document) else ()
            ):
                arguments[position] = None
        except BlankOrZeroError as error:
            cure = "Give its cell as XLMORT_CELLS(B3), or write {0} for the number."
            doubt = f"{parameters[error.args[0]][0]} is a blank or a zero, and Calc does not say which."
            return Answer(_refused(f"{name}: {doubt} {cure}", size))
        return self._ask({"name": name, "arguments": arguments, "size": size, "dates": _date_system(document)})

    def cells(self, _document: Any, cells: Any) -> Any:
        try:
            packed = read_cells(cells)
        except TooLargeError as error:
            packed = _refused(f"XLMORT_CELLS: {error}")
        text = next((text for seen, text in self._recent if seen == packed), None)
        if text is None:
            text = as_text(packed)
            if len(text) in WORTH_KEEPING:
                self._recent.appendleft((packed, text))
        return ((text,),)

    def about(self, name: str, document: Any, cells: Any) -> str:
        """XLMORT_ERROR or XLMORT_WARNINGS. Only the first needs the doubt over a blank, which Calc may have met."""
        doubts = name == "XLMORT_ERROR"
        calculate = partial(self._calculate, document, doubts=doubts)
        blank = 0.0 if doubts else None
        services = Services(
            calculate, lambda own, of: self.about(own, document, of), CalcFunctions(self._access, document), blank
        )
        explainer = Explainer(document, Replay(document, services), FUNCTIONS)
        try:
            if not doubts:
                return "\n".join(dict.fromkeys(explainer.warnings(cells)))[:_LONGEST_TEXT]
            return unpack(self._link.ask({"name": name, "arguments": [explainer.with_message(cells)]})[:3])[0][0]
        except (TooLargeError, WorkerError) as error:
            return f"{name}: {error}"


def _refused(message: str, size: list[int] | None = None) -> list[Any]:
    height, width = size or (2, 1)
    return [height, width, [[refusal(message)], [message]][:height]]


def _is_open(document: Any) -> bool:
    """A macro that calls a function directly has no sheets, and so no blanks."""
    return hasattr(document, "Sheets")


def _date_system(document: Any) -> str:
    """Calc can also count from 1 January 1900, which is passed on so that a function that reads dates refuses it."""
    zero = getattr(document, "NullDate", None)
    day = f"{zero.Year}-{zero.Month:02}-{zero.Day:02}" if zero else "1899-12-30"
    return {"1899-12-30": "1900", "1904-01-01": "1904"}.get(day, day)


_SESSION = Session()
_OWN = {
    "XLMORT_CELLS": _SESSION.cells,
    "XLMORT_ERROR": partial(_SESSION.about, "XLMORT_ERROR"),
    "XLMORT_WARNINGS": partial(_SESSION.about, "XLMORT_WARNINGS"),
    "XLMORT_VERSION": _SESSION.version,
    "XLMORT_SIZE": _SESSION.size,
    "XLMORT_TEXT": _SESSION.text,
    "XLMORT_INNER": lambda _: ((_INNER,),),
}
_METHODS = {**{name: partial(_SESSION.call, name) for name in FUNCTIONS}, **_OWN}
_INTERFACES = [SETTINGS["interface"], "com.sun.star.lang.XServiceName", "com.sun.star.lang.XLocalizable"]


class AddIn(unohelper.Base, *map(uno.getClass, _INTERFACES)):  # type: ignore[misc]
    def __init__(self, context: Any) -> None:
        _SESSION.start(context)
        self._locale = uno.createUnoStruct("com.sun.star.lang.Locale", "en", "US", "")
        for name, method in _METHODS.items():
            setattr(self, name, method)

    def getServiceName(self) -> str:
        return SETTINGS["service"]

    def getLocale(self) -> Any:
        return self._locale

    def setLocale(self, locale: Any) -> None:
        self._locale = locale


def implementations() -> Any:
    helper = unohelper.ImplementationHelper()
    helper.addImplementation(AddIn, SETTINGS["service"], (SETTINGS["service"],))
    return helper
