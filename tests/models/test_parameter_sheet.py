"""The parameter sheet: as written, edited, padded, cut short or typed from a paper."""

import math
from functools import cache

import pytest
from pytest import approx

from tests.results import items, matrix
from tests.sheets import danish_men
from xlmort import InputError
from xlmort.data.cells import CellError
from xlmort.functions import FIT_GET, FITTED_RATES, MORT_FIT, MULTI_FIT

TYPED = [
    ["Age", "ax", "bx", "Year", "kt"],
    [60, -4.0, 0.6, 2000, 1.0],
    [61, -3.9, 0.4, 2001, 0.0],
    [None, None, None, 2002, -1.0],
]


@cache
def sheet(model="LC"):
    return MORT_FIT(model, *danish_men(), "60 to 89")


def with_item(rows, name, value):
    return [[name, value, *row[2:]] if row[0] == name else row for row in rows]


def with_cell(rows, row, header, value):
    changed = [list(each) for each in rows]
    changed[row][rows[0].index(header)] = value
    return changed


def without_column(rows, header):
    return [[cell for cell, name in zip(row, rows[0], strict=True) if name != header] for row in rows]


def test_the_layout_of_the_contract():
    assert sheet()[0] == ["Item", "Value", "Age", "ax", "bx", "last_rate", "Year", "kt", "Cohort", "gc"]
    assert [row[:3] for row in sheet()[1:3]] == [["model", "LC", 60], ["format", 1, 61]]
    assert sheet("M6")[0][2:] == ["Age", "ax", "bx1", "bx2", "b0x", "last_rate", "Year", "kt1", "kt2", "Cohort", "gc"]
    found = items(sheet())
    assert {"version", "fingerprint", "deviance", "loglik", "npar", "nobs", "aic", "bic"} <= set(found)
    assert [found[name] for name in ("ages", "years", "converged", "warnings")] == [
        "60 to 89",
        "1974 to 2012",
        "yes",
        "none",
    ]


@pytest.mark.parametrize("model", ["LC", "M8", "AC"])
def test_a_sheet_reads_the_same_padded_reordered_and_as_a_host_passes_it(model):
    rows = sheet(model)
    padded = [[None] * (len(rows[0]) + 3), *([None, *row, "", None] for row in rows), [""] * (len(rows[0]) + 3)]
    hosted = [[None if cell == "" else float(cell) if type(cell) is int else cell for cell in row] for row in rows]
    shouted = [[header.upper() for header in rows[0]], *rows[1:]]
    for variant in (
        padded,
        hosted,
        shouted,
        [["Danish men"], *rows],
        [row[::-1] for row in rows],
        [rows[0], *rows[:0:-1]],
    ):
        assert FITTED_RATES(variant) == FITTED_RATES(rows)
        assert FIT_GET(variant, "npar") == FIT_GET(rows, "npar")


def test_a_sheet_typed_from_a_paper_is_lee_carter():
    assert matrix(FITTED_RATES(TYPED)).loc[61, 2002] == approx(math.exp(-3.9 - 0.4))
    assert FIT_GET(TYPED, "model") == "LC"
    assert FIT_GET(TYPED, "kt") == [["Year", "kt"], [2000, 1], [2001, 0], [2002, -1]]


def test_an_edit_changes_the_rates():
    raised = with_cell(sheet(), 1, "ax", sheet()[1][3] + 0.1)
    ratio = matrix(FITTED_RATES(raised)) / matrix(FITTED_RATES(sheet()))
    assert (ratio.loc[60, 2000], ratio.loc[61, 2000]) == approx((math.exp(0.1), 1))


def test_fit_get_gives_items_and_tables():
    assert FIT_GET(sheet(), "Deviance") == items(sheet())["deviance"]
    assert FIT_GET(sheet(), "ax") == [row[2:4] for row in sheet()[:31]]
    assert [FIT_GET(sheet("M6"), name)[0] for name in ("kt", "KT2", "gc")] == [
        ["Year", "kt1", "kt2"],
        ["Year", "kt2"],
        ["Cohort", "gc"],
    ]
    assert [FIT_GET.spills_table({"item": item}) for item in ("kt2", "bx", "aic")] == [True, True, False]
    with pytest.raises(InputError, match="which this LC fit does not have"):
        FIT_GET(sheet(), "gc")
    with pytest.raises(InputError, match='The nearest is "deviance"'):
        FIT_GET(sheet(), "devience")


def test_fit_get_reads_a_joint_sheet_whole_or_by_population():
    joint = MULTI_FIT.run_example()
    label, *columns = FIT_GET(joint, "ax")[0]
    population = columns[0].partition(":")[2]
    assert (label, len(columns)) == ("Age", 2)
    assert FIT_GET(joint, "ax", f"population={population}")[1:] == FIT_GET(joint, columns[0])[1:]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda: with_item(sheet(), "format", 2), "format 2, from a later xlmort"),
        (lambda: with_item(sheet(), "format", "x"), "for its format"),
        (lambda: with_item(sheet(), "link", "probit"), "item link"),
        (lambda: with_item(sheet(), "floor", -1), "for its floor"),
        (lambda: with_item(sheet(), "exclude", "1974-2012"), "excludes every one"),
        (lambda: with_item(sheet(), "aic", CellError("#REF!")), "#REF! for its item aic"),
        (lambda: with_item(with_item(sheet("CBD"), "model", "Cairns"), "link", None), "whose link is unknown"),
        (lambda: with_cell(sheet(), 3, "bx", None), "blank at age 62 under bx"),
        (lambda: with_cell(sheet(), 3, "kt", "n/a"), '"n/a" at year 1976 under kt'),
        (lambda: with_cell(sheet(), 35, "ax", -1.0), "under ax with no Age"),
        (lambda: with_cell(sheet("APC"), 5, "Cohort", 1885), "twice under Cohort"),
        (lambda: with_cell(sheet(), 1, "ax", 1e9), "too large at age 60"),
        (lambda: sheet()[:-2], "has years 1974 to 2010, but its item years says 1974 to 2012"),
        (lambda: sheet("APC")[:50], "cohorts only to 1933"),
        (lambda: [row[:-2] for row in sheet("APC")], "gc columns are missing"),
        (lambda: without_column(sheet("CBD"), "kt2"), "2 bx and 1 kt"),
        (lambda: without_column(sheet("M8"), "b0x"), 'no column headed "b0x"'),
        (lambda: without_column(TYPED, "ax"), 'no column headed "ax"'),
        (lambda: sheet()[1:], "is not a parameter sheet"),
        (lambda: danish_men()[0], "is not a parameter sheet"),
        (lambda: 3.0, "is not a parameter sheet"),
    ],
)
def test_a_spoilt_sheet_is_refused(spoil, message):
    with pytest.raises(InputError, match=f"^FITTED_RATES: .*{message}"):
        FITTED_RATES(spoil())
