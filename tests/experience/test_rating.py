from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.experience.record_tables import STANDARD, as_a_sheet_holds, simulated_lives, table
from xlmort import InputError, ModelWarning
from xlmort.functions import (
    ACTUAL_VS_EXPECTED,
    ANNUITY_DUE,
    EXPOSED_TO_RISK,
    GOMPERTZ_FIT,
    POLICY_FACTORS,
    PORTFOLIO_VALUE,
    RATING_FACTORS,
)

PERIOD = "2005-01-01", "2019-12-31"
TWO_BY_TWO = [
    ["sex", "smoker", "age", "deaths", "exposure"],
    ["F", "no", 70, 10, 1000],
    ["F", "yes", 70, 30, 1000],
    ["M", "no", 70, 20, 1000],
    ["M", "yes", 70, 40, 1000],
]


@cache
def records():
    lives = simulated_lives(8000, 1, (0.8, 1.2))
    return as_a_sheet_holds(lives.assign(area=np.take(["east", "north", "west"], lives["id"] % 3)))


def cells():
    return EXPOSED_TO_RISK(records(), *PERIOD, "age year sex area")


def test_a_full_model_has_the_closed_form():
    fit = table(RATING_FACTORS(TWO_BY_TWO, "sex*smoker")).set_index(["Factor", "Level"])
    assert fit["multiplier"].tolist() == approx([0.01, 1, 2, 1, 3, 2 / 3])
    assert fit.loc[("sex:smoker", "M:yes"), "se"] == approx((1 / 10 + 1 / 30 + 1 / 20 + 1 / 40) ** 0.5)
    rebased = table(RATING_FACTORS(TWO_BY_TWO, "sex", None, "base=sex:m"))
    assert rebased["multiplier"].tolist() == approx([0.03, 2 / 3, 1])


@pytest.mark.parametrize("weight", ["lives", "amounts"])
def test_one_factor_gives_the_ratios_of_actual_to_expected(weight):
    fit = table(RATING_FACTORS(cells(), "sex", STANDARD, f"weight={weight}"))
    women, men = table(ACTUAL_VS_EXPECTED(cells(), STANDARD, by="sex", options=f"weight={weight}"))["ratio"][1:]
    assert fit["multiplier"].tolist() == approx([women, 1, men / women], rel=1e-10)


def test_errors_by_amounts_follow_from_the_second_moment():
    rows = [["deaths", "exposure", "amount"], [30, 1000, 100], [10, 1000, 1000]]
    rate = (30 * 100 + 10 * 1000) / (1000 * 1100)
    base = RATING_FACTORS(rows, "none", None, "weight=amounts")[1]
    assert base[3:5] == approx([(rate * 1000 * (100**2 + 1000**2)) ** 0.5 / (rate * 1000 * 1100), rate])


def test_nested_models_find_the_factor_that_matters():
    for weight in ("lives", "amounts"):
        tests = table(RATING_FACTORS(cells(), "sex area age", STANDARD, f"output=comparison; weight={weight}"))
        assert tests["Model"].tolist() == ["Base", "with sex", "with area", "with age"]
        assert tests["df"].tolist()[1:] == [1, 2, 1]
        assert tests["p"][1] < 1e-9 < 0.01 < min(tests["p"][2:])


def test_overdispersion_is_warned_of_and_estimated():
    tripled = table(EXPOSED_TO_RISK(records(), *PERIOD, "age sex area", "ages=65 to 95"))
    single = RATING_FACTORS(tripled, "sex", STANDARD)[3][3]
    tripled[["deaths", "exposure"]] *= 3
    with pytest.warns(ModelWarning, match=r"set option dispersion=[23]\.\d"):
        RATING_FACTORS(tripled, "sex", STANDARD)
    assert RATING_FACTORS(tripled, "sex", STANDARD, "dispersion=3")[3][3] == approx(single)
    assert RATING_FACTORS(tripled, "sex", STANDARD, "dispersion=estimate")[3][3] == approx(single, rel=0.15)


