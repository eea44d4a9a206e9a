"""docs/methods/theses.md names only functions, choices, options and sheets that exist."""

import re

import pytest

from tests.shared_files import ROOT, shared
from xlmort.functions import REGISTRY
from xlmort.functions.machinery.options import read_options
from xlmort.hosts.new_workbook import Files, populations_in
from xlmort.workbooks.template_data import template_data
from xlmort.workbooks.templates import lay_out, template


def rows_of(text):
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines() if line.startswith("| ")]
    return [row for row in rows if row[1] and row[0] not in ("Method", "Chart")]


METHODS, CHARTS = map(rows_of, (ROOT / "docs/methods/theses.md").read_text(encoding="utf-8").split("## Charts"))


def test_there_is_a_row_for_each_row_of_the_index():
    assert len(METHODS) == len(rows_of(shared("theses/INDEX.md").read_text(encoding="utf-8")))


@pytest.mark.parametrize("reached", [row[1] for row in METHODS], ids=[row[0] for row in METHODS])
def test_each_function_is_registered_and_takes_the_choices_and_options_after_it(reached):
    function = None
    for code, choice in re.findall(r'`([^`]+)`|"([^"]+)"', reached):
        if choice:
            assert any(choice in (p.reader.choices or ()) for p in function.parameters if p.reader), choice
        elif "=" in code:
            assert read_options([[code]], function.options)
        else:
            function = REGISTRY[code]
    assert function is not None


@pytest.mark.parametrize("name", sorted({row[1] for row in CHARTS}))
def test_each_sheet_named_has_a_chart_or_a_heat_map(name):
    book = lay_out(name, template_data(populations_in(Files(), template(name).populations)))
    drawn = {sheet.name for sheet in book.plan.sheets if sheet.charts or sheet.shadings}
    assert {sheet for row in CHARTS if row[1] == name for sheet in row[2].split(", ")} <= drawn
