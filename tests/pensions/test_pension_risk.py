"""A scheme's shocks, run-off and one-year view, against full revaluations, closed forms and the single-life tools."""

import math
import random
from datetime import date
from functools import cache

import numpy as np
import pytest
from pytest import approx

from tests.pensions.bases import CURVE, PRICES, as_list, column, matrix, random_member
from xlmort import InputError, ModelWarning
from xlmort import functions as F
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import denmark
from xlmort.functions.layouts.models.fit import read_fit
from xlmort.functions.machinery.cache import clear_caches
from xlmort.pricing.pensions.made_up import made_up_members
from xlmort.risk.pensions import chance
from xlmort.risk.simulation.simulator import Simulation

MEN, WOMEN = matrix("mx", 1.0), matrix("mx", 0.7)
SEXES = ("male", "female")


@cache
def fit(sex, model="LC"):
    return F.MORT_FIT(model, *map(matrix_rows, denmark(sex)), "40 to 95")


@cache
def table(sex):
    return F.CLOSE_TABLE(F.PROJECT_RATES(fit(sex), 110))


def test_the_shocks_of_one_member_are_those_of_one_policy():
    member = as_list([{"sex": "M", "born": "1957-01-01", "pension": 1}])
    found = F.PENSION_SHOCKS(member, "2027-01-01", MEN, WOMEN, 0.04, None, "frequency=1")
    expected = F.STANDARD_SHOCKS(MEN, 70, 0.04, None, 2027)
    assert column(found, "Shock") == column(expected, "Shock")
    for name in ("Value", "Change", "Capital"):
        assert column(found, name) == approx(column(expected, name), rel=1e-8)


def test_a_shock_needs_capital_for_the_members_whose_value_it_raises():
    # The second member is too old to be worth much but for his young wife, so heavier mortality raises his value.
    plain = {"sex": "M", "born": "1957-01-01", "pension": 100}
    cover = {"sex": "M", "born": "1980-01-01", "pension": 100, "retirement_age": 100, "spouse_share": 1}
    cover["spouse_born"] = "2005-01-01"
    values = [
        column(F.PENSION_VALUE(as_list([plain, cover]), "2027-01-01", MEN, WOMEN, 0.04, None, None, options), "Value")
        for options in (None, "factor=1.15")
    ]
    fall, rise = np.subtract(values[1], values[0])
    found = F.PENSION_SHOCKS(as_list([plain, cover]), "2027-01-01", MEN, WOMEN, 0.04)[3]
    assert fall < 0 < rise
    assert found[2:] == approx([fall + rise, rise / sum(values[0])])


def trend_values(members, today, paths, options, *widowed):
    """With chance taken out, by difference from paths with the same lifetimes and next to no trend."""
    given = members, today, *map(table, SEXES), CURVE, *map(fit, SEXES), PRICES, paths, 1
    drawn = [
        np.array(column(F.PENSION_RUN_OFF(*given, f"{options}; output=paths{risk}", *widowed), "Value"))
        for risk in ("", "; risk=jumps; jump_probability=1e-12")
    ]
    return drawn[0] - drawn[1]


def revalued(members, today, paths, options, count, *widowed):
    """The first paths' changes in value, each by PENSION_VALUE on that path's own closed tables."""
    simulated = []
    for sex in SEXES:
        simulation = Simulation(read_fit(fit(sex)), paths)
        chunk = next(simulation.chunks(simulation.central(2122)))
        simulated.append(chunk.future.rates(chunk.scenarios))
    header, central = table("male")[0], [np.array([row[1:] for row in table(sex)[1:]]) for sex in SEXES]

    def value(tables):
        own = [np.array([row[1:] for row in each[1:]]) for each in widowed]
        rates = [*tables, *(each * path / base for each, path, base in zip(own, tables, central, strict=False))]
        ranges = [[header, *([age, *row] for age, row in enumerate(each.tolist(), 40))] for each in rates]
        return F.PENSION_VALUE(members, today, *ranges[:2], CURVE, PRICES, "totals", options, *ranges[2:])[1][1]

    def closed(mx):
        rows = F.CLOSE_TABLE([header, *([age, *row] for age, row in enumerate(mx.tolist(), 40))])
        return np.array([row[1:] for row in rows[1:]])

    return np.array([value([closed(each[path]) for each in simulated]) for path in range(count)]) - value(central)


@pytest.mark.parametrize(
    ("count", "options", "widowed", "within"),
    [
        (200, "married=80%", False, 0.003),
        (200, "yearly_expense=100; expense_share=2%", True, 0.015),
        (3, "", False, 0.015),
    ],
)
def test_the_trend_on_a_path_is_that_of_a_full_revaluation(count, options, widowed, within):
    today = date(2020, 9, 30)
    members = made_up_members(count, today)
    tables = [[table(sex)[0], *([row[0], *(1.2 * m for m in row[1:])] for row in table(sex)[1:])] for sex in SEXES]
    found = trend_values(members, today, 100, options, *tables * widowed)
    expected = revalued(members, today, 100, options, 8, *tables * widowed)
    assert found[:8] == approx(expected, abs=within * found.std())


