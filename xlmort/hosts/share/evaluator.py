"""Evaluates expressions and new sheets against the values that a workbook was saved with.

The workbook's own formulas are never recalculated, so they may use functions that the engine lacks.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from operator import itemgetter
from typing import Any

import formualizer

from xlmort.data.cells import CellError, Rows
from xlmort.functions.host_call import host_call
from xlmort.hosts.headless.calculation import MAX_ROUNDS
from xlmort.hosts.headless.engine import as_result, evaluate_all, from_engine, load_engine, to_engine
from xlmort.hosts.headless.translation import Translator
from xlmort.hosts.share.new_sheets import (
    ArrayFormula,
    CellsBelow,
    ColumnFormula,
    NumberColumn,
    SheetResults,
    free_name,
    sheet_names,
)
from xlmort.workbooks.plan import Formula, Sheet
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.formula_text import is_text
from xlmort.xlsx.package import Package
from xlmort.xlsx.references import References

_CALL_IN_CELLS = 20  # what a call of the engine costs


class Evaluator:
    """`spills` gives the range that each formula filled, by its first cell."""

    def __init__(self, package: Package, spills: Mapping[Area, Area]) -> None:
        self._package, self._references = package, References(package)
        self._translator = Translator(package, spills.get)
        self._scratch = free_name("Scratch", sheet_names(package))
        self._numbers = count()  # the translator knows a formula by its number
        self._known: dict[tuple[str, str], Rows] = {}
        self._kept: dict[int, Rows] = {}
        self._values = package.values_only()
        self.restart()

    def restart(self) -> None:
        """Forget any sheets that were entered."""
        self._engine = load_engine(self._values, self._keep, self._call)
        self._engine.add_sheet(self._scratch)
        self._below: dict[Area, CellsBelow] = {}

    def _call(self, number: float, call: float, name: str, *given: Any) -> Any:
        return as_result(host_call(name, [from_engine(argument) for argument in given]))

    def _keep(self, row: float, value: Any) -> Any:
        """A row above zero is one of the scratch sheet; one below counts the columns, whose first cell this is."""
        result = from_engine(value)
        self._kept[int(row)] = result if isinstance(result, list) else [[result]]
        return as_result([self._kept[int(row)][0][:1]]) if row < 0 else 0.0

    def _translated(self, expression: str, sheet: str | None = None) -> str:
        """Local names are written out first, so any sheet will do to read the others."""
        sheet = sheet or next(iter(self._package.sheets))
        local = self._references.written_out(expression, sheet, lambda target: True)
        return self._translator.text_now(self._translator.translate(local, sheet, next(self._numbers)))

    def _ask(self, row: int, expression: str, sheet: str) -> None:
        self._kept[row] = [[CellError()]]
        text = self._translated(self._references.portable(expression, sheet), sheet)
        self._engine.set_formula(self._scratch, row, 1, f"=XLMORT.KEEP({row},{text})")

    def calculate(self, expression: str, sheet: str) -> Rows:
        """An expression as it is written on one of the workbook's sheets."""
        self._ask(1, expression, sheet)
        with suppress(formualizer.ExcelEvaluationError):  # the result is then an error
            self._engine.evaluate_cell(self._scratch, 1, 1)
        return self._kept[1]

    def argument(self, expression: str, sheet: str) -> Rows:
        """The cells that a function was given."""
        if not expression:
            return [[None]]
        if is_text(expression):
            return [[expression[1:-1].replace('""', '"')]]
        if (expression, sheet) not in self._known:
            if area := self._references.area(expression, sheet):
                rows = self._package.sheets[area.sheet].values(self._references.used_part(area))
            else:
                rows = self.calculate(expression, sheet)
            self._known[expression, sheet] = rows
        return self._known[expression, sheet]

    def enter(self, sheets: Sequence[Sheet], texts: Mapping[Area, str]) -> tuple[SheetResults, dict[Area, Rows]]:
        """Calculate new sheets, and new formulas for the workbook's cells that use them. Returns the values of both.

        Sheets go from results to their sources, so the last is calculated first.
        """
        engine, columns = self._engine, dict[Area, Rows]()
        for sheet in sheets:
            engine.add_sheet(sheet.name)
        for sheet in reversed(sheets):
            for (row, column), run in _runs_of_constants(sheet).items():
                engine.set_values_batch(sheet.name, row, column, [[value] for value in run])
            own = []
            for place, entry in sheet.entries.items():
                if isinstance(entry.value, ColumnFormula):
                    columns[area := sheet.area(place, entry.rows)] = []
                    own.append((len(columns), area))
                    kept = f"XLMORT.KEEP({-len(columns)},{self._translated(entry.value[1:])})"
                    engine.set_formula(sheet.name, *place, f"={kept}")
                elif isinstance(entry.value, ArrayFormula):
                    engine.set_formula(sheet.name, *place, f"={self._translated(entry.value[1:])}")
                elif isinstance(entry.value, Formula):
                    engine.set_formula(sheet.name, *place, str(entry.value))
            for number, area in own:  # a column follows those that it reads, so each is calculated once
                with suppress(formualizer.ExcelEvaluationError):
                    engine.evaluate_cell(area.sheet, area.row, area.column)
                self._write_out(number, area, columns)
        for row, (area, text) in enumerate(texts.items(), 1):
            self._ask(row, text, area.sheet)
        with ThreadPoolExecutor(1) as pool:  # the engine leaves Python free while it works on the prices
            entries = (entry.value for sheet in sheets for entry in sheet.entries.values())
            long = [*(each.below for each in entries if isinstance(each, NumberColumn)), *self._below.values()]
            pool.submit(lambda: [each.markup for each in long])
            self._settle(columns)
        values: dict[str, dict[tuple[int, int], tuple[Any, CellsBelow | None]]] = {
            sheet.name: {
                place: (from_engine(engine.get_value(sheet.name, *place)), None)
                for place, entry in sheet.entries.items()
                if isinstance(entry.value, Formula)
            }
            for sheet in sheets
        }
        for area, rows in columns.items():
            values[area.sheet][area.row, area.column] = rows[0][0], self._below[area]
        return values, {area: self._kept[row] for row, area in enumerate(texts, 1)}

    def _settle(self, columns: dict[Area, Rows]) -> None:
        """Calculate, and write out the rest of each column, until none changes."""
        for _ in range(MAX_ROUNDS):
            evaluate_all(self._engine)
            changed = [self._write_out(number, area, columns) for number, area in enumerate(columns, 1)]
            if not any(changed):
                return

    def _write_out(self, number: int, area: Area, columns: dict[Area, Rows]) -> bool:
        """Put a column's result below its first cell, and say whether that changed anything."""
        rows = self._kept.get(-number, [[CellError()]])
        if (rows := rows * area.height if len(rows) == 1 else rows) == columns[area]:
            return False
        columns[area], self._below[area] = rows, CellsBelow((area.row, area.column), [row[0] for row in rows[1:]])
        self._engine.set_values_batch(area.sheet, area.row + 1, area.column, to_engine(rows[1:]))
        return True


def _runs_of_constants(sheet: Sheet) -> dict[tuple[int, int], list[Any]]:
    """Values that follow each other down a column, by their first cell, with blanks in any short gaps."""
    runs: dict[tuple[int, int], list[Any]] = {}
    run: list[Any] = []
    following = (0, 0)
    constants = {place: each.value for place, each in sheet.entries.items() if not isinstance(each.value, Formula)}
    has_formulas = len(constants) < len(sheet.entries)
    for row, column in sorted(constants, key=itemgetter(1, 0)):
        if (value := constants[row, column]) is not None:
            gap = row - following[0]
            if column != following[1] or gap > _CALL_IN_CELLS or (gap and has_formulas):
                run, gap = runs.setdefault((row, column), []), 0
            run += [None] * gap
            values = (+value, *value.below.values) if isinstance(value, NumberColumn) else (value,)
            run += values
            following = row + len(values), column
    return runs
