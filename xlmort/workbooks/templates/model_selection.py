"""The model-selection template: models ranked on the same cells, and the parameters and residuals of a chosen one."""

from functools import partial

from xlmort.core.axes import LIMITING_AGE
from xlmort.models.comparison import USUAL_MODELS
from xlmort.models.psplines.fitting import PSPLINE
from xlmort.models.settings import DEFAULT_CLIP
from xlmort.models.specs import Model
from xlmort.models.weighting import has_cohorts
from xlmort.workbooks import look
from xlmort.workbooks.book import AGE_ROOM, YEAR_ROOM, Book, DataBlocks, Group, Template
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Chart, ChartSeries, Formula, Shading, Stroke, Validation
from xlmort.workbooks.reports import put_captions
from xlmort.workbooks.template_data import PRICED_AGE, TemplateData
from xlmort.workbooks.templates.diagnostic_sheets import add_diagnostic_sheets
from xlmort.workbooks.templates.fitted_window import window_steps
from xlmort.workbooks.templates.forecasting_sheet import COMPARABLE, SCORES, add_forecasting_sheet
from xlmort.workbooks.templates.ranking_sheet import add_ranking_sheet

PURPOSE = (
    "Which mortality model suits these data, and how much does the choice move an annuity? Models are fitted to the "
    "same cells and ranked. Choose one from the list to see its parameters, its residuals beside a rival's, the time "
    "series for its index, and how it would have forecast."
)
FRONT = (
    "best_model", "model_rank", "model_annuity", "lowest_unwarned", "highest_unwarned", "unwarned_spread",
    "annuity_spread",
    "model", "rival_model", "fit_years", "fit_ages", "excluded_years", "pension_amount", "pricing_age", "interest",
)  # fmt: skip
REPORTS = ("Ranking", "Prices by age", "Backtest", "Parameters", "Residuals", "Rival residuals", "Patterns")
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
    ("APCI", "Smoothed a(x) + b(x) (t - mean year) + k(t) + g(t - x); in the comparison only"),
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
        group=Group.MORTALITY,
    )
    book.input(
        "rival_model",
        "Rival, for the residuals",
        "LC",
        "Its residuals are set beside the chosen model's.",
        validation=models,
        group=Group.MORTALITY,
    )
    book.window_inputs()
    book.exclusion_input()
    book.input(
        "link", "Scale of every model", "log", "log models the rate m; logit models the probability q.",
        validation=Validation(("log", "logit")), options=["link"],
    )  # fmt: skip
    book.input(
        "corner_cohorts", "Corner cohorts given no weight", DEFAULT_CLIP * by_cohort,
        "They have too few cells. Use 0 for age groups.", validation=Validation(low=0, high=20, whole=True),
        options=["clip"],
    )  # fmt: skip
    book.input(
        "hunt_villegas", "RH: no trend in the cohort effect", "yes", "Hunt-Villegas: it steadies forecasts.",
        validation=Validation(("yes", "no")), options=["hunt_villegas"],
    )  # fmt: skip
    book.input(
        "residual_kind", "Residuals", "deviance", "Scaled to a variance of about 1.",
        validation=Validation(("deviance", "pearson")),
    )  # fmt: skip
    book.input(
        "rank_by", "Rank by", "bic", "BIC charges more for each parameter.", validation=Validation(("bic", "aic"))
    )
    book.interest_input()
    book.pension_input()
    book.input(
        "pricing_age",
        "Age of the life",
        PRICED_AGE,
        "In the first future year.",
        validation=Validation(low=0, high=119),
        group=Group.PRODUCT,
    )


def _options_for(book: Book, models: str) -> str:
    """A step with the shared options, and the one that only RH takes if it is among the cells `models`."""
    wanted = f'AND(hunt_villegas="yes", COUNTIF({models}, "RH")+COUNTIF({models}, "H1")>0)'
    label = f"Options for the {models.replace('_', ' ')}"
    return book.step(f"{models}_options", label, f'=fit_options&IF({wanted}, "; hunt_villegas", "")')


