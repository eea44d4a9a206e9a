"""The forecasting sheets of the model-selection template: Box-Jenkins on the chosen fit, and a backtest of several.

They read the names `fit`, `model`, `fit_ages`, `fit_years` and `interest`, and the data's.
"""

from xlmort.models.psplines.fitting import PSPLINE
from xlmort.models.specs import Model
from xlmort.workbooks import look
from xlmort.workbooks.book import Book, DataBlocks
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartKind, ChartSeries, Formula, Sheet, Stroke, Validation
from xlmort.workbooks.reports import Reported, joined_notes, put_captions, put_columns

SERIES_MODELS = ("rwd", "auto", "state-space", "ARIMA")
COMPARABLE = (*(model.value for model in Model), "APCI", PSPLINE)
BACKTESTED = ("LC", "CBD", "APC", "M6", "M7", "PLAT")
LONGEST_BACKTEST = 20
_ERROR = "0.0000"
CORRELOGRAM_CAPTIONS = (
    "Lag", "Correlation", "Partial", "Lower band", "Upper band", "Differences", "Dickey-Fuller", "Its p-value", "KPSS",
    "Its p-value", "Verdict",
)  # fmt: skip
_ORDER_CAPTIONS = (
    "Model", "Differences", "Rank", "Log likelihood", "AIC", "AICc", "BIC", "Behind the best", "Ljung-Box p-value",
    "Note",
)  # fmt: skip
SCORES = "Backtest scores"
_SCORES = (
    Reported("Model", "Model", look.GENERAL),
    Reported("Population", "Population", look.GENERAL),
    Reported("Rank", "Rank: 1 is best", look.WHOLE),
    Reported("RMSE", "Root mean squared error", _ERROR),
    Reported("MAE", "Mean size of error", _ERROR),
    Reported("Bias", "Forecast less actual", _ERROR),
    Reported("Coverage", "Within the interval", "0.0%"),
    Reported("Annuity_error", "Mean error in an annuity", look.PERCENT),
    Reported("Annuity_MAPE", "Its mean size", look.PERCENT),
    Reported("Fit_to", "Fitted to", look.GENERAL),
    Reported("Ahead", "Years ahead", look.GENERAL),
)
_PATH = (
    Reported("Year", "Year", look.GENERAL),
    Reported("actual", "Actual, in years", look.YEARS),
    Reported("forecast", "Forecast", look.YEARS),
    Reported("lower", "Lower bound", look.YEARS),
    Reported("upper", "Upper bound", look.YEARS),
)


def backtest_report(book: Book, report: Sheet, row: int, formula: str, rows: int) -> Block:
    """BACKTEST's table for errors in log rates, on a new sheet, and its main columns and notes on a report.

    The report takes `rows` rows after `row`, and four more.
    """
    sheet = book.plan.sheet(SCORES, "The backtest's statistics", f"The {report.name} sheet gives them in words.")
    formats = (look.GENERAL,) * 5 + (look.COUNT, _ERROR, "0.0%", "0.00000", _ERROR, _ERROR, "0.0%", *[look.PERCENT] * 2)
    block = sheet.block("A4", Formula(formula), (rows + 1, 16), "backtest_scores", (*formats, look.WHOLE, look.TEXT))
    sheet.set_widths(28, 11, 9, 12.5, 8, 9, 8, 8, 9, 9, 8, 9.5, 13.5, 14, 6, 70)
    columns = [each for each in _SCORES if each.key != "Population" or len(book.data.populations) > 1]
    put_columns(report, (row, 1), block, columns)
    report.set_widths(*[11.5] * (len(columns) - 1), first=2)
    notes = joined_notes(block.area.part(1, width=1), block.area.part(1, 15))
    listed = Formula(f"={book.step('backtest_notes', 'Backtest: its notes, joined', notes)}")
    report.put((row + rows + 1, 1), listed, Style.MESSAGES, span=len(columns), rows=4)
    return block


