"""The pricing template's sheet for the spouse's own table."""

import math

from xlmort import functions
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import collected, warn
from xlmort.data.cells import Rows
from xlmort.workbooks import look
from xlmort.workbooks.book import MATRIX_ROOM, Book, Group
from xlmort.workbooks.templates.central_basis import central_basis
from xlmort.workbooks.templates.published_basis import published_table, stops_short, table_format

_YEARS_TO_SPARE = 30  # by which the valuation year may be moved on
_DECIMALS = 8


def _table(book: Book) -> tuple[Rows, str]:
    """The given table, or else the other sex's projection, or else none; and its name."""
    data = book.data
    if "spouse-table" in data.files:
        table = published_table(data.files["spouse-table"], "--spouse-table")
        book.sources.append(f"Spouse: {table.source}")
        year = next(line.value for line in book.inputs if line.name == "valuation_year")
        if not stops_short(table.rows, year if isinstance(year, int) else None):
            return table.rows, table.name
        book.sources[-1] += "; extended to age 120 by Kannisto's law"
        return functions.CLOSE_TABLE(table.rows), table.name
    if data.partner:
        try:
            with collected():  # a shock in the data is the member's too, whose fit warns of it
                rows = central_basis(data.partner, data, data.first_valued_year + _YEARS_TO_SPARE)
        except InputError as error:
            warn(
                f"The spouse is valued on the member's table, as the {data.partner.people} could not be fitted. {error}"
            )
        else:
            rounded = [[round(cell, _DECIMALS) if isinstance(cell, float) else cell for cell in row] for row in rows]
            return rounded, f"{data.partner.people}, {data.years.first}-{data.years.last}"
    return [[None]], "no table"


def add_spouse_table(book: Book) -> None:
    """The names `spouse_table` and `spouse_table_name`."""
    rows, name = _table(book)
    note = "Says what the Spouse table sheet holds. Its rates are values: they do not follow the inputs."
    book.input("spouse_table_name", "Name of the spouse's table", name, note, look.AS_TYPED, group=Group.MORTALITY)
    note = "For another, clear from row 4 down and paste any closed table at A4. Left empty, the member's is used."
    sheet = book.plan.sheet("Spouse table", "The spouse's own table", note)
    sheet.block("A4", rows, MATRIX_ROOM, "spouse_table", (look.GENERAL, table_format(rows)))
    sheet.freeze = "B5"
    if book.data.partner and "spouse-table" not in book.data.files and len(rows) > 1:
        total = math.fsum(cell for row in rows for cell in row if isinstance(cell, int | float))
        book.step("spouse_total", "Control total of the spouse's table as built", total, look.MONEY)
        book.check(
            "The spouse's table is as new as the data",
            "NOT(AND(data_changed, ABS(SUM(spouse_table)-spouse_total)<0.0001))",
            "it comes from the data that the workbook was built on. Replace it, or clear it.", caution=True,
        )  # fmt: skip
