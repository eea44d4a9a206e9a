"""The assumptions of the profit-test template: its inputs, lapses and mortality."""

from dataclasses import replace

from xlmort.core.axes import LIMITING_AGE, Window
from xlmort.workbooks import look
from xlmort.workbooks.book import YEAR_ROOM, Book, Group, beyond
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Role, Shading, Validation, Value
from xlmort.workbooks.templates.ensemble_choice import ENSEMBLE, MODEL_NOTE, suits_ensemble
from xlmort.workbooks.templates.fitted_window import window_steps

TERM, ENDOWMENT, WHOLE_LIFE = PRODUCT_KINDS = ("term", "endowment", "whole life")
_YOUNGEST, _FIT_COLUMNS = 25, 18
_LAPSES = (0.12, 0.10, 0.08, 0.06, *[0.05] * 11)
_SURRENDERS = (0, 0.3, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, *[1] * 5)
_SHARE, _MONEY, _RATE = Validation(low=0, high=1), Validation(low=0, high=1e12), Validation(low=-0.25, high=0.25)
_MULTIPLE, _YES_NO = Validation(low=0, high=3), Validation(("yes", "no"))
_EXIT_ROOM = 50  # policy years
# What a warning may call the inputs that reach PROFIT_TEST through a formula.
_CALLED = {"target_margin": "target_margin", "target_return": "target_irr", "expense_inflation": "inflation"}

# A name, a label, a value, a note, a format, a validation, and the option of PROFIT_TEST that it is, if any.
_INPUTS: dict[Group, tuple[tuple[str, str, Value, str, str, Validation, str], ...]] = {
    Group.PRODUCT: (
        ("product_kind", "Assurance", TERM, "Only an endowment or whole life has surrender values.", look.GENERAL,
         Validation(PRODUCT_KINDS), ""),
        ("policy_term", "Term (years)", 25, "Premiums are paid throughout. Whole life ignores it.", look.WHOLE,
         Validation(low=2, high=70, whole=True), ""),
        ("sum_assured", "Sum assured", 250_000, "In any currency.", look.COUNT, Validation(low=1, high=1e12), ""),
        ("given_premium", "Premium a year, if fixed", None, "Leave it blank to charge the premium for the target.",
         look.MONEY, _MONEY, ""),
        ("payments", "Premiums a year", 1, "With 12, the whole projection is monthly.", look.WHOLE,
         Validation((1, 12)), ""),
        ("initial_expense", "Expense at issue", 250, "For each policy.", look.COUNT, _MONEY, "initial"),
        ("yearly_expense", "Expense a year", 45, "For each policy, from the first year.", look.COUNT, _MONEY, "yearly"),
        ("premium_expense", "Expense on premiums", 0.02, "A share of every premium.", look.PERCENT, _SHARE,
         "premium_share"),
        ("initial_commission", "Initial commission", 0.9, "A share of a year's premium, paid at issue.", "0.0%",
         _MULTIPLE, "commission"),
        ("renewal_commission", "Renewal commission", 0.025, "A share of the premiums after the first year.",
         look.PERCENT, _SHARE, "renewal_commission"),
        ("clawback_years", "Years of clawback", 3, "A lapse repays the unearned part of the initial commission.",
         look.GENERAL, Validation(low=0, high=10), "clawback"),
        ("reinsured_share", "Share reinsured", 0.25, "Of each death claim, for a risk premium.", "0.0%", _SHARE,
         "reinsured"),
        ("reinsurance_loading", "Reinsurer's loading", 0.08, "Over the expected claims that it takes.", "0.0%",
         Validation(low=-1, high=2), "reinsurance_loading"),
    ),
    Group.ECONOMIC: (
        ("target_kind", "The target is a", "margin", "Which of the next two sets the premium.", look.GENERAL,
         Validation(("margin", "return")), ""),
        ("target_margin", "Target margin", 0.05,
         'The NPV as a share of the value of the premiums. Used if "The target is a" says margin.', look.PERCENT,
         Validation(low=-0.5, high=0.9), ""),
        ("target_return", "Target return (IRR)", 0.12, "Used if the target is a return.", look.PERCENT,
         Validation(low=0, high=0.9), ""),
        ("hurdle", "Hurdle rate", 0.08, "The rate at which profits are discounted.", look.PERCENT,
         Validation(low=-0.25, high=0.9), "hurdle"),
        ("interest", "Earned rate", 0.035, "On reserves, capital and cash, a year.", look.PERCENT, _RATE, ""),
        ("expense_inflation", "Expense inflation", 0.025, "Raises the expense a year.", look.PERCENT, _RATE, ""),
        ("tax_rate", "Tax on profits", 0.25, "Losses are relieved at once.", "0.0%", Validation(low=0, high=0.9),
         "tax"),
        ("reserving_interest", "Reserving: interest", 0.025, "Reserves are by the gross premium method.", look.PERCENT,
         _RATE, ""),
        ("reserving_lapses", "Reserving: lapses", 0.75, "A share of the expected rates.", "0.0%", _MULTIPLE, ""),
        ("reserving_expenses", "Reserving: expenses", 1.1, "A share of the expected expenses.", "0.0%", _MULTIPLE, ""),
        ("zeroise", "Set negative reserves to nothing", "yes", "Otherwise future profits count at issue.",
         look.GENERAL, _YES_NO, "zeroise"),
        ("capital_on_reserve", "Capital on the reserve", 0.04, "A share of it.", look.PERCENT, _SHARE,
         "capital_reserve"),
        ("capital_on_risk", "Capital on the sum at risk", 0.001, "A share of the sum retained, less the reserve.",
         look.PERCENT, _SHARE, "capital_at_risk"),
    ),
    Group.MORTALITY: (
        ("reserving_mortality", "Reserving: mortality", 1.15, "A share of the expected rates.", "0.0%",
         Validation(low=0.2, high=3), ""),
    ),
    Group.ADVANCED: (
        ("mortality_stress", "Stress on mortality", 0.1, "A share of the rates.", "0.0%", _SHARE, "stress_mortality"),
        ("lapse_stress", "Stress on lapses", 0.25, "A share of the rates.", "0.0%", _SHARE, "stress_lapses"),
        ("expense_stress", "Stress on expenses", 0.1, "Commission stays.", "0.0%", _SHARE, "stress_expenses"),
        ("interest_stress", "Stress on the earned rate", 0.01, "Added and taken away.", look.PERCENT,
         Validation(low=0, high=0.1), "stress_interest"),
    ),
}  # fmt: skip


