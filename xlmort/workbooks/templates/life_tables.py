"""The life-tables template: graduation, closures side by side, and period against cohort."""

from collections.abc import Iterable
from dataclasses import replace

from xlmort.tables.closure.closing import ClosureMethod
from xlmort.tables.graduation.laws import Law
from xlmort.tables.graduation.methods import GraduationMethod
from xlmort.tables.survival.intervals import ConversionMethod
from xlmort.workbooks import look
from xlmort.workbooks.book import AGE_ROOM, YEAR_ROOM, Book, DataBlocks, Group, Template
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartKind, ChartSeries, Formula, Stroke, Validation
from xlmort.workbooks.reports import Reported, put_captions, put_report
from xlmort.workbooks.template_data import PRICED_AGE, TemplateData
from xlmort.workbooks.templates.fitted_window import window_steps
from xlmort.workbooks.templates.pricing import LIFE_TABLE_FORMATS
from xlmort.workbooks.templates.projected_standard import add_projected_standard
from xlmort.workbooks.templates.year_sheets import add_year_sheets

PURPOSE = (
    "How much does the top of a life table matter, and how far does a period table understate a generation's life? "
    "One year's rates are graduated, closed to age 120 in nine ways, and priced. A Lee-Carter projection then sets "
    "period against cohort. Change an input, or paste other data, and every sheet follows."
)
FRONT = (
    "annuity_priced", "spread_priced", "annuity_top", "spread_top", "expectancy_first", "expectancy_period",
    "expectancy_cohort", "cohort_lead",
    "table_year", "graduation", "closure", "close_from", "pension_amount", "pricing_age", "interest", "fit_years",
)  # fmt: skip
_GRADUATION_TESTS = (
    Reported("cells", "Ages tested", look.WHOLE),
    Reported("chi_square", "Chi-square", "0.0"),
    Reported("chi_square_p", "  its chance", look.PERCENT),
    Reported("positive", "Deviations above", look.WHOLE),
    Reported("signs_p", "  their chance", look.PERCENT),
    Reported("runs", "Runs of one sign", look.WHOLE),
    Reported("runs_p", "  their chance", look.PERCENT),
    Reported("serial_correlation", "Serial correlation", "0.00"),
    Reported("serial_p", "  its chance", look.PERCENT),
    Reported("cumulative_p", "Chance of the total", look.PERCENT),
    Reported("largest_deviation", "Largest deviation", "0.00"),
)
REPORTS = (
    "Life table",
    "Closures",
    "Graduation",
    "One generation",
    "Period and cohort",
    "Born in the year",
    "Any year",
)
CLOSING_AGE = 90
LONG_HISTORY = 80  # years of data that follow many cohorts from 65 to 120
SIGNED_PERCENT = "+0.00%;-0.00%;0.00%"


def _choices(kinds: Iterable[str]) -> Validation:
    return Validation(tuple(str(kind) for kind in kinds))


def _inputs(book: Book) -> None:
    data = book.data
    ages = data.population.rates.ages
    close_from = int(ages.starts[ages.starts <= min(CLOSING_AGE, data.ages.last + 1)][-1])
    year = Validation(low=1500, high=2600, whole=True)
    book.input(
        "table_year",
        "Year of the table",
        data.last_year,
        "One of the years in the data.",
        look.WHOLE,
        year,
        group=Group.MORTALITY,
    )
    book.input(
        "graduation", "Graduation", "p-spline", "How the year's crude rates are smoothed.",
        validation=_choices(method for method in GraduationMethod if ages.is_single or "average" not in method),
        group=Group.MORTALITY,
    )  # fmt: skip
    criteria = ("aic", "bic", "gcv") if data.has_exposures else ("gcv",)
    book.input(
        "criterion",
        "Smoothing chosen by",
        criteria[0],
        "Of these, bic smooths most.",
        validation=_choices(criteria),
        options=["criterion"],
    )
    book.input(
        "law_name", "Law to compare", "makeham", "Fitted at the ages to fit.",
        validation=_choices(law for law in Law if law is not Law.HELIGMAN_POLLARD),
    )  # fmt: skip
    book.input(
        "close_from", "First age closed", close_from, "Older rates are set aside, to judge the closures by.",
        validation=Validation(low=70, high=105, whole=True), group=Group.MORTALITY, options=["from_age"],
    )  # fmt: skip
    book.input(
        "closure",
        "Closure",
        "kannisto",
        "For the life table and the results.",
        validation=_choices(ClosureMethod),
        group=Group.MORTALITY,
    )
    book.input("conversion", "From mx to qx", "standard", "For the life table.", validation=_choices(ConversionMethod))
    book.input(
        "pricing_age", "Age of the life", PRICED_AGE, "One of the ages to fit.",
        validation=Validation(low=0, high=100, whole=True), group=Group.PRODUCT,
    )  # fmt: skip
    book.interest_input()
    book.pension_input()
    book.window_inputs()
    book.exclusion_input()


