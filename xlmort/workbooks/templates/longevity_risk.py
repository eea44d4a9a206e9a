"""The longevity-risk template: fans, an annuity's distribution, one-year capital, a bond and a hedge."""

from collections.abc import Sequence
from dataclasses import replace

from xlmort.workbooks import look
from xlmort.workbooks.book import YEAR_ROOM, Book, DataBlocks, Group, Template
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartKind, ChartSeries, Formula, Shading, Sheet, Stroke, Validation
from xlmort.workbooks.reports import put_captions, put_columns, put_report
from xlmort.workbooks.template_data import PRICED_AGE, TemplateData
from xlmort.workbooks.templates import risk_reports as reports
from xlmort.workbooks.templates.ensemble_choice import ENSEMBLE, MODEL_NOTE, add_comparison, suits_ensemble
from xlmort.xlsx.addresses import text_literal

PURPOSE = (
    "How wrong could the price of a life annuity be, how much capital does that need, and what does it cost to pass "
    "the risk on? Thousands of futures are simulated from one fitted model. Change an input and every sheet "
    "follows; switch the simulations off while you edit."
)
FRONT = (
    "pension_cost", "best_estimate", "annuity_other", "one_year_capital", "capital_error", "run_off_capital",
    "standard_capital", "bond_price", "variance_hedged",
    "pension_amount", "pricing_age", "interest", "model", "fit_years", "excluded_years", "paths", "simulations",
)  # fmt: skip
RISKS = ("trend", "process", "process covariance", "trend jumps")
LONGEST_FAN, BARS, STATISTICS_ROOM = 100, 30, (26, 2)
SPREAD_AGES, SPREAD_TERMS = (60, 65, 70), (15, 20, 25, 30)
_CHART_SIZE, _FAN_ROWS = (620, 280), 10
_YEARS = Validation(low=1, high=110, whole=True)
_ON_OFF = Validation(("on", "off"))
_SIMULATED, _REFITTED = 'simulations="on"', 'AND(simulations="on", capital_refits="on")'
_RISK, _DRAWS = "risk_option", "paths, seed"
_FAN_CAPTIONS = (
    "Best estimate", "Mean", "Standard deviation", "Error of the mean", "0.5% are below", "5% are below", "Median",
    "5% are above", "0.5% are above",
)  # fmt: skip


def _switched(formula: str, switch: str = _SIMULATED, otherwise: str = "off") -> str:
    return f"=IF({switch}, {formula}, {text_literal(otherwise)})"


def _heavy(
    sheet: Sheet,
    at: tuple[int, int],
    title: str,
    call: str,
    name: str,
    room: tuple[int, int] = STATISTICS_ROOM,
    formats: Sequence[str] = (look.GENERAL,),
    switch: str = _SIMULATED,
    captions: Sequence[str] = (),
) -> Block:
    """A simulated table under its title, which says when it is switched off. Captions come between the two."""
    sheet.put(
        (at[0] - bool(captions), at[1]),
        Formula(f'={text_literal(title)}&IF({switch}, "", ": switched off")'),
        Style.SECTION,
    )
    block = sheet.block((at[0] + 1, at[1]), Formula(_switched(call, switch, "")), room, name, formats)
    if captions:
        put_captions(sheet, block, captions)
    if room == STATISTICS_ROOM:
        sheet.shadings.append((block.body, Shading.MIXED))
    return block


def _workings(book: Book, tab: str, title: str, note: str) -> tuple[Sheet, int]:
    """A sheet of tables side by side, and the column at which the next one starts."""
    sheet = next((each for each in book.plan.sheets if each.name == tab), None) or book.plan.sheet(tab, title, note)
    return sheet, max((block.area.last_column + 2 for block in sheet.blocks), default=1)


def _fan_table(book: Book, title: str, call: str, name: str, rows: int, labels: Sequence[str], shown: str) -> Block:
    sheet, column = _workings(book, "Fan tables", "The fans, year by year", "Fans and Bond draw them.")
    sheet.freeze = "A6"
    captions, formats = (*labels, *_FAN_CAPTIONS), (*[look.GENERAL] * len(labels), shown)
    sheet.set_widths(*[7] * len(labels), *[9.5] * len(_FAN_CAPTIONS), 2, first=column)
    return _heavy(sheet, (4, column), title, call, name, (rows, len(captions)), formats, captions=captions)


