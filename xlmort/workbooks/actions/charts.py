"""The Chart button, and the charts that other buttons share."""

import re
from dataclasses import replace

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure
from xlmort.data.cells import Rows, is_blank, number_in, text_of, trimmed
from xlmort.data.labels import age_in, year_in
from xlmort.workbooks.actions.dialogue import Dialogue, Selected
from xlmort.workbooks.actions.pages import Live, NewSheets, Page
from xlmort.workbooks.actions.selections import is_fit
from xlmort.workbooks.plan import Block, Chart, ChartKind, ChartSeries, Formula, Plan, Stroke

_MOST_CHARTS = 9
_MOST_POINTS = 2000
_PARAMETERS = {
    "ax": ("Age", "Level by age"),
    "bx": ("Age", "Response by age"),
    "kt": ("Year", "Period index"),
    "gc": ("Cohort", "Cohort effect"),
}


def _numbers(rows: Rows, column: int) -> list[float]:
    return [row[column] for row in rows[1:] if not isinstance(row[column], str) and number_in(row[column]) is not None]


def parameter_charts(fit: Live) -> list[Chart]:
    """One for each parameter that varies."""
    assert fit.block
    charts = []
    for column, header in enumerate(map(text_of, fit.value[0])):
        kind = re.fullmatch(r"(ax|bx|kt|gc)\d*(:.*)?", header, re.IGNORECASE)
        if kind and len(set(_numbers(fit.value, column))) > 1:
            labels, title = _PARAMETERS[kind[1].lower()]
            series = ChartSeries(header, fit.block.column(labels), fit.block.column(header))
            charts.append(Chart(f"{title}: {header}", labels, header, [series]))
    return charts


def band(
    block: Block, middle: str, lower: str, upper: str, name: str = "Forecast", interval: str = "Interval"
) -> list[ChartSeries]:
    labels = block.column()
    return [
        ChartSeries(name, labels, block.column(middle), colour=1),
        ChartSeries(interval, labels, block.column(lower), Stroke.DASHED, 1),
        ChartSeries(interval, labels, block.column(upper), Stroke.DASHED, 1, in_legend=False),
    ]


def _matrix_charts(page: Page, selected: Selected) -> list[Chart]:
    """Three rows and three columns, whose labels are inputs."""
    rows, block = selected.rows, selected.block
    measure = text_of(rows[0][0]) or "Value"
    log = measure.casefold() in (Measure.MX, Measure.QX)
    down, across = ("Age", "Year") if year_in(rows[0][1]) else ("Year", "Age")
    page.heading("Inputs")
    charts = []
    for noun, x_title, labels, pick in (
        (across, down, rows[0][1:], block.column),
        (down, across, [row[0] for row in rows[1:]], block.row),
    ):
        labels = [label for label in labels if not is_blank(label)]
        series = []
        for place in sorted({0, len(labels) // 2, len(labels) - 1}):
            chosen = page.input(noun, labels[place], number_format="@" if isinstance(labels[place], str) else "0")
            series.append(ChartSeries(page.last_cell, pick(None), pick(Formula(f"={chosen.text}"))))
        y_title = f"{measure} (log scale)" if log else measure
        charts.append(Chart(f"{measure} by {x_title.lower()}", x_title, y_title, series, log_y=log))
    return charts


def _table_charts(selected: Selected) -> list[Chart]:
    """Each column against the first, with its interval if it has one."""
    rows, block, headers = selected.rows, selected.block, [text_of(cell) for cell in selected.rows[0]]
    labels = [row[0] for row in rows[1:] if not is_blank(row[0])]
    along = all(number_in(label) is not None or age_in(label) or year_in(label) for label in labels)
    charts, beside = [], {"se"}
    for column, header in enumerate(headers):
        values = _numbers(rows, column)
        if not column or not header or not values or header.rstrip("0123456789") in beside:
            continue
        series = [ChartSeries(header, block.column(), block.column(rows[0][column]))]
        bounds = headers[column + 1 : column + 3]
        if along and [bound.rstrip("0123456789") for bound in bounds] == ["lower", "upper"]:
            series, beside = band(block, header, bounds[0], bounds[1], header), {"se", "lower", "upper"}
        log = along and header.casefold() in (Measure.MX, Measure.QX)
        chart = Chart(header, headers[0], f"{header} (log scale)" if log else header, series, log_y=log)
        charts.append(replace(chart, x_format="General", kind=ChartKind.LINES if along else ChartKind.COLUMNS))
    return charts


def chart(dialogue: Dialogue) -> Plan:
    def accept(selected: Selected) -> Plan:
        selected = selected.from_header()
        if max(selected.area.height, selected.area.width) > _MOST_POINTS:
            raise InputError(f"{selected.address} is too long to chart. MORT_MATRIX makes a matrix of long data.")
        rows = selected.rows
        sheets = NewSheets(dialogue)
        page = sheets.page("Charts", "Charts", f"Of {selected.address}. They follow its cells.")
        if len(trimmed(rows)) < 3 or len(rows[0]) < 2:
            charts = []
        elif is_fit(selected):
            charts = parameter_charts(Live.of(selected))
        elif all(map(year_in, rows[0][1:])) or (year_in(rows[1][0]) and all(map(age_in, rows[0][1:]))):
            charts = _matrix_charts(page, selected)
        else:
            charts = _table_charts(selected)
        if not charts:
            raise InputError(f"{selected.address} needs a header row, a column of labels and two rows of numbers.")
        for each in charts[:_MOST_CHARTS]:
            page.chart(each)
        return sheets.finished()

    return dialogue.selected("Click in a matrix, a fit or a table.", accept)