def _time_series_sheet(book: Book) -> None:
    note = "Box-Jenkins on one index of the chosen model. Its settings are on the Inputs sheet."
    sheet = book.plan.sheet("Forecasting", "Which time series should forecast the index?", note)
    book.input(
        "kt_index",
        "Forecasting: index",
        "kt1",
        "kt1 is the trend; gc is the cohort index.",
        validation=Validation(("kt1", "kt2", "kt3", "gc")),
    )
    book.input(
        "kt_method",
        "Forecasting: time series",
        "rwd",
        "rwd is a random walk with drift. ARIMA uses d, p and q below.",
        validation=Validation(SERIES_MODELS),
    )
    settings = (
        ("kt_differences", "Forecasting: differences, d", 1, 0, 2, "For the correlograms, the ranking and ARIMA."),
        ("kt_p", "Forecasting: autoregressive order, p", 0, 0, 4, "For ARIMA."),
        ("kt_q", "Forecasting: moving-average order, q", 1, 0, 4, "For ARIMA, which has a drift when d is 1."),
        ("kt_horizon", "Forecasting: years ahead", 30, 1, 100, "For the chart."),
    )
    for name, label, value, low, high, aside in settings:
        book.input(name, label, value, aside, validation=Validation(low=low, high=high, whole=True))
    order = '"ARIMA("&kt_p&","&kt_differences&","&kt_q&")"&IF(kt_differences=1, "+drift", "")'
    sheet.put("A4", "Model in use", Style.LABEL)
    sheet.put("B4", Formula(f'=IF(kt_method="ARIMA", {order}, kt_method)'), name="series_choice")
    sheet.put("G4", "Index in use", Style.LABEL)
    sheet.put("I4", Formula('="index="&IF(model="AC", "gc", kt_index)'), name="index_option")

    sheet.put("A21", "Correlograms, and tests of stationarity", Style.SECTION)
    formats = (look.WHOLE, *["0.000"] * 4, look.WHOLE, *["0.000"] * 4, look.TEXT)
    found = sheet.block(
        "A23", Formula("=KT_IDENTIFY(fit, kt_differences, , index_option)"), (26, 11), "correlograms", formats
    )
    put_captions(sheet, found, CORRELOGRAM_CAPTIONS)
    sheet.put("M21", "Orders ranked by BIC; those at the edge of a unit root come last", Style.SECTION)
    formats = (look.GENERAL, look.WHOLE, look.WHOLE, *["0.00"] * 5, "0.000", look.TEXT)
    orders = sheet.block("M23", Formula("=KT_SELECT(fit, kt_differences, , index_option)"), (10, 10), "orders", formats)
    put_captions(sheet, orders, _ORDER_CAPTIONS)
    sheet.put("M34", "The time-series model in use", Style.SECTION)
    formula = Formula("=KT_MODEL(fit, series_choice, index_option)")
    estimated = sheet.block("M35", formula, (34, 4), "series_model", (look.GENERAL, look.TEXT, "0.0000", "0.00"))
    sheet.put("X4", "The index as forecast", Style.SECTION)
    formula = Formula("=KT_FORECAST(fit, kt_horizon, series_choice, , index_option)")
    forecast = sheet.block("X5", formula, (101, 5), "series_forecast", (look.GENERAL, "0.000"))
    sheet.put("AD4", "The index as fitted", Style.SECTION)
    formula = Formula('=FIT_GET(fit, IF(index_option="index=kt1", "kt", MID(index_option, 7, 3)))')
    history = sheet.block("AD5", formula, (400, 4), "series_history", (look.GENERAL, "0.000"))
    sheet.set_widths(12, 11, 9, 8, 8, 11.5, 9, 9, 9, 9, 15, 2, 20, 19, 9, 10, 9, 9, 9, 9, 12, 24, 2)

    sheet.freeze = "A6"

    lags = found.column("Lag")
    for header, title, at in (
        ("acf", "Autocorrelation (suggests q)", "A6"),
        ("pacf", "Partial autocorrelation (suggests p)", "F6"),
    ):
        lines = [
            ChartSeries("Found", lags, found.column(header), Stroke.POINTS),
            ChartSeries("95% band for white noise", lags, found.column("lower"), Stroke.DASHED, colour=1),
            ChartSeries("upper", lags, found.column("upper"), Stroke.DASHED, colour=1, in_legend=False),
        ]
        add_chart(
            book.plan,
            sheet,
            at,
            Chart(title, "Lag", "Correlation", lines, y_format="0.0", y_limits=(-1, 1), size=(350, 280)),
        )

    def second(block: Block) -> Formula:
        return Formula(f'=INDEX({block}, 1, 2)&""')

    years = forecast.column()
    lines = [
        ChartSeries("Fitted", history.column(), history.column(second(history))),
        ChartSeries("Forecast", years, forecast.column(second(forecast))),
        ChartSeries("95% interval", years, forecast.column("lower"), Stroke.DASHED, colour=1),
        ChartSeries("upper", years, forecast.column("upper"), Stroke.DASHED, colour=1, in_legend=False),
    ]
    add_chart(book.plan, sheet, "K6", Chart("The index and its forecast", "Year", "Index", lines, size=(405, 280)))
    book.check(
        "The index's residuals look like white noise", f"{estimated.lookup('ljung_box_p')}>=0.05",
        "Ljung-Box rejects that at 5%. See the Forecasting sheet for a better model.", caution=True,
    )  # fmt: skip


