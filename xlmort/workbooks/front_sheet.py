"""The front sheet: what the workbook answers, its inputs, its headline results and its checks."""

import math

from xlmort.workbooks.addresses import Area
from xlmort.workbooks.book import Book, Line
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Shading, Sheet

_WIDTHS = (44, 17, 62, 2)
_LINE_POINTS = 15


def _lines(sheet: Sheet, row: int, heading: str, lines: list[Line], style: Style) -> int:
    sheet.put_rows((row, 1), [[heading, "", ""]], Style.HEADER)
    for at, line in enumerate(lines, row + 1):
        sheet.put((at, 1), line.label)
        cell = sheet.put((at, 2), line.value, style, line.number_format, line.name)
        sheet.put((at, 3), line.note, Style.ASIDE)
        if line.validation:
            sheet.validations.append((cell, line.validation))
    return row + len(lines) + 2


def _checks(sheet: Sheet, row: int, checks: list[Line]) -> Area:
    sheet.put_rows((row, 1), [["Checks", "", ""]], Style.HEADER)
    for at, check in enumerate(checks, row + 1):
        sheet.put((at, 1), check.label)
        sheet.put((at, 2), check.value, span=2)
    outcomes = sheet.area((row + 1, 2), len(checks))
    sheet.shadings.append((outcomes, Shading.CHECK))
    return outcomes


def add_front_sheet(book: Book) -> None:
    sheet = book.plan.sheet("Summary", book.title)
    book.plan.sheets.insert(0, book.plan.sheets.pop())
    sheet.set_widths(*_WIDTHS)
    sheet.put("A2", book.purpose, Style.PARAGRAPH, span=3)
    sheet.heights[2] = _LINE_POINTS * math.ceil(len(book.purpose) / sum(_WIDTHS)) + 4
    sources = " ".join(dict.fromkeys(population.source for population in book.data.populations))
    sheet.put("A3", f"Built on: {sources}", Style.SMALL_PRINT, span=3)
    sheet.heights[3] = _LINE_POINTS * math.ceil((len(sources) + 10) / sum(_WIDTHS)) + 4

    row = _lines(sheet, 6, "Inputs (change the blue cells)", book.inputs, Style.INPUT)
    row = _lines(sheet, row, "Results", book.results, Style.RESULT)
    outcomes = _checks(sheet, row, book.checks)
    passed, noted = f'COUNTIF({outcomes}, "OK")', f'SUMPRODUCT(--(LEFT({outcomes}, 4)="Note"))'
    unmet = f'IF({passed}+{noted}=ROWS({outcomes}), "Note: see below", "Failed: see below")'
    overall = f'=IF({passed}=ROWS({outcomes}), "OK", {unmet})'
    sheet.put("A4", "All checks", Style.LABEL)
    sheet.shadings.append((sheet.put("B4", Formula(overall), Style.RESULT, name="checks"), Shading.CHECK))
    for place, chart in enumerate(book.front_charts):
        add_chart(book.plan, sheet, (6 + 16 * place, len(_WIDTHS) + 1), chart)
