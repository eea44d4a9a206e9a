"""The main job: from the HMD's files to a price, the same in Calc, in recalc and in Python."""

import pytest
from pytest import approx

from tests.calc import opened
from tests.shared_files import hmd, shared
from tests.sheets import danish_men
from tests.workbook_checks import assert_same_values, laid_out, shipped, stored_values
from xlmort import functions as f
from xlmort.core.axes import Window
from xlmort.core.surface import Sex
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import denmark, greece
from xlmort.hosts.headless.calculation import calculate
from xlmort.hosts.headless.recalc import set_inputs
from xlmort.hosts.new_workbook import Files, new_workbook, populations_in
from xlmort.workbooks.dialects import Host
from xlmort.workbooks.template_data import template_data
from xlmort.xlsx.package import Package


def files(country, kinds=("Deaths_1x1.txt", "Exposures_1x1.txt")):
    return Files(*(shared(f"data/hmd/{country}/{kind}") for kind in kinds), series=["Male"])


def in_python(data, years, interest, year, ages="50 to 95"):
    closed = f.CLOSE_TABLE(f.PROJECT_RATES(f.LC_FIT(*data, ages=ages, years=years), 130, options="history"))
    return approx(f.ANNUITY_DUE(closed, 65, interest, year=year), rel=1e-9)


def with_spouse(member, spouse, year, fit=f.LC_FIT, jump_off=None, **window):
    """The Summary's pension with half to a spouse, each on the projection of their own data."""
    first, second = (
        f.CLOSE_TABLE(f.PROJECT_RATES(fit(*data, ages="50 to 95", **window), 130, jump_off=jump_off))
        for data in (member, spouse)
    )
    return approx(
        10_000 * f.JOINT_ANNUITY(first, 65, second, 62, 0.03, "with-spouse", None, year, 0, 12, 0.5), rel=1e-9
    )


def danish(sex):
    return [matrix_rows(each) for each in denmark(sex)]


def changed(package, **inputs):
    copy = Package(package.to_bytes())
    set_inputs(copy, inputs)
    return copy, calculate(copy)


def test_calc_recalc_and_python_agree_on_greece_before_and_after_a_change(tmp_path):
    made = new_workbook(files=files("GRC"), host=Host.CALC)
    (path := tmp_path / "greece.xlsx").write_bytes(made.package.to_bytes())
    inputs = {"interest": 0.045, "fit_years": "1990 to 2015"}
    after, faults = changed(made.package, **inputs)
    assert faults == made.faults == []
    assert made.package.named_value("annuity_due_65") == in_python(hmd("GRC"), "1981 to 2019", 0.03, 2020)
    assert after.named_value("annuity_due_65") == in_python(hmd("GRC"), "1990 to 2015", 0.045, 2020)
    couple = hmd("GRC"), hmd("GRC", "Female")
    assert made.package.named_value("spouse_pension_cost") == with_spouse(*couple, 2020, years="1981 to 2019")
    with opened(path) as book:
        assert_same_values(book.sheets(), stored_values(made.package))
        for name, value in inputs.items():
            book.set(name, value)
        book.recalculate()
        assert_same_values(book.sheets(), stored_values(after))


def test_everything_follows_when_larger_data_is_pasted_in():
    package, data = Package(shipped("pricing")), hmd("SWE")
    for tab, rows in zip(("Deaths", "Exposures"), data, strict=True):
        for i, row in enumerate(rows, 4):
            for j, cell in enumerate(row, 1):
                package.sheets[tab].set_constant(i, j, cell)
    after, faults = changed(package, fit_ages="20 to 100", fit_years="1900 to 2024")
    assert faults == []
    assert after.named_value("annuity_due_65") == in_python(data, "1900 to 2024", 0.03, 2013, "20 to 100")
    assert after.named_value("checks").startswith("Note")  # the valuation year is now in the past
    assert "has been changed" in after.sheets["Summary"].value(3, 1)
    assert "Denmark" not in after.named_value("report_title")
    assert "The spouse's data is as new as the member's? No" in after.named_value("unmet_checks")
    assert "(same table)" in after.sheets["Summary"].value(6, 1)  # not Danish women beside Swedish men
    kt = next(chart for sheet in laid_out("pricing").plan.sheets for _, chart in sheet.charts if "kt:" in chart.title)
    years = [after.sheets["Chart data"].value(*place) for place in kt.series[0].x.places()]
    assert [year for year in years if isinstance(year, float)] == list(range(1900, 2025))


