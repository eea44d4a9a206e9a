"""The experience template: a portfolio's deaths against a population's, and pricing bases from them."""

from dataclasses import replace

from xlmort.basis.experience.simulated_portfolio import simulated_portfolio
from xlmort.core.axes import Window
from xlmort.core.surface import Surface
from xlmort.tables.closure.closing import close_table
from xlmort.workbooks import look
from xlmort.workbooks.book import Book, Template
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartKind, ChartSeries, Formula, Stroke, Validation
from xlmort.workbooks.template_data import PRICED_AGE, TemplateData
from xlmort.workbooks.templates.projected_standard import add_projected_standard
from xlmort.xlsx.addresses import Area, text_literal

PURPOSE = (
    "Do our lives die as the population does, and what does that do to a price? A portfolio's deaths are set against "
    "the population's fitted rates, and turned into pricing bases. The portfolio supplied is SIMULATED: paste your own "
    "over it on the Portfolio sheet."
)
PORTFOLIO_ROOM = (5001, 10)
GROUP_ROOM = 32
STUDY_YEARS, STUDY_AGES = 5, Window(60, 94)
RATIO_FORMATS = (look.GENERAL, look.COUNT, look.COUNT, look.COUNT, "0.0%")
WEIGHTED = '"weight="&weight&"; dispersion="&dispersion'


def _inputs(book: Book) -> None:
    headers = Area("Portfolio", 4, 1, 1, PORTFOLIO_ROOM[1])
    book.input(
        "weight", "Weight the deaths by", "amounts", "Annuities follow amounts. Choose lives if you have none.",
        validation=Validation(("amounts", "lives")),
    )  # fmt: skip
    book.input(
        "group_by",
        "Column to group by",
        "size",
        "Any header of the Portfolio sheet.",
        validation=Validation(listed_in=headers),
    )
    book.input(
        "age_band",
        "Years in each age band",
        5,
        "For the ratios by age.",
        validation=Validation(low=3, high=50, whole=True),
    )
    book.input(
        "dispersion", "Variance ratio", 1, "Above 1 if lives hold several policies.", "0.0", Validation(low=1, high=100)
    )
    book.input("interval_level", "Level of the intervals", 0.95, "Two-sided.", "0.0%", Validation(low=0.5, high=0.999))
    book.interest_input()
    book.input(
        "valuation_year", "Valuation year", book.data.last_year + 1, "When the life has the age to price.",
        look.WHOLE, Validation(low=1500, high=2600, whole=True),
    )  # fmt: skip
    book.input(
        "pricing_age", "Age to price", PRICED_AGE, "In the valuation year.", validation=Validation(low=0, high=110)
    )
    book.window_inputs()
    book.exclusion_input("Such as 2020-2021, whose expected deaths then follow the trend.")
    rate = Validation(low=-0.1, high=0.1)
    book.input("current_rate", "Own improvements: now", 0.02, "A year, at every age.", look.PERCENT, rate)
    book.input("long_term_rate", "Own improvements: long term", 0.0125, "A year.", look.PERCENT, rate)
    book.input(
        "convergence_years", "Own improvements: years to converge", 25, "Exponentially.",
        validation=Validation(low=1, high=100, whole=True),
    )  # fmt: skip
    book.input(
        "taper_ages",
        "Own improvements: ages of taper",
        "85 to 110",
        "The long-term rate falls to zero over these.",
        look.AS_TYPED,
    )
    book.input("excess", "Pandemic: excess mortality", 0.15, "In the valuation year.", "0%", Validation(low=0, high=5))
    book.input("half_life", "Pandemic: half-life", 2, "Years.", "0.0", Validation(low=0.1, high=100))


