"""Member lists as administrators send them, and the analysis of a change between two bases."""

import warnings
from datetime import date
from functools import cache

import pytest
from pytest import approx

from tests.pensions.bases import CURVE, PRICES, as_list, column, matrix
from xlmort import InputError, ModelWarning
from xlmort import functions as F
from xlmort.functions.layouts.pensions.member_cells import read_increase_rule
from xlmort.pricing.pensions.increases import IncreaseRule
from xlmort.pricing.pensions.made_up import made_up_members

MEN, WOMEN = matrix("mx", 1.0), matrix("mx", 0.7)
TODAY = date(2026, 12, 31)
GOOD = {"id": "A", "sex": "M", "born": "1955-03-14", "pension": 1000}


def value(members, output=None, options=None):
    return F.PENSION_VALUE(members, TODAY, MEN, WOMEN, 0.04, 0.03, output, options)


def test_an_administrators_list_is_read_as_the_tidy_one():
    tidy = [
        ["id", "sex", "born", "pension", "starts", "increase", "spouse_share", "spouse_born", "married"],
        ["7", "M", "1955-03-14", 12500.5, None, "index 0% 5%", 0.5, "1958-02-01", 1],
        ["8", "F", "1970-04-03", 900, "2035-04-03", 0.03, 0.5, None, 0],
    ]
    sent = [
        ["Acme Pension Scheme"],
        ["Extract at", "31/12/2026"],
        [],
        ["Member No.", "Surname", "NI Number", "Gender", "D.O.B.", "Annual Pension (£)", "NRD", "Escalation",
         "Spouse's %", "SpouseDOB", "Marital Status", "Status", "NRA"],
        ["7", "Ash", "QQ1", "Male", "14/03/1955", "£12,500.50", "", "RPI max 5% min 0%", "50%", "01/02/1958", "M",
         "Pensioner", 75],
        [],
        ["8", "Elm", "QQ2", 2, "03/04/1970", "£900.00", "3-Apr-2035", "Fixed 3% pa", 50, " ", "S", "Deferred", 60],
    ]  # fmt: skip
    with warnings.catch_warnings():
        warnings.simplefilter("error", ModelWarning)
        assert value(sent) == value(tidy)


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("RPI(0,5)", IncreaseRule(0, "rpi", 0, 0.05)),
        ("index 0-2.5%", IncreaseRule(0, "index", 0, 0.025)),
        ("CPI 0.03 to 0.05", IncreaseRule(0, "cpi", 0.03, 0.05)),
        ("CPI capped at 2.5%", IncreaseRule(0, "cpi", cap=0.025)),
        ("LPI", IncreaseRule(0, "index", 0, 0.05)),
        ("LPI 2.5", IncreaseRule(0, "index", 0, 0.025)),
        ("cpi+1% cap 5%", IncreaseRule(0.01, "cpi", cap=0.05)),
        ("RPI - 0.5%", IncreaseRule(-0.005, "rpi")),
        ("index(-1%, 4%)", IncreaseRule(0, "index", -0.01, 0.04)),
        ("2,5%", IncreaseRule(0.025)),
        ("nil", IncreaseRule()),
    ],
)
def test_rules_of_increase(text, rule):
    assert read_increase_rule(text) == rule


@pytest.mark.parametrize("text", ["RPI 5%", "RPI(5,0)", 3, "GMP", "index 0 5 7", "cpi cap 5% cap 3%", "index -1% 4%"])
def test_a_rule_that_could_mean_several_things_is_refused(text):
    with pytest.raises(InputError):
        read_increase_rule(text)


