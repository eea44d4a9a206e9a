"""A sample of `python -m tests.calc_first_edit`, which tries every input of every template and shared copy."""

import pytest
import xlsxwriter

from tests.calc import opened
from tests.calc_first_edit import edits, first_edit, written
from tests.workbook_checks import built
from xlmort.workbooks.dialects import Host
from xlmort.workbooks.templates import NAMES


def test_the_comparison_sees_the_cells_that_calc_leaves_stale(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "stale.xlsx") as book:
        book.add_worksheet("Front").write("A1", 1)
        sheet = book.add_worksheet("Back")
        sheet.write_array_formula("A1:A1", "=SUM(Front!A1*{1,2})", None, 3)
        sheet.write_formula("A2", "=A1+1", None, 99)
    with opened(tmp_path / "stale.xlsx", addin=False) as book:
        assert book.ask("changed_by_recalculating") == [["Back", 2, 1, 99, 4]]


@pytest.mark.parametrize("name", NAMES)
def test_a_template_follows_the_first_edit_of_its_most_far_reaching_input(name, tmp_path):
    changes = edits(name)
    where = next((each for each in ("fit_years", "interest") if each in changes), next(iter(changes)))
    assert changes[where] != built(name, Host.CALC).package.named_value(where)
    assert first_edit(written(name, "live", tmp_path), where, changes[where], addin=True) == []


@pytest.mark.parametrize("kind", ["shared", "shared for Calc"])
def test_a_shared_price_follows_the_first_edit(kind, tmp_path):
    path = written("pricing", kind, tmp_path)
    with opened(path, addin=False) as book:
        book.set("interest", 0.05)
        assert book.value("annuity_due_65") == pytest.approx(11.8596, abs=5e-5)
        assert book.ask("changed_by_recalculating") == []


def test_opening_changes_nothing_that_would_need_saving(tmp_path):
    with opened(written("life-tables", "live", tmp_path)) as book:
        assert not book.ask("is_modified")
