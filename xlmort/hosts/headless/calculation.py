"""Calculating every formula of a workbook.

formualizer evaluates the formulas, but the spills are kept here: it limits one to 10,000 cells, which a projection
exceeds, and cannot follow a defined name to one. Each formula hands its whole result to `_keep`. After a round the
spilled cells are written as values and each `A1#` becomes the range it now means, until nothing changes.
"""

import weakref
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta
from typing import Any, cast

import formualizer
from openpyxl.utils.datetime import to_excel

from xlmort.core.errors import InputError
from xlmort.data.cells import CellError, Rows
from xlmort.functions.host_call import call_with_warnings, fit_to_range, warnings_text
from xlmort.hosts.headless.lifting import lift
from xlmort.hosts.headless.translation import Translator
from xlmort.workbooks.calc_names import read_calc_formula
from xlmort.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area
from xlmort.xlsx.formula_text import calls_in
from xlmort.xlsx.package import Package
from xlmort.xlsx.worksheet import Kind, StoredFormula

MAX_ROUNDS = 200
_CODES = {
    "Null": "#NULL!", "Div": "#DIV/0!", "Value": "#VALUE!", "Ref": "#REF!", "Name": "#NAME?", "Num": "#NUM!",
    "Na": "#N/A", "Spill": "#SPILL!", "Calc": "#CALC!",
}  # fmt: skip
_PLAIN = {float, str, type(None)}
_KINDS = {code: kind for kind, code in _CODES.items()}
_UNSUPPORTED = "the formula uses a name or function that is not known here. Calculate the workbook in Excel or Calc."
_ENGINE_MESSAGES = {"Name": _UNSUPPORTED, "NImpl": _UNSUPPORTED, "Circ": "the formula refers to itself."}


@dataclass(frozen=True)
class Fault:
    """A cell in error."""

    cell: Area
    error: CellError

    def __str__(self) -> str:
        return f"{self.cell.sheet}!{self.cell.a1}: {self.error.code} {self.error.message}".rstrip()


@dataclass(eq=False)
class _Site:
    """A formula, and where its calculation stands."""

    stored: StoredFormula
    spills: bool = False
    result: Rows = field(default_factory=lambda: [[None]])  # as last calculated
    shown: Rows = field(default_factory=lambda: [[None]])  # as last written to the sheet
    last_call: Rows | None = None  # an xlmort function's cells, which still have their messages
    last_name: str = ""
    warnings: dict[int, tuple[str, ...]] = field(default_factory=dict)  # of each xlmort call in the formula
    size: tuple[int, int] | None = None  # that of the range which a call for Calc fills

    def with_messages(self, value: Any) -> Rows:
        """A value from the engine as rows, its errors given back the messages that the engine dropped."""
        result = from_engine(value)
        rows = result if isinstance(result, list) else [[result]]
        said = self.last_call or [[None]]
        same_shape = (len(said), len(said[0])) == (len(rows), len(rows[0]))
        for i, row in enumerate(rows):
            for j, cell in enumerate(() if set(map(type, row)) <= {float, str} else row):
                if cell is None:
                    row[j] = 0.0  # as a formula shows a blank cell
                elif type(cell) is CellError and isinstance(own := said[i][j] if same_shape else said[0][0], CellError):
                    row[j] = own
        return rows

    @property
    def area(self) -> Area:
        return self.stored.area.part(height=len(self.shown), width=len(self.shown[0]))

    @property
    def wanted(self) -> Area:
        return self.stored.area.part(height=len(self.result), width=len(self.result[0]))


def from_engine(value: Any) -> Any:
    if isinstance(value, list):
        return [row if set(map(type, row)) <= _PLAIN else [from_engine(cell) for cell in row] for row in value]
    if isinstance(value, dict):
        return CellError(_CODES.get(value["kind"], "#VALUE!"))
    return float(to_excel(value)) if isinstance(value, date | time | timedelta) else value


def to_engine(rows: Rows) -> Rows:
    return [
        [{"type": "Error", "kind": _KINDS[c.code]} if type(c) is CellError else c for c in row]
        if CellError in map(type, row)
        else row
        for row in rows
    ]


def weakly(method: Callable[..., Any]) -> Callable[..., Any]:
    """A method for the engine to call. Python cannot collect a cycle through the engine, which would leak it whole."""
    reference = weakref.WeakMethod(method)
    return lambda *arguments: cast(Callable[..., Any], reference())(*arguments)


