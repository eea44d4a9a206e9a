"""ENSEMBLE_FIT: its members, its sheet, and every function that takes a fit."""

from functools import cache
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.results import items, matrix, table
from tests.shared_files import hmd
from xlmort import InputError, ModelWarning
from xlmort import functions as xl
from xlmort.data.ranges import matrix_rows
from xlmort.data.samples import denmark
from xlmort.functions.catalogue.models.populations import BOTH_DEATHS, BOTH_EXPOSURES
from xlmort.functions.machinery.examples import example_arguments
from xlmort.functions.machinery.registry import REGISTRY

AGES = np.arange(60, 85)  # the taper is 1 throughout
DANES = tuple(matrix_rows(each) for each in denmark())


def population(level, years=None, ages=AGES, lives=1e6):
    """Gompertz deaths without noise, whose log rates move by `level` in each year."""
    years = np.arange(2020 - len(level), 2020) if years is None else years
    mx = np.exp(-11 + 0.1 * ages[:, None] + level)

    def labelled(corner, values):
        return [
            [corner, *years.tolist()],
            *([age, *row] for age, row in zip(ages.tolist(), values.tolist(), strict=True)),
        ]

    return labelled("deaths", lives * mx), labelled("exposure", np.full(mx.shape, lives))


def falling(rate, count=40):
    return population(rate * np.arange(count - 1, -1, -1))


def stacked(men, women):
    return [xl.STACK_POPULATIONS("men", one, "women", other) for one, other in zip(men, women, strict=True)]


def column(fit, name, options=None):
    return items(xl.FIT_GET(fit, name, options))


def edited(fit, header, values):
    at, rows = fit[0].index(header), [row.copy() for row in fit]
    for row, value in zip(rows[1:], values, strict=False):
        row[at] = value
    return rows


@cache
def danes():
    return xl.ENSEMBLE_FIT(*DANES, "50 to 95")


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.floats(-0.01, 0.04), st.floats(0, 0.03), st.floats(0, 1), st.integers(5, 45))
def test_a_steady_trend_goes_on_mixed_with_the_long_term_rate(rate, long_term, weight, count):
    fit = xl.ENSEMBLE_FIT(*falling(rate, count), options=f"long_term={long_term!r}; long_term_weight={weight!r}")
    mixed = (1 - weight) * rate + weight * long_term
    expected = np.exp(-11 + 0.1 * AGES[:, None] - mixed * np.arange(1, 31))
    assert matrix(xl.PROJECT_RATES(fit, 30)).to_numpy() == approx(expected, rel=1e-7)


def test_each_member_is_the_least_squares_trend_of_its_span():
    level = np.random.default_rng(1).normal(-0.02, 0.01, 50).cumsum()
    fit = xl.ENSEMBLE_FIT(*population(level))
    slopes = {f"Last {n} years": -np.polyfit(np.arange(n), level[-n:], 1)[0] for n in (5, 10, 20, 40)}
    assert column(fit, "improvement") == approx({**slopes, "Long-term rate": 0.015})
    assert list(column(fit, "weight").values()) == approx([0.24, 0.18, 0.12, 0.06, 0.4])


def test_a_short_history_joins_the_spans_that_it_makes_equal():
    weights = column(xl.ENSEMBLE_FIT(*falling(0.02, 8)), "weight")
    assert weights == approx({"Last 5 years": 0.24, "Last 8 years": 0.36, "Long-term rate": 0.4})


def test_each_sex_takes_a_fifth_of_its_trend_from_the_other():
    fit = xl.ENSEMBLE_FIT(*stacked(falling(0.01), falling(0.03)))
    for name, mixed in (("men", 0.004 + 0.006 + 0.006), ("women", 0.012 + 0.002 + 0.006)):
        rates = matrix(xl.PROJECT_RATES(fit, 2, options=f"population={name}"))
        assert np.log(rates[2020] / rates[2021]).to_numpy() == approx(mixed)


def test_the_long_term_rate_tapers_from_85_to_110():
    ages = np.arange(80, 106)
    fit = xl.ENSEMBLE_FIT(*population(np.zeros(10), ages=ages), options="long_term=0.02; long_term_weight=1")
    rates = matrix(xl.PROJECT_RATES(fit, 2))
    assert np.log(rates[2020] / rates[2021]).to_numpy() == approx(np.interp(ages, (85, 110), (0.02, 0)))


