"""The add-in in a real, headless Calc."""

import math
import os
import signal
import subprocess

import pytest
import xlsxwriter
from openpyxl import load_workbook
from pytest import approx
from xlsxwriter.utility import xl_range, xl_range_abs

import xlmort
from tests.calc import opened, recalculated, running_calc
from tests.hosts.close_cells import close_to
from xlmort import InputError, functions
from xlmort.data.cells import CellError
from xlmort.functions.machinery.examples import ExampleRange, formula_text
from xlmort.workbooks.calc_names import calc_call, read_calc_formula

VALUE = CellError("#VALUE!")
# Dickson, Hardy and Waters' Standard Ultimate Life Table, on which the annuity-due at 65 and 5% is 13.5498.
SULT = [["Age", "qx"]] + [
    [age, 1 - math.exp(-0.00022 - 2.7e-6 * 1.124**age * 0.124 / math.log(1.124))] for age in range(20, 131)
]
TEXTBOOK = approx(13.5498, abs=5e-5)


def refusal(function, *arguments):
    with pytest.raises(InputError) as caught:
        function(*arguments)
    return str(caught.value)


def write(path, formulas):
    """A workbook with the table `sult` in a padded range, the inputs `age` and `rate`, and `formulas` by address."""
    with xlsxwriter.Workbook(path) as book:
        sheet, data = book.add_worksheet("Sheet"), book.add_worksheet("It's data")
        for index, row in enumerate(SULT):
            data.write_row(index, 0, row)
        data.write_row("H1", [65, 0.05, 0])
        for name, cells in {
            "sult": "$A$1:$E$130",
            "age": "$H$1",
            "rate": "$I$1",
            "zero": "$J$1",
            "empty": "$K$1",
        }.items():
            book.define_name(name, f"='It''s data'!{cells}")
        for address, formula in formulas.items():
            (sheet.write_array_formula if ":" in address else sheet.write_formula)(address, f"={formula}", None, "")
    return path


def annuity(*arguments):
    return calc_call("ANNUITY_DUE", ["sult", *arguments])


STORED = {
    "A1": annuity("age", "rate"),
    "A2": annuity("age", "empty"),
    "A3": annuity("age", "rate", "empty"),
    "A4": annuity("age", "zero"),
    "A5": annuity("age", "0"),
    "A6": annuity("age", "INDEX('It''s data'!K1:K2,1)"),
    "A7": annuity("age", "IF(age>1,empty,0)"),
    "A8": annuity("age", "VLOOKUP(65,'It''s data'!H1:K1,4,0)"),
    **{f"B{row}": calc_call("XLMORT_ERROR", [f"A{row}"]) for row in range(1, 9)},
    "D1:M120": calc_call("LIFE_TABLE", ["sult"], (120, 10)),
    "O1:W30": calc_call("LIFE_TABLE", ["sult"], (30, 9)),
    "Y1:Z4": calc_call("CLOSE_TABLE", ["O1:W30"], (4, 2)),
    "AB1:AC3": calc_call("LIFE_TABLE", [calc_call("CLOSE_TABLE", ["empty"])], (3, 2)),
    "AE1:AG3": calc_call("ANNUITY_DUE", ["sult", "{65;5}", "{0.05,0.04}"], (3, 3)),
}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return write(tmp_path_factory.mktemp("calc") / "stored.xlsx", STORED)


@pytest.fixture(scope="module")
def book(stored):
    with opened(stored) as each:
        yield each


@pytest.fixture
def typed(tmp_path):
    """Types a formula into a cell, and gives its value and XLMORT_ERROR's message."""
    with opened(write(tmp_path / "typed.xlsx", {})) as each:

        def enter(formula, cell="A1"):
            each.type(cell, formula)
            each.type("Z1", f"=XLMORT_ERROR({cell})")
            return each.value(cell), each.value("Z1")

        enter.book = each
        yield enter


def test_a_stored_call_gives_the_textbook_annuity_and_follows_its_inputs(stored):
    assert recalculated(stored)["Sheet"][0][:2] == [TEXTBOOK, ""]
    assert recalculated(stored, {"age": 80})["Sheet"][0][0] == approx(8.5484, abs=5e-5)


def test_without_the_add_in_the_names_are_unknown(stored):
    assert recalculated(stored, addin=False)["Sheet"][0][0] == CellError("#NAME?")


@pytest.mark.parametrize("row", [2, 6, 7])
def test_a_stored_blank_is_refused_and_never_zero(book, row):
    assert book.value(f"A{row}") == VALUE
    assert refusal(functions.ANNUITY_DUE, SULT, 65, None) in book.value(f"B{row}")


def test_a_stored_look_up_that_may_be_blank_is_refused(book):
    assert book.value("A8") == VALUE
    assert book.value("B8").startswith("ANNUITY_DUE: interest is ")