def _comparison_sheet(book: Book, data: DataBlocks, by_cohort: bool) -> Block:
    note = "Every model has the same cells and likelihood. A lower criterion is better."
    sheet = book.plan.sheet("Comparison", "The models to compare, and their statistics", note)
    names = USUAL_MODELS if by_cohort else ("LC", "CBD")
    room = len(USUAL_MODELS) + 1
    sheet.put("A4", "Models", Style.LABEL)
    compared = sheet.put_rows("B4", [[*names, *[None] * (room - len(names))]], Style.INPUT, name="compared_models")
    sheet.validations.append((compared, Validation(COMPARABLE)))
    options = '="link="&link&"; clip="&corner_cohorts&"; exclude="&excluded_years'
    book.step("fit_options", "Options of every fit", options)
    book.step("closing_age", "Age at which tables are closed", LIMITING_AGE)
    ranking = f'{_options_for(book, "compared_models")}&"; by="&rank_by'
    arguments = f"{data.arguments}, compared_models, fit_ages, fit_years, pricing_age, interest, {ranking}"
    formats = (look.WHOLE, look.GENERAL, look.COUNT, look.COUNT, *["#,##0.0"] * 5, look.FACTOR, look.TEXT)
    table = sheet.block("A7", Formula(f"=COMPARE_MODELS({arguments})"), (room + 1, 11), "comparison", formats)
    words = ("Parameters", "Cells fitted", "Deviance", "Log-likelihood", "Akaike's criterion", "Bayesian criterion")
    put_captions(sheet, table, ("Rank", "Model", *words, "Behind the best", "Value of 1 a year", "Note"))
    sheet.set_widths(8, *[11] * 3, *[12.5] * 5, 11, 130)

    sheet.put("A18", "The models: x is age, t is year, and t - x is year of birth", Style.SECTION)
    for row, (name, formula) in enumerate(FORMULAS, 19):
        sheet.put((row, 1), name, Style.LABEL)
        sheet.put((row, 2), formula, Style.ASIDE)
    add_ranking_sheet(book, table, sheet, 20 + len(FORMULAS))
    return table


