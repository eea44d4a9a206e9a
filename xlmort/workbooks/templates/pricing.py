"""The pricing template: from deaths and exposures to annuity factors."""

from dataclasses import replace

from xlmort.core.axes import LIMITING_AGE
from xlmort.core.errors import InputError
from xlmort.workbooks import look
from xlmort.workbooks.book import AGE_ROOM, YEAR_ROOM, Book, DataBlocks, Group, Template
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartSeries, Formula, Shading, Stroke, Validation
from xlmort.workbooks.reports import put_captions
from xlmort.workbooks.template_data import PRICED_AGE, TemplateData
from xlmort.workbooks.templates.ensemble_choice import (
    CHOSEN,
    ENSEMBLE,
    MODEL_NOTE,
    add_comparison,
    ensemble_fit,
    suits_ensemble,
)
from xlmort.workbooks.templates.fitted_window import window_steps
from xlmort.workbooks.templates.products import product_sheets
from xlmort.workbooks.templates.published_basis import FILES, add_published_basis
from xlmort.workbooks.templates.reconciliation import reconciliation_sheet
from xlmort.workbooks.templates.spouse_table import add_spouse_table
from xlmort.workbooks.templates.stale_year import stale_year_note

PURPOSE = (
    "What is a life annuity worth, allowing for future improvements in mortality? A Lee-Carter model is fitted to the "
    "data, its trend is forecast, and the projected rates are closed to age 120 and priced along the cohort. "
    "Change an input, or paste other data, and every sheet follows."
)
TABLE_PURPOSE = (
    "What do annuities and assurances cost on a published table? The table is priced as it stands, or with its "
    "improvement scale; nothing is fitted. Change an input, or paste another table, and every sheet follows."
)
FRONT = (
    "pension_cost", "spouse_pension_cost", "annuity_cohort", "annuity_period", "cost_of_improvements",
    "annuity_other", "expectancy_cohort", "expectancy_period", "term_premium",
    "pension_amount", "pricing_age", "interest", "valuation_year", "sum_assured",
    "model", "fit_years", "fit_ages", "excluded_years", "base_year", "term", "payments",
)  # fmt: skip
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
LIFE_TABLE_CAPTIONS = (
    "Age", "Death rate, mx", "Chance of dying, qx", "Part of year lived", "Lives, lx", "Deaths, dx", "Years lived, Lx",
    "Years to come, Tx", "Years expected, ex",
)  # fmt: skip
GRID_AGES, GRID_RATES = 8, 7


def _fit_inputs(book: Book) -> None:
    counted = book.data.has_exposures
    methods = ("poisson", "svd", "wls", "ls", "sum") if counted else ("svd", "ls", "sum")
    stages = ("none", "deaths", "e0", "distribution") if counted else ("none", "e0")
    book.window_inputs()
    book.exclusion_input()
    book.input(
        "jump_off", "Projection starts from", "fitted", "The last year's fitted rates, or its actual ones.",
        validation=Validation(("fitted", "actual")), group=Group.MORTALITY, options=["jump_off"],
    )  # fmt: skip
    book.input(
        "fit_method", "Method of fitting", methods[0], "poisson is maximum likelihood; the others are least squares.",
        validation=Validation(methods), options=["method"],
    )  # fmt: skip
    book.input(
        "adjustment", "Each year's index is refitted to", "none",
        "Lee-Carter's second stage: total deaths, life expectancy, or the ages at death.",
        validation=Validation(stages), options=["adjust"],
    )  # fmt: skip
    book.input("interval_level", "Level of the intervals", 0.95, "Two-sided.", "0.0%", Validation(low=0.5, high=0.999))


def _fit_sheet(book: Book, data: DataBlocks) -> Block:
    sheet = book.plan.sheet("Fit", "Lee-Carter parameters", "ln mx = ax + bx kt, with bx summing to 1 and kt to 0.")
    options = book.step("fit_options", "Options of the fit", '="adjust="&adjustment&"; exclude="&excluded_years')
    formula = Formula(f"=LC_FIT({data.arguments}, fit_method, fit_ages, fit_years, {options})")
    fit = sheet.block("A4", formula, (YEAR_ROOM, 10), "fit", FIT_FORMATS)
    sheet.set_widths(17, 22, 7, 8.5, 9, 9.5, 6, 9, 7, 4, 1)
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
            Chart(title, axis, unit, [line], y_format=number_format, size=(350, 270)),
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
    put_captions(sheet, forecast, ("Year", "Index, kt", "Lower bound", "Upper bound", "Standard error"))
    sheet.freeze = "A5"
    sheet.set_widths(2, first=6)
    window_steps(book, fit)
    book.step("closing_age", "Age at which the table is closed", LIMITING_AGE)
    horizon = "=MAX(valuation_year-last_fitted_year, 1)+closing_age-youngest_age"
    book.step("horizon", "Years forecast, until the youngest reach it", horizon)
    years = forecast.column("Year")
    lines = [
        ChartSeries("Fitted", fit.column("Year"), fit.column("kt")),
        ChartSeries("Forecast", years, forecast.column("kt")),
        ChartSeries("Interval", years, forecast.column("lower"), Stroke.DASHED, colour=1),
        ChartSeries("Upper bound", years, forecast.column("upper"), Stroke.DASHED, colour=1, in_legend=False),
    ]
    chart = Chart("The mortality index kt, fitted and forecast", "Year", "Mortality index", lines, y_format="0")
    add_chart(book.plan, sheet, "G5", chart)
    book.front_charts.append(replace(chart, title="Lee-Carter's trend, fitted and forecast"))


