"""The spouse's own table in the pricing template: one that is pasted, or else the other sex's projection."""

from xlmort import functions
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import collected, warn
from xlmort.data.cells import Rows
from xlmort.data.ranges import matrix_rows
from xlmort.workbooks import look
from xlmort.workbooks.audit_sheet import control_total
from xlmort.workbooks.book import MATRIX_ROOM, YEAR_ROOM, Book, Group
from xlmort.workbooks.plan import Block, Formula, Shading, Validation
from xlmort.workbooks.templates.ensemble_choice import CHOSEN, suits_ensemble
from xlmort.workbooks.templates.published_basis import published_table, stops_short, table_format

_AUTOMATIC, _SHEETS, _NONE, _FILE, _PASTED = "automatic", "Spouse sheets", "none", "HMD file", "Spouse table"
_KINDS = {
    "deaths": ("Deaths", look.COUNT),
    "exposures": ("Exposures (person-years)", look.COUNT),
    "rates": ("Central death rates (mx)", look.RATE),
}
_PASTE_NOTE = "Clear from row 4 down and paste a matrix at A4. If the member's data is a whole HMD file, that is read."
_WORKINGS = ("Spouse as read", "Spouse fit", "Spouse closed")


def _given_table(book: Book) -> tuple[Rows, str]:
    """The table of --spouse-table, closed, and its name."""
    if "spouse-table" not in book.data.files:
        return [[None]], "a pasted table"
    table = published_table(book.data.files["spouse-table"], "--spouse-table")
    book.sources.append(f"Spouse: {table.source}")
    year = next(line.value for line in book.inputs if line.name == "valuation_year")
    if not stops_short(table.rows, year if isinstance(year, int) else None):
        return table.rows, table.name
    book.sources[-1] += "; extended to age 120 by Kannisto's law"
    return functions.CLOSE_TABLE(table.rows), table.name


def _table_sheet(book: Book) -> None:
    rows, name = _given_table(book)
    note = "Says what the Spouse table sheet holds, if that is filled in."
    book.input("spouse_table_name", "Name of the spouse's table", name, note, look.AS_TYPED, group=Group.MORTALITY)
    note = "Optional: paste any closed table at A4. It is then the spouse's as it stands, whatever the other inputs."
    sheet = book.plan.sheet(_PASTED, "A ready-made table for the spouse", note)
    sheet.block("A4", rows, MATRIX_ROOM, "spouse_table", (look.GENERAL, table_format(rows)))
    sheet.freeze = "B5"
    book.step("spouse_pasted", "The Spouse table sheet is filled in", "=COUNT(spouse_table)>0")


def _partner_rows(book: Book, kinds: tuple[str, ...]) -> list[Rows]:
    """The other sex's data, if the files have it and it can be fitted."""
    data, partner = book.data, book.data.partner
    if partner:
        given = [matrix_rows(getattr(partner, kind)) for kind in kinds]
        try:
            with collected():  # the workbook's formulas give the warnings
                functions.LC_FIT(*given, ages=str(data.ages), years=str(data.years))
        except InputError as error:
            warn(f"The spouse is valued on the member's table, as the {partner.people} could not be fitted. {error}")
        else:
            return given
    return [[[None]] for _ in kinds]


def _data_sheets(book: Book, kinds: tuple[str, ...]) -> list[Block]:
    blocks = []
    for kind, rows in zip(kinds, _partner_rows(book, kinds), strict=True):
        title, number_format = _KINDS[kind]
        sheet = book.plan.sheet(f"Spouse {kind}", f"{title} of the spouse's sex", _PASTE_NOTE)
        blocks.append(sheet.block("A4", rows, MATRIX_ROOM, f"spouse_{kind}", (look.GENERAL, number_format)))
        sheet.freeze = "B5"
    book.pasted += blocks
    return blocks