def test_floors_and_caps_may_have_columns_of_their_own():
    apart = GOOD | {"increase": "index", "increase_floor": 0, "increase_cap": 0.025}
    assert value(as_list([apart]))[1][1] == approx(value(as_list([GOOD | {"increase": 0.025}]))[1][1], rel=1e-12)


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ({"sex": "X"}, 'sex is "X". Give M or F'),
        ({"sex": None}, "sex is blank"),
        ({"born": "1955-02-30"}, 'born is "1955-02-30", which is no date'),
        ({"born": "14/03/55"}, "two digits"),
        ({"born": "2055-03-14"}, "born is after the valuation date"),
        ({"born": "2025-03-14"}, "younger than 14"),
        ({"born": "1900-06-01"}, "over 120 years before"),
        ({"pension": -5}, "pension is -5"),
        ({"pension": "n/a"}, 'pension is "n/a"'),
        ({"pension": "#N/A"}, 'pension is "#N/A"'),
        ({"pension": None}, "pension is blank"),
        ({"starts": "1950-01-01"}, "starts is before born"),
        ({"starts": "2030-01-01", "status": "pensioner"}, "starts is after the valuation date"),
        ({"status": "deferred"}, "there is no start"),
        ({"status": "deceased"}, "take the row out"),
        ({"guarantee": 5}, "guarantee has no date to run from"),
        ({"starts": "2030-01-01", "guarantee_end": "2029-01-01"}, "guarantee_end is before the start"),
        ({"spouse_share": 50}, "Give a fraction from 0 to 1"),
        ({"spouse_born": "1960-01-01"}, "spouse_share is blank"),
        ({"spouse_born": "2058-01-01", "spouse_share": 0.5}, "spouse younger than 14"),
        ({"increase": 3}, "For 3% give 0.03"),
        ({"increase_cap": 0.02, "increase": 0.03}, "at odds with increase"),
        ({"increase_cap": 0.05}, "increase_cap is given, but increase is not an index"),
        ({"factor": 90}, "factor is 90"),
    ],
)
def test_a_bad_row_is_named_and_the_totals_are_refused(change, note):
    members = as_list([GOOD, GOOD | {"id": "B", "pension": 5} | change])
    _, good, bad = value(members)
    assert good == value(as_list([GOOD]))[1]
    assert all(isinstance(cell, InputError) for cell in bad[1:4])
    assert bad[4].startswith("row 3 of members (member B): ")
    assert note in bad[4]
    with pytest.raises(InputError, match=r"row 3 of members \(member B\)"):
        value(members, "totals")


def test_duplicates_are_flagged_and_valued_and_tranches_are_not_flagged():
    rows = [GOOD, GOOD | {"pension": 20}, GOOD, GOOD | {"id": "B"}, GOOD | {"born": "1955-03-15"}]
    with pytest.warns(ModelWarning, match=r"row 4 of members \(member A\) repeats row 2.*In all, 3 rows"):
        found = value(as_list(rows))
    assert [note.partition(") ")[2][:28] for note in column(found, "Note")] == [
        "", "", "repeats row 2, and may be a ", "differs only in its id from ", "has the id of row 2, but ano",
    ]  # fmt: skip
    assert found[3][1] == found[1][1]
    assert column(value(as_list([GOOD | {"tranche": "pre"}, GOOD | {"tranche": "post"}])), "Note") == ["", ""]


def test_no_column_is_passed_over_in_silence():
    with pytest.raises(InputError, match=r'"spouse_shar".*Head it "spouse_share"'):
        value(as_list([GOOD | {"spouse_shar": 0.5}]))
    with pytest.raises(InputError, match='add option "ignore=pension_at_leaving"'):
        value(as_list([GOOD | {"Pension at leaving": 5}]))
    with pytest.raises(InputError, match='"born" and "DOB", which both mean born'):
        value(as_list([GOOD | {"DOB": "1955-03-14"}]))
    with pytest.warns(ModelWarning, match='not understood: "Employer"'):
        value(as_list([GOOD | {"Employer": "Acme"}]))
    assert value(as_list([GOOD | {"Pension at leaving": 5}]), None, "ignore=pension_at_leaving") == value(
        as_list([GOOD])
    )


