"""Formulas as Calc's API spells them (`=org.xlmort.Calc.NAME($Sheet1.A1;"text")`), and the cells that they name."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

_QUOTED = r""""(?:[^"]|"")*"|'(?:[^']|'')*'"""
_TOKEN = re.compile(_QUOTED + r"|[\w.]*\(|[){};]")
_SHEET = r"\$?(?:'(?:[^']|'')*'|\w+)\."
_ADDRESS = r"\$?[A-Z]{1,3}\$?\d+(?::\$?[A-Z]{1,3}\$?\d+)?|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?\d+:\$?\d+"
REFERENCE = re.compile(f"(?:{_SHEET})?(?:{_ADDRESS})")
_REFERENCE = re.compile(f"({_SHEET})?({_ADDRESS})")
_OPERAND = re.compile(rf"(?:{_SHEET})?(?:{_ADDRESS})(?![\w(])|{_QUOTED}|[\w.]+\(?")
_FIXED_REFERENCE = re.compile(rf"(?:{_SHEET})?\$[A-Z]+\$\d+(?::\$[A-Z]+\$\d+)?")
_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)(E[+-]?\d+)?", re.IGNORECASE)
_FORMULA_CELLS = 16  # com.sun.star.sheet.CellFlags.FORMULA


class Call(NamedTuple):
    name: str  # in capitals, without an add-in's prefix
    arguments: tuple[str, ...]
    text: str


@lru_cache(maxsize=20_000)
def calls_in(formula: str) -> tuple[Call, ...]:
    """Every function call, the inner ones first."""
    calls, open_brackets = [], []
    for token in _TOKEN.finditer(formula):
        if token[0][-1] in "({":
            open_brackets.append((token, [token.end()]))
        elif token[0] == ";" and open_brackets:
            open_brackets[-1][1].append(token.end())
        elif token[0] in ")}" and open_brackets:
            opening, starts = open_brackets.pop()
            starts.append(token.end())
            arguments = tuple(formula[start : starts[i + 1] - 1].strip() for i, start in enumerate(starts[:-1]))
            name = opening[0][:-1].rpartition(".")[2].upper()
            if opening[0] != "{":
                calls.append(Call(name, arguments, formula[opening.start() : token.end()]))
    return tuple(calls)


def as_call(expression: str) -> Call | None:
    """The call that is the whole of an expression. Brackets alone are a call with no name."""
    calls = calls_in(expression)
    return calls[-1] if calls and calls[-1].text == expression else None


def literal(expression: str) -> float | str | None:
    if _NUMBER.fullmatch(expression):
        return float(expression)
    if re.fullmatch(r'"(?:[^"]|"")*"', expression):
        return expression[1:-1].replace('""', '"')
    return None


def operands(expression: str) -> list[str]:
    """The references, names and literals in an expression; a function's name comes with its bracket."""
    return _OPERAND.findall(expression)


class SheetScope(NamedTuple):
    """A sheet of a document, from which references and names are looked up."""

    document: Any
    sheet: Any

    def definition(self, name: str) -> str | None:
        for names in (self.sheet.NamedRanges, self.document.NamedRanges):
            if names.hasByName(name):
                return names.getByName(name).Content
        return None

    def cells(self, expression: str) -> Any:
        """The range that a reference or a name stands for. None for anything else."""
        match = _REFERENCE.fullmatch(expression)
        if match is None:
            definition = self.definition(expression) or ""
            return self.cells(definition) if _FIXED_REFERENCE.fullmatch(definition) else None
        name = (match[1] or "").lstrip("$")[:-1]
        name = name[1:-1].replace("''", "'") if name.startswith("'") else name
        if name and not self.document.Sheets.hasByName(name):
            return None
        return (self.document.Sheets.getByName(name) if name else self.sheet).getCellRangeByName(match[2])


def array_around(cell: Any) -> Any:
    """The range of the array formula that a cell is part of, or the cell itself."""
    cursor = cell.Spreadsheet.createCursorByRange(cell)
    cursor.collapseToCurrentArray()
    return cursor


def formulas_in(document: Any) -> Iterator[tuple[SheetScope, str]]:
    """Each formula of a document, an array formula once. Nothing is calculated on the way."""
    for sheet in document.Sheets:
        place = SheetScope(document, sheet)
        yield from ((place, formula) for _, formula in formula_cells_in(sheet))
        yield from ((place, name.Content) for name in sheet.NamedRanges)
    first = SheetScope(document, document.Sheets.getByIndex(0))
    yield from ((first, name.Content) for name in document.NamedRanges)


def formula_cells_in(cells: Any) -> Iterator[tuple[Any, str]]:
    """A cell of each formula that meets a range, with the formula."""
    for area in cells.queryContentCells(_FORMULA_CELLS).RangeAddresses:
        yield from _formulas_in_area(cells.Spreadsheet, area)


def _formulas_in_area(sheet: Any, area: Any) -> Iterator[tuple[Any, str]]:
    arrays: dict[tuple[int, int], int] = {}  # from a column and the row where it meets an array, to the row after it
    for column in range(area.StartColumn, area.EndColumn + 1):
        row = area.StartRow
        while row <= area.EndRow:
            if (column, row) in arrays:
                row = arrays[column, row]
                continue
            cell = sheet.getCellByPosition(column, row)
            formula = cell.getFormula()
            yield cell, formula
            if formula.startswith("{"):
                block = array_around(cell).RangeAddress
                arrays.update({(each, row): block.EndRow + 1 for each in range(column, block.EndColumn + 1)})
            else:
                row += 1
