"""The improvement-basis template, and the ribbon's Improvement scale."""

import pytest
from pytest import approx

from tests.basis.published_bases import mp_scale, rows_of, us_base
from tests.results import matrix
from tests.workbook_checks import built, layout_faults, stored_values
from tests.workbooks.test_actions import Workbook, question, typed
from xlmort import functions as F
from xlmort.functions.example_ranges import DEATHS, EXPOSURES
from xlmort.hosts.new_workbook import Files, calculated, new_workbook
from xlmort.workbooks.actions.improvement import improvement_scale
from xlmort.workbooks.own_files import GivenFile

DANES = DEATHS.rows(), EXPOSURES.rows()


def test_the_headline_is_the_models_own_annuity_and_the_grid_rises_with_the_long_term_rate():
    package = built("improvement-basis").package
    rates = F.IMPROVEMENT_SCALE("apci", *DANES, 0.015, options="output=rates")
    assert package.named_value("annuity") == approx(F.ANNUITY_DUE(rates, 65, 0.03, None, 2013), rel=1e-8)
    grid = [row[1:4] for row in stored_values(package)["Sensitivity"][5:10]]
    assert all(list(column) == sorted(set(column)) for column in zip(*grid, strict=True))
    base = F.LIFE_TABLE(rates, 2012)
    corner = F.APPLY_IMPROVEMENT(base, 2012, F.IMPROVEMENT_SCALE("apci", *DANES, 0.025, options="s_kappa=7.5"))
    assert grid[4][2] == approx(F.ANNUITY_DUE(corner, 65, 0.03, None, 2013), rel=1e-9)


def test_the_ensembles_improvements_are_one_of_the_methods():
    package = built("improvement-basis").package
    fit = F.ENSEMBLE_FIT(*DANES, package.named_value("fit_ages"), package.named_value("fit_years"))
    own = F.ANNUITY_DUE(F.CLOSE_TABLE(F.PROJECT_RATES(fit)), 65, 0.03, None, 2013)
    assert package.named_value("ensemble_annuity") == approx(own, rel=0.01)  # the base tables differ


def test_a_publishers_table_and_scale_are_priced_as_issued_and_rebuilt(tmp_path):
    base, scale = us_base("Pri-2012_M"), rows_of(mp_scale("MP-2020", "M"), "improvement")
    own = {}
    for flag, rows in (("table", base), ("scale", scale)):
        (path := tmp_path / f"{flag}.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
        own[flag] = GivenFile(path)
    made = new_workbook("improvement-basis", Files(own=own), settings={"base-year": "2012", "valuation-year": "2021"})
    assert (made.faults, layout_faults(made)) == ([], [])
    q, falls, alive, value = dict(base[1:]), matrix(scale), 1.0, 0.0
    for t, age in enumerate(range(65, 121)):
        value += alive / 1.03**t
        years = [min(year, 2036) for year in range(2013, 2022 + t)]
        alive *= 1 - q[age] * (1 - falls.loc[age, years]).prod()
    assert made.package.named_value("annuity") == approx(value, rel=1e-9)
    assert value < made.package.named_value("rebuilt_annuity") < 1.005 * value  # 1.5% in place of 1.35%


@pytest.mark.parametrize("published", [False, True])
def test_the_button_writes_a_live_scale(published):
    if published:
        scale = rows_of(mp_scale("MP-2020", "F"), "improvement")
        book, expected = Workbook(Published=scale), F.IMPROVEMENT_SCALE("rpec", scale, None, 0.02)
        book.press(improvement_scale, book.tables["Published"], "rpec", ";", "2%")
    else:
        book, expected = (
            Workbook(Deaths=DANES[0], Exposures=DANES[1]),
            F.IMPROVEMENT_SCALE("apci", *DANES, 0.02, "50 to 95"),
        )
        book.press(improvement_scale, *book.tables.values(), "apci", "50 to 95;", "2%")
    package, faults = calculated(book.plan)
    assert faults == []
    assert stored_values(package)["Scale"][20][: len(expected[0])] == approx(expected[17])


def test_the_button_asks_again_for_a_rate_that_is_no_fraction():
    asked = question(improvement_scale, typed(DANES[0]), typed(DANES[1], "Other"), "rpec", ";", "1.5")
    assert "long_term is 1.5" in asked.problem
