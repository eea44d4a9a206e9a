"""The sheets behind the front one: the contents, the inputs in their groups, every result, and shared steps."""

from collections.abc import Sequence

from xlmort.workbooks.book import Book, Group, Line
from xlmort.workbooks.front_sheet import FRONT
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Role, Sheet
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.formula_text import area_of

_LINE_LENGTH = 150
_DESCRIBED = {
    FRONT: "The answer, the main results and inputs, and every warning",
    "Inputs": "The inputs, in groups",
    "Deaths": "Deaths",
    "Chart data": "The points that the charts draw",
}


def _home(sheet: Sheet) -> None:
    sheet.link("C1", "Back to the Summary", Area(FRONT, 1, 1), Style.RIGHT_LINK)
    sheet.freeze = "A4"


def _line(sheet: Sheet, row: int, line: Line, style: Style) -> None:
    cell = sheet.put((row, 2), line.value, style, line.number_format, line.name)
    if line.validation:
        sheet.validations.append((cell, line.validation))


def add_inputs_sheet(book: Book) -> None:
    """An input has one cell, so those of the front sheet are links here."""
    note = "Change the cream cells. Those that are changed most often are on the Summary."
    sheet = book.plan.sheet("Inputs", "Inputs", note, Role.INPUTS)
    longest = max((len(line.value) for line in book.inputs if isinstance(line.value, str)), default=0)
    sheet.set_widths(40, max(26, longest + 2), 88)
    _home(sheet)
    front, row = book.on_front(book.inputs), 4
    for group in Group:
        lines = [line for line in book.inputs if line.group is group]
        if lines:
            sheet.put_rows((row, 1), [[group.value, "", ""]], Style.HEADER)
            for at, line in enumerate(lines, row + 1):
                sheet.put((at, 1), line.label)
                sheet.put((at, 3), line.note, Style.ASIDE)
                if line in front:
                    target = area_of(book.plan.names[line.name or ""], FRONT)
                    sheet.link((at, 2), "On the Summary", target or Area(FRONT, 1, 1), Style.RIGHT_LINK)
                else:
                    _line(sheet, at, line, Style.INPUT)
            row += len(lines) + 2


def add_results_sheet(book: Book) -> Area:
    """Gives the cells of the results."""
    sheet = book.plan.sheet("Results", "Results", "Every named result, with what it means.", Role.REPORT)
    book.plan.sheets.insert(0, book.plan.sheets.pop())
    sheet.set_widths(52, 16, 86)
    _home(sheet)
    sheet.put_rows("A4", [["Result", "Value", ""]], Style.HEADER)
    front = book.on_front(book.results)
    for row, line in enumerate(book.results, 5):
        sheet.put((row, 1), line.label)
        sheet.put((row, 3), line.note, Style.ASIDE)
        if line in front:
            sheet.put((row, 2), Formula(f"={line.name}"), Style.RESULT, line.number_format)
        else:
            _line(sheet, row, line, Style.RESULT)
    if book.sentences:
        top = len(book.results) + 6
        sheet.put_rows((top, 1), [["The answer in words, as the Summary joins it", "", ""]], Style.HEADER)
        sheet.put_rows((top + 1, 1), [[sentence] for sentence in book.sentences], name="answer_sentences")
    results = sheet.area("B5", len(book.results))
    sheet.define("all_results", str(results))
    return results


def add_steps_sheet(book: Book) -> None:
    if book.steps:
        sheet = book.plan.sheet("Steps", "Steps", "Named steps that the other sheets' formulas share.")
        sheet.set_widths(56, 24, 70)
        sheet.freeze = "A5"
        sheet.put_rows("A4", [["Step", "Name", "Value"]], Style.LEFT_HEADER)
        for row, line in enumerate(book.steps, 5):
            sheet.put_rows((row, 1), [[line.label, line.name]])
            sheet.put((row, 3), line.value, Style.PLAIN_LEFT, line.number_format, line.name)


def _holds(sheet: Sheet) -> str:
    title = sheet.entries.get((1, 1))
    if sheet.name in _DESCRIBED:
        return _DESCRIBED[sheet.name]
    if title is None:
        return ""
    if isinstance(title.value, Formula):
        return Formula(f"={sheet.area('A1')}")
    note = sheet.entries.get((2, 1))
    if note and title.value == sheet.name and isinstance(note.value, Formula):
        return Formula(f"={sheet.area('A2')}")
    return str(note.value if note and title.value == sheet.name else title.value).removesuffix(".")


def _set_roles(sheets: Sequence[Sheet], reports: Sequence[str]) -> None:
    for sheet in sheets:
        if sheet.name in reports:
            sheet.role = Role.REPORT
        elif sheet.role is None:
            pasted = any(not isinstance(block.content, Formula) for block in sheet.blocks)
            sheet.role = Role.DATA if pasted else Role.WORKINGS


def add_contents_sheet(book: Book) -> None:
    """Also puts the sheets in the order of their roles, so it comes last."""
    plan = book.plan
    sheet = plan.sheet("Contents", "Contents", role=Role.FRONT)
    _set_roles(plan.sheets, book.reports)
    roles, reports = list(Role), ["Results", *book.reports]
    plan.sheets.sort(
        key=lambda each: (
            roles.index(each.role or Role.WORKINGS),
            reports.index(each.name) if each.name in reports else each.name == plan.chart_data,
        )
    )
    sheet.set_widths(12, 22, 120)
    _home(sheet)
    sheet.put("A2", book.purpose, Style.PARAGRAPH, span=3)
    sheet.heights[2] = 15 * -(-len(book.purpose) // _LINE_LENGTH) + 4
    sheet.put_rows("A4", [["Tab colour", "  Sheet", "What it holds"]], Style.LEFT_HEADER)
    before = None
    for row, listed in enumerate((each for each in plan.sheets if each is not sheet), 5):
        if listed.role is not None and listed.role is not before:
            sheet.put((row, 1), listed.role.label, listed.role.style)
        sheet.link((row, 2), listed.name, listed.area("A1"))
        sheet.put((row, 3), _holds(listed))
        before = listed.role
