"""The front sheet: what the workbook answers, its inputs, its headline results and its checks."""

import math

from xlmort.workbooks.book import Book, Line, status_of
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Shading, Sheet
from xlmort.xlsx.addresses import Area

_WIDTHS = (46, 26, 62, 2)
_LINE_POINTS, _LINE_LENGTH = 15, 135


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
        sheet.put((at, 2), check.value)
    outcomes = sheet.area((row + 1, 2), len(checks))
    sheet.shadings.append((outcomes.part(width=2), Shading.CHECK))
    return outcomes


def add_front_sheet(book: Book) -> None:
    sheet = book.plan.sheet("Summary", book.title)
    book.plan.sheets.insert(0, book.plan.sheets.pop())
    sheet.set_widths(*_WIDTHS)
    sheet.freeze = "A5"  # the state of the checks stays in sight
    sheet.put("A2", book.purpose, Style.PARAGRAPH, span=3)
    sheet.heights[2] = _LINE_POINTS * math.ceil(len(book.purpose) / _LINE_LENGTH) + 4
    sources = " ".join(dict.fromkeys(population.source for population in book.data.populations))
    sheet.put("A3", f"Built on: {sources}", Style.SMALL_PRINT, span=3)
    sheet.heights[3] = _LINE_POINTS * math.ceil((len(sources) + 10) / _LINE_LENGTH) + 4

    results = sheet.area((7, 2), len(book.results))
    row = _lines(sheet, 6, "Results", book.results, Style.RESULT)
    row = _lines(sheet, row, "Inputs (change the cream cells)", book.inputs, Style.INPUT)
    book.checks.insert(1, Line(None, "Every result calculates", status_of(results)))
    outcomes = _checks(sheet, row, book.checks)
    passed, noted = f'COUNTIF({outcomes}, "OK")', f'SUMPRODUCT(--(LEFT({outcomes}, 4)="Note"))'
    unmet = f'IF({passed}+{noted}=ROWS({outcomes}), "Note: see below", "Failed: see below")'
    overall = f'=IF({passed}=ROWS({outcomes}), "OK", {unmet})'
    first_unmet = f'=IF(checks="OK", "", INDEX({outcomes}, SUMPRODUCT(MATCH(FALSE, {outcomes}="OK", 0))))'
    sheet.put((outcomes.last_row + 2, 1), Formula(first_unmet), Style.PARAGRAPH, span=3)  # in full, as it may be long
    sheet.heights[outcomes.last_row + 2] = 3 * _LINE_POINTS
    if book.pasted:
        notice = '"The data has been changed since it was built."'
        changed = f'=IFERROR(IF(ROUND(data_total/built_total-1, 12)=0, "", {notice}), "")'
        sheet.put("C4", Formula(changed), Style.ASIDE)
    sheet.put("A4", "All checks", Style.LABEL)
    sheet.shadings.append((sheet.put("B4", Formula(overall), Style.RESULT, name="checks"), Shading.CHECK))
    for place, chart in enumerate(book.front_charts):
        add_chart(book.plan, sheet, (6 + 16 * place, len(_WIDTHS) + 1), chart)
