"""Calc's own functions, called from the add-in with the settings of a document."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import uno
from com.sun.star.lang import IllegalArgumentException

from .expressions import UnfollowableError
from .values import from_calc

_SETTINGS = ("IgnoreCase", "MatchWholeCell", "NullDate", "RegularExpressions", "Wildcards")


class CalcFunctions:
    def __init__(self, access: Any, document: Any) -> None:
        """`access` is a com.sun.star.sheet.FunctionAccess."""
        self._access = access
        for name in _SETTINGS:
            setattr(access, name, getattr(document, name))

    def __call__(self, name: str, arguments: Sequence[Any]) -> list[list[Any]]:
        """An argument is a value or a tuple of rows. The result is always rows."""
        typed = tuple(uno.Any("[][]any", each) if isinstance(each, tuple) else each for each in arguments)
        try:
            result = uno.invoke(self._access, "callFunction", (name, typed))
        except IllegalArgumentException:  # which is how Calc reports an error value
            result = None
        except Exception as error:  # such as a macro's name
            raise UnfollowableError from error
        return [[from_calc(cell) for cell in row] for row in (result if isinstance(result, tuple) else ((result,),))]
