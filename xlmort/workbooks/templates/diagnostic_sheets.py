"""Further sheets of the model-selection template: past improvement, Lee-Carter's two stages, prices by age, and the
residuals of the index's time series. They read that template's names.
"""

from collections.abc import Callable, Sequence

from xlmort.models.specs import Model
from xlmort.workbooks import look
from xlmort.workbooks.book import AGE_ROOM, YEAR_ROOM, Book, DataBlocks
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartSeries, Formula, Shading, Sheet, Stroke, Validation, Value
from xlmort.workbooks.reports import put_captions
from xlmort.workbooks.templates.fitted_window import spread_years
from xlmort.workbooks.templates.forecasting_sheet import CORRELOGRAM_CAPTIONS
from xlmort.workbooks.templates.pricing import FIT_FORMATS
from xlmort.xlsx.addresses import Area

_PRICED_AGES = 13
_FURTHER_MODELS = ("APC", "CBD")
_FEWEST_FOR_RESIDUALS = 11  # years or periods: KT_IDENTIFY tests at least 8 residuals after two differences


def _setting(sheet: Sheet, row: int, label: str, value: Value, name: str, choices: Sequence[Value]) -> Area:
    """An input that matters to one sheet alone, and so stands on it."""
    sheet.put((row, 1), label, Style.LABEL, span=2)
    cell = sheet.put((row, 3), value, Style.INPUT, name=name)
    sheet.validations.append((cell, Validation(choices)))
    return cell


def _improvement_sheets(book: Book, data: DataBlocks, yearly: bool) -> None:
    """Periods of several years are smooth already, and have no yearly volatility."""
    observed = f'CONVERT_RATES(MORT_MATRIX({data.rates}, , fit_ages, fit_years), "qx")'
    hint, smoothing = (
        (" Set the smoothing on Volatility.", ', , , , "smooth="&improvement_span') if yearly else ("", "")
    )
    book.matrix_sheet(
        "Improvement", "Yearly improvement in observed qx",
        "Red is improving, blue is worsening, and a diagonal is a cohort effect." + hint,
        f'=IMPROVEMENT_RATES({observed}{smoothing})', "improvement", "0.0%", Shading.SIGNED,
    )  # fmt: skip
    book.plan.sheets[-1].set_widths(13, *[7 if yearly else 10] * (YEAR_ROOM - 1))
    if not yearly:
        return

    note = "Of the unsmoothed yearly improvements. The heat map averages over the number of ages and years below."
    sheet = book.plan.sheet("Volatility", "How unevenly mortality improves", note)
    span = 5 if book.data.population.rates.ages.is_single else 1
    _setting(sheet, 4, "Heat map's smoothing", span, "improvement_span", (1, 3, 5, 7, 9))
    formats = (look.GENERAL, look.PERCENT, look.PERCENT, "0.00", look.WHOLE)
    table = sheet.block("A7", Formula(f"=MORTALITY_VOLATILITY({observed})"), (AGE_ROOM, 5), "volatility", formats)
    put_captions(sheet, table, ("Age", "Mean yearly fall", "Standard deviation", "Autocorrelation", "Years"))
    sheet.set_widths(10, 12, 10, 15, 9, 2)
    sheet.freeze = "A8"
    lines = [ChartSeries("Standard deviation", table.column(), table.column("volatility"))]
    lines.append(ChartSeries("Mean", table.column(), table.column("mean")))
    add_chart(book.plan, sheet, "G8", Chart("Yearly improvement by age", "Age", "Fall in qx", lines, y_format="0%"))


def _stage_sheet(book: Book, data: DataBlocks) -> None:
    note = "The second stage refits each year's kt. Life expectancy is at the youngest age fitted: e0 for a fit from 0."
    sheet = book.plan.sheet("Two stages", "Lee-Carter's index before and after its second stage", note)
    methods = ("wls", "svd", "ls", "sum", "poisson") if data.exposures else ("svd", "ls", "sum")
    stages = ("deaths", "e0", "distribution") if data.exposures else ("e0",)
    _setting(sheet, 4, "First stage", methods[0], "first_stage", methods)
    _setting(sheet, 5, "Second stage matches", stages[0], "second_stage", stages)
    sheet.freeze = "A6"
    fits = {}
    for column, stage, adjust in ((10, "First", ""), (21, "Second", '&"; adjust="&second_stage')):
        sheet.put((23, column), f"{stage} stage", Style.SECTION)
        formula = Formula(
            f'=LC_FIT({data.arguments}, first_stage, fit_ages, fit_years, "exclude="&excluded_years{adjust})'
        )
        fits[stage] = sheet.block((24, column), formula, (YEAR_ROOM, 10), f"{stage.lower()}_stage_fit", FIT_FORMATS)
        sheet.set_widths(20, 26, first=column)
    book.warning("Lee-Carter's second stage", f"={fits['Second'].lookup('warnings')}")
    sheet.put("A23", Formula('="Fitted life expectancy at "&youngest_age'), Style.SECTION)
    sheet.put_rows("A24", [["Year", "First stage", "Second stage"]], Style.HEADER)
    sheet.set_widths(9, 13, 13, *[8] * 5, 2)
    years = spread_years(book, sheet, 25, 1)
    indices, expectancies = [], []
    for column, (stage, fit), stroke in zip((2, 3), fits.items(), (Stroke.SOLID, Stroke.POINTS), strict=True):
        formula = Formula(f"=LIFE_EXPECTANCY(CLOSE_TABLE(FITTED_RATES({fit})), youngest_age, {years})")
        values = sheet.block((25, column), formula, (years.height, 1), formats=(look.YEARS,), header=False)
        indices.append(ChartSeries(f"{stage} stage", fit.column("Year"), fit.column("kt"), stroke))
        expectancies.append(ChartSeries(f"{stage} stage", years, values.area, stroke))
    add_chart(book.plan, sheet, "A7", Chart("kt at both stages", "Year", "Mortality index", indices, y_format="0"))
    add_chart(book.plan, sheet, "J7", Chart("Fitted life expectancy", "Year", "Years", expectancies, y_format="0"))


