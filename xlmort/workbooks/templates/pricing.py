"""The pricing template: from deaths and exposures to annuity factors."""

from xlmort.workbooks import look
from xlmort.workbooks.book import AGE_ROOM, YEAR_ROOM, Book, DataBlocks, Template
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartSeries, Formula, Shading, Stroke, Validation
from xlmort.workbooks.template_data import PRICED_AGE, TemplateData
from xlmort.workbooks.templates.products import product_sheets

PURPOSE = (
    "What is a life annuity worth, allowing for future improvements in mortality? A Lee-Carter model is fitted to the "
    "data, its trend is forecast, and the projected rates are closed to age 120 and priced along the cohort. "
    "Change an input below, or paste other data, and every sheet follows."
)
FIT_FORMATS = (
    look.GENERAL,
    look.TEXT,
    look.GENERAL,
    look.PARAMETER,
    "0.00000",
    look.RATE,
    look.GENERAL,
    look.PARAMETER,
)
LIFE_TABLE_FORMATS = (look.GENERAL, look.RATE, look.RATE, "0.000", *[look.COUNT] * 4, look.YEARS)
GRID_AGES, GRID_RATES = 8, 7


def _inputs(book: Book) -> None:
    data = book.data
    methods = ("poisson", "svd", "wls", "ls", "sum") if data.has_exposures else ("svd", "ls", "sum")
    stages = ("none", "deaths", "e0", "distribution") if data.has_exposures else ("none", "e0")
    book.interest_input()
    book.input(
        "valuation_year", "Valuation year", data.last_year + 1, "The year in which each life has its age.",
        look.WHOLE, Validation(low=1500, high=2600, whole=True),
    )  # fmt: skip
    book.input(
        "pricing_age", "Age to price", PRICED_AGE, "For the headline results.", validation=Validation(low=0, high=119)
    )
    book.window_inputs()
    book.exclusion_input()
    book.input(
        "fit_method",
        "Method of fitting",
        methods[0],
        "How ax, bx and kt are estimated.",
        validation=Validation(methods),
    )
    book.input(
        "adjustment",
        "Second stage for kt",
        "none",
        "What each year's kt is refitted to match.",
        validation=Validation(stages),
    )
    book.input(
        "jump_off", "Jump-off rates", "fitted", "Project from the last year's fitted or actual rates.",
        validation=Validation(("fitted", "actual")),
    )  # fmt: skip
    book.input("interval_level", "Level of the intervals", 0.95, "Two-sided.", "0.0%", Validation(low=0.5, high=0.999))


def _fit_sheet(book: Book, data: DataBlocks) -> Block:
    sheet = book.plan.sheet("Fit", "Lee-Carter parameters", "ln mx = ax + bx kt, with bx summing to 1 and kt to 0.")
    options = '"adjust="&adjustment&"; exclude="&excluded_years'
    formula = Formula(f"=LC_FIT({data.arguments}, fit_method, fit_ages, fit_years, {options})")
    fit = sheet.block("A4", formula, (YEAR_ROOM, 10), "fit", FIT_FORMATS)
    sheet.set_widths(20, 26)
    sheet.set_widths(7, 4, 2, first=9)
    sheet.freeze = "A5"
    charts = (
        ("ax", "Age", "ax: the average shape of mortality", "Mean of ln mx", "0.0"),
        ("bx", "Age", "bx: how fast each age follows the trend", "Share of the change in kt", "0.000"),
        ("kt", "Year", "kt: the trend", "Mortality index", "0"),
    )
    for place, (item, axis, title, unit, number_format) in enumerate(charts):
        line = ChartSeries(item, fit.column(axis), fit.column(item))
        add_chart(
            book.plan,
            sheet,
            (5 + 14 * place, 12),
            Chart(title, axis, unit, [line], y_format=number_format, size=(520, 270)),
        )
    book.audit_fit("Lee-Carter fit", fit)
    return fit


