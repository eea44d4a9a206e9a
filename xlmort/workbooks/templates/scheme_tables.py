"""The buy-in template's tables for both sexes, now and at the previous quote: from fits, or as published."""

from dataclasses import replace

from xlmort.core.axes import LIMITING_AGE, Window
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, text_of
from xlmort.workbooks import look
from xlmort.workbooks.book import AGE_ROOM, MATRIX_ROOM, YEAR_ROOM, Book, DataBlocks, Group
from xlmort.workbooks.plan import Block, Formula, Shading, Validation
from xlmort.workbooks.template_data import PANDEMIC_YEARS, TemplateData
from xlmort.workbooks.templates.fitted_window import window_steps
from xlmort.workbooks.templates.published_basis import published_scale, published_table, table_format
from xlmort.workbooks.templates.scheme_data import SchemeData

SEXES = ("men", "women")
ENSEMBLE = "ensemble"
MODELS = ("LC", "CBD", "APC", "M7")
_YEARS_SINCE_PREVIOUS, _FEWEST_ENSEMBLE_YEARS = 3, 5
_PREVIOUS = 'Previous quote, whose inputs start with "Previous"'  # a warning's cure names the present quote's
_FIT_COLUMNS = 24


def _takes_ensemble(data: TemplateData) -> bool:
    """It needs deaths and exposures for five single years."""
    years = data.population.rates.select(None, data.years).years
    return data.has_exposures and years.is_single and len(years) >= _FEWEST_ENSEMBLE_YEARS


