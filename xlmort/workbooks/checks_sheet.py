"""The checks sheet: every check with its test, the state of every table, and all warnings, gathered for the front."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from xlmort.functions import REGISTRY
from xlmort.functions.layouts.option_labels import OPTION_LABELS
from xlmort.workbooks.book import Book, Check, Line, beyond
from xlmort.workbooks.front_sheet import front_result_cells
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Formula, Role, Shading, Sheet
from xlmort.xlsx.addresses import Area, text_literal
from xlmort.xlsx.formula_text import calls_among

_TOP, _CURE_LETTERS = 5, 84
_UNKNOWN = "The warnings are not known: recalculate."


def _calls_xlmort(value: object) -> bool:
    return isinstance(value, Formula) and bool(calls_among(value, REGISTRY.__contains__))


@dataclass(frozen=True)
class _Watched:
    """`cells` may fail, and the formulas in `formulas` may warn."""

    label: str
    cells: str
    formulas: Area


def _around(sheet: Sheet, places: Sequence[tuple[int, int]]) -> Area:
    rows, columns = zip(*places, strict=True)
    return sheet.area((min(rows), min(columns)), max(rows) - min(rows) + 1, max(columns) - min(columns) + 1)


def _watched(book: Book, results: Area) -> list[_Watched]:
    """Each table, and each sheet's single formulas."""
    tables, singles = [], []
    for sheet in (sheet for sheet in book.plan.sheets if sheet.name not in (book.plan.chart_data, results.sheet)):
        for block in (block for block in sheet.blocks if isinstance(block.content, Formula)):
            label = f"{sheet.name} sheet, at {block.area.cell().a1}" + (f" ({block.name})" if block.name else "")
            tables.append(_Watched(label, str(block), block.area.cell()))
        by_subject: dict[str, list[tuple[int, int]]] = {}
        for place in (place for place, entry in sheet.entries.items() if _calls_xlmort(entry.value)):
            by_subject.setdefault(_subject(book, sheet.area(place)), []).append(place)
        areas = [_around(sheet, places) for places in by_subject.values()]
        singles += [_Watched(f"{sheet.name} sheet, {area.a1}", str(area), area) for area in areas]
    ends = (("The Summary's results", front_result_cells(book)), ("All results", results))
    return [*tables, *singles, *(_Watched(label, str(area), area) for label, area in ends)]


def _subject(book: Book, cell: Area) -> str:
    return book.side_issues.get(cell.cell(), "") or book.side_issues.get(cell.sheet, "")


def _unread(book: Book, block: Block) -> str:
    """A count of the filled cells just beyond a pasted block, or beyond the long table that stands in its place."""

    def count(*areas: Area) -> str:
        return f"COUNTA({', '.join(map(str, areas))})"

    if block.name not in book.long_tables:
        # Not COUNTA: beyond a sheet's last column in use, Calc counts that column in its place.
        return "+".join(f'SUMPRODUCT(--({edge}<>""))' for edge in beyond(block.area))
    long = book.long_tables[block.name]
    beside = block.area.part(1, long.width)  # under the title, whose words may each have a cell
    unread = f'{count(beyond(long)[0])}+COUNTIF({beside}, "<>")'
    return f"IF({block.name}_is_long, {unread}, {count(*beyond(block.area))})"


def _table_rows(book: Book, sheet: Sheet, top: int, results: Area) -> tuple[Area, Area, Area]:
    """Gives the cells of the states, those of the warnings with their subjects, and those of them that count."""
    watched = _watched(book, results)
    asides = [each for each in watched if _subject(book, each.formulas) in book.asides]
    lines: list[_Watched | Line] = [*(each for each in watched if each not in asides), *book.warnings, *asides]
    sheet.put_rows(
        (top, 1), [["Calculated cells", "State", "About", "Warnings (in full on the Summary)"]], Style.LEFT_HEADER
    )
    for row, each in enumerate(lines, top + 1):
        sheet.put((row, 1), each.label)
        if isinstance(each, Line):
            sheet.put((row, 4), Formula(f'=IFERROR({str(each.value)[1:]}&"", "")'), Style.NOTE)
            continue
        cells, subject = each.cells, _subject(book, each.formulas)
        failed = text_literal(f"Failed: {subject}: " if subject else "Failed: ")
        sheet.put((row, 2), Formula(f'=IF(SUMPRODUCT(--ISERROR({cells}))=0, "OK", {failed}&XLMORT_ERROR({cells}))'))
        sheet.put((row, 3), subject, Style.NOTE)
        sheet.put((row, 4), Formula(f'=IFERROR(XLMORT_WARNINGS({each.formulas})&"", "{_UNKNOWN}")'), Style.NOTE)
    states, warnings = sheet.area((top + 1, 2), len(lines)), sheet.area((top + 1, 3), len(lines), 2)
    sheet.shadings.append((states, Shading.CHECK))
    return states, warnings, warnings.part(height=len(lines) - len(asides))