def _forecast_sheet(book: Book, fit: Block) -> None:
    note = "A random walk with drift. The interval allows for future shocks and for the error of the drift."
    sheet = book.plan.sheet("Forecast", "Forecast of the mortality index kt", note)
    forecast = sheet.block(
        "A4",
        Formula("=KT_FORECAST(fit, horizon, , interval_level)"),
        (YEAR_ROOM, 5),
        "kt_path",
        (look.GENERAL, "0.000"),
    )
    sheet.freeze = "A5"
    sheet.set_widths(2, 44, first=6)
    ages = fit.lookup("ages")
    workings: tuple[tuple[str, str, str | int], ...] = (
        ("youngest_age", "Youngest age fitted", f'=VALUE(LEFT({ages}, FIND("-", SUBSTITUTE({ages}, " ", "-"))-1))'),
        ("last_fitted_year", "Last year fitted", f"=VALUE(RIGHT({fit.lookup('years')}, 4))"),
        ("closing_age", "Age at which the table is closed", 120),
        (
            "horizon",
            "Years forecast, until the youngest reach it",
            "=MAX(valuation_year-last_fitted_year, 1)+closing_age-youngest_age",
        ),
    )
    for row, (name, label, value) in enumerate(workings, 5):
        sheet.put((row, 7), label)
        sheet.put((row, 8), Formula(value) if isinstance(value, str) else value, name=name)
    years = forecast.column("Year")
    lines = [
        ChartSeries("Fitted", fit.column("Year"), fit.column("kt")),
        ChartSeries("Forecast", years, forecast.column("kt")),
        ChartSeries("Interval", years, forecast.column("lower"), Stroke.DASHED, colour=1),
        ChartSeries("Upper bound", years, forecast.column("upper"), Stroke.DASHED, colour=1, in_legend=False),
    ]
    chart = Chart("The mortality index kt, fitted and forecast", "Year", "Mortality index", lines, y_format="0")
    add_chart(book.plan, sheet, "G10", chart)
    book.front_charts.append(chart)


def _projection_sheets(book: Book) -> None:
    history = 'IF(valuation_year>last_fitted_year, "", "history")'
    book.matrix_sheet(
        "Projected", "Projected central death rates (mx)", "On the central forecast of kt, at the ages fitted.",
        f"=PROJECT_RATES(fit, kt_path, jump_off, , {history})", "projected",
    )  # fmt: skip
    book.matrix_sheet(
        "Closed", "The pricing basis: projected rates (mx), closed to age 120",
        "Kannisto's law extends each year's rates. Every price and life table reads this sheet.",
        "=CLOSE_TABLE(projected)", "closed",
    )  # fmt: skip


def _life_table_sheet(book: Book) -> None:
    note = "The period table freezes the valuation year's rates. The cohort table follows one generation."
    sheet = book.plan.sheet("Life tables", "Life tables from the age to price", note)
    tables = {}
    for column, basis in ((1, "period"), (11, "cohort")):
        sheet.put(
            (4, column),
            Formula(f'="{basis.capitalize()}: aged "&INT(pricing_age)&" in "&valuation_year'),
            Style.SECTION,
        )
        formula = Formula(f'=LIFE_TABLE(closed, valuation_year, "{basis}", "from_age="&INT(pricing_age))')
        tables[basis] = sheet.block((5, column), formula, (AGE_ROOM, 9), f"{basis}_table", LIFE_TABLE_FORMATS)
        sheet.set_widths(6, 9.5, 9.5, 7, 9, 8, 9, 10.5, 7, 2, first=column)
    sheet.freeze = "A6"

    def both(header: str) -> list[ChartSeries]:
        return [
            ChartSeries(basis.capitalize(), table.column("Age"), table.column(header))
            for basis, table in tables.items()
        ]

    survivors = Chart(
        "Survivors of 100,000 lives",
        "Age",
        "Lives (lx)",
        both("lx"),
        y_format=look.COUNT,
        x_limits=(None, 120),
        y_limits=(0, 100_000),
    )
    add_chart(
        book.plan,
        sheet,
        "U6",
        Chart(
            "The mortality curve",
            "Age",
            "mx (log scale)",
            both("mx"),
            log_y=True,
            y_format="0.000",
            x_limits=(None, 120),
        ),
    )
    add_chart(book.plan, sheet, "U22", survivors)
    book.front_charts.append(survivors)


