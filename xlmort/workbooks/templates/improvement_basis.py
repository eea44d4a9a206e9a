"""The improvement-basis template: a percentage of a base table, improved by the methods that the profession uses."""

from dataclasses import replace

from xlmort.core.axes import LIMITING_AGE
from xlmort.core.errors import InputError
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.workbooks import look
from xlmort.workbooks.book import AGE_ROOM, Book, Group, Template
from xlmort.workbooks.charts import add_chart
from xlmort.workbooks.own_files import OwnFile
from xlmort.workbooks.plan import Formula, Validation
from xlmort.workbooks.template_data import PANDEMIC_YEARS, PRICED_AGE, TemplateData
from xlmort.workbooks.templates.example_data import still_example
from xlmort.workbooks.templates.improvement_methods import (
    ScaleSheet,
    apci_formula,
    cmi_style_sheet,
    ensemble_sheets,
    heat_map,
    lee_carter_sheets,
    published_sheets,
    rpec_sheet,
)
from xlmort.workbooks.templates.improvement_reports import (
    heat_maps_sheet,
    improved,
    improvement_chart,
    methods_sheet,
    sensitivity_sheet,
)
from xlmort.workbooks.templates.published_basis import PublishedTable, pasted_table, published_table, table_format
from xlmort.workbooks.templates.stale_year import stale_year_note

PURPOSE = (
    "What does an annuity cost on a percentage of a base table, improved to a long-term rate? Past improvements are "
    "smoothed and projected in the style of the CMI's model and by the SOA's method, beside Lee-Carter and the "
    "ensemble. The CMI-style method is not the CMI's software: its penalties, convergence periods and old ages are "
    "unverified as the CMI's."
)
FRONT = (
    "pension_cost", "annuity", "expectancy", "cost_of_improvements", "over_lee_carter", "cost_of_long_term",
    "spread_of_methods",
    "method", "long_term_rate", "base_source", "table_percentage", "base_year", "pricing_age", "interest",
    "valuation_year",
)  # fmt: skip
FILES = (OwnFile("table", "base table", setting="base-year"), OwnFile("scale", "published improvement scale"))
_POPULATION, _PASTED = "population rates", "pasted table"
_YOUNGEST_PRICED = 20
_BASE_COLUMNS = 32  # enough for a select table
_WINDOW_ROWS, _WINDOW_YEARS = 112, 60


def _window_inputs(book: Book) -> None:
    """Where the data go on after the pandemic, its years start with no weight."""
    book.window_inputs()
    book.exclusion_input()
    years = book.data.years
    struck = years.first < PANDEMIC_YEARS[0] and years.last > PANDEMIC_YEARS[-1]
    for place, line in enumerate(book.inputs):
        if line.name == "fit_ages":
            book.inputs[place] = replace(line, label="Lee-Carter, ensemble: ages", group=Group.ADVANCED, options=())
        elif line.name == "excluded_years" and struck:
            book.inputs[place] = replace(line, value=f"{PANDEMIC_YEARS[0]}-{PANDEMIC_YEARS[-1]}")
            book.notes.append(f"the pandemic, {book.inputs[place].value}, has no weight. See the Inputs sheet.")


def _counts(book: Book) -> tuple[str, str]:
    """The names of the deaths and the exposures. Both methods need single ages, so groups are split."""
    data = book.data_sheets()
    heat_map(
        book, "Observed", "Observed improvements", "Each year's fall in mx, averaged over five ages and five years.",
        f'=IMPROVEMENT_RATES({data.rates}, , fit_ages, fit_years, "smooth=5")', "observed_improvements",
    )  # fmt: skip
    if book.data.population.rates.ages.is_single:
        return str(data.deaths), str(data.exposures)
    for name, block in (("deaths", data.deaths), ("exposures", data.exposures)):
        book.matrix_sheet(
            f"Split {name}", f"The {name} at single ages", "The groups are split smoothly, and keep their totals.",
            f"=UNGROUP_AGES({block})", f"split_{name}", look.COUNT, None,
        )  # fmt: skip
    return "split_deaths", "split_exposures"


def _window_sheet(book: Book, whole: tuple[str, str]) -> str:
    """The text for `data, exposures` in the CMI's style. Many formulas read it, so it is cut to its window."""
    most = max(_WINDOW_YEARS, book.data.years.last - book.data.years.first + 1)
    sheet = book.plan.sheet("Window", "The data of the CMI-style fit", f"Its ages, and up to {most} years.")
    sheet.freeze, sheet.widths[1] = "B5", 12
    blocks = []
    for place, (name, source) in enumerate(zip(("cut_deaths", "cut_exposures"), whole, strict=True)):
        formula = Formula(f"=MORT_MATRIX({source}, , apci_ages, fit_years)")
        at = (4 + place * (_WINDOW_ROWS + 1), 1)
        blocks.append(sheet.block(at, formula, (_WINDOW_ROWS, most + 1), name, (look.GENERAL, look.COUNT)))
    return ", ".join(map(str, blocks))


