"""The model-selection template's report: the models in order, and the range of their prices."""

from dataclasses import replace

from xlmort.workbooks import look
from xlmort.workbooks.book import Book
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartKind, ChartSeries, Formula, Sheet
from xlmort.xlsx.addresses import Area

_SHARED = "For every model:"  # COMPARE_MODELS ends its first note with what concerns the data, not one model
_COLUMNS = (
    ("Rank", "Rank", look.WHOLE),
    ("Model", "Model", look.GENERAL),
    ("npar", "Parameters", look.COUNT),
    ("gap", "Behind the best", look.COUNT),
    ("annuity", "Annuity", look.FACTOR),
)
_TOP = 5


def _rows(sheet: Sheet, comparison: Block) -> Area:
    count = comparison.area.height - 1
    headers = [*(words for _, words, _ in _COLUMNS), "No warning", "Warned against", "Its own warning"]
    sheet.put_rows((_TOP - 1, 1), [headers[:-1]], Style.HEADER)
    sheet.put((_TOP - 1, len(headers)), f"  {headers[-1]}", Style.LEFT_HEADER)
    for place, row in enumerate(range(_TOP, _TOP + count), 2):
        for column, (header, _, number_format) in enumerate(_COLUMNS, 1):
            cell = f"INDEX({comparison}, {place}, {comparison.position(header)})"
            style = Style.LABEL if column == 1 else Style.RIGHT
            sheet.put((row, column), Formula(f'=IFERROR(IF({cell}&""="", "", {cell}), "")'), style, number_format)
        sheet.put((row, 6), Formula(f'=IF(H{row}="", E{row}, "")'), Style.RIGHT, look.FACTOR)
        sheet.put((row, 7), Formula(f'=IF(H{row}="", "", E{row})'), Style.RIGHT, look.FACTOR)
        note = f"INDEX({comparison}, {place}, {comparison.area.width})"
        own = f'=IFERROR(TRIM(LEFT({note}, FIND("{_SHARED}", {note}&"{_SHARED}")-1)), "")'
        sheet.put((row, 8), Formula(own), Style.ASIDE)
    return sheet.area((_TOP, 1), count, len(headers))


def add_ranking_sheet(book: Book, comparison: Block) -> None:
    """The names `ranked_models`, `ranked_annuities` and `unwarned_annuities`."""
    note = "Behind the best is the difference in BIC or AIC. The annuity is 1 a year for life, yearly in advance."
    sheet = book.plan.sheet("Ranking", "The models in order, and the price that each gives", note)
    sheet.set_widths(7, 10, 12, 15, 11, 12, 15, 70)
    table = _rows(sheet, comparison)
    models, gaps, annuities, unwarned, warned = (table.part(across=n, width=1) for n in (1, 3, 4, 5, 6))
    for name, area in (("ranked_models", models), ("ranked_annuities", annuities), ("unwarned_annuities", unwarned)):
        sheet.define(name, str(area))
    for row in range(table.height):
        said = f'=IF({table.cell(row, 7)}="", "", {models.cell(row)}&": "&{table.cell(row, 7)})'
        book.warning(f"The model ranked {row + 1}", said)
    first = f"INDEX({comparison}, 2, {comparison.area.width})"
    book.warning("Every model", f'=MID({first}, FIND("{_SHARED}", {first})+{len(_SHARED) + 1}, 9999)')

    behind = [ChartSeries("Behind the best", models, gaps)]
    prices = [ChartSeries("No warning", models, unwarned), ChartSeries("Warned against", models, warned)]
    charts = (
        Chart(
            "Distance from the best fit",
            "Model, best first",
            "BIC or AIC",
            behind,
            ChartKind.COLUMNS,
            y_format=look.COUNT,
        ),
        Chart(
            "The annuity that each gives",
            "Model, best first",
            "Value of 1 a year",
            prices,
            ChartKind.STACKED,
            y_format="0",
        ),
    )
    for column, chart in zip((1, 8), (replace(each, y_limits=(0, None)) for each in charts), strict=True):
        add_chart(book.plan, sheet, (table.last_row + 2, column), chart)
        book.front_charts.append(chart)
