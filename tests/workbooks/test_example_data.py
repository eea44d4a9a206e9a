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