def test_a_stored_blank_takes_its_default_and_a_zero_stays_zero(book):
    at_no_interest = approx(functions.ANNUITY_DUE(SULT, 65, 0), rel=1e-12)
    assert book.rows("A3:A5") == [[TEXTBOOK], [at_no_interest], [at_no_interest]]


def test_a_table_is_padded_with_blanks_to_its_range(book):
    table = functions.LIFE_TABLE(SULT)
    assert book.rows("D1:M120") == [[*row, ""] for row in close_to(table)] + [[""] * 10] * (120 - len(table))


def test_a_table_too_large_for_its_range_is_refused_and_the_message_is_passed_on(book):
    (error, blank), (message, _), rest = book.rows("O1:P3")
    assert (error, blank, rest) == (VALUE, "", ["", ""])
    assert message.startswith("LIFE_TABLE: the result is 112 rows by 9 columns, but its range is 30 by 9.")
    assert book.rows("Y1:Z3") == [[VALUE, ""], [message, ""], ["", ""]]


def test_a_call_inside_another_passes_its_message_on(book):
    assert book.rows("AB1:AC3") == [[VALUE, ""], [refusal(functions.CLOSE_TABLE, None), ""], ["", ""]]


def test_a_bad_cell_of_a_grid_is_an_error_alone_with_its_own_message(book):
    first, second, padding = book.rows("AE1:AG3")
    assert (first[0], first[2], second, padding) == (TEXTBOOK, "", [VALUE, VALUE, ""], ["", "", ""])
    book.type("AI1", "=XLMORT_ERROR(AF2)")
    assert book.value("AI1") == refusal(functions.ANNUITY_DUE, SULT, 5, 0.04)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ('=D1="Age"', 1),
        ("=D1=E1", 0),
        ('=M1=""', 1),
        ('=MATCH("lx";D1:M1;0)', 5),
        ("=MATCH(H1;D1:M1;0)", 5),
        ('=COUNTIF(D1:M1;"ex")', 1),
        ('=B1=""', 1),
        (f'=XLMORT_VERSION()="{xlmort.__version__}"', 1),
    ],
)
def test_text_in_a_result_compares_and_is_found_as_any_other_text(book, formula, expected):
    book.type("AI2", formula)
    assert book.value("AI2") == expected


def test_a_call_that_calc_does_not_make_gets_no_other_calls_text(book):
    book.type("AK1:AL2", "=IFNA(LIFE_TABLE(sult;NA();XLMORT_SIZE(2;2));XLMORT_TEXT())", array=True)
    assert {type(cell) for row in book.rows("AK1:AL2") for cell in row} == {CellError}


def test_what_calc_saves_is_read_back_and_still_calculates(stored, tmp_path):
    with opened(stored) as each:
        each.save(tmp_path / "saved.xlsx")
        each.save(tmp_path / "saved.ods")
        values = each.sheets()
    sheet = load_workbook(tmp_path / "saved.xlsx")["Sheet"]
    for address, formula in STORED.items():
        saved = sheet[address.partition(":")[0]].value
        assert read_calc_formula(getattr(saved, "text", saved)) == read_calc_formula(f"={formula}")
    for name in ("saved.xlsx", "saved.ods"):
        assert recalculated(tmp_path / name)["Sheet"][:3] == close_to(values["Sheet"][:3])


@pytest.mark.parametrize("blank", ["B1", "$B$1", "empty", "$'It''s data'.K1", "B1:B1", "XLMORT_CELLS(B1)"])
def test_a_typed_blank_is_refused_or_takes_its_default(typed, blank):
    assert typed(f"=ANNUITY_DUE(sult;65;{blank})") == (VALUE, refusal(functions.ANNUITY_DUE, SULT, 65, None))
    assert typed(f"=ANNUITY_DUE(sult;65;0.05;{blank})") == (TEXTBOOK, "")


def test_a_typed_zero_stays_zero_until_its_cell_is_cleared(typed):
    at_no_interest = approx(functions.ANNUITY_DUE(SULT, 65, 0), rel=1e-12)
    for zero in ("0", "{0}", "rate-rate", "IF(age>1;0;1)", "zero"):
        assert typed(f"=ANNUITY_DUE(sult;65;{zero})") == (at_no_interest, "")
    typed.book.set("zero", None)
    assert typed.book.value("A1") == VALUE


def test_typed_blanks_and_zeros_are_told_apart_by_the_other_arguments(typed):
    typed.book.set("B1", [[65, None], [66, 0]])
    assert typed("=ANNUITY_DUE(sult;B1;0.05;C1)", "A1") == (TEXTBOOK, "")
    assert typed("=ANNUITY_DUE(sult;B2;0.05;C2)", "A2") == (0, "")


