"""What is particular to the two-populations template."""

from pytest import approx

from tests.forecast.cases import both_danish
from tests.workbook_checks import shipped
from xlmort import functions as F
from xlmort.hosts.headless.calculation import calculate
from xlmort.hosts.headless.recalc import set_inputs
from xlmort.xlsx.package import Package


def annuities(model, options=None):
    fit = F.MULTI_FIT(model, *both_danish(), "50 to 95", None, options)
    closed = (F.CLOSE_TABLE(F.PROJECT_RATES(fit, options=f"population={name}")) for name in ("men", "women"))
    return [F.ANNUITY_DUE(rates, 65, 0.03, None, 2013) for rates in closed]


def recalculated(**inputs):
    package = Package(shipped("two-populations"))
    set_inputs(package, inputs)
    assert not calculate(package)
    return package


def prices(package):
    return [package.named_value(f"annuity_{n}") for n in (1, 2)]


def crossing_check(package):
    return next((line for line in package.named_value("unmet_checks").splitlines() if "change places" in line), "OK")


def test_the_prices_are_those_of_the_functions():
    package = Package(shipped("two-populations"))
    assert prices(package) == approx(annuities("augmented-common-factor"), rel=1e-9)
    assert crossing_check(package) == "OK"


def test_independent_projections_cross_until_there_is_a_leader():
    free = recalculated(model="independent")
    assert prices(free) == approx(annuities("independent"), rel=1e-9)
    assert "No: they cross" in crossing_check(free)
    led = recalculated(model="independent", leader="second")
    assert prices(led) == approx(annuities("independent", "leader=women"), rel=1e-9)
    assert crossing_check(led) == "OK"
