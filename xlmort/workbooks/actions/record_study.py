"""Experience: from selected records to deaths, exposure and actual against expected."""

import datetime as dt

from xlmort.basis.experience.records.first_look import FirstLook, first_look
from xlmort.basis.experience.records.ledger import FAULTS
from xlmort.core.calendar_days import day_number
from xlmort.core.errors import InputError, about
from xlmort.data.cells import text_of, transposed
from xlmort.data.dates import date_text, read_date
from xlmort.workbooks import look
from xlmort.workbooks.actions.dialogue import Dialogue, Selected
from xlmort.workbooks.actions.pages import Live, NewSheets, call
from xlmort.workbooks.plan import Chart, ChartSeries, Plan, Shading, Stroke

_FAULTS = {fault.value for fault in FAULTS}


def _ask_day(dialogue: Dialogue, which: str, suggestion: float, earliest: str = "") -> str:
    def accept(answer: str) -> str:
        with about(f"The {which} day"):
            day = date_text(read_date(answer))
        if day < earliest:
            raise InputError(f"The study starts on {earliest}. Give a later day.")
        return day

    return dialogue.text(f"The {which} day of the study?", date_text(suggestion), accept)


def _ask_standard(dialogue: Dialogue, cells: Live) -> Live | None:
    def accept(selected: Selected) -> Live:
        call("ACTUAL_VS_EXPECTED", data=cells, mortality=Live.of(selected))
        return Live.of(selected)

    if not dialogue.confirm("Compare the deaths with a standard table in this workbook?"):
        return None
    return dialogue.range("Select the standard: a table or a matrix of rates, with its labels.", accept)


def study_records(dialogue: Dialogue) -> Plan:
    def accept(selected: Selected) -> tuple[Selected, FirstLook]:
        table = selected.from_header()
        headers, latest = [text_of(cell) for cell in table.rows[0]], day_number(dt.date(dialogue.this_year, 12, 31))
        try:
            return table, first_look(headers, transposed(table.rows[1:]) or [[]] * len(headers), latest)
        except InputError:
            raise InputError(f"{selected.address} needs the columns born, entry, exit, and died or status.") from None

    selected, suggested = dialogue.selected("Select the records of policies or lives, with their headers.", accept)
    first = _ask_day(dialogue, "first", suggested.start)
    last = _ask_day(dialogue, "last", suggested.end, first)
    study: dict[str, Live | str] = {"records": Live.of(selected), "start": first, "end": last}

    def cut(answer: str) -> str:
        call("EXPOSED_TO_RISK", **study, by=answer, options="bad_rows=skip")
        return answer

    by = dialogue.text(
        "Cut and group by? (age, year, duration, or any headers)",
        ", ".join(["age", "year", *suggested.groups[:1]]),
        cut,
    )
    lines = call("EXPOSED_TO_RISK", **study, by=by, options="output=reconciliation").value
    bad = [f"{item}: {rows}." for item, count, _, rows in lines if item in _FAULTS and count]
    if bad and not dialogue.confirm(f"{' '.join(bad)} The header is row 1. Leave these records out?"):
        raise InputError(f"Correct the records first. {' '.join(bad)}")

    sheets = NewSheets(dialogue)
    page = sheets.page("Experience", "Deaths and exposure", f"From the records in {selected.address}.")
    page.heading("Inputs")
    inputs = {
        "records": Live.of(selected),
        "start": page.input("First day", first, "Exits must be complete from then.", look.AS_TYPED),
        "end": page.input("Last day", last, "It counts.", look.AS_TYPED),
        "by": page.input("Cut and group by", by),
    }
    rule = page.option("Bad rows", "skip" if bad else "refuse", "skip leaves them out.", ("refuse", "skip"))
    lines = call("EXPOSED_TO_RISK", **inputs, options="output=reconciliation")
    formats = (look.TEXT, look.COUNT, look.COUNT, look.TEXT)
    page.table("From records in to records used", lines, formats, (40, 0), (46, 10, 10, 46))
    table = call("EXPOSED_TO_RISK", **inputs, options=rule)
    sheet = sheets.sheet(
        "Cells", "Deaths and exposure", "In person-years, ready for ACTUAL_VS_EXPECTED and RATING_FACTORS."
    )
    block = sheet.block(
        "A4", table.formula, (2 * len(table.value), len(table.value[0]) + 3), formats=(look.GENERAL, look.WHOLE)
    )
    sheet.shadings.append((block.body, Shading.MIXED))
    sheet.set_widths(*[19] * block.area.width)
    sheet.freeze = "A5"
    cells = Live(str(block), table.value, block)
    if standard := _ask_standard(dialogue, cells) if "age" in table.value[0] else None:
        ratios = call("ACTUAL_VS_EXPECTED", data=cells, mortality=standard)
        counts = (look.GENERAL, look.COUNT, look.COUNT, "#,##0.0", "0.0%")
        shown = page.table("Actual against expected", ratios, counts, (30, 0), (*[11] * 8, 14)).block
        assert shown
        series = [
            ChartSeries("Actual / expected", shown.column(), shown.column("ratio")),
            ChartSeries("Interval", shown.column(), shown.column("lower"), Stroke.DASHED, colour=0),
            ChartSeries("Upper", shown.column(), shown.column("upper"), Stroke.DASHED, colour=0, in_legend=False),
        ]
        page.chart(
            Chart("Actual against expected, by age", "Age band from", "Actual / expected", series, y_format="0%")
        )
    return sheets.finished(page)