def test_chance_for_level_annuities_on_a_constant_force_has_the_variance_of_a_geometric_lifetime():
    flat = [["Age", "qx"], *([age, 0.1] for age in range(121))]
    sizes = np.arange(1.0, 2001.0) ** -0.25  # more members than are followed, and more than are sampled
    members = as_list([{"sex": "M", "born": "1957-01-01", "pension": size} for size in sizes.tolist()])
    found = dict(
        F.PENSION_RUN_OFF(members, "2027-01-01", flat, flat, 0.04, fit("male"), paths=3000, options="frequency=1")
    )
    v, d = 1 / 1.04, 0.04 / 1.04
    insurance, second = (0.1 * each / (1 - 0.9 * each) for each in (v, v * v))
    assert len(sizes) > chance.FOLLOWED_MEMBERS
    assert found["sd_chance"] == approx(math.sqrt((second - insurance**2) / d**2 * (sizes @ sizes)), rel=0.04)
    assert found["sd"] ** 2 == approx(found["sd_trend"] ** 2 + found["sd_chance"] ** 2, rel=0.05)

    # In one year, each death releases the value of the payments from the next year on.
    year = dict(
        F.PENSION_ONE_YEAR_VAR(members, "2027-01-01", flat, flat, 0.04, fit("male"), paths=3000, options="frequency=1")
    )
    assert year["sd_chance"] == approx(v / (1 - 0.9 * v) * math.sqrt(0.1 * 0.9 * (sizes @ sizes)), rel=0.04)


@pytest.mark.parametrize("options", ["yearly_expense=900; initial_expense=50; expense_share=5%", "overlap=no; arrears"])
def test_random_lifetimes_are_worth_the_best_estimate_on_average(options):
    rng, today = random.Random(options), date(2027, 5, 20)
    members = as_list([random_member(rng, today) for _ in range(30)])
    given = members, today, MEN, WOMEN, CURVE, fit("male"), None, PRICES, 4000, 1
    still = f"{options}; risk=jumps; jump_probability=1e-12"
    found = dict(F.PENSION_RUN_OFF(*given, still, matrix("mx", 2.0), matrix("mx", 1.5)))
    assert found["trend_share"] == approx(0, abs=1e-12)
    assert found["mean"] == approx(found["best_estimate"], abs=3 * found["mean_se"])
    assert found["mean_se"] < 0.0025 * found["mean"]


def test_the_tranches_of_a_member_die_together():
    member = {"id": "A", "sex": "F", "born": "1950-02-03", "spouse_share": 0.5}
    whole, split = (
        dict(F.PENSION_RUN_OFF(as_list(rows), "2027-01-01", MEN, WOMEN, 0.04, fit("male"), paths=200))
        for rows in ([member | {"pension": 300}], [member | {"pension": 100}, member | {"pension": 200}])
    )
    assert split == approx(whole)


@pytest.mark.parametrize("model", ["LC", "CBD"])
def test_one_member_has_the_trend_risk_of_the_single_life_functions(model):
    data, own = list(map(matrix_rows, denmark("male"))), fit("male", model)
    closed = F.CLOSE_TABLE(F.PROJECT_RATES(own, 110))
    given = as_list([{"sex": "M", "born": "1948-01-01", "pension": 1}]), "2013-01-01", closed, closed, 0.03, own
    run_off = dict(F.PENSION_RUN_OFF(*given, paths=2000, options="frequency=1"))
    assert run_off["sd_trend"] == approx(
        dict(F.SIMULATE_VALUE(own, "annuity_due", 65, 0.03, paths=2000))["sd"], rel=0.03
    )
    year = dict(F.PENSION_ONE_YEAR_VAR(*given, paths=10_000, options="frequency=1"))
    refitted = dict(F.ONE_YEAR_VAR(model, *data, 65, 0.03, paths=1000, options="ages=40 to 95"))
    assert year["sd_trend"] == approx(refitted["sd"], rel=0.08)  # each has a Monte Carlo error of over 2%


def test_a_joint_fit_serves_both_sexes():
    stacks = [
        F.STACK_POPULATIONS("men", *[matrix_rows(denmark("male")[i])], "women", matrix_rows(denmark("female")[i]))
        for i in (0, 1)
    ]
    joint = F.MULTI_FIT("common-factor", *stacks, "50 to 95")
    given = made_up_members(20, date(2027, 1, 1)), "2027-01-01", MEN, WOMEN, 0.04, joint, None, 0.03, 200, 1
    found = dict(F.PENSION_RUN_OFF(*given, "population=men; female_population=women"))
    assert 0.005 < found["sd_trend"] / found["best_estimate"] < 0.06
    with pytest.raises(InputError, match="Give option female_population too"):
        F.PENSION_RUN_OFF(*given, "population=men")


def test_a_one_year_view_from_a_fit_that_ends_in_years_of_no_weight_is_warned_of():
    today = date(2026, 12, 31)
    cut = F.MORT_FIT("LC", *map(matrix_rows, denmark("male")), "40 to 95", None, "exclude=2010-2012")
    with pytest.warns(ModelWarning, match="holds 4 years of risk.* 2.0 times.* at 2009"):
        F.PENSION_ONE_YEAR_VAR(made_up_members(3, today), today, *map(table, SEXES), 0.04, cut, None, 0.03, 100)


def test_the_one_year_view_is_the_same_after_a_run_off_on_this_basis_or_on_another():
    today = date(2026, 12, 31)
    scheme = made_up_members(3, today), today, *map(table, SEXES)
    risk = *map(fit, SEXES), 0.03, 100
    clear_caches()
    alone = F.PENSION_ONE_YEAR_VAR(*scheme, 0.04, *risk)
    clear_caches()
    for interest in (0.02, 0.04):
        F.PENSION_RUN_OFF(*scheme, interest, *risk)
    assert alone == F.PENSION_ONE_YEAR_VAR(*scheme, 0.04, *risk)
