"""The buy-in template on an administrator's file."""

from datetime import date, datetime

import openpyxl
import pytest
from pytest import approx

from tests.pensions.bases import column
from tests.workbook_checks import stored_values
from xlmort import InputError
from xlmort import functions as F
from xlmort.hosts.new_workbook import Files, new_workbook
from xlmort.hosts.share import share_workbook
from xlmort.workbooks.member_file import member_rows
from xlmort.workbooks.own_files import GivenFile
from xlmort.xlsx.package import Package
from xlmort.xlsx.zip_parts import read_parts

SENT = """Acme Pension Scheme

Member No;Surname;Gender;DOB;Annual Pension;NRD;Escalation;Revaluation;Spouse %;Guarantee period
007;=1+1;F;29/02/1968;12.500,50;15/03/2031;RPI(0,5);CPI cap 2.5%;50%;5
008;Zzyzx;M;14/03/1950;900,00;;3%;;;
"""


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    (path := tmp_path_factory.mktemp("sent") / "acme.csv").write_text(SENT, encoding="utf-8")
    return new_workbook("buy-in", Files(own={"members": GivenFile(path)}), settings={"valuation-date": "2027-03-15"})


def test_a_members_file_is_priced_and_its_first_member_is_rebuilt_by_plain_formulas(made):
    value, sheets = made.package.named_value, stored_values(made.package)
    assert made.faults == []
    assert sheets["Members"][4][:5] == ["007", "=1+1", "F", 24897, 12500.5]
    assert value("personal_columns") == "Surname; DOB"
    assert value("personal_count") == 2
    assert "The interest curve is your own? No" in value("unmet_checks")

    def table(sheet):
        width = sum(cell not in (None, "") for cell in sheets[sheet][3])
        return [row[:width] for row in sheets[sheet][3:]]

    curves = [[row[part] for row in sheets["Curves"][4:]] for part in (slice(0, 2), slice(3, 6))]
    members = [line.split(";") for line in SENT.splitlines()]
    expected = F.PENSION_VALUE(
        members, date(2027, 3, 15), table("Table men"), table("Table women"), *curves, None, "married=80%; spread=0.5%"
    )
    assert value("best_estimate") == approx(sum(column(expected, "Value")), rel=1e-12)
    assert [value("rebuilt_own"), value("rebuilt_spouse")] == approx(expected[1][2:4], rel=1e-7)
    assert value("model") == "ensemble"
    rival = F.PENSION_VALUE(
        members,
        date(2027, 3, 15),
        table("Lee-Carter men"),
        table("Lee-Carter women"),
        *curves,
        None,
        "married=80%; spread=0.5%; initial_expense=150; yearly_expense=60",
    )
    assert value("lee_carter_value") == approx(sum(column(rival, "Value")), rel=1e-12)
    assert value("premium") == approx(sum(map(value, ("best_estimate", "expenses", "risk_margin", "profit"))))


def test_a_copy_without_personal_data_has_no_name_or_date_of_birth_and_the_same_premium(made):
    bare = share_workbook(made.package.to_bytes(), personal=False).xlsx
    whole, left = (b"".join(read_parts(each).values()) for each in (made.package.to_bytes(), bare))
    secrets = [b"Zzyzx", b">24897<", b">18336<", b">23801<"]  # the members' dates of birth, and the assumed spouse's
    assert [secret for secret in secrets if secret in whole] == secrets
    assert [secret for secret in secrets if secret in left] == []
    assert Package(bare).named_value("premium") == made.package.named_value("premium")


def test_every_bad_row_of_a_file_is_listed(tmp_path):
    (path := tmp_path / "acme.csv").write_text(SENT.replace("29/02/1968", "30/02/1968").replace(";M;", ";X;"))
    with pytest.raises(InputError, match=r"(?s)row 2 of acme.csv \(member 007\): born.*row 3 .*: sex is"):
        new_workbook("buy-in", Files(own={"members": GivenFile(path)}))


def test_members_come_from_the_one_sheet_of_a_workbook_that_has_them(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    rows = [["Ref", "Sex", "Date of birth", "Pension"], [12, "F", datetime(1950, 3, 14), 100.5], [13, "M", "n/k", 7]]
    for row in rows:
        (book["Pensioners"] if "Pensioners" in book else book.create_sheet("Pensioners")).append(row)
    book.save(path := tmp_path / "members.xlsx")
    assert member_rows(GivenFile(path)) == [rows[0], [12, "F", 18336, 100.5], rows[2]]

    book.copy_worksheet(book["Pensioners"]).title = "Deferred"
    book.save(path)
    with pytest.raises(InputError, match="has members on the sheets Pensioners, Deferred"):
        member_rows(GivenFile(path))
    assert len(member_rows(GivenFile(path, hints={"sheet": "deferred"}))) == 3
