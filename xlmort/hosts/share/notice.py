"""The notice of a shared copy: what is live, what is frozen, and whether each is still current."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from xlmort import __version__
from xlmort.data.cells import text_of
from xlmort.hosts.headless.shared_copies import CURRENT
from xlmort.hosts.share.watches import Watches, all_of
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Formula, Sheet
from xlmort.xlsx.addresses import Area, text_literal
from xlmort.xlsx.package import Package

_TOP = 12
_LIVE = (
    "Live cells are ordinary formulas, checked against xlmort: change an age, a term or an interest rate, and they "
    "follow.",
    "A live cell shows #N/A for an input that it cannot value, or if its table or its options change.",
)
_FROZEN = (
    "Frozen cells, in grey italics, are plain values. They do not follow any input.",
    "Amber cells are out of date: something behind them has changed that they cannot follow. Undo that change.",
)


@dataclass(frozen=True)
class Outcome:
    """What became of one formula. `reason` says why it is frozen, and is empty if it is live."""

    area: Area
    formula: str
    watched: Sequence[int]
    reason: str = ""


def tell_front_page(package: Package, notice: Sheet, is_watched: Callable[[Area], bool]) -> bool:
    """A template's front page says that it is a copy, and is not plainly OK once a result is out of date.

    Returns whether the workbook has such a page.
    """
    front = next(iter(package.sheets.values()))
    formulas = {formula.area: formula for formula in front.formulas()}
    note = next((formula for formula in formulas.values() if formula.text == "data_note"), None)
    checks = formulas.get(package.locate("checks")) if "checks" in package.defined_names() else None
    if not note or not checks or is_watched(note.area) or is_watched(checks.area):
        return False
    said = f'A shared copy: amber marks what cannot follow an edit (see "{notice.name}"). '
    front.set_formula(replace(note, text=f"{text_literal(said)}&{note.text}"))
    front.set_result(note.area.row, note.area.column, said + text_of(front.value(note.area.row, note.area.column)))
    stale = f'IF(LEFT({checks.text},6)="Failed","Failed","Note")&": amber results are out of date"'
    front.set_formula(replace(checks, text=f"IF({notice.area('B9')}>0,{stale},{checks.text})"))
    return True


def write_notice(sheet: Sheet, outcomes: Sequence[Outcome], watches: Watches) -> Area:
    """Returns the column that says whether each outcome is current."""
    any_live = any(not outcome.reason for outcome in outcomes)
    states = sheet.area((_TOP, 3), len(outcomes))
    sheet.put_rows("A4", [[line] for line in (*_LIVE * any_live, *_FROZEN)])
    sheet.put("A9", "Out of date now", Style.LABEL)
    sheet.put("B9", Formula(f'=COUNTIF({states.absolute},"<>{CURRENT}")'), Style.LABEL)
    sheet.put("C9", f'The sheet "{watches.sheet.name}" shows what has changed.', Style.NOTE)
    sheet.put_rows((_TOP - 1, 1), [["Cells", "Kept as", "State", "Why it is frozen", "The formula was"]], Style.HEADER)
    for row, outcome in enumerate(outcomes, _TOP):
        state = Formula(f'=IF({all_of(watches.up_to_date(outcome.watched))},"{CURRENT}","Out of date")')
        cells = f"{outcome.area.sheet}!{outcome.area.a1}"
        formula = outcome.formula if len(outcome.formula) <= 110 else f"{outcome.formula[:107]}..."
        sheet.put_rows((row, 1), [[cells, "Frozen" if outcome.reason else "Live", state, outcome.reason, formula]])
    longest = max(len(outcome.reason) for outcome in outcomes)
    sheet.set_widths(28, 9, 12, min(max(longest + 2, 16), 100), 105)
    sheet.put(
        "A2", f"Made by xlmort {__version__}. It needs no add-in, and has no macros or external links.", Style.NOTE
    )
    return states
