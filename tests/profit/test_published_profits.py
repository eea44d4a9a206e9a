"""PROFIT_TEST against the SOA's printed answers and lifelib's monthly model."""

import warnings

import pytest
from pytest import approx

from tests.profit.profit_bases import LIFELIB_OPTIONS, as_rows, frame, lifelib_basis, lifelib_points, statistics
from tests.shared_files import shared_table
from xlmort import ModelWarning
from xlmort.functions import PROFIT_TEST

CASES = ("soa_27", "soa_34", "soa_34_lapse15", "soa_35", "dhw_unverified")


def arguments(name):
    case = shared_table("bases/profit_cases.csv").set_index("case").loc[name]
    years = shared_table("bases/profit_years.csv").query("case == @name")
    later = years[years["year"] > 0]
    term, times = len(later), later["year"].tolist()
    policies = [
        ["product", "age", "amount", "term", "premium"],
        ["life_insurance", 60, case.sum_assured, term, case.premium],
    ]
    options = f"initial={case.initial_expense}; initial_share={case.initial_share}; premium_share={case.premium_share}"
    options += f"; yearly={case.yearly_expense}; hurdle={case.hurdle}"
    options += f"; target_margin={case.target_margin}" if case.target_margin > 0 else ""
    options += f"; maturity={case.maturity}"
    spots = (1 + later["interest"]).cumprod() ** (1 / later["year"]) - 1

    def table(*header, values, first=1):
        return [list(header), *([first + t - 1, value] for t, value in zip(times, values, strict=True))]

    given = {
        "policies": policies,
        "mortality": table("Age", "qx", values=later["q"], first=60),
        "interest": table("Term", "Spot", values=spots),
        "lapses": table("Policy year", "lapse", values=later["lapse"]),
        "reserves": table("Policy year", "reserve", values=later["reserve_start"]),
        "options": options,
    }
    return case, years, given


@pytest.mark.parametrize("name", CASES)
def test_the_printed_profits_and_measures_are_reproduced_to_their_rounding(name):
    case, years, given = arguments(name)
    # soa_35 prints two profits in whole units, and the textbook's inputs give its answers to 0.013.
    cents = {"soa_35": 0.2, "dhw_unverified": 0.0135}.get(name, 0.005)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)  # soa_34's second IRR has a test of its own
        found, flows = statistics(**given), frame(PROFIT_TEST(**given, output="years"))
    for column in ("profit", "signature"):
        printed = years[column].notna().to_numpy()
        assert flows[column.capitalize()][printed].tolist() == approx(years[column][printed].tolist(), abs=cents)
    assert found["npv"] == approx(case.npv, abs=cents)
    for key, rounding in (
        ("irr", 5e-4 if name == "dhw_unverified" else 5e-5),
        ("margin", 5e-6),
        ("premium_for_target", cents),
    ):
        if case[key] > 0:
            assert found[key] == approx(case[key], abs=rounding)


def test_a_second_irr_is_named():
    with pytest.warns(ModelWarning, match=r"There are 2 IRRs: -6\.7\d%, 14\.83%"):
        found = statistics(**arguments("soa_34")[2])
    assert (found["irr_count"], found["payback"], found["strain"]) == (2, "never", 15000)


def test_the_payback_is_that_of_the_printed_profits():
    _, years, given = arguments("dhw_unverified")
    in_force = (1 - years["q"].fillna(0)).cumprod().shift(fill_value=1)
    sums = (years["profit"] * in_force / 1.1 ** years["year"]).cumsum()
    assert statistics(**given)["payback"] == years["year"][sums > 0].min()


def test_lifelibs_monthly_model_is_reproduced_from_its_own_files():
    expected = shared_table("bases/term_expected.csv")
    points, basis = lifelib_points().set_index("policy").loc[expected["point"]].reset_index(), lifelib_basis()

    def values(premiums):
        policies = as_rows(points.assign(premium=12 * premiums))
        return frame(PROFIT_TEST(policies, *basis, output="values", options=LIFELIB_OPTIONS))

    unit = values(1)
    premiums = (-1.5 * unit["Claims"] / unit["Premiums"]).round(2)
    assert premiums.tolist() == expected["premium"].tolist()
    found = values(premiums)
    for ours, theirs, sign in (
        ("Premiums", "premiums", 1), ("Claims", "claims", -1), ("Expenses", "expenses", -1),
        ("Commission", "commissions", -1), ("npv", "net", 1),
    ):  # fmt: skip
        assert (sign * found[ours]).tolist() == approx(expected[f"pv_{theirs}"].tolist(), abs=1e-8, rel=0)
