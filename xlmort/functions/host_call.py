"""The one door through which a spreadsheet calls a function. No exception comes back through it."""

import logging
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from xlmort.core.errors import InputError, suggest
from xlmort.core.model_warnings import collected
from xlmort.data.cells import CellError, Rows
from xlmort.functions.machinery.registry import REGISTRY

_log = logging.getLogger(__name__)
_LONGEST_TEXT = 32_767  # in a cell


def host_call(name: str, arguments: Sequence[Any]) -> Rows:
    """The cells of a call, always as rows.

    A host passes blanks as None or "" and error values as `CellError`. A refusal comes back as a `CellError` with its
    message, which a function that spills a table repeats in the cell below.
    """
    return call_with_warnings(name, arguments)[0]


def call_with_warnings(name: str, arguments: Sequence[Any]) -> tuple[Rows, tuple[str, ...]]:
    """The cells of `host_call`, and the warnings that the host keeps for XLMORT_WARNINGS."""
    with collected() as found:
        return _cells(name, arguments), tuple(found)


def warnings_text(messages: Iterable[str]) -> str:
    """What XLMORT_WARNINGS shows: each warning once, on a line of its own."""
    return "\n".join(dict.fromkeys(messages))[:_LONGEST_TEXT]


def _cells(name: str, arguments: Sequence[Any]) -> Rows:
    function = REGISTRY.get(name)
    if function is None:
        return [[CellError(message=f"XLMORT: there is no function {name[:40]}. {suggest(name, REGISTRY)}")]]
    names = [parameter.name for parameter in function.parameters]
    try:
        if len(arguments) > len(names):
            raise InputError(f"{name}: there are too many arguments. Use {function.usage}.")
        result = function(*arguments)
    except InputError as error:
        message = str(error)
    except MemoryError:
        message = f"{name}: there is not enough memory. Use a smaller range, or fewer paths."
    except Exception as error:
        _log.exception("%s failed", name)
        message = f"{name}: xlmort itself failed ({type(error).__name__}). Please report this, with the workbook."
    else:
        rows = result if isinstance(result, list) else [[result]]
        if not any(issubclass(kind, InputError) for kind in set(map(type, chain.from_iterable(rows)))):
            return rows
        return [[CellError(message=str(c)) if isinstance(c, InputError) else c for c in row] for row in rows]
    refusal: Rows = [[CellError(message=message)]]
    return [*refusal, [message]] if function.spills_table(dict(zip(names, arguments, strict=False))) else refusal


def fit_to_range(name: str, rows: Rows, height: int, width: int) -> Rows:
    """A result for a host that cannot spill: padded with blanks to its fixed range, and refused if it is larger."""
    if len(rows) > height or len(rows[0]) > width:
        message = (
            f"{name}: the result is {len(rows)} rows by {len(rows[0])} columns, but its range is "
            f"{height} by {width}. Enter the formula as an array over a larger range."
        )
        if isinstance(first := rows[0][0], CellError) and rows[1:] == [[first.message]]:
            message = first.message  # a refusal with no room for its message
        rows = [[CellError(message=message)], [message]]
        rows = rows[:height]
    padded = [[*row, *[""] * (width - len(row))] for row in rows]
    return padded + [[""] * width for _ in range(height - len(rows))]
