"""What was released keeps working. The files in tests/released/ are added to, and never regenerated."""

import csv
import doctest
import importlib.util
import json

import pytest
from pytest import approx

from tests.public_surface import public_surface
from tests.results import matrix
from tests.shared_files import ROOT
from tests.workbook_checks import assert_same_values
from xlmort import InputError
from xlmort.functions import ANNUITY_DUE, CLOSE_TABLE, FIT_GET, PROJECT_RATES
from xlmort.hosts.headless.calculation import calculate
from xlmort.xlsx.package import Package

RELEASED = ROOT / "tests" / "released"
PINNED = json.loads((RELEASED / "surface.json").read_text())


@pytest.fixture(scope="module")
def now():
    return public_surface()


def test_nothing_public_is_left_unpinned(now):
    assert {kind: set(names) for kind, names in now.items()} == {kind: set(names) for kind, names in PINNED.items()}


@pytest.mark.parametrize("name", PINNED["functions"])
def test_a_function_only_gains_trailing_arguments_and_options(name, now):
    was, is_now = PINNED["functions"][name], now["functions"][name]
    assert is_now["arguments"][: len(was["arguments"])] == was["arguments"]
    assert set(is_now["required"]) <= set(was["required"])
    assert is_now["header"] == was["header"]
    for kind in ("choices", "options"):
        for each, choices in was[kind].items():
            assert set(choices) <= set(is_now[kind][each])


@pytest.mark.parametrize(
    ("kind", "name"), [(kind, name) for kind in ("commands", "templates") for name in PINNED[kind]]
)
def test_commands_keep_their_flags_and_templates_their_named_cells(kind, name, now):
    assert set(PINNED[kind][name]) <= set(now[kind][name])


@pytest.mark.parametrize("name", PINNED.get("python", ()))
def test_a_python_name_only_gains_trailing_arguments_and_keywords(name, now):
    was, is_now = PINNED["python"][name], now["python"][name]
    assert is_now["positions"][: len(was["positions"])] == was["positions"]
    assert set(was["names"]) <= set(is_now["names"])


@pytest.mark.parametrize("path", (RELEASED / "import-paths.txt").read_text().split())
def test_what_the_manual_or_an_installed_add_in_names_can_be_imported(path):
    module, _, name = path.partition(":")
    if name:
        assert callable(getattr(importlib.import_module(module), name))
    else:  # run as a program or loaded by a host, perhaps only on Windows
        assert importlib.util.find_spec(module)


def test_the_python_examples_of_the_first_manual_give_what_it_printed():
    outcome = doctest.testfile(str(RELEASED / "python-1.0.txt"), module_relative=False)
    assert outcome.attempted > 20 and not outcome.failed


@pytest.mark.parametrize("file", ["format-1-excel.xlsx", "format-1-calc.xlsx"])
def test_a_stored_workbook_recalculates_to_its_stored_results(file):
    package = Package((RELEASED / file).read_bytes())
    names = PINNED["templates"]["pricing"]
    stored = [package.named_value(name) for name in names]
    assert calculate(package) == []
    assert_same_values({"Summary": [[package.named_value(name) for name in names]]}, {"Summary": [stored]})


def _sheet(name):
    with (RELEASED / name).open(newline="") as file:
        return list(csv.reader(file))


def test_a_stored_parameter_sheet_gives_the_price_of_its_workbook():
    sheet = _sheet("format-1-lee-carter.csv")
    stored = Package((RELEASED / "format-1-excel.xlsx").read_bytes()).named_value("annuity_due_65")
    assert FIT_GET(sheet, "format") == 1
    assert ANNUITY_DUE(CLOSE_TABLE(PROJECT_RATES(sheet)), 65, 0.03, year=2013) == approx(stored, rel=1e-9)


@pytest.mark.parametrize(("model", "options"), [("m7", None), ("two-populations", "population=women")])
def test_other_stored_parameter_sheets_give_their_stored_projections(model, options):
    projected = matrix(PROJECT_RATES(_sheet(f"format-1-{model}.csv"), 3, options=options))
    stored = _sheet(f"format-1-{model}-projected.csv")
    assert projected.to_numpy().ravel() == approx([float(cell) for row in stored[1:] for cell in row[1:]], rel=1e-6)


def test_a_sheet_from_a_later_release_is_refused():
    sheet = [["format", 2, *row[2:]] if row[0] == "format" else row for row in _sheet("format-1-lee-carter.csv")]
    with pytest.raises(InputError, match="format"):
        PROJECT_RATES(sheet)
