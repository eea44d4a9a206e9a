"""The two-populations template: men and women, or any two populations, projected together."""

from xlmort.core.axes import LIMITING_AGE
from xlmort.models.populations.fit import MultiModel, Specific
from xlmort.workbooks import look
from xlmort.workbooks.book import AGE_ROOM, YEAR_ROOM, Book, DataBlocks, Group, Template
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartKind, ChartSeries, Formula, Shading, Sheet, Stroke, Validation
from xlmort.workbooks.reports import put_captions
from xlmort.workbooks.template_data import PRICED_AGE, TemplateData
from xlmort.workbooks.templates.forecasting_sheet import SCORES, backtest_report
from xlmort.workbooks.templates.population_sheets import add_population_sheets
from xlmort.workbooks.wording import worded
from xlmort.xlsx.addresses import Area

PURPOSE = (
    "How will two related populations, such as men and women, move together? One model is fitted to both, so that "
    "their projections need not drift apart or cross. Choose the model, and see the life "
    "expectancies, the ratio of their rates and the prices, beside every other model and its backtest."
)
FRONT = (
    "pension_cost_1", "pension_cost_2", "annuity_1", "annuity_2", "expectancy_1", "expectancy_2", "model_spread",
    "pension_amount", "pricing_age", "interest", "model", "leader", "fit_years", "fit_ages", "excluded_years",
)  # fmt: skip
REPORTS = ("Life expectancy", "Ratio", "Models", "Trends", "Pyramid")
STACK_ROOM = (2 * AGE_ROOM - 1, YEAR_ROOM + 1)
BOTH = (1, 2)
RATIO_STEPS = 11
MODELS = tuple(model.value for model in MultiModel)
PROJECTION_ROOM = (AGE_ROOM, 161)
_CROSSING = (  # the label, the column of POPULATION_CROSSINGS, and the format
    ("Lives longer at first", 1, look.GENERAL),
    ("  its lead in years, at first", 4, look.YEARS),
    ("  its lead in years, at the end", 5, look.YEARS),
    ("Year in which they change places", 3, look.GENERAL),
    ("Year in which rates first cross", 6, look.GENERAL),
    ("  at age", 7, look.GENERAL),
)


def _inputs(book: Book) -> None:
    data = book.data
    for n, population in zip(BOTH, data.populations, strict=True):
        book.input(
            f"name_{n}", f"Name of population {n}", population.name, "For labels.", look.AS_TYPED, group=Group.MORTALITY
        )
    book.input(
        "model",
        "Model",
        MultiModel.AUGMENTED.value,
        "The Models sheet compares them; independent fits each alone.",
        validation=Validation(MODELS),
        group=Group.MORTALITY,
    )
    book.input(
        "own_index", "Forecast of each one's own index", Specific.AR1.value,
        "With ar1 the ratio of rates settles; rwd lets it drift.", validation=Validation([s.value for s in Specific]),
        options=["specific"],
    )  # fmt: skip
    book.input(
        "leader", "Leader", "none", "The population whose rates the other may not overtake.",
        validation=Validation(("none", "first", "second")), group=Group.MORTALITY, options=["leader"],
    )  # fmt: skip
    book.window_inputs()
    book.exclusion_input()
    book.input(
        "jump_off", "Projection starts from", "fitted", "The last year's fitted rates, or its actual ones.",
        validation=Validation(("fitted", "actual")), group=Group.MORTALITY, options=["jump_off"],
    )  # fmt: skip
    book.interest_input()
    book.pension_input()
    book.input(
        "pricing_age", "Age of the life", PRICED_AGE, "In the first projected year. Not inside an age group.",
        validation=Validation(low=0, high=100, whole=True), group=Group.PRODUCT,
    )  # fmt: skip
    book.input("horizon", "Years to show", 50, "For the charts.", validation=Validation(low=10, high=100, whole=True))
    book.input("confidence", "Level of the intervals", 0.95, "Two-sided.", "0.0%", Validation(low=0.5, high=0.99))


