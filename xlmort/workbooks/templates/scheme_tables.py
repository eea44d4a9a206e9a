"""The buy-in template's tables for both sexes, now and at the previous quote: from fits, or as published."""

from dataclasses import replace

from xlmort.core.axes import LIMITING_AGE, Window
from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, text_of
from xlmort.workbooks import look
from xlmort.workbooks.book import MATRIX_ROOM, YEAR_ROOM, Book, Group
from xlmort.workbooks.plan import Block, Formula, Shading, Validation
from xlmort.workbooks.templates.fitted_window import window_steps
from xlmort.workbooks.templates.published_basis import published_scale, published_table, table_format
from xlmort.workbooks.templates.scheme_data import SchemeData

SEXES = ("men", "women")
MODELS = ("LC", "CBD", "APC", "M7")
_YEARS_SINCE_PREVIOUS = 3


def _fit_inputs(book: Book, scheme: SchemeData) -> None:
    """Tables that come from the fits must reach down to the youngest life."""
    data = book.data
    first = max(scheme.youngest // 5 * 5, *(population.rates.ages.first for population in data.populations))
    if "table" not in data.files and first < data.ages.first:
        book.data = replace(data, ages=Window(first, data.ages.last))
        book.notes.append(f"The ages fitted start at {first}, so that the tables cover the youngest member or spouse.")
    note = "Sets the trend's risk" + ("." if "table" in data.files else ", and the tables.")
    book.input("model", "Mortality model", MODELS[0], note, validation=Validation(MODELS), group=Group.MORTALITY)
    book.window_inputs()
    book.exclusion_input()


def _named(prefix: str, sex: str) -> tuple[str, str]:
    """The name and the tab of a table."""
    return (f"old_{sex}", f"Previous table {sex}") if prefix else (f"table_{sex}", f"Table {sex}")


def _fit_formula(arguments: str, years: str) -> str:
    return f'MORT_FIT(model, {arguments}, fit_ages, {years}, "exclude="&excluded_years)'


def mortality_sheets(book: Book, scheme: SchemeData) -> None:
    """For men and for women, the names `fit_`, `table_` and `old_` and the sex."""
    _fit_inputs(book, scheme)
    men_first = sorted(book.data.populations, key=lambda each: (each.people == "women") - (each.people == "men"))
    arguments, fits = {}, []
    for sex, population in zip(SEXES, men_first, strict=True):
        arguments[sex] = book.data_sheets(population, f"_{sex}").arguments
        sheet = book.plan.sheet(f"Fit {sex}", f"The model's parameters: {sex}", "Fitted to the population's data.")
        formula, formats = Formula(f"={_fit_formula(arguments[sex], 'fit_years')}"), (look.GENERAL, look.TEXT)
        fits.append(sheet.block("A4", formula, (YEAR_ROOM, 16), f"fit_{sex}", formats))
        sheet.set_widths(20, 26, *[12] * 14)
        sheet.shadings.append((fits[-1].area.part(1, 2), Shading.PARAMETERS))
        sheet.freeze = "A5"
        book.audit_fit(f"Fit for {sex}", fits[-1])
        book.check(
            f"The fit for {sex} converged", f'{fits[-1].lookup("converged")}&""="yes"', f"see the Fit {sex} sheet."
        )
    if "table" in book.data.files:
        _published_tables(book)
    else:
        _projected_tables(book, arguments, fits[0])


def _projected_tables(book: Book, arguments: dict[str, str], fit: Block) -> None:
    if "base-year" in book.data.settings:
        raise InputError("--base-year is the year that the rates of --table describe. Give both, or neither.")
    years = book.data.years
    earlier = years.last - _YEARS_SINCE_PREVIOUS * (years.last - years.first >= 15)
    previous = Window(years.first, earlier) if book.data.population.rates.years.is_single else years
    note = "The previous quote's tables come from the same model on these years."
    book.input("previous_years", "Previous years to fit", str(previous), note, look.AS_TYPED, group=Group.MORTALITY)
    book.step("closing_age", "Age at which the tables close", LIMITING_AGE)
    window_steps(book, fit)
    book.step(
        "final_year", "Year in which the youngest life passes it", "=YEAR(valuation_date)+closing_age-youngest_age+1"
    )
    book.step("previous_last_year", "Last year fitted at the previous quote", "=VALUE(RIGHT(previous_years, 4))")
    book.step(
        "with_history",
        "Option for a valuation within the data",
        '=IF(YEAR(valuation_date)>last_fitted_year, "", "history")',
    )
    for sex in SEXES:
        for prefix, fitted, last, note in (
            ("", f"fit_{sex}", "last_fitted_year", "Projected, and closed to age 120. Every value reads this sheet."),
            (
                "previous_",
                _fit_formula(arguments[sex], "previous_years"),
                "previous_last_year",
                "For the analysis of change.",
            ),
        ):
            name, tab = _named(prefix, sex)
            formula = f"=CLOSE_TABLE(PROJECT_RATES({fitted}, final_year-{last}, , , with_history))"
            book.matrix_sheet(tab, f"{tab}: central death rates (mx)", note, formula, name)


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
    sheet.freeze = "B5"
