"""The first sheets of the experience template: records, their reconciliation, and their deaths and exposure."""

import datetime as dt
import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlmort.basis.experience.records.first_look import FirstLook, first_look
from xlmort.basis.experience.records.ledger import FAULTS, Remark
from xlmort.basis.experience.simulated_portfolio import simulated_records
from xlmort.core.axes import LIMITING_AGE, Window
from xlmort.core.calendar_days import day_number, new_year
from xlmort.core.errors import InputError, about
from xlmort.core.surface import Surface
from xlmort.data.cells import Rows, text_of, transposed
from xlmort.data.dates import serial_numbers
from xlmort.workbooks import look
from xlmort.workbooks.book import Book, Group
from xlmort.workbooks.listed_file import listed_rows, plain_cell
from xlmort.workbooks.look import Style
from xlmort.workbooks.own_files import GivenFile
from xlmort.workbooks.plan import Formula, Shading, Validation
from xlmort.workbooks.reports import put_captions
from xlmort.xlsx.addresses import Area

RECORD_ROOM, CELL_ROOM, FINDING_ROOM = (10_001, 10), (5_001, 10), (1_001, 4)
MOST_RECORDS = 100_000
_AGES_BY_YEARS, _MOST_CELLS = 700, 45_001
SAMPLE_RECORDS = 2_000
HEADERS_IN_USE = Area("Record cells", 5, CELL_ROOM[1] + 2, RECORD_ROOM[1] + 1)
_ROWS = "Rows count from the header: add 3 for the row of the Records sheet."
_DATE = "yyyy-mm-dd"


@dataclass(frozen=True)
class StudyRecords:
    rows: Rows
    look: FirstLook
    own: bool


def own_records(given: GivenFile) -> StudyRecords:
    with about(given.path.name):
        rows = listed_rows(given, "records")
        if len(rows) < 2:
            raise InputError("has no records. Give a header row, and a row for each policy or life.")
        if len(rows) > MOST_RECORDS + 1:
            raise InputError(
                f"has more than {MOST_RECORDS:,} records, too many for a sheet. Run xlmort exposure on it, "
                "and paste its cells on the Portfolio sheet."
            )
    try:
        found = first_look([text_of(cell) for cell in rows[0]], transposed(rows[1:]), day_number(dt.date.today()))
    except InputError as error:
        reason = re.sub(r" Select the table.*", " Head the columns born, entry, exit, and died or status.", str(error))
        raise InputError(f"{given.path.name} {reason.removeprefix('records ')}") from None
    return StudyRecords(rows, found, own=True)


def sample_records(closed: Surface, ages: Window, years: Window) -> StudyRecords:
    table = simulated_records(closed, ages, years, SAMPLE_RECORDS).assign(source="simulated")
    rows = [list(table.columns), *([plain_cell(cell) for cell in row] for row in table.to_numpy(dtype=object).tolist())]
    start, after = new_year([years.first, years.last + 1]).tolist()
    return StudyRecords(rows, FirstLook(start, after - 1, ["size"], True), own=False)


def add_record_inputs(book: Book, records: StudyRecords) -> None:
    start, end = serial_numbers(np.array([records.look.start, records.look.end])).tolist()
    group = Group.MORTALITY
    book.input(
        "study_start", "Records: first day of the study", start, "Exits must be complete from then.", _DATE, None, group
    )
    book.input(
        "study_end", "Records: last day of the study", end, "Leave time for deaths to be reported.", _DATE, None, group
    )
    ages = str(Window(book.data.ages.first, LIMITING_AGE - 1))
    book.input(
        "study_ages", "Records: ages studied", ages, "Within the ages of the standard.", look.AS_TYPED, None, group
    )
    book.input(
        "bad_rows", "Records: bad rows", "skip", "skip leaves them out, with a warning.", look.GENERAL,
        Validation(("skip", "refuse")), options=["bad_rows"],
    )  # fmt: skip
    book.input(
        "record_options",
        "Records: other options",
        None,
        "Any other option that a warning names, such as identical=drop; born=DOB; life=client.",
        look.AS_TYPED,
    )


