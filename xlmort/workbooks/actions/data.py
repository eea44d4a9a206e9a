"""Import data, Check data and Help."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import text_of
from xlmort.data.files import FileHints, HintNeeded, Imported, SeriesNeeded, list_series, read_file
from xlmort.data.files.detect import has_cells
from xlmort.data.files.measures import MEASURE_CHOICES, is_unlabelled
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


_QUESTIONS = {
    "sheet": "Which sheet of {name}?",
    "measure": "What are the numbers of {name}?",
    "select": "Do the rows of this select table go by issue age or by attained age?",
}
_EVERY_CELL = "A:XFD"
_AS_IT_IS = "leave unlabelled"


def read_asking(dialogue: Dialogue, path: Path, read: Callable[..., Imported] = read_file) -> Imported:
    """A file's contents, asking for the series, the sheet, the range or the measure wherever the file does not say."""
    series, hints = None, FileHints()
    while True:
        try:
            imported = read(path, series, hints=hints)
        except SeriesNeeded as needed:
            series = _ask_series(dialogue, path, needed.series, series, hints, read)
            hints = _ask_range(dialogue, path, hints) if series is None else hints
        except HintNeeded as needed:
            if needed.hint == "range" and not hints.range:
                hints = _ask_range(dialogue, path, hints)
            elif needed.choices and getattr(hints, needed.hint) is None:
                answer = dialogue.choice(_QUESTIONS[needed.hint].format(name=path.name), needed.choices)
                hints = replace(hints, **{needed.hint: answer})
            else:
                raise
        except InputError as error:
            if hints.range or not has_cells(path) or not dialogue.confirm(f"{error} Point to the table yourself?"):
                raise
            series, hints = None, _ask_range(dialogue, path, hints)
        else:
            if hints.measure or not is_unlabelled(imported.content):
                return imported
            answer = dialogue.choice(_QUESTIONS["measure"].format(name=path.name), (_AS_IT_IS, *MEASURE_CHOICES))
            return imported if answer == _AS_IT_IS else read(path, series, hints=replace(hints, measure=answer))


def _ask_series(
    dialogue: Dialogue,
    path: Path,
    names: Sequence[str],
    last: str | None,
    hints: FileHints,
    read: Callable[..., Imported],
) -> str | None:
    """One of the names, or words that pick one. None if the user would rather give a range."""

    def accept(answer: str) -> str | None:
        if answer.casefold() == "range" and not hints.range:
            return None
        if answer not in names or answer == last:
            with suppress(HintNeeded):
                read(path, answer, hints=hints)
        return answer

    listed = "; ".join(names[:30]) + (f" and {len(names) - 30} more" if len(names) > 30 else "")
    other = ' Type "range" to point to other cells.' if has_cells(path) and not hints.range else ""
    return dialogue.text(f"Which series of {path.name}? ({listed}){other}", names[0], accept)


def _ask_range(dialogue: Dialogue, path: Path, hints: FileHints) -> FileHints:
    """The sheet, if there are several, and the cells on it. A blank answer is the whole sheet."""
    try:
        list_series(path, replace(hints, range=_EVERY_CELL))
    except InputError as error:
        if isinstance(error, HintNeeded) and error.hint == "sheet":
            hints = replace(hints, sheet=dialogue.choice(_QUESTIONS["sheet"].format(name=path.name), error.choices))

    def accept(answer: str) -> FileHints:
        pointed = replace(hints, range=answer or _EVERY_CELL)
        list_series(path, pointed)
        return pointed

    return dialogue.text(f"Which cells of {path.name} hold the ages and numbers? (such as B4:H106)", "", accept)


def import_data(dialogue: Dialogue) -> Plan:
    imported = read_asking(dialogue, dialogue.file_to_open("Import mortality data"))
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
