"""The experience template: a portfolio's deaths against a population's, and pricing bases from them."""

from dataclasses import replace

import pandas as pd

from xlmort.basis.experience.simulated_portfolio import simulated_portfolio
from xlmort.core.axes import Window
from xlmort.core.calendar_days import date_of
from xlmort.core.surface import Surface
from xlmort.data.dates import date_text
from xlmort.tables.closure.closing import close_table
from xlmort.workbooks import look
from xlmort.workbooks.book import Book, Group, Template
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.own_files import OwnFile
from xlmort.workbooks.plan import Block, Chart, ChartKind, ChartSeries, Formula, Shading, Sheet, Stroke, Validation
from xlmort.workbooks.reports import Reported, put_captions, put_report
from xlmort.workbooks.template_data import PRICED_AGE, TemplateData
from xlmort.workbooks.templates.projected_standard import add_projected_standard
from xlmort.workbooks.templates.rating_sheets import add_rating_sheets
from xlmort.workbooks.templates.record_sheets import (
    HEADERS_IN_USE,
    StudyRecords,
    add_record_inputs,
    add_record_sheets,
    own_records,
    sample_records,
)
from xlmort.workbooks.wording import worded

PURPOSE = (
    "Do our lives die as the population does, and what does that do to a price? Records of policies become deaths and "
    "exposure, which are set against the population's fitted rates and turned into rating factors and pricing bases. "
    "The samples are SIMULATED: paste your own records on the Records sheet, or deaths and exposure on Portfolio."
)
FRONT = (
    *("study_source", "weight", "group_by", "pension_amount", "pricing_age", "valuation_year", "interest"),
    *("deaths_seen", "ratio_weighted", "ratio_lower", "ratio_upper", "ratio_credible"),
    *("value_population", "value_percentage", "value_brass"),
)
REPORTS = (
    "Prices",
    "By age",
    "By year",
    "By group",
    "By second factor",
    "By third factor",
    "By lives",
    "Rating factors",
    "Factor tests",
    "Reconciliation",
    "Bad rows",
)
PORTFOLIO_ROOM = (5001, 10)
GROUP_ROOM, LEVEL_ROOM = 32, 102
STUDY_YEARS, STUDY_AGES = 5, Window(60, 94)
RATIO_FORMATS = (look.GENERAL, look.COUNT, look.COUNT, look.COUNT, '[>=10]"large";0.0%')
RATIO_CAPTIONS = (
    "", "Exposure, by {unit}", "Actual, by {unit}", "Expected, by {unit}", "Actual / expected", "Lower bound",
    "Upper bound", "Credibility", "After credibility",
)  # fmt: skip
RATIO_WIDTHS = (15, 13, 13, 9, 7.5, 7.5, 10, 10, 1)
CELLS = "IF(from_records, record_cells, portfolio)"


def _study_inputs(book: Book, records: StudyRecords) -> None:
    group, columns = Group.MORTALITY, [*records.look.groups, None, None, None]
    book.input(
        "study_source", "Experience to study", "automatic", "automatic takes your own Records, or else Portfolio.",
        look.GENERAL, Validation(("automatic", "Records", "Portfolio")), group,
    )  # fmt: skip
    book.input(
        "weight", "Weight the deaths by", "amounts" if records.look.has_amounts else "lives",
        "Annuities follow amounts. Choose lives if you have none.", look.GENERAL, Validation(("amounts", "lives")),
        group, ["weight"],
    )  # fmt: skip
    headers = Validation(listed_in=HEADERS_IN_USE)
    book.input(
        "group_by",
        "Factor to group by",
        columns[0] or "Year",
        "A header of the records or the portfolio.",
        look.GENERAL,
        headers,
        group,
    )
    for name, label, column in (
        ("second_factor", "Second factor", columns[1]),
        ("third_factor", "Third factor", columns[2]),
    ):
        book.input(name, label, column, "Another header. Blank for none.", look.GENERAL, headers, group)
    book.input(
        "more_terms", "Further rating terms", None, "Such as size*area, an interaction.", look.AS_TYPED, None, group
    )
    add_record_inputs(book, records)
    years = Validation(low=3, high=50, whole=True)
    book.input("age_band", "Years in each age band", 5, "For the ratios by age.", validation=years)
    book.input(
        "dispersion", "Variance ratio", 1, "Above 1 if lives hold several policies.", "0.0",
        Validation(low=1, high=100), options=["dispersion"],
    )  # fmt: skip
    book.input(
        "exposure_kind", "Kind of exposure", "central",
        "central is person-years. initial runs to the end of a death's year.",
        validation=Validation(("central", "initial")), options=["exposure"],
    )  # fmt: skip
    book.input("interval_level", "Level of the intervals", 0.95, "Two-sided.", "0.0%", Validation(low=0.5, high=0.999))
    book.step("own_records", "The user's own records are there", "=AND(has_records, NOT(sample_records))")
    book.step(
        "from_records",
        "The study is of the records",
        '=IF(study_source="automatic", own_records, study_source="Records")',
    )
    book.step("rated_by", "The rating terms", '=group_by&", "&second_factor&", "&third_factor&", "&more_terms')
    book.step("counting", "Options for the counts", '="exposure="&exposure_kind&"; dispersion="&dispersion')
    book.step("weighting", "Options for the weights", '=counting&"; weight="&weight')
    book.step("ratio_options", "Options for ratios", '=weighting&"; level="&interval_level')
    book.step("life_options", "The same by lives", '=counting&"; level="&interval_level')


