"""Draws a plan's chart in an open workbook. xlwings cannot add a series or a log scale, so those go through `api`."""

import xlwings as xw
from xlwings.constants import DisplayBlanksAs, ScaleType
from xlwings.utils import hex_to_rgb, rgb_to_int

from xlmort.hosts.excel.reading import range_at
from xlmort.hosts.excel.regional import Separators
from xlmort.workbooks import look
from xlmort.workbooks.plan import Chart, ChartKind, ChartSeries, Stroke
from xlmort.xlsx.addresses import Area, text_literal

_TYPES = {ChartKind.LINES: "xy_scatter_lines_no_markers", ChartKind.COLUMNS: "column_clustered"}
_POINTS_PER_PIXEL = 0.75
_MSO_LINE_DASH, _XL_TICK_LABEL_POSITION_LOW = 4, -4134


def draw_chart(book: xw.Book, at: Area, plan: Chart, separators: Separators) -> None:
    corner = range_at(book, at)
    width, height = (_POINTS_PER_PIXEL * side for side in plan.size)
    chart = corner.sheet.charts.add(corner.left, corner.top, width, height)
    native = chart.api[1]
    for guessed in list(chart.series):  # Excel may fill a new chart from the cells around the selection
        guessed.api.Delete()
    # The type comes first: a series of any other type would take its x values as categories.
    chart.chart_type = _TYPES[plan.kind]
    for number, series in enumerate(plan.series):
        _add_series(book, chart, series, number, plan.kind)
    native.DisplayBlanksAs = DisplayBlanksAs.xlNotPlotted
    chart.title = _text(plan.title)
    for axis, title, number_format, (low, high) in (
        (chart.category_axis, plan.x_title, plan.x_format, plan.x_limits),
        (chart.value_axis, plan.y_title, plan.y_format, plan.y_limits),
    ):
        axis.title = _text(title) or None
        axis.api.TickLabelPosition = _XL_TICK_LABEL_POSITION_LOW
        if number_format != look.GENERAL:
            axis.api.TickLabels.NumberFormatLocal = separators.local(number_format)
        if low is not None:
            axis.minimum_scale = low
        if high is not None:
            axis.maximum_scale = high
    chart.value_axis.api.HasMajorGridlines = True
    chart.value_axis.api.MajorGridlines.Format.Line.ForeColor.RGB = rgb_to_int(hex_to_rgb(look.PALE))
    if plan.log_y:
        chart.value_axis.api.ScaleType = ScaleType.xlScaleLogarithmic
        chart.value_axis.crosses = "minimum"
    chart.legend.visible = len(plan.series) > 1
    if len(plan.series) > 1:
        chart.legend.position = "bottom"
        for number in reversed([n for n, series in enumerate(plan.series, 1) if not series.in_legend]):
            native.Legend.LegendEntries(number).Delete()


def _text(title: str) -> str:
    """A title that starts with an equals sign would be read as a link to a cell."""
    return title.lstrip("= ")[:255]


def _add_series(book: xw.Book, chart: xw.Chart, plan: ChartSeries, number: int, kind: ChartKind) -> None:
    assert isinstance(plan.x, Area) and isinstance(plan.y, Area)
    native = chart.api[1].SeriesCollection().NewSeries()
    native.Values, native.XValues = range_at(book, plan.y).api, range_at(book, plan.x).api
    series = chart.series[number]
    series.name = f"={plan.name if isinstance(plan.name, Area) else text_literal(plan.name[:200])}"
    colour = look.PALETTE[(number if plan.colour is None else plan.colour) % len(look.PALETTE)]
    if kind is not ChartKind.LINES:
        series.fill_color = colour
        return
    series.line_color = colour
    native.Format.Line.Weight = 1.25 if plan.stroke is Stroke.DASHED else 2
    if plan.stroke is Stroke.DASHED:
        native.Format.Line.DashStyle = _MSO_LINE_DASH
