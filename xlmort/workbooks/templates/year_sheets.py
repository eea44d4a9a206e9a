"""Sheets of the life-tables template that move through time: any one year, and a year against those born in it.

They read the names `fit`, `closed`, `closure` and `pricing_age`.
"""

from xlmort.core.axes import LIMITING_AGE
from xlmort.workbooks import look
from xlmort.workbooks.book import AGE_ROOM, Book, DataBlocks
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartSeries, Formula, Sheet, Stroke, Validation
from xlmort.workbooks.reports import put_captions
from xlmort.workbooks.templates.fitted_window import spread_years
from xlmort.workbooks.templates.pricing import LIFE_TABLE_CAPTIONS, LIFE_TABLE_FORMATS
from xlmort.xlsx.addresses import Area

_AGE_STEP = 5
# The rates until the last born are 120.
_WHOLE_LIVES = f'CLOSE_TABLE(PROJECT_RATES(fit, {LIMITING_AGE + 1}, , , "history"), closure)'


def put_life_table(sheet: Sheet, at: tuple[int, int], formula: Formula, name: str) -> Block:
    """A life table under its captions, half a screen wide with the gap beside it."""
    table = sheet.block(at, formula, (AGE_ROOM, 9), name, LIFE_TABLE_FORMATS)
    put_captions(sheet, table, LIFE_TABLE_CAPTIONS)
    sheet.set_widths(7, 9, 9, 6, 8, 7.5, 8, 9.5, 9, 1, first=at[1])
    return table


def _year_input(sheet: Sheet, label: str, year: int, name: str, held: str, low: str, high: str) -> Area:
    """An input beside its charts, and under it the year that is used: the nearest from `low` to `high`."""
    sheet.put("A4", label, Style.LABEL, span=2)
    cell = sheet.put("C4", year, Style.INPUT, look.WHOLE, name)
    sheet.validations.append((cell, Validation(low=1500, high=2600, whole=True)))
    sheet.put("A5", "Nearest held", span=2)
    sheet.freeze = "A6"
    return sheet.put("C5", Formula(f"=MIN(MAX({name}, {low}), {high})"), Style.RIGHT, look.WHOLE, held)


def _any_year_sheet(book: Book, data: DataBlocks) -> None:
    note = "Step the year through the past and the future, and watch the curves move. The points are observed rates."
    sheet = book.plan.sheet("Any year", "Mortality and life expectancy over the years", note)
    end = 'VALUE(RIGHT(INDEX(closed, 1, SUMPRODUCT(--(INDEX(closed, 1, 0)&""<>""))), 4))'
    shown = _year_input(
        sheet, "Year to show", book.data.last_year, "year_to_show", "year_shown", "first_fitted_year", end
    )
    tables = []
    for column, year, name in ((1, "year_shown", "shown_table"), (11, "first_fitted_year", "first_table")):
        title = sheet.put((22, column), Formula(f'="Model, "&{year}'), Style.SECTION)
        tables.append((title, put_life_table(sheet, (24, column), Formula(f"=LIFE_TABLE(closed, {year})"), name)))
    observed, rate = data.rates, "mx"  # the qx of intervals of unequal width do not make one curve
    if book.data.population.rates.ages.is_single:
        rate, room = "qx", (observed.area.height, observed.area.width)
        heading, note = "Observed probabilities of death (qx)", "For the chart on the sheet Any year."
        formula = f'=CONVERT_RATES({data.rates}, "qx")'
        observed = book.matrix_sheet("Observed qx", heading, note, formula, "observed_qx", room=room)

    def lines(header: str) -> list[ChartSeries]:
        strokes = zip(tables, (Stroke.SOLID, Stroke.DASHED), strict=True)
        return [
            ChartSeries(title, table.column("Age"), table.column(header), stroke) for (title, table), stroke in strokes
        ]

    year = Formula(f"={shown}")
    points = ChartSeries(Formula(f'="Observed, "&{shown}'), observed.column(), observed.column(year), Stroke.POINTS, 7)
    curve = Chart(
        "The mortality curve", "Age", f"{rate} (log scale)", [*lines(rate), points], y_format="0.00000", log_y=True,
        x_limits=(None, LIMITING_AGE), y_limits=(1e-5, 1),
    )  # fmt: skip
    add_chart(book.plan, sheet, "A7", curve)
    expectancy = Chart("Life expectancy", "Age", "Years (ex)", lines("ex"), x_limits=(None, LIMITING_AGE))
    add_chart(book.plan, sheet, "K7", expectancy)