def _graduation_sheet(book: Book, data: DataBlocks) -> None:
    note = "Up to the first age closed. z is the standardised deviation of the deaths; age 0 keeps its crude rate."
    sheet = book.plan.sheet("Graduation", "The year's rates, graduated", note)
    youngest = f'INDEX({data.rates}, 2, 1)&"-"'
    sheet.put("P4", "Ages graduated", Style.LABEL)
    window = f'=LEFT({youngest}, FIND("-", {youngest})-1)&" to "&(close_from-1)'
    sheet.put("Q4", Formula(window), Style.RIGHT, name="graduated_ages")
    call = f"=GRADUATE({data.arguments}, graduation, graduated_ages, table_year"
    call += ', IF(graduation="moving-average", "", "criterion="&criterion)'
    rates = sheet.block("A4", Formula(f"{call})"), (AGE_ROOM, 6), "graduated", (look.GENERAL, *[look.RATE] * 4, "0.00"))
    sheet.put("P6", "The law", Style.SECTION)
    fitted = Formula(f"=LAW_FIT(law_name, {data.arguments}, fit_ages, table_year)")
    law = sheet.block("P7", fitted, (19, 3), "law_parameters", (look.GENERAL, look.TEXT, "0.00E+00"))
    book.warning("Law", f"={law.lookup('warnings')}")
    if data.exposures:
        workings = book.plan.sheet("Tests", "The graduation's statistics", "The Graduation sheet gives them in words.")
        workings.set_widths(24, 14)
        tests = workings.block(
            "A4", Formula(f'{call}&"; output=tests")'), (18, 2), "graduation_tests", (look.GENERAL, look.TEXT)
        )
        put_report(sheet, "P27", "Tests: small chances fail", tests, _GRADUATION_TESTS)
        book.check(
            "The graduation follows the data", f"{tests.lookup('runs_p')}>=0.01",
            "it fails the runs test. Try another method.", caution=True,
        )  # fmt: skip
    sheet.put("T4", "The law's rates", Style.SECTION)
    curve = sheet.block(
        "T5", Formula("=LAW_RATES(law_parameters, , fit_ages)"), (AGE_ROOM, 3), "law_curve", (look.GENERAL, look.RATE)
    )
    sheet.set_widths(7, 10, 10, 10, 10, 7, 2, *[10] * 7, 2, 21, 24, 10, 2)
    sheet.freeze = "A5"
    age = rates.column("Age")
    lines = [
        ChartSeries("Crude", age, rates.column("crude"), Stroke.POINTS, colour=7),
        ChartSeries("Graduated", age, rates.column("mx"), colour=0),
        ChartSeries("Law", curve.column("Age"), curve.column("mx"), Stroke.DASHED, colour=1),
    ]
    add_chart(
        book.plan,
        sheet,
        "H5",
        Chart("Crude and graduated rates", "Age", "mx (log scale)", lines, log_y=True, y_format="0.00000"),
    )
    if data.exposures:
        points = [ChartSeries("z", age, rates.column("z"), Stroke.POINTS)]
        add_chart(book.plan, sheet, "H21", Chart("Standardised deviations", "Age", "z", points, y_format="0.0"))


