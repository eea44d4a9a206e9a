"""New sheets of labelled live formulas: inputs, results and charts on the left, and tables on the right."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows
from xlmort.functions import REGISTRY
from xlmort.workbooks import look
from xlmort.workbooks.actions.dialogue import Dialogue, Selected
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, Formula, Plan, Shading, Sheet, Validation, Value, operand
from xlmort.xlsx.addresses import Area

_FIRST_ROW, _FIRST_TABLE_COLUMN, _ROWS_OF_A_CHART = 4, 5, 16
_PANEL_WIDTHS = (27, 16, 44, 2)
_CHART_SIZE = (620, 300)


@dataclass(frozen=True)
class Live:
    """A part of a formula, with the value that it has now. So a refusal comes before anything is written."""

    text: str
    value: Any
    block: Block | None = None

    @classmethod
    def of(cls, selected: Selected) -> "Live":
        return cls(str(selected.block), selected.rows, selected.block)

    @property
    def formula(self) -> Formula:
        return Formula(f"={self.text}")


def call(name: str, /, **arguments: Live | Value) -> Live:
    """A call of a worksheet function, with its arguments by name. None leaves one out."""
    function = REGISTRY[name]
    given = {key: a if isinstance(a, Live) else Live(operand(a), a) for key, a in arguments.items() if a is not None}
    value = function(**{key: argument.value for key, argument in given.items()})
    cells = (cell for row in value for cell in row) if isinstance(value, list) else ()
    if refusal := next((cell for cell in cells if isinstance(cell, InputError)), None):
        raise refusal
    texts = [given[parameter.name].text if parameter.name in given else "" for parameter in function.parameters]
    return Live(f"{name}({', '.join(texts).rstrip(', ')})", value)


def works(name: str, /, **arguments: Live | Value) -> bool:
    try:
        call(name, **arguments)
    except InputError:
        return False
    return True


class NewSheets:
    """A plan whose sheets have names that the workbook does not use, so that it overwrites nothing."""

    def __init__(self, dialogue: Dialogue) -> None:
        self._taken = {name.casefold() for name in dialogue.sheet_names}
        self.plan = Plan(chart_data=self._free("Chart data"))

    def _free(self, name: str) -> str:
        names = (name if n == 1 else f"{name} {n}" for n in count(1))
        free = next(name for name in names if name.casefold() not in self._taken)
        self._taken.add(free.casefold())
        return free

    def sheet(self, name: str, title: str, note: str) -> Sheet:
        return self.plan.sheet(self._free(name), title, note)

    def page(self, name: str, title: str, note: str) -> "Page":
        return Page(self.plan, self.sheet(name, title, note))

    def rates(self, name: str, note: str, rates: Live, spare_years: int = 0) -> Live:
        """A matrix of rates on a sheet of its own, as a heat map."""
        sheet = self.sheet(name, name, note)
        room = (len(rates.value), len(rates.value[0]) + spare_years)
        block = sheet.block((_FIRST_ROW, 1), rates.formula, room, formats=(look.GENERAL, look.RATE))
        sheet.shadings.append((block.body, Shading.HEAT))
        sheet.freeze = (_FIRST_ROW + 1, 2)
        return Live(str(block), rates.value, block)

    def finished(self, first: "Page | None" = None) -> Plan:
        """The plan, with the sheet to look at first and the charts' points last."""
        front = first.sheet if first else None
        self.plan.sheets.sort(key=lambda sheet: (sheet is not front, sheet.name == self.plan.chart_data))
        return self.plan


class Page:
    def __init__(self, plan: Plan, sheet: Sheet) -> None:
        self.plan, self.sheet = plan, sheet
        self._row, self._column = _FIRST_ROW, _FIRST_TABLE_COLUMN
        sheet.set_widths(*_PANEL_WIDTHS)

    def heading(self, text: str) -> None:
        self._row += self._row > _FIRST_ROW
        self.sheet.put((self._row, 1), text, Style.SECTION)
        self._row += 1

    @property
    def last_cell(self) -> Area:
        """Of the input or result that was added last."""
        return self.sheet.area((self._row - 1, 2))

    def _line(self, label: str, value: Value, style: Style, number_format: str, note: str) -> str:
        self.sheet.put((self._row, 1), label)
        cell = self.sheet.put((self._row, 2), value, style, number_format)
        if note:
            self.sheet.put((self._row, 3), note, Style.ASIDE)
        self._row += 1
        return str(cell)

    def input(
        self, label: str, value: Value, note: str = "", number_format: str = look.GENERAL, choices: Sequence[Value] = ()
    ) -> Live:
        if choices:
            self.sheet.validations.append((self.sheet.area((self._row, 2)), Validation(choices)))
        return Live(self._line(label, value, Style.INPUT, number_format, note), value)

    def option(self, name: str, value: Value, note: str = "", choices: Sequence[Value] = ()) -> Live:
        """An input whose label and cell are together an `options` argument."""
        area = self.sheet.area((self._row, 1), 1, 2)
        self.input(name, value, note, choices=choices)
        return Live(str(area), [[name, value]])

    def result(self, label: str, live: Live, number_format: str = look.GENERAL, note: str = "") -> Live:
        return Live(self._line(label, live.formula, Style.RESULT, number_format, note), live.value)

    def table(
        self,
        heading: str,
        live: Live,
        formats: Sequence[str] = (look.GENERAL,),
        room: tuple[int, int] = (0, 0),
        widths: Sequence[float] = (),
    ) -> Live:
        """The next table to the right, with `room` to grow."""
        rows: Rows = live.value
        room = max(room[0], len(rows)), max(room[1], len(rows[0]))
        self.sheet.put((_FIRST_ROW, self._column), heading, Style.SECTION)
        block = self.sheet.block((_FIRST_ROW + 1, self._column), live.formula, room, formats=formats)
        self.sheet.set_widths(*widths, first=self._column)
        self._column += room[1] + 1
        return Live(str(block), rows, block)

    def chart(self, chart: Chart) -> None:
        add_chart(self.plan, self.sheet, (self._row + 1, 1), replace(chart, size=_CHART_SIZE))
        self._row += _ROWS_OF_A_CHART
