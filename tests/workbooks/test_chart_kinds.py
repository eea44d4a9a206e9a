"""The waterfall's columns, and charts in Calc when a sheet is inserted."""

from pytest import approx

from xlmort.hosts.new_workbook import calculated
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.plan import Chart, ChartKind, ChartSeries, Plan


def test_a_waterfalls_changes_run_from_each_level_to_the_next_across_zero():
    plan = Plan()
    sheet = plan.sheet("Change")
    table = sheet.put_rows("A1", [["Start", 10], ["Up", 5], ["Down", -20], ["Further", -2], ["Back", 3], ["End", -4]])
    steps = ChartSeries("Change", table.part(width=1), table.part(across=1))
    add_chart(plan, sheet, "D1", Chart("Change", "Step", "Value", [steps], ChartKind.WATERFALL))
    package, faults = calculated(plan)
    drawn = {s.name: [v for (v,) in package.sheets[s.y.sheet].values(s.y)] for s in sheet.charts[0][1].series}
    assert faults == []
    assert drawn == {
        "Base": approx([0, 10, 0, -5, -4, 0]),
        "Total": approx([10, 0, 0, 0, 0, -4]),
        "Rise": approx([0, 5, 0, 0, 0, 0]),
        "Fall": approx([0, 0, 15, 0, 0, 0]),
        "Rise below zero": approx([0, 0, 0, 0, -3, 0]),
        "Fall below zero": approx([0, 0, -5, -2, 0, 0]),
    }