def _base_sheets(book: Book, counts: str) -> None:
    data = book.data
    if ("table" in data.files) != ("base-year" in data.settings):
        raise InputError("--table goes with the year that its rates describe. Give both, as in --base-year 2012.")
    example = PublishedTable(
        TEXTBOOK.rows(), "", "The example base table is the Standard Ultimate Life Table's formula."
    )
    table = published_table(data.files["table"], "--table") if "table" in data.files else example
    book.input(
        "base_source", "Base table", _PASTED if "table" in data.files else _POPULATION,
        "The population's smoothed rates, or the table on the Pasted table sheet.",
        validation=Validation((_POPULATION, _PASTED)), group=Group.MORTALITY,
    )  # fmt: skip
    book.input(
        "table_percentage", "Percentage of the table", 1, "Of its qx, at every age.", "0.0%",
        Validation(low=0.1, high=5), Group.MORTALITY, ["factor"],
    )  # fmt: skip
    book.input(
        "base_year", "Year of the base table", float(data.settings.get("base-year", data.last_year)),
        "That its rates describe. For a pasted table that runs from 1 July 2000, type 2000.5.",
        validation=Validation(low=1500, high=2600), group=Group.MORTALITY, options=["base_year"],
    )  # fmt: skip
    title = f'Your base table: used when the input "Base table" is "{_PASTED}"'
    pasted = pasted_table(book, "Pasted table", title, table, "pasted_base", table_format(table.rows))
    in_use = f'base_source="{_PASTED}"'
    if table is example:
        book.sources.remove(example.source)
        unchanged = still_example(book, pasted, "base table")
        book.check(
            "No example stands in for the base table", f"NOT(AND({in_use}, {unchanged}))",
            "the Pasted table sheet holds a textbook's formula. Paste yours over it.", caution=True,
        )  # fmt: skip
        book.check(
            "No pasted table is passed over", f"OR({in_use}, {unchanged})",
            f'yours is not in use. Set "Base table" to {_PASTED}, and give its year.', caution=True,
        )  # fmt: skip
    year = f'=IF(base_source="{_POPULATION}", base_year, last_fitted_year)'
    book.step("population_year", "Year of the population's table", year)
    book.step("rates_options", "CMI-style: options for the smoothed rates", '=apci_options&"; output=rates"')
    rates = f"MORT_MATRIX({apci_formula(counts, options='rates_options')}, , , population_year)"
    book.matrix_sheet(
        "Population table", "The population's table (qx)", "One year of the CMI-style model's smoothed rates.",
        f'=CONVERT_RATES({rates}, "qx")', "population_table", shading=None, room=(AGE_ROOM, 2),
    )  # fmt: skip
    own = "ADJUST_RATES(population_table, table_percentage)"
    book.matrix_sheet(
        "Base", "The base table, at your percentage", "Every method starts from these rates, in the base year.",
        f'=IF(base_source="{_POPULATION}", {own}, ADJUST_RATES(pasted_base, table_percentage))', "base",
        shading=None, room=(max(AGE_ROOM, len(table.rows)), max(_BASE_COLUMNS, len(table.rows[0]))),
    )  # fmt: skip


def _basis_sheet(book: Book, methods: list[ScaleSheet]) -> None:
    book.step("youngest_priced", "Youngest age that the basis follows for life", _YOUNGEST_PRICED)
    book.step("years_projected", "Years in which that life passes 120", f"={LIMITING_AGE + 1}-youngest_priced")
    book.step("basis_years", "Years of the basis", '=valuation_year&" to "&(valuation_year+years_projected)')
    book.step("method_number", "The chosen method's place in the list", "=MATCH(method, method_names, 0)")
    chosen = f"CHOOSE(method_number, {', '.join(str(each.scale) for each in methods)})"
    book.matrix_sheet(
        "Basis", "Your basis: the base table improved by the chosen method (qx)",
        "Any price takes this matrix as its mortality. Copy it as values to use it in another workbook.",
        f"={improved(chosen)}", "basis",
    )  # fmt: skip


