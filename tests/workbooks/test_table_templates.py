"""What is particular to the life-tables and experience templates."""

from pytest import approx

from tests.workbook_checks import shipped, stored_values
from xlmort import functions as F
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.hosts.headless.calculation import calculate
from xlmort.hosts.headless.recalc import set_inputs
from xlmort.tables.closure.closing import ClosureMethod
from xlmort.xlsx.package import Package


def recalculated(name, **inputs):
    package = Package(shipped(name))
    set_inputs(package, inputs)
    assert not calculate(package)
    return package


def test_the_closures_follow_the_inputs():
    package = recalculated(
        "life-tables", closure="cubic", close_from=85, table_year=2000, graduation="moving-average", law_name="gompertz"
    )
    graduated = F.GRADUATE(DEATHS.rows(), EXPOSURES.rows(), "moving-average", "0 to 84", 2000)
    prices = {method: F.ANNUITY_DUE(F.CLOSE_TABLE(graduated, method), 65, 0.03) for method in ClosureMethod}
    assert {row[0]: row[1] for row in stored_values(package)["Closures"][4:13]} == approx(prices, rel=1e-9)
    assert package.named_value("annuity_priced") == approx(prices["cubic"], rel=1e-9)
    fit = F.LC_FIT(DEATHS.rows(), EXPOSURES.rows(), None, "50 to 95")
    closed = F.CLOSE_TABLE(F.PROJECT_RATES(fit, 100, options="history"), "cubic")
    assert package.named_value("expectancy_cohort") == approx(F.LIFE_EXPECTANCY(closed, 65, 2000, "cohort"), rel=1e-9)
    law = F.LAW_FIT("gompertz", DEATHS.rows(), EXPOSURES.rows(), "50 to 95", 2000)
    shown = [row[:3] for row in stored_values(package)["Law and tests"][16:19]]
    assert shown == [approx(law[2]), approx(law[3]), ["", "", ""]]


def test_the_sample_portfolio_is_marked_as_simulated():
    sheets = stored_values(Package(shipped("experience")))
    assert "SIMULATED" in sheets["Portfolio"][0][0]
    assert "SIMULATED" in sheets["Records"][0][0]
    assert any("it is the SIMULATED sample." in str(cell) for row in sheets["Summary"] for cell in row)


def test_the_bases_are_those_of_the_functions():
    package = recalculated(
        "experience", weight="lives", group_by="Year", interest=0.02, fit_years="1974 to 1995", exposure_kind="initial"
    )
    portfolio = stored_values(package)["Portfolio"][3:]
    fit = F.LC_FIT(DEATHS.rows(), EXPOSURES.rows(), None, "50 to 95", "1974 to 1995")
    closed = F.CLOSE_TABLE(F.PROJECT_RATES(fit, 100, options="history"))
    ratio = F.ACTUAL_VS_EXPECTED(portfolio, closed, options="exposure=initial")[1][4]
    assert [package.named_value(name) for name in ("ratio_weighted", "ratio_lives")] == approx([ratio] * 2, rel=1e-9)
    price = F.ANNUITY_DUE(F.BRASS_FIT(portfolio, closed, options="exposure=initial"), 65, 0.02, None, 2013)
    assert package.named_value("annuity_brass") == approx(price, rel=1e-9)
