"""The front sheet: a report of one screen and one page.

It has the answer in words, then the results, the inputs and the checks side by side, and then two charts.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from xlmort.workbooks.book import MOST_ON_FRONT, Book, Line
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Role, Shading, Sheet, Validation, operand
from xlmort.workbooks.wording import worded
from xlmort.xlsx.addresses import Area

FRONT = "Summary"
_TOTAL_WIDTH = 154  # characters, which Calc draws 1,240 pixels wide: what a screen of 1366 shows
_RESULTS, _INPUTS, _CHECKS, _LAST = 1, 4, 8, 10  # the first column of each panel, and the last of all
_HEADINGS = 4
_CHARTS = _HEADINGS + MOST_ON_FRONT + 2
_CHART_HEIGHT, _CHART_ROWS = 218, 11
_BOX_LINES, _SMALL_LETTERS = 10, 1.25  # the box's lines, and the letters of its font to a character of width
_MOST_BOXED, _OVERFLOW_ROWS = 3, 17


def front_result_cells(book: Book) -> Area:
    return Area(FRONT, _HEADINGS + 1, _RESULTS + 1, len(book.on_front(book.results)))


def _widths(inputs: Sequence[Line]) -> list[float]:
    """The inputs take the room that they need, and the messages have the rest."""
    values = [value for line in inputs for value in (line.value, *(line.validation.choices if line.validation else ()))]
    label = max([20, *(len(line.label) for line in inputs)]) * 0.92
    value = min(max([13, *(len(each) for each in values if isinstance(each, str))]), 30) * 1.05
    before = [37, 12, 1, round(label), 1, round(value), 1, 19]
    return [*before, _TOTAL_WIDTH - sum(before) - 10, 10]


def _heading(sheet: Sheet, column: int, width: int, text: str, link: str, target: str) -> None:
    sheet.put_rows((_HEADINGS, column), [[text, *[""] * (width - 2)]], Style.HEADER)
    sheet.link((_HEADINGS, column + width - 1), link, Area(target, 1, 1), Style.HEADER_LINK)


def _panel(sheet: Sheet, column: int, span: int, lines: Sequence[Line], style: Style) -> None:
    """There is no room for notes, so an input's is shown when it is selected."""
    for row, line in enumerate(lines, _HEADINGS + 1):
        sheet.put((row, column), line.label, span=span)
        cell = sheet.put((row, column + span), line.value, style, line.number_format, line.name)
        if style is Style.INPUT:
            prompt = "" if isinstance(line.note, Formula) else line.note
            sheet.validations.append((cell, replace(line.validation or Validation(), prompt=prompt)))


def add_message_steps(book: Book) -> None:
    """The name `boxed_messages`: as many whole messages as the front sheet's box holds."""

    def breaks(text: str) -> str:
        return f'LEN({text})-LEN(SUBSTITUTE({text}, CHAR(10), ""))'

    line = int(_SMALL_LETTERS * sum(_widths(book.on_front(book.inputs))[_CHECKS - 1 :]))
    start = f"LEFT(all_messages, {(_BOX_LINES - 3) * line})"
    fits = f"=LEN(all_messages)+{line // 2}*({breaks('all_messages')})<={(_BOX_LINES - 1) * line}"
    book.step("messages_fit", "The messages fit their box on the Summary", fits)
    book.step("whole_messages", "  if not, how many do", f"=MIN({breaks(start)}, {_MOST_BOXED})")
    end = 'FIND("¶", SUBSTITUTE(all_messages, CHAR(10), "¶", whole_messages))'
    some = f'=IF(whole_messages>0, LEFT(all_messages, {end}), {start}&"... ")&"All are in full under the charts."'
    book.step("some_messages", "  those", some)
    book.step("boxed_messages", "  what the box shows", "=IF(messages_fit, all_messages, some_messages)")


def _messages(sheet: Sheet) -> None:
    """Messages that outgrow their box are given whole under the charts."""
    sheet.put((_HEADINGS, _CHECKS), "Checks and warnings", Style.HEADER)
    overall = sheet.put((_HEADINGS, _CHECKS + 1), Formula("=overall_outcome"), Style.HEADER, name="checks")
    sheet.shadings.append((overall, Shading.CHECK))
    sheet.link((_HEADINGS, _CHECKS + 2), "All checks", Area("Checks", 1, 1), Style.HEADER_LINK)
    box = sheet.put((_HEADINGS + 1, _CHECKS), Formula("=boxed_messages"), Style.MESSAGES, span=3, rows=MOST_ON_FRONT)
    rest = Formula(f'=IF({box.a1}=all_messages, "", all_messages)')
    sheet.put((_CHARTS + _CHART_ROWS, 1), rest, Style.MESSAGES, span=_LAST, rows=_OVERFLOW_ROWS)


def _title(book: Book) -> str:
    names = book.plan.names.keys() | {line.name for line in book.inputs + book.results}
    usual = [f"{{{name}}}" for name in ("population_label", "valuation_year") if name in names]
    subject = book.subject or ", ".join(usual)
    return Formula(f"={operand(f'{book.title}: ')}&{operand(worded(subject))}") if subject else book.title


def add_front_sheet(book: Book) -> None:
    sheet = book.plan.sheet(FRONT, role=Role.FRONT)
    last, widths = _LAST, _widths(book.on_front(book.inputs))
    sheet.set_widths(*widths)
    sheet.heights |= {1: 22.5, 2: 33, 3: 13.5, _CHARTS - 1: 3.75}
    sheet.heights |= dict.fromkeys(range(_HEADINGS + 1, _CHARTS - 1), 14.25)
    sheet.put("A1", _title(book), Style.TITLE, name="report_title", span=last - 1)
    sheet.link((1, last), "Contents", Area("Contents", 1, 1), Style.RIGHT_LINK)
    answer = '=TEXTJOIN(" ", TRUE, answer_sentences)' if book.sentences else None
    sheet.put("A2", Formula(answer) if answer else book.purpose, Style.ANSWER, name="answer", span=last)
    sheet.put("A3", Formula("=data_note"), Style.FOOTNOTE, span=last)

    _heading(sheet, _RESULTS, 2, "Results", "All results", "Results")
    _panel(sheet, _RESULTS, 1, book.on_front(book.results), Style.RESULT)
    sheet.define("headline_results", str(front_result_cells(book)))
    _heading(sheet, _INPUTS, 3, "Inputs (cream cells)", "More inputs", "Inputs")
    _panel(sheet, _INPUTS, 2, book.on_front(book.inputs), Style.INPUT)
    _messages(sheet)
    edges = [0, *accumulate(int(7 * width + 5) for width in widths)]
    middle = min(range(last), key=lambda column: abs(2 * edges[column] - edges[-1]))
    for chart, (first, end) in zip(book.front_charts, ((0, middle), (middle, last)), strict=False):
        size = edges[end] - edges[first] - 6, _CHART_HEIGHT
        add_chart(book.plan, sheet, (_CHARTS, first + 1), replace(chart, size=size))
    sheet.one_page = sheet.area("A1", _CHARTS + _CHART_ROWS + _OVERFLOW_ROWS - 1, last)