def _price_inputs(book: Book) -> None:
    book.pension_input()
    ages = Validation(low=0, high=110)
    book.input(
        "pricing_age", "Age of the life", PRICED_AGE, "In the valuation year.", look.GENERAL, ages, Group.PRODUCT
    )
    book.interest_input()
    book.valuation_year_input()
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
    book.input(
        "excess", "Pandemic: excess mortality", 0.15, "In the valuation year.", "0.0%", Validation(low=0, high=5)
    )
    book.input("half_life", "Pandemic: half-life", 2, "Years.", "0.0", Validation(low=0.1, high=100))


def _portfolio_sheet(book: Book, table: pd.DataFrame) -> None:
    note = "In place of records, clear and paste at A4: Year, Age, exposure (person-years), deaths, amount per life."
    unused = "Not in use: the study is of the Records sheet. "
    sheet = book.plan.sheet("Portfolio", note=Formula(f'=IF(from_records, "{unused}", "")&"{note}"'))
    rows = [list(table.columns), *table.to_numpy(dtype=object).tolist()]
    book.pasted.append(sheet.block("A4", rows, PORTFOLIO_ROOM, "portfolio"))
    book.step("sample_portfolio", "The Portfolio sheet is the simulated one", '=COUNTIF(portfolio, "simulated")>0')
    title = '=IF(sample_portfolio, "SIMULATED portfolio: these are not real lives", "The portfolio\'s experience")'
    sheet.put("A1", Formula(title), Style.TITLE)
    sheet.freeze = "A5"
    book.step("simulated", "The experience in use is simulated", "=IF(from_records, sample_records, sample_portfolio)")
    book.check("The experience is your own", "NOT(simulated)", "it is the SIMULATED sample.", caution=True)
    book.step("own_portfolio", "The user's own portfolio is there", "=AND(COUNT(portfolio)>0, NOT(sample_portfolio))")
    book.check(
        "No experience of yours is passed over", 'NOT(AND(study_source="automatic", own_records, own_portfolio))',
        'Records is studied, and Portfolio is not. Choose one as "Experience to study".', caution=True,
    )  # fmt: skip


def _ratio_chart(title: str, axis: str, block: Block, bounds: Sheet) -> Chart:
    """A band with hardly any exposure has a huge upper bound, which would flatten the rest and is not drawn."""
    total, uppers = block.area.cell(1, 4), (block.area.cell(row, 6) for row in range(1, block.area.height))
    formulas = [[Formula(f'=IF(ISNUMBER({upper}), IF({upper}>3*{total}, "", {upper}), "")')] for upper in uppers]
    column = 1 + sum(row == 4 for row, _ in bounds.entries)
    bounds.put((4, column), block.area.sheet, Style.HEADER)
    bounds.put_rows((5, column), formulas, Style.RIGHT, "0.0%")
    drawn = Block(bounds.area((4, column), block.area.height), [])
    x = block.column()
    lines = [
        ChartSeries("Actual / expected", x, block.column("ratio")),
        ChartSeries("Interval", x, block.column("lower"), Stroke.DASHED, colour=0),
        ChartSeries("Upper bound", x, drawn.column(block.area.sheet), Stroke.DASHED, colour=0, in_legend=False),
        ChartSeries("After credibility", x, block.column("credible_ratio"), colour=1),
    ]
    return Chart(title, axis, "Actual / expected", lines, y_format="0%")