def _fit_block(book: Book, data: DataBlocks, tab: str, model: str, name: str) -> Block:
    sheet = book.plan.sheet(tab, "", "The parameter sheet, from which PROJECT_RATES and the simulations work.")
    sheet.put("A1", Formula(f'={model}&": parameters and statistics"'), Style.TITLE)
    formula = Formula(f"=MORT_FIT({model}, {data.arguments}, fit_ages, fit_years, {_options_for(book, model)})")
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
    note = "Each point is a mean residual, in standard errors. It stays mostly within 2 of zero in a good fit."
    report = book.plan.sheet("Patterns", "What the models miss, by age, year and year of birth", note)
    note = "The mean residual times the root of the number of cells gives it in standard errors."
    sheet = book.plan.sheet("Pattern tables", "The residuals by age, year and year of birth", note)
    formats = (look.GENERAL, look.WHOLE, "0.00")
    sheet.freeze = "A7"
    chosen: dict[str, Block] = {}
    for place, (label, room) in enumerate((("Age", AGE_ROOM), ("Year", YEAR_ROOM), ("Cohort", COHORT_ROOM))):
        lines = []
        for side, (model, fit) in enumerate(fits.items()):
            column = 1 + 12 * place + 6 * side
            sheet.put((4, column), Formula(f'={model}&" by {label.lower()}"'), Style.SECTION)
            formula = Formula(f'=FIT_RESIDUALS({fit}, {data.arguments}, residual_kind, "output={label.lower()}")')
            table = sheet.block((6, column), formula, (room, 5), f"{fit}_by_{label.lower()}", formats)
            put_captions(sheet, table, (label, "Cells", "Mean", "Standard deviation", "In standard errors"))
            sheet.set_widths(7.5, 5.5, 6.5, 9, 9, 2, first=column)
            lines.append(ChartSeries(Formula(f"={model}"), table.column(label), table.column("z"), Stroke.POINTS))
            chosen.setdefault(label, table)
        axis = "Year of birth" if label == "Cohort" else label
        chart = Chart(f"Residuals by {axis.lower()}", axis, "Standard errors", lines, y_format="0.0", size=(540, 280))
        add_chart(book.plan, report, (4 + 15 * (place // 2), 1 + 7 * (place % 2)), chart)
    return chosen


def _results(book: Book, fit: Block, patterns: dict[str, Block]) -> None:
    closed = "CLOSE_TABLE(PROJECT_RATES(fit, closing_age+1-INT(pricing_age)))"
    book.step("valuation_year", "Valuation year: the first after those fitted", "=last_fitted_year+1")
    book.step(
        "model_place", "Row of the chosen model in the ranking", '=IFERROR(MATCH(model, ranked_models, 0), "none")'
    )
    book.result(
        "best_model", "Best-fitting model", "=INDEX(ranked_models, 1)", look.GENERAL,
        "The best fit need not forecast best: see Backtest.",
    )  # fmt: skip
    rank = '=IF(ISNUMBER(model_place), INDEX(comparison, model_place+1, 1), "not compared")'
    book.result("model_rank", "Rank of {model}, the model examined", rank, look.WHOLE, "1 is best.")
    book.result(
        "model_annuity", "Annuity at {pricing_age} on {model}",
        f"=ANNUITY_DUE({closed}, pricing_age, interest, , valuation_year)",
        note="1 a year for life, yearly in advance, on a random walk with drift.",
    )  # fmt: skip
    book.step("any_unwarned", "Some model has no warning of its own", "=COUNT(unwarned_annuities)>0")
    for end, function, label in (("lowest", "MIN", "Models with no warning: lowest"), ("highest", "MAX", "  highest")):
        formula = f'=IF(any_unwarned, {function}(unwarned_annuities), "none")'
        book.result(f"{end}_unwarned", label, formula, note="The Ranking sheet says which they are.")
    spread = '=IF(any_unwarned, highest_unwarned/lowest_unwarned-1, "none")'
    book.result(
        "unwarned_spread",
        "  spread",
        spread,
        look.PERCENT,
        "Highest over lowest, less 1: a first measure of model risk.",
    )
    book.result(
        "lowest_annuity", "All models: lowest", "=MIN(ranked_annuities)", note="With those that are warned against."
    )
    book.result("highest_annuity", "All models: highest", "=MAX(ranked_annuities)")
    book.result(
        "annuity_spread", "Spread with those warned against too", "=highest_annuity/lowest_annuity-1", look.PERCENT
    )
    book.answer(
        '{best_model} fits best{IF(ISNUMBER(INDEX(unwarned_annuities, 1)), "", ", but has a warning")}.',
        "On {model}, a pension of {pension_amount:0} a year from age {pricing_age},",
        "paid yearly in advance, costs {(pension_amount*model_annuity):0}.",
        "The {COUNT(unwarned_annuities)} models with no warning give {(pension_amount*lowest_unwarned):0} to "
        "{(pension_amount*highest_unwarned):0},",
        "a spread of {unwarned_spread:1%}.",
    )
    book.check("The chosen model converged", f'{fit.lookup("converged")}&""="yes"', "see the Fit sheet.")
    book.check(
        "Every model was fitted and priced", "COUNT(ranked_annuities)=COUNTA(compared_models)",
        "the Ranking sheet says why not.", caution=True,
    )  # fmt: skip
    book.check(
        "The comparison agrees with the chosen fit",
        "IF(ISNUMBER(model_rank), ROUND(INDEX(ranked_annuities, model_place)-model_annuity, 6)=0, TRUE)",
        "they have different cells. Raise the corner cohorts.",
    )  # fmt: skip
    if book.data.has_exposures:  # a model with age, year and cohort terms passes the next check however it fits
        book.check(
            "The misfit is no more than chance", f"{fit.lookup('dispersion')}<2",
            "the residuals vary over twice as much as by chance. See the Residuals sheet.", caution=True,
        )  # fmt: skip
    zs = ", ".join(str(table.area.part(1, 4)) for table in patterns.values())
    book.step("largest_z", "Largest residual by age, year or cohort", f"=MAX({zs}, -MIN({zs}))", look.YEARS)
    book.check(
        "No age, year or cohort stands out", "AND(largest_z>0, largest_z<4)",
        "{model} misses one by {largest_z:0} standard errors. See the Patterns sheet.", caution=True,
    )  # fmt: skip


def lay_out(data: TemplateData) -> Book:
    book = Book("Choosing a mortality model", PURPOSE, data, front=FRONT, reports=REPORTS)
    window = data.population.rates.select(data.ages, data.years)
    by_cohort = has_cohorts(window.ages, window.years)
    _inputs(book, by_cohort)
    blocks = book.data_sheets()
    _comparison_sheet(book, blocks, by_cohort)
    fit = _fit_block(book, blocks, "Fit", "model", "fit")
    book.audit_fit("Chosen model", fit)
    window_steps(book, fit)
    _parameter_sheet(book, fit, by_cohort)
    _heat_map(book, blocks, "Residuals", "model", fit, "residuals")
    rival = _fit_block(book, blocks, "Rival fit", "rival_model", "rival_fit")
    book.fit_warnings("Rival model", rival)
    _heat_map(book, blocks, "Rival residuals", "rival_model", rival, "rival_residuals")
    _results(book, fit, _pattern_sheet(book, blocks, {"model": fit, "rival_model": rival}))
    add_forecasting_sheet(book, blocks)
    book.side_issues |= dict.fromkeys(("Rival fit", "Rival residuals"), "Rival model")
    book.side_issues |= {tab: f"{tab} sheet" for tab in ("Prices by age", "Two stages")}
    book.side_issues[SCORES] = "Backtest"
    add_diagnostic_sheets(book, blocks, fit, partial(_options_for, book), by_cohort)
    return book


TEMPLATE = Template(lay_out)
