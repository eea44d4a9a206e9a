"""Charts in Calc when a sheet is inserted in front of theirs."""

from tests.calc import opened
from tests.workbook_checks import shipped


def test_every_series_keeps_its_name_and_its_cells(tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes(shipped("pricing"))
    with opened(path, addin=False) as book:
        before = book.ask("chart_series", "Summary")
        book.ask("insert_sheet", "Notes")
        assert book.ask("chart_series", "Summary") == before
    assert [name for name, _ in before[:2]] == [["Period"], ["Cohort"]]
    assert all("Chart data" in cells for _, cells in before)
