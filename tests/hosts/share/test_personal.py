"""A copy without personal data has no trace of it, and keeps its values."""

import openpyxl
import pytest
from openpyxl.worksheet.filters import AutoFilter
from openpyxl.worksheet.table import Table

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
from xlmort.xlsx.zip_parts import read_parts, write_parts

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


def _scheme(tmp_path, change):
    """A members' list as openpyxl saves it, after `change` to its sheet."""
    book = openpyxl.Workbook()
    for row in MEMBERS:
        book.active.append(row)
    rates = book.create_sheet("Rates")
    for row in by_hand.CLOSED:
        rates.append(row)
    table = f"Rates!A1:B{len(by_hand.CLOSED)}"
    book.active["A6"] = f'=PENSION_VALUE(A1:F3, "2026-12-31", {table}, {table}, 0.03, , , "ignore=Branch")'
    change(book.active)
    book.save(tmp_path / "scheme.xlsx")
    return (tmp_path / "scheme.xlsx").read_bytes()


def _filtered(column, value, in_table):
    def change(sheet):
        chooser = AutoFilter("A1:F3")
        chooser.add_filter_column(column, [value])
        if in_table:
            sheet.add_table(Table(displayName="people", ref="A1:F3", autoFilter=chooser))
        else:
            sheet.auto_filter = chooser

    return change


@pytest.mark.parametrize("in_table", [False, True])
def test_a_filter_that_would_keep_a_name_is_refused_and_another_is_not(tmp_path, in_table):
    with pytest.raises(InputError, match="filter on the personal column Sheet!B1:B3"):
        share_workbook(_scheme(tmp_path, _filtered(1, "Zzyzxname", in_table)), personal=False)
    bare = share_workbook(_scheme(tmp_path, _filtered(2, "M", in_table)), personal=False)
    assert b"Zzyzxname" not in b"".join(read_parts(bare.xlsx).values())


def test_a_pivot_tables_hidden_copy_is_refused_only_where_personal_data_is_to_go(tmp_path):
    parts = read_parts(_scheme(tmp_path, lambda sheet: None))
    xlsx = write_parts(parts | {"xl/pivotCache/pivotCacheRecords1.xml": b'<r><s v="Zzyzxname"/></r>'})
    with pytest.raises(InputError, match="pivot table"):
        share_workbook(xlsx, personal=False)
    assert "Surname" in share_workbook(xlsx).summary


def test_a_workbook_with_none_to_find_is_refused_rather_than_called_clean():
    with pytest.raises(InputError, match="no personal columns"):
        share_workbook(workbook({"D1": f"=ANNUITY_DUE({TABLE}, 65, 0.05)"}).to_bytes(), personal=False)


def test_every_argument_that_lists_people_is_searched():
    lists = ("members", "new_members", "records", "policies")
    places = {name: [p.name in lists for p in REGISTRY[name].parameters] for name in REGISTRY}
    wanted = {name: tuple(i for i, is_list in enumerate(each) if is_list) for name, each in places.items() if any(each)}
    assert wanted == LISTS_OF_PEOPLE