def test_sex_codes_of_0_and_1_are_refused():
    with pytest.raises(InputError, match="has 0 and 1 under sex"):
        value(as_list([GOOD | {"sex": 0}, GOOD | {"sex": 1}]))


def test_a_sound_scheme_has_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", ModelWarning)
        assert dict(value(made_up_members(5000, TODAY), "totals"))["rows_in_doubt"] == 0


@cache
def table(level, improvement):
    years = range(2026, 2121)
    rates = (
        [x, *(min(level * 2e-5 * 1.1**x, 0.9) * (1 - improvement) ** (t - 2026) for t in years)] for x in range(121)
    )
    return [["mx", *years], *rates]


def test_each_step_of_a_change_is_a_valuation_and_the_steps_add_up():
    old, new = made_up_members(40, TODAY), made_up_members(45, TODAY, seed=2)
    before, halfway, after = (
        (table(level, rate), table(0.7 * level, rate)) for level, rate in ((1, 0.01), (0.9, 0.01), (0.9, 0.015))
    )
    found = F.ANALYSIS_OF_CHANGE(
        old, TODAY, *before, 0.04, 0.03, new, *after, CURVE, PRICES, "married=90%", "married=70%; spread=0.5%"
    )
    steps = {
        "opening": (old, *before, 0.04, 0.03, "married=90%"),
        "base table": (old, *halfway, 0.04, 0.03, "married=90%"),
        "improvements": (old, *after, 0.04, 0.03, "married=90%"),
        "interest": (old, *after, CURVE, 0.03, "married=90%; spread=0.5%"),
        "inflation": (old, *after, CURVE, PRICES, "married=90%; spread=0.5%"),
        "other": (old, *after, CURVE, PRICES, "married=70%; spread=0.5%"),
        "data": (new, *after, CURVE, PRICES, "married=70%; spread=0.5%"),
    }
    steps["closing"] = steps["data"]
    expected = [
        F.PENSION_VALUE(rows, TODAY, *basis, "totals", options)[1][1] for rows, *basis, options in steps.values()
    ]
    assert column(found, "Step") == list(steps)
    assert column(found, "Value") == approx(expected, rel=1e-12)
    assert sum(column(found, "Change")[1:-1]) == approx(expected[-1] - expected[0], rel=1e-12)


def test_the_base_year_decides_what_is_base_table():
    members, before, after = as_list([GOOD]), table(1, 0.01), table(1, 0.02)
    given = members, "2036-06-30", before, before, 0.04, None, None, after
    assert F.ANALYSIS_OF_CHANGE(*given, options="base_year=2026")[2][2] == approx(0, abs=1e-8)
    assert F.ANALYSIS_OF_CHANGE(*given)[2][2] > 100
    with pytest.raises(InputError, match="base_year is 2010, but mortality has the years 2026 to 2120"):
        F.ANALYSIS_OF_CHANGE(*given, options="base_year=2010")


def test_sensitivities_are_valuations_on_the_moved_assumptions():
    members, tables = made_up_members(30, TODAY), (table(1, 0.01), table(0.7, 0.01))
    found = F.PENSION_SENSITIVITIES(members, TODAY, *tables, 0.04, 0.022)
    moved = [[table(level, 1 - 0.99 * (1 - more)) for level in (1, 0.7)] for more in (-0.0025, 0.0025)]
    bases = [
        (*tables, interest, inflation, "totals", f"factor={factor}")
        for interest, inflation, factor in [
            (0.04, 0.022, 1), (0.035, 0.022, 1), (0.045, 0.022, 1), (0.04, 0.017, 1), (0.04, 0.027, 1),
            (0.04, 0.022, 0.9), (0.04, 0.022, 1.1),
        ]
    ] + [(*each, 0.04, 0.022, "totals") for each in moved]  # fmt: skip
    assert column(found, "Value") == approx(
        [F.PENSION_VALUE(members, TODAY, *basis)[1][1] for basis in bases], rel=1e-9
    )
