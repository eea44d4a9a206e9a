"""Fit model, Forecast and Simulate."""

import math

from xlmort.core.axes import LIMITING_AGE
from xlmort.core.errors import InputError
from xlmort.data.labels import read_ages, read_years
from xlmort.data.ranges import read_surface
from xlmort.functions.layouts.models.sections import NONE, ParameterSheet
from xlmort.models.specs import Model
from xlmort.workbooks import look
from xlmort.workbooks.actions.charts import band, parameter_charts
from xlmort.workbooks.actions.dialogue import Dialogue
from xlmort.workbooks.actions.pages import Live, NewSheets, call, works
from xlmort.workbooks.actions.prices import ask_age, ask_interest
from xlmort.workbooks.actions.selections import SelectedData, a_fit, closed, experience, population_option
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Chart, ChartSeries, Formula, Plan
from xlmort.workbooks.template_data import Population, template_data

_SPARE_YEARS, _FAN_YEARS = 30, 30
_LONGEST_HORIZON = 300
_YEAR_OR_PARAMETER = "[>=1000]0;0.000000"  # the columns of a fit move when its model changes
_FIT_PROMPT = "Click in a fit: the parameters that Fit model wrote."


def _suggested_window(given: SelectedData) -> str:
    """The one that the templates would start with, or all the data where they would refuse it."""
    try:
        if given.exposures:
            population = Population.counted("", "", given.surface, read_surface(given.exposures.value))
        else:
            population = Population("", "", given.surface)
        data = template_data((population,))
    except InputError:
        ages, years = given.surface.ages, given.surface.years
        return f"{ages.first} to {ages.last}; {years.first} to {years.last}"
    return f"{data.ages}; {data.years}"


def fit_model(dialogue: Dialogue) -> Plan:
    given = experience(dialogue)
    models = [model.value for model in Model] if given.exposures else [Model.LC.value]
    model = dialogue.choice("Which model?", models) if len(models) > 1 else models[0]

    def fitted(model: Live | str, ages: Live | str, years: Live | str) -> Live:
        return call("MORT_FIT", model=model, data=given.data, exposures=given.exposures, ages=ages, years=years)

    def accept(answer: str) -> tuple[str, str]:
        ages, _, years = (part.strip() for part in answer.partition(";"))
        fitted(model, ages, years)
        return ages, years

    surface = given.surface
    prompt = f"Which ages; which years? The data has ages {surface.ages} and years {surface.years}."
    ages, years = dialogue.text(prompt, _suggested_window(given), accept)

    sheets = NewSheets(dialogue)
    page = sheets.page("Fit", "Fitted model", f"Fitted to {given.source}. Next: click in the parameters, and Forecast.")
    page.heading("Inputs")
    fit = fitted(
        page.input("Model", model, "The charts are drawn for the model first chosen.", choices=models),
        page.input("Ages", ages or None, 'Such as "60 to 89". Blank is all.', "@"),
        page.input("Years", years or None, "Blank is all.", "@"),
    )
    room = (max(len(surface.ages) + len(surface.years), len(fit.value) + 10), 16)
    fit = page.table("Parameters", fit, (*[look.GENERAL] * 3, _YEAR_OR_PARAMETER), room, (20, 20))
    page.heading("Results")
    for label, item, number_format in (
        ("Converged", "converged", look.GENERAL),
        ("Deviance", "deviance", look.MONEY),
        ("Parameters", "npar", look.COUNT),
        ("BIC", "bic", look.MONEY),
    ):
        if works("FIT_GET", fit=fit, item=item):
            page.result(label, call("FIT_GET", fit=fit, item=item), number_format)
    warnings = call("FIT_GET", fit=fit, item="warnings")
    page.sheet.put("A3", Formula(f'=IF({warnings.text}="{NONE}", "", "Warnings: "&{warnings.text})'), Style.LABEL)
    for chart in parameter_charts(fit):
        page.chart(chart)
    return sheets.finished()