def _statistics(book: Book, title: str, call: str, name: str, switch: str = _SIMULATED) -> Block:
    """A table of statistics as its function gives it, beside the others on one sheet."""
    note = "The reports give them in words. A row ending in _se is a standard error."
    sheet, column = _workings(book, "Statistics", "The simulations' statistics", note)
    sheet.set_widths(26, 12, 2, first=column)
    return _heavy(sheet, (4, column), title, call, name, switch=switch)


def _inputs(book: Book) -> None:
    single = book.data.population.rates.select(book.data.ages).ages.is_single
    models = ("LC", "CBD", "APC", "M6", "M7", "PLAT", "APCI") if single else ("LC", "CBD")
    choices = Validation((*models, *[ENSEMBLE] * suits_ensemble(book.data)))
    book.input("simulations", "Simulations", "on", "Off keeps editing quick.", validation=_ON_OFF)
    book.input("capital_refits", "One-year capital", "on", "The slowest: a refit for each path.", validation=_ON_OFF)
    book.interest_input()
    book.pension_input()
    book.input(
        "pricing_age",
        "Age of the life",
        PRICED_AGE,
        "At the start of the year after those fitted.",
        validation=_YEARS,
        group=Group.PRODUCT,
    )
    book.input(
        "model",
        "Model",
        "LC",
        f"{MODEL_NOTE} CBD is Cairns-Blake-Dowd.",
        validation=choices,
        group=Group.MORTALITY,
    )
    book.window_inputs()
    book.exclusion_input()
    book.input(
        "risk_sources",
        "Sources of risk",
        "trend",
        "process is future shocks; trend adds the error of the drift.",
        validation=Validation(RISKS),
        group=Group.MORTALITY,
        options=["risk"],
    )
    book.input(
        "paths", "Paths", 10_000, "Four times as many halve the error.", look.COUNT,
        Validation(low=100, high=100_000, whole=True), options=["paths"],
    )  # fmt: skip
    book.input("seed", "Seed", 1, "Fixes the random draws.", validation=Validation(low=0, high=10**9, whole=True))
    book.input(
        "fan_years",
        "Fans: years ahead",
        40,
        "For the Fans sheet.",
        validation=Validation(low=2, high=LONGEST_FAN, whole=True),
    )
    book.input("bond_term", "Bond: term", 25, "Yearly coupons.", validation=_YEARS, group=Group.PRODUCT)
    book.input(
        "quoted_spread", "Bond: quoted spread", 0.002, "0.20% is 20 basis points.", look.PERCENT,
        Validation(low=-0.01, high=0.01), group=Group.ECONOMIC,
    )  # fmt: skip
    book.input(
        "instrument",
        "Hedge: instrument",
        "swap",
        "Held at the notional that removes most variance.",
        validation=Validation(("swap", "q-forward")),
        group=Group.PRODUCT,
    )
    book.input(
        "hedge_term", "Hedge: term", 20, "The annuity itself is for life.", validation=_YEARS, group=Group.PRODUCT
    )
    book.input(
        "annuitants", "Hedge: annuitants", 5_000, "Their own deaths cannot be hedged.", look.COUNT,
        Validation(low=1, high=10**9, whole=True), group=Group.PRODUCT,
    )  # fmt: skip


