"""The model-selection template: models ranked on the same cells, and the parameters and residuals of a chosen one."""

from dataclasses import replace

from xlmort.core.axes import LIMITING_AGE
from xlmort.models.comparison import USUAL_MODELS
from xlmort.models.psplines.fitting import PSPLINE
from xlmort.models.settings import DEFAULT_CLIP
from xlmort.models.specs import Model
from xlmort.models.weighting import has_cohorts
from xlmort.workbooks import look
from xlmort.workbooks.book import AGE_ROOM, YEAR_ROOM, Book, DataBlocks, Template
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartKind, ChartSeries, Formula, Shading, Stroke, Validation
from xlmort.workbooks.template_data import PRICED_AGE, TemplateData
from xlmort.workbooks.templates.diagnostic_sheets import add_diagnostic_sheets
from xlmort.workbooks.templates.forecasting_sheet import add_forecasting_sheet

PURPOSE = (
    "Which mortality model suits these data, and how much does the choice move an annuity? Models are fitted to the "
    "same cells and ranked. Choose one from the list to see its parameters, its residuals beside a rival's, the time "
    "series for its index, and how it would have forecast."
)
COHORT_ROOM = AGE_ROOM + YEAR_ROOM
FIT_WIDTH = 15  # three period terms and a cohort term
FORMULAS = (
    ("LC", "Lee-Carter: a(x) + b(x) k(t)"),
    ("CBD", "Cairns-Blake-Dowd: k1(t) + k2(t) (x - mean age)"),
    ("APC, H0", "Age-period-cohort: a(x) + k(t) + g(t - x)"),
    ("RH, H1", "Renshaw-Haberman: a(x) + b(x) k(t) + g(t - x)"),
    ("M6", "CBD + g(t - x)"),
    ("M7", "CBD + k3(t) times a quadratic in age + g(t - x)"),
    ("M8", "CBD + (110 - x) g(t - x)"),
    ("PLAT", "Plat: a(x) + k1(t) + k2(t) (mean age - x) + g(t - x)"),
    ("H2", "a(x) + k(t) + b0(x) g(t - x)"),
    ("AC", "Age-cohort: a(x) + b0(x) g(t - x)"),
    (PSPLINE, "A smooth surface over age and year; in the comparison only"),
)


def _inputs(book: Book, by_cohort: bool) -> None:
    models = Validation([model.value for model in Model] if by_cohort else ("LC", "CBD"))
    book.input(
        "model",
        "Model to examine",
        "PLAT" if by_cohort else "CBD",
        "The Comparison sheet has their formulas.",
        validation=models,
    )
    book.input(
        "rival_model",
        "Rival, for the residuals",
        "LC",
        "Its residuals are set beside the chosen model's.",
        validation=models,
    )
    book.window_inputs()
    book.exclusion_input()
    book.input(
        "link", "Link of every model", "log", "log models the rate m; logit models the probability q.",
        validation=Validation(("log", "logit")),
    )  # fmt: skip
    book.input(
        "corner_cohorts", "Corner cohorts given no weight", DEFAULT_CLIP * by_cohort,
        "They have too few cells. Use 0 for age groups.", validation=Validation(low=0, high=20, whole=True),
    )  # fmt: skip
    book.input(
        "hunt_villegas", "RH: no trend in the cohort effect", "yes", "Hunt-Villegas: it steadies forecasts.",
        validation=Validation(("yes", "no")),
    )  # fmt: skip
    book.input(
        "residual_kind", "Residuals", "deviance", "Scaled to a variance of about 1.",
        validation=Validation(("deviance", "pearson")),
    )  # fmt: skip
    book.input(
        "rank_by", "Rank by", "bic", "BIC charges more for each parameter.", validation=Validation(("bic", "aic"))
    )
    book.interest_input()
    book.input(
        "pricing_age", "Age to price", PRICED_AGE, "In the first future year.", validation=Validation(low=0, high=119)
    )


def _options_for(models: str) -> str:
    """The shared options, with the one that only RH takes if it is among the cells `models`."""
    wanted = f'AND(hunt_villegas="yes", COUNTIF({models}, "RH")+COUNTIF({models}, "H1")>0)'
    return f'fit_options&IF({wanted}, "; hunt_villegas", "")'


