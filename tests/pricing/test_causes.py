"""Insurances on a multiple-decrement table."""

import math

import pytest
from pytest import approx

from tests.pricing.by_hand import SULT
from tests.results import table as frame
from xlmort import InputError, ModelWarning
from xlmort import functions as xl

FORCES = [
    ["Age", "death", "accident", "lapse"],
    *[[age, 0.002 * 1.1 ** (age - 40), 0.001, 0.1 / (age - 39)] for age in range(40, 70)],
    ["70+", 0.2, 0.001, 0.01],
]
TABLE = xl.DECREMENT_TABLE(FORCES, "central")


def by_hand(columns, years, start=0):
    """The insurance paid at the end of the year of a claim, and the annuity-due, at 4%."""
    alive, insurance, annuity = 1.0, 0.0, 0.0
    for year in range(years):
        row = FORCES[min(start + year + 1, len(FORCES) - 1)]
        total = sum(row[1:])
        annuity += alive * 1.04**-year
        insurance += alive * -math.expm1(-total) * sum(row[j] for j in columns) / total * 1.04 ** -(year + 1)
        alive *= math.exp(-total)
    return insurance, annuity


@pytest.mark.parametrize("output", ["exits", "dependent"])
@pytest.mark.parametrize("term", [20, None])
@pytest.mark.parametrize(("cause", "columns"), [("death", [1]), ("Death + accident", [1, 2]), ("all", [1, 2, 3])])
def test_an_insurance_pays_on_the_causes_named(cause, columns, term, output):
    table, options = xl.DECREMENT_TABLE(FORCES, "central", f"output={output}"), f"cause={cause}"
    insurance, annuity = by_hand(columns, term or 300)
    usual = (table, 40, 0.04, "life_insurance", term)
    assert xl.LIFE_INSURANCE(table, 40, 0.04, term, options=options) == approx(insurance, rel=1e-12)
    assert xl.NET_PREMIUM(*usual, options=options) == approx(insurance / annuity, rel=1e-12)
    assert frame(xl.CASH_FLOWS(*usual, options=options))["Value"].sum() == approx(insurance, rel=1e-12)
    later = by_hand(columns, (term or 300) - 5, start=5)[0]
    assert frame(xl.RESERVES(*usual, options=options))["Benefits"][5] == approx(later, rel=1e-12)


@pytest.mark.parametrize("fractional", ["udd", "constant-force"])
@pytest.mark.parametrize("frequency", [1, 12, "continuous"])
def test_the_causes_add_up_and_a_book_agrees(frequency, fractional):
    def price(cause):
        options = f"cause={cause}; fractional={fractional}"
        return xl.LIFE_INSURANCE(TABLE, 47.3, 0.04, deferral=1.5, frequency=frequency, options=options)

    assert price("death") + price("accident") + price("lapse") == approx(price("all"), rel=1e-12)
    book = [["product", "age", "amount", "deferral", "frequency"], ["life_insurance", 47.3, 1, 1.5, frequency]]
    options = f"cause=death; fractional={fractional}"
    if frequency == "continuous":
        with pytest.raises(InputError, match="12 or 365"):
            xl.PORTFOLIO_VALUE(book, TABLE, 0.04, options=options)
    else:
        assert xl.PORTFOLIO_VALUE(book, TABLE, 0.04, options=options)[1][1] == approx(price("death"), rel=1e-12)


@pytest.mark.parametrize("output", ["exits", "dependent", "independent", "eventual"])
def test_no_insurance_pays_on_a_lapse_unasked(output):
    table = xl.DECREMENT_TABLE(FORCES, "central", f"output={output}")
    products = (xl.NET_PREMIUM, xl.GROSS_PREMIUM, xl.RESERVES, xl.CASH_FLOWS, xl.RATE_SENSITIVITY)
    calls = [(function, table, 40, 0.04, "life_insurance", 20) for function in products]
    calls += [(function, table, 40, 0.04, 20) for function in (xl.LIFE_INSURANCE, xl.ENDOWMENT_INSURANCE)]
    calls += [(xl.JOINT_INSURANCE, SULT, 40, table, 40, 0.04)]
    calls += [(xl.PORTFOLIO_VALUE, [["product", "age", "amount"], ["life_insurance", 40, 1]], table, 0.04)]
    for function, *arguments in calls:
        with pytest.raises(InputError, match=r'has the cause "lapse".*"cause=death"'):
            function(*arguments)


def test_what_needs_no_cause():
    assert xl.ANNUITY_DUE(TABLE, 40, 0.04, 20) == approx(by_hand([], 20)[1])
    claims_only = xl.DECREMENT_TABLE([row[:3] for row in FORCES], "central")
    assert xl.LIFE_INSURANCE(claims_only, 40, 0) == approx(1)
    deaths_beside_lapses = [["Age", "qx", "lapse", "notes"], [40, 0.01, 0.1, "x"], [41, 0.02, 0.1, "y"]]
    assert xl.LIFE_INSURANCE(deaths_beside_lapses, 40, 0, 1) == approx(0.01)


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        (TABLE, {"options": "cause=deaths"}, 'nearest is "death"'),
        (SULT, {"options": "cause=death"}, "no columns of causes"),
        (TABLE, {"options": "cause=death", "factor": 1.1}, "factor would scale every cause"),
        (TABLE, {"options": "cause=death; fractional=woolhouse"}, "cannot tell causes apart"),
        (xl.DECREMENT_TABLE(FORCES, "central", "output=eventual"), {"options": "cause=death"}, "do not add up"),
    ],
)
def test_refusals(table, arguments, message):
    with pytest.raises(InputError, match=message):
        xl.LIFE_INSURANCE(table, 40, 0.04, 20, **arguments)


def test_lapses_given_twice_are_warned_of():
    with pytest.warns(ModelWarning, match="leave by both"):
        xl.NET_PREMIUM(TABLE, 40, 0.04, "life_insurance", 20, options="cause=death", lapses=0.05)
