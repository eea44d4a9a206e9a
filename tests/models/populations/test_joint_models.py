"""Models of several populations: estimators, the sheet, and what their projections promise."""

import numpy as np
import pytest
from pytest import approx

from tests.forecast.cases import both_danish, danish, grid, walk
from tests.results import items, matrix, table
from tests.shared_files import hmd
from xlmort import InputError
from xlmort import functions as F
from xlmort.forecast.future import future_of
from xlmort.functions.layouts.models.populations import multi_rows, read_multi_fit
from xlmort.models.populations.fitting import fit_populations
from xlmort.models.populations.settings import joint_settings_of

MODELS = ["joint-k", "cointegrated", "common-factor", "augmented-common-factor", "common-age-effect", "independent"]
SEXES = ("men", "women")


def joint(model, options=None, ages="50 to 89", years=None):
    return F.MULTI_FIT(model, *both_danish(), ages, years, options)


def fitted(fit, names=SEXES):
    return np.array([matrix(F.FITTED_RATES(fit, f"population={name}")) for name in names])


def projected(fit, name, years=None, **arguments):
    return matrix(F.PROJECT_RATES(fit, years, **arguments, options=f"population={name}"))


def counts():
    return [np.array([matrix(danish(sex)[part]).loc[50:89] for sex in ("male", "female")]) for part in (0, 1)]


def true_rates(model, count):
    """Rates that follow the model exactly."""
    generator, ages = np.random.default_rng(count), np.arange(12)
    loading = lambda *shape: generator.uniform(0.02, 0.15, (*shape, 12, 1))  # noqa: E731
    common, own = walk(1, 25), np.array([walk(10 + i, 25, -0.3) for i in range(count)])[:, None]
    change = {
        "joint-k": lambda: loading(count) * common,
        "cointegrated": lambda: loading(count) * common,
        "common-factor": lambda: loading() * common,
        "common-age-effect": lambda: loading() * (common + own) + (ages[:, None] - 3) / 100 * own[::-1],
        "independent": lambda: loading(count) * own,
    }[model]()
    return np.exp(-5 + 0.1 * ages[:, None] + generator.normal(0, 0.2, (count, 12, 1)) + change)


def stacked(corner, values):
    matrices = [(f"p{i}", grid(corner, range(60, 72), range(1990, 2015), each)) for i, each in enumerate(values)]
    return F.STACK_POPULATIONS(*(part for pair in matrices for part in pair))


@pytest.mark.parametrize("count", [2, 20])
@pytest.mark.parametrize("model", [model for model in MODELS if "augmented" not in model])
def test_rates_that_follow_a_model_are_recovered_by_every_method(model, count):
    rates = true_rates(model, count)
    data = stacked("deaths", rates * 1e5), stacked("exposure", rates * 0 + 1e5)
    for method in ("poisson", "svd", "sum") + ("ls", "wls") * (count == 2):
        fit = F.MULTI_FIT(model, *data, options=f"method={method}")
        assert fitted(fit, ["p0", f"p{count - 1}"]) == approx(rates[[0, -1]], rel=1e-6)
        assert table(fit)["explained"].dropna().to_numpy() == approx(1)


@pytest.mark.parametrize("model", ["joint-k", "common-factor", "common-age-effect", "augmented-common-factor"])
def test_poisson_fits_solve_the_likelihood_equations(model):
    fit, (deaths, exposures) = joint(model), counts()
    fits = read_multi_fit(fit).fits.values()
    excess = deaths - exposures * fitted(fit)
    own = slice(1, None) if "augmented" in model else slice(None)  # the second stage takes the first as given
    by_year = np.array([each.bx[:, own].T @ cells for each, cells in zip(fits, excess, strict=True)])
    by_age = np.array([cells @ each.kt[own].T for each, cells in zip(fits, excess, strict=True)])
    assert excess.sum(axis=2) == approx(0, abs=1e-3)
    assert (by_year.sum(axis=0) if model in ("joint-k", "common-factor") else by_year) == approx(0, abs=1e-3)
    assert (by_age.sum(axis=0) if model.startswith("common") else by_age) == approx(0, abs=1e-2)
    assert items(fit)["deviance"] == approx(2 * (deaths * np.log(deaths / (deaths - excess)) - excess).sum())


@pytest.mark.parametrize("model", MODELS)
def test_least_squares_by_iteration_is_the_svd(model):
    assert fitted(joint(model, "method=ls")) == approx(fitted(joint(model, "method=svd")), rel=1e-6)