def _annuity_sheet(book: Book) -> None:
    note = "The value of 1 a year for life, paid yearly in advance, on the cohort basis in the valuation year."
    sheet = book.plan.sheet("Annuities", "Annuity-due by age and interest rate", note)
    book.input(
        "grid_first_age",
        "Grids: first age",
        55,
        "Raised to the youngest age fitted, if need be.",
        validation=Validation(low=0, high=110),
    )
    book.input("grid_age_step", "Grids: step in age", 5, "Years.", validation=Validation(low=1, high=10))
    book.input(
        "grid_rate_step",
        "Grids: step in interest",
        0.005,
        "Each side of the interest rate.",
        look.PERCENT,
        Validation(low=0, high=0.05),
    )
    sheet.put("A4", "Age", Style.HEADER)
    rates = sheet.area("B4", width=GRID_RATES)
    for across in range(GRID_RATES):
        step = across - GRID_RATES // 2
        neighbour = rates.cell(0, across + (1 if step < 0 else -1)).a1
        formula = f"={neighbour}{'-' if step < 0 else '+'}grid_rate_step" if step else "=interest"
        sheet.put((4, 2 + across), Formula(formula), Style.HEADER, look.PERCENT)
    ages = sheet.area("A5", GRID_AGES)
    sheet.put("A5", Formula("=MAX(grid_first_age, youngest_age)"), Style.LABEL)
    for row in range(6, 5 + GRID_AGES):
        sheet.put((row, 1), Formula(f"=MIN(A{row - 1}+grid_age_step, closing_age)"), Style.LABEL)
    sheet.define("grid_ages", str(ages))
    sheet.define("grid_rates", str(rates))
    formula = Formula("=ANNUITY_DUE(closed, grid_ages, grid_rates, , valuation_year)")
    grid = sheet.block("B5", formula, (GRID_AGES, GRID_RATES), "annuity_grid", (look.FACTOR,), header=False)
    sheet.shadings.append((grid.area, Shading.HEAT))
    sheet.freeze = "B5"
    shown = (0, GRID_RATES // 2, GRID_RATES - 1)
    lines = [
        ChartSeries(Formula(f'=FIXED(100*{rates.cell(0, i)}, 2)&"%"'), ages, grid.area.part(0, i, width=1))
        for i in shown
    ]
    chart = Chart(
        "Annuity-due at three interest rates", "Age", "Value of 1 a year", lines, y_format="0", size=(640, 300)
    )
    add_chart(book.plan, sheet, (6 + GRID_AGES, 1), chart)


def _results(book: Book, fit: Block) -> None:
    priced = "closed, pricing_age, interest, , valuation_year"
    book.result(
        "annuity_due_65", "Annuity-due at 65", f"=ANNUITY_DUE(closed, {PRICED_AGE}, interest, , valuation_year)",
        note="1 a year for life, yearly in advance, on the cohort basis.",
    )  # fmt: skip
    book.result(
        "annuity_cohort", "Annuity-due at the age to price", f"=ANNUITY_DUE({priced})", note="On the cohort basis."
    )
    book.result(
        "annuity_period", "  without future improvements", f'=ANNUITY_DUE({priced}, , , "basis=period")',
        note="On the period basis: the valuation year's rates for ever.",
    )  # fmt: skip
    book.result(
        "cost_of_improvements",
        "  cost of the improvements",
        "=annuity_cohort/annuity_period-1",
        look.PERCENT,
        "Cohort over period, less 1.",
    )
    for basis in ("cohort", "period"):
        formula = f'=LIFE_EXPECTANCY(closed, pricing_age, valuation_year, "{basis}")'
        book.result(
            f"expectancy_{basis}", f"Life expectancy at that age, {basis}", formula, look.YEARS, "Years, complete."
        )
    book.check("The fit converged", f'{fit.lookup("converged")}&""="yes"', "see the Fit sheet.")
    book.check(
        "Mortality is forecast to improve", "annuity_cohort>=annuity_period",
        "the trend is worsening. Review the years to fit.", caution=True,
    )  # fmt: skip
    book.check(
        "The valuation year follows the data", "valuation_year>last_fitted_year",
        "it is one of the years fitted. Is that intended?", caution=True,
    )  # fmt: skip
    book.check(
        "The cohort table gives the life expectancy",
        'ROUND(INDEX(cohort_table, 2, 9)-LIFE_EXPECTANCY(closed, INT(pricing_age), valuation_year, "cohort"), 8)=0',
        "a formula on the Life tables sheet has been changed.",
    )


def lay_out(data: TemplateData) -> Book:
    book = Book("Annuity pricing on projected mortality", PURPOSE, data)
    _inputs(book)
    fit = _fit_sheet(book, book.data_sheets())
    _forecast_sheet(book, fit)
    _projection_sheets(book)
    _life_table_sheet(book)
    _annuity_sheet(book)
    _results(book, fit)
    product_sheets(book)
    book.inputs.sort(key=lambda line: line.label.startswith("Grids"))
    return book


TEMPLATE = Template(lay_out)