def add_profit_inputs(book: Book, youngest: int) -> None:
    """Also the Options sheet, with the ranges `yearly_options`, `policy_options`, `book_options` and `reserving`."""
    fitted, files = "table" not in book.data.files, book.data.files
    bounds = Validation(low=0, high=100, whole=True)
    book.input("entry_age", "Age at entry", max(youngest, 40), "Whole years.", look.WHOLE, bounds, Group.PRODUCT)
    note = "Insured lives are lighter than a population." if fitted else "100% is the table as it stands."
    share, label = 0.7 if fitted else 1.0, "Share of the table's mortality"
    book.input("mortality_share", label, share, note, "0.0%", Validation(low=0.1, high=3), Group.MORTALITY)
    options = []
    for group, lines in _INPUTS.items():
        for name, label, value, note, number_format, validation, option in lines:
            value = 0 if name == "reinsured_share" and "policies" in files else value  # they may be annuities
            called = option or _CALLED.get(name)
            book.input(name, label, value, note, number_format, validation, group, [called] if called else [])
            options += [(option, name, number_format)] if option else []
    book.step("is_whole_life", "The assurance is for life", f'=product_kind="{WHOLE_LIFE}"')
    book.step("is_endowment", "The assurance is an endowment", f'=product_kind="{ENDOWMENT}"')
    book.step("has_surrender", "It has surrender values", f'=IF(product_kind="{TERM}", 0, 1)')
    book.step("reserving_factor", "Reserving: share of the table", "=mortality_share*reserving_mortality", "0.0%")
    _options_sheet(book, options)
    _exits_sheet(book)


def _options_sheet(book: Book, options: list[tuple[str, str, str]]) -> None:
    sheet = book.plan.sheet("Options", "The inputs, as PROFIT_TEST reads them", "Change the inputs, not these cells.")
    options += [
        ("inflation", "IF(yearly_expense>0, expense_inflation, 0)", look.PERCENT),
        ("upfront", '"yes"', look.GENERAL),
        ("surrender_of", '"premiums"', look.GENERAL),
        ("target_margin", 'IF(target_kind="margin", target_margin, "")', look.PERCENT),
        ("target_irr", 'IF(target_kind="margin", "", target_return)', look.PERCENT),
    ]
    reserving = [
        ("interest", "reserving_interest", look.PERCENT),
        ("factor", "reserving_factor", "0.0%"),
        ("lapse_factor", "reserving_lapses", "0.0%"),
        ("expense_factor", "reserving_expenses", "0.0%"),
    ]
    of_policy = [*options, ("step", 'IF(payments=12, "month", "year")', look.GENERAL)]
    of_book = [*options, ("step", "portfolio_step", look.GENERAL), ("unisex", "one_table", look.GENERAL)]
    of_book.append(("ignore", 'ignored_columns&""', look.GENERAL))
    for column, name, heading, lines in (
        (1, "policy_options", "The policy", of_policy),
        (4, "book_options", "The portfolio", of_book),
        (7, "reserving", "The reserving basis", reserving),
    ):
        sheet.put_rows((4, column), [[heading, ""]], Style.HEADER)
        for row, (option, formula, number_format) in enumerate(lines, 5):
            sheet.put((row, column), option)
            sheet.put((row, column + 1), Formula(f"={formula}"), Style.RIGHT, number_format)
        sheet.define(name, str(sheet.area((5, column), len(lines), 2)))
    sheet.define("yearly_options", str(sheet.area("A5", len(options), 2)))
    sheet.set_widths(*[21, 12, 3] * 3)


