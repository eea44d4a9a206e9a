"""Life table, Price and Sensitivity grid."""

from collections.abc import Callable

from xlmort.core.errors import InputError, about
from xlmort.functions.machinery.readers import read_number
from xlmort.workbooks import look
from xlmort.workbooks.actions.dialogue import Dialogue
from xlmort.workbooks.actions.pages import Live, NewSheets, Page, call, works
from xlmort.workbooks.actions.selections import PriceableRates, complete_rates
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Chart, ChartSeries, Formula, Plan, Shading
from xlmort.xlsx.addresses import Area

_BASES = ("cohort", "period")
_PRODUCTS = {"annuity-due": "ANNUITY_DUE", "annuity-immediate": "ANNUITY_IMMEDIATE", "insurance": "LIFE_INSURANCE"}
_GRID_STEPS = range(-3, 4)


def _ask_number(
    dialogue: Dialogue, noun: str, prompt: str, suggestion: object, trial: Callable[[float], object]
) -> float:
    def accept(answer: str) -> float:
        with about(noun):
            number = read_number(answer)
        trial(number)
        return number

    return dialogue.text(prompt, suggestion, accept)


def ask_age(dialogue: Dialogue, suggestion: int, trial: Callable[[float], object]) -> float:
    return _ask_number(dialogue, "The age", "At what age?", suggestion, trial)


def ask_interest(dialogue: Dialogue, trial: Callable[[float], object]) -> float:
    return _ask_number(dialogue, "The interest", "At what effective annual rate of interest?", "3%", trial)


def life_table(dialogue: Dialogue) -> Plan:
    sheets = NewSheets(dialogue)
    rates = complete_rates(dialogue, sheets)
    page = sheets.page("Life table", "Life table", f"From {rates.source}.")
    year = basis = None
    if rates.year:
        page.heading("Inputs")
        year = page.input("Year", rates.year, "For a cohort, the year in which it has the first age.")
        basis = page.input("Basis", "period", "A cohort needs rates for all its years.", choices=_BASES)
    table = call("LIFE_TABLE", mortality=rates.live, year=year, basis=basis)
    formats = (look.GENERAL, look.RATE, look.RATE, look.FACTOR, *[look.COUNT] * 4, look.YEARS)
    block = page.table("Life table", table, formats, (len(table.value) + 10, 0)).block
    assert block
    for column, title, y_title, y_format in (
        ("qx", "Probability of dying", "qx (log scale)", look.GENERAL),
        ("lx", "Survivors", "lx", look.COUNT),
        ("ex", "Life expectancy", "ex (years)", look.WHOLE),
    ):
        series = [ChartSeries(column, block.column("Age"), block.column(column))]
        page.chart(Chart(title, "Age", y_title, series, y_format=y_format, log_y=column == "qx"))
    return sheets.finished(page)


def _ask_terms(dialogue: Dialogue, rates: PriceableRates, function: str) -> tuple[float, float, str | None]:
    """The age, the interest, and the basis where the rates have years."""

    def trial(age: float, interest: float, basis: str | None) -> Live:
        options = f"basis={basis}" if basis else None
        return call(function, mortality=rates.live, age=age, interest=interest, year=rates.year, options=options)

    basis = "period" if rates.year else None
    age = ask_age(dialogue, 65, lambda age: trial(age, 0.03, basis))
    if basis:
        try:
            trial(age, 0.03, "cohort")
            basis = "cohort"
        except InputError:
            short = f"These rates do not follow a life aged {age:g} in {rates.year} to its end."
            if not dialogue.confirm(f"{short} Price on the rates of {rates.year} alone, with no future improvement?"):
                raise InputError(f"{short} Use Fit model and Forecast, then price the closed rates.") from None
    return age, ask_interest(dialogue, lambda interest: trial(age, interest, basis)), basis


def _contract_inputs(page: Page, rates: PriceableRates, basis: str | None) -> dict[str, Live]:
    inputs = {"mortality": rates.live}
    if basis:
        inputs["year"] = page.input("Year", rates.year, "The calendar year in which the life has this age.")
        inputs["options"] = page.option("Basis", basis, "period allows for no future improvement.", _BASES)
    inputs["term"] = page.input("Term (years)", "life", "Counted from the end of the deferral.")
    inputs["deferral"] = page.input("Deferral (years)", 0)
    inputs["frequency"] = page.input("Payments a year", 1, "Insurance pays at the end of that part of a year.")
    return inputs


