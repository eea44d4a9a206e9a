"""The experience template on records, and the ribbon's button."""

import pytest
from pytest import approx

from tests.experience.record_tables import STANDARD, as_a_sheet_holds, simulated_lives, table
from tests.workbook_checks import built, layout_faults, stored_values
from xlmort import InputError
from xlmort import functions as F
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.hosts.headless.calculation import calculate
from xlmort.hosts.headless.recalc import set_inputs
from xlmort.hosts.new_workbook import Files, calculated, new_workbook
from xlmort.workbooks.actions.dialogue import Dialogue, Selected, UserQuestion
from xlmort.workbooks.actions.record_study import study_records
from xlmort.workbooks.own_files import GivenFile
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import Package


def test_the_template_goes_from_a_file_of_records_to_a_price(tmp_path):
    lives = simulated_lives(1500, 1, (0.8, 1.2))
    lives.loc[0, ["exit", "status"]] = [None, "Death"]
    lives.to_csv(tmp_path / "lives.csv", index=False)
    made = new_workbook("experience", Files(own={"records": GivenFile(tmp_path / "lives.csv")}))
    assert made.faults == []
    assert layout_faults(made) == []
    value, sheets = made.package.named_value, stored_values(made.package)
    last_day = max(lives["exit"].max(), lives["entry"].max())
    cells = F.EXPOSED_TO_RISK(lives[1:], "2010-01-01", last_day, "age year sex")
    fit = F.LC_FIT(DEATHS.rows(), EXPOSURES.rows(), None, "50 to 95")
    closed = F.CLOSE_TABLE(F.PROJECT_RATES(fit, 100, options="history"))
    assert value("ratio_weighted") == approx(F.ACTUAL_VS_EXPECTED(cells, closed, options="weight=amounts")[1][4])
    men = table(F.RATING_FACTORS(cells, "sex", closed, "weight=amounts"))["multiplier"].prod()
    assert sheets["Rating factors"][6][9] == approx(10_000 * F.ANNUITY_DUE(closed, 65, 0.03, year=2020, factor=men))
    assert sheets["Bad rows"][4][:2] == [2, "Death with no date"]
    assert "Bad rows sheet" in value("unmet_checks")
    assert "Death with no date: row 2" in value("audit_warnings")


def test_cells_that_allow_no_rating_factors_still_give_every_other_result():
    package = Package(built("experience").package.to_bytes())
    ratio = package.named_value("ratio_weighted")
    set_inputs(package, {"group_by": "source"})
    assert calculate(package) == []
    assert package.named_value("ratio_weighted") == ratio
    assert "simulated in every row" in package.named_value("unmet_checks")


def test_a_file_without_the_columns_is_refused_by_name(tmp_path):
    (tmp_path / "lives.csv").write_text("a,b,c\n1,2,3\n")
    with pytest.raises(InputError, match=r'lives\.csv has no column "entry".*Head the columns'):
        new_workbook("experience", Files(own={"records": GivenFile(tmp_path / "lives.csv")}))


def test_the_button_asks_about_bad_rows_and_writes_live_formulas():
    rows = as_a_sheet_holds(simulated_lives(300, 2))
    rows[3][1] = None
    records, standard = (
        Selected(Area(name, 1, 1, len(each), len(each[0])), each)
        for name, each in (("Data", rows), ("Table", STANDARD))
    )

    def press(*answers):
        return study_records(Dialogue(["Data", "Table"], lambda: records, answers=answers, this_year=2026))

    with pytest.raises(UserQuestion) as asked:
        press("2010-01-01", "2019-12-31", "age, sex")
    assert "cannot be read: row 4" in asked.value.prompt
    plan = press("2010-01-01", "2019-12-31", "age, sex", "yes", "yes", standard)
    plan.sheet("Data").block("A1", rows, (0, 0))
    plan.sheet("Table").block("A1", STANDARD, (0, 0))
    package, faults = calculated(plan)
    assert faults == []
    cells = F.EXPOSED_TO_RISK(rows, "2010-01-01", "2019-12-31", "age sex", "bad_rows=skip")
    assert stored_values(package)["Experience"][5][9:14] == approx(F.ACTUAL_VS_EXPECTED(cells, STANDARD)[1][:5])
