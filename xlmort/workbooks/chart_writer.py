"""A plan's chart as a native chart."""

from typing import Any

from xlmort.workbooks import look
from xlmort.workbooks.plan import Chart, ChartKind, ChartSeries, Stroke
from xlmort.xlsx.addresses import Area

_TYPES = {
    ChartKind.LINES: {"type": "scatter", "subtype": "straight"},
    ChartKind.COLUMNS: {"type": "column"},
    ChartKind.BARS: {"type": "bar"},
    ChartKind.PYRAMID: {"type": "bar"},
    ChartKind.TORNADO: {"type": "bar"},
    ChartKind.STACKED: {"type": "column", "subtype": "stacked"},
}
_LOW_CHART = 250  # pixels; a lower chart has its legend at the side
_FONT = {"name": "Calibri", "size": 9, "bold": False, "color": look.GREY}


def _series(series: ChartSeries, place: int, kind: ChartKind) -> dict[str, Any]:
    colour = look.PALETTE[(place if series.colour is None else series.colour) % len(look.PALETTE)]
    name = f"={series.name}" if isinstance(series.name, Area) else series.name.lstrip("=")
    drawn: dict[str, Any] = {"name": name, "categories": f"={series.x}", "values": f"={series.y}"}
    drawn["values_data"] = []  # the points are stored when they have been calculated
    if kind is not ChartKind.LINES:
        pyramid = {"overlap": 100, "gap": 10} if kind is ChartKind.PYRAMID else {"gap": 50}
        if kind in (ChartKind.TORNADO, ChartKind.STACKED):
            pyramid["overlap"] = 100
        if series.stroke is Stroke.HIDDEN:
            return drawn | pyramid | {"fill": {"none": True}, "border": {"none": True}}
        if series.stroke is Stroke.DASHED:  # an outline, through which the bars behind it show
            return drawn | pyramid | {"fill": {"none": True}, "border": {"color": colour, "width": 1.25}}
        if kind is ChartKind.PYRAMID:
            return drawn | pyramid | {"fill": {"color": colour, "transparency": 45}, "border": {"none": True}}
        return drawn | pyramid | {"fill": {"color": colour}, "border": {"none": True}}
    drawn["categories_data"] = []
    if series.stroke is Stroke.POINTS:
        marker = {"type": "circle", "size": 4, "fill": {"color": colour}, "border": {"color": colour}}
        return drawn | {"line": {"none": True}, "marker": marker}
    dashes = {"width": 1.0, "dash_type": "dash"} if series.stroke is Stroke.DASHED else {"width": 1.75}
    return drawn | {"line": {"color": colour, **dashes}, "marker": {"type": "none"}}


def _axis(title: str, number_format: str, limits: tuple[float | None, float | None], grid: bool) -> dict[str, Any]:
    return {
        "name": title,
        "name_font": _FONT,
        "num_font": _FONT,
        "num_format": number_format,
        "label_position": "low",
        "min": limits[0],
        "max": limits[1],
        "line": {"color": look.RULE},
        "major_gridlines": {"visible": grid, "line": {"color": look.PALE}},
    }


def write_chart(book: Any, page: Any, at: Area, chart: Chart) -> None:
    native = book.add_chart(_TYPES[chart.kind])
    for place, series in enumerate(chart.series):
        native.add_series(_series(series, place, chart.kind))
    across = _axis(chart.x_title, chart.x_format, chart.x_limits, grid=False)
    up = _axis(chart.y_title, chart.y_format, chart.y_limits, grid=True)
    if chart.x_step:
        across["major_unit"] = chart.x_step
    if chart.log_y:
        up["log_base"], across["crossing"], up["crossing"] = 10, "min", "min"
    if chart.kind in (ChartKind.BARS, ChartKind.TORNADO):  # read downwards, with the scale still at the foot
        across["reverse"], across["crossing"], up["label_position"] = True, "max", "next_to"
    sideways = chart.kind in (ChartKind.BARS, ChartKind.PYRAMID, ChartKind.TORNADO)
    native.set_x_axis(up if sideways else across)
    native.set_y_axis(across if sideways else up)
    native.set_title({"name": chart.title, "name_font": _FONT | {"size": 11, "bold": True, "color": look.NAVY}})
    unlisted = [place for place, series in enumerate(chart.series) if not series.in_legend]
    listed = len(chart.series) - len(unlisted)
    side = "right" if chart.size[1] < _LOW_CHART else "bottom"
    native.set_legend({"position": side, "font": _FONT, "delete_series": unlisted} if listed > 1 else {"none": True})
    native.set_chartarea({"border": {"color": look.RULE}})
    native.set_size({"width": chart.size[0], "height": chart.size[1]})
    page.insert_chart(at.row - 1, at.column - 1, native, {"description": chart.title, "object_position": 2})
