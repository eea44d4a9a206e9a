"""Charts in Calc when a sheet is inserted in front of theirs."""

from tests.calc import opened
from tests.workbook_checks import shipped
from xlmort.hosts.new_workbook import calculated
from xlmort.workbooks.charts import add_chart, name_series_by_cells
from xlmort.workbooks.dialects import Host
from xlmort.workbooks.plan import Chart, ChartKind, ChartSeries, Formula, Plan


def test_every_series_keeps_its_name_and_its_cells(tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes(shipped("pricing"))
    with opened(path, addin=False) as book:
        before = book.ask("chart_series", "Summary")
        book.ask("insert_sheet", "Notes")
        assert book.ask("chart_series", "Summary") == before
    assert [name for name, _ in before[:2]] == [["Period"], ["Cohort"]]
    assert all("Chart data" in cells for _, cells in before)


def test_charts_follow_an_edit_after_a_sheet_is_inserted_or_deleted(tmp_path):
    plan = Plan()
    front, data = plan.sheet("Front"), plan.sheet("Rates")
    front.put("A1", 0.0002, name="level")
    table = data.block("A1", Formula('=LAW_RATES("gompertz", level&" 1.1")'), (130, 3))
    for at, kind in (("C1", ChartKind.LINES), ("C20", ChartKind.COLUMNS)):
        add_chart(plan, front, at, Chart("q", "x", "y", [ChartSeries("q", table.column(), table.column("qx"))], kind))
    name_series_by_cells(plan)
    (path := tmp_path / "book.xlsx").write_bytes(calculated(plan, Host.CALC)[0].to_bytes())
    with opened(path) as book:
        before = book.ask("chart_series", "Front")
        book.ask("draw_charts", "Front")
        for level, change in ((0.0004, "insert_sheet"), (0.0005, "remove_sheet")):
            book.ask(change, "Notes")
            book.ask("draw_charts", "Front")
            assert book.ask("draw_charts", "Front") == [False, False]
            book.set("level", level)
            assert book.ask("draw_charts", "Front") == [True, True]
            assert book.ask("chart_series", "Front") == before