def _basis_sheets(book: Book, data: DataBlocks) -> Block:
    sheet = book.plan.sheet("Fit", "The fitted model", "Every simulation starts from this parameter sheet.")
    formula = Formula(f'=MORT_FIT(model, {data.arguments}, fit_ages, fit_years, "exclude="&excluded_years)')
    fit = sheet.block("A4", formula, (YEAR_ROOM + 100, 18), "fit", (look.GENERAL, look.TEXT, look.GENERAL))
    sheet.shadings.append((fit.area.part(1, 2), Shading.PARAMETERS))
    sheet.set_widths(20, 26)
    sheet.freeze = "A5"
    book.audit_fit("Fit", fit)
    book.step("risk_option", "Sources of risk, as an option", '="risk="&risk_sources')
    book.step("fan_percentiles", "Percentiles of the fans, as an option", "; percentiles=0.5 5 50 95 99.5")
    book.matrix_sheet(
        "Basis", "The best estimate: projected rates (mx), closed to age 120",
        "The central projection, with no simulation. The standard formula stresses these rates.",
        "=CLOSE_TABLE(PROJECT_RATES(fit))", "closed",
    )  # fmt: skip
    return fit


def _fan_chart(title: str, unit: str, fan: Block, y_format: str, x: str = "Year") -> Chart:
    along = fan.column(x)
    lines = [ChartSeries("Median", along, fan.column("p50"))]
    for name, tails, colour in (("90%", ("p5", "p95"), 5), ("99%", ("p0.5", "p99.5"), 1)):
        lines += [
            ChartSeries(f"{name} of paths", along, fan.column(tail), Stroke.DASHED, colour, in_legend=tail == tails[0])
            for tail in tails
        ]
    return Chart(title, x, unit, lines, y_format=y_format)


def _fan_sheet(book: Book, fit: Block) -> None:
    note = "Percentiles of the simulated futures. The sheet Fan tables has every year."
    sheet = book.plan.sheet("Fans", "Fan charts", note)
    sheet.set_widths(88, 2, 7, *[10] * 5)
    sheet.freeze = "A4"
    places = [f"1+MAX(ROUND(fan_years*{step}/{_FAN_ROWS}, 0), 1)" for step in range(1, _FAN_ROWS + 1)]
    fans = (
        ("kt", "", "The trend: the first period index", "Index, kt", "0.000", look.GENERAL),
        ("qx", "pricing_age", "The death rate at the life's age", "Chance of dying, qx", "0.000%", "0.00%"),
        (
            "life_expectancy",
            "pricing_age",
            "Period life expectancy at the life's age",
            "Years",
            look.YEARS,
            look.GENERAL,
        ),
    )
    for place, (quantity, age, title, unit, number_format, y_format) in enumerate(fans):
        risk = _RISK if age else '"risk="&SUBSTITUTE(risk_sources, " jumps", "")'  # jumps move rates, not kt
        call = f'SIMULATE_FAN(fit, "{quantity}", {age}, fan_years, {_DRAWS}, {risk}&fan_percentiles)'
        fan = _fan_table(book, title, call, f"{quantity}_fan", LONGEST_FAN + 1, ("Year",), number_format)
        top = 4 + 15 * place
        sheet.put((top, 3), Formula(f'={text_literal(title)}&IF({_SIMULATED}, "", ": switched off")'), Style.SECTION)
        put_columns(sheet, (top + 1, 3), fan, reports.fan_columns(number_format), places)
        chart = _fan_chart(title, unit, fan, y_format)
        if quantity == "kt":
            first_index = Formula(f'=IF(ISNUMBER({fit.position("kt")}), "kt", "kt1")')
            past = ChartSeries("Fitted", fit.column("Year"), fit.column(first_index), colour=7)
            chart = replace(chart, series=[*chart.series, past])
        if quantity == "qx":
            book.front_charts.append(replace(chart, x_step=10))
        add_chart(book.plan, sheet, (top, 1), replace(chart, size=_CHART_SIZE))


def _histogram(book: Book, title: str, call: str, name: str, room: tuple[int, int], *columns: str) -> Chart:
    """Its bars are named in a column beside the table, as the chart takes them as text."""
    sheet, column = _workings(book, "Histograms", "The histograms' bars", "Annuity and Hedge draw them.")
    column += column > 1  # past the labels of the one before
    formats = (*["0.000"] * (room[1] - 2), look.PERCENT)
    bars = _heavy(sheet, (4, column), title, call, name, room, formats)
    count, column = bars.area.height - 1, bars.area.last_column + 1
    sheet.put((bars.area.row, column), "Label", Style.CAPTION)
    middles = (f"INDEX({bars}, {row}, 1)" for row in range(2, count + 2))
    labels = [[Formula(_switched(f"FIXED({middle}, 2)", otherwise=""))] for middle in middles]
    names = sheet.put_rows((bars.area.row + 1, column), labels, Style.RIGHT)
    series = [ChartSeries(name, names, bars.column(name)) for name in columns]
    return Chart(title, "Value of 1 a year", "Share of paths", series, ChartKind.COLUMNS, y_format="0%")