def forecast(dialogue: Dialogue) -> Plan:
    selected = dialogue.selected(_FIT_PROMPT, a_fit)
    fit, population = Live.of(selected), population_option(dialogue, selected)
    projected = call("PROJECT_RATES", fit=fit, options=population)
    years = read_years(projected.value[0][1:])[0]
    step = int(years.widths[0])
    lag = math.ceil(max(dialogue.this_year - years.first, 0) / step) * step  # data always ends some years ago
    horizon = min(years.last - years.first + 1 + lag, _LONGEST_HORIZON)
    sheets = NewSheets(dialogue)
    page, spare = None, 0
    # A P-spline fit carries its own forecast, and the indices of several populations are forecast together.
    if not population and works("KT_FORECAST", kt=fit, horizon=horizon):
        note = f"Of the fit in {selected.address}. Next: click in the closed rates, and Life table or Price."
        page, spare = sheets.page("Forecast", "Forecast", note), _SPARE_YEARS
        page.heading("Inputs")
        indices = call(
            "KT_FORECAST",
            kt=fit,
            horizon=page.input("Horizon (years)", horizon, f"At first, until today's youngest age is {LIMITING_AGE}."),
            model=page.input("Time-series model", "rwd", "rwd, auto, state-space or ARIMA(p,d,q)+drift"),
            level=page.input("Interval", 0.95, "Two-sided, with the error of the drift.", "0.0%"),
        )
        jump_off = page.input(
            "Jump-off", "fitted", "The last year's rates to start from.", choices=("fitted", "actual")
        )
        indices = page.table("Forecast of kt", indices, (look.GENERAL, look.PARAMETER), (len(indices.value) + spare, 0))
        projected = call("PROJECT_RATES", fit=fit, forecast=indices, jump_off=jump_off)
        assert indices.block
        for name in (header for header in indices.value[0] if header.startswith("kt")):
            past = ChartSeries("Fitted", selected.block.column("Year"), selected.block.column(name))
            ahead = band(indices.block, name, name.replace("kt", "lower"), name.replace("kt", "upper"))
            page.chart(Chart(f"{name} and its forecast", "Year", name, [past, *ahead]))
    projected = sheets.rates("Projected rates", f"The central projection of {selected.address}.", projected, spare)
    if works("CLOSE_TABLE", mortality=projected):
        closed(sheets, projected, "the projection", spare)
    return sheets.finished(page)


def simulate(dialogue: Dialogue) -> Plan:
    selected = dialogue.selected(_FIT_PROMPT, a_fit)
    fit, population = Live.of(selected), population_option(dialogue, selected)
    ages = read_ages(ParameterSheet(selected.rows).section("Age").cells("Age"))[0]

    def simulated(**inputs: Live | str | float) -> Live:
        return call("SIMULATE_VALUE", fit=fit, options=population, **inputs)

    def trial(age: float, interest: float) -> object:
        return simulated(quantity="annuity_due", age=age, interest=interest, paths=1000)

    usual = min(max(65, ages.first), ages.last)
    trial(usual, 0.03)  # a fit that cannot be simulated is refused before any question
    age = ask_age(dialogue, usual, lambda age: trial(age, 0.03))
    interest = ask_interest(dialogue, lambda interest: trial(age, interest))

    sheets = NewSheets(dialogue)
    page = sheets.page("Simulation", "Simulated value", f"Trend and process risk of the fit in {selected.address}.")
    page.heading("Inputs")
    products = ("annuity_due", "annuity_immediate", "life_insurance")
    inputs = {
        "quantity": page.input("Product", products[0], "Of 1, valued in the first future year.", choices=products),
        "age": page.input("Age", age),
        "interest": page.input("Interest", interest, "Effective, a year.", look.PERCENT),
        "term": page.input("Term (years)", "life"),
        "paths": page.input("Paths", 10_000, number_format=look.COUNT),
        "seed": page.input("Seed", 1, "The same seed gives the same result."),
    }
    value = page.table("Value", simulated(**inputs), (look.GENERAL, "[>=1000]#,##0;0.0000"), widths=(16,))
    assert value.block
    page.heading("Results")
    best, worst = (value.block.lookup(statistic) for statistic in ("best_estimate", "p99.5"))
    page.result("Best estimate", Live(best, None), look.FACTOR, "On the central projection.")
    page.result("99.5th percentile", Live(worst, None), look.FACTOR)
    page.result("Margin over best estimate", Live(f"{worst}/{best}-1", None), look.PERCENT)
    shared = {name: inputs[name] for name in ("age", "paths", "seed")}
    fan = call("SIMULATE_FAN", fit=fit, quantity="life_expectancy", horizon=_FAN_YEARS, options=population, **shared)
    block = page.table("Period life expectancy at that age", fan, (look.GENERAL, look.YEARS), widths=(8, 14)).block
    assert block
    series = band(block, "p50", "p2.5", "p97.5", "Median", "95% interval")
    page.chart(Chart("Period life expectancy", "Year", "Years", series))
    return sheets.finished()
