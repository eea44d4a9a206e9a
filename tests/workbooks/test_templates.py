"""What holds for every template."""

import io

import openpyxl
import pytest

from tests.calc import recalculated
from tests.shared_files import shared
from tests.workbook_checks import (
    assert_same_values,
    built,
    layout_faults,
    package_faults,
    shipped,
    stored_values,
    typed_formulas,
)
from xlmort.data.cells import CellError
from xlmort.functions import REGISTRY
from xlmort.hosts.headless.calculation import calculate
from xlmort.hosts.new_workbook import Files, new_workbook
from xlmort.workbooks.dialects import Host
from xlmort.workbooks.templates import NAMES, template
from xlmort.xlsx.formula_text import calls_in
from xlmort.xlsx.package import Package

every_template = pytest.mark.parametrize("name", NAMES)
on_populations = pytest.mark.parametrize("name", [name for name in NAMES if template(name).populations])


def formulas(package):
    return {(each.area.cell(), each.text) for sheet in package.sheets.values() for each in sheet.formulas()}


@every_template
def test_the_shipped_file_is_what_its_builder_writes(name):
    made, file = built(name), Package(shipped(name))
    assert made.faults == []
    assert file.named_value("checks").startswith(("OK", "Note"))
    assert formulas(file) == formulas(made.package)
    assert file.parts["xl/styles.xml"] == made.package.parts["xl/styles.xml"]
    assert file.defined_names() == made.package.defined_names()
    assert_same_values(stored_values(file), stored_values(made.package))


@every_template
def test_recalc_gives_the_stored_values(name):
    file = Package(shipped(name))
    stored = stored_values(file)
    assert calculate(file) == []
    assert_same_values(stored_values(file), stored)


@every_template
def test_calc_gives_the_values_of_the_excel_file(name, tmp_path):
    made = built(name, Host.CALC)
    (path := tmp_path / "book.xlsx").write_bytes(made.package.to_bytes())
    assert_same_values(stored_values(made.package), stored_values(built(name).package))
    assert_same_values(recalculated(path), stored_values(made.package))


@every_template
def test_the_package_breaks_no_rule_of_the_file_format(name):
    assert package_faults(shipped(name)) == []


@every_template
def test_it_reads_without_the_add_in_and_each_chart_has_points_and_titled_axes(name):
    assert b"fullCalcOnLoad" not in Package(shipped(name)).parts["xl/workbook.xml"]
    book = openpyxl.load_workbook(io.BytesIO(shipped(name)), data_only=True, read_only=True)
    assert book.sheetnames[0] == "Summary"
    assert "Audit" in book.sheetnames
    assert book["Summary"]["I4"].value.startswith(("OK", "Note"))
    package = built(name).package
    charts = [chart for sheet in built(name).book.plan.sheets for _, chart in sheet.charts]
    assert charts
    for chart in charts:
        assert chart.title and chart.x_title and chart.y_title
        drawn = [package.sheets[s.y.sheet].value(*place) for s in chart.series for place in s.y.places()]
        assert sum(isinstance(point, float) for point in drawn) > 1, chart.title


@every_template
def test_nothing_is_cut_off_covered_or_in_error(name):
    assert layout_faults(built(name)) == []


@every_template
def test_the_audit_sheet_gives_a_seed_wherever_something_is_simulated(name):
    rows = stored_values(built(name).package)["Audit"]
    seeds = [str(value) for label, value, *_ in rows if str(label).startswith("Seed")]
    called = {call for _, text in typed_formulas(built(name).book.plan) for call in calls_in(text) if call in REGISTRY}
    random = any("seed" in (*REGISTRY[call].options, *(p.name for p in REGISTRY[call].parameters)) for call in called)
    assert seeds
    assert all(seed.startswith("None") != random for seed in seeds)


@on_populations
def test_the_checks_turn_red_when_the_data_is_spoilt(name):
    file = Package(shipped(name))
    pasted = next(block.area for block in built(name).book.pasted if block.name.startswith("deaths"))
    file.sheets[pasted.sheet].set_constant(pasted.row + 70, pasted.column + 30, -5.0)
    faults = calculate(file)
    assert file.named_value("checks").startswith("Failed")
    assert any("negative" in fault.error.message and "age 69 in 2003" in fault.error.message for fault in faults)
    front = [cell for row in stored_values(file)["Summary"] for cell in row if not isinstance(cell, CellError)]
    assert any("age 69 in 2003" in str(cell) for cell in front)


@pytest.mark.parametrize("data", ["ISL/{}_1x1.txt", "USA_2021/{}_5x1.txt"], ids=["zero deaths", "age groups"])
@on_populations
def test_it_builds_from_the_users_files(name, data):
    deaths, exposures = (shared("data/hmd/" + data.format(kind)) for kind in ("Deaths", "Exposures"))
    made = new_workbook(name, Files(deaths, exposures, series=("Male", "Female")[: template(name).populations]))
    assert made.faults == []
    assert made.package.named_value("checks").startswith(("OK", "Note"))
    assert layout_faults(made) == []