def _portfolio_sheet(book: Book) -> None:
    data = book.data
    years = Window(max(data.last_year - STUDY_YEARS + 1, data.years.first), data.last_year)
    closed = close_table(data.population.rates.select(data.ages, data.years))
    assert isinstance(closed, Surface)
    table = simulated_portfolio(closed, Window(max(STUDY_AGES.first, data.ages.first), STUDY_AGES.last), years)
    note = "Clear and paste at A4: Year, Age, exposure (person-years), deaths, amount per life."
    sheet = book.plan.sheet("Portfolio", note=note)
    rows = [list(table.columns), *table.to_numpy(dtype=object).tolist()]
    block = sheet.block("A4", rows, PORTFOLIO_ROOM, "portfolio")
    simulated = f'COUNTIF({block}, "simulated")'
    title = f'=IF({simulated}>0, "SIMULATED portfolio: these are not real lives", "The portfolio\'s experience")'
    sheet.put("A1", Formula(title), Style.TITLE)
    sheet.freeze = "A5"
    book.pasted.append(block)
    book.check("The portfolio is your own", f"{simulated}=0", "it is the SIMULATED sample.", caution=True)


def _ratio_chart(title: str, axis: str, block: Block) -> Chart:
    x = block.column()
    lines = [
        ChartSeries("Actual / expected", x, block.column("ratio")),
        ChartSeries("Interval", x, block.column("lower"), Stroke.DASHED, colour=0),
        ChartSeries("Upper bound", x, block.column("upper"), Stroke.DASHED, colour=0, in_legend=False),
        ChartSeries("After credibility", x, block.column("credible_ratio"), colour=1),
    ]
    return Chart(title, axis, "Actual / expected", lines, y_format="0%")


def _ratio_sheets(book: Book) -> None:
    options = f'{WEIGHTED}&"; level="&interval_level'
    band = '&"; band="&age_band'
    studies = (
        ("By age", "by_age", '"Age"', options + band, "Actual against expected deaths, by age"),
        ("By year", "by_year", '"Year"', options, "Actual against expected deaths, by year"),
        ("By group", "by_group", "group_by", options, "Actual against expected deaths, by the chosen column"),
        (
            "By lives", "by_lives", '"Age"', options.replace('"weight="&weight&"', '"weight=lives') + band,
            "Actual against expected deaths by age, each life counting as one",
        ),
    )  # fmt: skip
    note = "Expected on the population's fitted rates. Each group's credible ratio leans towards the total's."
    for tab, name, by, settings, title in studies:
        unit = '"In "&weight&". "' if name != "by_lives" else '"In lives. "'
        sheet = book.plan.sheet(tab, title, Formula(f"={unit}&{text_literal(note)}"))
        formula = Formula(f"=ACTUAL_VS_EXPECTED(portfolio, closed, , , {by}, {settings})")
        block = sheet.block("A4", formula, (GROUP_ROOM if by != "group_by" else 102, 9), name, RATIO_FORMATS)
        sheet.set_widths(12, 17, 15, 15, 8, 8, 8, 11, 14, 2)
        sheet.freeze = "B5"
        if by != "group_by":
            chart = _ratio_chart(
                f"Actual against expected, {tab.lower()}", "Year" if name == "by_year" else "Age band from", block
            )
            add_chart(book.plan, sheet, "K5", chart)
            if name == "by_age":
                book.front_charts.append(chart)

    def total(block: str, column: int) -> str:
        return f"=INDEX({block}, 2, {column})"

    book.result("deaths_seen", "Deaths in the portfolio", total("by_lives", 3), look.COUNT)
    book.result("ratio_lives", "Actual / expected, by lives", total("by_lives", 5), "0.0%")
    book.result(
        "ratio_weighted",
        "Actual / expected, as weighted",
        total("by_age", 5),
        "0.0%",
        "By amounts or lives, as chosen below.",
    )
    book.result("ratio_lower", "  lower bound", total("by_age", 6), "0.0%")
    book.result("ratio_upper", "  upper bound", total("by_age", 7), "0.0%")
    book.result(
        "credibility",
        "  credibility",
        total("by_age", 8),
        "0%",
        "100% once the ratio is within 5% of the truth nine times in ten.",
    )
    book.result(
        "ratio_credible", "  after credibility", total("by_age", 9), "0.0%", "The rest of the weight is on 100%."
    )
    book.check(
        "The experience is at least half credible", "credibility>=0.5",
        "there are few deaths, and the Brass basis believes them fully. Prefer the credible percentage.", caution=True,
    )  # fmt: skip