def _ratio_table(sheet: Sheet, name: str, formula: str, unit: str, by_factor: bool) -> Block:
    """The levels of a factor are more, and have longer names, than bands of age or years."""
    block = sheet.block("A4", Formula(formula), (LEVEL_ROOM if by_factor else GROUP_ROOM, 9), name, RATIO_FORMATS)
    put_captions(sheet, block, [caption.format(unit=unit) for caption in RATIO_CAPTIONS])
    sheet.set_widths(30 if by_factor else 8, *RATIO_WIDTHS)
    sheet.freeze = "B5"
    return block


def _ratio_sheets(book: Book) -> None:
    def ratios(by: str, options: str = "ratio_options") -> str:
        return f"ACTUAL_VS_EXPECTED({CELLS}, closed, , , {by}, {options})"

    band = '&"; band="&age_band'
    studies = (
        ("By age", "by_age", ratios('"Age"', f"ratio_options{band}"), "by age"),
        ("By year", "by_year", ratios('"Year"'), "by year"),
        ("By group", "by_group", ratios("group_by"), "by {group_by}"),
        ("By lives", "by_lives", ratios('"Age"', f"life_options{band}"), "by age, each life counting as one"),
    )
    note = "The points that the charts draw: a bound over three times the total's ratio is left out."
    bounds = book.plan.sheet("Drawn bounds", "Upper bounds of actual against expected", note)
    note = "Expected on the population's fitted rates. After credibility, each group leans towards the total."
    for tab, name, call, title in studies:
        sheet = book.plan.sheet(tab, worded(f"Actual against expected deaths, {title}"), note)
        block = _ratio_table(sheet, name, f"={call}", "lives" if name == "by_lives" else "{weight}", name == "by_group")
        if name != "by_group":
            axis = "Year" if name == "by_year" else "Age band from"
            chart = _ratio_chart(f"Actual against expected, {tab.lower()}", axis, block, bounds)
            add_chart(book.plan, sheet, "K5", replace(chart, size=(415, 340)))
            book.front_charts += [chart] * (name == "by_age")
    for place in ("second", "third"):
        factor = f"{place}_factor"
        title = f'=IF({factor}="", "No {place} factor is named", "Actual against expected deaths, by "&{factor})'
        sheet = book.plan.sheet(f"By {place} factor", Formula(title), f"{note} Name the factor on Inputs.")
        _ratio_table(sheet, f"by_{factor}", f'=IF({factor}="", "", {ratios(factor)})', "{weight}", True)

    def total(block: str, column: int) -> str:
        return f"=INDEX({block}, 2, {column})"

    book.result("deaths_seen", "Deaths in the portfolio", total("by_lives", 3), look.COUNT)
    book.result("ratio_lives", "Actual / expected, by lives", total("by_lives", 5), "0.0%")
    book.result(
        "ratio_weighted",
        "Actual / expected, by {weight}",
        total("by_age", 5),
        "0.0%",
        "Against the population's fitted rates.",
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
        "the Brass basis believes its few deaths fully. Prefer the credible percentage.", caution=True,
    )  # fmt: skip


