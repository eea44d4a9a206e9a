"""What a reader meets in every template: one screen, links and inputs that work, and formulas that can be read."""

import io
import re
from functools import cache

import openpyxl
import pytest

from tests.national_series import inconsistencies
from tests.workbook_checks import SCREEN_PIXELS, built, report_faults, typed_formulas
from xlmort.workbooks.look import COLUMN_WIDTH, Style
from xlmort.workbooks.plan import Role
from xlmort.workbooks.templates import NAMES
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.formula_text import area_of
from xlmort.xlsx.worksheet import MAIN

pytestmark = pytest.mark.parametrize("name", NAMES)

LONGEST_FORMULA = 200
READ_BY_COMMANDS = {"personal_columns"}  # by xlmort share
SCREEN = 1260, 490  # the pixels of cells that a maximised Calc shows at 1366 by 768, under a title bar and a task bar
CALC_PIXELS = 8.1  # to a character of a column's width; Excel's are 7


@cache
def front(name):
    return built(name).book.plan.sheets[0]


def test_no_formula_is_too_long_to_read(name):
    formulas = typed_formulas(built(name).book.plan)
    assert [f"{cell}: {len(text)}" for cell, text in formulas if len(text) > LONGEST_FORMULA] == []


def test_the_front_page_fits_one_screen_and_prints_on_one_page(name):
    sheet = front(name)
    assert sheet.name == "Summary"
    assert CALC_PIXELS * sum(sheet.widths.values()) <= SCREEN[0]
    assert len(sheet.charts) == 2
    for corner, chart in sheet.charts:
        left = sum(7 * sheet.widths.get(column, COLUMN_WIDTH) + 5 for column in range(1, corner.column))
        top = sum(sheet.heights.get(row, 15) * 4 / 3 for row in range(1, corner.row))
        assert left + chart.size[0] <= sum(7 * width + 5 for width in sheet.widths.values())
        assert top + chart.size[1] <= SCREEN[1]
    root = built(name).package.sheets["Summary"].root
    assert root.find(f"{MAIN}sheetPr/{MAIN}pageSetUpPr").get("fitToPage") == "1"
    assert root.find(f"{MAIN}pageSetup").get("fitToHeight", "1") == "1"


def test_a_report_with_no_long_table_prints_on_one_page(name):
    for sheet in built(name).book.plan.sheets:
        stored = built(name).package.sheets[sheet.name]
        rows = [max(stored.cells)[0], *(block.area.last_row for block in sheet.blocks)]
        if sheet.role is Role.REPORT and sheet.charts and max(rows) < 50:
            assert stored.root.find(f"{MAIN}sheetPr/{MAIN}pageSetUpPr").get("fitToPage") == "1", sheet.name
            assert stored.root.find(f"{MAIN}pageSetup").get("fitToHeight", "1") == "1", sheet.name


def test_no_chart_on_any_sheet_lies_beside_the_screen(name):
    beside = [
        f"{corner} {chart.title}"
        for sheet in built(name).book.plan.sheets
        for corner, chart in sheet.charts
        if chart.size[0] + sum(7 * sheet.widths.get(n, COLUMN_WIDTH) + 5 for n in range(1, corner.column))
        > SCREEN_PIXELS
    ]
    assert beside == []


def test_every_report_is_in_plain_words_and_no_wider_than_the_screen(name):
    assert report_faults(built(name)) == []


def test_the_answer_is_given_in_words_with_every_sentence(name):
    made = built(name)
    sentences = made.package.sheets["Results"].values(made.package.locate("answer_sentences"))
    assert all(text for (text,) in sentences)
    assert re.search(r"\d", made.package.named_value("answer"))


def test_the_box_of_messages_breaks_off_only_between_them(name):
    package = built(name).package
    messages, (*whole, last) = package.named_value("all_messages"), package.sheets["Summary"].value(5, 8).split("\n")
    if "\n".join([*whole, last]) != messages:
        assert (whole, last) == (messages.split("\n")[: len(whole)], "All are in full under the charts.")
        assert package.sheets["Summary"].value(25, 1) == messages


def test_every_link_leads_to_its_sheet_and_the_contents_reach_them_all(name):
    package, reached = built(name).package, set()
    for tab, sheet in package.sheets.items():
        for link in sheet.root.iter(f"{MAIN}hyperlink"):
            target, at = area_of(link.get("location"), tab), Area.parse(tab, link.get("ref"))
            assert target.sheet in package.sheets
            if tab == "Contents" and at.column == 2:
                assert sheet.value(at.row, at.column) == target.sheet
                assert sheet.value(at.row, at.column + 1), f"the contents do not say what {target.sheet} holds"
                reached.add(target.sheet)
            if sheet.value(at.row, at.column) == "On the Summary":
                assert front(name).entries[target.row, 4].value == sheet.value(at.row, 1)
    assert reached == set(package.sheets) - {"Contents"}


def test_every_tab_has_the_colour_of_its_role(name):
    book = openpyxl.load_workbook(io.BytesIO(built(name).package.to_bytes()), read_only=True)
    assert book.sheetnames[:4] == ["Summary", "Contents", "Inputs", "Results"]
    assert all(
        sheet.root.find(f"{MAIN}sheetPr/{MAIN}tabColor") is not None for sheet in built(name).package.sheets.values()
    )


def test_every_input_is_a_cream_cell_with_a_note_that_accepts_its_value_and_is_used(name):
    book, package = built(name).book, built(name).package
    sheets = {sheet.name: sheet for sheet in book.plan.sheets}
    used = " ".join(
        re.sub(r'"[^"]*"', "", text)
        for cell, text in typed_formulas(book.plan)
        if cell.sheet != "Audit" or '"(blank)"' not in text  # which only lists the input
    )
    for line in book.inputs:
        cell, rule = package.locate(line.name), line.validation
        assert sheets[cell.sheet].entries[cell.row, cell.column].style is Style.INPUT
        assert line.note, line.name
        if line.name not in READ_BY_COMMANDS:
            assert re.search(rf"(?<![\w.]){line.name}(?![\w(])", used), f"no formula reads {line.name}"
        if rule and rule.choices:
            assert line.value in rule.choices
        elif rule and line.value is not None:
            assert rule.low is None or rule.low <= line.value
            assert rule.high is None or line.value <= rule.high


def test_every_series_is_named_by_a_cell(name):
    charts = [chart for sheet in built(name).book.plan.sheets for _, chart in sheet.charts]
    assert all(isinstance(series.name, Area) for chart in charts for series in chart.series)


def test_what_new_prints_agrees_with_the_front_page(name):
    assert inconsistencies(built(name)) == []