def _annuity_sheet(book: Book) -> Block:
    note = "1 a year for life, yearly in advance, valued on each future."
    sheet = book.plan.sheet("Annuity", "The distribution of an annuity's value", note)
    call = f'SIMULATE_VALUE(fit, "annuity_due", pricing_age, interest, , {_DRAWS}, {_RISK}'
    values = _statistics(book, "Annuity", f"{call})", "annuity_statistics")
    put_report(sheet, "A4", "Value of 1 a year at {pricing_age}", values, reports.ANNUITY, _SIMULATED)
    call += f'&"; output=histogram; bins={BARS}")'
    sheet.set_widths(28, 11, 40, 2)
    title = "The annuity's value over the whole run-off"
    chart = _histogram(book, title, call, "annuity_bars", (BARS + 1, 5), "Share")
    add_chart(book.plan, sheet, "E4", chart)
    book.front_charts.append(chart)
    return values


def _capital_sheet(book: Book, data: DataBlocks, values: Block) -> Block:
    note = (
        "Each path adds one year of deaths, refits the model and revalues the annuity (Richards, Currie and Ritchie)."
    )
    sheet = book.plan.sheet("Capital", "Capital for longevity risk", note)
    window = f'={_RISK}&"; ages="&fit_ages&"; years="&fit_years&"; exclude="&excluded_years'
    options = book.step("refit_options", "Options of the one-year refits", window)
    call = f"ONE_YEAR_VAR(model, {data.arguments}, pricing_age, interest, , {_DRAWS}, {options})"
    one_year = _statistics(book, "One year", call, "one_year", _REFITTED)
    put_report(sheet, "A4", "One-year value at risk", one_year, reports.ONE_YEAR, _REFITTED)
    sheet.put("A14", "The Solvency II standard formula", Style.SECTION)
    formula = Formula("=STANDARD_SHOCKS(closed, pricing_age, interest, , valuation_year)")
    shocks = sheet.block("A16", formula, (6, 4), "shocks", (look.TEXT, look.FACTOR, look.FACTOR, look.PERCENT))
    put_captions(sheet, shocks, ("Shock to death rates", "Annuity", "Change in the annuity", "Capital"))
    sheet.put_rows("F4", [["Side by side", "Of the value", "In money"]], Style.HEADER)
    measures = {
        "One year, 99.5%": ("one_year_capital", _switched(one_year.lookup("capital"), _REFITTED)),
        "Run-off, 99.5%": ("run_off_capital", _switched(f"{values.lookup('p99.5')}/{values.lookup('mean')}-1")),
        "Standard formula": ("standard_capital", f"={shocks.lookup('longevity', 'Capital')}"),
    }
    for row, (label, (name, cell)) in enumerate(measures.items(), 5):
        sheet.put((row, 6), label)
        sheet.put((row, 7), Formula(cell), Style.RESULT, look.PERCENT, f"{name}_share")
        money = Formula(f"=IF(ISNUMBER(G{row}), G{row}*pension_cost, G{row})")
        sheet.put((row, 8), money, Style.RESULT, look.COUNT, f"{name}_money")
    sheet.set_widths(36, 11, 36, 9, 2, 26, 14, 14)
    series = [ChartSeries("Capital", sheet.area("F5", 3), sheet.area("G5", 3))]
    chart = Chart("Capital by three measures", "Measure", "Share of the annuity's value", series, ChartKind.COLUMNS)
    add_chart(book.plan, sheet, "F9", replace(chart, y_format="0.0%", y_limits=(0, None), size=(400, 260)))
    return one_year


