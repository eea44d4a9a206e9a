"""The self-test workbook: every function's example, and values from a textbook, under one PASS or FAIL.

The examples' expected results come straight from Python, so they test the way from a cell to the engine and back. The
textbook's values test the engine itself.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import xlmort
from xlmort.data.cells import Rows, as_rows
from xlmort.functions import REGISTRY, WorksheetFunction
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.functions.machinery.examples import ExampleRange
from xlmort.workbooks import look
from xlmort.workbooks.dialects import Host
from xlmort.workbooks.look import Style
from xlmort.workbooks.plan import Block, Formula, Plan, Shading, Sheet
from xlmort.workbooks.writer import write_plan
from xlmort.xlsx.formula_text import ASK_ABOUT_CELLS
from xlmort.xlsx.package import Package
from xlmort.xlsx.worksheet import MAIN

TOLERANCE = 1e-7
_FIRST_TEST = 10

# Dickson, Hardy and Waters: the Standard Ultimate Life Table at 5%, and half of the last printed digit.
_TEXTBOOK_VALUES = {
    "ANNUITY_DUE": ({20: 19.9664, 40: 18.4578, 65: 13.5498, 80: 8.5484, 100: 2.7156}, "0.00005"),
    "LIFE_INSURANCE": ({20: 0.04922, 40: 0.12106, 65: 0.35477, 80: 0.59293, 100: 0.87068}, "0.000005"),
}
_DUE, _DUE_65 = "ANNUITY_DUE(textbook, 65, 0.05", 13.5498
_ENDS_TOO_SOON: Rows = [["Age", "qx"], [60, 0.1], [61, 0.2], ["62+", 1]]


class EarlierTest(NamedTuple):
    """A test that was made before the workbook was written."""

    label: str
    passed: bool
    description: str


def _as_stored(rows: Rows) -> Rows:
    """To 15 digits, which every file and host keeps exactly. A fingerprint would show the last bit."""
    return [[float(f"{cell:.15g}") if isinstance(cell, float) else cell for cell in row] for row in rows]


class _Stack:
    """Blocks under each other on a sheet, each with a heading."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self._row = sheet, 4
        sheet.set_widths(22)

    def add(self, heading: str, content: Formula | Rows, room: tuple[int, int], name: str | None = None) -> Block:
        self.sheet.put((self._row, 1), heading, Style.SECTION)
        block = self.sheet.block((self._row + 1, 1), content, room, name, header=False)
        self._row += block.area.height + 2
        return block