def price(dialogue: Dialogue) -> Plan:
    sheets = NewSheets(dialogue)
    rates = complete_rates(dialogue, sheets)
    age, interest, basis = _ask_terms(dialogue, rates, "ANNUITY_DUE")
    page = sheets.page("Price", "Price", f"Expected present values on {rates.source}.")
    page.heading("Inputs")
    inputs = {
        "age": page.input("Age", age),
        "interest": page.input("Interest", interest, "Effective, a year.", look.PERCENT),
    }
    inputs |= _contract_inputs(page, rates, basis)
    page.heading("Results")
    page.result("Annuity-due", call("ANNUITY_DUE", **inputs), look.FACTOR, "Of 1 a year, in advance.")
    page.result("Annuity-immediate", call("ANNUITY_IMMEDIATE", **inputs), look.FACTOR, "Of 1 a year, in arrears.")
    page.result("Life insurance", call("LIFE_INSURANCE", **inputs), look.RATE, "Of 1 on death within the term.")
    term = inputs["term"].text
    endowment = call("ENDOWMENT_INSURANCE", **{**inputs, "term": Live(term, 1)})
    with_term = Live(f'IF(ISTEXT({term})+ISBLANK({term}), "needs a term", {endowment.text})', None)
    page.result("Endowment insurance", with_term, look.RATE, "Of 1 on death, or at the end of the term.")
    return sheets.finished(page)


def sensitivity_grid(dialogue: Dialogue) -> Plan:
    sheets = NewSheets(dialogue)
    rates = complete_rates(dialogue, sheets)
    product = dialogue.choice("Which product?", list(_PRODUCTS))
    function = _PRODUCTS[product]
    age, interest, basis = _ask_terms(dialogue, rates, function)
    page = sheets.page("Sensitivity", f"Sensitivity of the {product}", f"Expected present values on {rates.source}.")
    page.heading("Inputs")
    central = page.input("Interest", interest, "Effective, a year.", look.PERCENT)
    interest_step = page.input("Step in interest", 0.005, number_format=look.PERCENT)
    factor_step = page.input("Step in mortality", 0.1, "The table's rates are scaled.", "0%")
    inputs = _contract_inputs(page, rates, basis)
    ages = [age + 5 * step for step in _GRID_STEPS if works(function, **inputs, age=age + 5 * step, interest=interest)]

    sheet, height, width = page.sheet, len(ages), len(_GRID_STEPS)
    number_format = look.RATE if function == "LIFE_INSURANCE" else look.FACTOR

    def grid(top: int, heading: str, argument: str, middle: Live, step: Live, label_format: str) -> tuple[Area, ...]:
        sheet.put((top, 5), heading, Style.SECTION)
        sheet.put((top + 1, 5), "Age", Style.HEADER)
        labels = [Formula(f"={middle.text}{n:+d}*{step.text}") for n in _GRID_STEPS]
        across = sheet.put_rows((top + 1, 6), [labels], Style.HEADER, label_format)
        down = sheet.put_rows((top + 2, 5), [[each] for each in ages], Style.INPUT)
        varied = {
            "age": Live(str(down), [[each] for each in ages]),
            "interest": central,
            argument: Live(str(across), [[middle.value + n * step.value for n in _GRID_STEPS]]),
        }
        values = call(function, **inputs, **varied).formula
        block = sheet.block((top + 2, 6), values, (height, width), formats=(number_format,), header=False)
        sheet.shadings.append((block.area, Shading.HEAT))
        return across, down, block.area

    across, down, values = grid(4, "By rate of interest", "interest", central, interest_step, look.PERCENT)
    grid(height + 7, "By level of mortality", "factor", Live("1", 1.0), factor_step, "0%")
    series = [ChartSeries(across.cell(0, n), down, values.part(0, n, width=1)) for n in (0, width // 2, width - 1)]
    page.chart(Chart("Value by age and interest", "Age", f"Value of the {product}", series))
    return sheets.finished(page)
