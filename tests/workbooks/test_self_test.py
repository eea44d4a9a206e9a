import pytest

from tests import calc
from tests.workbook_checks import stored_values
from xlmort.functions import REGISTRY
from xlmort.hosts.headless.calculation import calculate
from xlmort.workbooks import self_test
from xlmort.workbooks.dialects import Host
from xlmort.workbooks.self_test import EarlierTest, self_test_file
from xlmort.xlsx.package import Package


def outcomes(rows):
    return {row[0]: row[1] for row in rows[9:]}


def failures(rows):
    return [row[0] for row in rows[9:] if row[1] != "PASS"]


@pytest.fixture(scope="module")
def for_calc(tmp_path_factory):
    (path := tmp_path_factory.mktemp("self-test") / "self-test.xlsx").write_bytes(self_test_file(Host.CALC))
    return path


@pytest.fixture
def few(monkeypatch):
    """One function for each kind of result."""
    names = ["ANNUITY_DUE", "LC_FIT", "XLMORT_ERROR", "XLMORT_VERSION", "XLMORT_WARNINGS"]
    monkeypatch.setattr(self_test, "REGISTRY", {name: REGISTRY[name] for name in names})
    return set(names)


def test_the_excel_file_stores_no_verdict_and_passes_once_calculated(few):
    package = Package(self_test_file())
    assert package.named_value("verdict") != "PASS"
    calculate(package)
    rows = stored_values(package)["Self-test"]
    assert few <= set(outcomes(rows)) and failures(rows) == []
    assert package.named_value("verdict") == "PASS"


def test_a_failed_trial_of_a_template_fails_the_whole(few):
    package = Package(
        self_test_file(trials=[EarlierTest("Template a", True, ""), EarlierTest("Template b", False, "=B5 differs")])
    )
    calculate(package)
    rows = stored_values(package)["Self-test"]
    assert failures(rows) == ["Template b"] and rows[10][2] == "=B5 differs"
    assert package.named_value("verdict") == "FAIL"


def test_it_passes_in_calc_and_fails_on_one_wrong_digit(for_calc):
    front = f"'Self-test'!A1:B{9 + 13 + len(REGISTRY)}"
    with calc.opened(for_calc) as book:
        assert failures(book.rows(front)) == [] and book.value("verdict") == "PASS"
        assert set(REGISTRY) <= set(outcomes(book.rows(front)))
        expected = book.rows("Expected!A1:I9000")
        row = next(n for n, cells in enumerate(expected, 1) if cells[0] == "LIFE_TABLE") + 40
        book.set(f"Expected!I{row}", expected[row - 1][8] + 1e-4)
        assert failures(book.rows(front)) == ["LIFE_TABLE"] and book.value("verdict") == "FAIL"


def test_it_fails_without_the_add_in(few, tmp_path):
    (path := tmp_path / "self-test.xlsx").write_bytes(self_test_file(Host.CALC))
    rows = calc.recalculated(path, addin=False)["Self-test"]
    assert rows[3][1] == "FAIL" and few <= set(failures(rows))