@pytest.mark.parametrize("model", ["joint-k", "common-factor", "common-age-effect", "independent"])
def test_the_parameter_count_is_the_rank_of_the_model(model):
    fit = joint(model, ages="60 to 65", years="2000 to 2007")
    fits, eye = list(read_multi_fit(fit).fits.values()), np.eye(2)
    a = [np.einsum("i,x,t->ixt", i, x, np.ones(8)) for i in eye for x in np.eye(6)]
    terms = range(len(fits[0].kt))
    kt, bx = np.array([each.kt for each in fits]), np.array([each.bx for each in fits])
    whose_b, whose_k = (np.ones((1, 2)) if shared else eye for shared in ("common" in model, model in MODELS[:3]))
    b = [np.einsum("i,x,it->ixt", i, x, kt[:, j]) for i in whose_b for x in np.eye(6) for j in terms]
    k = [np.einsum("i,ix,t->ixt", i, bx[..., j], t) for i in whose_k for t in np.eye(8) for j in terms]
    assert items(fit)["npar"] == np.linalg.matrix_rank(np.array(a + b + k).reshape(-1, 96))


def test_explanation_ratios_are_li_and_lees():
    logs = np.log(np.divide(*counts()))
    total = logs.var(axis=2).sum(axis=1) * logs.shape[2]
    found = table(joint("augmented-common-factor", "method=svd")).dropna(subset="Population")
    for column, model in (("explained_common", "common-factor"), ("explained", "augmented-common-factor")):
        errors = logs - np.log(fitted(joint(model, "method=svd")))
        assert found[column].to_numpy() == approx(1 - (errors**2).sum(axis=(1, 2)) / total)


def test_weights_can_put_the_common_factor_on_one_population():
    alone = matrix(F.FITTED_RATES(F.LC_FIT(*danish("female"), "svd", "50 to 89")))
    assert fitted(joint("common-factor", "method=svd; weights=0 1"))[1] == approx(alone.to_numpy())


def test_joint_k_can_share_its_age_levels():
    own, shared = table(joint("joint-k")), table(joint("joint-k", "shared_ax"))
    assert shared["ax"].to_numpy() == approx((own["ax:men"] + own["ax:women"]) / 2, nan_ok=True)


@pytest.mark.parametrize(("tied", "warned"), [(True, False), (False, True)])
def test_the_cointegration_test_tells_a_tied_index_from_a_free_one(tied, warned):
    base = walk(1, 25, -0.3)
    other = 0.5 * base + np.random.default_rng(0).normal(0, 0.1, 25) if tied else walk(3, 25, -0.3)
    rates = np.exp(-5 + 0.1 * np.arange(12)[:, None] + np.array([base, other])[:, None] / 12)
    fit = F.MULTI_FIT("cointegrated", stacked("mx", rates))
    assert (F.FIT_GET(fit, "cointegration_p", "population=p1") >= 0.05) == warned
    assert ("no cointegration of p1 with p0" in items(fit)["warnings"]) == warned
    assert F.FIT_GET(fit, "slope", "population=p1") == approx(np.polyfit(base, other, 1)[0])


def ratio_drift(model, options=None):
    """The largest yearly change in ln(men's rate / women's), 300 years on."""
    fit = joint(model, options)
    return np.abs(np.diff(np.log(projected(fit, "men", 300) / projected(fit, "women", 300)))[:, -1]).max()


def test_under_the_augmented_model_the_ratio_between_populations_settles():
    assert ratio_drift("common-factor") < 1e-12
    assert ratio_drift("augmented-common-factor") < 1e-5
    assert ratio_drift("common-age-effect") < 1e-4
    assert min(ratio_drift("augmented-common-factor", "specific=rwd"), ratio_drift("independent")) > 1e-3


def test_crossing_populations_are_warned_of_and_a_leader_prevents_it():
    free, led = joint("independent"), joint("independent", "leader=Women")
    crossed = projected(free, "men") < projected(free, "women")
    year = crossed.any().idxmax()
    assert f"at age {crossed[year].idxmax()} in {year}" in items(free)["warnings"]
    assert items(led)["warnings"] == "none"
    assert projected(led, "women").equals(projected(free, "women"))
    expected = np.maximum(projected(free, "men"), projected(free, "women")).to_numpy()
    for forecast in (None, F.KT_FORECAST(led, 71, options="population=men")):
        assert projected(led, "men", forecast).to_numpy() == approx(expected)