def _both_bases(sheet: Sheet, labels: Area, ages: str, born: str, attained: str) -> dict[str, list[Area]]:
    """Beside the labels, ex and qx: on the period basis in the year `born`, for the cohort, and the difference."""
    items = ("Years expected", "Chance of dying")
    headers = [header for item in items for header in (f"{item}, period", f"{item}, cohort", "Period less cohort")]
    sheet.put_rows((labels.row - 1, labels.column + 2), [headers], Style.CAPTION)
    calls = {
        "ex": lambda year, basis: f'=LIFE_EXPECTANCY({_WHOLE_LIVES}, {ages}, {year}, "{basis}")',
        "qx": lambda year, _: f"=LIFE_INSURANCE({_WHOLE_LIVES}, {ages}, 0, 1, {year})",  # a year's cover at 0% is qx
    }
    found = {}
    for column, (item, number_format) in (
        (labels.column + 2, ("ex", look.YEARS)),
        (labels.column + 5, ("qx", look.RATE)),
    ):
        period, cohort = (
            sheet.block(
                (labels.row, column + across), Formula(calls[item](*reading)), (labels.height, 1),
                formats=(number_format,), header=False,
            ).area
            for across, reading in enumerate(((born, "period"), (attained, "cohort")))
        )  # fmt: skip
        gaps = [[Formula(f"={period.cell(i, 0).a1}-{cohort.cell(i, 0).a1}")] for i in range(labels.height)]
        found[item] = [period, cohort, sheet.put_rows((labels.row, column + 2), gaps, Style.RIGHT, number_format)]
    sheet.set_widths(7, 9, *[9.5] * 6, 1, first=labels.column)
    return found


def _reached(sheet: Sheet, labels: Area, heading: str, added: str) -> Area:
    """The column beside the labels: the year in which the cohort has the age."""
    sheet.put((labels.row - 1, labels.column), heading, Style.LEFT_CAPTION)
    sheet.put((labels.row - 1, labels.column + 1), "Cohort has the age in", Style.CAPTION)
    years = [[Formula(f"={labels.cell(i, 0).a1}+{added}")] for i in range(labels.height)]
    return sheet.put_rows((labels.row, labels.column + 1), years, Style.RIGHT)


def _birth_year_sheet(book: Book) -> None:
    note = "The period value of a year, less that of the cohort born in it, on the fitted and projected rates."
    sheet = book.plan.sheet("Born in the year", "A year's table against the generation born in that year", note)
    _year_input(
        sheet,
        "Year of birth",
        book.data.last_year,
        "year_of_birth",
        "year_born",
        "first_fitted_year",
        "last_fitted_year",
    )
    top = 41
    sheet.put((top - 2, 1), Formula('="At age "&pricing_age&", by year"'), Style.SECTION)
    years = spread_years(book, sheet, top, 1)
    by_year = _both_bases(sheet, years, "pricing_age", str(years), str(_reached(sheet, years, "Year", "pricing_age")))

    sheet.put((top - 2, 10), Formula('="For "&year_born&", by age"'), Style.SECTION)
    steps = max((book.data.ages.last - book.data.ages.first) // _AGE_STEP, 1)
    ages = sheet.area((top, 10), steps + 1)
    first, last = ages.cell().a1, ages.cell(steps, 0).a1
    later = [[Formula(f"={first}+ROUND(({last}-{first})*{i}/{steps}, 0)")] for i in range(1, steps)]
    sheet.put_rows((top, 10), [[Formula("=youngest_age")], *later, [Formula("=oldest_age")]], Style.LABEL)
    by_age = _both_bases(sheet, ages, str(ages), "year_born", str(_reached(sheet, ages, "Age", "year_born")))

    for row, item, what, unit, shown in (
        (7, "ex", "Life expectancy", "Years", "0.0"),
        (23, "qx", "Chance of dying", "Within a year (qx)", "0.000"),
    ):
        lines = [ChartSeries(basis, years, by_year[item][place]) for place, basis in enumerate(("Period", "Cohort"))]
        chart = Chart(f"{what} at one age", "Year, or year of birth", unit, lines, y_format=shown)
        add_chart(book.plan, sheet, (row, 1), chart)
        gap = [ChartSeries("Difference", ages, by_age[item][2], colour=2)]
        add_chart(
            book.plan,
            sheet,
            (row, 10),
            Chart(f"{what}: period less cohort", "Age", unit, gap, y_format=shown),
        )


def add_year_sheets(book: Book, data: DataBlocks) -> None:
    """Call it once the blocks `fit` and `closed`, and the window's steps, are in the plan."""
    _birth_year_sheet(book)
    _any_year_sheet(book, data)