@pytest.mark.parametrize("doubtful", ["INDEX(B1:B2;1)", 'INDIRECT("B1")', "IF(age>1;B1;0)", "(B1)", "C1"])
def test_a_typed_zero_that_may_be_a_blank_is_refused(typed, doubtful):
    typed.book.set("C1", 0)
    if doubtful == "C1":  # a true zero, but the same call elsewhere has a blank there
        typed("=ANNUITY_DUE(sult;65;0.05;B1)", "A2")
    value, message = typed(f"=ANNUITY_DUE(sult;65;0.05;{doubtful})")
    assert value == VALUE
    assert message.startswith("ANNUITY_DUE: term is a blank or a zero, and Calc does not say which.")


def test_xlmort_error_explains_computed_arguments_and_errors_passed_on(typed):
    expected = refusal(functions.ANNUITY_DUE, SULT, 70, 5)
    assert typed("=ANNUITY_DUE(sult;70;100*rate)") == (VALUE, expected)
    assert typed("=1000*A1", "A3") == (VALUE, expected)
    assert typed("=1/0", "A4")[1] == "#DIV/0! was not made by an xlmort function in this cell."
    assert typed("=ANNUITY_DUE(sult;A4;rate)", "A5")[1] == refusal(functions.ANNUITY_DUE, SULT, CellError("#DIV/0!"), 1)


def test_xlmort_error_gives_only_its_own_cells_message_where_calls_look_alike(typed):
    typed("=ANNUITY_DUE(sult;age;100*rate)")
    typed("=ANNUITY_DUE(sult;age;200*rate)", "A2")
    typed.book.type("A3", "=XLMORT_ERROR(A1)")
    assert typed.book.value("A3") == refusal(functions.ANNUITY_DUE, SULT, 65, 5)


def test_whole_columns_are_cut_to_the_sheets_contents(typed):
    assert typed("=ANNUITY_DUE(XLMORT_CELLS($'It''s data'.A:E);65;0.05)") == (TEXTBOOK, "")


def test_a_worker_that_has_died_is_started_again(typed):
    assert typed("=ANNUITY_DUE(sult;65;0.05)")[0] == TEXTBOOK
    in_this_calc = ["pgrep", "--session", str(running_calc().process.pid), "--full", "xlmort.hosts.calc.worker"]
    (worker,) = subprocess.run(in_this_calc, capture_output=True, text=True).stdout.split()
    os.kill(int(worker), signal.SIGKILL)
    assert typed("=ANNUITY_DUE(sult;80;0.05)")[0] == approx(8.5484, abs=5e-5)


def test_the_function_wizard_has_every_function_and_its_help(book):
    described = book.ask("help")
    for name, function in functions.REGISTRY.items():
        summary, arguments = described[name]
        assert summary == function.summary
        for (shown, text, optional), each in zip(arguments, function.parameters, strict=False):
            assert shown == each.name and text.endswith(each.help)
            assert (not optional or text.startswith("Required, though")) == each.required, (name, shown)
        assert len(arguments) >= len(function.parameters)
    assert [optional for *_, optional in described["LC_FIT"][1][:2]] == [False, True]


def as_stored(argument):
    """A file holds 16 digits of each number, and an optimiser can magnify the last. So Python is given the same."""
    if not isinstance(argument, ExampleRange):
        return argument
    return [[float(f"{cell:.16G}") if isinstance(cell, float) else cell for cell in row] for row in argument.rows()]


def test_every_functions_example_gives_pythons_cells(tmp_path):
    expected, ranges = {}, {}
    with xlsxwriter.Workbook(tmp_path / "examples.xlsx") as book:
        for name, function in functions.REGISTRY.items():
            result = function(**{key: as_stored(value) for key, value in function.example.items()})
            expected[name] = rows = result if isinstance(result, list) else [[result]]
            given = [function.example.get(parameter.name) for parameter in function.parameters]
            ranges.update({each: f"range_{id(each)}" for each in given if isinstance(each, ExampleRange)})
            arguments = [ranges[each] if isinstance(each, ExampleRange) else formula_text(each) for each in given]
            call = calc_call(name, arguments if name != "XLMORT_ERROR" else ["A9"], (len(rows), len(rows[0])))
            book.add_worksheet(name).write_array_formula(xl_range(0, 0, len(rows) - 1, len(rows[0]) - 1), f"={call}")
        for each, name in ranges.items():
            sheet, rows = book.add_worksheet(name), each.rows()
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
            book.define_name(name, f"={name}!{xl_range_abs(0, 0, len(rows), len(rows[0]))}")
    sheets = recalculated(tmp_path / "examples.xlsx")
    for name, rows in expected.items():
        assert sheets[name] == close_to(rows), name
