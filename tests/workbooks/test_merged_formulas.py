import pytest

from xlmort.workbooks.dialects import Host
from xlmort.workbooks.plan import Formula, Plan
from xlmort.workbooks.writer import write_plan
from xlmort.xlsx.package import Package
from xlmort.xlsx.worksheet import Kind


def written(host, span):
    plan = Plan()
    sheet = plan.sheet("Sheet", "Title")
    sheet.block("A4", [["LC"], [""], ["CBD"]], (3, 1), "models", header=False)
    sheet.put("C4", Formula('=CONCAT(IF(models<>"", models&" ", ""))'), span=span)
    return Package(write_plan(plan, host))


@pytest.mark.parametrize("host", Host)
def test_a_formula_that_needs_array_evaluation_gets_it_or_is_refused(host):
    (formula,) = written(host, span=1).sheets["Sheet"].formulas()
    assert formula.kind is not Kind.PLAIN
    with pytest.raises(ValueError, match=r"C\$?4 is merged"):
        written(host, span=3)
