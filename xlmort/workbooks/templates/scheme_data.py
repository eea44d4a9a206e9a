"""The buy-in template's data: the members and the curves, now and at the previous quote."""

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np

from xlmort.core.calendar_days import date_of, day_number, years_between
from xlmort.core.errors import InputError, about
from xlmort.core.model_warnings import collected
from xlmort.data import files
from xlmort.data.cells import Rows, text_of
from xlmort.data.dates import read_date
from xlmort.functions.layouts.pensions.member_headers import column_meaning, is_personal
from xlmort.functions.layouts.pensions.members import DATE_COLUMNS, MemberList, MemberListOptions, read_members
from xlmort.pricing.pensions.increases import ANY_INDEX
from xlmort.pricing.pensions.made_up import made_up_members
from xlmort.pricing.pensions.scheme import Scheme
from xlmort.workbooks import look
from xlmort.workbooks.book import Book
from xlmort.workbooks.look import Style
from xlmort.workbooks.member_file import member_rows
from xlmort.workbooks.plan import Block
from xlmort.workbooks.template_data import TemplateData
from xlmort.workbooks.templates.example_data import still_example

DATE_FORMAT = "yyyy-mm-dd"
_SAMPLE_DATE, _SAMPLE_SIZE = dt.date(2026, 12, 31), 300
_SPARE_ROWS, _SPARE_COLUMNS = 1_000, 8
_SPOUSE_MARGIN = 5  # years by which an assumed spouse may be younger than the member
_FAULTS_LISTED = 20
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


def _checked(members: Rows, valuation: dt.date, file_name: str) -> tuple[MemberList, Scheme]:
    """A list that cannot be priced is refused at once, with its bad rows, and with cures that can be made in a file."""
    try:
        read = read_members(members, MemberListOptions())
    except InputError as error:
        cured = re.sub(r'add option "ignore=[^"]*"', "take it out of the file", str(error))
        raise InputError(f"--members {file_name} {cured}") from None
    scheme = read.scheme(day_number(valuation))
    if not scheme.faults:
        return read, scheme
    rows = sorted(scheme.faults)
    lines = [f"{read.describe(row, file_name)}: {scheme.faults[row]}" for row in rows[:_FAULTS_LISTED]]
    lines += [f"and {len(rows) - _FAULTS_LISTED:,} more."] * (len(rows) > _FAULTS_LISTED)
    listed = re.sub(r", or option date_order=dmy or mdy", "", "\n  ".join(lines))
    raise InputError(
        f"--members has rows that cannot be valued ({len(rows):,}). Its header is row 1, and blank rows are not "
        f"counted.\n  {listed}"
    )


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
    with collected():  # the workbook's own formulas give the warnings
        read, scheme = _checked(members, valuation, given.path.name if given else name)
    tranches = scheme.tranches.filled(1.0, _SPOUSE_MARGIN, True)
    born = np.concatenate((tranches.born, tranches.spouse_born[tranches.has_spouse]))
    youngest = max(int(years_between(born.max(), day_number(valuation))), 0)
    named = sorted({rule.index for rule in read.rules if rule.index})
    several = len(set(named) - {ANY_INDEX}) > 1
    indices = tuple("Spot" if index == ANY_INDEX else index.upper() for index in named) if several else ("Spot",)
    return SchemeData(members, previous, name, valuation, youngest, indices, given is None)


def member_sheets(book: Book, scheme: SchemeData) -> Block:
    """The names `members`, `old_members`, `scheme_label` and `personal_columns`."""
    blocks: list[Block] = []
    for tab, title, rows in (
        ("Members", "The members", scheme.members),
        ("Previous members", "The members at the previous quote, for the analysis of change", scheme.previous),
    ):
        note = "For another list, clear from row 4 down and paste at A4, with its header row. Pensions are a year."
        sheet = book.plan.sheet(tab, title, note)
        formats = [_COLUMN_FORMATS.get(column_meaning(cell) or "", look.GENERAL) for cell in rows[0]]
        room = len(scheme.members) + max(_SPARE_ROWS, len(rows) // 10), len(rows[0]) + _SPARE_COLUMNS
        blocks.append(sheet.block("A4", rows, room, "old_members" if blocks else "members", (*formats, look.GENERAL)))
        longest = [max(len(text_of(row[j])) for row in rows[:2000]) for j in range(len(rows[0]))]
        sheet.set_widths(*(min(max(1.15 * length + 2, 11), 60) for length in longest))
        sheet.freeze = "B5"
    book.pasted += blocks
    name = "=scheme_name"
    if scheme.is_made_up:
        now, before = still_example(book, blocks[0], "members"), still_example(book, blocks[1], "previous members")
        book.check(
            "Any members of yours have their own previous list", f"OR({now}, NOT({before}))",
            "the Change sheet starts from the made-up members. Paste yours on Previous members too.", caution=True,
        )  # fmt: skip
        name = f'=IF(OR({now}, scheme_name<>"{scheme.name}"), scheme_name, "your scheme (name it on Inputs)")'
    book.step("scheme_label", "The scheme, for the title", name)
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
    """The names `interest_curve`, `inflation_curve`, `old_interest` and `old_inflation`."""
    note = "Effective spot rates by term in years, rising. Paste over them; one row gives a flat rate."
    sheet = book.plan.sheet("Curves", "Interest and inflation", note)
    column, blocks = 1, dict[str, Block]()
    curves = {kind: _curve_rows(book, scheme, kind) for kind in _CURVE_ROOM}
    for prefix in ("", "previous_"):
        for kind, room in _CURVE_ROOM.items():
            rows = curves[kind]
            if prefix and scheme.is_made_up:
                rows = [
                    rows[0],
                    *([term, *(round(r - _SINCE_PREVIOUS[kind], 6) for r in rates)] for term, *rates in rows[1:]),
                ]
            sheet.put((4, column), f"{prefix}{kind}".replace("_", " ").capitalize(), Style.SECTION)
            width = len(rows[0])
            blocks[prefix + kind] = sheet.block(
                (5, column), rows, (room, width), f"old_{kind}" if prefix else f"{kind}_curve", (look.GENERAL, "0.000%")
            )
            column += width + 1
    # Calc reads an empty column beyond a sheet's last as if it were the last, which would fail the check on the edges.
    sheet.put((5, column), "The previous curves are for the analysis of change.", Style.NOTE)
    sheet.freeze = "A6"
    book.pasted += blocks.values()
    for kind in ["inflation"] if "curve" in book.data.files else ["interest", "inflation"]:
        label, holds = f"The {kind} curve is your own", f"NOT({still_example(book, blocks[kind], f'{kind} curve')})"
        if scheme.is_made_up:
            label, holds = f"Any members of yours have your own {kind} curve", f"OR(members_is_example, {holds})"
        book.check(label, holds, "it is made up. Paste yours on the Curves sheet.", caution=True)