def _source_steps(book: Book, member: str, blocks: list[Block]) -> None:
    """The name `spouse_source`. Data that was left behind when the member's was replaced is not used unasked."""
    note = "automatic: a pasted HMD file's other sex, or the Spouse sheets if they are up to date."
    choices = Validation((_AUTOMATIC, _SHEETS, _NONE))
    book.input("spouse_data", "Spouse's data", _AUTOMATIC, note, validation=choices, group=Group.MORTALITY)
    cells = ", ".join(map(str, blocks))
    book.step("spouse_total", "Control total of the spouse's data as built", control_total(blocks), look.MONEY)
    left_behind = f"=AND(population_changed, spouse_total>0, ABS(SUM({cells})-spouse_total)<=spouse_total*1E-12)"
    book.step("spouse_is_old", "The member's data has changed, and the spouse's has not", left_behind)
    other = '=IF(data_series="Male", "Female", IF(data_series="Female", "Male", ""))'
    book.step("spouse_series", "The spouse's series of a pasted HMD file", other)
    in_file = f'IF(spouse_series="", "{_NONE}", "{_FILE}")'
    on_sheets = f'IF(OR(spouse_is_old, COUNT({cells})=0), "{_NONE}", "{_SHEETS}")'
    book.step("spouse_found", "The spouse's data, if automatic", f"=IF({member}_is_long, {in_file}, {on_sheets})")
    source = f'=IF(spouse_pasted, "{_PASTED}", IF(spouse_data="{_AUTOMATIC}", spouse_found, spouse_data))'
    book.step("spouse_source", "The spouse's data in use", source)
    book.step(
        "spouse_fitted", "The spouse's table is projected", f'=OR(spouse_source="{_FILE}", spouse_source="{_SHEETS}")'
    )
    book.check(
        "The spouse's data is as new as the member's",
        f'NOT(AND(spouse_is_old, spouse_source="{_NONE}", spouse_data="{_AUTOMATIC}"))',
        "so the spouse is on the member's table. Paste the other sex's data on the Spouse sheets, or set "
        "\"Spouse's data\" on Inputs.", caution=True,
    )  # fmt: skip


def _projection_sheets(book: Book, kinds: tuple[str, ...], blocks: list[Block]) -> None:
    as_read, fit, closed = _WORKINGS
    sheet = book.plan.sheet(as_read, "The spouse's data as it is read", "The ages and years to fit.")
    sheet.freeze, sheet.widths[1] = "B5", 12
    for place, (kind, block) in enumerate(zip(kinds, blocks, strict=True)):
        from_file = f"MORT_MATRIX({kind}_long, spouse_series, fit_ages, fit_years)"
        from_sheet = f'IF(spouse_fitted, MORT_MATRIX({block}, , fit_ages, fit_years), "")'
        formula = Formula(f'=IF(spouse_source="{_FILE}", {from_file}, {from_sheet})')
        sheet.block((4 + place * (MATRIX_ROOM[0] + 1), 1), formula, MATRIX_ROOM, f"{kind}_2", block.formats)

    data = "deaths_2, exposures_2" if len(kinds) > 1 else "rates_2, "
    call = f"LC_FIT({data}, fit_method, fit_ages, fit_years, fit_options)"
    if suits_ensemble(book.data):
        call = f"IF({CHOSEN}, ENSEMBLE_FIT({data}, fit_ages, fit_years, exclusion), {call})"
    sheet = book.plan.sheet(fit, "The spouse's parameters", "The member's model and settings, on the spouse's data.")
    formula, formats = Formula(f'=IF(spouse_fitted, {call}, "")'), (look.GENERAL, look.TEXT, look.GENERAL)
    block = sheet.block("A4", formula, (YEAR_ROOM + 100, 18), "spouse_fit", formats)
    sheet.shadings.append((block.area.part(1, 2), Shading.PARAMETERS))  # which columns hold labels depends on the model
    sheet.set_widths(20, 26)
    sheet.freeze = "A5"
    book.matrix_sheet(
        closed, "The spouse's basis: projected rates (mx), closed to age 120",
        "Projected and closed as the member's are. It is empty while the spouse is on another table.",
        '=IF(spouse_fitted, CLOSE_TABLE(PROJECT_RATES(spouse_fit, horizon, jump_off, , past_years)), "")',
        "spouse_closed",
    )  # fmt: skip
    book.side_issues |= dict.fromkeys(_WORKINGS, "The spouse")


def add_spouse_table(book: Book) -> str:
    """The names `has_spouse_table` and `spouse_basis`, which is in words. Gives the table, as formula text."""
    projected = bool(book.data.populations) and "spouse-table" not in book.data.files
    table, has_table, otherwise = "spouse_table", "=spouse_pasted", '"none, so the Summary uses the member\'s"'
    if projected:
        kinds = ("deaths", "exposures") if book.data.has_exposures else ("rates",)
        blocks = _data_sheets(book, kinds)
        _source_steps(book, kinds[0], blocks)
        _projection_sheets(book, kinds, blocks)
        table, has_table = "IF(spouse_pasted, spouse_table, spouse_closed)", "=OR(spouse_pasted, spouse_fitted)"
        otherwise = f'IF(spouse_fitted, "projected as the member\'s is, from the "&spouse_source, {otherwise})'
    _table_sheet(book)
    book.step("has_spouse_table", "The spouse has a table", has_table)
    book.step("spouse_basis", "The spouse's table, in words", f"=IF(spouse_pasted, spouse_table_name, {otherwise})")
    return table
