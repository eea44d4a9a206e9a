"""Making a formula's xlmort calls again, to learn their refusals and warnings.

Calc does not tell an add-in which cell is calling, so nothing can be remembered by its place. The formula is followed
instead: references, operators and branches here, and Calc's own functions by Calc. What is learnt so cannot be stale.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from .arithmetic import as_number, each, operated
from .expressions import Expression, UnfollowableError, parse
from .formulas import REFERENCE, SheetScope, array_around
from .values import read_cells, to_calc
from .wire import MAX_CELLS, as_text, pack, unpack

OURS = "ORG.XLMORT.CALC."
_BRANCHING = {"IF", "CHOOSE", "IFS", "SWITCH", "IFERROR", "IFNA"}
_DEEPEST_NAME = 20
_MOVES_WITH_THE_CELL = re.compile(r"(?:^|[.:])(?:[A-Z]|\$[A-Z]+\d|\d)[^.']*$")
_ERROR_TESTS: dict[str, Callable[[str], bool]] = {
    "ISERROR": lambda code: True,
    "ISERR": lambda code: code != "#N/A",
    "ISNA": lambda code: code == "#N/A",
}


class Answer(NamedTuple):
    """What a call gives: its packed cells, and its warnings."""

    result: list[Any]
    warnings: Sequence[str] = ()


class Services(NamedTuple):
    """`calculate` takes an xlmort function's name, its arguments as Calc gives them, and the size to fit it to."""

    calculate: Callable[[str, list[Any], Any], Answer]
    own: Callable[[str, Any], str]  # XLMORT_ERROR or XLMORT_WARNINGS of some cells
    builtin: Callable[[str, list[Any]], list[list[Any]]]  # one of Calc's own functions
    blank: float | None  # what a reference to one empty cell is passed as


def _is_one(rows: Sequence[Sequence[Any]]) -> bool:
    return len(rows) == len(rows[0]) == 1


def _shape(cells: Any) -> tuple[int, int, int, int]:
    area = cells.RangeAddress
    return area.StartRow, area.StartColumn, area.EndRow - area.StartRow + 1, area.EndColumn - area.StartColumn + 1


def _range(beside: Any, top: int, left: int, height: int, width: int) -> Any:
    if min(top, left, height - 1, width - 1) < 0:
        return [[{"error": "#REF!"}]]
    return beside.Spreadsheet.getCellRangeByPosition(left, top, left + width - 1, top + height - 1)


