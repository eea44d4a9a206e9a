"""What is particular to the pricing template's products, grids and reconciliation."""

from pytest import approx

from tests.shared_files import ROOT
from tests.workbook_checks import shipped
from xlmort import functions as xl
from xlmort.core.axes import Window
from xlmort.hosts.headless.calculation import calculate
from xlmort.hosts.headless.recalc import set_inputs
from xlmort.hosts.new_workbook import Files, new_workbook
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import Package


def cells(package, sheet, where):
    return package.sheets[sheet].values(Area.parse(sheet, where))


def test_the_sheets_follow_the_inputs_and_reconcile():
    package = Package(shipped("pricing"))
    set_inputs(package, {"interest": -0.005, "pricing_age": 88.5, "term": 10, "valuation_year": 2020, "payments": 4})
    assert calculate(package) == []
    closed = package.sheets["Closed"].values(package.sheets["Closed"].formulas()[0].area)
    assert package.named_value("pension_value") == approx(xl.ANNUITY_DUE(closed, 88.5, -0.005, None, 2020, 0, 4))
    assert cells(package, "Grids", "E26")[0][0] == approx(xl.ANNUITY_DUE(closed, 88.5, -0.005, year=2020, factor=0.7))
    assert cells(package, "Grids", "N17")[0][0] == approx(xl.LIFE_INSURANCE(closed, 88.5, -0.005, 10, 2020))
    for rebuilt, engine, _, check in cells(package, "Reconciliation", "B9:E10"):
        assert (rebuilt, check) == (approx(engine, rel=1e-12), "OK")


def test_the_reconciliation_fails_when_one_of_its_rates_is_typed_over():
    package = Package(shipped("pricing"))
    package.sheets["Reconciliation"].set_constant(30, 7, 0.5)
    calculate(package)
    assert cells(package, "Reconciliation", "E9:E10") == [["Failed"], ["Failed"]]


def test_the_reconciliation_holds_on_age_groups_from_birth():
    rates = ROOT / "xlmort/data/samples/greece_male_rates.csv"
    package = new_workbook(files=Files(rates=rates), ages=Window(0, 84)).package
    assert cells(package, "Reconciliation", "E9:E10") == [["OK"], ["OK"]]
    set_inputs(package, {"pricing_age": 0})
    calculate(package)
    assert cells(package, "Reconciliation", "E9:E10") == [["OK"], ["OK"]]