def test_the_variance_is_the_sum_of_the_risks_on_the_sheet():
    fit, h = danes(), np.arange(1, 41)
    sd = column(fit, "sd")
    weights, improvements = (np.array(list(column(fit, name).values())) for name in ("weight", "improvement"))
    mean = weights @ improvements
    trend = sd["drift"] ** 2 + weights @ (improvements - mean) ** 2
    variance = sd["start"] ** 2 + sd["passing"] ** 2 + sd["lasting"] ** 2 * h + trend * h**2
    variance += sd["wander"] ** 2 * (h**2).cumsum()
    forecast = table(xl.KT_FORECAST(fit, 40))
    assert forecast["kt1"].to_numpy() == approx(-mean * h)
    assert forecast["se1"].to_numpy() == approx(np.sqrt(variance))
    assert table(xl.SIMULATE_FAN(fit, "kt", horizon=40))["sd"].to_numpy() == approx(np.sqrt(variance), rel=0.03)
    central, upper = (matrix(xl.PROJECT_RATES(fit, 40, path=path)).loc[65] for path in ("central", "upper"))
    assert np.log(upper / central).to_numpy() == approx(NormalDist().inv_cdf(0.975) * np.sqrt(variance))


@pytest.mark.filterwarnings("ignore::xlmort.ModelWarning")
def test_lasting_and_passing_shocks_come_from_the_changes_over_one_year_and_five():
    level = 0.1 * np.sin(np.arange(40) / 4) + np.random.default_rng(2).normal(0, 0.03, 40)
    one, five = np.diff(level).var(ddof=1), (level[5:] - level[:-5]).var()
    lasting, passing = np.linalg.solve([[1, 2], [5, 2]], [one, five])
    variances = {"start": passing + 0.01**2, "passing": passing, "lasting": lasting + 0.022**2, "drift": lasting / 39}
    sd = column(xl.ENSEMBLE_FIT(*population(level)), "sd")
    assert {name: sd[name] ** 2 for name in variances} == approx(variances)


def test_excluded_years_have_no_effect():
    level = 0.02 * np.arange(39, -1, -1)
    struck = level + 0.3 * np.isin(np.arange(1980, 2020), (2000, 2018, 2019))
    calm, shocked = (xl.ENSEMBLE_FIT(*population(each), options="exclude=2000 2018 2019") for each in (level, struck))
    assert xl.PROJECT_RATES(calm, 9) == xl.PROJECT_RATES(shocked, 9)
    earlier = xl.ENSEMBLE_FIT(*population(struck), years="1980 to 2017", options="exclude=2000")
    assert table(xl.KT_FORECAST(shocked, 5)).to_numpy() == approx(table(xl.KT_FORECAST(earlier, 7)).to_numpy()[2:])


def test_the_warning_of_the_pandemic_gives_its_effect():
    years = np.arange(1983, 2023)
    data = population(0.015 * (2022 - years) + 0.1 * (years >= 2020), years)
    with pytest.warns(ModelWarning, match="pandemic of 2020-2022") as said:
        struck = xl.ENSEMBLE_FIT(*data)
    with pytest.warns(ModelWarning):
        rates = matrix(xl.PROJECT_RATES(struck, 2)).loc[65]
    calm = matrix(xl.PROJECT_RATES(xl.ENSEMBLE_FIT(*data, options="exclude=2020-2022"), 2)).loc[65]
    first, second = np.log(rates / calm)
    effects = f"{np.expm1(2 * first - second):.0%} higher and slows the fall in mortality by {second - first:.1%}"
    assert effects in str(said[0].message)


def test_edited_weights_change_the_forecast():
    fit = edited(danes(), "weight", (0, 0, 0, 0, 1))
    assert table(xl.KT_FORECAST(fit, 10))["kt1"].iloc[-1] == approx(-0.15)


def test_populations_share_half_their_risk_and_the_rest_as_their_changes_did():
    levels = np.random.default_rng(3).normal(-0.02, 0.01, (2, 40)).cumsum(axis=1)
    fit = xl.ENSEMBLE_FIT(*stacked(*map(population, levels)))
    men, women = (
        table(xl.SIMULATE_VALUE(fit, "survival", 60, term=10, options=f"population={name}; output=paths")).iloc[:, -1]
        for name in ("men", "women")
    )
    changes = np.diff([list(column(fit, "kt1", f"population={name}").values()) for name in ("men", "women")])
    assert men.corr(women) == approx((1 + np.corrcoef(changes)[0, 1]) / 2, abs=0.025)


def test_the_one_year_view_in_batches_is_that_of_whole_refits():
    def values(refit):
        options = f"ages=55 to 89; exclude=2000; output=paths; refit={refit}"
        return table(xl.ONE_YEAR_VAR("ENSEMBLE", *DANES, 65, 0.03, paths=20, options=options)).iloc[:, -1].to_numpy()

    assert values("batched") == approx(values("full"), rel=1e-9)