def _stacked(book: Book, data: list[DataBlocks]) -> str:
    """Both populations' data on one sheet. Gives the text of `data, exposures`."""
    sheet = book.plan.sheet("Stacked", "Both populations, as the joint fits read them", "The ages and years to fit.")
    sheet.freeze = "C5"
    sheet.set_widths(14)
    kinds: dict[str, list[Block | None]] = {
        "deaths": [each.deaths for each in data],
        "exposures": [each.exposures for each in data],
    }
    counted = data[0].deaths is not None
    if not counted:
        kinds = {"rates": [each.rates for each in data]}
    blocks = []
    for place, (kind, pair) in enumerate(kinds.items()):
        named = (f"name_{n}, MORT_MATRIX({block}, , fit_ages, fit_years)" for n, block in zip(BOTH, pair, strict=True))
        formula = Formula(f"=STACK_POPULATIONS({', '.join(named)})")
        formats = (look.GENERAL, look.GENERAL, look.COUNT if counted else look.RATE)
        blocks.append(sheet.block((4 + place * (STACK_ROOM[0] + 1), 1), formula, STACK_ROOM, f"both_{kind}", formats))
    return f"{blocks[0]}, {blocks[1] if counted else ''}"


def _fit_options(model: str) -> str:
    has_own = f'OR({model}="{MultiModel.AUGMENTED}", {model}="{MultiModel.COMMON_AGE_EFFECT}")'
    return f'=joint_options&IF({has_own}, "; specific="&own_index, "")'


def _fit_sheet(book: Book, stacked: str) -> Block:
    note = "A column such as ax:Male is one population's. One without a population's name is shared."
    leader = 'IF(leader="first", name_1, IF(leader="second", name_2, ""))'
    book.step("joint_options", "Options of every fit", f'="exclude="&excluded_years&"; leader="&{leader}')
    book.step("model_options", "Options for the chosen model", _fit_options("model"))
    for n in BOTH:
        book.step(f"pick_{n}", f"Option that picks population {n}", f'="population="&name_{n}')
    sheet = book.plan.sheet("Fit", "The joint model's parameters", note)
    formula = Formula(f"=MULTI_FIT(model, {stacked}, fit_ages, fit_years, model_options)")
    fit = sheet.block("A4", formula, (YEAR_ROOM, 22), "fit", (look.GENERAL, look.TEXT, look.GENERAL))
    sheet.shadings.append((fit.area.part(1, 3), Shading.PARAMETERS))
    sheet.set_widths(14, 27, *[18.5] * 20)
    sheet.freeze = "C5"
    book.audit_fit("Joint fit", fit)
    return fit