def test_whole_hmd_files_can_be_pasted_and_must_be_of_one_country():
    def pasted(*countries):
        package = Package(shipped("pricing"))
        for tab, country in zip(("Deaths", "Exposures"), countries, strict=True):
            sheet = package.sheets[tab]
            for place in [place for place in sheet.cells if place[0] >= 4]:
                sheet.set_constant(*place, None)
            title, _, *lines = shared(f"data/hmd/{country}/{tab}_1x1.txt").read_text().splitlines()
            is_split = tab == "Exposures"  # at its spaces, or else pasted as lines of text
            for column, part in enumerate(title.split() if is_split else [title], 1):
                sheet.set_constant(4, column, part)
            recent = (line for line in lines if not line.split()[0].isdecimal() or 2005 <= int(line.split()[0]) <= 2019)
            for row, line in enumerate(recent, 6):
                if not is_split:
                    sheet.set_constant(row, 1, line)
                for column, word in enumerate(line.split() * is_split, 2):
                    sheet.set_constant(row, column, float(word) if word[-1].isdecimal() else word)
        return changed(package, data_series="Female", fit_years="2005 to 2019", valuation_year=2020)

    after, faults = pasted("GRC", "GRC")
    assert faults == []
    assert after.named_value("annuity_due_65") == in_python(hmd("GRC", "Female"), "2005 to 2019", 0.03, 2020)
    assert after.named_value("report_title") == "Annuity pricing: Greece, female, 2020"
    couple = hmd("GRC", "Female"), hmd("GRC", "Male")
    assert after.named_value("spouse_pension_cost") == with_spouse(*couple, 2020, years="2005 to 2019")
    assert "Pasted data" not in after.named_value("unmet_checks")
    assert after.named_value("checks") == "OK"
    assert "of one country? No" in pasted("GRC", "BEL")[0].named_value("unmet_checks")


def test_the_ensemble_is_priced_beside_lee_carter_and_can_be_chosen():
    before = Package(shipped("pricing"))
    after, faults = changed(before, model="ENSEMBLE")
    assert after.named_value("spouse_pension_cost") == with_spouse(
        danish_men(), danish(Sex.FEMALE), 2013, f.ENSEMBLE_FIT
    )
    closed = f.CLOSE_TABLE(f.PROJECT_RATES(f.ENSEMBLE_FIT(*danish_men(), "50 to 95")))
    expected = approx(f.ANNUITY_DUE(closed, 65, 0.03, year=2013), rel=1e-9)
    assert faults == []
    assert before.named_value("annuity_other") == expected
    assert after.named_value("annuity_cohort") == expected
    assert after.named_value("annuity_other") == approx(before.named_value("annuity_cohort"), rel=1e-9)


def test_the_spouse_follows_the_settings_of_the_fit():
    settings = {"fit_years": "1995 to 2012", "excluded_years": "2003", "jump_off": "actual", "valuation_year": 2060}
    after, faults = changed(Package(shipped("pricing")), **settings)
    assert faults == []
    assert after.named_value("spouse_pension_cost") == with_spouse(
        danish_men(), danish(Sex.FEMALE), 2060, jump_off="actual", years="1995 to 2012", options="exclude=2003"
    )


def test_a_pasted_table_is_the_spouses_and_a_spouse_who_cannot_be_fitted_is_named():
    package = Package(shipped("pricing"))
    package.sheets["Spouse deaths"].set_constant(74, 31, -5.0)
    calculate(package)
    assert package.named_value("first_failure").startswith("The spouse: ")
    closed = package.sheets["Closed"].values(package.sheets["Closed"].formulas()[0].area)
    for i, row in enumerate(closed, 4):
        for j, cell in enumerate(row, 1):
            package.sheets["Spouse table"].set_constant(i, j, cell)
    assert calculate(package) == []
    assert package.named_value("spouse_pension_cost") == with_spouse(danish_men(), danish_men(), 2013)


def test_data_too_large_for_its_range_turns_a_check_red():
    package = Package(shipped("pricing"))
    package.sheets["Deaths"].set_constant(5, 302, 1.0)
    assert changed(package)[0].named_value("checks").startswith("Failed")


def test_the_fits_own_sheet_says_when_it_has_warnings():
    package = Package(shipped("pricing"))
    assert not package.sheets["Fit"].value(3, 1)
    package.sheets["Deaths"].set_constant(74, 31, None)
    calculate(package)
    assert package.sheets["Fit"].value(3, 1).startswith("Note: this fit has warnings")
    warning = "No weight was given to 1 missing or unexposed cell, from age 69 in 2003."
    assert warning == package.named_value("audit_warnings")
    assert warning in package.sheets["Summary"].value(5, 8)


def test_a_bad_input_is_explained_on_the_front_sheet():
    after, faults = changed(Package(shipped("pricing")), fit_years="1950 to 2012")
    messages = [cell for row in stored_values(after)["Summary"] for cell in row if "LC_FIT: years" in str(cell)]
    assert any(isinstance(cell, str) and "1974 to 2012" in cell for cell in messages)
    assert faults and after.named_value("first_failure").startswith("LC_FIT: years")


@pytest.mark.parametrize(
    ("country", "years"), [("USA", Window(1984, 2023)), ("GBRTENW", Window(1980, 2019)), ("GRC", Window(1981, 2019))]
)
def test_the_default_window_is_recent_and_does_not_end_in_the_pandemic(country, years):
    data = template_data(populations_in(files(country), 1))
    assert (data.ages, data.years) == (Window(50, 95), years)


def test_it_builds_on_rates_in_age_groups(tmp_path):
    rows = matrix_rows(greece(Sex.FEMALE))
    (path := tmp_path / "rates.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    made = new_workbook(files=Files(rates=path))
    assert made.faults == []
    assert made.package.named_value("annuity_due_65") == in_python([rows], "1972 to 2011", 0.03, 2012, "50 to 85")


def test_it_builds_on_periods_of_five_years():
    made = new_workbook(files=files("USA_2021", ("Deaths_5x5.txt", "Exposures_5x5.txt")))
    yearly = new_workbook(files=files("USA_2021"))
    assert made.faults == []
    assert made.package.named_value("annuity_due_65") == approx(yearly.package.named_value("annuity_due_65"), rel=0.01)