def _projection(book: Book, data: DataBlocks) -> str:
    """The formula of the projected rates. Where the data allows, the ensemble is a choice."""
    history = '=IF(valuation_year>last_fitted_year, "", "history")'
    book.step("past_years", "Option that keeps the fitted years, if the valuation year is one", history)
    lee_carter = "PROJECT_RATES(fit, kt_path, jump_off, , past_years)"
    if not suits_ensemble(book.data):
        return f"={lee_carter}"
    book.input("model", "Model", "LC", MODEL_NOTE, validation=Validation(("LC", ENSEMBLE)), group=Group.MORTALITY)
    add_comparison(book, data, "fit", ", horizon, jump_off")
    return f"=IF({CHOSEN}, PROJECT_RATES({ensemble_fit(data)}, horizon, jump_off, , past_years), {lee_carter})"


def _projection_sheets(book: Book, data: DataBlocks) -> None:
    book.matrix_sheet(
        "Projected", "Projected central death rates (mx)", "On the model's central forecast, at the ages fitted.",
        _projection(book, data), "projected",
    )  # fmt: skip
    book.matrix_sheet(
        "Closed", "The pricing basis: projected rates (mx), closed to age 120",
        "Kannisto's law extends each year's rates. Every price and life table reads this sheet.",
        "=CLOSE_TABLE(projected)", "closed",
    )  # fmt: skip


def _basis(book: Book, basis: str) -> str:
    """A published table may have no years, and then has no cohorts either."""
    return "cohort_basis" if basis == "cohort" and "table" in book.data.files else f'"{basis}"'