def _parameter_sheet(book: Book, names: list[Area]) -> None:
    note = "ln mx = ax + bx kt, summed over the terms. Points lie on the line where a term is shared."
    sheet = book.plan.sheet("Parameters", "Each population's parameters", note)
    sheet.set_widths(*[10.7] * 14, 2)
    sheet.freeze = "A6"
    blocks: dict[tuple[str, int], Block] = {}
    column = 16
    for item, width, rows in (("ax", 2, AGE_ROOM), ("bx", 3, AGE_ROOM), ("kt", 3, YEAR_ROOM)):
        for n in BOTH:
            sheet.put((4, column), Formula(f"=name_{n}"), Style.SECTION)
            formula = Formula(f'=FIT_GET(fit, "{item}", pick_{n})')
            blocks[item, n] = sheet.block(
                (5, column), formula, (rows, width), f"{item}_{n}", (look.GENERAL, look.PARAMETER)
            )
            column += width + 1

    def first_term(item: str) -> list[ChartSeries]:
        return [
            ChartSeries(
                names[n - 1],
                blocks[item, n].column(),
                blocks[item, n].column(Formula(f'=INDEX({blocks[item, n]}, 1, 2)&""')),
                Stroke.SOLID if n == 1 else Stroke.POINTS,
            )
            for n in BOTH
        ]

    second = [ChartSeries(names[n - 1], blocks["kt", n].column(), blocks["kt", n].column("kt2")) for n in BOTH]
    charts = (
        Chart("ax: the average shape of mortality", "Age", "Mean of ln mx", first_term("ax"), y_format="0.0"),
        Chart("bx of the first term", "Age", "Share of the change in kt", first_term("bx"), y_format="0.000"),
        Chart("kt of the first term: the trend", "Year", "Mortality index", first_term("kt"), y_format="0"),
        Chart("kt of the second term, if the model has one", "Year", "Mortality index", second, y_format="0.0"),
    )
    for place, chart in enumerate(charts):
        add_chart(book.plan, sheet, (6 + 16 * (place // 2), 1 + 7 * (place % 2)), chart)


def _projected(n: int) -> str:
    return f"PROJECT_RATES(fit, years_projected, jump_off, , pick_{n})"


def _projection_sheets(book: Book) -> None:
    book.step("closing_age", "Age at which the table is closed", LIMITING_AGE)
    book.step("years_projected", "Years projected", "=MAX(horizon+1, closing_age+1-pricing_age)")
    book.step("first_year", "First projected year", "=VALUE(LEFT(INDEX(closed_1, 1, 2), 4))")
    for n, population in zip(BOTH, book.data.populations, strict=True):
        book.matrix_sheet(
            f"Projected {n}", f"Projected central death rates (mx): {population.name}",
            "On the central forecast, closed to age 120 by Kannisto's law.",
            f"=CLOSE_TABLE({_projected(n)})", f"closed_{n}", room=PROJECTION_ROOM,
        )  # fmt: skip


def _expectancy_sheet(book: Book) -> list[Area]:
    note = "The first two tables are on each year's own rates. Intervals allow for shocks and the error of the drift."
    sheet = book.plan.sheet("Life expectancy", "Life expectancy, on the period and cohort bases", note)
    names, lines = [], []
    for n, column in zip(BOTH, (1, 6), strict=True):
        names.append(sheet.put((20, column), Formula(f"=name_{n}"), Style.SECTION))
        options = f'"close; jump_off="&jump_off&"; population="&name_{n}'
        formula = Formula(f"=LIFE_EXPECTANCY_FORECAST(fit, pricing_age, horizon, , confidence, {options})")
        block = sheet.block((22, column), formula, (101, 4), f"expectancies_{n}", (look.GENERAL, look.YEARS))
        put_captions(sheet, block, ("Year", "Period, in years", "Lower bound", "Upper bound"))
        years = block.column("Year")
        lines.append(ChartSeries(names[-1], years, block.column("ex"), colour=n - 1))
        lines += [
            ChartSeries(s, years, block.column(s), Stroke.DASHED, n - 1, in_legend=False) for s in ("lower", "upper")
        ]
        sheet.set_widths(2, first=column + 4)
    sheet.freeze = "A4"
    chart = Chart("Period life expectancy, with intervals", "Year", "Years", lines, y_format="0")
    add_chart(book.plan, sheet, "A4", chart)

    sheet.put("K20", "Cohort basis, as in the results", Style.SECTION)
    sheet.put("K21", "Year", Style.LEFT_CAPTION)
    sheet.put_rows("L21", [[Formula("=name_1"), Formula("=name_2")]], Style.CAPTION)
    shown = [[Formula(f"=INDEX(ratio_years, {step + 1})")] for step in range(RATIO_STEPS)]
    when, lines = sheet.put_rows("K23", shown, Style.LABEL), []
    for n in BOTH:
        rates = f"CLOSE_TABLE(PROJECT_RATES(fit, horizon+closing_age+1-pricing_age, jump_off, , pick_{n}))"
        formula = Formula(f'=LIFE_EXPECTANCY({rates}, pricing_age, ratio_years, "cohort")')
        cohort = sheet.block((23, 11 + n), formula, (RATIO_STEPS, 1), f"cohort_expectancies_{n}", (look.YEARS,), False)
        lines.append(ChartSeries(names[n - 1], when, cohort.area))
    sheet.set_widths(2, first=14)
    chart = Chart("Cohort life expectancy", "Year in which the life has its age", "Years", lines, y_format="0")
    add_chart(book.plan, sheet, "I4", chart)
    book.front_charts.append(chart)
    return names


def _crossing(book: Book, report: Sheet) -> Block:
    sheet = book.plan.sheet("Crossings", "Where the projections cross", f"The {report.name} sheet gives it in words.")
    stack = f"STACK_POPULATIONS(name_1, {_projected(1)}, name_2, {_projected(2)})"
    formats = (look.GENERAL, look.GENERAL, look.GENERAL, look.YEARS, look.YEARS, look.GENERAL, look.GENERAL, look.TEXT)
    crossing = sheet.block("A4", Formula(f"=POPULATION_CROSSINGS({stack})"), (2, 8), "crossing", formats)
    sheet.set_widths(30, 30, *[12] * 5, 60)
    for row, (label, column, number_format) in enumerate(_CROSSING, 4):
        cell = f"INDEX({crossing}, 2, {column})"
        report.put((row, 1), label)
        report.put((row, 2), Formula(f'=IF({cell}&""="", "none", {cell})'), Style.RESULT, number_format)
    return crossing


def _ratio_sheet(book: Book) -> Block:
    note = "First, any crossing within the fitted ages. Then one population's qx over the other's: at 1 they cross."
    sheet = book.plan.sheet("Ratio", "Do the populations stay in order?", note)
    crossing = _crossing(book, sheet)
    sheet.set_widths(32, *[12] * 6)
    book.step("age_step", "Step in age, for the ratios", 10)
    sheet.put("A11", "Ratio of qx", Style.SECTION)
    sheet.put("A12", "Year", Style.HEADER)
    steps = [[Formula(f"=first_year+ROUND(horizon*{step}/{RATIO_STEPS - 1}, 0)")] for step in range(RATIO_STEPS)]
    years = sheet.put_rows("A13", steps, Style.LABEL, name="ratio_years")
    labels = [Formula("=pricing_age"), Formula("=B12+age_step"), Formula("=C12+age_step")]
    for across, label in enumerate(labels):
        sheet.put((12, 2 + across), label, Style.HEADER, '"Age "0')
    ages = sheet.area("B12", width=len(labels))
    sheet.define("ratio_ages", str(ages))
    survival = []
    for n, column in zip(BOTH, (2, 5), strict=True):
        sheet.put((25, column), Formula(f'="Survival for a year: "&name_{n}'), Style.SECTION, span=3)
        for across in range(ages.width):
            sheet.put((26, column + across), Formula(f"={ages.cell(0, across).a1}"), Style.HEADER, '"Age "0')
        formula = Formula(f"=SURVIVAL(closed_{n}, ratio_ages, 1, ratio_years)")
        survival.append(
            sheet.block((27, column), formula, (RATIO_STEPS, 3), f"survival_{n}", (look.RATE,), header=False)
        )
    lines = []
    for across in range(3):
        for step in range(RATIO_STEPS):
            first, second = (block.area.cell(step, across).a1 for block in survival)
            sheet.put((13 + step, 2 + across), Formula(f"=(1-{first})/(1-{second})"), Style.RIGHT, "0.000")
        lines.append(
            ChartSeries(Formula(f'="Age "&{ages.cell(0, across)}'), years, sheet.area((13, 2 + across), RATIO_STEPS))
        )
    sheet.put("A26", "Year", Style.HEADER)
    sheet.put_rows("A27", [[Formula(f"={years.cell(step, 0).a1}")] for step in range(RATIO_STEPS)], Style.LABEL)
    chart = Chart("Ratio of the two populations' mortality", "Year", "First over second", lines, y_format="0.0")
    add_chart(book.plan, sheet, "F4", chart)
    book.front_charts.append(chart)
    return crossing


def _model_sheet(book: Book, stacked: str, names: list[Area]) -> None:
    note = "Every model on the same data and settings. A model that cannot be fitted says so."
    sheet = book.plan.sheet("Models", "What the choice of model does to the price, and how each has forecast", note)
    sheet.put("A4", worded("Annuity of 1 a year at {pricing_age}"), Style.SECTION)
    sheet.put_rows("A5", [["Model", Formula("=name_1"), Formula("=name_2")]], Style.HEADER)
    for row, model in enumerate(MODELS, 6):
        cell = sheet.put((row, 1), model, Style.LABEL)
        options = book.step(f"options_{row - 5}", f"Options for {model}", _fit_options(str(cell)))
        for n in BOTH:
            fit = f"MULTI_FIT({cell.a1}, {stacked}, fit_ages, fit_years, {options})"
            closed = f"CLOSE_TABLE(PROJECT_RATES({fit},, jump_off,, pick_{n}))"
            price = f"ANNUITY_DUE({closed}, pricing_age, interest,, first_year)"
            priced = sheet.put((row, 1 + n), Formula(f'=IFERROR({price}, "no fit")'), Style.RIGHT, look.FACTOR)
            book.side_issues[priced] = f"Models sheet, {model}"
            book.asides.add(book.side_issues[priced])
    book.side_issues[SCORES] = "Backtest"
    book.asides.add("Backtest")
    sheet.define("all_models", str(sheet.area("A6", len(MODELS))))
    sheet.define("prices_by_model", str(sheet.area("B6", len(MODELS), 2)))
    sheet.put("A20", "Backtest of log rates over the latest years, ten at most", Style.SECTION)
    options = '=joint_options&"; on=log-rates; specific="&own_index&"; jump_off="&jump_off&"; interest="&interest'
    book.step("backtest_options", "Options of the backtest", options)
    backtest = f"=BACKTEST(all_models, {stacked}, fit_ages, fit_years, , , backtest_options)"
    backtest_report(book, sheet, 21, backtest, 2 * len(MODELS))
    sheet.set_widths(28)
    bars = [ChartSeries(names[n - 1], sheet.area("A6", len(MODELS)), sheet.area((6, 1 + n), len(MODELS))) for n in BOTH]
    chart = Chart(
        "Annuity-due by model",
        "Model",
        "Value of 1 a year",
        bars,
        ChartKind.BARS,
        y_format="0",
        y_limits=(0, None),
        size=(650, 300),
    )
    add_chart(book.plan, sheet, "E4", chart)


def _results(book: Book, fit: Block, crossing: Block) -> None:
    for n in BOTH:
        book.result(
            f"pension_cost_{n}", f"Price of the pension: {{name_{n}}}", f"=pension_amount*annuity_{n}", look.COUNT,
            "Level, for life, yearly in advance.",
        )  # fmt: skip
    for n in BOTH:
        book.result(
            f"annuity_{n}", f"Annuity of 1 a year at {{pricing_age}}: {{name_{n}}}",
            f"=ANNUITY_DUE(closed_{n}, pricing_age, interest, , first_year)",
            note="For life, yearly in advance, on the cohort basis.",
        )  # fmt: skip
    for n in BOTH:
        book.result(
            f"expectancy_{n}", f"Cohort life expectancy at {{pricing_age}}: {{name_{n}}}",
            f'=LIFE_EXPECTANCY(closed_{n}, pricing_age, first_year, "cohort")', look.YEARS,
            "In years, with future improvements.",
        )  # fmt: skip
    for n in BOTH:
        book.result(
            f"explained_{n}", f"Variance explained: {{name_{n}}}", f'=FIT_GET(fit, "explained", pick_{n})', "0.0%",
            "Of the log rates about their means.",
        )  # fmt: skip
    book.answer(
        "A pension of {pension_amount:0} a year from age {pricing_age}, paid yearly in advance,",
        "costs {pension_cost_1:0} for {name_1} and {pension_cost_2:0} for {name_2},",
        "who can expect {expectancy_1:1} and {expectancy_2:1} more years. The choice of model moves a price by up to "
        "{model_spread:1%}.",
    )
    book.result(
        "model_spread", "Spread of the price across models",
        "=MAX(MAX(INDEX(prices_by_model, 0, 1))/MIN(INDEX(prices_by_model, 0, 1)), "
        "MAX(INDEX(prices_by_model, 0, 2))/MIN(INDEX(prices_by_model, 0, 2)))-1",
        look.PERCENT, "Highest over lowest, for the population where that is wider.",
    )  # fmt: skip
    book.warning("Projected populations", f'=INDEX({crossing}, 2, 8)&""')
    book.check("The fit converged", f'{fit.lookup("converged")}&""="yes"', "see the Fit sheet.")
    book.check(
        "The populations do not change places", f'INDEX({crossing}, 2, 8)&""=""',
        "they cross: see the Ratio sheet. Choose a leader, or another model.", caution=True,
    )  # fmt: skip
    book.check(
        "The price is that on the Models sheet",
        "ROUND(annuity_1-INDEX(prices_by_model, MATCH(model, all_models, 0), 1), 8)=0",
        "a formula on the Fit, Projected or Models sheet has been changed.",
    )


def lay_out(data: TemplateData) -> Book:
    book = Book("Two populations together", PURPOSE, data, "{population_label}, {first_year}", FRONT, REPORTS)
    _inputs(book)
    blocks = [book.data_sheets(population, f"_{n}") for n, population in zip(BOTH, data.populations, strict=True)]
    stacked = _stacked(book, blocks)
    fit = _fit_sheet(book, stacked)
    _projection_sheets(book)
    names = _expectancy_sheet(book)
    crossing = _ratio_sheet(book)
    _parameter_sheet(book, names)
    _model_sheet(book, stacked, names)
    add_population_sheets(book, blocks)
    _results(book, fit, crossing)
    return book


TEMPLATE = Template(lay_out, populations=2)
