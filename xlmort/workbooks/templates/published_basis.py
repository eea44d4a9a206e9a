"""The pricing template's basis from a published table, with an improvement scale or without."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from textwrap import shorten

from xlmort import functions
from xlmort.core.axes import LIMITING_AGE
from xlmort.core.errors import InputError, about
from xlmort.core.model_warnings import collected
from xlmort.data import files
from xlmort.data.cells import Rows
from xlmort.functions.layouts.mortality import RateOptions, read_mortality
from xlmort.tables.survival.mortality import calendar_years
from xlmort.workbooks import look
from xlmort.workbooks.book import AGE_ROOM, YEAR_ROOM, Book, Group
from xlmort.workbooks.own_files import GivenFile, OwnFile
from xlmort.workbooks.plan import Block, Shading, Validation
from xlmort.workbooks.template_data import PRICED_AGE
from xlmort.xlsx.addresses import text_literal

FILES = (
    OwnFile("table", "published table, in place of a fit", replaces_population=True),
    OwnFile("scale", "improvement scale", needs="table", setting="base-year"),
    OwnFile("spouse-table", "table for the spouse"),
)
_YEAR = Validation(low=1500, high=2600, whole=True)
_SOA_TITLE = re.compile(r"Society of Actuaries table \d+: ([^;]+)")
_LONGEST_NAME = 60
_ANY_INTEREST = 0.03


@dataclass(frozen=True)
class PublishedTable:
    rows: Rows
    name: str
    source: str


def _read(given: GivenFile, flag: str, read: Callable[..., files.Imported]) -> PublishedTable:
    try:
        with about(flag):
            imported = read(given.path, given.series, files.FileHints(**given.hints))
    except InputError as error:
        if flag == "--table":
            raise
        raise InputError(str(error).replace("--series", f"--series {flag[2:]}=NAME", 1)) from None
    titled = _SOA_TITLE.search(imported.source)
    name = ", ".join(filter(None, (titled[1] if titled else given.path.stem, imported.series)))
    return PublishedTable(imported.rows, shorten(name, _LONGEST_NAME, placeholder="..."), imported.source)


def published_table(given: GivenFile, flag: str) -> PublishedTable:
    return _read(given, flag, files.read_table)


def published_scale(given: GivenFile, flag: str = "--scale") -> PublishedTable:
    return _read(given, flag, files.read_scale)


def table_format(rows: Rows) -> str:
    """Six decimals for rates, and two for survivors."""
    survivors = any(isinstance(cell, int | float) and cell >= 100 for row in rows[1:] for cell in row[1:])
    return look.MONEY if survivors else look.RATE


def pasted_table(book: Book, tab: str, title: str, table: PublishedTable, name: str, number_format: str) -> Block:
    sheet = book.plan.sheet(tab, title, "For another, clear from row 4 down and paste at A4, with its labels.")
    block = sheet.block("A4", table.rows, (AGE_ROOM, YEAR_ROOM), name, (look.GENERAL, number_format))
    sheet.set_widths(*[13] * len(table.rows[0]))
    sheet.freeze = "B5"
    book.pasted.append(block)
    book.sources.append(table.source)
    return block


def _refusal(basis: Rows, age: int, year: int | None) -> str:
    try:
        with collected():  # the workbook's formulas give the warnings
            functions.ANNUITY_DUE(basis, age, _ANY_INTEREST, year=year)
    except InputError as error:
        return str(error)
    return ""


def stops_short(rows: Rows, year: int | None) -> bool:
    """Whether a table must be closed before a life can be priced on it."""
    return "CLOSE_TABLE" in _refusal(rows, PRICED_AGE, year if _has_years(rows) else None)


def _priced_ages(basis: Rows, year: int | None) -> tuple[int, int]:
    """The ages around 65 at which a life can be priced in the year."""
    if refusal := _refusal(basis, PRICED_AGE, year):
        raise InputError(f"--table cannot price a life aged {PRICED_AGE}. {refusal}")

    def furthest(beyond: int) -> int:
        good = PRICED_AGE
        while abs(beyond - good) > 1:
            middle = (good + beyond) // 2
            good, beyond = (good, middle) if _refusal(basis, middle, year) else (middle, beyond)
        return good

    return furthest(-1), furthest(LIMITING_AGE + 1)


def _valuation_year(book: Book, dated: bool) -> int | None:
    """This year, unless another is asked for. A table with no years takes none."""
    asked = book.data.settings.get("valuation-year")
    if asked and not dated:
        raise InputError("--valuation-year changes nothing on a table with no years. Add --scale, or leave it out.")
    year = int(asked or date.today().year) if dated else None
    note = "The year in which each life has its age." if dated else "Leave it blank while the table has no years."
    book.input("valuation_year", "Valuation year", year, note, look.WHOLE, _YEAR, Group.ECONOMIC)
    book.step("cohort_basis", "How the table is read", '=IF(valuation_year="", "period", "cohort")')
    return year


def _has_years(rows: Rows) -> bool:
    with collected():
        return calendar_years(read_mortality(rows, RateOptions())) is not None


def _improved(book: Book, rows: Rows, formula: str, given: GivenFile) -> tuple[Rows, str]:
    if "base-year" not in book.data.settings:
        raise InputError("--scale runs from the year that the table's rates describe. Give it, as in --base-year 2014.")
    scale, base_year = published_scale(given), int(book.data.settings["base-year"])
    pasted_table(book, "Scale", "The improvement scale: each year's fall in the rates", scale, "scale", look.PERCENT)
    note = "The year that the table's rates describe. The scale runs from it."
    book.input("base_year", "Base year of the table", base_year, note, look.WHOLE, _YEAR, Group.MORTALITY)
    with collected():
        improved = functions.APPLY_IMPROVEMENT(rows, base_year, scale.rows)
    return improved, f"APPLY_IMPROVEMENT({formula}, base_year, scale)"


def add_published_basis(book: Book) -> bool:
    """The names `closed`, `valuation_year`, `youngest_age` and `closing_age`. Says whether the rates move by year."""
    given = book.data.files
    table = published_table(given["table"], "--table")
    block = pasted_table(book, "Table", "The published table", table, "published", table_format(table.rows))
    rows, formula, name = table.rows, str(block), table.name
    year = _valuation_year(book, "scale" in given or _has_years(rows))
    if stops_short(rows, year):
        with collected():
            rows, formula = functions.CLOSE_TABLE(rows), f"CLOSE_TABLE({formula})"
        closed = "The table stops short of the end of life, so the Closed sheet extends it to 120 by Kannisto's law."
        book.warning("Closure", f"={text_literal(closed)}")
    if "scale" in given:
        rows, formula = _improved(book, rows, formula, given["scale"])
        name += f" with {given['scale'].path.stem}"
    if formula == str(block):
        book.plan.sheets[-1].define("closed", block.reference)
    else:
        title, note = "The pricing basis", "Every price and life table reads this sheet."
        room = max(AGE_ROOM, len(rows)), max(YEAR_ROOM, len(rows[0]))
        book.matrix_sheet("Closed", title, note, f"={formula}", "closed", table_format(rows), Shading.HEAT, room)

    note = "For the title. Change it when you paste another table."
    book.input("table_name", "Name of the table", name, note, look.AS_TYPED, group=Group.MORTALITY)
    book.subject = '{table_name}{IF(data_changed, " (changed)", "")}{SUBSTITUTE(in_year, " in", ",")}'
    bounds = Validation(low=0, high=LIMITING_AGE, whole=True)
    for key, word, age in zip(
        ("youngest_age", "closing_age"), ("Youngest", "Oldest"), _priced_ages(rows, year), strict=True
    ):
        note = "The grids and the spouse's age keep within it."
        book.input(key, f"{word} age that the table prices", age, note, validation=bounds)
    return year is not None
