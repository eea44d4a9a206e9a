"""Percentages that pass for fractions, and one-year q at specimen ages that pass for groups."""

import math

import pytest
from pytest import approx

from xlmort import InputError, ModelWarning
from xlmort import functions as F
from xlmort.core.model_warnings import collected

YEARS = (2020, 2021)


def q(age, years=1):
    """Gompertz's law, with m = 0.01 at 65."""
    return -math.expm1(-0.1 * math.exp(0.1 * (age - 65)) * math.expm1(0.1 * years))


LAYOUTS = {
    "table": lambda rates: [["Age", "qx"], *map(list, rates.items())],
    "matrix": lambda rates: [["qx", *YEARS], *([age, rate, rate] for age, rate in rates.items())],
    "transposed": lambda rates: [["qx", *rates], *([year, *rates.values()] for year in YEARS)],
    "long": lambda rates: [["Year", "Age", "qx"], *([year, *cell] for year in YEARS for cell in rates.items())],
    "unlabelled": lambda rates: [["", *YEARS], *([age, rate, rate] for age, rate in rates.items())],
}


def dying(rows, options=""):
    """The chance of dying between 40 and 50."""
    dated = rows[0] != ["Age", "qx"]
    return 1 - F.SURVIVAL(rows, 40, 10, 2020 if dated else None, f"measure=qx; {'basis=period; ' * dated}{options}")


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_percentages_that_are_all_under_one(layout):
    rows = layout({age: 100 * q(age) for age in range(30, 60)})
    with pytest.warns(ModelWarning, match='If they are percentages.*"per=100"'):
        dying(rows)
    with collected() as said:
        assert dying(rows, "per=100") == approx(q(40, 10))
        dying(rows, "per=1")
        dying(layout({age: 10 * q(age) for age in range(30, 60)}))  # heavily impaired lives
    assert not said


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_specimen_ages(layout):
    with pytest.raises(InputError, match=r'too low to cover that many years.*"95-99"'):
        dying(layout({age: q(age) for age in range(30, 101, 5)}))
    with pytest.warns(ModelWarning, match="read as 1/5 of what it is"):
        dying(layout({age: q(age) for age in range(30, 66, 5)}))
    with collected() as said:
        for last in (65, 100):
            assert dying(layout({age: q(age, 5) for age in range(30, last + 1, 5)})) == approx(q(40, 10))
        labelled = layout({f"{age}-{age + 4}": q(age) for age in range(30, 101, 5)})
        assert dying(labelled) == approx(1 - (1 - q(40)) * (1 - q(45)))
    assert not said


def test_percentages_as_improvements_and_lapses():
    table = LAYOUTS["table"]({age: q(age) for age in range(30, 100)})
    with pytest.warns(ModelWarning, match="If 0.2% is meant, give 0.002"):
        F.APPLY_IMPROVEMENT(table, 2020, [["Age", "improvement"], [30, 0.2], [90, 0.2]], "2020 to 2021")
    with pytest.warns(ModelWarning, match="If 0.5% is meant, give 0.005"):
        F.NET_PREMIUM(table, 40, 0.03, "life_insurance", 10, lapses=[["Policy year", "lapse"], [1, 0.9], [2, 0.5]])
