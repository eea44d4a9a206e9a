"""Excel keeps one Python for all its buttons, so a workbook that has been dealt with must be let go."""

import gc

from tests.pricing import by_hand
from xlmort.hosts.new_workbook import calculated
from xlmort.hosts.share import share_workbook
from xlmort.workbooks.plan import Formula, Plan
from xlmort.xlsx.package import Package


def packages_alive():
    gc.collect()
    return sum(type(each) is Package for each in gc.get_objects())


def test_calculating_and_sharing_leave_no_workbook_in_memory():
    plan = Plan()
    sheet = plan.sheet("Price")
    sheet.put_rows("C1", by_hand.CLOSED, name="rates")
    sheet.put("A1", Formula("=ANNUITY_DUE(rates, 65, 0.03)"))
    before = packages_alive()
    share_workbook(calculated(plan)[0].to_bytes())
    assert packages_alive() <= before