class Replay:
    """It reads each range once, so it serves one question. A value is a list of rows, or one of Calc's ranges."""

    def __init__(self, document: Any, services: Services) -> None:
        self._document, self._services = document, services
        self._read: dict[tuple[int, ...], tuple[list[Any], str]] = {}
        self._names: dict[tuple[int, str], Expression] = {}
        self._answers: list[Answer] = []
        self._depth = 0

    def calls_of(self, cell: Any) -> list[Answer]:
        """The answers to the xlmort calls that a cell's formula makes, the inner ones first."""
        self._cell, self._place = cell, SheetScope(self._document, cell.Spreadsheet)
        self._sheet, self._answers, self._depth = cell.CellAddress.Sheet, [], 0
        try:
            self._visit(parse(cell.getFormula()))
        except (IndexError, TypeError, ValueError, RecursionError) as error:  # arguments that Calc would refuse too
            raise UnfollowableError from error
        return self._answers

    def _named(self, name: str) -> Expression:
        if (self._sheet, name) not in self._names:
            definition = self._place.definition(name)
            self._names[self._sheet, name] = parse(definition) if definition else Expression("unknown")
        return self._names[self._sheet, name]

    def _calls_xlmort(self, node: Expression, depth: int = 0) -> bool:
        if node.kind == "name":
            return depth < _DEEPEST_NAME and self._calls_xlmort(self._named(node.text), depth + 1)
        is_ours = node.kind == "call" and node.text.startswith(OURS) and not node.text.startswith(OURS + "XLMORT_")
        return is_ours or any(self._calls_xlmort(part, depth) for part in node.parts)

    def _visit(self, node: Expression) -> None:
        """Make the calls, and work out no more than they need."""
        if not self._calls_xlmort(node):
            return
        if node.kind == "name":
            self._inside_name(self._visit, node)
        elif node.text.startswith(OURS) and not node.text.startswith(OURS + "XLMORT_"):
            self._call(node.text[len(OURS) :], node.parts)
        elif node.text in _BRANCHING and any(map(self._calls_xlmort, node.parts[1:])):
            self._branch(node, lambda part: self._visit(part) or [[0.0]])  # type: ignore[func-returns-value]
        else:
            for part in node.parts:
                self._visit(part)

    def _inside_name(self, step: Callable[[Expression], Any], node: Expression) -> Any:
        self._depth += 1
        if self._depth > _DEEPEST_NAME:
            raise UnfollowableError
        result = step(self._named(node.text))
        self._depth -= 1
        return result

    def _call(self, name: str, parts: Sequence[Expression]) -> list[Any]:
        size = None
        if parts and parts[-1].text in (OURS + "XLMORT_SIZE", OURS + "XLMORT_INNER") and parts[-1].kind == "call":
            size = [int(self._number(part)) for part in parts[-1].parts]
            size = size if len(size) == 2 and min(size) > 0 and size[0] * size[1] <= MAX_CELLS else None
            parts = parts[:-1]
        values = [self._argument(part) for part in parts]
        while values and values[-1] is None:
            values.pop()
        self._answers.append(self._services.calculate(name, values, size))
        return self._answers[-1].result

    def _argument(self, node: Expression) -> Any:
        if node.kind == "omitted":
            return None
        if node.kind == "call" and node.text in ("IF", "CHOOSE") and _is_one(self._array(node.parts[0])):
            taken: list[Expression] = []
            self._branch(node, taken.append)
            if taken and taken[0].kind != "omitted":
                return self._argument(taken[0])
        value = self._value(node)
        packed, text = (pack(self._blanks_as_text(value)), "") if isinstance(value, list) else self._contents(value)
        if packed[:2] == [1, 1] and node.kind != "array" and node.text != OURS + "XLMORT_CELLS":
            lone = self._rows(value)[0][0]
            if not isinstance(lone, dict):
                return self._services.blank if lone is None else lone
        return ((text or as_text(packed),),)

    @staticmethod
    def _blanks_as_text(rows: list[list[Any]]) -> list[list[Any]]:
        return [["" if cell is None else cell for cell in row] if None in row else row for row in rows]

    def _contents(self, cells: Any) -> tuple[list[Any], str]:
        key = (cells.RangeAddress.Sheet, *_shape(cells))
        if key not in self._read:
            packed = read_cells(cells)
            self._read[key] = packed, as_text(packed)
        return self._read[key]

    def _rows(self, value: Any) -> list[list[Any]]:
        if isinstance(value, list):
            return value
        rows = unpack(self._contents(value)[0])
        if _is_one(rows):
            return [[None]] if value.getCellByPosition(0, 0).Type.value == "EMPTY" else rows
        return [[None if cell == "" else cell for cell in row] for row in rows]

    def _array(self, node: Expression) -> list[list[Any]]:
        return self._rows(self._value(node))

    def _one(self, node: Expression) -> Any:
        rows = self._array(node)
        if not _is_one(rows):
            raise UnfollowableError
        return rows[0][0]

    def _number(self, node: Expression) -> float:
        return as_number(self._one(node))

    def _value(self, node: Expression) -> Any:
        kind, text, parts = node
        if kind == "number":
            return [[float(text)]]
        if kind == "text":
            return [[text[1:-1].replace('""', '"')]]
        if kind in ("omitted", "error"):
            return [[{"error": text} if text else None]]
        if kind == "array":
            return [[self._one(cell) for cell in row.parts] for row in parts]
        if kind == "name":
            is_logical = text.upper() in ("TRUE", "FALSE")
            return [[float(text.upper() == "TRUE")]] if is_logical else self._inside_name(self._value, node)
        if kind == "reference" and not (self._depth and any(map(_MOVES_WITH_THE_CELL.search, text.split(":")))):
            return self._place.cells(text) or [[{"error": "#REF!"}]]
        if kind == "operator" and text == ":":
            return self._spanned(*map(self._value, parts))
        if kind == "operator":
            return each(
                partial(operated, text, self._number_as_text, self._document.IgnoreCase), *map(self._array, parts)
            )
        if kind == "call":
            return self._ours(text[len(OURS) :], parts) if text.startswith(OURS) else self._calcs(node)
        raise UnfollowableError

    def _number_as_text(self, number: float) -> str:
        return self._services.builtin("CONCATENATE", [number])[0][0]

    @staticmethod
    def _spanned(*ends: Any) -> Any:
        if any(isinstance(end, list) for end in ends):
            return [[{"error": "#REF!"}]]
        shapes = [_shape(end) for end in ends]
        top, left = (min(shape[i] for shape in shapes) for i in (0, 1))
        bottom, right = (max(shape[i] + shape[i + 2] for shape in shapes) for i in (0, 1))
        return _range(ends[0], top, left, bottom - top, right - left)

    def _ours(self, name: str, parts: Sequence[Expression]) -> Any:
        if name == "XLMORT_CELLS":
            return self._value(parts[0])
        if name == "XLMORT_TEXT":  # a result that is made again has its text in place
            return [[""]]
        if name in ("XLMORT_ERROR", "XLMORT_WARNINGS"):
            return [[self._services.own(name, self._value(parts[0]))]]
        return [[float(c) if type(c) in (int, bool) else c for c in row] for row in unpack(self._call(name, parts))]

    def _branch(self, node: Expression, follow: Callable[[Expression], Any]) -> Any:
        """Only the branches that Calc takes are followed."""
        name, (first, *rest) = node.text, node.parts
        if name == "IFS":
            otherwise = Expression("call", name, tuple(rest[1:])) if rest[1:] else Expression("error", "#N/A")
            return self._branch(Expression("call", "IF", (first, rest[0], otherwise)), follow)
        if name == "SWITCH":
            tests = [Expression("operator", "=", (first, p)) if i % 2 == 0 else p for i, p in enumerate(rest)]
            tests[len(rest) // 2 * 2 :] = [Expression("number", "1"), rest[-1]] * (len(rest) % 2)
            return self._branch(Expression("call", "IFS", tuple(tests)), follow)
        if name == "IF":
            rest = [*rest, *[Expression("number", "1"), Expression("number", "0")][len(rest) :]]

        def choice(cell: Any) -> int | None:
            """The branch that a cell of the first argument takes, or None if that cell is itself the result."""
            if name in ("IFERROR", "IFNA"):
                return 0 if isinstance(cell, dict) and (name == "IFERROR" or cell["error"] == "#N/A") else None
            if isinstance(cell, dict):
                return None
            return int(not as_number(cell)) if name == "IF" else int(as_number(cell)) - 1

        value = self._value(first)
        tested = self._rows(value)
        chosen = dict.fromkeys(choice(cell) for row in tested for cell in row)
        taken = {
            n: follow(rest[n]) if 0 <= n < len(rest) else [[{"error": "#VALUE!"}]] for n in chosen if n is not None
        }
        if not taken or _is_one(tested):
            return next(iter(taken.values()), value)
        order = [None, *taken]
        return each(lambda *cells: cells[order.index(choice(cells[0]))], tested, *map(self._rows, taken.values()))

    def _calcs(self, node: Expression) -> Any:
        """One of Calc's functions. Those that give or ask about references are done here, and the rest by Calc."""
        name, parts = node.text, node.parts
        if name in _BRANCHING:
            return self._branch(node, self._value)
        values = [self._value(part) for part in parts]
        cells = values[0] if values and not isinstance(values[0], list) else None
        if name in ("ROW", "COLUMN"):
            top, left, height, width = _shape(cells or array_around(self._cell))
            down, across = [[top + i + 1.0] for i in range(height)], [[left + j + 1.0 for j in range(width)]]
            return down if name == "ROW" else across
        if name in ("ROWS", "COLUMNS") and cells:
            return [[float(_shape(cells)[2 if name == "ROWS" else 3])]]
        arrays = [self._rows(value) for value in values[1:]]
        if name in ("INDEX", "OFFSET") and cells and all(_is_one(rows) for rows in arrays):
            return self._part(name, cells, [rows[0][0] for rows in arrays])
        arrays[:0] = map(self._rows, values[:1])
        if name == "INDIRECT" and len(arrays) == 1 and REFERENCE.fullmatch(str(arrays[0][0][0]).replace("!", ".")):
            return self._place.cells(arrays[0][0][0].replace("!", ".")) or [[{"error": "#REF!"}]]
        if name == "ISBLANK":
            return each(lambda cell: float(cell is None), *arrays)
        if name in _ERROR_TESTS:
            return each(lambda cell: float(isinstance(cell, dict) and _ERROR_TESTS[name](cell["error"])), *arrays)
        if name in ("INDIRECT", "OFFSET", "CELL", "SHEET", "RAND", "RANDBETWEEN", "LET"):
            raise UnfollowableError
        return self._by_calc(name, parts, values, arrays)

    def _by_calc(self, name: str, parts: Sequence[Expression], values: list[Any], arrays: list[Any]) -> Any:
        def passed(part: Expression, value: Any, rows: list[list[Any]]) -> Any:
            if _is_one(rows) and isinstance(value, list) and not isinstance(rows[0][0], dict):
                return None if part.kind == "omitted" else rows[0][0] if rows[0][0] is not None else 0.0
            return tuple(tuple(cell if cell is None else to_calc(cell) for cell in row) for row in rows)

        return self._services.builtin(name, list(map(passed, parts, values, arrays)))

    @staticmethod
    def _part(name: str, cells: Any, given: list[Any]) -> Any:
        if errors := [cell for cell in given if isinstance(cell, dict)]:
            return [errors[:1]]
        top, left, height, width = _shape(cells)
        row, column, rows, columns = (int(as_number(cell)) for cell in [*given, 0.0, 0.0, 0.0, 0.0][:4])
        if name == "OFFSET":
            return _range(cells, top + row, left + column, rows or height, columns or width)
        if height == 1 and len(given) == 1:
            row, column = 0, row
        if not (0 <= row <= height and 0 <= column <= width):
            return [[{"error": "#REF!"}]]
        top, left = top + max(row - 1, 0), left + max(column - 1, 0)
        return _range(cells, top, left, 1 if row else height, 1 if column else width)