def _closure_sheets(book: Book, data: DataBlocks) -> None:
    note = "Period values in the year of the table, for 1 a year in advance. Differences are from the chosen closure."
    sheet = book.plan.sheet("Closures", "What each closure does to an annuity", note)
    note = "The graduated rates, and from the first age closed each method's own. A rate of 40 means certain death."
    tables = book.plan.sheet("Closed tables", "The closures side by side (mx)", note)
    tables.freeze = "A6"
    at = {"priced": "pricing_age", "top": "close_from"}
    headers = ["Closure"]
    for age in at.values():
        headers += [Formula(f'="Annuity at "&{age}'), "Difference"]
    sheet.put_rows("A4", [[*headers, Formula('="Expectancy at "&close_from'), "Surviving to 100"]], Style.HEADER)
    sheet.set_widths(18, 14, 12, 14, 12, 18, 17)
    sheet.freeze = "A5"
    methods = sheet.area("A5", len(ClosureMethod))
    lines = []
    for place, method in enumerate(ClosureMethod):
        row, name = 5 + place, f"closed_{method.replace('-', '_')}"
        cell = sheet.put((row, 1), str(method), Style.LABEL)
        tables.put((4, 1 + 3 * place), str(method), Style.SECTION)
        formula = Formula(f'=CLOSE_TABLE(graduated, {cell}, "from_age="&close_from)')
        block = tables.block((5, 1 + 3 * place), formula, (AGE_ROOM, 2), name, (look.GENERAL, look.RATE))
        tables.set_widths(7, 11, 2, first=1 + 3 * place)
        for column, (key, age) in zip((2, 4), at.items(), strict=True):
            value = sheet.put(
                (row, column), Formula(f"=ANNUITY_DUE({name}, {age}, interest)"), Style.RIGHT, look.FACTOR
            )
            sheet.put((row, column + 1), Formula(f"={value.a1}/annuity_{key}-1"), Style.RIGHT, SIGNED_PERCENT)
        sheet.put((row, 6), Formula(f"=LIFE_EXPECTANCY({name}, close_from)"), Style.RIGHT, look.YEARS)
        sheet.put((row, 7), Formula(f"=SURVIVAL({name}, pricing_age, 100-pricing_age)"), Style.RIGHT, look.PERCENT)
        lines.append(ChartSeries(str(method), block.column("Age"), block.column("mx")))
    observed = ChartSeries(
        "observed", data.rates.column(), data.rates.column(Formula("=table_year")), Stroke.POINTS, colour=8
    )
    curves = Chart(
        "Nine closures, and the rates set aside", "Age", "mx (log scale)", [*lines, observed], y_format="0.00",
        log_y=True, x_limits=(80, 120), y_limits=(0.04, 4),
    )  # fmt: skip
    effect = ChartSeries("Difference", methods, sheet.area("C5", methods.height))
    bars = Chart(
        "Effect on the annuity at the life's age", "Closure", "Difference", [effect], ChartKind.BARS, y_format="0.00%"
    )
    add_chart(book.plan, sheet, "A15", replace(curves, size=(760, 380)))
    add_chart(book.plan, sheet, "A35", replace(bars, size=(760, 280)))
    book.front_charts.append(replace(curves, title="The chosen closure, and the rates set aside", series=[observed]))
    for key, label, across in (
        ("priced", "Annuity of 1 a year in advance, at {pricing_age}", 1),
        ("top", "The same at {close_from}, the first age closed", 3),
    ):
        values = sheet.area((5, 1 + across), methods.height)
        book.result(f"annuity_{key}", label, f"=ANNUITY_DUE(chosen_table, {at[key]}, interest)", note="Period basis.")
        book.result(
            f"spread_{key}",
            "  range over the nine closures",
            f"=(MAX({values})-MIN({values}))/annuity_{key}",
            look.PERCENT,
            "Highest less lowest, as a share of it.",
        )


def _life_table_sheet(book: Book) -> None:
    sheet = book.plan.sheet("Life table", "The period life table", "The graduated rates with the chosen closure.")
    formula = Formula('=CLOSE_TABLE(graduated, closure, "from_age="&close_from)')
    sheet.block("A4", formula, (AGE_ROOM, 2), "chosen_table", (look.GENERAL, look.RATE))
    formula = Formula('=LIFE_TABLE(chosen_table, , , "method="&conversion)')
    table = sheet.block("D4", formula, (AGE_ROOM, 9), "period_table", LIFE_TABLE_FORMATS)
    sheet.set_widths(7, 10, 2, 7, 10, 10, 7, 9, 8, 9, 11, 7, 2)
    sheet.freeze = "A5"
    charts = (
        ("lx", "Survivors of 100,000 lives", "Lives (lx)", look.COUNT, 100_000),
        ("ex", "Life expectancy", "Years (ex)", "0", None),
    )
    for place, (header, title, unit, number_format, most) in enumerate(charts):
        line = ChartSeries(header, table.column("Age"), table.column(header))
        add_chart(
            book.plan,
            sheet,
            (5 + 16 * place, 14),
            Chart(
                title,
                "Age",
                unit,
                [line],
                y_format=number_format,
                x_limits=(None, 120),
                y_limits=(0, most),
                size=(365, 300),
            ),
        )
    chosen = ChartSeries(Formula("=closure"), table.column("Age"), table.column("mx"))
    book.front_charts[0] = replace(book.front_charts[0], series=[chosen, *book.front_charts[0].series])
    book.result(
        "expectancy_first", "Life expectancy at {INDEX(period_table, 2, 1)}, in years", "=INDEX(period_table, 2, 9)",
        look.YEARS, "Period, complete.",
    )  # fmt: skip
    book.check(
        "Deaths sum to the radix", "ROUND(SUM(INDEX(period_table, 0, 6))/INDEX(period_table, 2, 5)-1, 9)=0",
        "a formula on the Life table sheet has been changed.",
    )  # fmt: skip


