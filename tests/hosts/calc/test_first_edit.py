"""A sample of `python -m tests.calc_first_edit`, which tries every input of every template and shared copy."""

import pytest
import xlsxwriter

from tests.calc import opened
from tests.calc_first_edit import edits, written
from tests.workbook_checks import built, shipped
from xlmort.hosts.share import share_workbook
from xlmort.workbooks.dialects import Host


def test_the_comparison_sees_a_cell_that_differs_from_a_full_calculation(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "stale.xlsx") as book:
        book.add_worksheet("Front").write("A1", 1)
        sheet = book.add_worksheet("Back")
        sheet.write_array_formula("A1:A1", "=SUM(Front!A1*{1,2})", None, 3)
        sheet.write_formula("A2", "=A1+1", None, 99)
    with opened(tmp_path / "stale.xlsx", addin=False) as book:
        assert book.ask("changed_by_recalculating") == [["Back", 2, 1, 99, 4]]


@pytest.mark.parametrize(("name", "where"), [("pricing", "fit_years"), ("longevity-risk", "interest")])
def test_a_template_follows_its_first_edit(name, where, tmp_path):
    value = edits(name)[where]
    assert value != built(name, Host.CALC).package.named_value(where)
    with opened(written(name, "live", tmp_path)) as book:
        assert not book.ask("is_modified")
        book.set(where, value)
        assert book.ask("changed_by_recalculating") == []


@pytest.mark.parametrize("host", Host)
def test_a_shared_price_follows_its_first_edit(host, tmp_path):
    xlsx = shipped("pricing") if host is Host.EXCEL else built("pricing", host).package.to_bytes()
    (path := tmp_path / "shared.xlsx").write_bytes(share_workbook(xlsx).xlsx)
    with opened(path, addin=False) as book:
        book.set("interest", 0.05)
        assert book.value("annuity_due_65") == pytest.approx(11.8596, abs=5e-5)
        assert book.ask("changed_by_recalculating") == []
