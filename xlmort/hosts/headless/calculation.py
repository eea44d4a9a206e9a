"""Calculating the formulas of a workbook.

formualizer evaluates the formulas, but the spills are kept here: it limits one to 10,000 cells, which a projection
exceeds, and cannot follow a defined name to one. Each formula hands its whole result to `_keep`, and an xlmort function
that is given a whole result takes it from there. After a round the spilled cells are written as values and each `A1#`
becomes the range it now means, until nothing changes.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, count
from typing import Any

import formualizer

from xlmort.core.errors import InputError
from xlmort.core.progress import doing
from xlmort.data.cells import CellError, Rows
from xlmort.functions.host_call import call_with_warnings, fit_to_range, warnings_text
from xlmort.hosts.date_system import in_date_system
from xlmort.hosts.headless.engine import as_result, evaluate_all, from_engine, load_engine, to_engine
from xlmort.hosts.headless.sites import NOT_AVAILABLE, FormulaSite, FormulaSites
from xlmort.hosts.headless.translation import COUNT_ERRORS, Translation, Translator
from xlmort.workbooks.calc_names import read_calc_formula
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.formula_text import calls_in
from xlmort.xlsx.package import Package
from xlmort.xlsx.worksheet import Kind, StoredFormula

MAX_ROUNDS = 200
_COUNTS_FROM_1900 = re.compile(
    r"\b(DATE|DATEVALUE|DATEDIF|TODAY|NOW|YEAR|MONTH|DAY|WEEKDAY|EDATE|EOMONTH|YEARFRAC)\(", re.IGNORECASE
)
_UNSUPPORTED = "the formula uses a name or function that is not known here. Calculate the workbook in Excel or Calc."
_ENGINE_MESSAGES = {"Name": _UNSUPPORTED, "NImpl": _UNSUPPORTED, "Circ": "the formula refers to itself."}


@dataclass(frozen=True)
class Fault:
    """A cell in error."""

    cell: Area
    error: CellError

    def __str__(self) -> str:
        return f"{self.cell.sheet}!{self.cell.a1}: {self.error.code} {self.error.message}".rstrip()


class Calculation:
    """`choose` picks the formulas to calculate, where not all are needed. The package changes only in `store`."""

    def __init__(self, package: Package, choose: Callable[[FormulaSites], Sequence[FormulaSite]] | None = None) -> None:
        self._package, self._sites = package, FormulaSites(package)
        for site in self._sites.all:
            if site.stored.text == "TABLE()":
                area = site.stored.area
                raise InputError(f"has a data table at {area}, which only Excel calculates. Use a grid formula.")
        settings = package.workbook.find("{*}workbookPr")
        self._dates = "1904" if settings is not None and settings.get("date1904") in ("1", "true") else "1900"
        for site in self._sites.all if self._dates == "1904" else ():
            if found := _COUNTS_FROM_1900.search(site.stored.text):
                where = f"{found[1].upper()} at {site.stored.area}"
                raise InputError(f"counts dates from 1904, and has {where}. Calculate it in Excel or Calc.")
        self._chosen = list(choose(self._sites)) if choose else self._sites.all
        self._translator = Translator(package, self._spilled, self._is_whole_result)
        filled = (site.stored.area for site in self._chosen if not site.is_padded)
        padded = (site.stored.area for site in self._chosen if site.is_padded)
        self._engine = load_engine(package.values_only(filled, padded), self._keep, self._call)
        self._readers: dict[FormulaSite, dict[int, None]] = defaultdict(dict)  # who refers to each spill, by number
        self._pending: dict[FormulaSite, None] = {}
        self._asking: dict[int, None] = {}  # the formulas that call XLMORT_WARNINGS
        self._warnings_changed = False
        self._turns = count(1)
        self._translations = [self._translated(number, site) for number, site in enumerate(self._chosen)]
        self._waiting = dict.fromkeys(range(len(self._chosen)))
        for site, translation in zip(self._chosen, self._translations, strict=True):
            if translation.anchors:
                area = site.stored.area
                self._engine.set_value(area.sheet, area.row, area.column, as_result([[NOT_AVAILABLE]]))

    def _translated(self, number: int, site: FormulaSite) -> Translation:
        area = site.stored.area
        text, site.size = read_calc_formula(site.stored.text)
        translation = self._translator.translate(text, area.sheet, number, area.row)
        for anchor in translation.anchors:
            self._readers[self._site(anchor)][number] = None
        # Programs such as openpyxl write these as plain formulas, and mean them to spill.
        site.spills = site.stored.kind is Kind.DYNAMIC or translation.calls_xlmort or bool(translation.anchors)
        return translation

    def _site(self, anchor: Area) -> FormulaSite:
        site = self._sites.at(anchor)
        assert site is not None
        return site

    def _spilled(self, anchor: Area) -> Area | None:
        site = self._sites.at(anchor) if anchor.height == anchor.width == 1 else None
        return site.area if site else None

    def _is_whole_result(self, area: Area) -> bool:
        site = self._sites.at(area)
        return site is not None and site.stored.kind is Kind.ARRAY and site.stored.area == area

    def run(self) -> None:
        """Calculate all that is out of date."""
        stale = self._ready(or_else_all=False)
        sheets = {name: place for place, name in enumerate(self._package.sheets)}
        for _ in range(MAX_ROUNDS):
            # Entering a formula marks all that depend on it, so begin with the last sheets, which hold the workings.
            for number in sorted(stale, key=lambda number: -sheets[self._chosen[number].stored.area.sheet]):
                self._enter(number)
            self._warnings_changed = False
            evaluate_all(self._engine)
            stale, changed = dict(self._asking) if self._warnings_changed else {}, False
            for site in self._pending:
                before = site.area
                changed |= self._spill(site)
                if site.area != before:
                    stale |= {number: None for number in self._readers[site] if number not in self._waiting}
            self._pending.clear()
            stale |= self._ready(or_else_all=not changed)
            if not changed and not stale:
                return
        raise InputError("has spills that depend on each other in a circle. Break the circle.")

    def _ready(self, or_else_all: bool) -> dict[int, None]:
        """A formula that reads a spill is first entered when that has its size, so that it is entered only once."""
        known = {site.stored.area.cell() for site in self._readers if type(site.shown[0][0]) is not CellError}
        ready = {number: None for number in self._waiting if self._translations[number].anchors <= known}
        ready = ready or (self._waiting if or_else_all else {})
        self._waiting = {number: None for number in self._waiting if number not in ready}
        return ready

    def _enter(self, number: int) -> None:
        area, text = self._chosen[number].stored.area, self._translator.text_now(self._translations[number])
        try:
            self._engine.set_formula(area.sheet, area.row, area.column, f"=XLMORT.KEEP({number},{text})")
        except (formualizer.ExcelEvaluationError, RuntimeError):  # such as a reference to a sheet that is not there
            self._engine.set_formula(area.sheet, area.row, area.column, f"=XLMORT.KEEP({number},#REF!)")

    def _call(self, number: float, call: float, name: str, *given: Any) -> Any:
        arguments, shape = [from_engine(argument) for argument in given], self._translator.calls[int(call)]
        for place, anchor in shape.whole_results.items():
            arguments[place] = self._site(anchor).result
        if name == COUNT_ERRORS:
            return float(list(map(type, chain.from_iterable(arguments[0]))).count(CellError))
        if area := shape.asked_about:
            area = self._site(area).wanted if 0 in shape.whole_results else area
            if name == "XLMORT_WARNINGS":
                self._asking[int(number)] = None
                return warnings_text(message for site in self._sites.within(area) for message in site.warnings)
            arguments[0] = self._sites.first_error(area) or arguments[0]
        site = self._chosen[int(number)]
        site.last_name, site.last_turn = name, next(self._turns)
        if self._chosen is self._sites.all:
            doing(f"Calculating {name} on the sheet {site.stored.area.sheet}")
        site.last_call, warnings = call_with_warnings(name, in_date_system(self._dates, name, arguments))
        site.new_warnings += warnings
        return as_result(site.last_call)

    def _keep(self, number: float, value: Any) -> Any:
        site = self._chosen[int(number)]
        rows = site.with_messages(value)
        site.result = self._sites.shaped(site, fit_to_range(site.last_name, rows, *site.size) if site.size else rows)
        if site.last_call is not None or site.warnings:
            self._warnings_changed |= site.warnings != site.new_warnings
            site.warnings, site.new_warnings, site.last_call = site.new_warnings, (), None
        if len(site.result) * len(site.result[0]) > 1 or len(site.shown) * len(site.shown[0]) > 1:
            self._pending[site] = None
        else:
            site.shown = site.result
        first = site.result[0][0]
        return as_result([[first]]) if type(first) is CellError else first

    def _spill(self, site: FormulaSite) -> bool:
        """Write a result's other cells into the engine, and say whether any changed."""
        if site.result == site.shown:
            return False
        area = site.area
        shrinks = len(site.result) < area.height or len(site.result[0]) < area.width
        cleared: list[Rows] = [[[None] * area.width] * area.height] if shrinks else []
        # The engine was loaded with the padding, so only the rest changes.
        written = _without_padding(site.result, site.shown) if site.is_padded else site.result
        for rows in (*cleared, to_engine(written)):
            if len(rows[0]) > 1:
                self._engine.set_values_batch(area.sheet, area.row, area.column + 1, [rows[0][1:]])
            if len(rows) > 1:
                self._engine.set_values_batch(area.sheet, area.row + 1, area.column, rows[1:])
        site.shown = site.result
        return True

    def set_value(self, cell: Area, value: Any) -> None:
        """Change an input for the next `run`."""
        self._engine.set_value(cell.sheet, cell.row, cell.column, as_result([[value]]))

    def value(self, cell: Area) -> Any:
        found = from_engine(self._engine.get_value(cell.sheet, cell.row, cell.column))
        return (self._sites.first_error(cell) or found) if type(found) is CellError else found

    def warnings(self) -> dict[str, str]:
        """Each with the sheet on which it arises. Formulas that use a fit repeat its warnings, but are called later."""
        warning = [site for site in self._chosen if site.warnings]
        latest_first = sorted(warning, key=lambda site: -site.last_turn)
        sheets = {message: site.stored.area.sheet for site in latest_first for message in site.warnings}
        return {message: sheets[message] for site in warning for message in site.warnings}

    def faults(self) -> list[Fault]:
        """The cells in error, but for those where a formula asks for #N/A."""
        faults = []
        for site in self._chosen:
            area = site.stored.area
            # A formula in a circle, or one that the engine gives up on, never reaches `_keep`.
            first, own = self._engine.get_value(area.sheet, area.row, area.column), site.shown[0][0]
            if isinstance(first, dict) and not (isinstance(own, CellError) and own.message):
                error = replace(from_engine(first), message=_ENGINE_MESSAGES.get(first["kind"], ""))
                site.shown = [[error, *site.shown[0][1:]], *site.shown[1:]]
            faults += [
                Fault(Area(area.sheet, row, column), cell)
                for row, cells in enumerate(site.shown, area.row)
                for column, cell in enumerate(cells if CellError in map(type, cells) else (), area.column)
                if type(cell) is CellError and not (cell.code == "#N/A" and _asks_for_na(site.stored.text))
            ]
        return faults

    def store(self) -> list[Fault]:
        """Put the results and the charts' points in the package, and return the cells in error."""
        faults, resized = self.faults(), []
        for site in self._chosen:
            was = site.stored.area
            if (len(site.shown), len(site.shown[0])) != (was.height, was.width):
                resized.append(site)
                self._package.sheets[was.sheet].set_results(was.row, was.column, [[None] * was.width] * was.height)
        for site in resized:
            if site.stored.kind is not Kind.ARRAY:
                spilling = StoredFormula(site.area, site.stored.text, Kind.DYNAMIC)
                self._package.sheets[site.area.sheet].set_formula(spilling, self._package.dynamic_mark())
        for site in self._chosen:
            area = site.stored.area
            sheet, rows = self._package.sheets[area.sheet], site.shown
            if site.is_padded:  # Calc pads the range again as it opens the file
                for place in sheet.filled(area):
                    sheet.set_result(*place, None)
                rows = _without_padding(rows)
            sheet.set_results(area.row, area.column, rows)
        self._package.refresh_charts()
        return faults


def _used_size(rows: Rows) -> tuple[int, int]:
    """The height and the width, less any empty text below and to the right."""
    used = {n: row for n, row in enumerate(rows, 1) if row.count("") < len(row)}
    columns = enumerate(zip(*used.values(), strict=True), 1)
    return max(used, default=1), max((n for n, column in columns if column.count("") < len(used)), default=1)


def _without_padding(rows: Rows, *earlier: Rows) -> Rows:
    """But with as much of it as covers the earlier results of the same range."""
    height, width = map(max, zip(*map(_used_size, (rows, *earlier)), strict=True))
    return [row[:width] for row in rows[:height]]


@lru_cache(maxsize=16)
def _asks_for_na(formula: str) -> bool:
    return "NA(" in formula.upper() and "NA" in map(str.upper, calls_in(formula))


def calculate(package: Package) -> list[Fault]:
    """Calculate every formula, store the results and the charts' points, and return the cells in error."""
    calculation = Calculation(package)
    calculation.run()
    return calculation.store()
