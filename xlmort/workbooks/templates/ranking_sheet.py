"""The model-selection template's report: the models in order, and the range of their prices."""

from dataclasses import replace

from xlmort.workbooks import look
from xlmort.workbooks.book import Book
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartKind, ChartSeries, Formula, Sheet
from xlmort.workbooks.reports import Reported, joined_notes, put_columns
from xlmort.xlsx.addresses import Area

_SHARED = "For every model:"  # COMPARE_MODELS ends its first note with what concerns the data, not one model
_COLUMNS = (
    Reported("Rank", "Rank", look.WHOLE),
    Reported("Model", "Model", look.GENERAL),
    Reported("npar", "Parameters", look.COUNT),
    Reported("gap", "Behind the best", look.COUNT),
    Reported("annuity", "Annuity"),
)
_WARNING_ROWS = 24


def _own_warnings(sheet: Sheet, top: int, comparison: Block, models: Area) -> Area:
    """Each model's note, without what concerns them all."""
    sheet.put((top, 1), "Each model's own warning", Style.SECTION)
    for row in range(models.height):
        note = f"INDEX({comparison}, {row + 2}, {comparison.area.width})"
        own = f'=IFERROR(TRIM(LEFT({note}, FIND("{_SHARED}", {note}&"{_SHARED}")-1)), "")'
        sheet.put((top + 1 + row, 1), Formula(f"={models.cell(row)}"), Style.LABEL)
        sheet.put((top + 1 + row, 2), Formula(own), Style.ASIDE)
    return sheet.area((top + 1, 2), models.height)


def add_ranking_sheet(book: Book, comparison: Block, workings: Sheet, free_row: int) -> None:
    """The names `ranked_models`, `ranked_annuities` and `unwarned_annuities`.

    `workings` has room for a few steps, from `free_row` down.
    """
    note = "Behind the best is the difference in BIC or AIC. The annuity is 1 a year for life, yearly in advance."
    sheet = book.plan.sheet("Ranking", "The models in order, and the price that each gives", note)
    sheet.set_widths(7, 10, 12, 12, 11, 12, 12, 2)
    table = put_columns(sheet, "A4", comparison, _COLUMNS).part(width=len(_COLUMNS) + 2)
    models, gaps, annuities, unwarned, warned = (table.part(across=n, width=1) for n in (1, 3, 4, 5, 6))
    own = _own_warnings(workings, free_row, comparison, models)
    sheet.put_rows("F4", [["With no warning", "Warned against"]], Style.CAPTION)
    for name, area in (("ranked_models", models), ("ranked_annuities", annuities), ("unwarned_annuities", unwarned)):
        sheet.define(name, str(area))
    for row in range(table.height):
        said, annuity = own.cell(row), annuities.cell(row).a1
        for column, branches in ((6, f'{annuity}, ""'), (7, f'"", {annuity}')):
            sheet.put((table.row + row, column), Formula(f'=IF({said}="", {branches})'), Style.RIGHT, look.FACTOR)
        book.warning(f"The model ranked {row + 1}", f'=IF({said}="", "", {models.cell(row)}&": "&{said})')
    first = f"INDEX({comparison}, 2, {comparison.area.width})"
    book.warning("Every model", f'=MID({first}, FIND("{_SHARED}", {first})+{len(_SHARED) + 1}, 9999)')
    book.step("model_warnings", "The models' own warnings, joined", joined_notes(models, own))
    sheet.put((table.last_row + 2, 1), "Why a model is warned against", Style.SECTION)
    listed = Formula('=IF(model_warnings="", "None is.", model_warnings)')
    sheet.put((table.last_row + 3, 1), listed, Style.PARAGRAPH, span=table.width, rows=_WARNING_ROWS)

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
    for at, chart in zip(("I4", "I18"), (replace(each, y_limits=(0, None)) for each in charts), strict=True):
        add_chart(book.plan, sheet, at, replace(chart, size=(520, 270)))
        book.front_charts.append(chart)
