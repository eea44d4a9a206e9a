"""A table of policies against the functions for one policy."""

import random

import pytest
from pytest import approx

from tests.pricing import by_hand
from tests.pricing.by_hand import CLOSED, CURVE, CUT_AT_84, OPEN, SELECT, SULT
from tests.results import table as frame
from xlmort import InputError
from xlmort import functions as xl
from xlmort.data.cells import CellError

PROJECTED = by_hand.matrix(range(55, 111), range(2020, 2090), by_hand.improving)
HEADER = (
    "id product sex age amount count term deferral frequency growth guarantee factor premium spouse_age spouse_share"
)


def made_up(count, seed):
    draw = random.Random(seed).choice
    rows = []
    for number in range(count):
        product = draw(["annuity_due", "annuity_immediate", "life_insurance", "endowment_insurance", "pure_endowment"])
        annuity, single = "annuity" in product, product == "pure_endowment"
        spouse = [draw([60, 68.2]), 0.5] if annuity and draw([0, 1]) else [None, None]
        rows.append([
            f"P{number}", product, draw("MF"), draw([60, 60.25, 65, 71.9, 79.5]), draw([1000, 2500.5]), draw([None, 3]),
            draw([10, 25.5] if single else [None, "life", 10, 25.5]), draw([None, 4]),
            None if single else draw([None, 12, "continuous"]), None if single else draw([None, 0.02]),
            draw([None, 5]) if annuity else None, draw([None, 1.5]), None if annuity else draw([None, 40]), *spouse,
        ])  # fmt: skip
    return [HEADER.split(), *rows]


def one_policy(row, tables, year, method):
    (
        _,
        product,
        sex,
        age,
        amount,
        count,
        term,
        deferral,
        frequency,
        growth,
        guarantee,
        factor,
        premium,
        spouse,
        share,
    ) = row
    table, other = tables[sex], tables["M" if sex == "F" else "F"]
    options = f"fractional={method}; growth={growth or 0}" + (f"; guarantee={guarantee}" if guarantee else "")
    own = {"year": year if table is PROJECTED else None, "factor": factor}
    if share:
        options += f"; timing={product.removeprefix('annuity_')}"
        unit = xl.JOINT_ANNUITY(
            table, age, other, spouse, CURVE, "with-spouse", term, year, deferral, frequency, share, options, factor
        )
    elif product == "pure_endowment":
        unit = xl.PURE_ENDOWMENT(table, age, CURVE, term + (deferral or 0), options=f"fractional={method}", **own)
    else:
        function = getattr(xl, product.upper())
        unit = function(table, age, CURVE, term, deferral=deferral, frequency=frequency, options=options, **own)
    paying = None if term in (None, "life") else term + (deferral or 0)
    income = (
        premium * xl.ANNUITY_DUE(table, age, CURVE, paying, options=f"fractional={method}", **own) if premium else 0
    )
    return (count or 1) * (amount * unit - income)


@pytest.mark.parametrize(
    ("men", "women", "year", "method"),
    [(CLOSED, OPEN, None, "udd"), (PROJECTED, CLOSED, 2022, "constant-force"), (OPEN, PROJECTED, 2020, "woolhouse")],
)
def test_each_policy_totals_and_cash_flows_equal_the_single_functions(men, women, year, method):
    policies = made_up(150, method)
    expected = [one_policy(row, {"M": men, "F": women}, year, method) for row in policies[1:]]
    values, totals, flows = (
        frame(xl.PORTFOLIO_VALUE(policies, men, CURVE, year, women, output, f"fractional={method}"))
        for output in ("policies", "totals", "cash_flows")
    )
    assert values["Policy"].tolist() == [row[0] for row in policies[1:]]
    assert values["Value"].tolist() == approx(expected, rel=1e-10)
    for product, value in zip(totals["Product"], totals["Value"], strict=True):
        assert value == approx(
            sum(v for v, row in zip(expected, policies[1:], strict=True) if product in (row[1], "total"))
        )
    assert totals["Policies"].iloc[-1] == sum(row[5] or 1 for row in policies[1:])
    assert flows["Value"].sum() == approx(sum(expected), rel=1e-11)


def test_yearly_cash_flows_by_hand():
    table = [["Age", "qx"], [60, 0.1], [61, 0.5], [62, 1.0]]
    policies = [["Product", "Age", "Amount", "Premium"], ["annuity due", 60, 10, ""], ["Life insurance", 61, 100, 7]]
    flows = frame(xl.PORTFOLIO_VALUE(policies, table, 0.25, output="cash_flows"))
    assert flows["Benefits"].tolist() == approx([10, 9 + 50, 4.5 + 50])
    assert flows["Premiums"].tolist() == approx([7, 3.5, 0])
    assert flows["Value"].tolist() == approx([3, 55.5 * 0.8, 54.5 * 0.64])