def _price_sheet(book: Book, data: DataBlocks, fit: Block, options_for: Callable[[str], str], by_cohort: bool) -> None:
    note = "An annuity-due of 1 a year in the first future year, on each model's random walk with drift."
    sheet = book.plan.sheet("Prices by age", "What the choice of model does to the price, age by age", note)
    _setting(sheet, 4, "Term, in years", "life", "priced_term", ("life", 10, 15, 20, 25))
    fits = {"model": str(fit), "rival_model": "rival_fit"}
    for row, (ordinal, model) in enumerate(zip(("third", "fourth"), _FURTHER_MODELS * by_cohort, strict=False), 5):
        named = f"{ordinal}_model"
        _setting(sheet, row, f"{ordinal.capitalize()} model", model, named, [each.value for each in Model])
        fits[named] = f"MORT_FIT({named}, {data.arguments}, fit_ages, fit_years, {options_for(named)})"
    sheet.put("A24", "Annuity-due", Style.SECTION)
    sheet.put("A25", "Age", Style.HEADER)
    sheet.put("H24", "Against the chosen model", Style.SECTION)
    later = [[Formula(f"=MIN(A{row}+1, 119)")] for row in range(26, 25 + _PRICED_AGES)]
    ages = sheet.put_rows("A26", [[Formula("=pricing_age")], *later], Style.LABEL)
    sheet.put("H25", "Age", Style.HEADER)
    sheet.put_rows("H26", [[Formula(f"={ages.cell(i, 0).a1}")] for i in range(_PRICED_AGES)], Style.LABEL)
    prices, gaps = [], []
    for place, (model, fitted) in enumerate(fits.items()):
        name = sheet.put((25, 2 + place), Formula(f"={model}"), Style.HEADER)
        rates = f"CLOSE_TABLE(PROJECT_RATES({fitted}))"
        formula = Formula(f"=ANNUITY_DUE({rates}, {ages.absolute}, interest, priced_term, valuation_year)")
        values = sheet.block((26, 2 + place), formula, (_PRICED_AGES, 1), f"{model}_prices", (look.FACTOR,), False).area
        prices.append(ChartSeries(name, ages, values))
        if place:
            sheet.put((25, 8 + place), Formula(f"={model}"), Style.HEADER)
            ratios = [[Formula(f"={values.cell(i, 0).a1}/B{26 + i}-1")] for i in range(_PRICED_AGES)]
            gaps.append(
                ChartSeries(
                    name, ages, sheet.put_rows((26, 8 + place), ratios, Style.RIGHT, look.PERCENT), colour=place
                )
            )
    add_chart(book.plan, sheet, "A8", Chart("Annuity-due by model", "Age", "Value of 1 a year", prices, y_format="0"))
    add_chart(book.plan, sheet, "H8", Chart("Against the chosen model", "Age", "Difference", gaps, y_format="0.0%"))


def _index_residual_sheet(book: Book) -> None:
    note = "Of the time series in use on the Forecasting sheet. White noise stays within the band at 19 lags in 20."
    sheet = book.plan.sheet("Index residuals", "What the time series leaves unexplained", note)
    formula = Formula('=KT_MODEL(fit, series_choice, index_option&"; output=residuals")')
    left = sheet.block("A21", formula, (AGE_ROOM + YEAR_ROOM, 2), "index_residuals", (look.GENERAL, "0.000"))
    formats = (look.WHOLE, *["0.000"] * 4, look.WHOLE, *["0.000"] * 4, look.TEXT)
    found = sheet.block("H21", Formula(f"=KT_IDENTIFY({left}, 0)"), (26, 11), "residual_correlogram", formats)
    put_captions(sheet, left, ("Year", "Residual"))
    put_captions(sheet, found, CORRELOGRAM_CAPTIONS)
    sheet.set_widths(6, 11, 8, 8, 8, first=8)
    sheet.set_widths(11.5, 9, 9, 9, 9, 15, first=13)
    sheet.freeze = "A4"
    points = [ChartSeries("Residual", left.column(), left.column(Formula(f'=INDEX({left}, 1, 2)&""')), Stroke.POINTS)]
    add_chart(book.plan, sheet, "A4", Chart("The index's residuals", "Year", "Residual", points))
    lags = found.column("Lag")
    lines = [
        ChartSeries("Found", lags, found.column("acf"), Stroke.POINTS),
        ChartSeries("95% band for white noise", lags, found.column("lower"), Stroke.DASHED, colour=1),
        ChartSeries("upper", lags, found.column("upper"), Stroke.DASHED, colour=1, in_legend=False),
    ]
    chart = Chart("Their autocorrelation", "Lag", "Correlation", lines, y_format="0.0", y_limits=(-1, 1))
    add_chart(book.plan, sheet, "H4", chart)


def add_diagnostic_sheets(
    book: Book, data: DataBlocks, fit: Block, options_for: Callable[[str], str], by_cohort: bool
) -> None:
    """`options_for` gives the name of a cell with MORT_FIT's options for the model in a named cell."""
    years = book.data.population.rates.select(years=book.data.years).years
    if len(years) >= _FEWEST_FOR_RESIDUALS:
        _index_residual_sheet(book)
    _price_sheet(book, data, fit, options_for, by_cohort)
    _stage_sheet(book, data)
    _improvement_sheets(book, data, years.is_single)