def test_a_follower_already_ahead_keeps_its_lead_without_a_jump():
    fit = joint("independent", "leader=men")
    ratio, last = projected(fit, "women") / projected(fit, "men"), fitted(fit)[..., -1]
    assert (ratio.min(axis=1) >= last[1] / last[0] * (1 - 1e-12)).all()
    assert np.abs(np.log(projected(fit, "women")[2013] / last[1])).max() < 0.05


@pytest.mark.parametrize("model", MODELS)
def test_the_sheet_reads_back_and_its_forecast_is_one_whole(model):
    fit = joint(model, "exclude=1990 2012")
    group = read_multi_fit(fit)
    assert multi_rows(group) == fit
    forecast = F.KT_FORECAST(fit, 10, options="population=women")
    assert projected(fit, "women", forecast).to_numpy() == approx(projected(fit, "women", 10).to_numpy())
    future = future_of(group.member("men"), 10).of("women")
    units = np.eye(future.shock_count + future.drift_count)
    paths = future.scenarios(units[:, : future.shock_count], units[:, future.shock_count :]).kt - future.period.mean
    assert approx(table(forecast).filter(like="se").to_numpy()) == np.linalg.norm(paths, axis=0)[future.rows].T


def test_a_stored_fit_can_be_fitted_again():
    from xlmort.core.surface import Sex
    from xlmort.data.samples import denmark

    fit = joint("augmented-common-factor", "method=sum; weights=1 2; specific=rwd; leader=women; exclude=2000")
    data, exposures = ({"men": denmark(Sex.MALE)[i], "women": denmark(Sex.FEMALE)[i]} for i in (0, 1))
    assert multi_rows(fit_populations(data, exposures, joint_settings_of(read_multi_fit(fit)))) == fit


def test_long_form_and_a_stack_in_another_order_give_the_same_fit():
    rows = [["Population", "Year", "Age", "Deaths", "Exposure"]]
    for name, deaths, exposures in zip(SEXES, *counts(), strict=True):
        rows += [[name, 1974 + j, 50 + i, deaths[i, j], exposures[i, j]] for i, j in np.ndindex(deaths.shape)]
    swapped = F.STACK_POPULATIONS("WOMEN", danish("female")[1], "Men", danish("male")[1])
    for data in ((rows, rows), (both_danish()[0], swapped)):
        assert fitted(F.MULTI_FIT("joint-k", *data, "50 to 89")) == approx(fitted(joint("joint-k")))


def test_countries_with_other_years_and_a_war_gap_share_what_they_can():
    belgium, spain = hmd("BEL"), hmd("ESP")
    stacks = [F.STACK_POPULATIONS("BEL", belgium[i], "ESP", spain[i]) for i in (0, 1)]
    found = items(F.MULTI_FIT("augmented-common-factor", *stacks, "60 to 84"))
    assert found["years"].startswith("1908 to")
    assert found["exclude"] == "1914-1918"
    assert "BEL has no data for 1914-1918" in found["warnings"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: F.STACK_POPULATIONS("a", danish()[0], "A", danish()[0]), 'population "A" twice'),
        (lambda: F.STACK_POPULATIONS("a", danish()[0], "b", danish()[1]), "a holds deaths and b holds exposure"),
        (lambda: F.MULTI_FIT("joint-k", *danish()), "data has 1 population"),
        (lambda: F.MULTI_FIT("joint-k", both_danish()[0], danish()[1]), 'exposures has no population "men"'),
        (lambda: joint("joint-k", "method=svd", ages="0 to 89"), r"for men, data has a zero rate at age"),
        (lambda: joint("joint-k", "base=men"), "option base is for cointegrated"),
        (lambda: joint("joint-k", "specific=ar1"), "option specific is for"),
        (lambda: joint("joint-k", "exclude=2020"), "not a fitted year"),
        (lambda: joint("cointegrated", "base=girls"), 'option base is "girls"'),
        (lambda: joint("common-factor", "weights=1 2"), 'for methods "svd" and "sum"'),
        (lambda: joint("common-factor", "method=svd; weights=1"), "needs 2 numbers"),
        (lambda: F.PROJECT_RATES(joint("joint-k")), 'Give option "population=men"'),
        (lambda: projected(joint("joint-k"), "man"), 'The nearest is "men"'),
        (lambda: F.PROJECT_RATES(joint("joint-k")[:30], options="population=men"), "Select the whole sheet"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