def evaluate_all(engine: Any) -> None:
    """The engine gives up on a whole workbook over one reference to another."""
    try:
        engine.evaluate_all()
    except (formualizer.ExcelEvaluationError, RuntimeError) as error:
        raise InputError(f"could not be calculated ({error}). Calculate it in Excel or Calc.") from None


class _Calculation:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.translator = Translator(package, self._spilled)
        self.sites = [_Site(stored) for sheet in package.sheets.values() for stored in sheet.formulas()]
        self.anchors = {site.stored.area.cell(): site for site in self.sites}
        self.readers: dict[_Site, dict[int, None]] = defaultdict(dict)  # who refers to each spill, by number
        self.pending: dict[_Site, None] = {}

    def run(self) -> None:
        for site in self.sites:
            sheet, area = self.package.sheets[site.stored.area.sheet], site.stored.area
            for place in area.places():
                sheet.set_result(*place, None)
            sheet.set_formula(StoredFormula(area.cell(), "0", Kind.PLAIN))
        config = formualizer.EvaluationConfig()
        config.enable_parallel = False
        try:
            self.engine = formualizer.Workbook.from_bytes(
                self.package.to_bytes(),
                config=formualizer.WorkbookConfig(eval_config=config, enable_changelog=False),
            )
        except Exception as error:
            raise InputError(f"could not be loaded for calculation ({error}). Save it again as .xlsx.") from None
        self.engine.register_function("XLMORT.KEEP", weakly(self._keep), min_args=2)
        self.engine.register_function("XLMORT.CALL", weakly(self._call), min_args=3)
        self.engine.register_function("XLMORT.LIFT", lift, min_args=2)
        stale = dict.fromkeys(range(len(self.sites)))
        for _ in range(MAX_ROUNDS):
            for number in stale:
                self._enter(number)
            evaluate_all(self.engine)
            stale, changed = {}, False
            for site in list(self.pending):
                before = site.area
                changed |= self._spill(site)
                if site.area != before:
                    stale |= self.readers[site]
            self.pending.clear()
            if not changed:
                return
        raise InputError("has spills that depend on each other in a circle. Break the circle.")

    def _enter(self, number: int) -> None:
        site = self.sites[number]
        area = site.stored.area
        text, site.size = read_calc_formula(site.stored.text)
        translation = self.translator.translate(text, area.sheet, number, area.row)
        for anchor in translation.anchors:
            self.readers[self.anchors[anchor]][number] = None
        # Programs such as openpyxl write these as plain formulas, and mean them to spill.
        site.spills = site.stored.kind is Kind.DYNAMIC or translation.calls_xlmort or bool(translation.anchors)
        try:
            self.engine.set_formula(area.sheet, area.row, area.column, f"=XLMORT.KEEP({number},{translation.text})")
        except (formualizer.ExcelEvaluationError, RuntimeError):  # such as a reference to a sheet that is not there
            self.engine.set_formula(area.sheet, area.row, area.column, f"=XLMORT.KEEP({number},#REF!)")

    def _spilled(self, anchor: Area) -> Area | None:
        return self.anchors[anchor].area if anchor in self.anchors else None

    def _call(self, number: float, call: float, name: str, *given: Any) -> Any:
        arguments = [from_engine(argument) for argument in given]
        if area := self.translator.explained[int(call)]:
            if name == "XLMORT_WARNINGS":
                return self._warnings(area)
            arguments[0] = self._first_error(area) or arguments[0]
        site = self.sites[int(number)]
        site.last_name = name
        site.last_call, site.warnings[int(call)] = call_with_warnings(name, arguments)
        cells = to_engine(site.last_call)
        return cells[0][0] if len(cells) == len(cells[0]) == 1 else cells

    def _warnings(self, area: Area) -> str:
        warned = (site for site in self.sites if site.warnings and site.stored.area.sheet == area.sheet)
        calls = (call for site in warned if site.wanted.meets(area) for call in site.warnings.values())
        return warnings_text(message for call in calls for message in call)

    def _first_error(self, area: Area) -> CellError | None:
        for site in self.sites:
            whole = site.wanted
            if whole.sheet == area.sheet and whole.meets(area):
                for row, column in whole.places():
                    cell = site.result[row - whole.row][column - whole.column]
                    if isinstance(cell, CellError) and area.holds(row, column):
                        return cell
        return None

    def _keep(self, number: float, value: Any) -> Any:
        site = self.sites[int(number)]
        rows = site.with_messages(value)
        site.result = self._shaped(site, fit_to_range(site.last_name, rows, *site.size) if site.size else rows)
        if len(site.result) * len(site.result[0]) > 1 or len(site.shown) * len(site.shown[0]) > 1:
            self.pending[site] = None
        else:
            site.shown = site.result
        return to_engine([site.result[0][:1]])[0][0]

    def _shaped(self, site: _Site, rows: Rows) -> Rows:
        """What the sheet shows of a result: all of it, what fits a fixed range, or why it cannot."""
        area, height, width = site.stored.area, len(rows), len(rows[0])
        if site.stored.kind is Kind.ARRAY:
            if (height, width) == (area.height, area.width):
                return rows
            wide = [(row * area.width if width == 1 else row + [CellError("#N/A")] * area.width) for row in rows]
            tall = wide * area.height if height == 1 else wide + [[CellError("#N/A")] * area.width] * area.height
            return [row[: area.width] for row in tall[: area.height]]
        if height == width == 1:
            return rows
        if not site.spills:
            return [[CellError(message="the formula gives several values in one cell. Refer to single cells.")]]
        wanted = replace(area, height=height, width=width)
        if blocker := self._blocker(site, wanted):
            return [[CellError("#SPILL!", f"the result needs {wanted.a1}, but {blocker}. Make room for it.")]]
        return rows

    def _blocker(self, site: _Site, wanted: Area) -> str | None:
        if wanted.last_row > LAST_ROW or wanted.last_column > LAST_COLUMN:
            return "the sheet ends"
        for other in self.sites:
            if other is not site and other.stored.area.sheet == wanted.sheet and other.wanted.meets(wanted):
                return f"the formula in {other.wanted.cell().a1} is in the way"
        sheet = self.package.sheets[wanted.sheet]
        for place in wanted.places()[1:]:
            if sheet.value(*place) is not None:
                return f"{Area(wanted.sheet, *place).a1} is not empty"
        return None

    def _spill(self, site: _Site) -> bool:
        """Write a result's other cells into the engine, and say whether any changed."""
        if site.result == site.shown:
            return False
        area = site.area
        shrinks = len(site.result) < area.height or len(site.result[0]) < area.width
        cleared: list[Rows] = [[[None] * area.width] * area.height] if shrinks else []
        for rows in (*cleared, to_engine(site.result)):
            if len(rows[0]) > 1:
                self.engine.set_values_batch(area.sheet, area.row, area.column + 1, [rows[0][1:]])
            if len(rows) > 1:
                self.engine.set_values_batch(area.sheet, area.row + 1, area.column, rows[1:])
        site.shown = site.result
        return True

    def store(self) -> list[Fault]:
        """Put the formulas back in the package, with their results."""
        faults = []
        for site in self.sites:
            area, sheet = site.area, self.package.sheets[site.area.sheet]
            # A formula in a circle, or one that the engine gives up on, never reaches `_keep`.
            first, own = self.engine.get_value(area.sheet, area.row, area.column), site.shown[0][0]
            if isinstance(first, dict) and not (isinstance(own, CellError) and own.message):
                site.shown[0][0] = replace(from_engine(first), message=_ENGINE_MESSAGES.get(first["kind"], ""))
            if site.stored.kind is Kind.DYNAMIC or (site.stored.kind is Kind.PLAIN and area != area.cell()):
                sheet.set_formula(StoredFormula(area, site.stored.text, Kind.DYNAMIC), self.package.dynamic_mark())
            else:
                sheet.set_formula(site.stored)
            for row, cells in enumerate(site.shown, area.row):
                for column, cell in enumerate(cells, area.column):
                    sheet.set_result(row, column, cell)
                    if isinstance(cell, CellError) and not _is_deliberate(cell, site.stored.text):
                        faults.append(Fault(Area(area.sheet, row, column), cell))
        return faults


def _is_deliberate(error: CellError, formula: str) -> bool:
    return error.code == "#N/A" and "NA" in map(str.upper, calls_in(formula))


def calculate(package: Package) -> list[Fault]:
    """Calculate every formula, store the results and the charts' points, and return the cells in error."""
    for sheet in package.sheets.values():
        for stored in sheet.formulas():
            if stored.text == "TABLE()":
                raise InputError(f"has a data table at {stored.area}, which only Excel calculates. Use a grid formula.")
    calculation = _Calculation(package)
    calculation.run()
    faults = calculation.store()
    package.refresh_charts()
    return faults