def _check_rows(sheet: Sheet, checks: Sequence[Check]) -> Area:
    """Gives the cells of the outcomes."""
    sheet.put_rows((_TOP - 1, 1), [["Check", "Outcome", "If it does not hold", "Message"]], Style.LEFT_HEADER)
    for row, check in enumerate(checks, _TOP):
        unmet = "Note" if check.caution else "Failed"
        why = f'IF(B{row}="Error", "It cannot be calculated.", "No: "&C{row})'
        sheet.put((row, 1), check.label, Style.PARAGRAPH)
        sheet.put((row, 2), Formula(f'=IFERROR(IF({check.holds}, "OK", "{unmet}"), "Error")'))
        is_long = type(check.cure) is str and len(check.cure) > _CURE_LETTERS
        sheet.put((row, 3), check.cure, Style.SMALL_PRINT if is_long else Style.NOTE)
        if is_long:
            sheet.heights[row] = 15 * math.ceil(len(check.cure) / _CURE_LETTERS)
        sheet.put((row, 4), Formula(f'=IF(B{row}="OK", "", A{row}&"? "&{why})'), Style.NOTE)
    outcomes = sheet.area((_TOP, 2), len(checks))
    sheet.shadings.append((outcomes, Shading.CHECK))
    sheet.define("check_outcomes", str(outcomes))
    sheet.define("check_labels", str(sheet.area((_TOP, 1), len(checks))))
    sheet.define("check_messages", str(sheet.area((_TOP, 4), len(checks))))
    return outcomes


def _option_rows(book: Book, sheet: Sheet, top: int) -> str:
    """The workbook's own words for the options that a warning may name, as an argument of LIST_WARNINGS."""
    pairs = [[option, line.label] for line in book.inputs for option in line.options]
    if not pairs:
        return ""
    sheet.put_rows((top, 1), [["Option that a warning may name", "Its input in this workbook", ""]], Style.LEFT_HEADER)
    sheet.put_rows((top + 1, 1), pairs, name=OPTION_LABELS)
    return f", {OPTION_LABELS}"


_GATHERED = (
    ("first_failure", "The first cells that fail",
     '=IFERROR(MID(INDEX(table_states, MATCH("F", LEFT(table_states, 1), 0)), 9, 2000), "")'),
    ("unmet_checks", "Checks not met",
     '=IF(first_failure="", TEXTJOIN(CHAR(10), TRUE, check_messages), INDEX(check_messages, 1))'),
    ("all_well", "If all is well",
     '="Nothing gives a warning, and all "&ROWS(check_labels)&" checks hold. "&TEXTJOIN(". ", TRUE, check_labels)&"."'),
    ("only_asides", "If only what is there for comparison warns",
     '="All "&ROWS(check_labels)&" checks hold, and the answer has no warning. Of the comparisons:"'),
    ("all_messages", "For the Summary",
     '=IF(AND(overall_outcome="OK", audit_warnings="none"), all_well, '
     'TEXTJOIN(CHAR(10), TRUE, IF(overall_outcome="OK", only_asides, unmet_checks), '
     'IF(audit_warnings="none", "", audit_warnings)))'),
    ("overall_outcome", "Overall",
     '=IF(COUNTIF(check_outcomes, "Failed")+COUNTIF(check_outcomes, "Error")>0, "Failed: see below", '
     'IF(AND(unmet_checks="", main_warnings="none"), "OK", "Note: see below"))'),
)  # fmt: skip


def add_checks_sheet(book: Book, results: Area) -> None:
    """Also adds the checks that every template has."""
    book.checks.insert(0, Check("Every table and result calculates", 'first_failure=""', Formula("=first_failure")))
    edges = [_unread(book, block) for block in book.pasted]
    if edges:
        book.check(
            "Pasted data is all read",
            "SUM(beyond_room)=0",
            "it is larger than its room, or lies over older data. Clear the sheet and paste again.",
        )
    sheet = Sheet("Checks", role=Role.AUDIT)
    sheet.put("A1", "Checks", Style.TITLE)
    sheet.put("A2", "Every check, the state of every table, and the warnings that the Summary shows.", Style.NOTE)
    sheet.set_widths(52, 12, 76, 60)
    sheet.freeze = "A4"
    states, warnings, counted = _table_rows(book, sheet, _check_rows(sheet, book.checks).last_row + 2, results)
    sheet.define("table_states", str(states))
    row = warnings.last_row + 2
    if edges:
        sheet.put_rows((row, 1), [["Cells filled beyond the room for data", "Count"]], Style.LEFT_HEADER)
        sheet.put_rows((row + 1, 1), [[f"{block.area.sheet} sheet"] for block in book.pasted])
        sheet.put_rows(
            (row + 1, 2), [[Formula(f"={edge}")] for edge in edges], style=Style.PLAIN_LEFT, name="beyond_room"
        )
        row += len(edges) + 2
    wording = _option_rows(book, sheet, row + len(_GATHERED) + 4)
    joined = f'=LIST_WARNINGS({warnings.absolute}{wording})&""'  # Calc finds an add-in's own text equal to no other
    main = f'=LIST_WARNINGS({counted.absolute})&""' if counted != warnings else "=audit_warnings"
    listed = (("audit_warnings", "Warnings, each once", joined), ("main_warnings", "Those on the answer itself", main))
    sheet.put_rows((row, 1), [["Gathered for the Summary", ""]], Style.LEFT_HEADER)
    for at, (name, label, formula) in enumerate((*listed, *_GATHERED), row + 1):
        sheet.put((at, 1), label)
        sheet.put((at, 2), Formula(formula), Style.NOTE, name=name)
    book.plan.sheets.append(sheet)