def test_one_population_is_mort_fits_ensemble():
    assert xl.MORT_FIT("ENSEMBLE", *DANES, "50 to 95") == danes()


@pytest.mark.filterwarnings("ignore::xlmort.ModelWarning")
def test_a_small_country_at_every_age_starts_from_its_recent_deaths():
    data = hmd("ISL", "Female")
    fit = xl.ENSEMBLE_FIT(*data, "0 to 100", "1980 to 2019")
    deaths, exposures = (matrix(each).iloc[:101][2019].to_numpy() for each in data)
    rates = matrix(xl.PROJECT_RATES(fit, 50))
    assert exposures @ rates[2020].to_numpy() == approx(deaths.sum(), rel=0.05)
    assert (rates[2069] / rates[2020]).between(0.1, 1.1).all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: xl.ENSEMBLE_FIT(*falling(0.02, 4)), "at least 5 years"),
        (lambda: xl.ENSEMBLE_FIT(*population(np.zeros(6), np.arange(1990, 2020, 5))), "consecutive years"),
        (lambda: xl.ENSEMBLE_FIT(*population(np.zeros(9), lives=10)), "too few for a trend"),
        (lambda: xl.ENSEMBLE_FIT(*DANES, "95 to 98"), "ages from 90"),
        (lambda: xl.ENSEMBLE_FIT(*DANES, options="long_term=1.5"), "long_term is 1.5"),
        (lambda: xl.ENSEMBLE_FIT(*DANES, options="long_term_weight=40"), "from 0 to 1"),
        (lambda: xl.ENSEMBLE_FIT(*DANES, options="exclude=1900"), "1900"),
        (lambda: xl.MORT_FIT("ENSEMBLE", xl.FITTED_RATES(danes())), "Give deaths and exposures"),
        (lambda: xl.MORT_FIT("LC", *DANES, options="long_term=0.01"), "is for ENSEMBLE"),
        (lambda: xl.KT_FORECAST(danes(), 9, "auto"), "its own time series"),
        (lambda: xl.PROJECT_RATES(danes(), options="interventions=2000"), "option exclude"),
        (lambda: xl.PROJECT_RATES(danes(), xl.KT_FORECAST(danes(), 9), path="lower"), "a number of years"),
        (lambda: xl.PROJECT_RATES(edited(danes(), "weight", [0.5])), "weights sum to 1.26"),
        (lambda: xl.PROJECT_RATES(edited(danes(), "sd", [2.5])), "percentage"),
        (lambda: xl.PROJECT_RATES([row[:-2] for row in danes()]), '"Risk"'),
        (lambda: xl.Q_FORWARD(danes(), 65, 0.03, 10, "0.1 0.1"), "2 prices of risk"),
        (lambda: xl.BOOTSTRAP_FIT(danes(), *DANES, 10, options="method=residual"), 'Use "poisson"'),
        (lambda: xl.COMPARE_MODELS(*DANES, "ENSEMBLE"), "BACKTEST"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()


TAKERS = [each for each in REGISTRY.values() if {"fit", "kt"} & set(each.example) and each.name != "KT_FROM_DEATHS"]


@pytest.mark.filterwarnings("ignore::xlmort.ModelWarning")
@pytest.mark.parametrize("stack", [False, True], ids=["alone", "stack"])
@pytest.mark.parametrize("function", TAKERS, ids=lambda each: each.name)
def test_every_function_that_takes_a_fit_takes_an_ensemble(function, stack):
    data = (BOTH_DEATHS.rows(), BOTH_EXPOSURES.rows()) if stack else DANES
    given = example_arguments(function.example)
    options = [given.get("options"), "population=men" * stack]
    if function.name in ("KT_IDENTIFY", "KT_SELECT"):
        options.append("index=kt1")
    if stack and "female_population" in function.options:
        options.append("female_population=women")
    given.pop("model", None)  # of the time series
    if function.name == "BOOTSTRAP_FIT":
        given |= {"deaths": data[0], "exposures": data[1], "refits": 10}
    given["options"] = "; ".join(filter(None, options)) or None
    given["fit" if "fit" in given else "kt"] = xl.ENSEMBLE_FIT(*data, "50 to 98")
    result = function(**given)
    cells = [cell for row in result for cell in row] if isinstance(result, list) else [result]
    numbers = [cell for cell in cells if isinstance(cell, float)]
    assert numbers
    assert np.isfinite(numbers).all()
