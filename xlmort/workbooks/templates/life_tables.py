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
from xlmort.workbooks.reports import put_captions
from xlmort.workbooks.template_data import PRICED_AGE, TemplateData
from xlmort.workbooks.templates.fitted_window import window_steps
from xlmort.workbooks.templates.graduation_sheets import REPORT, add_graduation_sheets
from xlmort.workbooks.templates.projected_standard import add_projected_standard
from xlmort.workbooks.templates.year_sheets import add_year_sheets, put_life_table
from xlmort.workbooks.wording import worded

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
REPORTS = (
    "Life table",
    "Closures",
    "Graduation",
    REPORT,
    "One generation",
    "Period and cohort",
    "Past cohorts",
    "Born in the year",
    "Any year",
)
CLOSING_AGE = 90
LONG_HISTORY = 80  # years of data that follow many cohorts from 65 to 120
SIGNED_PERCENT = "+0.00%;-0.00%;0.00%"
_RATE_AXIS = "Death rate (log scale)"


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
        "Of these, bic smooths most. A moving average has no use for it.",
        validation=_choices(criteria),
        options=["criterion"],
    )
    book.input(
        "law_name", "Law to compare", "makeham", "Fitted at the ages to fit.",
        validation=_choices(law for law in Law if law is not Law.HELIGMAN_POLLARD),
    )  # fmt: skip
    book.input(
        "close_from", "First age closed", close_from, "The year's older rates are set aside, to judge the closures by.",
        validation=Validation(low=70, high=105, whole=True), group=Group.MORTALITY, options=["from_age"],
    )  # fmt: skip
    book.input(
        "closure",
        "Closure",
        "kannisto",
        "Closes the graduated rates, and the projected ones above the ages to fit.",
        validation=_choices(ClosureMethod),
        group=Group.MORTALITY,
    )
    book.input(
        "conversion",
        "From mx to qx",
        "standard",
        "For the Life table sheet and its life expectancy at birth.",
        validation=_choices(ConversionMethod),
    )
    book.input(
        "pricing_age", "Age of the life", PRICED_AGE, "One of the ages to fit.",
        validation=Validation(low=0, high=100, whole=True), group=Group.PRODUCT,
    )  # fmt: skip
    book.interest_input()
    book.pension_input()
    book.window_inputs()
    book.exclusion_input()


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
    later = ("Years expected at {close_from}", "Living from {pricing_age} to 100")
    sheet.put_rows("A4", [[*headers, *map(worded, later)]], Style.HEADER)
    sheet.set_widths(18, 14, 12, 14, 12, 21, 22)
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
        "Observed", data.rates.column(), data.rates.column(Formula("=table_year")), Stroke.POINTS, colour=8
    )
    curves = Chart(
        "Nine closures, and the rates set aside", "Age", _RATE_AXIS, [*lines, observed], y_format="0.00",
        log_y=True, x_limits=(80, 120), y_limits=(0.02, 2),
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
    note = "The graduated rates with the chosen closure."
    rates = book.plan.sheet("Chosen table", "The year's central death rates (mx), closed to age 120", note)
    formula = Formula('=CLOSE_TABLE(graduated, closure, "from_age="&close_from)')
    rates.block("A4", formula, (AGE_ROOM, 2), "chosen_table", (look.GENERAL, look.RATE))
    rates.freeze = "A5"
    sheet = book.plan.sheet("Life table", worded("The period life table of {table_year}"), note)
    formula = Formula('=LIFE_TABLE(chosen_table, , , "method="&conversion)')
    table = put_life_table(sheet, (4, 1), formula, "period_table")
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
            (5 + 16 * place, 11),
            Chart(
                title,
                "Age",
                unit,
                [line],
                y_format=number_format,
                x_limits=(None, 120),
                y_limits=(0, most),
                size=(540, 300),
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
    note = "In years. Period is the table of the year in which the cohort has the age. A blank is beyond the rates."
    sheet = book.plan.sheet(tab, worded(f"Life expectancy at {{pricing_age}}, on {kind} rates"), note)
    formats = (look.GENERAL, *[look.YEARS] * 3, "0.0", look.YEARS)
    gaps = sheet.block("A4", Formula(f"=COHORT_GAP({rates}, pricing_age)"), (YEAR_ROOM, 7), f"{rates}_gaps", formats)
    periods = ("Period, in the year of birth", "Period, in the mean year of death")
    put_captions(
        sheet,
        gaps,
        ("Year of birth", "Cohort", "Period", "Cohort's lead", "Years for the period to catch up", *periods),
    )
    sheet.set_widths(8, 8, 8, 9, 13, 13, 14, 2)
    sheet.freeze = "A5"
    born = gaps.column("Born")
    lines = [ChartSeries(basis.capitalize(), born, gaps.column(f"{basis}_ex")) for basis in ("period", "cohort")]
    both = Chart("Life expectancy at the life's age", "Year of birth", "Years", lines, y_format="0")
    add_chart(book.plan, sheet, "I5", both)
    lead = [ChartSeries("Gap", born, gaps.column("gap"), colour=2)]
    add_chart(book.plan, sheet, "I21", Chart("The cohort's lead", "Year of birth", "Years", lead, y_format="0.0"))
    return both


def _comparison_sheets(book: Book, data: DataBlocks) -> None:
    closed = add_projected_standard(book, data, "table_year", "closure")
    window_steps(book, next(fit for _, fit in book.fits))
    book.front_charts.append(_gap_sheet(book, "Period and cohort", closed, "fitted and projected"))
    _generation_sheet(book)
    years = book.data.population.rates.years
    if years.last - years.first >= LONG_HISTORY:
        history = book.matrix_sheet(
            "History", "Observed rates (mx), closed to age 120",
            "For the cohorts that have died out. Observed rates are noisy, so the closure is always Kannisto's.",
            f"=CLOSE_TABLE({data.rates})", "history",
        )  # fmt: skip
        _gap_sheet(book, "Past cohorts", history, "observed")


def _generation_sheet(book: Book) -> None:
    note = "On the fitted and projected rates, for the life in the year of the table."
    sheet = book.plan.sheet("One generation", "A period table beside a cohort table", note)
    tables = {}
    for column, basis in ((1, "period"), (11, "cohort")):
        sheet.put((20, column), basis.capitalize(), Style.SECTION)
        formula = Formula(f'=LIFE_TABLE(closed, table_year, "{basis}", "from_age="&pricing_age)')
        tables[basis.capitalize()] = put_life_table(sheet, (22, column), formula, f"fitted_{basis}")
        book.result(
            f"expectancy_{basis}", f"Fitted life expectancy at {{pricing_age}}, {basis}",
            f'=LIFE_EXPECTANCY(closed, pricing_age, table_year, "{basis}")', look.YEARS, "On the Lee-Carter rates.",
        )  # fmt: skip
    sheet.freeze = "A4"
    rates, lives = (
        [ChartSeries(basis, table.column("Age"), table.column(header)) for basis, table in tables.items()]
        for header in ("mx", "lx")
    )
    curve = Chart("The mortality curve", "Age", _RATE_AXIS, rates, log_y=True, y_format="0.000", x_limits=(None, 120))
    add_chart(book.plan, sheet, "A4", curve)
    survivors = Chart("Survivors", "Age", "Lives", lives, y_format=look.COUNT, x_limits=(None, 120), y_limits=(0, 1e5))
    add_chart(book.plan, sheet, "K4", survivors)
    book.result("cohort_lead", "  the cohort's lead", "=expectancy_cohort-expectancy_period", look.YEARS, "Years.")


def lay_out(data: TemplateData) -> Book:
    book = Book("Life tables and closures", PURPOSE, data, "{population_label}, {table_year}", FRONT, REPORTS)
    _inputs(book)
    blocks = book.data_sheets()
    add_graduation_sheets(book, blocks)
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
        'the choice of closure matters. Raise "First age closed", if the data allows.', caution=True,
    )  # fmt: skip
    return book


TEMPLATE = Template(lay_out)
