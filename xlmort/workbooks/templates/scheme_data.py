"""The buy-in template's data: the members, the curves, and the tables for both sexes, now and as they were."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from xlmort.core.axes import LIMITING_AGE, Window
from xlmort.core.calendar_days import date_of, day_number, years_between
from xlmort.core.errors import InputError, about
from xlmort.core.model_warnings import collected
from xlmort.data import files
from xlmort.data.cells import Rows, text_of
from xlmort.data.dates import read_date
from xlmort.functions.layouts.pensions.member_headers import column_meaning, is_personal
from xlmort.functions.layouts.pensions.members import DATE_COLUMNS, MemberListOptions, read_members
from xlmort.pricing.pensions.increases import ANY_INDEX
from xlmort.pricing.pensions.made_up import made_up_members
from xlmort.workbooks import look
from xlmort.workbooks.book import MATRIX_ROOM, YEAR_ROOM, Book, Group
from xlmort.workbooks.look import Style
from xlmort.workbooks.member_file import member_rows
from xlmort.workbooks.plan import Block, Formula, Shading, Validation
from xlmort.workbooks.template_data import TemplateData
from xlmort.workbooks.templates.fitted_window import window_steps
from xlmort.workbooks.templates.published_basis import published_scale, published_table, table_format

DATE_FORMAT = "yyyy-mm-dd"
SEXES = ("men", "women")
MODELS = ("LC", "CBD", "APC", "M7")
_SAMPLE_DATE, _SAMPLE_SIZE = dt.date(2026, 12, 31), 300
_SPARE_ROWS, _SPARE_COLUMNS = 1_000, 8
_SPOUSE_MARGIN = 5  # years by which an assumed spouse may be younger than the member
_YOUNGEST_ADULT = 20  # where the list cannot be read yet
_YEARS_SINCE_PREVIOUS = 3
_TERMS = (1, 2, 5, 10, 15, 20, 30, 40, 50)
_INTEREST = (0.040, 0.040, 0.041, 0.044, 0.046, 0.047, 0.047, 0.045, 0.043)
_INFLATION = (0.034, 0.033, 0.032, 0.031, 0.031, 0.031, 0.030, 0.029, 0.029)
_SINCE_PREVIOUS = {"interest": 0.003, "inflation": 0.001}  # by which the made-up curves have risen
_COLUMN_FORMATS = {
    **dict.fromkeys(DATE_COLUMNS, DATE_FORMAT),
    **dict.fromkeys(("increase", "revaluation", "spouse_share"), "0.0%"),
    "pension": look.MONEY,
    "factor": "0.00",
}
_CURVE_ROOM = {"interest": 161, "inflation": 61}


@dataclass(frozen=True)
class SchemeData:
    """`youngest` is the age from which the tables are needed. `indices` are the headers of the inflation curves."""

    members: Rows
    previous: Rows
    name: str
    valuation: dt.date
    youngest: int
    indices: tuple[str, ...]
    is_made_up: bool


def scheme_data(data: TemplateData) -> SchemeData:
    given, valuation = data.files.get("members"), dt.date.today() if "members" in data.files else _SAMPLE_DATE
    if "valuation-date" in data.settings:
        with about("--valuation-date"):
            valuation = date_of(read_date(data.settings["valuation-date"]))
    if given is None:
        members = made_up_members(_SAMPLE_SIZE, valuation)
        previous, name = [*members[:-4], *made_up_members(_SAMPLE_SIZE + 6, valuation, seed=2)[-6:]], "a made-up scheme"
    else:
        members = previous = member_rows(given)
        name = given.path.stem
    try:
        with collected():  # the workbook's own formulas give the warnings, and any refusal
            read = read_members(members, MemberListOptions())
    except InputError:
        return SchemeData(members, previous, name, valuation, _YOUNGEST_ADULT, ("Spot",), given is None)
    tranches = read.scheme(day_number(valuation)).tranches.filled(1.0, _SPOUSE_MARGIN, True)
    born = np.concatenate((tranches.born, tranches.spouse_born[tranches.has_spouse]))
    youngest = max(int(years_between(born.max(), day_number(valuation))), 0) if len(born) else _YOUNGEST_ADULT
    named = sorted({rule.index for rule in read.rules if rule.index})
    several = len(set(named) - {ANY_INDEX}) > 1
    indices = tuple("Spot" if index == ANY_INDEX else index.upper() for index in named) if several else ("Spot",)
    return SchemeData(members, previous, name, valuation, youngest, indices, given is None)


def member_sheets(book: Book, scheme: SchemeData) -> Block:
    """The names `members`, `previous_members` and `personal_columns`."""
    blocks = []
    for tab, title, rows in (
        ("Members", "The members", scheme.members),
        ("Previous members", "The members at the previous quote, for the analysis of change", scheme.previous),
    ):
        note = "For another list, clear from row 4 down and paste at A4, with its header row. Pensions are a year."
        sheet = book.plan.sheet(tab, title, note)
        formats = [_COLUMN_FORMATS.get(column_meaning(cell) or "", look.GENERAL) for cell in rows[0]]
        room = len(scheme.members) + max(_SPARE_ROWS, len(rows) // 10), len(rows[0]) + _SPARE_COLUMNS
        blocks.append(sheet.block("A4", rows, room, tab.casefold().replace(" ", "_"), (*formats, look.GENERAL)))
        longest = [max(len(text_of(row[j])) for row in rows[:2000]) for j in range(len(rows[0]))]
        sheet.set_widths(*(min(max(1.15 * length + 2, 11), 60) for length in longest))
        sheet.freeze = "B5"
    book.pasted += blocks
    source = f"{scheme.name}: {len(scheme.members) - 1:,} rows."
    book.sources.append(f"Members of {source}" if scheme.is_made_up else f"Members from {source}")
    personal = [
        cell for cell in scheme.members[0] if is_personal(cell) or column_meaning(cell) in ("born", "spouse_born")
    ]
    note = "Headers, with ; between, of the columns that a shared copy can leave out."
    book.input("personal_columns", "Personal columns", "; ".join(map(text_of, personal)), note, look.AS_TYPED)
    found = 'ISNUMBER(SEARCH("; "&INDEX(members, 1, 0)&";", "; "&personal_columns&";"))*(INDEX(members, 1, 0)<>"")'
    book.step("personal_count", "Columns of the members that are marked personal", f"=SUMPRODUCT({found})")
    return blocks[0]


def _curve_rows(book: Book, scheme: SchemeData, kind: str) -> Rows:
    if kind == "inflation":
        return [
            ["Term", *scheme.indices],
            *([t, *[r] * len(scheme.indices)] for t, r in zip(_TERMS, _INFLATION, strict=True)),
        ]
    if (given := book.data.files.get("curve")) is None:
        return [["Term", "Spot"], *map(list, zip(_TERMS, _INTEREST, strict=True))]
    with about("--curve"):
        imported = files.read_file(given.path, given.series)
        if not isinstance(imported.content, list) or imported.content[0] != ["Term", "Spot"]:
            raise InputError(f"{given.path.name} holds no spot curve. Give a file with the columns Term and Spot.")
    book.sources.append(f"Interest: {imported.source}")
    return imported.content


def curve_sheet(book: Book, scheme: SchemeData) -> None:
    """The names `interest_curve` and `inflation_curve`, and each of them after `previous_`."""
    note = "Effective spot rates by term in years, rising. Paste over them; one row gives a flat rate."
    sheet = book.plan.sheet("Curves", "Interest and inflation", note)
    column, blocks = 1, {}
    for prefix in ("", "previous_"):
        for kind, room in _CURVE_ROOM.items():
            rows = _curve_rows(book, scheme, kind) if not prefix else list(blocks[kind].content)
            if prefix and scheme.is_made_up:
                rows = [
                    rows[0],
                    *([term, *(round(r - _SINCE_PREVIOUS[kind], 6) for r in rates)] for term, *rates in rows[1:]),
                ]
            sheet.put((4, column), f"{prefix}{kind}".replace("_", " ").capitalize(), Style.SECTION)
            width = len(rows[0])
            blocks[prefix + kind] = sheet.block(
                (5, column), rows, (room, width), f"{prefix}{kind}_curve", (look.GENERAL, "0.000%")
            )
            column += width + 1
    sheet.freeze = "A6"
    book.pasted += blocks.values()
    if not scheme.is_made_up:
        kinds = ["inflation"] if "curve" in book.data.files else ["interest", "inflation"]
        for kind in kinds:
            total = sum(cell for row in list(blocks[kind].content)[1:] for cell in row)
            made_up = book.step(f"made_up_{kind}", f"Control total of the made-up {kind} curve", total, look.RATE)
            book.check(
                f"The {kind} curve is your own", f"ROUND(SUM({kind}_curve)-{made_up}, 9)<>0",
                "it is made up. Paste yours on the Curves sheet.", caution=True,
            )  # fmt: skip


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


def _fit_formula(arguments: str, years: str) -> str:
    return f'MORT_FIT(model, {arguments}, fit_ages, {years}, "exclude="&excluded_years)'


def mortality_sheets(book: Book, scheme: SchemeData) -> None:
    """For men and for women, the names `fit_`, `table_` and `previous_table_` and the sex."""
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
            name = f"{prefix}table_{sex}"
            tab = name.replace("_", " ").capitalize()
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
            name = f"{prefix}table_{sex}"
            if scale:
                tab, formula = (
                    name.replace("_", " ").capitalize(),
                    f"=APPLY_IMPROVEMENT({base}, improved_from, {scale})",
                )
                book.matrix_sheet(tab, f"{tab}: rates by age and year", "The published table, improved.", formula, name)
            else:
                book.plan.sheets[-1].define(name, book.plan.names[base])


def _pasted_table(book: Book, name: str, rows: Rows, number_format: str) -> None:
    tab = name.replace("_", " ").capitalize()
    sheet = book.plan.sheet(tab, tab, "For another, clear from row 4 down and paste at A4, with its labels.")
    book.pasted.append(sheet.block("A4", rows, MATRIX_ROOM, name, (look.GENERAL, number_format)))
    sheet.freeze = "B5"
