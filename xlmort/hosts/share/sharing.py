"""`xlmort share`: tables become values, and prices become ordinary formulas."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from xlmort.core.errors import InputError, about
from xlmort.core.progress import doing
from xlmort.data.cells import CellError, Rows, is_blank
from xlmort.hosts.headless.calculation import calculate
from xlmort.hosts.headless.shared_copies import CURRENT, STATES, stale_test
from xlmort.hosts.saving import check_free, read_bytes, save_new
from xlmort.hosts.share.detaching import Detacher, calls_xlmort, plain_calls
from xlmort.hosts.share.evaluator import Evaluator
from xlmort.hosts.share.first_calculation import calculate_on_opening
from xlmort.hosts.share.generations import NotLiveError
from xlmort.hosts.share.life_formulas import Lives, Tables
from xlmort.hosts.share.lineage import Lineage
from xlmort.hosts.share.live_calls import LIVE_FUNCTIONS, LiveCall, Workings
from xlmort.hosts.share.new_sheets import Additions, free_name, sheet_names
from xlmort.hosts.share.notice import Outcome, tell_front_page, write_notice
from xlmort.hosts.share.payment_formulas import PaymentSheet
from xlmort.hosts.share.personal import leave_out, personal_data
from xlmort.hosts.share.price_formulas import PriceSheet
from xlmort.hosts.share.watches import Watches
from xlmort.workbooks.calc_names import read_calc_formula
from xlmort.workbooks.dialects import xlmort_function
from xlmort.workbooks.plan import Plan, Sheet
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.formula_text import area_of, calls_in, links_out, rewrite
from xlmort.xlsx.package import Package
from xlmort.xlsx.references import References
from xlmort.xlsx.worksheet import MAIN, Kind, StoredFormula

TOLERANCE = 1e-10
_LONGEST_OUTCOME = 40  # characters
_MISMATCH = "Ordinary formulas did not give its saved value. If that is stale, recalculate and share again."
_SHEETS = {
    "Live results": "What each call of xlmort now refers to.",
    "Live prices": "Each value sums probability x amount x discount factor over the periods. 1E+9 years is for life.",
    "Live payments": "The times of payment, and the chance that each life is then alive.",
    "Live lives": "Each life's yearly q, looked up by its age and year, and its chance of surviving. 1E+9 is never.",
    "Live tables": "The mortality behind the live prices, as xlmort read it.",
    "Watched cells": "Frozen cells and the live prices' tables were made from these cells.",
}


@dataclass(frozen=True)
class Shared:
    """`outcomes` says what became of each formula that needed the add-in, a macro or another workbook."""

    xlsx: bytes
    summary: str
    outcomes: Sequence[Outcome]


def share(source: Path, target: Path, force: bool = False, personal: bool = True) -> Shared:
    """Write the copy. `force` replaces an existing target, but never the source."""
    if target.suffix.casefold() != ".xlsx":
        raise InputError(f"{target} would hold no macros, so its name must end in .xlsx.")
    if source.exists() and target.exists() and target.samefile(source):
        raise InputError(f"{target} is the workbook itself, whose formulas would be lost. Choose another name.")
    check_free(target, force)
    with about(str(source)):
        shared = share_workbook(read_bytes(source), personal=personal)
    save_new(target, shared.xlsx, force)
    return shared


def share_workbook(xlsx: bytes, live: bool = True, personal: bool = True) -> Shared:
    """The copy of an .xlsx or .xlsm file. Without `live`, prices are frozen too.

    Without `personal`, the columns that name people or give their dates of birth are left out.
    """
    package = Package(xlsx)
    detacher = Detacher(package)
    try:
        tied = detacher.tied_formulas()
        if not any(calls_xlmort(formula.text) for formula in tied):
            raise InputError("has no xlmort formulas, so it needs no add-in. Send it as it is.")
        if _lacks_results(package, tied):
            foreign = [formula for formula in tied if _foreign(formula, detacher)]
            for formula in foreign:
                package.sheets[formula.area.sheet].freeze(formula.area)
            calculate(package)
            tied = detacher.tied_formulas() + foreign
        spills, fixed = detacher.fix_spills(tied)
        people = personal_data(package, tied)
        if not personal:
            leave_out(package, people)
            remaining = {formula.area for sheet in package.sheets.values() for formula in sheet.formulas()}
            tied = [formula for formula in tied if formula.area in remaining or _foreign(formula, detacher)]
        detacher.drop_tied_names_and_rules()
        sizes = {formula.area: read_calc_formula(formula.text)[1] for formula in tied}
        tied = [replace(f, text=fixed(plain_calls(f.text), f.area.sheet)) for f in tied]
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"has a formula that cannot be read ({error}). Correct it.") from None
    reasons = {f.area: reason for f in tied if (reason := _frozen_at_once(f, detacher, live))}
    evaluator = Evaluator(package, spills)
    while True:  # a formula that fails leaves its workings behind, so start again without it
        attempt = _Attempt(package, evaluator, tied, sizes, reasons)
        if not attempt.failures:
            break
        reasons |= attempt.failures
        evaluator.restart()
    attempt.apply()
    detacher.drop_links_and_macros()
    calculate_on_opening(package)
    summary = _summary(attempt.outcomes, attempt.notice.name, detacher, package)
    if people.headers:
        held = "It holds personal columns, which --no-personal leaves out" if personal else "Left out as personal"
        summary += f"\n{held}: {', '.join(people.headers)}."
    return Shared(package.to_bytes(), summary, attempt.outcomes)


def _lacks_results(package: Package, tied: Sequence[StoredFormula]) -> bool:
    """Whether it was saved without the add-in, or by a program that does not calculate."""
    settings = package.workbook.find(f"{MAIN}calcPr")
    firsts = (package.sheets[f.area.sheet].value(f.area.row, f.area.column) for f in tied if calls_xlmort(f.text))
    asks = settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")
    return asks or any(first in (None, CellError("#NAME?")) for first in firsts)


def _foreign(formula: StoredFormula, detacher: Detacher) -> str:
    if links_out(plain_calls(formula.text)):
        return "It refers to another workbook."
    return "It calls a macro." if detacher.calls_macro(formula.text, formula.area.sheet) else ""


def _frozen_at_once(formula: StoredFormula, detacher: Detacher, live: bool) -> str:
    if reason := _foreign(formula, detacher):
        return reason
    called = [name for name in map(xlmort_function, calls_in(formula.text)) if name]
    if live and set(called) & {*LIVE_FUNCTIONS, "XLMORT_ERROR"}:
        return ""
    return f"{called[0]} needs the add-in."


def _agree(saved: Any, found: Any) -> bool:
    if isinstance(saved, CellError) or isinstance(found, CellError):
        return isinstance(saved, CellError) and isinstance(found, CellError)
    if type(saved) is float and type(found) in (float, int):
        return math.isclose(saved, found, rel_tol=TOLERANCE, abs_tol=1e-13)
    return bool(saved == found) or (is_blank(saved) and is_blank(found))


class _Attempt:
    """The new sheets, with every formula live but those in `reasons`. `failures` are the others that cannot be."""

    def __init__(
        self,
        package: Package,
        evaluator: Evaluator,
        tied: Sequence[StoredFormula],
        sizes: Mapping[Area, tuple[int, int] | None],
        reasons: Mapping[Area, str],
    ) -> None:
        self._package, self._tied = package, tied
        plan, taken, references = Plan(), sheet_names(package), References(package)
        self.notice = plan.sheet(free_name("Shared copy", taken), "A copy to share")
        results, prices, payments, lives, tables, watched = (
            plan.sheet(free_name(name, taken), name, note) for name, note in _SHEETS.items()
        )
        results.set_widths(48)
        watches = Watches(watched, package, references, evaluator)
        home = next(iter(package.sheets))
        priced = PriceSheet(prices, PaymentSheet(payments), lambda text: evaluator.argument(text, home)[0][0])
        self._work = Workings(references, evaluator, watches, Tables(tables), Lives(lives), priced, results)
        self.failures: dict[Area, str] = {}
        self._texts: dict[Area, str] = {}
        self.outcomes: list[Outcome] = []
        for formula in tied:
            if formula.area in reasons:
                # A note of warnings is no result, and would otherwise go out of date with every live price.
                is_note = "XLMORT_WARNINGS" in calls_in(formula.text)
                rows = [] if is_note else watches.over(formula.text, formula.area.sheet)
                self.outcomes.append(Outcome(self._filled(formula.area), formula.text, rows, reasons[formula.area]))
            else:
                self._make_live(formula, sizes[formula.area])
        if self.failures:
            return
        doing("Checking the live prices against xlmort's")
        self._states = write_notice(self.notice, self.outcomes, watches)
        frozen = {each.area: number for number, each in enumerate(self.outcomes, 1) if each.reason}
        written = {f.area: f for sheet in package.sheets.values() for f in sheet.formulas()} | {f.area: f for f in tied}
        self._lineage = Lineage(references, frozen, (f for area, f in written.items() if area not in reasons))
        watches.follow(self._lineage, self._states)
        self._sheets: list[Sheet] = plan.sheets[1:] if self._texts else [watched]
        self._values, found = evaluator.enter([self.notice, *self._sheets], self._texts)
        self.failures = {area: _MISMATCH for area, rows in found.items() if not self._same(area, rows)}

    def _saved(self, area: Area) -> Rows:
        return self._package.sheets[area.sheet].values(area)

    def _filled(self, area: Area) -> Area:
        """Without the blanks that pad a result in Calc."""
        sheet, height, width = self._package.sheets[area.sheet], 1, 1
        for row, column in reversed(sheet.filled(area)):
            down, across = row - area.row + 1, column - area.column + 1
            if (down > height or across > width) and not is_blank(sheet.value(row, column)):
                height, width = max(height, down), max(width, across)
        return area.part(height=height, width=width)

    def _same(self, area: Area, found: Rows) -> bool:
        if (len(found), len(found[0])) == (1, 1):
            found = [found[0] * area.width] * area.height
        if (len(found), len(found[0])) != (area.height, area.width):
            return False
        return all(all(map(_agree, saved, row)) for saved, row in zip(self._saved(area), found, strict=True))

    def _make_live(self, formula: StoredFormula, size: tuple[int, int] | None) -> None:
        watched: list[int] = []
        area = formula.area

        def replaced(name: str, arguments: list[str]) -> str | None:
            if name == "XLMORT_ERROR" and arguments:  # so that checks which quote it stay live
                return f'IF(SUMPRODUCT(--ISERROR({arguments[0]}))>0,"a cell has no value for these inputs.","")'
            if name not in LIVE_FUNCTIONS:
                return None
            call = LiveCall(self._work, name, arguments, area.cell())
            cells = call.written(size)
            watched.extend(call.watched)
            return str(cells)

        try:
            text = rewrite(formula.text, replaced)
        except NotLiveError as error:
            self.failures[area] = str(error)
        except InputError as error:
            self.failures[area] = f"It is refused: {error}"[:200]
        else:
            if others := [name for name in map(xlmort_function, calls_in(text)) if name]:
                self.failures[area] = f"{others[0]} needs the add-in."
            self._texts[area] = text
            self.outcomes.append(Outcome(area, formula.text, list(dict.fromkeys(watched))))

    def apply(self) -> None:
        """Put it all in the workbook."""
        package, additions = self._package, Additions(self._package)
        for formula in self._tied:
            area, sheet = formula.area, package.sheets[formula.area.sheet]
            if text := self._texts.get(area):
                is_plain = formula.kind is Kind.PLAIN or (area == area.cell() and area_of(text, ""))
                sheet.set_formula(StoredFormula(area, text, Kind.PLAIN if is_plain else Kind.ARRAY))
            else:
                sheet.freeze(area)
        has_front_page = tell_front_page(package, self.notice, self._work.watches.covers)
        additions.add_sheet(self.notice, self._values, first=not has_front_page)
        for sheet_of_workings in self._sheets:
            additions.add_sheet(sheet_of_workings, self._values)
        if has_front_page:
            additions.open_on_first_sheet()
        states = additions.define(STATES, self._states)
        for number, outcome in enumerate(self.outcomes, 1):
            if outcome.reason or outcome.watched:
                additions.mark(outcome.area, stale_test(states, [number]), bool(outcome.reason))
        for numbers, areas in self._lineage.followers().items():
            stale = stale_test(states, numbers)
            for area in areas:  # sentences may quote a result; a check's short outcome keeps its own colour
                cell = area.cell().a1
                quotes = f'AND(LEN({cell})>{_LONGEST_OUTCOME},LEFT({cell},6)<>"Failed")'
                additions.mark(area, f"AND(OR(ISNUMBER({cell}),{quotes}),{stale})", frozen=False)
        additions.mark(self._states, f'{self._states.cell().a1}<>"{CURRENT}"', frozen=False)
        additions.finish()


def _summary(outcomes: Sequence[Outcome], notice: str, detacher: Detacher, package: Package) -> str:
    def counted(kept: Sequence[Outcome]) -> str:
        cells = sum(outcome.area.height * outcome.area.width for outcome in kept)
        return f"{len(kept):,} formula{'s' * (len(kept) != 1)} ({cells:,} cell{'s' * (cells != 1)})"

    frozen, live = [each for each in outcomes if each.reason], [each for each in outcomes if not each.reason]
    pages = ((package.sheets[each.area.sheet], each.area) for each in frozen)
    errors = sum(page.attribute(*place, "t") == "e" for page, area in pages for place in page.filled(area))
    lines = [f"Live, and checked against xlmort's values: {counted(live)}."] if live else []
    lines.append(f'Frozen as values, and marked so: {counted(frozen)}. The sheet "{notice}" lists them.')
    special = [each for each in frozen if not each.reason.endswith("needs the add-in.")]
    lines += [f"  {each.area.sheet}!{each.area.a1}: {each.reason}" for each in special[:10]]
    if errors:
        lines.append(f"Warning: {errors:,} of the frozen cells hold errors, as they did in the workbook.")
    if detacher.dropped_rules:
        lines.append(f"Removed {detacher.dropped_rules} format or validation rules that needed the add-in or a link.")
    return "\n".join(lines)
