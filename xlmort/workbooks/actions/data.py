"""Import data, Check data and Help."""

import re
from pathlib import Path

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import text_of
from xlmort.data.files import Imported, SeriesNeeded, read_file
from xlmort.functions import REGISTRY
from xlmort.workbooks import look
from xlmort.workbooks.actions.dialogue import Dialogue
from xlmort.workbooks.actions.pages import Live, NewSheets, call
from xlmort.workbooks.actions.selections import experience
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Plan

_MATRIX_SHEETS = {
    Measure.DEATHS: ("Deaths", look.MONEY),
    Measure.EXPOSURE: ("Exposures", look.MONEY),
    Measure.POPULATION: ("Population", look.COUNT),
    Measure.MX: ("Rates", look.RATE),
    Measure.QX: ("Rates", look.RATE),
}


def _read_series(dialogue: Dialogue, path: Path) -> Imported:
    """A file's contents, asking which series is wanted if it has several."""
    try:
        return read_file(path)
    except SeriesNeeded as needed:
        return read_file(path, dialogue.choice(f"Which series of {path.name}?", needed.series))


def import_data(dialogue: Dialogue) -> Plan:
    imported = _read_series(dialogue, dialogue.file_to_open("Import mortality data"))
    measure = imported.content.measure if isinstance(imported.content, Surface) else Measure.UNKNOWN
    name, number_format = _MATRIX_SHEETS.get(measure, ("Data", look.GENERAL))
    sheets, rows = NewSheets(dialogue), imported.rows
    sheet = sheets.sheet(name, f"{name}: {imported.series}" if imported.series else name, imported.source)
    sheet.block("A4", rows, (0, 0), formats=(look.GENERAL, number_format))
    sheet.set_widths(*[12.7] * len(rows[0]))
    sheet.freeze = "B5"
    return sheets.finished()


def check_data(dialogue: Dialogue) -> Plan:
    given = experience(dialogue)
    sheets = NewSheets(dialogue)
    sheet = sheets.sheet("Data check", "Data check", f"What to know about {given.source} before fitting a model.")
    findings = call("DATA_CHECK", data=given.data, exposures=given.exposures)
    formats = [look.GENERAL if header == "Cells" else look.TEXT for header in findings.value[0]]
    sheet.block("A4", findings.formula, (len(findings.value) + 20, len(formats)), formats=formats)
    sheet.set_widths(*(3 + max(len(text_of(cell)) for cell in column) for column in zip(*findings.value, strict=True)))
    return sheets.finished()


def show_help(dialogue: Dialogue) -> Plan:
    """The list of functions, and the arguments of one: at first the one in the selected cell."""
    try:
        selected = dialogue.selection()
    except InputError:
        selected = None
    used = re.findall(r"(\w+)\(", selected.formula.upper()) if selected else []
    name = next((name for name in used if name in REGISTRY), "ANNUITY_DUE")
    sheets = NewSheets(dialogue)
    one = sheets.sheet("Help", "Help", "Type the name of any function on the next sheet to see its arguments.")
    one.put("A4", "Function", Style.LABEL)
    chosen = Live(str(one.put("B4", name, Style.INPUT)), name)
    longest = max(len(call("XLMORT_HELP", function=each).value) for each in REGISTRY)
    block = one.block("A7", call("XLMORT_HELP", function=chosen).formula, (longest, 3), formats=(look.TEXT,))
    one.put("A5", Formula(f"={block.area.cell(1)}"), Style.LABEL)  # the usage in full, or the refusal
    one.set_widths(30, 28, 255)
    every = sheets.sheet("Functions", "Functions", "Each is also under Formulas, Insert Function.")
    listing = call("XLMORT_HELP")
    every.block("A4", listing.formula, (len(listing.value), 3), formats=(look.TEXT,))
    every.set_widths(30, 14, 220)
    every.freeze = "A5"
    return sheets.finished()