def test_policies_get_the_fitted_multiple_and_are_valued_on_it():
    rating = RATING_FACTORS(TWO_BY_TWO, "sex*smoker", [["Age", "mx"], [70, 0.02], [71, 0.02]])
    factors = POLICY_FACTORS(rating, TWO_BY_TWO)
    assert [row[0] for row in factors[1:]] == approx([0.5, 1.5, 1, 2])
    policies = [["product", "age", "amount", *factors[0]], ["annuity_due", 70, 1, *factors[1]]]
    assert table(PORTFOLIO_VALUE(policies, STANDARD, 0.03))["Value"][0] == approx(
        ANNUITY_DUE(STANDARD, 70, 0.03, factor=0.5)
    )
    with pytest.raises(InputError, match='"X" under sex in row 2'):
        POLICY_FACTORS(rating, [["sex", "smoker"], ["X", "no"]])
    with pytest.raises(InputError, match="against a standard"):
        POLICY_FACTORS(RATING_FACTORS(TWO_BY_TWO, "sex"), TWO_BY_TWO)


@pytest.mark.parametrize(("factors", "options"), [("sex*age year", ""), ("sex*area age", "band=20")])
def test_factors_with_slopes_or_bands_reproduce_the_deaths_of_each_sex(factors, options):
    experience = table(cells())
    with pytest.warns(ModelWarning, match="holds for life"):
        multiples = table(POLICY_FACTORS(RATING_FACTORS(cells(), factors, STANDARD, options), cells()))["factor"]
    fitted = multiples * experience["exposure"] * experience["age"].map(dict(STANDARD[1:]))
    by_sex = pd.DataFrame({"fitted": fitted, "deaths": experience["deaths"]}).groupby(experience["sex"]).sum()
    assert by_sex["fitted"].tolist() == approx(by_sex["deaths"].tolist(), rel=1e-9)


@pytest.mark.parametrize(
    ("change", "factors", "words"),
    [
        ({}, "sex smokes", 'nearest is "smoker"'),
        ({}, "age", "70 in every row"),
        ({"deaths": [0, 0, 5, 5]}, "sex", 'level "F" has no deaths'),
        ({"smoker": ["no", "no", "yes", "yes"]}, "sex smoker", '"smoker", which cannot be told apart'),
        ({"age": [60, 61, 62, 63], "deaths": [0, 0, 0, 9]}, "age", "does not settle"),
        ({"exposure": [0, 1, 1, 1]}, "sex", "deaths in row 2"),
    ],
)
def test_what_has_no_estimate_is_refused(change, factors, words):
    with pytest.raises(InputError, match=words):
        RATING_FACTORS(table(TWO_BY_TWO).assign(**change), factors)


def test_a_gompertz_interaction_equals_separate_fits():
    both = table(GOMPERTZ_FIT(records(), *PERIOD, "sex*age")).set_index("Factor")
    slope, extra = both.loc["age"], both.loc["sex:age"]
    men = GOMPERTZ_FIT([row for row in records() if row[5] != "F"], *PERIOD)
    assert men[2][2] == approx(slope["estimate"] + extra["estimate"], rel=1e-9)
    tests = table(GOMPERTZ_FIT(records(), *PERIOD, "sex area", "output=comparison"))
    assert tests["aic"].idxmin() == 2


def test_estimates_from_simulated_lives_err_as_their_standard_errors_say():
    errors = []
    for seed in range(30):
        lives = as_a_sheet_holds(simulated_lives(1500, seed, (0.8, 1.2)))
        by_sex = EXPOSED_TO_RISK(lives, *PERIOD, "age sex")
        estimates = [
            (GOMPERTZ_FIT(lives, *PERIOD, "sex")[2], 0.1),
            (RATING_FACTORS(by_sex, "sex", STANDARD)[3], np.log(1.5)),
            (RATING_FACTORS(by_sex, "sex", STANDARD, "weight=amounts")[3], np.log(1.5)),
        ]
        errors.append([(row[2] - truth) / row[3] for row, truth in estimates])
    assert np.mean(errors, axis=0) == approx([0] * 3, abs=3 / 30**0.5)
    assert np.std(errors, axis=0) == approx([1] * 3, abs=3 / 60**0.5)
