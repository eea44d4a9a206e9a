"""The longevity-risk template follows its inputs, and its switches stop the heavy cells."""

from pytest import approx

from tests.results import items
from tests.risk.samples import DEATHS, EXPOSURES
from tests.workbook_checks import shipped
from xlmort import functions as xl
from xlmort.hosts.headless.calculation import calculate
from xlmort.hosts.headless.recalc import set_inputs
from xlmort.risk.simulation.simulator import Simulation
from xlmort.xlsx.package import Package


def changed(**inputs):
    package = Package(shipped("longevity-risk"))
    set_inputs(package, inputs)
    assert calculate(package) == []
    return package.named_value


def test_results_are_those_of_the_functions_after_the_inputs_change():
    value = changed(
        model="M7", fit_ages="60 to 89", pricing_age=70, interest=0.02, paths=300, seed=5, risk_sources="trend jumps",
        instrument="q-forward", excluded_years="1995",
    )  # fmt: skip
    options = "risk=trend jumps; ages=60 to 89; exclude=1995"
    expected = items(xl.ONE_YEAR_VAR("M7", DEATHS, EXPOSURES, 70, 0.02, None, 300, 5, options))
    assert value("one_year_capital") == approx(expected["capital"], rel=1e-9)
    assert value("best_estimate") == approx(expected["best_estimate"], rel=1e-9)
    assert 0 < value("one_year_capital") < value("run_off_capital")


def test_every_sheet_calculates_on_the_ensemble():
    value = changed(model="ENSEMBLE", paths=200)
    assert value("best_estimate") == approx(value("annuity_ensemble"), rel=1e-9)
    assert value("annuity_other") == approx(Package(shipped("longevity-risk")).named_value("best_estimate"), rel=1e-9)
    assert not value("checks").startswith("Failed")


def test_nothing_is_simulated_when_the_switch_is_off(monkeypatch):
    monkeypatch.delattr(Simulation, "chunks")
    value = changed(simulations="off", interest=0.05)
    assert [value(name) for name in ("one_year_capital", "bond_price", "variance_hedged")] == ["off"] * 3
    assert 0.03 < value("standard_capital") < 0.06
