"""Single-life prices against sums by hand, closed forms and identities."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

from tests.pricing import by_hand
from tests.pricing.by_hand import CLOSED, CURVE, OPEN, SELECT, SULT
from xlmort import InputError
from xlmort import functions as xl
from xlmort.pricing.contracts import CONTINUOUS, Contract, Product
from xlmort.pricing.discount import FlatRate
from xlmort.pricing.life import Life
from xlmort.pricing.value import present_value

tables = st.sampled_from([CLOSED, OPEN])
ages = st.sampled_from([60, 61.3, 70.75, 79.5, 80])
rates = st.sampled_from([0.0, -0.02, 0.035, 0.2])
terms = st.sampled_from([None, 0, 1, 7, 10.4, 45])
frequencies = st.sampled_from([1, 2, 12, "continuous"])
methods = st.sampled_from(["udd", "constant-force", "woolhouse"]).map("fractional={}".format)
products = st.sampled_from(["annuity_due", "annuity_immediate", "life_insurance", "endowment_insurance"])


def benefit_sizes(term, frequency):
    return {
        "": lambda s: 1,
        "benefit=increasing": lambda s: math.floor(s) + 1,
        "benefit=increasing; step=payment": lambda s: s + 1 / frequency,
        "benefit=increasing; growth=2%": lambda s: (math.floor(s) + 1) * 1.02 ** math.floor(s),
        "growth=3%": lambda s: 1.03 ** math.floor(s),
        "growth=-3%; step=payment": lambda s: 0.97**s,
        **({"benefit=decreasing": lambda s: term - math.floor(s)} if term else {}),
        **({"benefit=decreasing; step=payment": lambda s: term - s} if term else {}),
    }


@settings(max_examples=300)
@given(tables, ages, rates | st.just(CURVE), products, terms, st.sampled_from([0, 3, 2.6, 35]), st.data())
def test_every_contract_and_its_second_moment_equal_the_sum_by_hand(table, age, interest, product, term, wait, data):
    frequency, constant = data.draw(st.sampled_from([1, 4])), data.draw(st.booleans())
    options, size = data.draw(st.sampled_from(list(benefit_sizes(term, frequency).items())))
    guarantee = min(data.draw(st.sampled_from([0, 5, 2.3, 40])), 99 if term is None else term) * ("annuity" in product)
    options += "; fractional=constant-force" * constant + f"; guarantee={guarantee}" * bool(guarantee)
    alive = by_hand.life(table, age, constant)
    results = by_hand.outcomes(product, alive, interest, term, wait, frequency, size, guarantee)
    for power in (1, 2):
        function = getattr(xl, product.upper())
        value = function(table, age, interest, term, None, wait, frequency, f"{options}; moment={power}")
        assert value == approx(by_hand.moment(results, power), rel=1e-11, abs=1e-15)


@pytest.mark.parametrize("table", [CLOSED, OPEN])
@pytest.mark.parametrize("constant", [False, True])
def test_a_continuous_annuity_is_the_integral(table, constant):
    alive = by_hand.life(table, 70.3, constant)

    def integrand(t):
        return alive(1.5 if t < 4.75 else t) * by_hand.discount(CURVE, t) * 1.02 ** math.floor(t - 1.5)

    cuts = sorted({2, 4.75, 5, 30, *np.arange(1.5, 160), *np.arange(1.7, 21)})
    expected = sum(quad(integrand, low, high, epsabs=1e-14)[0] for low, high in pairwise(cuts))
    options = "growth=2%; guarantee=3.25" + "; fractional=constant-force" * constant
    assert xl.ANNUITY_DUE(table, 70.3, CURVE, None, None, 1.5, "continuous", options) == approx(expected, rel=1e-12)


@pytest.mark.parametrize("force", [0.001, 0.04, 3.0])
def test_a_constant_force_for_ever_gives_the_closed_forms(force):
    table, delta = [["Age", "mx"], [99, force], ["100+", force]], math.log(1.05)

    def price(function, options="", frequency="continuous"):
        return function(table, 99, 0.05, frequency=frequency, options=f"fractional=constant-force; {options}")

    first, second = force / (force + delta), force / (force + 2 * delta)
    assert price(xl.ANNUITY_DUE) == approx(1 / (force + delta), rel=1e-12)
    assert price(xl.ANNUITY_DUE, frequency=1) == approx(1 / -math.expm1(-force - delta), rel=1e-12)
    assert price(xl.LIFE_INSURANCE) == approx(first, rel=1e-12)
    assert price(xl.LIFE_INSURANCE, "moment=2") == approx(second, rel=1e-12)
    assert price(xl.ANNUITY_DUE, "moment=2") == approx((1 - 2 * first + second) / delta**2, rel=1e-11)
    rising = price(xl.LIFE_INSURANCE, "benefit=increasing; step=payment")
    assert rising == approx(force / (force + delta) ** 2, rel=1e-12)


@settings(max_examples=150)
@given(tables, ages, rates, terms, frequencies, methods)
def test_insurance_is_one_less_the_discount_rate_times_the_annuity(table, age, rate, term, frequency, method):
    term = term and round(term)
    delta = math.log1p(rate)
    d = delta if frequency == "continuous" else -frequency * math.expm1(-delta / frequency)
    arguments = (table, age, rate, term, None, 0, frequency, method)
    assert xl.ENDOWMENT_INSURANCE(*arguments) == approx(1 - d * xl.ANNUITY_DUE(*arguments), rel=1e-10)


@given(st.lists(st.floats(0.001, 0.9), min_size=1, max_size=30), st.booleans(), frequencies, methods)
def test_whole_life_insurance_at_no_interest_is_one(qx, closed, frequency, method):
    table = [["Age", "qx"], *[[100 + i, q] for i, q in enumerate(qx + [1.0] * closed)]]
    assert xl.LIFE_INSURANCE(table, 100, 0, frequency=frequency, options=method) == approx(1, abs=1e-14)


@given(tables, ages, rates | st.just(CURVE), st.integers(0, 40), frequencies, methods, products)
def test_temporary_plus_deferred_is_whole_life(table, age, interest, years, frequency, method, product):
    function = getattr(xl, product.replace("endowment", "life").upper())
    temporary, deferred, whole = (
        function(table, age, interest, term, None, deferral, frequency, method)
        for term, deferral in [(years, 0), ("life", years), (None, 0)]
    )
    assert temporary + deferred == approx(whole, rel=1e-11)


@given(tables, ages, rates, frequencies, methods, products, st.sampled_from(["linear", "log-linear"]), st.booleans())
def test_a_flat_curve_equals_the_flat_rate(table, age, rate, frequency, method, product, between, spot):
    curve, function = [["Term", "Spot"], [1, rate], [7.5, rate], [60, rate]], getattr(xl, product.upper())
    options = f"{method}; interpolation={between}; extrapolation={'spot' if spot else 'forward'}"
    on_curve = function(table, age, curve, frequency=frequency, options=options)
    assert on_curve == approx(function(table, age, rate, frequency=frequency, options=method), rel=1e-11)


def test_a_curve_is_interpolated_and_extended_as_stated():
    curve = [["Spot", "Term"], [0.04, 4], [0.02, 2], [0.5 / 100, 0]]

    def factors(options):
        values = xl.PURE_ENDOWMENT(SULT, 40, curve, [[1, 3, 6]], options=options, factor=0)
        return values[0]

    assert factors("") == approx([1 / 1.02, 1 / 1.02 / 1.04**2, 1.02**2 / 1.04**8], rel=1e-13)
    assert factors("interpolation=linear; extrapolation=spot") == approx([1 / 1.02, 1.03**-3, 1.04**-6], rel=1e-13)
    assert "stops at term 4" in str(factors("extrapolation=none")[2])
    across = [list(column) for column in zip(*CURVE, strict=True)]
    assert xl.ANNUITY_DUE(SULT, 65, across) == xl.ANNUITY_DUE(SULT, 65, CURVE)


@pytest.mark.parametrize("between", ["linear", "log-linear"])
def test_woolhouse_insurance_on_a_curve_is_the_limit_of_frequent_payments(between):
    options = f"fractional=woolhouse; interpolation={between}"
    at_once, daily, every_other = xl.LIFE_INSURANCE(OPEN, 65, CURVE, 20, None, 0, [["continuous", 360, 180]], options)[
        0
    ]
    assert at_once == approx(2 * daily - every_other, rel=1e-7)


def test_woolhouse_is_the_two_term_formula():
    yearly, endowment = xl.ANNUITY_DUE(SULT, 65, 0.04, 20), xl.PURE_ENDOWMENT(SULT, 65, 0.04, 20)
    monthly = xl.ANNUITY_DUE(SULT, 65, 0.04, 20, frequency=12, options="fractional=woolhouse")
    assert monthly == approx(yearly - 11 / 24 * (1 - endowment), rel=1e-13)


@given(tables, st.lists(rates, min_size=2, max_size=3), frequencies, methods, products)
def test_a_grid_equals_its_cells(table, row, frequency, method, product):
    function, column = getattr(xl, product.upper()), [60, 66.5, 80]
    grid = function(table, [[age] for age in column], [row], frequency=frequency, options=method)
    cells = [[function(table, age, rate, frequency=frequency, options=method) for rate in row] for age in column]
    assert np.array(grid) == approx(np.array(cells), rel=1e-13)


def test_a_matrix_is_read_along_the_cohort_unless_period_is_asked_for():
    rates = by_hand.matrix(range(60, 121), range(2020, 2090), by_hand.improving)
    for options, step in [("", 1), ("basis=period", 0)]:
        forces = [0.8 * by_hand.improving(65 + k, 2025 + step * k) for k in range(9)]
        expected = sum(math.exp(-sum(forces[:k])) / 1.03**k for k in range(10))
        assert xl.ANNUITY_DUE(rates, 65, 0.03, 10, 2025, options=options, factor=0.8) == approx(expected, rel=1e-13)
    assert xl.ANNUITY_DUE(rates, 65, 0.03, options="born=1960") == xl.ANNUITY_DUE(rates, 65, 0.03, year=2025)


def test_a_select_life_meets_its_select_rates_and_then_the_ultimate():
    assert xl.ANNUITY_DUE(SELECT, 61, 0) == approx(1 + 0.97 * (1 + 0.96 * (1 + 0.8)))
    assert xl.ANNUITY_DUE(SELECT, 61, 0, duration=1) == approx(1 + 0.98 * (1 + 0.9 * (1 + 0.8)))
    assert xl.SURVIVAL(SELECT, 60.5, 1, options="duration=0.5") == approx(0.99 * 0.99 / 0.995)


@given(tables, ages, st.floats(0, 40), st.booleans())
def test_survival_at_fractional_ages_and_times(table, age, t, constant):
    value = xl.SURVIVAL(table, age, t, options="fractional=constant-force" * constant)
    assert value == approx(by_hand.life(table, age, constant)(t), rel=1e-8, abs=1e-12)


def test_a_continuous_annuity_at_no_interest_is_the_expectation_of_life():
    for table, options in [(CLOSED, ""), (OPEN, "fractional=constant-force")]:
        annuity = xl.ANNUITY_DUE(table, 64.5, 0, frequency="continuous", options=options)
        assert annuity == approx(xl.LIFE_EXPECTANCY(table, 64.5), rel=1e-10)


@pytest.mark.parametrize("frequency", [1, 12, CONTINUOUS])
@pytest.mark.parametrize("product", [Product.ANNUITY_IMMEDIATE, Product.LIFE_INSURANCE])
def test_scenarios_on_leading_axes_equal_one_life_at_a_time(product, frequency):
    random = np.random.default_rng(1)
    qx, forces = random.uniform(0.01, 0.3, (2, 3, 15)), random.uniform(0.2, 0.6, (2, 3))
    contract, rate = Contract(product, frequency=frequency, growth=0.02), FlatRate(0.03)
    together = present_value(contract, Life(qx, forces, 0.25), rate)
    apart = [present_value(contract, Life(qx[i], forces[i], 0.25), rate) for i in np.ndindex(2, 3)]
    assert together.ravel() == approx(np.array(apart), rel=1e-13)


@pytest.mark.parametrize("table", ["closed", "open", "open q", "infants", "cut short"])
@pytest.mark.parametrize("options", ["", "fractional=constant-force; benefit=increasing", "moment=2"])
def test_a_grid_of_factors_holds_the_single_prices(table, options):
    table, ages = {
        "closed": (by_hand.CLOSED, [60, 71.5]),
        "open": (by_hand.OPEN, [60, 80]),
        "open q": ([["Age", "qx"], [98, 0.2], [99, 0.3], ["100+", 0.45]], [98, 99.5]),
        "infants": ([["Age", "mx"], [0, 0.05], [1, 0.01], ["2+", 0.3]], [0, 1]),
        "cut short": (by_hand.CUT_AT_84, [60, 200]),
    }[table]
    factors = [1.0, 0, 0.3, 0.5, 0.6, 0.7, 0.9, 1.1, 1.2, 1.3, 1.5, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 80]

    def price(age, factor, interest=0.03):
        try:
            return xl.ANNUITY_DUE(table, age, interest, frequency=12, options=options, factor=factor)
        except InputError as error:
            return error

    def shown(cells):
        """A refusal becomes a number that stands for its message."""
        return [hash(str(cell)) if isinstance(cell, InputError) else cell for cell in cells]

    for age, row in zip(ages, price([[age] for age in ages], [factors]), strict=True):
        assert shown(row) == approx(shown(price(age, factor) for factor in factors), rel=1e-11)
    for rate, row in zip((0.01, 0.05), price(ages[0], [factors[:9]], [[0.01], [0.05]]), strict=True):
        assert shown(row) == approx(shown(price(ages[0], factor, rate) for factor in factors[:9]), rel=1e-11)