def _comparison_sheet(book: Book, data: DataBlocks, by_cohort: bool) -> Block:
    note = "Every model has the same cells and likelihood. Lower is better, and gap is the distance from the best."
    sheet = book.plan.sheet("Comparison", "The models, ranked", note)
    names = USUAL_MODELS if by_cohort else ("LC", "CBD")
    room = len(USUAL_MODELS) + 1
    sheet.put("A4", "Models", Style.LABEL)
    compared = sheet.put_rows("B4", [[*names, *[None] * (room - len(names))]], Style.INPUT, name="compared_models")
    sheet.validations.append((compared, Validation([*(model.value for model in Model), PSPLINE])))
    sheet.put("A5", "Options", Style.LABEL)
    options = '="link="&link&"; clip="&corner_cohorts&"; exclude="&excluded_years'
    sheet.put("B5", Formula(options), Style.PARAGRAPH, name="fit_options", span=5)
    sheet.put("H5", "Tables close at age", Style.LABEL)
    sheet.put("J5", LIMITING_AGE, name="closing_age")
    ranking = f'{_options_for("compared_models")}&"; by="&rank_by'
    arguments = f"{data.arguments}, compared_models, fit_ages, fit_years, pricing_age, interest, {ranking}"
    formats = (look.WHOLE, look.GENERAL, look.COUNT, look.COUNT, *["#,##0.0"] * 5, look.FACTOR, look.TEXT)
    table = sheet.block("A7", Formula(f"=COMPARE_MODELS({arguments})"), (room + 1, 11), "comparison", formats)
    sheet.set_widths(8, *[11] * 3, *[12.5] * 5, 11, 130)

    def columns(header: str, title: str, unit: str, number_format: str) -> Chart:
        bars = [ChartSeries(header, table.column("Model"), table.column(header), in_legend=False)]
        chart = Chart(title, "Model, best first", unit, bars, ChartKind.COLUMNS, y_format=number_format)
        return replace(chart, y_limits=(0, None), size=(400, 280))

    charts = (
        columns("gap", "Distance from the best model", "Gap in BIC or AIC", look.COUNT),
        columns("annuity", "The annuity that each implies", "Value of 1 a year for life", "0"),
    )
    for at, chart in zip(("A18", "G18"), charts, strict=True):
        add_chart(book.plan, sheet, at, chart)
        book.front_charts.append(chart)
    sheet.put("A33", "The models: x is age, t is year, and t - x is year of birth", Style.SECTION)
    for row, (name, formula) in enumerate(FORMULAS, 34):
        sheet.put((row, 1), name, Style.LABEL)
        sheet.put((row, 2), formula, Style.ASIDE)
    rows = [(table.area.cell(row, 1), table.area.cell(row, 10)) for row in range(1, room + 1)]
    notes = ", ".join(f'IF({note}&""="", "", {model}&": "&{note})' for model, note in rows)
    book.warning("Comparison", f'=TEXTJOIN(" ", TRUE, {notes})')
    return table


def _fit_block(book: Book, data: DataBlocks, tab: str, model: str, name: str) -> Block:
    sheet = book.plan.sheet(tab, "", "The parameter sheet, from which PROJECT_RATES and the simulations work.")
    sheet.put("A1", Formula(f'={model}&": parameters and statistics"'), Style.TITLE)
    formula = Formula(f"=MORT_FIT({model}, {data.arguments}, fit_ages, fit_years, {_options_for(model)})")
    fit = sheet.block("A4", formula, (COHORT_ROOM, FIT_WIDTH), name, (look.GENERAL, look.TEXT, look.GENERAL))
    sheet.shadings.append((fit.area.part(1, 2), Shading.PARAMETERS))  # which columns hold labels depends on the model
    sheet.set_widths(17, 24, 7, *[12.5] * (FIT_WIDTH - 3))
    sheet.freeze = "A5"
    return fit