def _fit_inputs(book: Book, scheme: SchemeData) -> None:
    """Tables that come from the fits must reach down to the youngest life."""
    data = book.data
    first = max(scheme.youngest // 5 * 5, *(population.rates.ages.first for population in data.populations))
    if "table" not in data.files and first < data.ages.first:
        book.data = replace(data, ages=Window(first, data.ages.last))
        book.notes.append(f"The ages fitted start at {first}, so that the tables cover the youngest member or spouse.")
    models = (ENSEMBLE, *MODELS) if _takes_ensemble(data) else MODELS
    note = "Sets the trend's risk" + ("." if "table" in data.files else ", and the tables.")
    book.input("model", "Mortality model", models[0], note, validation=Validation(models), group=Group.MORTALITY)
    book.window_inputs()
    book.exclusion_input()
    book.step("fit_options", "Options for the fits", '="exclude="&excluded_years')
    book.step("is_joint", "The sexes are fitted together", f'=model="{ENSEMBLE}"')
    for sex in SEXES:
        book.step(f"{sex}_option", f"Option that picks the {sex}", f'="population="&IF(is_joint, "{sex}", "")')


def _stacks(book: Book, data: dict[str, DataBlocks]) -> None:
    sheet = book.plan.sheet("Both sexes", "The data of both sexes, stacked", "The ensemble is fitted to these.")
    height = 2 * AGE_ROOM
    for place, kind in enumerate(("deaths", "exposures")):
        pairs = ", ".join(f'"{sex}", {getattr(blocks, kind)}' for sex, blocks in data.items())
        formula, formats = Formula(f"=STACK_POPULATIONS({pairs})"), (look.GENERAL, look.GENERAL, look.COUNT)
        sheet.block((4 + place * (height + 1), 1), formula, (height, YEAR_ROOM + 1), f"both_{kind}", formats)
    sheet.widths[1], sheet.freeze = 12, "C5"


def _fit_sheet(book: Book, sex: str, data: DataBlocks, previous: bool = False) -> Block:
    years, tab = ("previous_years", f"Previous fit {sex}") if previous else ("fit_years", f"Fit {sex}")
    options = "old_exclude" if previous else "fit_options"
    formula = f"MORT_FIT(model, {data.arguments}, fit_ages, {years}, {options})"
    if _takes_ensemble(book.data):
        together = f"ENSEMBLE_FIT(both_deaths, both_exposures, fit_ages, {years}, {options})"
        formula = f"IF(is_joint, {together}, {formula})"
    sheet = book.plan.sheet(tab, f"{tab}: the model's parameters", "The ensemble's sheet holds both sexes.")
    name = f"{'old_' * previous}fit_{sex}"
    fit = sheet.block("A4", Formula(f"={formula}"), (YEAR_ROOM, _FIT_COLUMNS), name, (look.GENERAL, look.TEXT))
    sheet.set_widths(20, 26, *[18] * 10, *[21] * (_FIT_COLUMNS - 12))
    sheet.shadings.append((fit.area.part(1, 2), Shading.PARAMETERS))
    sheet.freeze = "A5"
    return fit


def _named(prefix: str, sex: str) -> tuple[str, str]:
    """The name and the tab of a table."""
    return (f"old_{sex}", f"Previous table {sex}") if prefix else (f"table_{sex}", f"Table {sex}")


def mortality_sheets(book: Book, scheme: SchemeData) -> None:
    """For men and for women, the names `fit_`, `table_` and `old_` and the sex; and `men_option` and `women_option`.

    Where the tables are projected, `lee_carter_` and the sex are that model's, whichever is chosen.
    """
    _fit_inputs(book, scheme)
    men_first = sorted(book.data.populations, key=lambda each: (each.people == "women") - (each.people == "men"))
    data = {sex: book.data_sheets(population, f"_{sex}") for sex, population in zip(SEXES, men_first, strict=True)}
    if _takes_ensemble(book.data):
        _stacks(book, data)
    fits = {sex: _fit_sheet(book, sex, blocks) for sex, blocks in data.items()}
    for sex, fit in fits.items():
        book.audit_fit(f"Fit for {sex}", fit)
        converged = f'IF(is_joint, TRUE, {fit.lookup("converged")}&""="yes")'
        book.check(f"The fit for {sex} converged", converged, f"see the Fit {sex} sheet.")
    if "table" in book.data.files:
        _published_tables(book)
    else:
        _projection_steps(book, fits[SEXES[0]])
        _projected_tables(book, data)


def _projection_steps(book: Book, fit: Block) -> None:
    if "base-year" in book.data.settings:
        raise InputError("--base-year is the year that the rates of --table describe. Give both, or neither.")
    years = book.data.years
    earlier = years.last - _YEARS_SINCE_PREVIOUS * (years.last - years.first >= 15)
    if earlier in PANDEMIC_YEARS and earlier < years.last:  # its last year would set the trend
        earlier = PANDEMIC_YEARS[0] - 1
    previous = Window(years.first, earlier) if book.data.population.rates.years.is_single else years
    note = "The previous quote's tables come from the same model on these years."
    book.input("previous_years", "Previous years to fit", str(previous), note, look.AS_TYPED, group=Group.MORTALITY)
    note = 'The previous quote\'s own "Years given no weight". Blank for none.'
    book.input("previous_excluded", "Previous years given no weight", None, note, look.AS_TYPED, group=Group.MORTALITY)
    book.step("old_exclude", "Options for the previous fits", '="exclude="&previous_excluded')
    book.step("closing_age", "Age at which the tables close", LIMITING_AGE)
    window_steps(book, fit)
    for name, label, formula in (
        ("final_year", "Year in which the youngest life passes it", "YEAR(valuation_date)+closing_age-youngest_age+1"),
        ("horizon", "Years projected", "final_year-last_fitted_year"),
        ("old_horizon", "Years projected at the previous quote", "final_year-VALUE(RIGHT(previous_years, 4))"),
        ("with_history", "Option for a valuation within the data",
         'IF(YEAR(valuation_date)>last_fitted_year, "", "history")'),
    ):  # fmt: skip
        book.step(name, label, f"={formula}")


def _projected_tables(book: Book, data: dict[str, DataBlocks]) -> None:
    for sex, blocks in data.items():
        own = f'{sex}_option&"; "&with_history'
        old = _fit_sheet(book, sex, blocks, previous=True)
        lee_carter = f'MORT_FIT("LC", {blocks.arguments}, fit_ages, fit_years, fit_options)'
        for (name, tab), projected, note in (
            (_named("", sex), f"fit_{sex}, horizon, , , {own}", "Closed to age 120. Every value reads this sheet."),
            (_named("previous_", sex), f"{old}, old_horizon, , , {own}", "For the analysis of change."),
            ((f"lee_carter_{sex}", f"Lee-Carter {sex}"), f"{lee_carter}, horizon, , , with_history", "To compare."),
        ):
            formula = f"=CLOSE_TABLE(PROJECT_RATES({projected}))"
            book.matrix_sheet(tab, f"{tab}: projected central death rates (mx)", note, formula, name)
        book.side_issues[f"Lee-Carter {sex}"] = "Lee-Carter, for comparison"
        book.side_issues |= dict.fromkeys((f"Previous fit {sex}", f"Previous table {sex}"), _PREVIOUS)
    book.asides |= {"Lee-Carter, for comparison", _PREVIOUS}


def _published_tables(book: Book) -> None:
    """Each is pasted as it came, and improved by its scale, or by a yearly rate that starts at 0."""
    given, settings = book.data.files, book.data.settings
    if "female-table" not in given:
        raise InputError("--table is for men. Give --female-table too, which may be the same file.")
    if ("scale" in given) != ("female-scale" in given):
        raise InputError("--scale is for men and --female-scale for women. Give both, which may be the same file.")
    if "scale" in given and "base-year" not in settings:
        raise InputError("--scale runs from the year that the table's rates describe. Give it, as in --base-year 2014.")
    tables = {
        sex: published_table(given[flag], f"--{flag}")
        for sex, flag in zip(SEXES, ("table", "female-table"), strict=True)
    }
    by_age = {sex: text_of(table.rows[0][0]).casefold() == "age" for sex, table in tables.items()}
    if "scale" in given or any(by_age.values()):
        year, bounds = int(settings.get("base-year") or 0) or None, Validation(low=1500, high=2600, whole=True)
        note = "The year that the tables' rates describe." + ("" if year else " Blank is that of the valuation.")
        book.input("base_year", "Base year of the tables", year, note, look.WHOLE, bounds, Group.MORTALITY)
        book.step(
            "improved_from", "Year from which the tables improve", "=IF(base_year>0, base_year, YEAR(valuation_date))"
        )
    if "scale" not in given and any(by_age.values()):
        note, bounds = "The fall in every rate, each year from the base year.", Validation(low=-0.05, high=0.1)
        book.input("improvement", "Yearly improvement", 0.0, note, look.PERCENT, bounds, Group.MORTALITY)
        book.check(
            "The tables allow for improvements",
            "improvement<>0",
            "give a yearly improvement, or build with --scale.",
            True,
        )
    for (sex, table), flag in zip(tables.items(), ("scale", "female-scale"), strict=True):
        _pasted_table(book, f"published_{sex}", table.rows, table_format(table.rows))
        _pasted_table(book, f"previous_base_{sex}", table.rows, table_format(table.rows))
        book.sources.append(f"{sex.capitalize()}: {table.source}")
        scale = "improvement" if by_age[sex] else ""
        if flag in given:
            scale = f"scale_{sex}"
            _pasted_table(book, scale, published_scale(given[flag], f"--{flag}").rows, look.PERCENT)
        for prefix, base in (("", f"published_{sex}"), ("previous_", f"previous_base_{sex}")):
            name, tab = _named(prefix, sex)
            if scale:
                formula = f"=APPLY_IMPROVEMENT({base}, improved_from, {scale})"
                book.matrix_sheet(tab, f"{tab}: rates by age and year", "The published table, improved.", formula, name)
            else:
                book.plan.sheets[-1].define(name, book.plan.names[base])


def _pasted_table(book: Book, name: str, rows: Rows, number_format: str) -> None:
    tab = name.replace("_", " ").capitalize()
    sheet = book.plan.sheet(tab, tab, "For another, clear from row 4 down and paste at A4, with its labels.")
    book.pasted.append(sheet.block("A4", rows, MATRIX_ROOM, name, (look.GENERAL, number_format)))
    sheet.set_widths(*[13] * len(rows[0]))
    sheet.freeze = "B5"
