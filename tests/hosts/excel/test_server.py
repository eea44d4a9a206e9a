"""xlwings' real CallUDF, and what a workbook from a stranger can do through it."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import xlmort
from tests.hosts.excel.model_excel import RUNTIME
from tests.shared_files import shared
from xlmort import functions
from xlmort.data.cells import CellError, as_rows
from xlmort.data.files import read_file
from xlmort.functions import REGISTRY
from xlmort.functions.example_ranges import TEXTBOOK
from xlmort.functions.machinery.cache import RESULTS
from xlmort.functions.machinery.examples import example_arguments
from xlmort.hosts.excel import refusals
from xlmort.hosts.excel.com_values import ERROR_MARK, from_com
from xlmort.hosts.excel.refusals import FormulaCell, Refusals
from xlmort.hosts.excel.runtime import SERVER_MODULE, UDF_MODULE
from xlmort.hosts.excel.server import repair_folders

MISSING = -2147352572


def as_excel_sends(value):
    if isinstance(value, list):
        return tuple(tuple(None if cell == "" else as_excel_sends(cell) for cell in row) for row in value)
    return float(value) if type(value) is int and value != MISSING else value


def through(server, name, *arguments):
    return server.CallUDF(UDF_MODULE, "call", (name, "", *map(as_excel_sends, arguments)))


def test_greek_deaths_to_a_price_agree_with_direct_calls(server):
    deaths, exposures = (read_file(shared(f"data/hmd/GRC/{n}_1x1.txt"), "Male").rows for n in ("Deaths", "Exposures"))

    def chain(call):
        fit = call("LC_FIT", deaths, exposures, None, "55 to 95")
        closed = call("CLOSE_TABLE", call("PROJECT_RATES", fit, call("KT_FORECAST", fit, 70)))
        year = closed[0][1]
        prices = [call("ANNUITY_DUE", closed, 65, rate, None, year) for rate in (0.03, 0.045)]
        return [*prices, call("LIFE_EXPECTANCY", closed, 65, year), call("LIFE_TABLE", closed, year)[11][8]]

    direct = chain(lambda name, *arguments: getattr(functions, name)(*arguments))
    RESULTS.clear()
    assert chain(lambda name, *arguments: through(server, name, *arguments)) == approx(direct, rel=1e-12)


def test_every_example_crosses_in_types_that_com_carries(server):
    for function in REGISTRY.values():
        given = example_arguments(function.example)
        reply = through(server, function.name, *(given.get(each.name, MISSING) for each in function.parameters))
        rows, expected = from_com(reply), as_rows(function.run_example())
        assert {type(cell) for row in rows for cell in row} <= {float, str, bool}, function.name
        assert len(rows) == len(expected), function.name
        for row, expected_row in zip(rows, expected, strict=True):
            assert row == expected_row or row == approx(expected_row, rel=1e-9), function.name


@pytest.mark.parametrize(("number", "code"), [(-2146826246, "#N/A"), (-2146826243, "#SPILL!"), (-2146826237, "#UNK")])
def test_an_error_value_is_neither_a_blank_nor_a_number(server, number, code):
    table = as_excel_sends(TEXTBOOK.rows())
    reply = server.CallUDF(UDF_MODULE, "call", ("ANNUITY_DUE", "", table, 65.0, 0.05, number))
    assert reply.startswith(f"{ERROR_MARK}ANNUITY_DUE: term is the error {code}")


@pytest.mark.parametrize("name", ["os.system", "__import__", "host_call", "press", "lc_fit", 7.0])
def test_only_a_registered_function_can_be_named(server, name):
    assert through(server, name, "x").startswith(f"{ERROR_MARK}XLMORT: there is no function")


def test_planted_configuration_in_and_beside_a_workbook_has_no_effect(excel, tmp_path):
    planted = [["INTERPRETER_WIN", "planted.exe"], ["PYTHONPATH", str(tmp_path)], ["UDF MODULES", "planted"]]
    (tmp_path / "xlwings.conf").write_text("\n".join(f'"{key}","{value}"' for key, value in planted))
    for name in ("xlwings.conf", "xlmort.conf", "xlmort.py"):
        excel.book.add_sheet(name)
        excel.put(f"{name}!A1", planted)
    excel.book.path = excel.windows.folder = str(tmp_path)
    excel.put("Sheet1!A1", "=XLMORT_VERSION()")
    assert excel.value("Sheet1!A1") == xlmort.__version__
    assert excel.windows.starts == [(RUNTIME.folder, RUNTIME.command)]
    assert [len(call) for call in excel.windows.calls] == [3]  # no workbook, in which xlwings would find xlmort.py
    assert excel.windows.calls[0][:2] == [UDF_MODULE, "call"]


@pytest.mark.parametrize("user_site", [False, True])
def test_planted_modules_are_not_imported_even_from_the_working_folder(tmp_path, user_site):
    for name in ("xlmort", "xlwings", "numpy", "sitecustomize"):
        (tmp_path / f"{name}.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "XLWINGS_ON_SERVER": "true"}

    def start(*flags):
        command = [sys.executable, *flags, "-m", SERVER_MODULE, "--check"]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout.strip()

    assert start(*replace(RUNTIME, user_site=user_site).flags) == xlmort.__version__
    assert not (tmp_path / "ran").exists()
    assert start() == "" and (tmp_path / "ran").exists()  # as it would be without the flags


def test_the_server_loads_nothing_of_xlwings_pro():
    script = f"import sys, {SERVER_MODULE} as s; s.main(['--check']); print([m for m in sys.modules if '.pro.' in m])"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split()[1:] == ["[]"]


def test_folders_spoilt_by_the_code_page_are_restored(tmp_path):
    environment = {"TEMP": str(tmp_path / "?????"), "APPDATA": str(tmp_path), "OTHER": "?"}
    repair_folders(environment, lambda: {"Temp": "C:\\Ελένη", "APPDATA": "elsewhere", "OTHER": "x"})
    assert environment == {"TEMP": "C:\\Ελένη", "APPDATA": str(Path(tmp_path)), "OTHER": "?"}


def test_the_oldest_messages_are_forgotten_first(monkeypatch):
    monkeypatch.setattr(refusals, "MOST_MESSAGES", 2)
    held = Refusals()
    for row in (1, 2, 3):
        held.record(FormulaCell("S", row, 1), "LC_FIT", [[CellError(message=f"row {row}")]])
    assert [held.message_at(FormulaCell("S", row, 1)) for row in (1, 2, 3)] == ["", "row 2", "row 3"]