def _bond_sheet(book: Book) -> Block:
    note = "The coupon is the share of the cohort still alive. The quoted spread fixes the price of risk for any bond."
    sheet = book.plan.sheet("Bond", "A longevity bond", note)
    terms = "fit, pricing_age, interest, bond_term"
    sheet.put("A4", "Price of risk", Style.LABEL)
    implied = f"MARKET_PRICE_OF_RISK({terms}, , quoted_spread, {_DRAWS}, {_RISK})"
    sheet.put("B4", Formula(_switched(implied)), Style.RESULT, look.FACTOR, "price_of_risk")
    sheet.put("C4", "Standard deviations a year, on the trend.", Style.ASIDE)
    bond = _statistics(book, "Bond", f"LONGEVITY_BOND({terms}, price_of_risk, {_DRAWS}, {_RISK})", "bond")
    put_report(sheet, "A6", "A bond of {bond_term} years, per 1 of coupon", bond, reports.BOND, _SIMULATED)
    sheet.put("D6", "The spread of other bonds, by age and term", Style.SECTION)
    sheet.put("D7", "Age", Style.HEADER)
    terms_across = sheet.put_rows("E7", [SPREAD_TERMS], Style.INPUT, '0 "years"', "spread_terms")
    ages = [[max(age, book.data.ages.first + 5 * place)] for place, age in enumerate(SPREAD_AGES)]
    ages_down = sheet.put_rows("D8", ages, Style.INPUT, name="spread_ages")
    sheet.validations += [(terms_across, _YEARS), (ages_down, _YEARS)]
    call = f"LONGEVITY_SPREAD(fit, spread_ages, interest, spread_terms, price_of_risk, {_DRAWS}, {_RISK})"
    size = len(SPREAD_AGES), len(SPREAD_TERMS)
    grid = sheet.block("E8", Formula(_switched(call, otherwise="")), size, "spreads", ("0.000%",), header=False)
    sheet.shadings.append((grid.area, Shading.HEAT))
    call = f"SURVIVOR_INDEX(fit, pricing_age, bond_term, , {_DRAWS}, {_RISK}&fan_percentiles)"
    index = _fan_table(book, "The survivor index", call, "survivors", 121, ("Time", "Year", "Age"), "0.0000")
    sheet.set_widths(36, 11, 40, 7, *[11] * 4)
    chart = _fan_chart("The survivor index", "Share still alive", index, "0%", "Age")
    add_chart(book.plan, sheet, "A14", replace(chart, y_limits=(0, 1), size=_CHART_SIZE))
    return bond


def _hedge_sheet(book: Book) -> Block:
    note = "A life annuity in arrears, hedged at the best notional."
    sheet = book.plan.sheet("Hedge", "The effectiveness of a hedge", note)
    options = book.step(
        "hedge_options", "Options of the hedge", f'={_RISK}&"; hedge_term="&hedge_term&"; lives="&annuitants'
    )
    call = f"HEDGE_EFFECTIVENESS(fit, instrument, pricing_age, interest, , {_DRAWS}, {options}"
    hedge = _statistics(book, "Hedge", f"{call})", "hedge")
    put_report(sheet, "A4", "A {instrument} of {hedge_term} years, per 1 of pension", hedge, reports.HEDGE, _SIMULATED)
    call += '&"; output=histogram")'
    sheet.set_widths(42, 11, 48)
    title = "The annuity without the hedge and with it"
    chart = _histogram(book, title, call, "hedge_bars", (41, 3), "Unhedged", "Hedged")
    add_chart(book.plan, sheet, "A15", replace(chart, size=(720, 280)))
    return hedge


