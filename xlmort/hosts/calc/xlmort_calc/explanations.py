"""XLMORT_ERROR and XLMORT_WARNINGS in Calc, whose cells carry no message: the formula's calls are made again."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Container, Iterator, Sequence
from typing import Any

from .expressions import UnfollowableError
from .formulas import SheetScope, array_around, formula_cells_in, operands
from .replay import OURS, Answer, Replay
from .values import read_cells

_DEEPEST = 20
_CATCHES_ERRORS = re.compile(
    r"\b(?:IFERROR|IS[A-Z]+|COUNTA?|AGGREGATE|INDEX|[HV]LOOKUP|ROWS|COLUMNS|(?:ERROR\.)?TYPE)\("
)
_CURE = "xlmort cannot follow its formula. Work out each argument in a cell of its own."


def _errors_in(packed: Sequence[Any]) -> dict[tuple[int, int], dict[str, str]]:
    return {(i, j): cell for i, row in enumerate(packed[2]) for j, cell in enumerate(row) if type(cell) is dict}


def _place_of(cell: Any) -> str:
    return array_around(cell).getCellByPosition(0, 0).AbsoluteName.replace("$", "")


def _check_followed(cell: Any, answers: Sequence[Answer]) -> None:
    """A refusal that the cell neither shows nor could have caught means that the formula was followed wrongly."""
    is_refused = bool(answers) and (0, 0) in _errors_in(answers[-1].result)
    if is_refused and not cell.getError() and not _CATCHES_ERRORS.search(cell.getFormula()):
        raise UnfollowableError


class Explainer:
    """It serves one question about one document."""

    def __init__(self, document: Any, replay: Replay, functions: Container[str]) -> None:
        self._document, self._replay, self._functions = document, replay, functions

    def with_message(self, cells: Any, depth: int = 0) -> list[Any]:
        """A range, packed, whose first error has its message if xlmort made it."""
        packed = read_cells(cells)
        for (i, j), error in _errors_in(packed).items():
            error["message"] = self._message(cells.getCellByPosition(j, i), depth) if depth < _DEEPEST else ""
            if not error["message"] and (i, j) == (0, 0) and len(packed[2]) > 1:
                below = next(iter(packed[2][1]), "")
                error["message"] = below if str(below).partition(": ")[0] in self._functions else ""
            break
        return packed

    def _message(self, cell: Any, depth: int) -> str:
        block, here = array_around(cell).RangeAddress, cell.CellAddress
        offset = (here.Row - block.StartRow, here.Column - block.StartColumn)
        formula = cell.getFormula()
        unknown = f"The cause of the error in {_place_of(cell)} is not known: {_CURE}" * (OURS in formula.upper())
        with contextlib.suppress(UnfollowableError):
            for count, answer in enumerate(reversed(self._replay.calls_of(cell))):
                if message := _errors_in(answer.result).get((0, 0) if count else offset, {}).get("message"):
                    return message
            unknown = ""
        place = SheetScope(self._document, cell.Spreadsheet)
        for operand in operands(formula):  # an error that an ordinary formula has passed on
            cells = place.cells(operand)
            for error in _errors_in(self.with_message(cells, depth + 1)).values() if cells else ():
                return error["message"]
        return unknown

    def warnings(self, cells: Any) -> Iterator[str]:
        """Those of every formula that meets a range."""
        read_cells(cells)  # Calc passes a change on only through cells that it has calculated since the last one
        calls_xlmort, seen = self._mentions_xlmort(cells.Spreadsheet), set()
        for cell, formula in formula_cells_in(cells):
            if calls_xlmort.search(formula) and (place := _place_of(cell)) not in seen:
                seen.add(place)
                try:
                    answers = self._replay.calls_of(cell)
                    _check_followed(array_around(cell).getCellByPosition(0, 0), answers)
                except UnfollowableError:
                    yield f"The warnings of {place} are not known: {_CURE}"
                else:
                    yield from (text for answer in answers for text in answer.warnings)

    def _mentions_xlmort(self, sheet: Any) -> re.Pattern[str]:
        """Finds an xlmort function, or a name that may lead to one."""
        named = [(name.Name, name.Content) for names in (self._document, sheet) for name in names.NamedRanges]
        words: list[str] = []
        while True:
            pattern = re.compile("|".join([re.escape(OURS), *(rf"\b{re.escape(w)}\b" for w in words)]), re.IGNORECASE)
            found = [name for name, content in named if pattern.search(content)]
            if found == words:
                return pattern
            words = found
