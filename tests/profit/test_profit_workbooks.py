"""The profit-test template under other inputs and files, and the ribbon's button."""

import pytest
from pytest import approx

from tests.profit.profit_bases import TABLE, one, statistics
from tests.shared_files import shared
from tests.workbook_checks import built, stored_values
from xlmort.hosts.headless.calculation import calculate
from xlmort.hosts.new_workbook import Files, calculated, new_workbook
from xlmort.hosts.share import share_workbook
from xlmort.workbooks.actions.dialogue import Dialogue, Selected
from xlmort.workbooks.actions.profits import profit_test
from xlmort.workbooks.own_files import GivenFile
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import Package


def changed(**inputs):
    package = Package(built("profit-test").package.to_bytes())
    for name, value in inputs.items():
        cell = package.locate(name)
        package.sheets[cell.sheet].set_constant(cell.row, cell.column, value)
    assert calculate(package) == []
    return package.named_value


def test_the_premium_earns_the_target_and_is_on_the_rate_card_and_is_rebuilt_by_plain_formulas():
    package = built("profit-test").package
    value, sheets = package.named_value, stored_values(package)
    assert (value("checks"), value("profit_margin")) == ("OK", approx(0.05))
    assert sheets["Reconciliation"][3][4] == approx(value("profit_value"))
    flows = sheets["Cash flows"][4:30]
    assert [sum(row[2:13]) for row in flows] == approx([row[13] for row in flows])
    assert next(row for row in sheets["Rate card"][6:] if row[0] == 40)[4] == approx(value("premium_charged"))


@pytest.mark.parametrize(
    "inputs",
    [
        {"product_kind": "endowment", "payments": 12.0, "zeroise": "no"},
        {"product_kind": "whole life", "entry_age": 30.0, "clawback_years": 0.0},
    ],
    ids=["endowment", "whole life"],
)
def test_other_products_meet_a_target_return_and_reconcile(inputs):
    value = changed(**inputs, target_kind="return", hurdle=0.12)
    assert value("reconciled") == "OK"
    assert value("profit_value") == approx(0, abs=1e-5)


def test_a_fixed_premium_that_misses_the_target_is_noted():
    value = changed(given_premium=500.0)
    assert value("profit_value") < 0
    assert "The premium meets the target? No" in value("unmet_checks")
    assert "never repaid" in value("answer")


def test_a_year_added_to_the_lapses_counts():
    package = Package(built("profit-test").package.to_bytes())
    for column, value in enumerate((16.0, 1.0, 1.0), 1):
        package.sheets["Lapses"].set_constant(20, column, value)
    assert calculate(package) == []
    in_force = [row[1] for row in stored_values(package)["Cash flows"][20:22]]
    assert in_force[0] > 0.3
    assert in_force[1] == approx(0)
    assert package.named_value("reconciled") == "OK"


def test_it_builds_on_a_select_table_and_a_file_of_model_points(tmp_path):
    (points := tmp_path / "points.csv").write_text(
        "policy;product;age;amount;term;premium;sex\n007;life_insurance;40;100000;20;400;M\n008;annuity_due;65;1000;;19000;F\n"
    )
    own = {"policies": GivenFile(points), "table": GivenFile(shared("data/publishers/t2360.xml"))}
    made = new_workbook("profit-test", Files(own=own))
    assert made.faults == []
    assert made.package.named_value("reconciled") == "OK"
    assert [row[:2] for row in stored_values(made.package)["Portfolio"][14:16]] == [["007", 400], ["008", 19000]]
    assert "men and women are tested on one table" in made.package.named_value("unmet_checks")


def test_a_shared_copy_freezes_the_profit_test_and_says_so():
    package = built("profit-test").package
    copy = Package(share_workbook(package.to_bytes()).xlsx)
    assert copy.named_value("premium_charged") == package.named_value("premium_charged")
    notes = [rows for tab, rows in stored_values(copy).items() if tab not in package.sheets]
    assert any("PROFIT_TEST" in str(rows) for rows in notes)


def test_the_button_writes_live_formulas_for_the_selected_policies():
    rows = one(product="life_insurance", age=40, amount=100_000, term=10, premium=300, premium_frequency=12)
    table, policies = (
        Selected(Area(name, 1, 1, len(each), len(each[0])), each) for name, each in (("Table", TABLE), ("Data", rows))
    )
    plan = profit_test(Dialogue(["Data", "Table"], lambda: table, answers=[policies]))
    plan.sheet("Data").block("A1", rows, (0, 0))
    plan.sheet("Table").block("A1", TABLE, (0, 0))
    package, faults = calculated(plan)
    assert faults == []
    expected = statistics(rows, TABLE, 0.03, reserves=0.02, options="step=month; hurdle=8%; zeroise")
    assert stored_values(package)["Profit test"][5][4:6] == ["npv", approx(expected["npv"])]