def add_record_sheets(book: Book, records: StudyRecords) -> None:
    """The names `records` and `record_cells`. `from_records`, `rated_by` and `exposure_kind` are the template's."""
    note = "Clear and paste at A4, with headers: born, entry, exit, died or status; and any of id, amount and others."
    sheet = book.plan.sheet("Records", note=note)
    room = (max(RECORD_ROOM[0], len(records.rows) + len(records.rows) // 10), max(RECORD_ROOM[1], len(records.rows[0])))
    book.pasted.append(sheet.block("A4", records.rows, room, "records"))
    title = '=IF(sample_records, "SIMULATED records: these are not real lives", "A row for each policy or life")'
    sheet.put("A1", Formula(title), Style.TITLE)
    sheet.set_widths(*(_width(column) for column in transposed(records.rows)))
    sheet.freeze = "A5"
    book.step("has_records", "The Records sheet is filled", "=COUNTA(records)>0")
    book.step("sample_records", "Its records are the simulated ones", '=COUNTIF(records, "simulated")>0')
    book.step("cut_by", "Records are cut by", '="age, year"&IF(from_records, ", "&rated_by, "")')
    book.step(
        "reading_options",
        "Options for records",
        '="ages="&study_ages&"; bad_rows="&bad_rows&"; exposure="&exposure_kind&"; "&record_options',
    )

    def study(output: str = "") -> Formula:
        options = f'reading_options&"; output={output}"' if output else "reading_options"
        return Formula(f'=IF(has_records, EXPOSED_TO_RISK(records, study_start, study_end, cut_by, {options}), "")')

    def note_of(text: str) -> Formula:
        return Formula(f'=IF(from_records, "", "Not in use: the study is of the Portfolio sheet. ")&"{text}"')

    sheet = book.plan.sheet("Reconciliation", "From records in to records used", note_of(_ROWS))
    lines = sheet.block(
        "A4", study("reconciliation"), (40, 4), "reconciliation", (look.TEXT, look.COUNT, look.COUNT, look.TEXT)
    )
    put_captions(sheet, lines, ("Item", "Records", "Deaths", "Which rows"))
    sheet.set_widths(48, 10, 10, 52)
    sheet = book.plan.sheet("Bad rows", "Each record that is out of the ordinary", note_of(_ROWS))
    room = (max(FINDING_ROOM[0], min(len(records.rows), 5_001) * records.own), FINDING_ROOM[1])
    odd = sheet.block("A4", study("rows"), room, "odd_records", (look.WHOLE, look.TEXT))
    put_captions(sheet, odd, ("Row", "Finding", "Action", "Detail"))
    sheet.set_widths(7, 43, 10, 98)
    sheet.freeze = "A5"
    sheet = book.plan.sheet("Record cells", "Deaths and exposure from the records", note_of("Exposure is in years."))
    room = (_cell_rows(records), CELL_ROOM[1])
    formats = (look.GENERAL, look.WHOLE, look.COUNT)
    sheet.shadings.append((sheet.block("A4", study(), room, "record_cells", formats).body, Shading.MIXED))
    sheet.set_widths(*[19] * CELL_ROOM[1], 2, 28)
    header = '=IFERROR(IF(from_records, INDEX(records, 1, {0}), INDEX(portfolio, 1, {0}))&"", "")'
    headers = [[Formula(header.format(place))] for place in range(1, HEADERS_IN_USE.height)]
    sheet.put_rows((4, HEADERS_IN_USE.column), [["Headers in use, for the lists"], ["year"], *headers], Style.NOTE)
    sheet.freeze = "A5"
    faults = lines.area.part(2, 1, len(FAULTS), 1)
    book.step("bad_row_count", "Bad rows among the records in use", f"=IF(from_records, SUM({faults}), 0)")
    book.check("The records have no bad row", "bad_row_count=0", "see the Bad rows sheet.", caution=True)
    outside = lines.lookup(Remark.OUTSIDE.value)
    book.step(
        "outside_share",
        "Their share outside the study",
        f"=IF(from_records, {outside}/{lines.lookup('Records in')}, 0)",
        "0%",
    )
    cure = "{outside_share:0%} are outside it. Check its days and ages on the Inputs sheet."
    book.check("Most records are in the study", "outside_share<0.5", cure, caution=True)


def _cell_rows(records: StudyRecords) -> int:
    """Room for every age and year at every level of three factors, and no more: a dozen formulas read all of it."""
    headers = [text_of(cell) for cell in records.rows[0]]
    columns = transposed(records.rows[1:])
    levels = math.prod(len(set(columns[headers.index(name)])) for name in records.look.groups[:3])
    return min(max(_AGES_BY_YEARS * levels + 1, CELL_ROOM[0]), _MOST_CELLS)


def _width(cells: list[Any]) -> float:
    return min(max(12, 2 + max(len(text_of(cell)) for cell in cells)), 60)