def _parameter_sheet(book: Book, fit: Block, by_cohort: bool) -> None:
    sheet = book.plan.sheet("Parameters", "", "A chart is empty, or ax is zero, if the model has no such term.")
    sheet.put("A1", Formula('=model&": its terms by age, year and year of birth"'), Style.TITLE)

    def has(header: str) -> str:
        return f"ISNUMBER({fit.position(header)})"

    def line(label: str, header: str) -> ChartSeries:
        """A first term is headed kt if it is alone, and otherwise kt1."""
        alone = header.removesuffix("1")
        key = Formula(f'=IF({has(header)}, "{header}", "{alone}")')
        name = Formula(f'=IF({has(header)}, "{header}", IF({has(alone)}, "{alone}", "(no {alone})"))')
        return ChartSeries(name, fit.column(label), fit.column(key))

    charts: list[tuple[str, str, str, tuple[str, ...]]] = [
        ("ax: the average shape of mortality", "Age", "On the link's scale", ("ax",)),
        ("Loadings: how each age follows each index", "Age", "Loading", ("bx1", "bx2", "bx3")),
        ("The first period index: the trend", "Year", "Index", ("kt1",)),
        ("Further period indices: the shape by age", "Year", "Index", ("kt2", "kt3")),
    ]
    if by_cohort:
        charts.append(("gc: the cohort effect", "Cohort", "Index", ("gc",)))
        charts.append(("b0x: how each age follows the cohort effect", "Age", "Loading", ("b0x",)))
    for place, (title, label, unit, headers) in enumerate(charts):
        lines = [line(label, header) for header in headers]
        axis = "Year of birth" if label == "Cohort" else label
        add_chart(
            book.plan,
            sheet,
            (4 + 15 * (place // 2), 1 + 7 * (place % 2)),
            Chart(title, axis, unit, lines, size=(540, 280)),
        )


def _heat_map(book: Book, data: DataBlocks, tab: str, model: str, fit: Block, name: str) -> Block:
    note = (
        "Red: more died than the model says. Blue: fewer. A good fit is speckled; diagonals are a missed cohort effect."
    )
    formula = f"=FIT_RESIDUALS({fit}, {data.arguments}, residual_kind)"
    block = book.matrix_sheet(tab, "", note, formula, name, "0.0", Shading.SIGNED)
    sheet = book.plan.sheets[-1]
    sheet.put("A1", Formula(f'={model}&": scaled "&residual_kind&" residuals"'), Style.TITLE)
    sheet.set_widths(9, *[5] * (YEAR_ROOM - 1))
    return block


def _pattern_sheet(book: Book, data: DataBlocks, fits: dict[str, Block]) -> dict[str, Block]:
    """The chosen model's tables, by label."""
    note = (
        "z is the mean residual times the root of the number of cells. It stays mostly within 2 of zero in a good fit."
    )
    sheet = book.plan.sheet("Patterns", "What the models miss, by age, year and year of birth", note)
    formats = (look.GENERAL, look.WHOLE, "0.00")
    sheet.set_widths(68, 2)
    sheet.freeze = "A6"
    chosen: dict[str, Block] = {}
    for place, (label, room) in enumerate((("Age", AGE_ROOM), ("Year", YEAR_ROOM), ("Cohort", COHORT_ROOM))):
        lines = []
        for side, (model, fit) in enumerate(fits.items()):
            column = 3 + 12 * place + 6 * side
            sheet.put((4, column), Formula(f'={model}&" by {label.lower()}"'), Style.SECTION)
            formula = Formula(f'=FIT_RESIDUALS({fit}, {data.arguments}, residual_kind, "output={label.lower()}")')
            table = sheet.block((5, column), formula, (room, 5), f"{fit}_by_{label.lower()}", formats)
            sheet.set_widths(7.5, 5.5, 6.5, 6, 7, 2, first=column)
            lines.append(ChartSeries(Formula(f"={model}"), table.column(label), table.column("z"), Stroke.POINTS))
            chosen.setdefault(label, table)
        axis = "Year of birth" if label == "Cohort" else label
        chart = Chart(f"Residuals by {axis.lower()}", axis, "z", lines, y_format="0.0", size=(480, 280))
        add_chart(book.plan, sheet, (6 + 15 * place, 1), chart)
    return chosen


def _results(book: Book, comparison: Block, fit: Block, patterns: dict[str, Block]) -> None:
    def column(number: int) -> str:
        return str(comparison.area.part(1, number - 1, width=1))

    def of_chosen(header: str) -> str:
        return f'INDEX({comparison}, MATCH(model, INDEX({comparison}, 0, 2)&"", 0), {comparison.position(header)})'

    closed = "CLOSE_TABLE(PROJECT_RATES(fit, closing_age+1-INT(pricing_age)))"
    year = f"VALUE(RIGHT({fit.lookup('years')}, 4))+1"
    book.result(
        "best_model",
        "Best-fitting model",
        f"=INDEX({comparison}, 2, 2)",
        look.GENERAL,
        "The best fit need not forecast best: see Backtest.",
    )
    book.result(
        "model_rank",
        "Rank of the chosen model",
        f'=IFERROR({of_chosen("Rank")}, "not compared")',
        look.WHOLE,
        "The model to examine, below. 1 is best.",
    )
    book.result(
        "model_annuity", "Annuity-due on the chosen model",
        f"=ANNUITY_DUE({closed}, pricing_age, interest, , {year})",
        note="1 a year for life, on a random walk with drift.",
    )  # fmt: skip
    book.result("lowest_annuity", "  lowest of the models compared", f"=MIN({column(10)})")
    book.result("highest_annuity", "  highest", f"=MAX({column(10)})")
    book.result(
        "annuity_spread",
        "  spread",
        "=highest_annuity/lowest_annuity-1",
        look.PERCENT,
        "Highest over lowest, less 1: a first measure of model risk.",
    )
    book.check("The chosen model converged", f'{fit.lookup("converged")}&""="yes"', "see the Fit sheet.")
    book.check(
        "Every model was fitted and priced", f"COUNT({column(10)})=COUNTA(compared_models)",
        "the Comparison sheet's notes say why not.", caution=True,
    )  # fmt: skip
    book.check(
        "The comparison agrees with the chosen fit",
        f'IF(ISNUMBER(model_rank), ROUND({of_chosen("annuity")}-model_annuity, 6)=0, ISNUMBER(model_annuity))',
        "they have different cells. Raise the corner cohorts.",
    )  # fmt: skip
    if book.data.has_exposures:  # a model with age, year and cohort terms passes the next check however it fits
        book.check(
            "The misfit is no more than chance", f"{fit.lookup('dispersion')}<2",
            "the dispersion is over 2, against 1 by chance. See the Residuals sheet.", caution=True,
        )  # fmt: skip
    zs = ", ".join(str(table.area.part(1, 4)) for table in patterns.values())
    book.check(
        "No age, year or cohort stands out", f"AND(COUNT({zs})>0, MAX({zs})<4, MIN({zs})>-4)",
        "some z is beyond 4. See the Patterns sheet.", caution=True,
    )  # fmt: skip


def lay_out(data: TemplateData) -> Book:
    book = Book("Choosing a mortality model", PURPOSE, data)
    window = data.population.rates.select(data.ages, data.years)
    by_cohort = has_cohorts(window.ages, window.years)
    _inputs(book, by_cohort)
    blocks = book.data_sheets()
    comparison = _comparison_sheet(book, blocks, by_cohort)
    fit = _fit_block(book, blocks, "Fit", "model", "fit")
    book.audit_fit("Chosen model", fit)
    _parameter_sheet(book, fit, by_cohort)
    _heat_map(book, blocks, "Residuals", "model", fit, "residuals")
    rival = _fit_block(book, blocks, "Rival fit", "rival_model", "rival_fit")
    book.fit_warnings("Rival model", rival)
    _heat_map(book, blocks, "Rival residuals", "rival_model", rival, "rival_residuals")
    _results(book, comparison, fit, _pattern_sheet(book, blocks, {"model": fit, "rival_model": rival}))
    add_forecasting_sheet(book)
    add_diagnostic_sheets(book, blocks, fit, _options_for, by_cohort)
    return book


TEMPLATE = Template(lay_out)
