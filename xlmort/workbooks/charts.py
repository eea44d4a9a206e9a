"""Charts that follow results whose size changes.

A chart needs fixed ranges, so each column or row of a block is copied by one formula to the plan's chart
sheet. What is not a number becomes NA(), which a chart leaves out.
"""

from collections.abc import Sequence
from dataclasses import replace

from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Chart, ChartKind, ChartSeries, Formula, Plan, Role, Sheet, Stroke, Vector, operand
from xlmort.xlsx.addresses import Area, Place, column_letters

_FIRST_POINT = 7


def add_chart(plan: Plan, sheet: Sheet, at: Place, chart: Chart) -> None:
    """Put a chart's top left corner at a cell. In the plan, all its series are then plain ranges."""
    categories = chart.kind is not ChartKind.LINES
    series = [
        replace(s, name=_name(plan, s.name), x=_points(plan, s.x, categories), y=_points(plan, s.y, False, chart.log_y))
        for s in chart.series
    ]
    if chart.kind is ChartKind.WATERFALL:
        chart, series = replace(chart, kind=ChartKind.STACKED), _waterfall(plan, series[0], chart.totals)
    sheet.charts.append((sheet.area(at), replace(chart, series=series)))


def name_series_by_cells(plan: Plan) -> None:
    """Calc gives a chart with a name in plain text its own copy of the data as soon as a sheet is inserted."""
    for sheet in list(plan.sheets):
        for place, (area, chart) in enumerate(sheet.charts):
            series = [replace(s, name=_name(plan, s.name, always=True)) for s in chart.series]
            sheet.charts[place] = area, replace(chart, series=series)


def _column(plan: Plan, heading: str, formulas: Sequence[str]) -> Area:
    sheet, column = _chart_sheet(plan), 2 + len(plan.chart_points)
    sheet.widths[column] = 17
    sheet.put((5, column), heading, Style.HEADER)
    points = sheet.put_rows((_FIRST_POINT, column), [[Formula(f"={each}")] for each in formulas], Style.RIGHT)
    plan.chart_points[heading, column] = points
    return points


def _waterfall(plan: Plan, steps: ChartSeries, totals: Sequence[int]) -> list[ChartSeries]:
    """Stacked columns. Each change floats on a hidden one, and is split where it crosses zero."""
    assert isinstance(steps.y, Area)
    values = [f"N({Area(steps.y.sheet, *place)})" for place in steps.y.places()]
    levels = {place % len(values) for place in totals}
    letter = column_letters(2 + len(plan.chart_points))
    ends = [f"{letter}{_FIRST_POINT + i}" for i in range(len(values))]
    spans = list(zip(["0", *ends[:-1]], ends, strict=True))
    _column(plan, "Level", [v if i in levels else f"{spans[i][0]}+{v}" for i, v in enumerate(values)])

    def drawn(name: str, formula: str, colour: int, listed: bool = True, of_levels: bool = False) -> ChartSeries:
        cells = [formula.format(a=a, b=b) if (i in levels) == of_levels else "0" for i, (a, b) in enumerate(spans)]
        return ChartSeries(
            name, steps.x, _column(plan, name, cells), colour=colour, in_legend=listed and steps.in_legend
        )

    base = drawn("Base", "MAX(MIN({a}, {b}), 0)+MIN(MAX({a}, {b}), 0)", 0, False)
    return [
        replace(base, stroke=Stroke.HIDDEN),
        drawn("Total", "{b}", 0, bool(levels), of_levels=True),
        drawn("Rise", "MAX(MAX({b}, 0)-MAX({a}, 0), 0)", 2),
        drawn("Fall", "MAX(MAX({a}, 0)-MAX({b}, 0), 0)", 1),
        drawn("Rise below zero", "MIN(MIN({a}, 0)-MIN({b}, 0), 0)", 2, False),
        drawn("Fall below zero", "MIN(MIN({b}, 0)-MIN({a}, 0), 0)", 1, False),
    ]


def _chart_sheet(plan: Plan) -> Sheet:
    for sheet in plan.sheets:
        if sheet.name == plan.chart_data:
            return sheet
    note = "The points that the charts draw. #N/A marks a header or room beyond the data, which a chart leaves out."
    sheet = plan.sheet(plan.chart_data, "Chart data", note, Role.AUDIT)
    sheet.put_rows("A4", [["Range"], ["Series"], ["Position"]], Style.LABEL)
    sheet.freeze = (_FIRST_POINT, 2)
    return sheet


def _name(plan: Plan, name: str | Area, always: bool = False) -> str | Area:
    """A name that is a formula needs a cell."""
    if isinstance(name, Area) or not (always or isinstance(name, Formula)):
        return name
    if (name,) not in plan.chart_points:
        _chart_sheet(plan).widths[2 + len(plan.chart_points)] = 24
        plan.chart_points[name,] = _chart_sheet(plan).put((5, 2 + len(plan.chart_points)), name, Style.HEADER)
    return plan.chart_points[name,]


def _points(plan: Plan, source: Area | Vector, as_text: bool, logged: bool = False) -> Area:
    """`logged` leaves out zeros: one on a log scale empties the chart in Calc."""
    if isinstance(source, Area):
        return source
    sheet, block = _chart_sheet(plan), source.block
    column = 2 + len(plan.chart_points)
    position = block.position(Formula(f"={column_letters(column)}$5"), source.across)
    has_choice = (block.area.height if source.across else block.area.width) > 1  # Calc cannot MATCH in a single value
    found = Formula(f"=IFERROR({position}, NA())") if source.key is not None and has_choice else 1
    heading = source.key if source.key is not None else "header" if source.across else "labels"
    described = (str(block), operand(heading), source.across, as_text, logged)
    if described in plan.chart_points:
        return plan.chart_points[described]

    sheet.widths[column] = 17
    sheet.put_rows((4, column), [[block.name or block.area.sheet], [heading], [found]], Style.HEADER)
    at = f"{column_letters(column)}$6"
    cells = f"TRANSPOSE(INDEX({block}, {at}, 0))" if source.across else f"INDEX({block}, 0, {at})"
    if as_text:
        formula = f'=IFERROR({cells}&"", "")'
    elif source.key is None or str(source.key).casefold() in ("age", "year"):  # 1-4 and 85+ plot at their start
        formula = f'=IFERROR(VALUE(LEFT({cells}, FIND("-", SUBSTITUTE({cells}, "+", "-")&"-", 2)-1)), NA())'
    elif logged:
        formula = f"=IF(ISNUMBER({cells}), IF({cells}>0, {cells}, NA()), NA())"
    else:
        formula = f"=IF(ISNUMBER({cells}), {cells}, NA())"
    room = block.area.width if source.across else block.area.height
    copied = sheet.block((_FIRST_POINT, column), Formula(formula), (room, 1), header=False)
    points = plan.chart_points[described] = copied.area.part(down=int(block.header))
    return points