def _exits_sheet(book: Book) -> None:
    note = "Examples: type your own, and add years below. The last year carries on."
    sheet = book.plan.sheet("Lapses", "Lapse rates and surrender values", note, Role.DATA)
    sheet.put_rows("A4", [["Policy year", "Lapse", "Surrender"]], Style.HEADER)
    spare = _EXIT_ROOM - len(_LAPSES)
    years = sheet.put_rows("A5", [[year] for year in [*range(1, len(_LAPSES) + 1), *[None] * spare]], Style.INPUT)
    values = sheet.put_rows(
        "B5", [*zip(_LAPSES, _SURRENDERS, strict=True), *[(None, None)] * spare], Style.INPUT, "0.0%"
    )
    sheet.validations += [
        (years, Validation(low=1, high=_EXIT_ROOM, whole=True)),
        (values.part(width=1), _SHARE),
        (values.part(across=1, width=1), Validation(low=0, high=5)),
    ]
    sheet.put("D5", "A lapse rate is a share of the policies in force at the end of the year.", Style.ASIDE)
    sheet.put("D6", "A surrender value is a share of the premiums paid. A term assurance has none.", Style.ASIDE)
    exits = sheet.area("A4", _EXIT_ROOM + 1, 3)
    sheet.define("exits", str(exits))
    sheet.set_widths(12, 11, 11)
    sheet.freeze = "A5"
    book.check(
        "The lapses are all read", f'SUMPRODUCT(--({beyond(exits)[0]}<>""))=0',
        f"the Lapses sheet has room for {_EXIT_ROOM} years. Clear those below it.",
    )  # fmt: skip


def add_projected_basis(book: Book) -> int:
    """The names `closed`, `valuation_year` and `youngest_age`, from a fit to the population. Gives that age."""
    data = book.data
    ages = data.population.rates.ages
    if data.has_exposures and (first := max(_YOUNGEST, ages.first)) < data.ages.first:  # assured lives are young
        book.data = replace(data, ages=Window(first, data.ages.last))
    models = (ENSEMBLE, "LC") if suits_ensemble(data) else ("LC",)
    book.valuation_year_input("The year of issue.")
    book.input("model", "Mortality model", models[0], MODEL_NOTE, validation=Validation(models), group=Group.MORTALITY)
    book.window_inputs()
    book.exclusion_input()
    blocks = book.data_sheets()
    sheet = book.plan.sheet("Fit", "The model's parameters", "Fitted to the ages and years of the Inputs sheet.")
    formula = Formula(f'=MORT_FIT(model, {blocks.arguments}, fit_ages, fit_years, "exclude="&excluded_years)')
    fit = sheet.block("A4", formula, (YEAR_ROOM, _FIT_COLUMNS), "fit", (look.GENERAL, look.TEXT))
    sheet.set_widths(20, 26, *[21] * (_FIT_COLUMNS - 2))
    sheet.shadings.append((fit.area.part(1, 2), Shading.PARAMETERS))
    sheet.freeze = "A5"
    book.audit_fit("Fit", fit)
    converged = f'IF(model="{ENSEMBLE}", TRUE, {fit.lookup("converged")}&""="yes")'
    book.check("The fit converged", converged, "see the Fit sheet.")
    window_steps(book, fit)
    book.step("closing_age", "Age at which the table is closed", LIMITING_AGE)
    horizon = "=MAX(valuation_year-last_fitted_year, 1)+closing_age-youngest_age"
    book.step("horizon", "Years forecast, until the youngest reach it", horizon)
    book.matrix_sheet(
        "Closed", "The population's projected rates (mx), closed to age 120",
        "Kannisto's law extends each year's rates. Policies meet a share of them, along the cohort.",
        '=CLOSE_TABLE(PROJECT_RATES(fit, horizon, , , IF(valuation_year>last_fitted_year, "", "history")))', "closed",
    )  # fmt: skip
    return book.data.ages.first
