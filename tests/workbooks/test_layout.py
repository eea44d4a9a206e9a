"""The layout check finds each fault that it is for, and charts draw what they can."""

from types import SimpleNamespace

from tests.workbook_checks import layout_faults, report_faults
from xlmort.hosts.new_workbook import calculated
from xlmort.workbooks import look
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.plan import Chart, ChartSeries, Formula, Plan, Role
from xlmort.workbooks.reports import put_captions


def test_each_kind_of_fault_is_found():
    plan = Plan()
    sheet = plan.sheet("Untidy", "A title may run on over the empty cells beside it")
    sheet.put("A4", "A label that its neighbour hides")
    sheet.put("B4", 123_456_789, number_format=look.MONEY)
    sheet.put("C4", 1 / 3)
    sheet.put("D4", Formula("=1/0"))
    sheet.put("G60", "covered")
    add_chart(
        plan, sheet, "F55", Chart("Blank", "x", "y", [ChartSeries("none", sheet.area("A9", 3), sheet.area("B9", 3))])
    )
    faults = layout_faults(SimpleNamespace(book=SimpleNamespace(plan=plan), package=calculated(plan)[0]))
    kinds = ("cuts off 'A label", "too narrow", "raw decimal", "#DIV/0!", "covers cells", "is empty", "frozen panes")
    assert [kind in fault for kind, fault in zip(kinds, faults, strict=True)] == [True] * len(kinds)


def test_a_report_with_programmers_names_or_beside_the_screen_is_found():
    plan = Plan()
    sheets = [plan.sheet(name, role=Role.REPORT) for name in ("Name", "Header", "Text", "Column", "Tidy")]
    sheets[0].put("A1", "var_reduction")
    tables = [sheet.block("A4", [["Year", "sd"], [2020, 1]], (2, 2)) for sheet in (sheets[1], sheets[4])]
    sheets[2].put("H1", "A long sentence. " * 8)
    sheets[3].put("O1", 1)
    put_captions(sheets[4], tables[1], ("Year", "Deviation"))
    faults = report_faults(SimpleNamespace(book=SimpleNamespace(plan=plan), package=calculated(plan)[0]))
    assert [fault.split("!")[0] for fault in faults] == ["Name", "Header", "Text", "Column"]


def test_a_log_scale_leaves_out_ages_with_no_deaths():
    plan = Plan()
    sheet = plan.sheet("Rates")
    rates = sheet.block("A4", [["Age", "mx"], [9, 0.0], [10, 0.001]], (3, 2))
    add_chart(
        plan,
        sheet,
        "D4",
        Chart("Crude", "Age", "mx", [ChartSeries("mx", rates.column(), rates.column("mx"))], log_y=True),
    )
    points = sheet.charts[0][1].series[0].y
    (none,), (some,) = calculated(plan)[0].sheets[points.sheet].values(points)
    assert (none.code, some) == ("#N/A", 0.001)