def _basis_matrices(book: Book) -> None:
    book.matrix_sheet(
        "Banded basis", "Basis: the credible ratio of each age band (mx)", "The end bands carry on to other ages.",
        "=ADJUST_RATES(closed, by_age)", "banded_basis",
    )  # fmt: skip
    book.matrix_sheet(
        "Brass basis", "Basis: the Brass relation (mx)", "logit q = alpha + beta logit q(population).",
        f"=BRASS_FIT(portfolio, closed, , , {WEIGHTED})", "brass_basis",
    )  # fmt: skip
    goal = '"long_term="&long_term_rate&"; converge="&convergence_years&"; taper="&taper_ages'
    book.matrix_sheet(
        "Own improvements", "Basis: Brass in the valuation year, then your own improvements (mx)",
        "The current rate converges to the long-term rate.",
        f"=APPLY_IMPROVEMENT(brass_basis, valuation_year, current_rate, , {goal})", "improved_basis",
    )  # fmt: skip
    shock = '"shock="&excess&"; shock_year="&valuation_year&"; half_life="&half_life'
    book.matrix_sheet(
        "Pandemic", "Basis: Brass with a pandemic overlay (mx)", "It strikes in the valuation year, and decays.",
        f"=ADJUST_RATES(brass_basis, , , , , {shock})", "pandemic_basis",
    )  # fmt: skip


def _prices_sheet(book: Book) -> None:
    note = "1 a year for life, yearly in advance, on the cohort basis at the age to price."
    sheet = book.plan.sheet("Prices", "What each basis does to an annuity", note)
    sheet.put_rows("A4", [["Basis", "Annuity-due", "Against the population"]], Style.HEADER)
    sheet.set_widths(30, 13, 22, 2, 14, 11, 9)
    sheet.freeze = "A5"
    bases = (
        ("population", "Population", "closed", ""),
        ("percentage", "Credible percentage", "closed", ", , , , ratio_credible"),
        ("banded", "Credible ratios by age", "banded_basis", ""),
        ("brass", "Brass relation", "brass_basis", ""),
        ("improved", "Brass, own improvements", "improved_basis", ""),
        ("pandemic", "Brass, with a pandemic", "pandemic_basis", ""),
    )
    for row, (key, label, rates, factor) in enumerate(bases, 5):
        sheet.put((row, 1), label, Style.LABEL)
        formula = Formula(f"=ANNUITY_DUE({rates}, pricing_age, interest, , valuation_year{factor})")
        value = sheet.put((row, 2), formula, Style.RIGHT, look.FACTOR)
        sheet.put((row, 3), Formula(f"={value.a1}/$B$5-1"), Style.RIGHT, "+0.00%;-0.00%;0.00%")
        if key in ("population", "percentage", "brass"):
            book.result(
                f"annuity_{key}", f"Annuity-due: {label}", f"={value}", note="At the age to price, on the cohort basis."
            )
    labels = sheet.area("A6", len(bases) - 1)
    bars = ChartSeries("Difference", labels, sheet.area("C6", labels.height))
    chart = Chart(
        "The annuity, against the population's", "Basis", "Difference", [bars], ChartKind.BARS, y_format="0.0%"
    )
    add_chart(book.plan, sheet, "A12", replace(chart, size=(470, 300)))
    book.front_charts.append(chart)
    formula = Formula(f'=BRASS_FIT(portfolio, closed, , , {WEIGHTED}&"; output=parameters")')
    sheet.put("E4", "The Brass relation", Style.SECTION)
    brass = sheet.block("E5", formula, (10, 3), "brass_parameters", (look.GENERAL, look.TEXT, "0.000"))
    book.check(
        "The Brass relation fits the deaths by age", f"{brass.lookup('chi_square_p')}>=0.01",
        "it fails the chi-square test. Prefer the ratios by age.", caution=True,
    )  # fmt: skip


def lay_out(data: TemplateData) -> Book:
    book = Book("A portfolio's experience, and a basis from it", PURPOSE, data)
    _inputs(book)
    _portfolio_sheet(book)
    _ratio_sheets(book)
    _prices_sheet(book)
    add_projected_standard(book, book.data_sheets(), "valuation_year")
    _basis_matrices(book)
    return book


TEMPLATE = Template(lay_out)