def _gap_sheet(book: Book, tab: str, rates: Block, kind: str) -> Chart:
    note = "gap is the cohort's lead over the period table of its day; lag is the years the period needs to catch up."
    sheet = book.plan.sheet(tab, f"Life expectancy at the life's age, on {kind} rates", note)
    formats = (look.GENERAL, *[look.YEARS] * 3, "0.0", look.YEARS)
    gaps = sheet.block("A4", Formula(f"=COHORT_GAP({rates}, pricing_age)"), (YEAR_ROOM, 7), f"{rates}_gaps", formats)
    periods = ("Period, in the year of birth", "Period, in the mean year of death")
    put_captions(sheet, gaps, ("", "Cohort, in years", "Period, in years", "Lead", "Years behind", *periods))
    sheet.set_widths(7, 10, 10, 7, 7, 18, 19, 2)
    sheet.freeze = "A5"
    born = gaps.column("Born")
    lines = [ChartSeries(basis.capitalize(), born, gaps.column(f"{basis}_ex")) for basis in ("period", "cohort")]
    both = Chart("Period and cohort life expectancy", "Year of birth", "Years", lines, y_format="0")
    add_chart(book.plan, sheet, "I5", both)
    lead = [ChartSeries("Gap", born, gaps.column("gap"), colour=2)]
    add_chart(book.plan, sheet, "I21", Chart("The cohort's lead", "Year of birth", "Years", lead, y_format="0.0"))
    return both


def _comparison_sheets(book: Book, data: DataBlocks) -> None:
    closed = add_projected_standard(book, data, "table_year")
    window_steps(book, next(fit for _, fit in book.fits))
    book.front_charts.append(_gap_sheet(book, "Period and cohort", closed, "fitted and projected"))
    _generation_sheet(book)
    years = book.data.population.rates.years
    if years.last - years.first >= LONG_HISTORY:
        history = book.matrix_sheet(
            "History", "Observed rates (mx), closed to age 120", "For the cohorts that have died out.",
            f"=CLOSE_TABLE({data.rates})", "history",
        )  # fmt: skip
        _gap_sheet(book, "Past cohorts", history, "observed")


def _generation_sheet(book: Book) -> None:
    note = "On the fitted and projected rates, for the life in the year of the table."
    sheet = book.plan.sheet("One generation", "A period table beside a cohort table", note)
    lines = []
    for column, basis in ((1, "period"), (11, "cohort")):
        sheet.put((20, column), basis.capitalize(), Style.SECTION)
        formula = Formula(f'=LIFE_TABLE(closed, table_year, "{basis}", "from_age="&pricing_age)')
        table = sheet.block((21, column), formula, (AGE_ROOM, 9), f"fitted_{basis}", LIFE_TABLE_FORMATS)
        sheet.set_widths(6, 9.5, 9.5, 7, 9, 8, 9, 10.5, 7, 2, first=column)
        lines.append(ChartSeries(basis.capitalize(), table.column("Age"), table.column("mx")))
        book.result(
            f"expectancy_{basis}", f"Fitted life expectancy at {{pricing_age}}, {basis}",
            f'=LIFE_EXPECTANCY(closed, pricing_age, table_year, "{basis}")', look.YEARS, "On the Lee-Carter rates.",
        )  # fmt: skip
    sheet.freeze = "A4"
    add_chart(
        book.plan,
        sheet,
        "A4",
        Chart(
            "The mortality curve", "Age", "mx (log scale)", lines, log_y=True, y_format="0.000", x_limits=(None, 120)
        ),
    )
    book.result("cohort_lead", "  the cohort's lead", "=expectancy_cohort-expectancy_period", look.YEARS, "Years.")


def lay_out(data: TemplateData) -> Book:
    book = Book("Life tables and closures", PURPOSE, data, "{population_label}, {table_year}", FRONT, REPORTS)
    _inputs(book)
    blocks = book.data_sheets()
    _graduation_sheet(book, blocks)
    _closure_sheets(book, blocks)
    _life_table_sheet(book)
    _comparison_sheets(book, blocks)
    add_year_sheets(book, blocks)
    book.answer(
        "On the rates of {table_year}, a pension of {pension_amount:0} a year from age {pricing_age}, paid yearly "
        "in advance, costs {(pension_amount*annuity_priced):0}.",
        "The choice of closure moves that by {spread_priced:1%}.",
        "Future improvements add {cohort_lead:1} years to the life expectancy of {expectancy_period:1}.",
    )
    book.check(
        "The closure moves the annuity by under 2%", "spread_priced<0.02",
        "the choice of closure matters. Raise the first age closed, if the data allows.", caution=True,
    )  # fmt: skip
    return book


TEMPLATE = Template(lay_out)