def _results(book: Book, fit: Block, values: Block, one_year: Block, bond: Block, hedge: Block) -> None:
    book.result("valuation_year", "Valuation year", f"=VALUE(RIGHT({fit.lookup('years')}, 4))+1", look.WHOLE)
    price = "=ANNUITY_DUE(closed, pricing_age, interest, , valuation_year)"
    book.result("pension_cost", "Price of the pension, best estimate", "=pension_amount*best_estimate", look.COUNT)
    book.result(
        "best_estimate",
        "Annuity of 1 a year in advance, at {pricing_age}",
        price,
        note="1 a year for life, yearly in advance.",
    )
    book.result(
        "annuity_sd", "  its standard deviation", _switched(values.lookup("sd")), note="Over the whole run-off."
    )
    book.result(
        "one_year_capital", "Capital: one year, 99.5%", "=one_year_capital_share", look.PERCENT, "Of the value."
    )
    error = _switched(one_year.lookup("capital_se"), _REFITTED)
    book.result("capital_error", "  its Monte Carlo error", error, look.PERCENT, "One standard error.")
    book.result(
        "run_off_capital",
        "Capital: run-off, 99.5%",
        "=run_off_capital_share",
        look.PERCENT,
        "Over the annuitant's whole life.",
    )
    book.result(
        "standard_capital",
        "Capital: standard formula",
        "=standard_capital_share",
        look.PERCENT,
        "Solvency II: death rates 20% lighter.",
    )
    book.result(
        "bond_price", "Bond: risk-adjusted price", _switched(bond.lookup("price")), note="For each 1 of coupon."
    )
    book.result(
        "variance_hedged",
        "Hedge: variance removed",
        _switched(hedge.lookup("variance_reduction")),
        "0.0%",
        "Of the annuity's value.",
    )

    book.answer(
        "A pension of {pension_amount:0} a year from age {pricing_age}, paid yearly in advance, is worth "
        "{pension_cost:0}.",
        "The standard formula's capital is {standard_capital_money:0}.",
        "Capital at 99.5% is {run_off_capital_money:0} over the whole run-off.",
        "Over one year it is {one_year_capital_money:0}.",
        "A {instrument} of {hedge_term} years removes {variance_hedged:0%} of the variance.",
    )

    def unless_off(holds: str, switch: str = _SIMULATED) -> str:
        return f"IF({switch}, {holds}, TRUE)"

    book.check("The simulations are on", _REFITTED, "some results are switched off.", caution=True)
    book.check(
        "Simulations start from the best estimate",
        unless_off(f"ABS({values.lookup('best_estimate')}/best_estimate-1)<1E-9"),
        "the Annuity and Basis sheets disagree.",
    )
    book.check(
        "The capital refits the same model",
        unless_off(f"ABS({one_year.lookup('best_estimate')}/best_estimate-1)<1E-9", _REFITTED),
        "the Capital and Basis sheets disagree.",
    )
    book.check(
        "Every refit converged", unless_off(f"{one_year.lookup('failed')}=0", _REFITTED),
        "some were left out. See the Capital sheet.", caution=True,
    )  # fmt: skip
    book.check(
        "There are enough paths", unless_off("capital_error<one_year_capital/20", _REFITTED),
        "the capital's error is over 5% of it. Add paths.", caution=True,
    )  # fmt: skip
    book.check(
        "The bond reprices to its quote",
        unless_off(f"ABS({bond.lookup('spread')}-quoted_spread)<1E-8"),
        "a formula on the Bond sheet has been changed.",
    )
    failure = f"={one_year.lookup('first_failure')}"
    book.warning("One-year refits", failure)


def lay_out(data: TemplateData) -> Book:
    book = Book("Longevity risk", PURPOSE, data, reports=("Capital", "Annuity", "Fans", "Bond", "Hedge", "Models"))
    _inputs(book)
    blocks = book.data_sheets()
    fit = _basis_sheets(book, blocks)
    _fan_sheet(book, fit)
    values = _annuity_sheet(book)
    _results(book, fit, values, _capital_sheet(book, blocks, values), _bond_sheet(book), _hedge_sheet(book))
    if suits_ensemble(data):
        add_comparison(book, blocks, f"LC_FIT({blocks.arguments}, , fit_ages, fit_years, exclusion)")
    book.front = [name for name in FRONT if name != ("bond_price" if suits_ensemble(data) else "")]
    return book


TEMPLATE = Template(lay_out, needs_exposures=True)