def _results(book: Book) -> None:
    signed = "+0.00%;-0.00%;0.00%"
    book.result(
        "pension_cost", "Cost of a pension of {pension_amount:0} a year", "=pension_amount*annuity", look.COUNT,
        "For life, paid yearly in advance.",
    )  # fmt: skip
    book.result(
        "annuity", "Annuity of 1 a year in advance, at {pricing_age}",
        "=ANNUITY_DUE(basis, pricing_age, interest, , valuation_year)", note="On the Basis sheet, along the cohort.",
    )  # fmt: skip
    book.result(
        "expectancy", "Life expectancy at {pricing_age}, in years",
        '=LIFE_EXPECTANCY(basis, pricing_age, valuation_year, "cohort")', look.YEARS, "Complete, along the cohort.",
    )  # fmt: skip
    book.result(
        "cost_of_improvements", "Annuity over no future improvement", "=annuity/period_annuity-1", signed,
        "Against the valuation year's rates for ever.",
    )  # fmt: skip
    book.result(
        "over_lee_carter", "Annuity over Lee-Carter's", "=annuity/lc_annuity-1", signed, "On the same base table."
    )
    book.result(
        "spread_of_methods", "Dearest method over the cheapest", "=MAX(method_annuities)/MIN(method_annuities)-1",
        signed, "See the Methods sheet.",
    )  # fmt: skip
    book.result(
        "cost_of_long_term", "{grid_rate_step:2%} more long-term rate, CMI-style",
        "=INDEX(sensitivity_grid, 4, 2)/grid_centre-1", signed, "The change in the annuity. See the Sensitivity sheet.",
    )  # fmt: skip
    uses_rate = 'AND(method<>"Lee-Carter", method<>"Ensemble", method<>"Published scale")'
    words = f'=IF({uses_rate}, " to "&FIXED(100*long_term_rate, 2)&"% a year", "")'
    book.step("long_term_words", "The long-term rate in words, if the method uses it", words)
    book.answer(
        "A pension of {pension_amount:0} a year from age {pricing_age}, paid yearly in advance, costs {pension_cost:0} "
        "at {interest:2%} interest.",
        "The basis is {table_percentage:1%} of the {base_source} of {base_year}, improved by “{method}”"
        "{long_term_words}.",
        "Lee-Carter gives {lc_cost:0}.",
    )
    book.check(
        "The basis gives the chosen method's annuity", "ROUND(annuity-INDEX(method_annuities, method_number), 8)=0",
        "a formula on the Basis or Methods sheet has been changed.",
    )  # fmt: skip
    book.check(
        "The middle of the grid is the CMI-style annuity", "ROUND(grid_centre-apci_annuity, 8)=0",
        "a formula on the Sensitivity sheet has been changed.",
    )  # fmt: skip
    book.check(
        "Mortality is projected to improve", "annuity>=period_annuity",
        "the chosen method has it worsen. See the Heat maps sheet.", caution=True,
    )  # fmt: skip


def lay_out(data: TemplateData) -> Book:
    if not data.population.rates.years.is_single:
        raise InputError("the improvement-basis template needs single calendar years, and the data has periods.")
    book = Book(
        "Improvement basis", PURPOSE, data, front=FRONT, reports=("Methods", "Heat maps", "Sensitivity", "Basis")
    )
    book.pension_input()
    book.input(
        "pricing_age", "Age of the life", PRICED_AGE, "In the valuation year. It may be fractional.",
        validation=Validation(low=_YOUNGEST_PRICED, high=119), group=Group.PRODUCT,
    )  # fmt: skip
    book.interest_input()
    book.valuation_year_input()
    book.input(
        "long_term_rate", "Long-term rate of improvement", 0.015,
        "CMI-style tapers it from age 85, and the SOA's method from 62. Fitted models do not use it.", look.PERCENT,
        Validation(low=-0.02, high=0.05), Group.MORTALITY, ["long_term"],
    )  # fmt: skip
    _window_inputs(book)
    whole = _counts(book)
    counts, all_years = _window_sheet(book, whole), ", ".join(whole)
    methods = [cmi_style_sheet(book, counts), rpec_sheet(book, all_years), lee_carter_sheets(book, all_years)]
    methods += ensemble_sheets(book, all_years) + published_sheets(book)
    labels = tuple(each.label for each in methods)
    book.input(
        "method", "Method of improvement", "Published scale" if "scale" in data.files else labels[0],
        "The Methods sheet shows them all.", validation=Validation(labels), group=Group.MORTALITY,
    )  # fmt: skip
    _base_sheets(book, counts)
    _basis_sheet(book, methods)
    chart_place = methods_sheet(book, methods)
    heat_maps_sheet(book, methods)
    paths = improvement_chart(book, methods)
    add_chart(book.plan, *chart_place, paths)
    book.front_charts += [sensitivity_sheet(book, counts), paths]
    _results(book)
    book.side_issues |= {"SOA method": "SOA method", "Sensitivity": "Sensitivity sheet", "Observed": "Observed sheet"}
    book.side_issues |= dict.fromkeys(("Lee-Carter", "Lee-Carter fit"), "Lee-Carter")
    book.notes += stale_year_note(data)
    return book


TEMPLATE = Template(lay_out, needs_exposures=True, files=FILES, settings=("valuation-year", "base-year"))