def _life_table_sheet(book: Book) -> None:
    note = "The period table freezes the valuation year's rates. The cohort table follows one generation."
    sheet = book.plan.sheet("Life tables", "Period and cohort life tables", note)
    tables = {}
    for column, basis in ((1, "period"), (11, "cohort")):
        sheet.put(
            (20, column),
            Formula(f'="{basis.capitalize()}: aged "&INT(pricing_age)&in_year'),
            Style.SECTION,
        )
        formula = Formula(f'=LIFE_TABLE(closed, valuation_year, {_basis(book, basis)}, "from_age="&INT(pricing_age))')
        tables[basis] = sheet.block((22, column), formula, (AGE_ROOM, 9), f"{basis}_table", LIFE_TABLE_FORMATS)
        put_captions(sheet, tables[basis], LIFE_TABLE_CAPTIONS)
        sheet.set_widths(5, 9, 9, 6.5, 8, 7.5, 8, 10, 9, 1, first=column)
    sheet.freeze = "A4"

    def both(header: str) -> list[ChartSeries]:
        return [
            ChartSeries(basis.capitalize(), table.column("Age"), table.column(header))
            for basis, table in tables.items()
        ]

    survivors = Chart(
        "Survivors of 100,000 lives, without and with improvements",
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
        "K4",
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
    add_chart(book.plan, sheet, "A4", survivors)
    book.front_charts.insert(0, survivors)


def _annuity_sheet(book: Book) -> None:
    note = "The value of 1 a year for life, paid yearly in advance, on the cohort basis in the valuation year."
    sheet = book.plan.sheet("Annuities", "Annuity-due by age and interest rate", note)
    book.input(
        "grid_first_age",
        "Grids: first age",
        55,
        "Raised to the youngest age of the basis, if need be.",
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
    book.front_charts.append(chart)  # shown where there is no forecast


def _results(book: Book) -> None:
    priced = "closed, pricing_age, interest, , valuation_year"
    book.result(
        "annuity_cohort", "Annuity of 1 a year in advance, at {pricing_age}", f"=ANNUITY_DUE({priced})",
        note="An annuity-due for life, paid yearly, on the cohort basis.",
    )  # fmt: skip
    book.result(
        "annuity_period", "  without future improvements", f'=ANNUITY_DUE({priced}, , , "basis=period")',
        note="On the period basis: the valuation year's rates for ever.",
    )  # fmt: skip
    book.result(
        "cost_of_improvements", "  what the improvements add", "=annuity_cohort/annuity_period-1", look.PERCENT,
        "Cohort over period, less 1.",
    )  # fmt: skip
    for basis, label in (
        ("cohort", "Life expectancy at {pricing_age}, in years"),
        ("period", "  without future improvements"),
    ):
        formula = f"=LIFE_EXPECTANCY(closed, pricing_age, valuation_year, {_basis(book, basis)})"
        book.result(f"expectancy_{basis}", label, formula, look.YEARS, f"Complete, on the {basis} basis.")
    book.result(
        "annuity_due_65", "Annuity of 1 a year at 65, for reference",
        f"=ANNUITY_DUE(closed, {PRICED_AGE}, interest, , valuation_year)",
        note="It stays at 65 whatever the age of the life.",
    )  # fmt: skip
    often = '=IF(payments=12, "monthly", IF(payments=1, "yearly", payments&" times a year"))'
    book.step("how_often", "How often the pension is paid, in a sentence", often)
    book.answer(
        "A pension of {pension_amount:0} a year for life from age {pricing_age}, paid {how_often} in advance,",
        "costs {pension_cost:0}{in_year}, at {interest:2%} interest and before expenses.",
    )
    whole_age = f"LIFE_EXPECTANCY(closed, INT(pricing_age), valuation_year, {_basis(book, 'cohort')})"
    book.check(
        "The cohort table gives the life expectancy",
        f"ROUND(INDEX(cohort_table, 2, 9)-{whole_age}, 8)=0",
        "a formula on the Life tables sheet has been changed.",
    )


def _fitted_basis(book: Book) -> None:
    _fit_inputs(book)
    data = book.data_sheets()
    fit = _fit_sheet(book, data)
    _forecast_sheet(book, fit)
    _projection_sheets(book, data)
    book.check("The fit converged", f'{fit.lookup("converged")}&""="yes"', "see the Fit sheet.")
    book.check(
        "The valuation year follows the data", "valuation_year>last_fitted_year",
        "it is one of the years fitted. Is that intended?", caution=True,
    )  # fmt: skip
    book.notes += stale_year_note(book.data)


def lay_out(data: TemplateData) -> Book:
    if "base-year" in data.settings and "scale" not in data.files:
        raise InputError("--base-year is the year from which a scale runs. Give --scale, or leave it out.")
    fitted = "table" not in data.files
    reports = ("Products", "Annuities", "Grids", "Reserves", "Life tables", "Models")
    book = Book("Annuity pricing", PURPOSE if fitted else TABLE_PURPOSE, data, reports=reports)
    book.input(
        "pricing_age", "Age of the life", PRICED_AGE, "In the valuation year. It may be fractional.",
        validation=Validation(low=0, high=119), group=Group.PRODUCT,
    )  # fmt: skip
    book.interest_input()
    if fitted:
        book.valuation_year_input()
        _fitted_basis(book)
    improves = fitted or add_published_basis(book)
    book.step("in_year", "The valuation year, in a sentence", '=IF(valuation_year="", "", " in "&valuation_year)')
    spouse_table = add_spouse_table(book)
    _life_table_sheet(book)
    _annuity_sheet(book)
    product_sheets(book, spouse_table)
    _results(book)
    if fitted:
        reconciliation_sheet(book)
    if improves:
        book.answer(
            "The life can expect {expectancy_cohort:1} more years.",
            "Future improvements add {cost_of_improvements:1%} to the price of a yearly annuity.",
        )
        book.check(
            "Mortality is forecast to improve", "annuity_cohort>=annuity_period",
            "the trend is worsening. Review the basis.", caution=True,
        )  # fmt: skip
    else:
        book.answer("The life can expect {expectancy_cohort:1} more years. The table allows for no future improvement.")
    left_out: tuple[str, ...] = ("term", "payments") if fitted else ()
    if fitted and suits_ensemble(data):
        left_out += ("expectancy_period", "fit_ages")
    if not improves:
        left_out = ("valuation_year", "annuity_period", "cost_of_improvements", "expectancy_period")
    book.results.sort(key=lambda line: FRONT.index(line.name) if line.name in FRONT else len(FRONT))
    book.front = [name for name in FRONT if name not in left_out]
    return book


TEMPLATE = Template(lay_out, values_spouses=True, files=FILES, settings=("valuation-year", "base-year"))
