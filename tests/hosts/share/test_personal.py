"""A copy without personal data has no trace of it, and keeps its values."""

import pytest

from tests.hosts.headless.test_recalc import TABLE, workbook
from tests.pricing import by_hand
from tests.workbook_checks import package_faults
from xlmort import InputError
from xlmort.functions import REGISTRY
from xlmort.hosts.new_workbook import calculated
from xlmort.hosts.share import share_workbook
from xlmort.hosts.share.personal import LISTS_OF_PEOPLE
from xlmort.workbooks.plan import Formula, Plan
from xlmort.xlsx.package import Package
from xlmort.xlsx.zip_parts import read_parts

MEMBERS = [
    ["id", "Surname", "sex", "Date of birth", "pension", "Branch"],
    ["A1", "Zzyzxname", "M", "1953-07-19", 1000, "Qqbranch"],
    ["A2", "Xyzzyname", "F", 20417, 2000, "Qqbranch"],
]
SECRETS = (b"Zzyzxname", b"Xyzzyname", b"1953-07-19", b">20417<", b">20418<", b"Qqbranch", b"Qqsecret")


def test_no_part_of_the_file_holds_a_name_or_a_date_of_birth():
    plan = Plan()
    sheet, table = plan.sheet("Scheme"), plan.sheet("Table")
    sheet.put_rows("A1", MEMBERS, name="members")
    table.put_rows("A1", by_hand.CLOSED, name="rates")
    sheet.put("H1", "Branch", name="personal_columns")
    sheet.put_rows("H2", [[Formula("=B2")], [Formula("=SUM(E2:E3)")]])
    sheet.put_rows("I1", [["Qqsecret"], [Formula("=D3+1")]], name="personal_cells_worked")
    value = '=PENSION_VALUE(members, "2026-12-31", rates, rates, 0.03, , , "ignore=Branch")'
    sheet.block("A6", Formula(value), (3, 5), "values")
    package, faults = calculated(plan)
    assert faults == []
    whole, bare = (share_workbook(package.to_bytes(), personal=personal) for personal in (True, False))
    assert all(secret in b"".join(read_parts(whole.xlsx).values()) for secret in SECRETS)
    assert "--no-personal leaves out: Surname, Date of birth, Branch." in whole.summary
    assert [secret for secret in SECRETS if secret in b"".join(read_parts(bare.xlsx).values())] == []
    kept, before = Package(bare.xlsx).sheets["Scheme"], package.sheets["Scheme"]
    assert [kept.value(row, 2) for row in (7, 8)] == [before.value(row, 2) for row in (7, 8)]
    assert (kept.value(2, 5), kept.value(3, 8), kept.value(7, 2) > 1000) == (1000, 3000, True)
    assert package_faults(bare.xlsx) == []


def test_a_workbook_with_none_to_find_is_refused_rather_than_called_clean():
    with pytest.raises(InputError, match="no personal columns"):
        share_workbook(workbook({"D1": f"=ANNUITY_DUE({TABLE}, 65, 0.05)"}).to_bytes(), personal=False)


def test_every_argument_that_lists_people_is_searched():
    lists = ("members", "new_members", "records", "policies")
    places = {name: [p.name in lists for p in REGISTRY[name].parameters] for name in REGISTRY}
    wanted = {name: tuple(i for i, is_list in enumerate(each) if is_list) for name, each in places.items() if any(each)}
    assert wanted == LISTS_OF_PEOPLE
