"""The checks say when an example stands in for the user's data, or the user's data is passed over."""

from tests.workbook_checks import built
from xlmort.hosts.headless.calculation import calculate
from xlmort.xlsx.package import Package


def with_cell(name, table, down, across, value):
    package = Package(built(name).package.to_bytes())
    cell = package.locate(table).cell(down, across)
    package.sheets[cell.sheet].set_constant(cell.row, cell.column, value)
    assert calculate(package) == []
    return package.named_value


def test_members_pasted_into_the_sample_are_not_priced_on_its_curves_in_silence():
    package = built("buy-in").package
    assert package.named_value("checks") == "OK"
    (headers,) = package.sheets["Members"].values(package.locate("members").part(height=1))
    value = with_cell("buy-in", "members", 1, headers.index("pension"), 12_345.0)
    assert [each in value("unmet_checks") for each in ("interest", "inflation", "previous list")] == [True] * 3
    assert "made-up" not in value("report_title")
    assert "Denmark" in value("report_title")


def test_a_pasted_base_table_that_is_not_chosen_is_noted():
    value = with_cell("improvement-basis", "pasted_base", 1, 1, 0.0003)
    assert 'Set "Base table" to pasted table' in value("unmet_checks")


def test_an_example_that_is_chosen_as_the_base_table_is_noted():
    assert "Paste yours over it" in with_cell("improvement-basis", "base_source", 0, 0, "pasted table")("unmet_checks")


def test_lapses_typed_below_their_room_fail_the_checks():
    value = with_cell("profit-test", "Lapses!B55", 0, 0, 0.02)
    assert value("checks").startswith("Failed") and "has room for 50 years" in value("unmet_checks")


def test_a_portfolio_that_is_passed_over_for_records_is_noted():
    package = Package(built("experience").package.to_bytes())
    for sheet in (package.sheets["Records"], package.sheets["Portfolio"]):
        for place in [place for place in sheet.cells if sheet.value(*place) == "simulated"]:
            sheet.set_constant(*place, "ours")
    assert calculate(package) == []
    assert "Records is studied, and Portfolio is not" in package.named_value("unmet_checks")