def _basis_matrices(book: Book) -> None:
    book.matrix_sheet(
        "Banded basis", "Basis: the credible ratio of each age band (mx)", "The end bands carry on to other ages.",
        "=ADJUST_RATES(closed, by_age)", "banded_basis",
    )  # fmt: skip
    book.matrix_sheet(
        "Brass basis", "Basis: the Brass relation (mx)", "logit q = alpha + beta logit q(population).",
        f"=BRASS_FIT({CELLS}, closed, , , weighting)", "brass_basis",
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
    note = (
        "{pension_amount:0} a year for life from age {pricing_age} in {valuation_year}, in advance, at {interest:2%}."
    )
    sheet = book.plan.sheet("Prices", "What each basis does to an annuity", worded(note))
    sheet.put_rows("A4", [["Basis", "Annuity of 1", "Against the population", "Value of the pension"]], Style.HEADER)
    sheet.set_widths(30, 13, 22, 20, 2, 14, 11, 9)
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
        money = sheet.put((row, 4), Formula(f"={value.a1}*pension_amount"), Style.RIGHT, look.COUNT)
        if key in ("population", "percentage", "brass"):
            book.result(f"annuity_{key}", f"Annuity of 1: {label}", f"={value}", note="At age {pricing_age}.")
            book.result(f"value_{key}", f"Pension's value: {label}", f"={money}", look.COUNT, "At age {pricing_age}.")
    book.step(
        "price_effect",
        "The credible percentage's effect on the price",
        "=annuity_percentage/annuity_population-1",
        "0.0%",
    )
    labels = sheet.area("A6", len(bases) - 1)
    bars = ChartSeries("Difference", labels, sheet.area("C6", labels.height))
    chart = Chart("The price, against the population's", "Basis", "Difference", [bars], ChartKind.BARS, y_format="0%")
    add_chart(book.plan, sheet, "A12", replace(chart, size=(600, 300)))
    book.front_charts.append(chart)

    note = "logit q = alpha + beta logit q(population), by Poisson likelihood."
    workings = book.plan.sheet("Brass fit", "The Brass relation and its tests", note)
    formula = Formula(f'=BRASS_FIT({CELLS}, closed, , , weighting&"; output=parameters")')
    brass = workings.block("A4", formula, (10, 3), "brass_parameters", (look.GENERAL, look.GENERAL, "0.000"))
    workings.set_widths(16, 14, 10)
    workings.shadings.append((brass.body, Shading.MIXED))
    lines = [
        Reported("alpha", "Level (alpha)", "0.000"),
        Reported("beta", "Slope (beta)", "0.000", "1 follows the population."),
        Reported("chi_square_p", "Chance of a worse fit", "0.0%", "By chi-square."),
    ]
    put_report(sheet, "F4", "The Brass relation", brass, lines)
    sheet.set_widths(22, 9, 26, first=6)
    book.check(
        "The Brass relation fits the deaths by age", f"{brass.lookup('chi_square_p')}>=0.01",
        "it fails the chi-square test. Prefer the ratios by age.", caution=True,
    )  # fmt: skip


def lay_out(data: TemplateData) -> Book:
    years = Window(max(data.last_year - STUDY_YEARS + 1, data.years.first), data.last_year)
    ages = Window(max(STUDY_AGES.first, data.ages.first), STUDY_AGES.last)
    closed = close_table(data.population.rates.select(data.ages, data.years))
    assert isinstance(closed, Surface)
    given = data.files.get("records")
    records = own_records(given) if given else sample_records(closed, ages, years)
    if given:
        data = replace(data, settings={"valuation-year": str(date_of(records.look.end).year + 1), **data.settings})
    book = Book("Experience study", PURPOSE, data, front=FRONT, reports=REPORTS)
    if given:
        book.sources.append(f"{given.path.name}: {len(records.rows) - 1:,} records.")
        period = f"{date_text(records.look.start)} to {date_text(records.look.end)}"
        book.notes.append(
            f"the study runs from {period}, the last date in the records. Check both on the Inputs sheet."
        )
        if sex := next((name for name in records.look.groups if name.casefold() in ("sex", "gender")), None):
            book.notes.append(
                f"every {sex} in the records is set against the one population. For a price by {sex}, see the Rating "
                "factors sheet, or study each apart."
            )
    _study_inputs(book, records)
    _price_inputs(book)
    add_record_sheets(book, records)
    _portfolio_sheet(book, simulated_portfolio(closed, ages, years))
    _ratio_sheets(book)
    add_rating_sheets(book, CELLS)
    _prices_sheet(book)
    add_projected_standard(book, book.data_sheets(), "valuation_year")
    _basis_matrices(book)
    book.step(
        "studied",
        "What is studied",
        '=IF(simulated, "The simulated ", "The ")&IF(from_records, "records have ", "portfolio has ")',
    )
    book.answer(
        "{studied}{deaths_seen:0} deaths. By {weight}, mortality is {ratio_weighted:1%} of the population's",
        "({ratio_lower:1%} to {ratio_upper:1%}), and {ratio_credible:1%} after credibility.",
        "On that basis {pension_amount:0} a year from age {pricing_age}, paid yearly in advance, is worth "
        "{value_percentage:0},",
        '{ABS(price_effect):1%} {IF(price_effect<0, "less", "more")} than on the population\'s rates.',
    )
    return book


TEMPLATE = Template(lay_out, files=[OwnFile("records", "file of policy records")], settings=["valuation-year"])