class _SelfTest:
    def __init__(self) -> None:
        self.plan = Plan("xlmort self-test")
        note = f"For xlmort {xlmort.__version__}. If the result is neither PASS nor FAIL, press Ctrl+Alt+F9."
        self.front = self.plan.sheet("Self-test", "Self-test", note)
        self.results = _Stack(self.plan.sheet("Results", "Results", "Each function's example, as a live formula."))
        self.expected = _Stack(self.plan.sheet("Expected", "Expected", "The same examples, calculated in Python."))
        self.inputs = _Stack(self.plan.sheet("Inputs", "Inputs", "The named ranges that the examples use."))
        self.ranges: dict[str, Rows] = {}
        self.row = _FIRST_TEST

    def cells(self, argument: Any) -> Any:
        if not isinstance(argument, ExampleRange):
            return argument
        if argument.name not in self.ranges:
            rows = self.ranges[argument.name] = _as_stored(argument.rows())
            self.inputs.add(f"{argument.name}: {argument.description}", rows, (0, 0), argument.name)
        return self.ranges[argument.name]

    def test(self, label: str, condition: str, description: str) -> None:
        self.front.put((self.row, 1), label)
        self.front.put((self.row, 2), Formula(f'=IF(IFERROR({condition}, FALSE), "PASS", "FAIL")'), Style.RIGHT)
        self.front.put((self.row, 3), description, Style.ASIDE)
        self.row += 1

    def example(self, function: WorksheetFunction) -> None:
        rows = as_rows(function(**{name: self.cells(argument) for name, argument in function.example.items()}))
        expected = self.expected.add(function.name, rows, (0, 0)).area
        result = self.results.add(function.name, Formula(function.example_formula), (len(rows), len(rows[0]))).area
        close = f"ABS({result}-{expected})<=tolerance*(1+ABS({expected}))"
        agrees = f'IF(ISNUMBER({expected}), ISNUMBER({result})*({close}), 1*({result}&""={expected}&""))'
        cells = expected.height * expected.width
        self.test(function.name, f"SUM({agrees})={cells}", function.example_formula[1:])

    def textbook(self) -> None:
        self.cells(TEXTBOOK)
        for name, (values, tolerance) in _TEXTBOOK_VALUES.items():
            for age, value in values.items():
                call = f"{name}(textbook, {age}, 0.05)"
                self.test(f"Textbook, age {age}", f"ABS({call}-{value})<={tolerance}", f"{call} is {value}")

    def behaviour(self) -> None:
        """What only the spreadsheet program can get wrong."""
        blank = self.inputs.add("A blank cell", [[None]], (0, 0)).area
        refused = self.results.add("A deliberate error", Formula('=ANNUITY_DUE(textbook, "old", 0.05)'), (1, 1)).area
        grid = self.results.add("A grid", Formula("=ANNUITY_DUE(textbook, {40;65}, {0.04,0.05})"), (2, 2)).area
        self.test("A blank is not zero", f"ABS({_DUE}, {blank})-{_DUE_65})<0.00005", "A blank term is for life")
        self.test("A column by a row", f"ABS({grid.cell(1, 1)}-{_DUE_65})<0.00005", "One formula fills a grid")
        self.test("A refusal is an error", f"ERROR.TYPE({refused})=3", 'The age "old" gives #VALUE!')
        self.test("XLMORT_ERROR", f'LEFT(XLMORT_ERROR({refused}), 16)="ANNUITY_DUE: age"', "That error has its message")
        table = self.inputs.add("A table that ends too soon", _ENDS_TOO_SOON, (0, 0)).area
        warned = self.results.add("A deliberate warning", Formula(f"=2*ANNUITY_DUE({table}, 60, 0.05)"), (1, 1)).area
        heard = f'AND(ISNUMBER(FIND("62+", XLMORT_WARNINGS({warned}))), XLMORT_WARNINGS({grid})="")'
        self.test("XLMORT_WARNINGS", heard, "A price on a table that ends at 62 has a warning, and the grid has none")

    def verdict(self) -> None:
        front, count = self.front, self.row - _FIRST_TEST
        outcomes = front.area((_FIRST_TEST, 2), count)
        front.put_rows("A4", [["Result"], ["Tests passed"], ["Tests"], ["Tolerance, relative"]], Style.LABEL)
        passed = front.put("B5", Formula(f'=COUNTIF({outcomes}, "PASS")'), Style.RIGHT)
        total = front.put("B6", count, Style.RIGHT)
        verdict = front.put("B4", Formula(f'=IF({passed}={total}, "PASS", "FAIL")'), Style.RESULT, name="verdict")
        front.put("B7", TOLERANCE, Style.RIGHT, "0E+00", name="tolerance")
        front.put_rows((_FIRST_TEST - 1, 1), [["Test", "Result"]], Style.HEADER)
        front.shadings += [(verdict, Shading.CHECK), (outcomes, Shading.CHECK)]
        front.set_widths(30, look.COLUMN_WIDTH, 100)


def self_test_plan(trials: Sequence[EarlierTest] = ()) -> Plan:
    test = _SelfTest()
    for trial in trials:
        test.test(trial.label, str(trial.passed).upper(), trial.description)
    test.textbook()
    test.behaviour()
    for name in sorted(set(REGISTRY) - set(ASK_ABOUT_CELLS)):  # those need a cell with a formula, which they have had
        test.example(REGISTRY[name])
    test.verdict()
    return test.plan


def without_results(xlsx: bytes) -> bytes:
    """A workbook that stores no formula's value, and so is calculated when it is opened."""
    package = Package(xlsx)
    for sheet in package.sheets.values():
        for formula in sheet.formulas():
            for place in formula.area.places():
                sheet.set_result(*place, None)
    package.workbook.find(f"{MAIN}calcPr").set("fullCalcOnLoad", "1")
    return package.to_bytes()


def self_test_file(host: Host = Host.EXCEL, trials: Sequence[EarlierTest] = ()) -> bytes:
    """Only a working add-in can make it show PASS."""
    return without_results(write_plan(self_test_plan(trials), host))
