"""The self-test's trial of a template, with xlmort's own calculation standing in for Excel's."""

from types import SimpleNamespace

from tests.hosts.excel.com_objects import FIRST_ERROR
from tests.hosts.excel.pywin32_stand_in import ComError
from xlmort.hosts.excel.template_trials import trial
from xlmort.hosts.headless.calculation import calculate
from xlmort.hosts.headless.sites import NOT_AVAILABLE
from xlmort.hosts.new_workbook import calculated
from xlmort.workbooks.plan import Formula, Plan
from xlmort.xlsx.package import Package


class OpenWorkbook:
    def __init__(self, xlsx, calculates):
        self.package, self.saved = Package(xlsx), None
        self.Application = SimpleNamespace(Calculate=lambda: calculates(self.package))

    def Worksheets(self, name):
        def cells(address):
            rows = self.package.sheets[name].values(self.package.locate(f"{name}!{address}"))
            return SimpleNamespace(Value2=[[FIRST_ERROR + 2042 if c == NOT_AVAILABLE else c for c in r] for r in rows])

        return SimpleNamespace(Range=cells)

    def Close(self, save):
        self.saved = save


def tried(calculates):
    plan, books = Plan(), []
    sheet = plan.sheet("Sums", "Sums")
    sheet.put("A4", 2.0)
    sheet.put("B4", Formula("=A4*3"))
    sheet.put("A9", Formula("=NA()"))  # as a chart's gap is
    sheet.put("A10", Formula('="It is "&"1,234.5"'))
    sheet.block("A6", Formula("={1,2;3,4}*A4"), (2, 2), header=False)
    outcome = trial(
        "sums", calculated(plan)[0], lambda _, xlsx: books.append(OpenWorkbook(xlsx, calculates)) or books[0]
    )
    assert books[0].saved is False
    return outcome


def test_a_right_calculation_passes():
    assert tried(calculate).passed


def test_no_calculation_fails():
    outcome = tried(lambda package: None)
    assert not outcome.passed and outcome.description.startswith("Cells that differ: 7. Sums!B4 is blank, not 6")


def test_one_wrong_cell_fails_and_is_named():
    outcome = tried(lambda package: (calculate(package), package.sheets["Sums"].set_result(7, 2, 8.001)))
    assert outcome[1:] == (False, "Cells that differ: 1. Sums!B7 is 8.001, not 8")


def test_a_sentence_may_have_a_decimal_comma_but_not_another_number():
    def saying(text):
        return tried(lambda package: (calculate(package), package.sheets["Sums"].set_result(10, 1, text))).passed

    assert saying("It is 1.234,5") and saying("It is 1\u202f234,5") and not saying("It is 1.2345")


def test_a_file_that_excel_refuses_is_a_failed_test_and_not_the_end_of_the_self_test():
    def refuse(name, xlsx):
        raise ComError("Add method of Workbooks class failed")

    plan = Plan()
    plan.sheet("Sums", "Sums")
    outcome = trial("sums", calculated(plan)[0], refuse)
    assert not outcome.passed and "Add method" in outcome.description