def test_policies_on_a_select_table_and_under_a_stress():
    policies = [["product", "age", "amount", "duration"], *[["annuity_due", 61, 1, duration] for duration in (0, 1)]]
    values = frame(xl.PORTFOLIO_VALUE(policies, SELECT, 0.03, factor=0.8))["Value"].tolist()
    assert values == approx(xl.ANNUITY_DUE(SELECT, 61, 0.03, factor=0.8, duration=[[0, 1]])[0])


BAD_ROWS = [
    (["anuity_due", 65, 1, 10], 'product is "anuity_due"'),
    (["annuity_due", 20.5, 1, 10], "age is 20.5"),
    (["annuity_due", 20.7, 1, 10], "age is 20.7"),
    (["annuity_due", None, 1, 10], "age is blank"),
    (["annuity_due", 65, CellError("#N/A"), 10], "amount is the error #N/A"),
    (["annuity_due", 65, True, 10], "amount is"),
    (["annuity_due", 65, -5, 10], "amount is -5"),
    (["annuity_due", 65, 1, None], "stops at age 84"),
    (["annuity_due", 80, 1, 10], "stops at age 84"),
    (["pure_endowment", 65, 1, None], "term is for life"),
]


def test_a_bad_row_is_named_and_never_dropped():
    good = ["annuity_due", 65, 1, 10]
    policies = [["product", "age", "amount", "term"], good, [None] * 4, *[row for row, _ in BAD_ROWS], good]
    rows = xl.PORTFOLIO_VALUE(policies, CUT_AT_84, 0.03)
    assert rows[1][1] == rows[-1][1] == approx(xl.ANNUITY_DUE(CUT_AT_84, 65, 0.03, 10))
    for place, ((_, value, note), (_, fault)) in enumerate(zip(rows[2:-1], BAD_ROWS, strict=True), 4):
        assert isinstance(value, InputError)
        assert note.startswith(f"row {place} of policies: ")
        assert fault in note
    for output in ("totals", "cash_flows"):
        with pytest.raises(InputError, match=r"row 4 of policies: product.*10 rows cannot be valued"):
            xl.PORTFOLIO_VALUE(policies, CUT_AT_84, 0.03, output=output)


def test_a_policy_whose_value_has_no_limit_leaves_the_others_theirs():
    policies = [["product", "age", "amount", "factor"], ["annuity_due", 65, 1, 1], ["annuity_due", 65, 1, 0.1]]
    rows = xl.PORTFOLIO_VALUE(policies, OPEN, -0.05)
    assert rows[1][1] == approx(xl.ANNUITY_DUE(OPEN, 65, -0.05))
    assert "no limit" in rows[2][2]


@pytest.mark.parametrize(
    ("header", "cells", "arguments", "cure"),
    [
        (["escalation"], [[0.03]], {}, "ignore=escalation"),
        (["sex"], [["M"], ["F"]], {}, "female_mortality, or option unisex"),
        (["sex", "spouse_age", "spouse_share"], [["M", 60, 0.5]], {}, "female_mortality, or option unisex"),
        (["sex"], [[1]], {}, "sex is 1"),
        (["spouse_age"], [[60]], {}, "spouse_share is blank"),
        ([], [[]], {"female_mortality": SULT}, 'no column headed "sex"'),
        (["Age"], [[60]], {}, "two columns"),
        ([None], [[60]], {}, "no header over its column 4"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(header, cells, arguments, cure):
    policies = [["product", "age", "amount", *header], *[["annuity_due", 65, 1, *row] for row in cells]]
    with pytest.raises(InputError, match=cure):
        xl.PORTFOLIO_VALUE(policies, SULT, 0.03, **arguments)


def test_columns_can_be_ignored_and_sexes_pooled():
    policies = [["Full name", "sex", "product", "age", "amount"], *[["x", sex, "annuity_due", 65, 2] for sex in "MF"]]
    total = xl.PORTFOLIO_VALUE(policies, SULT, 0.05, output="totals", options="ignore=full_name; unisex")[-1]
    assert total == ["total", 2, "", approx(4 * 13.5498, abs=2e-4)]


def test_a_title_above_the_policies_or_the_curve_is_passed_over():
    policies = [["In force", None, None], ["product", "age", "amount"], ["annuity_due", 65, 1], ["Total", None, 1]]
    rows = xl.PORTFOLIO_VALUE(policies, SULT, [["Risk-free rates", None], *CURVE])
    assert rows[1][1] == approx(xl.ANNUITY_DUE(SULT, 65, CURVE))
    assert rows[2][2].startswith("row 4 of policies: product")
