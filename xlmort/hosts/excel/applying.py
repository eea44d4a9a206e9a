"""Applies a plan to an open workbook. It writes only on sheets that it adds, and takes them away if it fails."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import xlwings as xw
from xlwings.constants import ConditionValueTypes, DVAlertStyle, DVType, FormatConditionOperator, SheetVisibility

from xlmort.data.cells import Rows, text_of
from xlmort.hosts.excel.applying_charts import draw_chart
from xlmort.hosts.excel.reading import range_at
from xlmort.hosts.excel.regional import Separators
from xlmort.workbooks import look
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Entry, Formula, Plan, Shading, Sheet
from xlmort.xlsx.addresses import Area, position

_FONT = {"bold": "bold", "italic": "italic", "size": "font_size", "color": "font_color"}


def apply_plan(book: xw.Book, plan: Plan, separators: Separators) -> None:
    if plan.names:
        raise ValueError("a plan for an open workbook defines no names, as they could replace the user's")
    if any(sheet.heights or any(entry.span > 1 for entry in sheet.entries.values()) for sheet in plan.sheets):
        raise ValueError("row heights and merged cells are for files only")
    app, added = book.app, []
    with app.properties(screen_updating=False, display_alerts=False):  # a zero on a log scale raises an alert
        book.api.Activate()
        try:
            for sheet in plan.sheets:
                # xlwings' own way of adding a sheet moves the last one, which Excel refuses if that is very hidden.
                last = [each for each in book.api.Sheets if each.Visible == SheetVisibility.xlSheetVisible][-1]
                added.append(book.api.Sheets.Add(None, last, 1))  # or Excel adds as many as are selected
                added[-1].Name = sheet.name
            writer = _BookWriter(book, separators)
            stages = (writer.values, writer.formulas, writer.finish)
            for done, (stage, sheet) in enumerate((stage, sheet) for stage in stages for sheet in plan.sheets):
                app.status_bar = f"xlmort: writing {sheet.name} ({done / len(stages) / len(plan.sheets):.0%})"
                stage(sheet)
            if app.calculation == "manual":
                # The first sheet may depend on those after it, which are in the order of their own dependence.
                for new in (*added, *added):
                    new.Calculate()
        except BaseException:
            for new in added:
                new.Delete()
            raise
        added[0].Activate()


def _stored(value: Any) -> Any:
    """An apostrophe keeps text as text: without it Excel reads 1-4 as a date, and =A1 as a formula."""
    if isinstance(value, str):
        return f"'{value}" if value else None
    return value


def _runs(sheet: Sheet) -> Iterator[tuple[Area, Entry, Rows]]:
    """Cells of one kind and look that stand under each other, since each call to Excel takes a millisecond or more."""

    def kind(numbered: tuple[int, tuple[int, int]]) -> object:
        n, (row, column) = numbered
        entry = sheet.entries[row, column]
        return column, row - n, isinstance(entry.value, Formula), entry.style, entry.number_format

    for _, run in groupby(enumerate(sorted(sheet.entries, key=lambda place: place[::-1])), kind):
        places = [place for _, place in run]
        values = [[sheet.entries[place].value] for place in places]
        yield sheet.area(places[0], len(places)), sheet.entries[places[0]], values


@dataclass
class _BookWriter:
    book: xw.Book
    separators: Separators

    def values(self, sheet: Sheet) -> None:
        runs = [(area, rows) for area, entry, rows in _runs(sheet) if not isinstance(entry.value, Formula)]
        for block in sheet.blocks:
            if not isinstance(block.content, Formula):
                runs.append((block.area.part(height=len(block.content), width=len(block.content[0])), block.content))
        for area, rows in runs:
            range_at(self.book, area).raw_value = [[_stored(cell) for cell in row] for row in rows]

    def formulas(self, sheet: Sheet) -> None:
        for block in sheet.blocks:
            if isinstance(block.content, Formula):
                range_at(self.book, block.area.cell()).formula2 = str(block.content)
        for area, entry, rows in _runs(sheet):
            if isinstance(entry.value, Formula):
                range_at(self.book, area).formula2 = [[str(row[0])] for row in rows]

    def finish(self, sheet: Sheet) -> None:
        for area, entry, _ in _runs(sheet):
            self._format(area, entry.style, entry.number_format)
        for block in sheet.blocks:
            self._format_block(block)
        for width, run in groupby(enumerate(sorted(sheet.widths)), lambda n: (sheet.widths[n[1]], n[1] - n[0])):
            columns = [column for _, column in run]
            range_at(self.book, sheet.area((1, columns[0]), 1, len(columns))).column_width = min(width[0], 255)
        for area, shading in sheet.shadings:
            self._shade(area, shading)
        for area, validation in sheet.validations:
            choices = self.separators.items.join(map(text_of, validation.choices))
            kind = (DVType.xlValidateList, DVAlertStyle.xlValidAlertStop, FormatConditionOperator.xlBetween)
            range_at(self.book, area).api.Validation.Add(*kind, choices)
        self.book.sheets[sheet.name].api.Activate()
        window = self.book.app.api.ActiveWindow
        window.DisplayGridlines = False
        if sheet.freeze:
            window.SplitRow, window.SplitColumn = (n - 1 for n in position(sheet.freeze))
            window.FreezePanes = True
        for area, chart in sheet.charts:
            draw_chart(self.book, area, chart, self.separators)

    def _shade(self, area: Area, shading: Shading) -> None:
        """Only colour scales. The others are rules with a formula, which Excel would read in the user's language."""
        rules = range_at(self.book, area).conditional_formats
        if shading is Shading.HEAT:
            rules.add_color_scale(look.HEAT)
        elif shading is Shading.SIGNED:
            middle = rules.add_color_scale(look.SIGNED).impl.xl.ColorScaleCriteria(2)
            middle.Type = ConditionValueTypes.xlConditionValueNumber
            middle.Value = 0

    def _format_block(self, block: Block) -> None:
        area, pasted = block.area, not isinstance(block.content, Formula)
        body = area.part(1) if block.header and area.height > 1 else area
        for column, number_format in enumerate(block.formats[: area.width]):
            last = column == len(block.formats) - 1
            cells = body.part(0, column, width=None if last else 1)
            if number_format != look.TEXT:
                self._format(cells, Style.DATA if pasted else Style.RIGHT, number_format)
        if block.header:
            self._format(body.part(width=1), Style.LABEL)
            self._format(area.part(height=1), Style.HEADER)
            for column in range(area.width):
                if not column or block.formats[min(column, len(block.formats) - 1)] == look.TEXT:
                    range_at(self.book, area.cell(0, column)).horizontal_alignment = "left"

    def _format(self, area: Area, style: Style, number_format: str = look.GENERAL) -> None:
        cells, looks = range_at(self.book, area), look.STYLES[style]
        if number_format != look.GENERAL:
            cells.api.NumberFormatLocal = self.separators.local(number_format)
        if font := {name: looks[key] for name, key in _FONT.items() if key in looks}:
            cells.font.set(**font)
        if "bg_color" in looks:
            cells.color = looks["bg_color"]
        if "border" in looks:
            cells.borders.set(line_style="continuous", color=looks["border_color"])
        if "align" in looks:
            cells.horizontal_alignment = looks["align"]
        if "indent" in looks:
            cells.api.IndentLevel = looks["indent"]