def _backtest_sheet(book: Book, data: str) -> None:
    note = "Each model is fitted to earlier years, and its random-walk forecast is set beside what happened."
    sheet = book.plan.sheet("Backtest", "Which model has forecast best?", note)
    book.input(
        "backtest_years", "Backtest: years held back", 10, "At most a third of the years to fit are used.",
        validation=Validation(low=1, high=LONGEST_BACKTEST, whole=True),
    )  # fmt: skip
    held_back = "MIN(backtest_years, INT((last_fitted_year-first_fitted_year+1)/3))"
    book.step("backtest_start", "Backtest: first cut-off", f"=last_fitted_year-{held_back}")
    book.step("backtest_ends", "Backtest: all cut-offs", '=backtest_start&" to "&(last_fitted_year-1)')
    book.step("backtest_options", "Backtest: options", '="interest="&interest&"; exclude="&excluded_years')
    sheet.put("A5", "Cut-offs", Style.LABEL)
    sheet.put("B5", Formula("=backtest_ends"))
    sheet.put("A4", "Models", Style.LABEL)
    models = sheet.put_rows("B4", [BACKTESTED], Style.INPUT, name="backtest_models")
    sheet.validations.append((models, Validation(COMPARABLE)))

    def call(models: str, ends: str, options: str) -> str:
        return f'=BACKTEST({models}, {data}, fit_ages, fit_years, {ends}, , backtest_options&"; {options}")'

    sheet.put("A7", "Errors in log rates, over every cut-off and year ahead", Style.SECTION)
    scores = backtest_report(book, sheet, 8, call("backtest_models", "backtest_ends", "on=log-rates"), len(BACKTESTED))
    formula = Formula(call("model", "backtest_start", "on=life-expectancy; by=cell"))
    formats = (*[look.GENERAL] * 5, look.YEARS)
    at = scores.area.last_row + 2, 1
    path = book.plan.sheets[-1].block(at, formula, (LONGEST_BACKTEST + 1, 9), "backtest_path", formats)
    sheet.put("A35", "The chosen model from the first cut-off: life expectancy within the fitted ages", Style.SECTION)
    put_columns(sheet, "A36", path, _PATH)
    sheet.set_widths(14)
    bars = [ChartSeries("RMSE", scores.column("Model"), scores.column("RMSE"), in_legend=False)]
    chart = Chart(
        "Error in log rates",
        "Model",
        "Root mean squared error",
        bars,
        ChartKind.COLUMNS,
        y_format="0.00",
        y_limits=(0, None),
    )
    add_chart(book.plan, sheet, "A19", chart)
    when = path.column("Year")
    lines = [
        ChartSeries("Actual", when, path.column("actual"), Stroke.POINTS),
        ChartSeries("Forecast", when, path.column("forecast")),
        ChartSeries("95% interval", when, path.column("lower"), Stroke.DASHED, colour=1),
        ChartSeries("upper", when, path.column("upper"), Stroke.DASHED, colour=1, in_legend=False),
    ]
    title = "The chosen model against what happened"
    add_chart(book.plan, sheet, "G19", Chart(title, "Year", "Life expectancy within the ages", lines, y_format="0.0"))


def add_forecasting_sheet(book: Book, data: DataBlocks) -> None:
    """The sheets Forecasting and Backtest."""
    _time_series_sheet(book)
    _backtest_sheet(book, data.arguments)
